"""Whether a score is more than chance: E-values, and the significance of a pair."""
