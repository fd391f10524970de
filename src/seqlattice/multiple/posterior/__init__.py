"""Progressive alignment by pair probabilities, and the confidence of columns."""
