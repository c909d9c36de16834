"""The spellings of the model. Each subpackage owns one; the modules here are what they share."""
