"""Read zips.

`zipfile` puts no bound on what one step of bzip2 or LZMA unpacks, lacks Deflate64, refuses headers
that other tools take, and reads names differently from one Python to the next.
"""
