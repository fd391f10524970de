import numpy as np
from numpy.typing import NDArray

from seqlattice.dp._model import Model

IMPOSSIBLE: int

class Cursor:
    i: int
    j: int
    score: int
    done: bool
    runs: list[int]
    def __init__(self, i: int, j: int) -> None: ...

class Rows:
    row: int
    width: int
    score: int
    end_i: int
    end_j: int
    def __init__(self, model: Model, width: int) -> None: ...
    def copy(self, width: int) -> Rows: ...
    def advance(self, row: int) -> None: ...
    def fill(self, tables: NDArray[np.int64], moves: bytes) -> None: ...
    def retrace(self, cursor: Cursor) -> None: ...
