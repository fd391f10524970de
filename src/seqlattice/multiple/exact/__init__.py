"""Multiple alignments that are proven optimal: the bounded search and the full tables."""
