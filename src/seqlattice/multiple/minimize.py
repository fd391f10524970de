"""The methods of multiple alignment that minimize a cost, and what is proven about their results."""

from collections.abc import Callable, Iterable
from contextlib import nullcontext, suppress
from math import inf

import numpy as np

from seqlattice.base.errors import LimitError
from seqlattice.base.interrupt import check_interrupt, checking
from seqlattice.base.stages import announce
from seqlattice.multiple.budget import Budget, BudgetExhausted, Incumbent
from seqlattice.multiple.encode import Resolved
from seqlattice.multiple.exact.search import search
from seqlattice.multiple.exact.table import check_table, table_alignments
from seqlattice.multiple.family import Family, Grid
from seqlattice.multiple.heuristic.left_justified import bound_from_lengths, left_justified
from seqlattice.multiple.heuristic.refine import progressive_alignment, refine
from seqlattice.multiple.heuristic.star import quick_star, split_star, star
from seqlattice.multiple.heuristic.tree import average_linkage
from seqlattice.multiple.pair_optima import PairOptima
from seqlattice.scoring.costs import Costs

_STARS = ("star", "split-star")


def minimize(
    family: Family,
    costs: Resolved,
    method: str,
    budget: Budget,
    on_change: Callable[[Incumbent], None] = lambda best: None,
    widest_gap: float = inf,
) -> Incumbent:
    """The best alignment that the method finds within the budget. `on_change` sees each improvement.
    No search starts if refinement leaves more than `widest_gap` between the cost and the bound.

    A time limit may strike anywhere, and the step under way is then lost. So under a limit a fallback is made
    first. The method never builds on it, which keeps a limit that is not reached from changing the result.
    """
    if len(family) == 1 or not family.lengths.any():
        return _optimal(family, [family.grid(np.ones((len(family), family.lengths[0]), dtype=bool))])
    if method == "table":
        check_table(family, budget.memory)
        if budget.deadline == inf:
            return _optimal(family, table_alignments(family))
    fallback = _fallback(family, budget) if budget.deadline < inf else None
    pairs, best = PairOptima(family, budget.threads), None

    def changed(best: Incumbent) -> None:
        budget.allow_for_output(best.grid)
        on_change(best)

    with suppress(BudgetExhausted):
        with checking(budget.check_first_alignment):
            best = _costed(family, split_star(pairs) if method == "split-star" else star(pairs), budget)
            best.on_change = changed
            best.raise_bound(pairs.lower_bound(best.value))
        with checking(budget.check):
            if method == "table":
                best = _optimal(family, table_alignments(family))
            elif method not in _STARS and not best.proven:
                _improve(best, pairs, costs, method, budget, widest_gap)
    if fallback and budget.timed_out:
        best = _after_time_limit(best, fallback, method)
    assert best
    return best


def _optimal(family: Family, candidates: Iterable[Grid]) -> Incumbent:
    """The first of the cheapest, among alignments that are known to include an optimal one."""
    best = min((Incumbent(family, grid) for grid in candidates), key=lambda each: each.value)
    best.raise_bound(best.value)
    return best


def _costed(family: Family, grid: Grid, budget: Budget) -> Incumbent:
    budget.allow_for_output(grid)
    check_interrupt()
    announce("summing the cost")
    return Incumbent(family, grid)


def _fallback(family: Family, budget: Budget) -> Incumbent:
    """The best that can be had without the optima of all pairs."""
    best = left_justified(family)
    budget.allow_for_output(best.grid)
    if len(family) > 2:  # for two, the true star is as quick
        with suppress(BudgetExhausted, LimitError), checking(budget.check_first_alignment):
            best = min(_costed(family, quick_star(family), budget), best, key=lambda each: each.value)
    best.raise_bound(bound_from_lengths(family))
    return best


def _after_time_limit(found: Incumbent | None, fallback: Incumbent, method: str) -> Incumbent:
    """The better alignment of the two, with the better bound. A finished star is what was asked for."""
    best = found if found and (method in _STARS or found.value <= fallback.value) else fallback
    for each in (found, fallback):
        if each and each.lower_bound is not None:
            best.raise_bound(each.lower_bound)
    best.timed_out = not best.proven
    return best


def _improve(
    best: Incumbent, pairs: PairOptima, costs: Resolved, method: str, budget: Budget, widest_gap: float
) -> None:
    objective = best.family.objective
    if pairs.few and _factor(costs, objective, "split-star") and not _factor(costs, objective, "star"):
        with suppress(LimitError):  # to inherit its guarantee
            best.keep_if_cheaper(split_star(pairs))
    announce("building the guide tree")
    joins = average_linkage(pairs.distances())
    best.keep_if_cheaper(progressive_alignment(best, joins))
    refine(best, joins)
    if method != "refine" and best.value - (best.lower_bound or 0) <= widest_gap:
        with suppress(LimitError) if method == "auto" else nullcontext():
            search(pairs, best, budget)


def _factor(costs: Resolved, objective: str, method: str) -> int | None:
    """What the theorems of Gusfield and of Araujo and others promise. They know nothing of gap opening."""
    if not isinstance(costs, Costs) or costs.open or costs.end_open or costs.end_discount:
        return None
    theorems = {
        ("star", "sp"): ("C", 2),
        ("split-star", "sp"): ("W", 6),
        ("split-star", "per-pair"): ("N", 12),
    }
    needed, factor = theorems.get((method, objective), ("", None))
    return factor if needed in costs.classes else None


def guarantee(best: Incumbent, costs: Resolved, method: str) -> int | None:
    """The factor by which the cost exceeds the optimum at most, if a theorem gives one."""
    objective = best.family.objective
    if method in _STARS and not best.timed_out:
        return _factor(costs, objective, method)
    if method != "refine" and best.proven:
        return 1
    factor = _factor(costs, objective, "star") or _factor(costs, objective, "split-star")
    # The proofs bound a star by the factor times the pairs' optima, so any alignment can be held to that.
    return factor if factor and best.value <= factor * (best.lower_bound or 0) else None
