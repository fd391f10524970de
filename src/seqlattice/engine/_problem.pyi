from typing import Any

from seqlattice.engine._kernels import Plan
from seqlattice.engine._path import Path
from seqlattice.scoring.scheme import Mode, Scheme, SchemeLike
from seqlattice.scoring.sequences import SequenceLike
from seqlattice.scoring.tokens import TokensLike

class Problem:
    a: bytes
    b: bytes
    m: int
    n: int
    names: tuple[str, str]
    texts: tuple[str, str]
    scheme: Scheme
    mode: Mode
    detected: str | None
    plan: Plan
    scale: int
    given_type: str | None
    scheme_type: str | None
    has_none: bool
    known_type: str | None
    def __init__(
        self,
        a: SequenceLike | TokensLike,
        b: SequenceLike | TokensLike,
        scheme: SchemeLike | None = None,
        mode: str = "global",
        names: tuple[str, str] = ...,
        detected: str | None = None,
        given_type: str | None = None,
        notes: bool = True,
    ) -> None: ...
    def under(self, scheme: Scheme) -> Problem: ...
    def in_bytes(self, what: str) -> Problem: ...
    def with_text(self, index: int, text: str) -> Problem: ...
    def letters(self) -> tuple[str, str]: ...
    def rows(self, path: Path) -> tuple[str | Any, str | Any]: ...
    def cigar(self, path: Path) -> tuple[str, int]: ...
    def opcodes(self, path: Path) -> list[tuple[str, int, int, int, int]]: ...
    def check_alignable(self) -> None: ...
    def path_score(self, path: Path) -> int | None: ...
    def column_scores(self, path: Path) -> list[int]: ...
