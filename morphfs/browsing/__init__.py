"""What an editor asks of a tree, as plain functions of a file and a position. No I/O."""
