from collections.abc import Callable, Iterable
from typing import Any

class Pattern:
    length: int
    limit: int
    def __init__(self, rows: list[Iterable[int]], codes: int, limit: int) -> None: ...

def only_letters(text: object) -> bool: ...
def find_sites(
    patterns: list[Pattern],
    text: str | bytes,
    ends: list[int] | None = None,
    wide: bytes | None = None,
    circle: int = 0,
    most: int = -1,
) -> Any: ...
def quick_sites(
    finder_of: Callable[[str, int, str, bool], Any],
    pattern: object,
    text: object,
    max_edits: object,
    strand: object,
    iupac: object,
) -> tuple[Any, ...] | None: ...
