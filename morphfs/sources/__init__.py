"""Morphir's forms of storage: find a distribution among files, and index it."""
