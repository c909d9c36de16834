"""Bytes to plain values and back, whatever they mean."""
