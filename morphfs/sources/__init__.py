"""From a path to a `Distribution`: sniff, take a private snapshot, and index it."""
