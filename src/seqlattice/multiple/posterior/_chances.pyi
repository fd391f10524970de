from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from seqlattice.dp import Odds
from seqlattice.multiple.posterior._sparse import Sparse

_Job: TypeAlias = tuple[bytes, bytes, NDArray[np.int64] | None, NDArray[np.uint8] | None]

class PairSummer:
    def __init__(self, models: tuple[list[Odds], ...], least: float) -> None: ...
    def support(self, pairs: list[_Job]) -> list[Sparse]: ...
