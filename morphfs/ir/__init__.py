"""The model: names, typed nodes and the `Distribution` protocol. No I/O."""
