"""The multiple alignment of tokens, by the methods that minimize a cost over letters."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from seqlattice.base.interrupt import checking
from seqlattice.engine import DELETE, INSERT
from seqlattice.multiple.budget import Budget, BudgetExhausted, Incumbent
from seqlattice.multiple.encode import MAX_ALL_PAIRS, CostsLike, Resolved, check_count
from seqlattice.multiple.family import Family, Grid
from seqlattice.multiple.least_cost import CostAligner, least_ratio
from seqlattice.multiple.minimize import guarantee, minimize
from seqlattice.multiple.pair_optima import PairOptima
from seqlattice.multiple.result import MultipleAlignment
from seqlattice.multiple.token_family import Lettering, token_costs, wide_family
from seqlattice.scoring.costs import Exact, simplest
from seqlattice.scoring.tokens import (
    TOKEN_TYPE,
    Tokens,
    all_as_tokens,
    check_alignable,
    not_for_tokens,
    token_row,
)

#: How often a proven optimum with false matches is sought again. Versions of one text need two or three
#: rounds. Among unrelated texts each round finds new false matches, so more would not help.
_MOST_ROUNDS = 12


def token_msa(
    named: Sequence[tuple[str, Any]],
    costs: CostsLike,
    objective: str,
    method: str,
    budget: Budget,
    progress: Callable[[Exact, Exact], object] | None,
) -> MultipleAlignment:
    """`msa` for records of which some are tokens."""
    if method == "posterior":
        raise not_for_tokens("the method posterior")
    check_count(len(named), MAX_ALL_PAIRS)
    names, sequences = tuple(name for name, _ in named), all_as_tokens(named)
    check_alignable(zip(names, sequences, strict=True))
    resolved = token_costs(costs, len(named))

    def figures(best: Incumbent) -> tuple[Exact, Exact]:
        scale = best.family.scale
        return simplest(best.value / scale), simplest((best.lower_bound or Fraction(0)) / scale)

    def report(best: Incumbent) -> None:
        if progress is not None and best.lower_bound is not None:
            progress(*figures(best))

    best, factor = _minimize(sequences, resolved, objective, method, budget, report)
    rows: Any = tuple(map(token_row, sequences, best.grid != best.family.gap))
    cost, bound = figures(best)
    return MultipleAlignment(
        rows,
        names,
        resolved,
        objective,
        ("exact" if best.proven else "refine") if method == "auto" else method,
        cost=cost,
        lower_bound=bound,
        guarantee=factor,
        timed_out=best.timed_out,
        given_type=TOKEN_TYPE,
    )


def _minimize(
    sequences: Sequence[Tokens],
    costs: Resolved,
    objective: str,
    method: str,
    budget: Budget,
    on_change: Callable[[Incumbent], None],
) -> tuple[Incumbent, int | None]:
    """`minimize` and its `guarantee`, for tokens. The value and the bound are those of the items."""
    lettering = Lettering(sequences, costs, objective)
    if lettering.is_exact:
        best = minimize(lettering.family, costs, method, budget, on_change)
        return best, guarantee(best, costs, method)

    wide, _ = wide_family(sequences, costs, objective)
    if len(wide) == 2 and method in ("auto", "exact", "refine"):
        with suppress(BudgetExhausted), checking(budget.check_first_alignment):
            grid = _optimal_pair(wide, lettering.family)
            best = Incumbent(lettering.family, grid, lettering.value(grid))
            best.on_change = on_change
            best.raise_bound(best.value)
            return best, guarantee(best, costs, method)

    best, factor = _in_rounds(lettering, costs, method, budget, on_change)
    if not best.proven:
        with suppress(BudgetExhausted), checking(budget.check):
            best.raise_bound(PairOptima(wide, budget.threads).lower_bound(best.value))
    best.timed_out = budget.timed_out and not best.proven
    if method in ("star", "split-star"):  # with false matches it is no true star, and is judged by its bound
        return best, factor or guarantee(best, costs, "refine")
    return best, guarantee(best, costs, method)


def _optimal_pair(wide: Family, lettered: Family) -> Grid:
    """For two sequences, all the normalized objectives are the least cost per column."""
    (costs,), (a, b) = wide.costs, wide.codes
    moves = (CostAligner(costs).path(a, b) if wide.objective == "sp" else least_ratio(costs, a, b)[1]).moves()
    return lettered.grid(np.array([moves != INSERT, moves != DELETE]))


def _in_rounds(
    lettering: Lettering, costs: Resolved, method: str, budget: Budget, on_change: Callable[[Incumbent], None]
) -> tuple[Incumbent, int | None]:
    """The best of the rounds, and the method's guarantee if its last alignment has no false match."""
    best: Incumbent | None = None
    bounds = []
    for _ in range(_MOST_ROUNDS):
        found = minimize(lettering.family, costs, method, budget, lambda _: None)
        assert found.lower_bound is not None
        value = lettering.value(found.grid)
        bounds.append(found.lower_bound)
        if best is None or value < best.value:
            best = Incumbent(found.family, found.grid, value)
            best.on_change = on_change
        best.raise_bound(max(bounds))
        if value == found.value:
            return best, guarantee(found, costs, method)
        if best.proven or budget.timed_out or not found.proven:
            break
        lettering.separate(found.grid)
    assert best
    return best, None
