"""From a problem to the graph of its optimal and near-optimal alignments."""

import functools
import math
from collections.abc import Callable

from seqlattice.dp import ScoredPair
from seqlattice.dp.tables import best_prefixes, check_size, checked_optimum
from seqlattice.engine import Path, Plan, Problem, Table
from seqlattice.scoring.numbers import non_negative
from seqlattice.ties._graph import Graph
from seqlattice.ties._optima import few_optima
from seqlattice.ties._search import Search

#: The most nodes of a graph. A node is a column with the score of what follows it, and takes about 40 bytes.
MAX_NODES = 1 << 25
#: Up to this many cells the engine keeps its table whole rather than recompute tiles.
WHOLE_TABLE_CELLS = 1 << 24

_REFUSAL = "the graph of these alignments passes the limit of {}; lower `within` or align shorter parts"


def bounded_pair(plan: Plan, a: bytes, b: bytes) -> tuple[ScoredPair, Callable[[], tuple[int, Path]], int]:
    """The pair with a bound on its prefixes; a call that gives what `plan.align` does; and that score.

    The bound is the engine's table, or under a general plan an array of all cells. They serve one thread.
    """
    scored = ScoredPair(plan, a, b)
    if plan.general:
        return scored, functools.partial(plan.align, a, b), _bound_by_all_cells(scored, plan, a, b)
    table = Table(plan, a, b, len(a) * len(b) <= WHOLE_TABLE_CELLS)
    scored.bound_by_table(table)
    return scored, table.trace, table.score


def _bound_by_all_cells(scored: ScoredPair, plan: Plan, a: bytes, b: bytes) -> int:
    m, n = (len(codes) >> 2 * plan.scores.wide for codes in (a, b))
    cause = "scores by position" if plan.general else "limited gaps"
    check_size(
        m, n, f"the ties under {cause}", "align shorter parts" + ", or lift the limit on gaps" * plan.limited
    )
    prefixes = best_prefixes(scored)
    scored.bound_by_array(prefixes)
    return int(prefixes.max() if plan.local else prefixes[-1, -1])


def pair_with_prefix_bounds(problem: Problem) -> tuple[ScoredPair, int]:
    """The problem's pair with a close bound on its prefixes, and its optimum."""
    plan = problem.plan
    scored, trace, score = bounded_pair(plan, problem.a, problem.b)
    if plan.limited and not plan.general and problem.path_score(trace()[1]) != score:
        score = _bound_by_all_cells(scored, plan, problem.a, problem.b)
    return scored, checked_optimum(problem, score)


def allowance(problem: Problem, within: object) -> int:
    """The loss that the argument `within` allows, on the plan's scale and no more than any can be."""
    if type(within) is int and within == 0:
        return 0
    largest = 2 * (problem.m + problem.n) * problem.plan.step
    if isinstance(within, float) and within == math.inf:
        return largest
    return min(math.floor(non_negative(within, "within") * problem.scale), largest)


def is_forced(problem: Problem, optimum: int) -> bool:
    """Whether there is only one alignment, with no pair in it. Such a problem has no graph."""
    return not problem.a or not problem.b or (problem.plan.local and optimum == 0)


def near_optimal(scored: ScoredPair, optimum: int, loss: int) -> Graph:
    """The graph of the alignments that lose at most so much."""
    graph = None if loss else few_optima(scored, optimum, Graph(MAX_NODES, _REFUSAL))
    return graph or Search([scored], [optimum - loss], trimmed=True).run(Graph(MAX_NODES, _REFUSAL))
