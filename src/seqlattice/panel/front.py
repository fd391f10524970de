"""The exact winners that no single recurrence gives: priority, minimax and the whole Pareto front.

All three are one search that keeps a vector of scores per suffix. They differ in which suffixes they can
rule out.
"""

import math
import random
from collections.abc import Iterator, Sequence
from operator import mul, sub
from typing import NamedTuple

import numpy as np

from seqlattice.dp import IMPOSSIBLE, ScoredPair
from seqlattice.dp.optimum import optimal_path
from seqlattice.engine import Path
from seqlattice.panel.problem import PanelProblem
from seqlattice.panel.weighted_sums import WeightedSums, maximin_shares
from seqlattice.ties import Graph, Search
from seqlattice.ties.graph import bounded_pair, pair_with_prefix_bounds

#: The most undominated loss vectors, of the front or of the suffixes at one node.
MAX_FRONT = 10_000
#: The most suffixes that one search keeps in all, and the most comparisons that it makes between them.
MAX_SUFFIXES = 1 << 23
MAX_COMPARISONS = 2_000_000_000
# The rest sets speed only, never a result.
#: How many weighted sums minimax tries for each member, and how many of the best then bound its search.
SUMS_TRIED, SUMS_KEPT = 10, 4
#: How many random sums start the front off, for each member that has an optimum of its own.
RANDOM_SUMS = 12
#: No more sums are tried once they could close only one part in this many of the gap between the bounds.
GAP_PARTS = 20
#: Each stage of minimax raises the bound's excess over the lower one by a part in this many.
STAGE_PARTS = 4

Vector = tuple[int, ...]


class _FrontSearch:
    """A panel's bounds, and the score vectors of the alignments met so far."""

    def __init__(self, panel: PanelProblem) -> None:
        self.members = panel.members
        self.factors = panel.factors
        _, self.sum_winner = optimal_path(panel.total)
        self.known: set[Vector] = set()
        self.add_known(self.sum_winner)
        self.local = panel.total.plan.local
        self.has_empty_sequence = not panel.total.a or not panel.total.b
        bounds = [pair_with_prefix_bounds(member) for member in self.members]
        self.scored_pairs = [scored for scored, _ in bounds]
        self.optima = [optimum for _, optimum in bounds]

    def add_known(self, path: Path) -> Vector | None:
        """Record an alignment and return its scores, unless a member does not allow it."""
        scores = [member.path_score(path) for member in self.members]
        vector = tuple(score for score in scores if score is not None)
        if len(vector) < len(scores):
            return None
        self.known.add(vector)
        return vector

    def losses(self, scores: Sequence[int]) -> list[int]:
        return list(map(sub, self.optima, scores))

    def weighted(self, scores: Sequence[int]) -> list[int]:
        return list(map(mul, self.factors, self.losses(scores)))

    def best_known_maximum(self) -> int:
        """The best greatest weighted loss met so far."""
        return min(max(self.weighted(scores)) for scores in self.known)

    def search(
        self, floors: list[int], bounding: Sequence[ScoredPair] = (), *, ranked: bool = False
    ) -> Graph:
        """The undominated alignments that reach the floors of the members, and then of the sums."""
        search = Search(
            [*self.scored_pairs, *bounding],
            floors,
            compared=len(self.members),
            ranked=ranked,
            known=sorted(self.known),
            max_undominated=MAX_FRONT,
            max_comparisons=MAX_COMPARISONS,
        )
        refusal = "the search for the front passes the limit of {}; use fewer schemes, or the sum rule"
        return search.run(Graph(MAX_SUFFIXES, refusal))

    def outcomes(self, graph: Graph) -> dict[Vector, int | None]:
        """The number of each score vector in the graph; None for that of the empty local alignment."""
        count = len(self.members)
        found: dict[Vector, int | None] = {scores[:count]: at for at, scores in enumerate(graph.outcomes)}
        if self.local:
            found = {scores: at for scores, at in found.items() if max(scores) > 0}
            if all(min(scores) < 0 for scores in found):
                found[(0,) * count] = None
        return found


def _path(graph: Graph, outcome: int | None) -> Path:
    return Path() if outcome is None else next(graph.only(outcome).paths())[1]


def priority_path(panel: PanelProblem) -> Path:
    """The alignment with the lexicographically least loss vector."""
    front = _FrontSearch(panel)
    if front.has_empty_sequence:
        return front.sum_winner
    floors = [IMPOSSIBLE] * len(front.members)
    # Another member's limit on gaps, or a pair that it forbids, may keep the first from its optimum.
    floors[0] = (
        max(front.known)[0] if panel.total.plan.limited or panel.total.plan.forbids else front.optima[0]
    )
    graph = front.search(floors, ranked=True)
    outcomes = front.outcomes(graph)
    return _path(graph, outcomes[max(outcomes)])


class _BoundingSum(NamedTuple):
    """A weighted sum of the members. No alignment's greatest weighted loss is below `mean_loss`."""

    mean_loss: float
    scored: ScoredPair
    lossless_score: int
    weight: int


def _bounding_sums(panel: PanelProblem, front: _FrontSearch) -> list[_BoundingSum]:
    """The sums that bound minimax best. Each round moves the weights to where the known optima do worst."""
    sums, count = WeightedSums(panel), len(front.members)
    shares = best_shares = np.full(count, 1 / count)
    bounding: dict[Vector, _BoundingSum] = {}
    lower = -math.inf
    for _ in range(SUMS_TRIED * count):
        weights = sums.weights(shares.tolist())
        if weights in bounding:
            break
        scored, trace, score = bounded_pair(sums.plan(weights), panel.total.a, panel.total.b)
        lossless_score = sum(map(mul, weights, map(mul, front.factors, front.optima)))
        total = bounding[weights] = _BoundingSum(
            (lossless_score - score) / sum(weights), scored, lossless_score, sum(weights)
        )
        if total.mean_loss > lower:
            lower, best_shares = total.mean_loss, shares
        for other in sorted(bounding, key=lambda each: -bounding[each].mean_loss)[SUMS_KEPT:]:
            del bounding[other]  # and its table with it
        if front.add_known(trace()[1]) is None or front.best_known_maximum() < lower + 1:
            break
        attainable, maximin = maximin_shares([front.weighted(scores) for scores in front.known])
        if attainable - lower < max(1, (front.best_known_maximum() - lower) / GAP_PARTS):
            break
        shares = (best_shares + maximin) / 2
    return sorted(bounding.values(), key=lambda total: -total.mean_loss)


def _stages(lower: int, upper: int) -> Iterator[int]:
    """Bounds that rise ever faster, and end with the upper one."""
    excess = 0
    while lower + excess < upper:
        yield lower + excess
        excess += 1 + excess // STAGE_PARTS
    yield upper


def minimax_path(panel: PanelProblem) -> Path:
    """The alignment with the least greatest weighted loss, then the least total, then by priority.

    If no weighted loss is above a bound, neither is any mean of them. So a weighted sum of the members
    gives a lower bound and a further test for the search, and its optimum gives an upper bound. The work
    grows so fast with the bound that it pays to raise that in stages.
    """
    front = _FrontSearch(panel)
    if front.has_empty_sequence or (not front.best_known_maximum() and all(front.factors)):
        return front.sum_winner
    bounding = _bounding_sums(panel, front)
    for bound in _stages(max(0, math.ceil(bounding[0].mean_loss)), front.best_known_maximum()):
        floors = [
            optimum - bound // factor if factor else IMPOSSIBLE
            for optimum, factor in zip(front.optima, front.factors, strict=True)
        ]
        floors += [total.lossless_score - bound * total.weight for total in bounding]
        graph = front.search(floors, [total.scored for total in bounding])
        if graph.outcomes:
            break

    def rank(scores: Vector) -> tuple[int, int, list[int]]:
        return max(front.weighted(scores)), sum(front.weighted(scores)), front.losses(scores)

    outcomes = front.outcomes(graph)
    return _path(graph, outcomes[min(outcomes, key=rank)])


def front_paths(panel: PanelProblem) -> list[Path]:
    """One alignment for each undominated loss vector, in the lexicographic order of those."""
    front = _FrontSearch(panel)
    if front.has_empty_sequence:
        return [front.sum_winner]
    # The optima of the members and of some sums of them lie on the front, and rule out most of the lattice.
    sums, rng = WeightedSums(panel), random.Random(0)
    for member in front.members:
        front.add_known(member.plan.align(member.a, member.b)[1])
    for _ in range(RANDOM_SUMS * (len(front.known) - 1)):
        weights = sums.weights([rng.expovariate(1) ** 2 for _ in front.members])
        front.add_known(sums.plan(weights).align(panel.total.a, panel.total.b)[1])
    graph = front.search([IMPOSSIBLE] * len(front.members))
    outcomes = front.outcomes(graph)
    return [_path(graph, outcomes[scores]) for scores in sorted(outcomes, reverse=True)]
