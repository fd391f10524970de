"""Whether a score is more than chance: E-values, and the significance of a pair."""

from seqlattice.statistics._bias import unbiased_score

__all__ = ["unbiased_score"]
