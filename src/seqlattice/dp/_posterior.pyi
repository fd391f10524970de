from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from seqlattice.dp.odds import LogOdds
from seqlattice.engine import Path

CERTAIN: int
SITE_REACH: int
MAX_CELLS: int

class Odds:
    scores: LogOdds
    def __init__(self, scores: LogOdds) -> None: ...

class Summer: ...

class Sums:
    def __init__(
        self,
        members: list[tuple[Odds, bytes, bytes, float]],
        no_alignment: Callable[[], Exception],
        by_evidence: bool = False,
        wide: bool = False,
        block: int = 0,
    ) -> None: ...
    def log_totals(self) -> list[float]: ...
    def dense(self) -> NDArray[np.float32]: ...
    def sparse(self, least: int) -> tuple[NDArray[np.int64], NDArray[np.int32], NDArray[np.uint16]]: ...
    def chances_of(
        self, partners: NDArray[np.int32]
    ) -> tuple[NDArray[np.float32], NDArray[np.float32], NDArray[np.float32]]: ...
    def best_partners(self) -> NDArray[np.int32]: ...

def path_through(partners: NDArray[np.int32], n: int, local: bool) -> Path: ...
