from collections.abc import Callable, Sequence

from seqlattice.scoring.integer_costs import Codes, Integers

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
    def fill(self, check: Callable[[], None]) -> int: ...
    def measure_slack(self, allowance: int, check: Callable[[], None]) -> None: ...

class TripleTable:
    cells: int
    def __init__(
        self, ab: PairTable, ac: PairTable, bc: PairTable, allowance: int, extra: Sequence[int]
    ) -> None: ...
    def fill(self, stored: int, check: Callable[[], None]) -> int: ...
