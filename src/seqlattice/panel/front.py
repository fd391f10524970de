"""The exact winners that no single recurrence gives: priority, minimax and the whole Pareto front.

All three are one search that keeps a vector of scores per suffix. They differ in which suffixes they can
rule out. A path is its first cell and its runs.
"""

import math
import random
from collections.abc import Iterator, Sequence
from operator import mul, sub
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from seqlattice.dp._model import Model
from seqlattice.dp._rows import IMPOSSIBLE
from seqlattice.dp.optimum import limited_align
from seqlattice.panel.weighted_sums import WeightedSums, hardest_shares
from seqlattice.ties._graph import Graph
from seqlattice.ties._search import Search
from seqlattice.ties.graph import bounded, tabled

if TYPE_CHECKING:
    from seqlattice.panel.problem import PanelProblem

#: The most undominated loss vectors, of the front or of the suffixes at one node.
MAX_FRONT = 10_000
#: The most suffixes that one search keeps in all, and the most comparisons that it makes between them.
MAX_SUFFIXES = 1 << 23
MAX_COMPARISONS = 2_000_000_000
# These only set the speed of minimax: how many sums it tries per member, and how many guide the search.
ROUNDS, GUIDES = 10, 4
# And this that of the front: how many sums it tries first, for each member that has an optimum of its own.
SAMPLES = 12

Path = tuple[int, int, bytes]
Vector = tuple[int, ...]

_EMPTY: Path = (0, 0, b"")


class _Contest:
    """A panel's bounds, and the score vectors of the alignments met so far."""

    def __init__(self, panel: "PanelProblem") -> None:
        self.members = panel.members
        self.factors = panel.factors
        start = limited_align(panel.total)
        self.sum_winner: Path = (*start._start, start._runs)
        self.known: set[Vector] = set()
        self.meet(self.sum_winner)
        self.local = panel.total.plan.local
        self.forced = not panel.total.a or not panel.total.b
        bounds = [bounded(member) for member in self.members]
        self.models = [model for model, _ in bounds]
        self.optima = [optimum for _, optimum in bounds]

    def meet(self, path: Path) -> Vector | None:
        """Note an alignment and return its scores, unless it passes a member's limit on gaps."""
        scores = [member.path_score(*path) for member in self.members]
        vector = tuple(score for score in scores if score is not None)
        if len(vector) < len(scores):
            return None
        self.known.add(vector)
        return vector

    def losses(self, scores: Sequence[int]) -> list[int]:
        return list(map(sub, self.optima, scores))

    def weighted(self, scores: Sequence[int]) -> list[int]:
        return list(map(mul, self.factors, self.losses(scores)))

    def least_maximum(self) -> int:
        """The best greatest weighted loss met so far."""
        return min(max(self.weighted(scores)) for scores in self.known)

    def search(self, floors: list[int], guides: Sequence[Model] = (), *, ranked: bool = False) -> Graph:
        """The undominated alignments that reach the floors of the members, and then of the guides."""
        search = Search(
            [*self.models, *guides],
            floors,
            compared=len(self.members),
            ranked=ranked,
            known=sorted(self.known),
            max_rivals=MAX_FRONT,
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
    return _EMPTY if outcome is None else next(graph.only(outcome).paths())[1:]


def priority_path(panel: "PanelProblem") -> Path:
    """The alignment with the lexicographically least loss vector."""
    contest = _Contest(panel)
    if contest.forced:
        return contest.sum_winner
    floors = [IMPOSSIBLE] * len(contest.members)
    # Another member's limit on gaps may keep the first from its optimum.
    floors[0] = max(contest.known)[0] if panel.total.plan.limited else contest.optima[0]
    graph = contest.search(floors, ranked=True)
    outcomes = contest.outcomes(graph)
    return _path(graph, outcomes[max(outcomes)])


class _Guide(NamedTuple):
    """A weighted sum of the members. No alignment's greatest weighted loss is below `mean_loss`."""

    mean_loss: float
    model: Model
    ideal: int  # the score of an alignment without loss
    weight: int


def _guides(panel: "PanelProblem", contest: _Contest) -> list[_Guide]:
    """The sums that bound minimax best. Each round moves the weights to where the known optima do worst."""
    sums, count = WeightedSums(panel), len(contest.members)
    shares = best_shares = np.full(count, 1 / count)
    guides: dict[Vector, _Guide] = {}
    lower = -math.inf
    for _ in range(ROUNDS * count):
        weights = sums.weights(shares.tolist())
        if weights in guides:
            break
        model, table = tabled(sums.plan(weights), panel.total.a, panel.total.b)
        ideal = sum(map(mul, weights, map(mul, contest.factors, contest.optima)))
        guide = guides[weights] = _Guide((ideal - table.score) / sum(weights), model, ideal, sum(weights))
        if guide.mean_loss > lower:
            lower, best_shares = guide.mean_loss, shares
        for other in sorted(guides, key=lambda each: -guides[each].mean_loss)[GUIDES:]:
            del guides[other]  # and its table with it
        if contest.meet(table.trace()[1:]) is None or contest.least_maximum() < lower + 1:
            break
        attainable, hardest = hardest_shares([contest.weighted(scores) for scores in contest.known])
        if attainable - lower < max(1, (contest.least_maximum() - lower) / 20):
            break
        shares = (best_shares + hardest) / 2
    return sorted(guides.values(), key=lambda guide: -guide.mean_loss)


def _stages(lower: int, upper: int) -> Iterator[int]:
    """Bounds that rise ever faster, and end with the upper one."""
    excess = 0
    while lower + excess < upper:
        yield lower + excess
        excess += 1 + excess // 4
    yield upper


def minimax_path(panel: "PanelProblem") -> Path:
    """The alignment with the least greatest weighted loss, then the least total, then by priority.

    If no weighted loss is above a bound, neither is any mean of them. So a weighted sum of the members
    gives a lower bound and a further test for the search, and its optimum gives an upper bound. The work
    grows so fast with the bound that it pays to raise that in stages.
    """
    contest = _Contest(panel)
    if contest.forced or (not contest.least_maximum() and all(contest.factors)):
        return contest.sum_winner
    guides = _guides(panel, contest)
    for bound in _stages(max(0, math.ceil(guides[0].mean_loss)), contest.least_maximum()):
        floors = [
            optimum - bound // factor if factor else IMPOSSIBLE
            for optimum, factor in zip(contest.optima, contest.factors, strict=True)
        ]
        floors += [guide.ideal - bound * guide.weight for guide in guides]
        graph = contest.search(floors, [guide.model for guide in guides])
        if graph.outcomes:
            break

    def rank(scores: Vector) -> tuple[int, int, list[int]]:
        return max(contest.weighted(scores)), sum(contest.weighted(scores)), contest.losses(scores)

    outcomes = contest.outcomes(graph)
    return _path(graph, outcomes[min(outcomes, key=rank)])


def front_paths(panel: "PanelProblem") -> list[Path]:
    """One alignment for each undominated loss vector, in the lexicographic order of those."""
    contest = _Contest(panel)
    if contest.forced:
        return [contest.sum_winner]
    # The optima of the members and of some sums of them lie on the front, and rule out most of the lattice.
    sums, rng = WeightedSums(panel), random.Random(0)
    for member in contest.members:
        contest.meet(member.plan.align(member.a, member.b)[1:])
    for _ in range(SAMPLES * (len(contest.known) - 1)):
        weights = sums.weights([rng.expovariate(1) ** 2 for _ in contest.members])
        contest.meet(sums.plan(weights).align(panel.total.a, panel.total.b)[1:])
    graph = contest.search([IMPOSSIBLE] * len(contest.members))
    outcomes = contest.outcomes(graph)
    return [_path(graph, outcomes[scores]) for scores in sorted(outcomes, reverse=True)]
