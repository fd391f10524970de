"""Multiple alignment: the choice of method, and the cost of given rows."""

import time
from collections.abc import Callable, Iterable
from contextlib import nullcontext, suppress
from fractions import Fraction
from math import inf

import numpy as np

from seqlattice.base.errors import InputError, LimitError
from seqlattice.batch.pool import thread_count
from seqlattice.multiple.budget import DEFAULT_MEMORY, Budget, BudgetExhausted, Incumbent
from seqlattice.multiple.encode import (
    CostsLike,
    Resolved,
    aligned_family,
    choice,
    family_of,
    members,
    resolve,
    rows_of,
    spelled,
)
from seqlattice.multiple.exact.table import check_table, table_alignments
from seqlattice.multiple.family import Family
from seqlattice.multiple.heuristic.refine import progressive, refine
from seqlattice.multiple.heuristic.star import split_star, star
from seqlattice.multiple.heuristic.tree import average_linkage
from seqlattice.multiple.pair_optima import PairOptima
from seqlattice.multiple.result import MultipleAlignment
from seqlattice.scoring.costs import Costs, Exact, simplest
from seqlattice.scoring.numbers import Number, non_negative, whole
from seqlattice.scoring.sequences import SequenceLike

METHODS = ("auto", "exact", "refine", "star", "split-star", "table")

_AUTO_WORK = 3 * 10**8


def msa(
    sequences: Iterable[SequenceLike],
    costs: CostsLike = None,
    *,
    objective: str = "sp",
    method: str = "auto",
    time_limit: Number | None = None,
    memory_limit: int | None = None,
    threads: int | None = None,
    progress: Callable[[Exact, Exact], object] | None = None,
) -> MultipleAlignment:
    """Align any number of sequences, and prove how far from optimal the result can be.

    `costs` is a `Costs`, a scheme, a list with one for each pair (12, 13, ..., 23, ...), or None for the
    protein or nucleotide default. `objective` is "sp" (sum of pairs), "per-column", "per-pair" or "pooled".
    `method` is "exact", "refine", "auto" (exact if a fixed amount of work suffices, else refined), "star",
    "split-star" or "table". At `time_limit` (seconds) or `memory_limit` (bytes, by default 2 GiB) the result
    is the best alignment found. `progress` is called with the cost and the lower bound as they close in.

    >>> found = msa(["abc", "acb", "cba"], Costs.uniform(7, 9), objective="per-pair")
    >>> found.rows, found.cost, found.optimal
    (('a-bc', 'acb-', '-cba'), Fraction(61, 4), True)
    """
    choice(method, "method", METHODS)
    budget = Budget(
        time.monotonic() + _seconds(time_limit),
        DEFAULT_MEMORY if memory_limit is None else min(whole(memory_limit, "memory_limit", 0), 2**60),
        thread_count(threads),
        _AUTO_WORK if method == "auto" else inf,
    )
    named = members(sequences)
    if not named:
        raise InputError("there are no sequences to align")
    resolved = resolve(costs, [text for _, text in named])
    family = family_of(named, resolved, objective)

    def report(best: Incumbent) -> None:
        if progress is not None and best.lower_bound is not None:
            progress(simplest(best.value / family.scale), simplest(best.lower_bound / family.scale))

    best = _solve(family, resolved, method, budget, report)
    if method == "auto":
        method = "exact" if best.proven else "refine"
    return MultipleAlignment(
        tuple(spelled(text, row, family.gap) for (_, text), row in zip(named, best.grid, strict=True)),
        tuple(name for name, _ in named),
        simplest(best.value / family.scale),
        simplest((best.lower_bound or Fraction(0)) / family.scale),
        _guarantee(best, resolved, method),
        objective,
        method,
        resolved,
    )


def _seconds(time_limit: Number | None) -> float:
    return (
        inf
        if time_limit in (None, inf)
        else float(min(non_negative(time_limit, "time_limit"), Fraction(10**12)))
    )


def _solve(
    family: Family, costs: Resolved, method: str, budget: Budget, watch: Callable[[Incumbent], None]
) -> Incumbent:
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
        from seqlattice.multiple.exact.search import search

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


def _guarantee(best: Incumbent, costs: Resolved, method: str) -> int | None:
    objective = best.family.objective
    if method in ("star", "split-star"):
        return _factor(costs, objective, method)
    if method != "refine" and best.proven:
        return 1
    factor = _factor(costs, objective, "star") or _factor(costs, objective, "split-star")
    # The proofs bound a star by the factor times the pairs' optima, so what it passes on can be checked.
    return factor if factor and best.value <= factor * (best.lower_bound or 0) else None


def msa_cost(rows: Iterable[SequenceLike], costs: CostsLike = None, *, objective: str = "sp") -> Exact:
    """The exact cost of an alignment, summed pair by pair and column by column as it is defined.

    `costs` and `objective` are those of `msa`. Columns of gaps only are ignored.

    >>> msa_cost(["AC-", "-CA"], Costs.uniform(), objective="per-pair")
    Fraction(2, 3)
    """
    family, grid = aligned_family(rows_of(rows), costs, objective)
    return simplest(family.value(grid, pair_by_pair=True) / family.scale)
