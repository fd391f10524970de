"""Multiple alignment: the choice of method, and the cost of given rows."""

import time
from collections.abc import Callable, Iterable
from fractions import Fraction
from math import inf

from seqlattice.base.errors import InputError
from seqlattice.batch.pool import thread_count
from seqlattice.multiple.budget import DEFAULT_MEMORY, Budget, Incumbent
from seqlattice.multiple.encode import (
    CostsLike,
    aligned_family,
    choice,
    family_of,
    members,
    resolve,
    rows_of,
    spelled,
    ungapped,
)
from seqlattice.multiple.minimize import guarantee, minimize
from seqlattice.multiple.result import MultipleAlignment
from seqlattice.scoring.costs import Exact, simplest
from seqlattice.scoring.numbers import Number, non_negative, whole
from seqlattice.scoring.sequence_type import SequenceType
from seqlattice.scoring.sequences import SequenceLike

METHODS = ("auto", "exact", "refine", "star", "split-star", "table")

_AUTO_WORK = 3 * 10**8


def msa(
    sequences: Iterable[SequenceLike],
    costs: CostsLike = None,
    *,
    objective: str = "sp",
    method: str = "auto",
    type: SequenceType | None = None,
    time_limit: Number | None = None,
    memory_limit: int | None = None,
    threads: int | None = None,
    progress: Callable[[Exact, Exact], object] | None = None,
) -> MultipleAlignment:
    """Align any number of sequences, and prove how far from optimal the result can be.

    Parameters
    ----------
    sequences : iterable of sequences
    costs : Costs, scheme or list of them, optional
        One for all pairs, or one for each in the order 12, 13, ..., 23, ... The default goes by the type.
    objective : {"sp", "per-column", "per-pair", "pooled"}
        The sum of pairs, or one of its three normalizations by length.
    method : {"auto", "exact", "refine", "star", "split-star", "table"}
        "auto" is exact if a fixed amount of work suffices, and else refines.
    type : {"protein", "nucleotide"}, optional
        Overrides the detection of the type.
    time_limit, memory_limit : number, optional
        In seconds, and in bytes (by default 2 GiB). At either, the result is the best alignment found.
        The time limit covers the whole call, and the result says whether it `timed_out`.
    threads : int, optional
        The default is every core.
    progress : callable, optional
        Is called with the cost and the lower bound as they close in.

    Returns
    -------
    MultipleAlignment

    Raises
    ------
    InputError
        If there is no sequence, one has a letter that the costs lack, or an argument cannot be used.
    LimitError
        If there are too many sequences, or the method cannot start within the memory limit.

    Examples
    --------
    >>> found = sl.msa(["abc", "acb", "cba"], sl.Costs.uniform(7, 9), objective="per-pair")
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
    resolved = resolve(costs, [text for _, text in named], type)
    family = family_of(named, resolved, objective)

    def report(best: Incumbent) -> None:
        if progress is not None and best.lower_bound is not None:
            progress(simplest(best.value / family.scale), simplest(best.lower_bound / family.scale))

    best = minimize(family, resolved, method, budget, report)
    if method == "auto":
        method = "exact" if best.proven else "refine"
    return MultipleAlignment(
        tuple(spelled(text, row, family.gap) for (_, text), row in zip(named, best.grid, strict=True)),
        tuple(name for name, _ in named),
        resolved,
        objective,
        method,
        cost=simplest(best.value / family.scale),
        lower_bound=simplest((best.lower_bound or Fraction(0)) / family.scale),
        guarantee=guarantee(best, resolved, method),
        timed_out=best.timed_out,
        given_type=type,
    )


def _seconds(time_limit: Number | None) -> float:
    return (
        inf
        if time_limit in (None, inf)
        else float(min(non_negative(time_limit, "time_limit"), Fraction(10**12)))
    )


def msa_cost(
    rows: Iterable[SequenceLike],
    costs: CostsLike = None,
    *,
    objective: str = "sp",
    type: SequenceType | None = None,
) -> Exact:
    """The exact cost of an alignment, summed pair by pair and column by column as it is defined.

    Parameters
    ----------
    rows : iterable of sequences
        Equally long strings or records, or an alignment of ours or of Biopython's. A dash or a dot is a gap,
        and columns of gaps only are ignored.
    costs, objective, type
        As for `msa`.

    Returns
    -------
    int or Fraction

    Raises
    ------
    InputError
        If the rows differ in length, or hold a letter that the costs lack.

    Examples
    --------
    >>> sl.msa_cost(["AC-", "-CA"], sl.Costs.uniform(), objective="per-pair")
    Fraction(2, 3)
    """
    named = rows_of(rows)
    family, grid = aligned_family(named, resolve(costs, ungapped(named), type), objective)
    return simplest(family.value(grid, pair_by_pair=True) / family.scale)
