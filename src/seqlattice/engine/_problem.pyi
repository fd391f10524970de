from seqlattice.engine._kernels import Plan
from seqlattice.scoring.scheme import Scheme, SchemeLike
from seqlattice.scoring.sequences import SequenceLike

class Posed:
    a: bytes
    b: bytes
    names: tuple[str, str]
    texts: tuple[str, str]
    scheme: Scheme
    mode: str
    detected: str | None
    plan: Plan
    scale: int
    nucleotide: bool
    def __init__(
        self,
        a: SequenceLike,
        b: SequenceLike,
        scheme: SchemeLike | None = None,
        mode: str = "global",
        names: tuple[str, str] = ...,
        detected: str | None = None,
    ) -> None: ...
