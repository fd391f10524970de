"""The shapes of a search space around a reference alignment.

Hong and Tewfik, "Designing a Tighter Searching Space for Pairwise Global Sequence Alignments over
Multiple Scoring Systems", section 3.3, and our own `slack`. Each shape has one size, which a model picks.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import LimitError, Option
from seqlattice.dp.optimum import optimal_path
from seqlattice.engine import Plan, Problem, Table
from seqlattice.panel._band import around, peak_deviation, within_slack

SPACES = ("full", "uniform", "adaptive", "slack")

Bounds = NDArray[np.int64]
Floats = NDArray[np.float64]

#: Method II's offset toward the diagonal, as a share of the size: on the diagonal, and farthest from it.
NEAR, FAR = 0.8, 1.1

#: A pair of several domains has several places at which a path may stray. So past a length, a model's size
#: grows by a power of the length. Both were fitted on pairs of up to 4,000 residues, joined from the training
#: folds.
_BAND_WIDENING, _SLACK_WIDENING = (200, 0.1), (500, 0.35)


def adaptive_shape(away: Sequence[float]) -> list[float]:
    """Method II's offset to one side, as shares of the size, for deviations toward it from -1 to 1.

    On the diagonal's side it grows from `NEAR` to `FAR` as the path leaves the diagonal. On the other it
    goes from `NEAR` through the two shares in `away`, at half the peak and at the peak.
    """
    return [FAR, (NEAR + FAR) / 2, NEAR, *away]


class Reference:
    """The reference alignment of a pair, with the predictors and the spaces that follow from it.

    With `tables`, it comes from a table that is kept whole, as the slack space needs.
    """

    def __init__(self, problem: Problem, tables: bool = False) -> None:
        self.problem = problem
        self._forward = _whole_table(problem) if tables else None
        if self._forward is None or problem.plan.limited:
            self.score, self.path = optimal_path(problem)
        else:
            self.score, self.path = self._forward.trace()
        m, n = self._lengths = len(problem.a), len(problem.b)
        length = max((m + n) / 2, 1)
        self._peak = peak = peak_deviation(self.path, m, n)
        #: The paper's predictors: identities per letter of the shorter sequence, and the peak per letter.
        self.identity = problem.cigar(self.path)[1] / max(min(m, n), 1)
        self.distance = peak / max(math.sqrt(m * m + n * n), 1) / length
        #: Longer pairs need larger spaces. In these units, one size is about as safe for any single domain.
        self.slack_unit = math.sqrt(length)
        self.unit = self.slack_unit * math.sqrt(self.slack_unit)

    def deviations(self) -> Floats:
        """The distances of the path's cells from the diagonal, as shares of the peak; negative below."""
        (m, n), (rows, columns) = self._lengths, self.path.cells()
        deviations: Floats = (columns * m - rows * n) / (self._peak or 1)
        return deviations

    def widening(self, space: str) -> float:
        """The factor by which the length of the pair enlarges a model's size."""
        shortest, power = _SLACK_WIDENING if space == "slack" else _BAND_WIDENING
        return math.pow(max(sum(self._lengths) / 2 / shortest, 1), power)

    def band(self, size: float, away: Sequence[float] | None = None) -> Bounds:
        """The space of method I, which reaches equally far everywhere, or with `away` that of method II."""
        shares = [1.0] * 5 if away is None else adaptive_shape(away)
        return around(self.path, *self._lengths, [size * self.unit * share for share in shares])

    @functools.cached_property
    def _for_slack(self) -> tuple[Table, Bounds]:
        reverse = Plan(self.problem.plan.scores.reversed())
        return Table(reverse, self.problem.a[::-1], self.problem.b[::-1], whole=True), self.band(0)

    def slack(self, bound: int) -> Bounds:
        """The space of the cells whose slack, on the plan's scale, is within the bound."""
        assert self._forward is not None, "the slack space needs tables=True"
        backward, path = self._for_slack
        return within_slack(self._forward, backward, bound, path)


def _whole_table(problem: Problem) -> Table:
    try:
        return Table(problem.plan, problem.a, problem.b, whole=True)
    except LimitError as error:
        raise LimitError(
            f"the slack space keeps whole tables, and {error}, or use ", Option("space", "adaptive")
        ) from None


def whole_lattice(m: int, n: int) -> Bounds:
    """The space that leaves nothing out."""
    return np.tile(np.array([0, n], dtype=np.int64), (m + 1, 1))


def holds(bounds: Bounds, cells: NDArray[np.int64]) -> bool:
    """Whether all these cells are in the space."""
    first, last = bounds[cells[0]].T
    return bool(((first <= cells[1]) & (cells[1] <= last)).all())
