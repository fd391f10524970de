"""Edit distances: weighted and normalized, of a pair or of all pairs."""
