import numpy as np
from numpy.typing import NDArray

from seqlattice.dp._scored_pair import ScoredPair

def best_through_gaps(
    scored: ScoredPair, move: int, before: NDArray[np.int64], after: NDArray[np.int64]
) -> None: ...
def best_through_pairs(
    scored: ScoredPair, before: NDArray[np.int64], after: NDArray[np.int64] | None = None
) -> None: ...
