"""Matrices, gap models, schemes, costs and the encoding of sequences."""
