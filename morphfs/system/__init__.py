"""The operating system around a mount: the mount table, processes, logs and installation."""
