"""Questions about a `Distribution`. No I/O."""
