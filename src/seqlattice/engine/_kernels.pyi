from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_GapCost = tuple[Sequence[tuple[int, int]], int | None]

MAX_TABLE_BYTES: int

def backends() -> list[str]: ...
def use_backend(name: str) -> None: ...
def backend() -> str: ...
def solve_all(jobs: list[tuple[Plan, bytes, bytes, bool]]) -> list[Any]: ...

class Plan:
    scores: NDArray[np.int64]
    gaps: tuple[_GapCost, ...]
    local: bool
    limited: bool
    affine: bool
    step: int
    def __init__(self, scores: ArrayLike, gaps: Sequence[_GapCost], local: bool = False) -> None: ...
    def score(self, a: bytes, b: bytes) -> int: ...
    def align(self, a: bytes, b: bytes) -> tuple[int, int, int, bytes]: ...

class Table:
    plan: Plan
    a: bytes
    b: bytes
    score: int
    def __init__(self, plan: Plan, a: bytes, b: bytes, whole: bool = False, side: int = 0) -> None: ...
    def at(self, i: int, j: int) -> int: ...
    def trace(self) -> tuple[int, int, int, bytes]: ...
