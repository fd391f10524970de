from collections.abc import Iterator

from seqlattice.engine import Path, Plan

MAX_CELLS: int
MAX_BYTES: int

class LocalHits(Iterator[tuple[int, Path]]):
    work: int
    def __init__(self, plan: Plan, a: bytes, b: bytes, least: int, side: int = 0) -> None: ...
    def __next__(self) -> tuple[int, Path]: ...
    def forbid_block(self, i: int, i_end: int, j: int, j_end: int) -> None: ...
