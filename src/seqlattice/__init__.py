"""Exact sequence alignment without arbitrary choices."""
