"""The score and the alignment of two sequences under one scheme."""

from collections.abc import Sequence

from seqlattice.dp.optimum import optimal_path, optimum
from seqlattice.engine import Problem
from seqlattice.pairwise.alignment import Alignment
from seqlattice.scoring.numbers import Number, unscale
from seqlattice.scoring.scheme import SchemeLike
from seqlattice.scoring.sequences import SequenceLike
from seqlattice.ties.criteria import preferred


def score(
    a: SequenceLike, b: SequenceLike, scheme: "SchemeLike | None" = None, *, mode: str = "global"
) -> int | float:
    """The optimal score, without the alignment, in memory that grows with the lengths only.

    >>> score("HEAGAWGHEE", "PAWHEAE", "BLOSUM62:11,1")
    1
    """
    problem = Problem(a, b, scheme, mode)
    return unscale(optimum(problem), problem.scale)


def align(
    a: SequenceLike,
    b: SequenceLike,
    scheme: "SchemeLike | None" = None,
    *,
    mode: str = "global",
    prefer: str | Sequence[str] = (),
    within: Number = 0,
    power: int = 2,
    threshold: Number = 0,
) -> Alignment:
    """An optimal alignment of two sequences.

    `scheme` is a `Scheme` or text such as `"BLOSUM62:11,1"`, where a gap of length n costs 11 + n * 1.
    Without one, the type of the sequences picks a default. `mode` is `"global"`, `"local"`,
    `"overlap"` (all end gaps free) or `"infix"` (a inside b).

    `prefer` names criteria that choose, in order, among the alignments that score within `within` of
    the optimum; `power` and `threshold` shape those that count blocks. Remaining ties go by one rule:
    reading from the last column backwards, a pair comes before a dash in b, and that before a dash
    in a. So gaps stand as far left as they can:

    >>> align("CAAAG", "CAAG").rows
    ('CAAAG', 'C-AAG')
    """
    problem = Problem(a, b, scheme, mode)
    if type(prefer) is tuple and not prefer and (within, power, threshold) == (0, 2, 0):
        return Alignment(problem, *optimal_path(problem))
    return Alignment(problem, *preferred(problem, prefer, within, power, threshold))
