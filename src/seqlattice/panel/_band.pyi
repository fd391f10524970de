from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from seqlattice.engine import Path, Problem, Table

_Ints = NDArray[np.int64]

MAX_SPACE_BYTES: int

def peak_deviation(path: Path, m: int, n: int) -> int: ...
def around(path: Path, m: int, n: int, offsets: Sequence[float]) -> _Ints: ...
def cell_fraction(bounds: _Ints) -> float: ...
def within_slack(forward: Table, backward: Table, slack: int, start: _Ints) -> _Ints: ...
def align_within(
    members: Sequence[Problem], known: Sequence[int], a: bytes, b: bytes, bounds: _Ints
) -> list[tuple[int, Path]]: ...
