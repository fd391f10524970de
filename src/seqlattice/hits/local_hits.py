"""Every local hit of one pair: repeats, shared domains and inversions."""

import bisect
import heapq
import itertools
import math
from collections.abc import Iterator

from seqlattice.dp import LocalHits
from seqlattice.engine import Path, Problem
from seqlattice.hits.hit_lists import Hits
from seqlattice.pairwise.alignment import Alignment, parts_of
from seqlattice.pairwise.orientation import Orientation
from seqlattice.pairwise.solve import check_settings
from seqlattice.pairwise.strands import Strand, check_orientation, turned
from seqlattice.scoring.numbers import Number, exact, whole
from seqlattice.scoring.scheme import SchemeLike
from seqlattice.scoring.sequence_type import SequenceType
from seqlattice.scoring.sequences import SequenceLike
from seqlattice.scoring.tokens import TokensLike
from seqlattice.statistics.evalues import ROUNDING, HitStatistics, check_evalue

DEFAULT_EVALUE = 1e-3

#: A hit that has this many times the least score and still fails its E-value lies in a short tandem repeat.
#: Each shift of that would be another such hit, so the region that it spans is left out from then on.
_OWED_TO_BIAS = 3


def local_hits(
    a: SequenceLike | TokensLike,
    b: SequenceLike | TokensLike,
    scheme: SchemeLike | None = None,
    *,
    evalue: float | None = DEFAULT_EVALUE,
    min_score: Number | None = None,
    top: int | None = None,
    strand: Strand = "+",
    type: SequenceType | None = None,
) -> Hits:
    """The best local alignments that share no pair of residues (Waterman and Eggert).

    The first is what `align` gives in local mode, and each later one is the best that pairs no two residues
    that an earlier one has paired.

    Parameters
    ----------
    a, b, scheme, strand, type
        As for `align`. Each strand has hits of its own.
    evalue : float or None
        Only hits up to this E-value, the number that unrelated sequences of these lengths would have. None
        is every hit that scores above 0.
    min_score : number, optional
        In place of `evalue`: only hits that score at least this. It serves any scheme.
    top : int, optional
        At most this many hits.

    Returns
    -------
    list of Alignment
        By falling score, each with its `evalue` and `bits` if the scheme has local statistics.

    Raises
    ------
    InputError
        If a sequence has a letter that the scheme lacks, an argument cannot be used, or `evalue` is to
        decide under a scheme that has no local statistics.
    LimitError
        If the lattice has more than 20 billion cells.

    Examples
    --------
    >>> [hit.span[1] for hit in sl.local_hits("HEAGAWGHEECYF", "HEAGAWGHEECYFPPLKHEAGSWGHDECYF")]
    [(0, 13), (17, 30)]
    """
    problem = check_settings(scheme, "local", strand, False, type).problem(a, b)
    check_orientation(problem, strand, False)
    places = None if top is None else min(whole(top, "top", 1), problem.m * problem.n * 2)
    most = None if evalue is None else check_evalue(evalue)
    statistics = HitStatistics.of(problem, strand)
    least = 1
    if min_score is not None:
        least, most = math.ceil(exact(min_score, "min_score") * problem.scale), None
    elif most is not None:
        least = _least_score(problem, statistics, most)

    def on_strand(sign: str) -> Iterator[Alignment]:
        own = problem if sign == "+" else turned(problem, 1)
        orientation = Orientation(1, problem.texts, sign)
        hits = LocalHits(own.plan, own.a, own.b, least)
        for score, path in hits:
            hit = Alignment(own, score, path, orientation, statistics)
            if most is None or (hit.evalue or 0) <= most:
                yield hit
            elif score >= _OWED_TO_BIAS * least:
                hits.forbid_block(*path.corners()[:, [0, -1]].ravel())

    strands = map(on_strand, "+-" if strand == "both" else strand)
    hits = heapq.merge(*strands, key=lambda hit: -parts_of(hit)[1])
    return Hits((problem.names[0], problem.texts[0]), itertools.islice(hits, places))


def _least_score(problem: Problem, statistics: HitStatistics, evalue: float) -> int:
    """No hit that scores less can be within the E-value."""
    m, n = problem.m, problem.n
    screen = None if statistics.by_embeddings else statistics.screen(problem, evalue)

    def could_pass(score: int) -> bool:
        log = screen.bound(score, m, n) if screen else statistics.judge(problem, score, Path())[0] - ROUNDING
        return bool(log <= math.log(evalue))

    return max(bisect.bisect_left(range(problem.plan.step * min(m, n) + 1), True, key=could_pass), 1)
