"""The optima of a family's pairs, which bound every alignment of it and choose stars and trees."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from math import comb

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import LimitError
from seqlattice.base.interrupt import check_interrupt, interruptible
from seqlattice.base.stages import in_stage
from seqlattice.batch.scores import plan_scores
from seqlattice.multiple.family import Family, sum_of_ratios, upper_triangle
from seqlattice.multiple.least_cost import CostAligner, least_ratio
from seqlattice.multiple.relaxation import dinkelbach
from seqlattice.parallel.pool import ordered_map
from seqlattice.scoring.integer_costs import IntegerCosts, Integers, check_total

#: Up to this many pairs (63 sequences), it is affordable to align each of them several times.
_FEW_PAIRS = 2_000
#: Up to this many cells in all pairs, a rate may be exact although that needs the slow, wide lanes.
_FEW_CELLS = 10**8
#: Otherwise a rate is rounded to a denominator of at most this, which keeps the kernels in narrow lanes.
_ROUGH_DENOMINATOR = 16
#: The cells that are scored in about half a second, and what a pair costs besides its own.
_QUICK_CELLS, _CELLS_PER_PAIR = 2 * 10**9, 1000


def quick_to_bound(lengths: Sequence[int]) -> bool:
    """Whether the optima of all pairs of sequences of these lengths take at most about half a second."""
    cells = (sum(lengths) ** 2 - sum(length**2 for length in lengths)) // 2
    return cells + _CELLS_PER_PAIR * comb(len(lengths), 2) <= _QUICK_CELLS


class PairOptima:
    """Vectors here have one entry per pair, in the order 12, 13, ..., 23, ..."""

    def __init__(self, family: Family, threads: int) -> None:
        self.family, self.threads = family, threads
        self.few = comb(len(family), 2) <= _FEW_PAIRS

    def _least_costs(self, costs: Sequence[IntegerCosts]) -> Integers:
        family, codes = self.family, list(self.family.codes)
        if len(costs) > 1 or len(family) < 4:
            aligners = [CostAligner(each) for each in costs] * (len(family.pairs) // len(costs))
            pairs = in_stage("scoring pairs", family.pairs, len(aligners))
            least = [each.cost(codes[a], codes[b]) for each, (a, b) in zip(aligners, pairs, strict=True)]
            return np.array(least, dtype=np.int64)
        aligner = CostAligner(costs[0])
        square = aligner.costs_of(plan_scores(aligner.plan, codes, None, self.threads, None), codes)
        return upper_triangle(square)

    @cached_property
    def least_costs(self) -> Integers:
        return self._least_costs(self.family.costs)

    @cached_property
    def least_ratios(self) -> list[Fraction]:
        family = self.family

        def of_row(first: int) -> list[Fraction]:
            return [
                least_ratio(family.costs_between(first, second), family.codes[first], family.codes[second])[0]
                for second in interruptible(range(first + 1, len(family)))
            ]

        threads = self.threads if len(family) > 3 else 1
        rows = ordered_map(of_row, range(len(family)), threads=threads)
        return [ratio for row in in_stage("finding least ratios", rows, len(family)) for ratio in row]

    def centre(self, normalized: bool) -> int:
        """The first of the sequences whose pairs add up to the least."""
        if len(self.family) == 2:
            return 0
        values = np.array(self.least_ratios, dtype=object) if normalized else self.least_costs
        return int(np.argmin([row.sum() for row in interruptible(self._square(values))]))

    def distances(self) -> NDArray[np.float64]:
        """Cost per residue, for the guide tree."""
        return self._square(self.least_costs / np.maximum(self.family.pair_lengths[1], 1))

    def _square(self, values: NDArray[np.generic]) -> NDArray:  # type: ignore[type-arg]
        k = len(self.family)
        square = np.zeros((k, k), dtype=values.dtype)
        for first in interruptible(range(k)):
            own, values = values[: k - first - 1], values[k - first - 1 :]
            square[first, first + 1 :] = square[first + 1 :, first] = own
        return square

    def lower_bound(self, value: Fraction) -> Fraction:
        """A bound on the objective, for a family that has an alignment of this value."""
        family = self.family
        if len(family) == 1 or not family.lengths.any():
            return value
        if family.objective == "sp":
            return Fraction(int(self.least_costs.sum()))
        if len(family) == 2 or (family.objective == "per-pair" and self.few):
            return sum(self.least_ratios, Fraction(0))
        return self._per_pair_bound(value) if family.objective == "per-pair" else self._ratio_bound(value)

    def _per_pair_bound(self, value: Fraction) -> Fraction:
        """From min(cost - rate * length) at the mean rate, where the exact ratios would take too long."""
        shortest, longest = self.family.pair_lengths
        rate = (value / len(longest)).limit_denominator(_ROUGH_DENOMINATOR)
        rebated = [
            each.rebated(rate.denominator, rate.numerator, rate.numerator) for each in self.family.costs
        ]
        least, plain = self._least_costs(rebated), self.least_costs
        lengths = np.where(least < 0, shortest, longest)
        plain_lengths = np.where(plain < 0, shortest, longest)
        check_interrupt()
        tops, bottoms = least + rate.numerator * lengths, rate.denominator * lengths
        check_interrupt()
        better = tops / np.maximum(bottoms, 1) > plain / np.maximum(plain_lengths, 1)
        check_interrupt()
        return sum_of_ratios(np.where(better, tops, plain), np.where(better, bottoms, plain_lengths))

    def _ratio_bound(self, value: Fraction) -> Fraction:
        """f(rate) = min(cost - rate * length) is concave and 0 at the optimum, and the pairs bound it from
        below. So a chord from a positive bound to a negative one crosses 0 no later than f does."""
        family = self.family
        shortest, longest = family.length_range
        small = sum(len(a) for a in family.codes) ** 2 <= 2 * _FEW_CELLS
        rate = value if small else value.limit_denominator(_ROUGH_DENOMINATOR)
        points = [(Fraction(0), Fraction(int(self.least_costs.sum())))]

        def best_bound() -> Fraction:
            alone = [x + y / (shortest if y < 0 else longest) for x, y in points]
            return max(
                alone + [x + (u - x) * y / (y - v) for x, y in points for u, v in points if y >= 0 > v]
            )

        with suppress(LimitError):  # a rate too fine for 64 bits only leaves the bound weaker
            for _ in range(3 if self.few else 1):
                relaxation = dinkelbach(family, rate)
                check_total(relaxation.max_cost * family.most_pooled_length, 2**62)
                points.append(
                    (rate, Fraction(int(self._least_costs(relaxation.costs).sum()), relaxation.scale))
                )
                rate = best_bound().limit_denominator(4 * _ROUGH_DENOMINATOR)
                if best_bound() >= value or any(rate == x for x, _ in points):
                    break
        return best_bound()
