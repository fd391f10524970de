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
    known_type: str | None
    def __init__(
        self,
        a: SequenceLike,
        b: SequenceLike,
        scheme: SchemeLike | None = None,
        mode: str = "global",
        names: tuple[str, str] = ...,
        detected: str | None = None,
        given_type: str | None = None,
    ) -> None: ...
    def under(self, scheme: Scheme) -> Problem: ...
    def with_text(self, index: int, text: str) -> Problem: ...
    def letters(self) -> tuple[str, str]: ...
    def rows(self, path: Path) -> tuple[str | Any, str | Any]: ...
    def cigar(self, path: Path) -> tuple[str, int]: ...
    def path_score(self, path: Path) -> int | None: ...
    def column_scores(self, path: Path) -> list[int]: ...

class TokenProblem(Problem): ...

def any_problem(
    a: SequenceLike | TokensLike,
    b: SequenceLike | TokensLike,
    scheme: SchemeLike | None,
    mode: str,
    names: tuple[str, str],
    detected: str | None,
    given_type: str | None,
) -> Problem: ...
