"""Runs the protein language model ESM-2, which gives each residue a vector that knows its surroundings."""
