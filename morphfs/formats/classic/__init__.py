"""Formats 1 to 3.1, as morphir-elm writes them: tagged arrays."""
