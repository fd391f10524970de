from collections.abc import Iterable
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
def sites_in_letters(patterns: list[Pattern], text: object, most: int) -> list[Any] | None: ...
