from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from seqlattice.scoring.integer_costs import Codes, Integers

UNREACHED: int

class PairTable:
    def __init__(
        self,
        a: Codes,
        b: Codes,
        match: Integers,
        steps: tuple[int, int],
        opens: tuple[int, int],
        unit: int,
        affine: bool,
    ) -> None: ...
    def fill(self) -> int: ...
    def measure_slack(self, allowance: int) -> None: ...
    def matches(self) -> NDArray[np.int32]: ...

class TripleTable:
    cells: int
    states: int
    overhead: int
    def __init__(
        self, ab: PairTable, ac: PairTable, bc: PairTable, allowance: int, extra: Sequence[int]
    ) -> None: ...
    def use_matches(self, matches: Sequence[NDArray[np.int32]]) -> None: ...
    def fill(self, stored: int, again: bool = False) -> int: ...
    def partners(self) -> list[NDArray[np.int32]]: ...
