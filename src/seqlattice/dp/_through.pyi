import numpy as np
from numpy.typing import NDArray

from seqlattice.dp._model import Model

def best_through_gaps(
    model: Model, move: int, before: NDArray[np.int64], after: NDArray[np.int64]
) -> None: ...
def best_through_pairs(
    model: Model, before: NDArray[np.int64], after: NDArray[np.int64] | None = None
) -> None: ...
