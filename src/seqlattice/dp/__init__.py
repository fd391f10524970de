"""Dynamic programming over whole tables: every gap model, margins and probabilities."""

from seqlattice.dp._anchors import gapless_pieces
from seqlattice.dp._local_hits import LocalHits
from seqlattice.dp._posterior import CERTAIN, Odds, Summer
from seqlattice.dp._rows import IMPOSSIBLE
from seqlattice.dp._scored_pair import ScoredPair

__all__ = ["CERTAIN", "IMPOSSIBLE", "LocalHits", "Odds", "ScoredPair", "Summer", "gapless_pieces"]
