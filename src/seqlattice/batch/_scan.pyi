import numpy as np
from numpy.typing import NDArray

from seqlattice.engine import Plan

def scan(
    plan: Plan, queries: list[bytes], targets: list[bytes], ungapped: bool = False
) -> NDArray[np.int64]: ...

class EditMatrix:
    def __init__(
        self,
        sequences: list[bytes],
        letters: int,
        wide: bool,
        places: NDArray[np.int64],
        matrix: NDArray[np.int64],
    ) -> None: ...
    def fill(self, part: range) -> None: ...
