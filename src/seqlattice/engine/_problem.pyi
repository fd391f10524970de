from seqlattice.engine._kernels import Plan
from seqlattice.engine._path import Path
from seqlattice.scoring.scheme import Mode, Scheme, SchemeLike
from seqlattice.scoring.sequences import SequenceLike

class Problem:
    a: bytes
    b: bytes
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
    def cigar(self, path: Path) -> tuple[str, int]: ...
    def path_score(self, path: Path) -> int | None: ...
    def column_scores(self, path: Path) -> list[int]: ...
