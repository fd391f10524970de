import numpy as np
from numpy.typing import NDArray

from seqlattice.pairwise._model import Model

def cover_gaps(model: Model, move: int, before: NDArray[np.int64], after: NDArray[np.int64]) -> None: ...
def cover_pairs(model: Model, before: NDArray[np.int64], after: NDArray[np.int64] | None = None) -> None: ...
