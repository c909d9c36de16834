"""From a path to named spans of bytes in a private snapshot, whatever they hold."""
