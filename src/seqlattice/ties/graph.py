"""From a problem to the graph of its optimal and near-optimal alignments."""

import math

from seqlattice.dp import ScoredPair
from seqlattice.dp.tables import best_prefixes, check_cells, checked_optimum
from seqlattice.engine import Plan, Problem, Table
from seqlattice.scoring.numbers import non_negative
from seqlattice.ties._graph import Graph
from seqlattice.ties._optima import few_optima
from seqlattice.ties._search import Search

#: The most nodes of a graph. A node is a column with the score of what follows it, and takes about 40 bytes.
MAX_NODES = 1 << 25
#: Up to this many cells the engine keeps its table whole rather than recompute tiles.
WHOLE_TABLE_CELLS = 1 << 24

_REFUSAL = "the graph of these alignments passes the limit of {}; lower `within` or align shorter parts"


def pair_with_table(plan: Plan, a: bytes, b: bytes) -> tuple[ScoredPair, Table]:
    """The pair with its prefixes bounded by the engine's table, and that table. They serve one thread."""
    scored, table = ScoredPair(plan, a, b), Table(plan, a, b, len(a) * len(b) <= WHOLE_TABLE_CELLS)
    scored.bound_by_table(table)
    return scored, table


def pair_with_prefix_bounds(problem: Problem) -> tuple[ScoredPair, int]:
    """The problem's pair with a close bound on its prefixes, and its optimum."""
    plan = problem.plan
    scored, table = pair_with_table(plan, problem.a, problem.b)
    if not plan.limited or problem.path_score(table.trace()[1]) == table.score:
        return scored, table.score
    check_cells(problem, "the ties under limited gaps", "align shorter parts, or lift the limit on gaps")
    prefixes = best_prefixes(problem)
    scored.bound_by_array(prefixes)
    return scored, checked_optimum(problem, int(prefixes.max() if plan.local else prefixes[-1, -1]))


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
