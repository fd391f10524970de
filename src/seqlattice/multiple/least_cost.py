"""Two sequences under any costs, on the vector kernels: least cost, and least cost per column."""

from fractions import Fraction

import numpy as np

from seqlattice.engine import Path, Plan
from seqlattice.scoring.integer_costs import IntegerCosts, Integers

#: The range of scores that still runs in 16-bit lanes, with a little room to spare.
_NARROW_LANES = 60_000
#: With smaller denominators than this, the fraction beyond the nearest is too far off to be worth a try.
_FINE_ENOUGH = 8


class CostAligner:
    """Minimizes `scale` * cost - `rebate` * length."""

    def __init__(self, costs: IntegerCosts, rebate: int = 0, scale: int = 1) -> None:
        self.costs, self.scale = costs, scale
        scores, self.unit, self.per_residue = costs.as_scores(rebate, scale)
        self.plan = Plan(scores)

    def cost_of(self, score: int, indels: int, residues: int) -> int:
        return self.scale * indels - self.per_residue * residues - self.unit * score

    def costs_of(self, scores: Integers, codes: list[bytes]) -> Integers:
        """`cost_of` for all against all, in place."""
        own = [
            [self.cost_of(0, indels, self.costs.length(each)) for indels in self.costs.indels(each, each)]
            for each in codes
        ]
        as_first, as_second = np.array(own, dtype=np.int64).reshape(-1, 2).T
        scores *= -self.unit
        scores += as_first[:, None]
        scores += as_second
        return scores

    def cost(self, a: bytes, b: bytes) -> int:
        return self.cost_of(
            self.plan.score(a, b), sum(self.costs.indels(a, b)), self.costs.length(a) + self.costs.length(b)
        )

    def path(self, a: bytes, b: bytes) -> Path:
        return self.plan.align(a, b)[1]


def least_ratio(costs: IntegerCosts, a: bytes, b: bytes) -> tuple[Fraction, Path]:
    """The least cost / length and a path that has it, by Dinkelbach's iteration.

    A path is the answer if it minimizes cost - rate * length where the rate is its own ratio. By concavity it
    does so between any two rates where it does, so the nearest fractions with small denominators are tried
    first: they keep tables in narrow lanes, and the wavefronts of a similar pair few.
    """
    m, n = costs.length(a), costs.length(b)
    indels, residues = sum(costs.indels(a, b)), m + n
    most_denominator = max(1, _NARROW_LANES // (1 + 2 * costs.max_cost * min(m, n)))
    rate = Fraction(indels, 2 * residues or 1).limit_denominator(most_denominator).as_integer_ratio()
    minima: dict[tuple[int, int], int] = {}
    while True:
        rebate, scale = rate
        aligner = CostAligner(costs, rebate, scale)
        score, path = aligner.plan.align(a, b)
        minima[rate] = aligner.cost_of(score, indels, residues)
        length = len(path)
        cost = (minima[rate] + rebate * length) // scale
        ratio = Fraction(cost, length or 1)
        attained = [least for (p, q), least in minima.items() if least == q * cost - p * length]
        if min(attained) <= 0 <= max(attained):
            return ratio, path
        similar = ratio * _FINE_ENOUGH < costs.max_cost
        denominator = max(most_denominator, _FINE_ENOUGH) if similar else most_denominator
        rates = [*_neighbours(ratio, denominator), ratio.as_integer_ratio()]
        rate = next((each for each in rates if each not in minima), rates[-1])


def _neighbours(ratio: Fraction, most_denominator: int) -> list[tuple[int, int]]:
    """The nearest fraction with a small denominator and, if it is close enough, that on the other side."""
    p, q = ratio.limit_denominator(most_denominator).as_integer_ratio()
    side = 1 if ratio.numerator * q > p * ratio.denominator else -1
    if most_denominator < _FINE_ENOUGH or q == ratio.denominator:
        return [(p, q)]
    other = most_denominator - (most_denominator + side * pow(p, -1, q)) % q
    return [(p, q), ((side + p * other) // q, other)]
