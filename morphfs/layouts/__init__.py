"""A `Distribution` as a `Tree` of directories and lazy files."""
