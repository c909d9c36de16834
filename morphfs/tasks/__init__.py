"""What can be done with a distribution without mounting it."""
