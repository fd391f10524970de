"""Weighted sums of a panel's plans, made quickly enough to try several for one pair."""

import math
from collections.abc import Sequence
from operator import mul

import numpy as np
from numpy.typing import NDArray

from seqlattice.engine import Plan
from seqlattice.panel.problem import PanelProblem
from seqlattice.scoring.integer import add_gap_costs
from seqlattice.scoring.positions import add_positions

#: How finely weights are told apart: they add up to about this much for each member.
WEIGHT_PER_MEMBER = 64


class WeightedSums:
    """Makes plans over the codes of the panel's total. They have no limits on gaps."""

    def __init__(self, panel: PanelProblem) -> None:
        self._plans = [member.plan for member in panel.members]
        self._factors = panel.factors
        tables = [plan.scores.table for plan in self._plans]
        self._positions = [plan.scores.positions for plan in self._plans]
        if not panel.total.plan.scores.wide:  # tokens have the same codes under every scheme
            codes = np.frombuffer(panel.total.a + panel.total.b, dtype=np.uint8)
            own = np.zeros(int(codes.max()) + 1, dtype=np.intp)
            for z, member in enumerate(panel.members):
                own[codes] = np.frombuffer(member.a + member.b, dtype=np.uint8)
                tables[z] = tables[z][own[:, None], own]
                if positions := self._positions[z]:
                    self._positions[z] = positions.over(own)
        self._tables = np.stack(tables, axis=-1)
        self._weight = min(WEIGHT_PER_MEMBER * len(tables), panel.headroom)

    def weights(self, shares: Sequence[float]) -> tuple[int, ...]:
        """Small whole numbers in about these proportions, with which no score can overflow."""
        rounded = [round(self._weight * share / sum(shares)) for share in shares]
        divisor = math.gcd(*rounded)
        return tuple(weight // divisor for weight in rounded)

    def plan(self, weights: Sequence[int]) -> Plan:
        """The sum of each member's plan times its factor times its weight."""
        factors = list(map(mul, weights, self._factors))
        by_place = zip(*(plan.scores.all_gaps for plan in self._plans), strict=True)
        scores = self._plans[0].scores.with_gaps([add_gap_costs(costs, factors) for costs in by_place])
        table, positions = self._tables @ np.array(factors), add_positions(self._positions, factors)
        return Plan(scores._replace(table=table, positions=positions))


def maximin_shares(losses: Sequence[Sequence[int]]) -> tuple[float, NDArray[np.float64]]:
    """The shares that make the least mean of these loss vectors greatest, after that mean.

    This is a matrix game, solved by the simplex method. It only steers an exact search, so rounding
    can cost time but cannot change an answer.
    """
    unit = max(1, *map(max, losses))
    count, members = len(losses), len(losses[0])
    tableau = np.zeros((members + 1, count + members + 1))
    tableau[:-1, :count] = 1 + np.array(losses, dtype=float).T / unit
    tableau[:-1, count:-1] = np.eye(members)
    tableau[:-1, -1], tableau[-1, :count] = 1, -1
    for _ in range(count + 4 * members):
        column = tableau[-1, :-1].argmin()
        if tableau[-1, column] > -1e-9:
            break
        row = (tableau[:-1, column] / (tableau[:-1, -1] + 1e-12)).argmax()
        pivot = tableau[row] / tableau[row, column]
        tableau -= tableau[:, column, None] * pivot
        tableau[row] = pivot
    shares = tableau[-1, count:-1].clip(min=1e-12)
    return float(unit * (1 / tableau[-1, -1] - 1)), shares / shares.sum()
