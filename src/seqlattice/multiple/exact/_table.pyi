from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from seqlattice.scoring.integer_costs import Integers

MAX_ROWS: int
UNREACHED: int

class Columns:
    def __init__(
        self,
        sequences: Sequence[bytes],
        tables: Integers,
        gaps: Integers,
        after: NDArray[np.int32],
        opened: NDArray[np.uint64],
    ) -> None: ...

class LengthTable(Columns):
    def fill(self, steps: Integers, longest: int, keep: bool) -> Integers: ...
    def path(self, state: int, length: int) -> Integers: ...

class InducedTable(Columns):
    def solve(self, pairings: Sequence[int], weights: Integers) -> Integers | None: ...
