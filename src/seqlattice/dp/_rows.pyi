import numpy as np
from numpy.typing import NDArray

from seqlattice.dp._scored_pair import ScoredPair
from seqlattice.engine import Path

IMPOSSIBLE: int

class Cursor:
    i: int
    j: int
    score: int
    done: bool
    def __init__(self, i: int, j: int) -> None: ...
    def path(self) -> Path: ...

class Rows:
    row: int
    width: int
    score: int
    end_i: int
    end_j: int
    def __init__(self, scored: ScoredPair, width: int) -> None: ...
    def copy(self, width: int) -> Rows: ...
    def advance(self, row: int) -> None: ...
    def fill(self, tables: NDArray[np.int64], moves: bytes) -> None: ...
    def retrace(self, cursor: Cursor) -> None: ...
