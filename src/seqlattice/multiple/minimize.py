"""The methods of multiple alignment that minimize a cost, and what is proven about their results."""

from collections.abc import Callable
from contextlib import nullcontext, suppress

import numpy as np

from seqlattice.base.errors import LimitError
from seqlattice.multiple.budget import Budget, BudgetExhausted, Incumbent
from seqlattice.multiple.encode import (
    Resolved,
)
from seqlattice.multiple.exact.search import search
from seqlattice.multiple.exact.table import check_table, table_alignments
from seqlattice.multiple.family import Family
from seqlattice.multiple.heuristic.refine import progressive, refine
from seqlattice.multiple.heuristic.star import split_star, star
from seqlattice.multiple.heuristic.tree import average_linkage
from seqlattice.multiple.pair_optima import PairOptima
from seqlattice.scoring.costs import Costs


def minimize(
    family: Family, costs: Resolved, method: str, budget: Budget, watch: Callable[[Incumbent], None]
) -> Incumbent:
    """The best alignment that the method finds within the budget. `watch` sees each improvement."""
    if len(family) == 1 or not family.lengths.any():
        best = Incumbent(family, family.grid(np.ones((len(family), family.lengths[0]), dtype=bool)))
        best.prove(best.value)
        return best
    if method == "table":
        check_table(family, budget.memory)
    pairs = PairOptima(family, budget.threads)
    if method == "table":
        with suppress(BudgetExhausted):
            best = min(
                (Incumbent(family, grid) for grid in table_alignments(family, budget)), key=lambda b: b.value
            )
            best.prove(best.value)
            return best
    best = Incumbent(family, split_star(pairs) if method == "split-star" else star(pairs))
    best.watch = watch
    best.prove(pairs.lower_bound(best.value))
    if method in ("star", "split-star") or best.proven:
        return best
    if _factor(costs, family.objective, "split-star") and not _factor(costs, family.objective, "star"):
        with suppress(LimitError):
            if pairs.few:
                best.offer(split_star(pairs))
    with suppress(BudgetExhausted):
        joins = average_linkage(pairs.distances())
        best.offer(progressive(best, joins, budget))
        refine(best, joins, budget)
    if method != "refine":
        with suppress(LimitError) if method == "auto" else nullcontext():
            search(pairs, best, budget)
    return best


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
    if method in ("star", "split-star"):
        return _factor(costs, objective, method)
    if method != "refine" and best.proven:
        return 1
    factor = _factor(costs, objective, "star") or _factor(costs, objective, "split-star")
    # The proofs bound a star by the factor times the pairs' optima, so what it passes on can be checked.
    return factor if factor and best.value <= factor * (best.lower_bound or 0) else None
