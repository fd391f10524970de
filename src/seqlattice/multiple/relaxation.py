"""Turns "is there an alignment cheaper than this one?" into a sum-of-pairs problem, for each objective."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, comb, floor, lcm

from seqlattice.multiple.family import Family
from seqlattice.multiple.least_cost import CostAligner
from seqlattice.scoring.integer_costs import IntegerCosts, check_total

#: Per-pair divides costs by lengths and rounds down. Scaled up to this first, they lose next to nothing.
_PRECISION = 2**32
_MAX_PAIR_COST = 2**44  # the search packs it into one word with the pair's length


@dataclass(frozen=True)
class Relaxation:
    """A linear cost: `costs` per pair, plus `extra[r]` >= 0 for each column of r residues.

    An alignment that beats the incumbent, and has a linear cost of c, has an objective of at least
    `origin + c * slope`. Each of the family's costs counts `scale` times.
    """

    costs: Sequence[IntegerCosts]
    extra: Sequence[int]
    origin: Fraction
    slope: Fraction
    scale: int = 1
    longest: Sequence[int] = ()  # per-pair only: no pair of a better alignment is longer
    step: int = 1  # every linear cost is a multiple of this

    @property
    def max_cost(self) -> int:
        """A bound on the size of what a pair pays for a column, with or without its indels."""
        return 3 * max(each.max_cost for each in self.costs) + max(self.extra)

    def bound(self, linear_cost: int) -> Fraction:
        return self.origin + (linear_cost + -linear_cost % self.step) * self.slope

    def limit(self, value: Fraction) -> int:
        """The highest linear cost of an alignment that beats `value`."""
        return ceil((value - self.origin) / self.slope) - self.step


def plain(family: Family, scale: int = 1) -> Relaxation:
    """The sum of pairs itself."""
    costs = family.costs if scale == 1 else [each.rebated(scale, 0, 0) for each in family.costs]
    return Relaxation(costs, [0] * (len(family) + 1), Fraction(0), Fraction(1, scale), scale, step=scale)


def dinkelbach(family: Family, ratio: Fraction, factor: int = 1) -> Relaxation:
    """cost - ratio * length, which is negative just where cost / length is below `ratio`.

    A column's own rebate, for per-column, is dealt out to its pairs so that they never get too little;
    `extra` takes back what they get too much. The scale is a multiple of `factor`.
    """
    k, scale, rebate = len(family), ratio.denominator * factor, ratio.numerator * factor
    if family.objective == "pooled":
        paired = unpaired = rebate
        extra = [0] * (k + 1)
    else:
        parts = lcm(comb(k, 2), k - 1)
        scale, paired = scale * parts, rebate * parts // comb(k, 2)
        unpaired = rebate * parts // (k - 1) if rebate > 0 else paired
        extra = [0] + [comb(r, 2) * paired + r * (k - r) * unpaired - rebate * parts for r in range(1, k + 1)]
    costs = [each.rebated(scale, paired, unpaired) for each in family.costs]
    return Relaxation(costs, extra, ratio, Fraction(1, scale * family.length_range[0]), scale)


def per_pair(family: Family, least: Sequence[Fraction], value: Fraction) -> Relaxation:
    """With r a pair's own least ratio, it adds r + (cost - r * length) / length to the objective. That
    numerator is never negative, so dividing by the greatest length instead gives a lower bound."""
    gap = value - sum(least)
    max_cost = max(1, *(each.max_cost for each in family.costs))
    check_total(6 * max_cost * int(family.lengths.max()), _MAX_PAIR_COST)
    weight = max(1, _PRECISION // max_cost)
    costs, longest = [], []
    for (first, second), own, ratio in zip(family.pairs, family.pair_costs, least, strict=True):
        longest.append(_longest(own, family.codes[first], family.codes[second], ratio + gap))
        rebate = ceil(ratio * weight)
        costs.append(own.rebated(weight, rebate, rebate).divided(longest[-1]))
    extra = [0] * (len(family) + 1)
    return Relaxation(costs, extra, value - gap, Fraction(1, weight), longest=longest)


def _longest(costs: IntegerCosts, a: bytes, b: bytes, ratio: Fraction) -> int:
    """No alignment with cost <= ratio * length is longer than this.

    For any higher rate, min(cost - rate * length) <= (ratio - rate) * length bounds the length.
    """
    longest = len(a) + len(b)
    for step in (64, 16, 4, 2):  # rates from near to far, as the best one depends on the pair
        rate = (ratio + Fraction(costs.max_cost + 1, step)).limit_denominator(256)
        if rate > ratio:
            least = Fraction(
                CostAligner(costs, rate.numerator, rate.denominator).cost(a, b), rate.denominator
            )
            longest = min(longest, floor(least / (ratio - rate)))
    return max(longest, len(a), len(b), 1)
