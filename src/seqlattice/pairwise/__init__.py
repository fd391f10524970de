"""Two sequences under one scheme: scores, alignments, the lattice and the criteria."""
