"""The tar format, in all its dialects."""
