"""E-values and bit scores of local hits.

A hit is judged by its own pair alone, and the other targets count only by their number. So an E-value does
not depend on their order or on how the work was divided, and three targets serve as well as millions.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError
from seqlattice.engine import Path, Problem
from seqlattice.scoring.alphabet import MAX_LENGTH
from seqlattice.scoring.integer import follows_a
from seqlattice.scoring.positions import EMBEDDING
from seqlattice.scoring.scheme import Scheme, as_scheme, positions_of, uses_embeddings
from seqlattice.scoring.sequence_type import guess_type
from seqlattice.scoring.summed_scheme import SUM_NAME
from seqlattice.scoring.tokens import TOKEN_TYPE
from seqlattice.statistics._bias import MOST_GAIN, unbiased_score
from seqlattice.statistics.calibration import Calibration, calibrate
from seqlattice.statistics.embedding import bits_of, log_chance_of_hit
from seqlattice.statistics.short_queries import LONGEST, Bound, bound_for
from seqlattice.view.report import Chance

#: Results are rounded to four digits. A bound leaves this much room for that, as a log.
ROUNDING = 1e-3

#: The bound for short queries knows no bias, and so serves only hits that keep this share of their score.
_LITTLE_BIAS = 0.75

#: The scores, in nats, that are tried as a common threshold for a chunk of targets.
_STEPS = np.arange(0, 32, 0.25)


def check_evalue(evalue: Any) -> float:
    """The argument `evalue`, if it is a number above 0."""
    is_number = isinstance(evalue, Real) and not isinstance(evalue, bool)
    if not (is_number and evalue > 0):
        raise InputError(f"evalue must be a number above 0, such as 10 or 1e-3, not {evalue!r}")
    return float(min(evalue, 1e300))


@dataclass(frozen=True, slots=True)
class HitStatistics:
    """Judges the hits of one query. A hit calls it when asked for its E-value, so others pay nothing."""

    scheme: Scheme
    sequence_type: str | None
    strands: int
    #: The number of targets, each of which has one hit; None for all the hits within one pair.
    targets: int | None = None
    #: That of the query, if the scheme follows its positions.
    length: int = 0

    @classmethod
    def of(cls, problem: Problem, strand: str) -> "HitStatistics":
        """For the problem's `a` as the query. Only under a matrix without letters does it decide the type."""
        sequence_type = problem.scheme_type
        if problem.scheme.matrix.letters is None:
            sequence_type = problem.given_type or guess_type(problem.texts[:1]).type
        return cls(
            problem.scheme,
            sequence_type,
            2 if strand == "both" else 1,
            length=problem.m * follows_a(problem.plan.scores),
        )

    @property
    def by_embeddings(self) -> bool:
        """Whether the scheme is "embedding" with its own gap costs, for which E-values are calibrated."""
        own = as_scheme(EMBEDDING) if uses_embeddings(self.scheme) else None
        return bool(own and (self.scheme.matrix, self.scheme.gap) == (own.matrix, own.gap))

    def _calibration(self) -> Calibration | str:
        if self.sequence_type == TOKEN_TYPE:
            return "tokens have no known frequencies, so limit the hits by their score or their number"
        if (positions := positions_of(self.scheme)) and (
            positions.arrays or positions.embedding or self.scheme.matrix.name == SUM_NAME
        ):
            return (
                "it is not known what such scores are by chance, so limit the hits by their score or number"
            )
        return calibrate(self.scheme, self.sequence_type, self.length)

    def calibration(self) -> Calibration:
        found = self._calibration()
        if isinstance(found, str):
            raise InputError(f"there are no E-values under the scheme {self.scheme.name}: {found}")
        return found

    def bound(self, problem: Problem) -> Bound | None:
        if problem.m > max(LONGEST.values()) or not problem.texts[0].isascii():
            return None
        return bound_for(self.scheme, self.sequence_type, self.calibration().ungapped, problem.a)

    def screen(self, problem: Problem, evalue: float) -> "Screen":
        """With the problem's `a` as the query. The bound is the same for both of its strands."""
        return Screen(self.calibration(), self.strands, evalue, self.bound(problem))

    def judge(self, problem: Problem, score: int, path: Path) -> tuple[float, float]:
        """The log of the number of hits this good that the pair has by chance, and the bit score."""
        if self.by_embeddings:
            # Near mean vectors show that two proteins are related, but not which of their hits are true.
            log = log_chance_of_hit(problem, score, path, cosine=0)
            return log, bits_of(log, problem.m, problem.n)
        calibration = self.calibration()
        tail = calibration.tail
        unbiased = unbiased_score(problem.plan, problem.a, problem.b, path, score, calibration)
        lengths = len(problem.a), len(problem.b)
        log_expected = float(tail.log_expected(unbiased, *lengths)) if score else math.inf
        if score and unbiased >= _LITTLE_BIAS * score and (bound := self.bound(problem)):
            log_expected = min(log_expected, float(bound.log_expected(score, problem.n)))
        bits = (tail.nats_per_unit * float(tail.deflated(unbiased, *lengths)) - tail.log_k) / math.log(2)
        return log_expected + math.log(self.strands), round(bits, 2)

    def evalue(self, log_expected: float) -> float:
        """In a search, the probability that such a target has such a hit, times the number of targets."""
        expected = math.exp(log_expected)
        return float(f"{expected if self.targets is None else -math.expm1(-expected) * self.targets:.4g}")

    def __call__(self, problem: Problem, score: int, path: Path) -> Chance | None:
        if not self.by_embeddings and isinstance(self._calibration(), str):
            return None
        log_expected, bits = self.judge(problem, score, path)
        return Chance(self.evalue(log_expected), bits)


class KnownChance:
    """Stands in for the `HitStatistics` of a hit that has been judged already.

    `facts` are further fields of the hit's report.
    """

    def __init__(self, chance: Chance | None, facts: Mapping[str, Any] | None = None) -> None:
        self._chance, self.facts = chance, facts or {}

    def __call__(self, problem: Problem, score: int, path: Path) -> Chance | None:
        return self._chance


class Screen(NamedTuple):
    """Rules hits out by their scores alone. It holds its calibration, so that no worker needs to make one."""

    calibration: Calibration
    strands: int
    evalue: float
    short: Bound | None = None

    def bound(self, score: Any, m: Any, n: Any) -> Any:
        """The least that `HitStatistics.judge` can give as its log for this score and these lengths."""
        log = self.calibration.tail.log_expected(MOST_GAIN * score, m, n)
        if self.short:
            log = np.minimum(log, self.short.log_expected(score, n))
        return log + math.log(self.strands) - ROUNDING

    def passing(
        self, scores: NDArray[np.int64], m: int, lengths: NDArray[np.int64], targets: int
    ) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        """Which of these targets could be hits among at least this many, and their bounds.

        Most fail by a cheaper test: that their score would not do even for the shortest of them.
        """
        tail, limit = self.calibration.tail, self.limit(targets)
        deflated = tail.deflated(MOST_GAIN * scores, m, lengths)
        steps = _STEPS / tail.nats_per_unit
        shortest = lengths[scores > 0].min(initial=MAX_LENGTH)
        failing = steps[tail._replace(inflation=0).log_expected(steps, m, shortest) > limit + 2 * ROUNDING]
        places = np.flatnonzero(scores > 0 if self.short else deflated > failing.max(initial=0))
        bounds = self.bound(scores[places], m, lengths[places])
        return places[bounds <= limit], bounds[bounds <= limit]

    def limit(self, targets: int) -> float:
        """The greatest such log that is within the E-value. More targets only lower it."""
        share = self.evalue * math.exp(ROUNDING) / max(targets, 1)
        return math.inf if share >= 1 else float(np.log(max(-math.log1p(-share), 5e-324)))
