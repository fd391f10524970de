"""Sequence and alignment files."""
