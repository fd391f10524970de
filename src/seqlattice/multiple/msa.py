"""Multiple alignment: the choice of method, and the cost of given rows."""

import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from math import inf
from typing import TypeAlias

from seqlattice.base.errors import InputError, Option
from seqlattice.base.interrupt import checking
from seqlattice.batch.pool import thread_count
from seqlattice.multiple.auto import proven_optimum
from seqlattice.multiple.budget import DEFAULT_MEMORY, Budget, BudgetExhausted, Incumbent
from seqlattice.multiple.encode import (
    MAX_ALL_PAIRS,
    CostsLike,
    Resolved,
    aligned_family,
    check_all_pairs,
    check_count,
    choice,
    family_of,
    members,
    resolve,
    rows_of,
    spelled,
    ungapped,
)
from seqlattice.multiple.family import Family
from seqlattice.multiple.heuristic.left_justified import bound_from_lengths
from seqlattice.multiple.minimize import guarantee, minimize
from seqlattice.multiple.pair_optima import quick_to_bound
from seqlattice.multiple.progressive.rows import posterior_rows
from seqlattice.multiple.result import MultipleAlignment
from seqlattice.multiple.token_family import token_rows_cost
from seqlattice.multiple.token_msa import token_msa
from seqlattice.scoring.costs import Exact, simplest
from seqlattice.scoring.numbers import Number, non_negative, whole
from seqlattice.scoring.sequence_type import SequenceType, detect
from seqlattice.scoring.sequences import Record, SequenceLike, any_record
from seqlattice.scoring.tokens import TokensLike, check_no_type, has_tokens, not_for_tokens

METHODS = ("auto", "exact", "refine", "star", "split-star", "table", "posterior")

Progress: TypeAlias = Callable[[Exact, Exact], object]

_AUTO_WORK = 3 * 10**8


def msa(
    sequences: Iterable[SequenceLike | TokensLike],
    costs: CostsLike = None,
    *,
    objective: str = "sp",
    method: str = "auto",
    add_to: "MultipleAlignment | Iterable[SequenceLike] | None" = None,
    type: SequenceType | None = None,
    time_limit: Number | None = None,
    memory_limit: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> MultipleAlignment:
    """Align any number of sequences, as accurately as possible or at the least cost.

    Parameters
    ----------
    sequences : iterable of sequences
        `Tokens` are aligned at the least cost, by default under unit costs.
    costs : Costs, scheme or list of them, optional
        One for all pairs, or one for each in the order 12, 13, ..., 23, ... The default goes by the type.
    objective : {"sp", "per-column", "per-pair", "pooled"}
        The sum of pairs, or one of its three normalizations by length.
    method : {"auto", "posterior", "exact", "refine", "star", "split-star", "table"}
        "posterior" is the most accurate for proteins and nucleotides, at any size. It goes by the
        probabilities of pairs of residues, and uses `costs` and `objective` only to report. The others
        minimize the cost. "auto" is "exact" if a fixed amount of work proves the optimum and the family has
        no fragments, and else "posterior". With `costs` or another objective it always minimizes, by "exact"
        or else "refine".
    add_to : alignment, optional
        Rows that are aligned already. They come first in the result and keep their columns, between which the
        new sequences may insert others.
    type : {"protein", "nucleotide"}, optional
        Overrides the detection of the type.
    time_limit, memory_limit : number, optional
        In seconds, and in bytes of a search (by default 2 GiB). At either, the result is the best alignment
        found. The time limit covers the whole call, and the result says whether it `timed_out`.
    threads : int, optional
        The default is every core.
    progress : callable, optional
        Is called with the cost and the lower bound as they close in; by "posterior", once at the end.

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
    >>> family = sl.msa(["MKVLAAGWWCH", "MKVLGWWCH", "MRVLAAGWYCH"], method="posterior")
    >>> sl.msa(["AAGWYC"], add_to=family).rows
    ('MKVLAAGWWCH', 'MKVL--GWWCH', 'MRVLAAGWYCH', '----AAGWYC-')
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
    given = [] if add_to is None else _rows_to_add_to(add_to, method)
    named = [*zip((name for name, _ in given), ungapped(given), strict=True)]
    named += members(sequences, first=len(given) + 1, record=any_record)
    check_count(len(named))
    if not named:
        raise InputError("there are no sequences to align")
    if has_tokens(named):
        check_no_type(type)
        if add_to is not None:
            raise not_for_tokens("adding to an alignment")
        return token_msa(named, costs, objective, method, budget, progress)
    texts = [text for _, text in named]
    minimizing = add_to is None and minimizes(method, costs, objective)
    if minimizing:
        check_all_pairs(len(named), "minimizing a cost", "use ", Option("method", "posterior"))
    known_type = type if minimizing else detect(texts, type)
    resolved = resolve(costs, texts, known_type)
    job = _Job(named, resolved, family_of(named, resolved, objective), known_type, budget)
    if minimizing:
        return job.minimized(method, progress)
    found = (
        job.chosen() if method == "auto" and add_to is None else job.by_posterior([row for _, row in given])
    )
    if progress is not None:
        quick = found.method == "exact" or quick_to_bound(list(map(len, texts)))
        progress(found.cost, found.lower_bound if quick else job.bound_from_lengths())
    return found


def minimizes(method: str, costs: CostsLike, objective: str) -> bool:
    """Whether `msa` with these arguments seeks the least cost, whatever the sequences."""
    return costs is not None or objective != "sp" if method == "auto" else method != "posterior"


def _rows_to_add_to(alignment: object, method: str) -> list[Record]:
    if method not in ("auto", "posterior"):
        raise InputError(
            f"the method {method} cannot add to an alignment; use ", Option("method", "posterior")
        )
    rows = rows_of(alignment)
    if not rows:
        raise InputError("the alignment to add to has no rows")
    return rows


@dataclass
class _Job:
    """A checked call of `msa`, with each way to its result."""

    named: list[Record]
    costs: Resolved
    family: Family
    type: str | None
    budget: Budget

    def minimized(self, method: str, progress: Progress | None) -> MultipleAlignment:
        def report(best: Incumbent) -> None:
            if progress is not None and best.lower_bound is not None:
                progress(self._unscaled(best.value), self._unscaled(best.lower_bound))

        best = minimize(self.family, self.costs, method, self.budget, report)
        return self._of_incumbent(
            best, ("exact" if best.proven else "refine") if method == "auto" else method
        )

    def chosen(self) -> MultipleAlignment:
        """The proven optimum, or else the posterior alignment. A time limit puts the safe one of them
        first."""
        assert self.type
        budget = self.budget
        rows = self._posterior_rows([]) if budget.deadline < inf else None
        with suppress(BudgetExhausted), checking(budget.check_first_alignment):
            if not budget.timed_out and (best := proven_optimum(self.family, self.costs, self.type, budget)):
                return self._of_incumbent(best, "exact")
        return self._of_posterior(rows or self._posterior_rows([]))

    def by_posterior(self, given: list[str]) -> MultipleAlignment:
        return self._of_posterior(self._posterior_rows(given))

    def bound_from_lengths(self) -> Exact:
        return self._unscaled(bound_from_lengths(self.family))

    def _posterior_rows(self, given: list[str]) -> list[str]:
        assert self.type
        return posterior_rows(self.family, self.named, given, self.type, self.budget)

    def _of_posterior(self, rows: list[str]) -> MultipleAlignment:
        """Under a time limit, printing the result must not start on all pairs, so it gets the weaker
        bound."""
        slow_bound = self.budget.deadline < inf and not quick_to_bound(self.family.lengths.tolist())
        known = {"lower_bound": self.bound_from_lengths()} if slow_bound else {}
        return self._result(rows, "posterior", None, self.budget.timed_out, **known)

    def _of_incumbent(self, best: Incumbent, method: str) -> MultipleAlignment:
        rows = [
            spelled(text, row, self.family.gap) for (_, text), row in zip(self.named, best.grid, strict=True)
        ]
        cost, bound = self._unscaled(best.value), self._unscaled(best.lower_bound or Fraction(0))
        factor = guarantee(best, self.costs, method)
        return self._result(rows, method, factor, best.timed_out, cost=cost, lower_bound=bound)

    def _unscaled(self, value: Fraction) -> Exact:
        return simplest(value / self.family.scale)

    def _result(
        self, rows: list[str], method: str, factor: int | None, timed_out: bool, **known: Exact
    ) -> MultipleAlignment:
        return MultipleAlignment(
            tuple(rows),
            tuple(name for name, _ in self.named),
            self.costs,
            self.family.objective,
            method,
            guarantee=factor,
            timed_out=timed_out,
            given_type=self.type,
            threads=self.budget.threads,
            **known,
        )


def _seconds(time_limit: Number | None) -> float:
    return (
        inf
        if time_limit in (None, inf)
        else float(min(non_negative(time_limit, "time_limit"), Fraction(10**12)))
    )


def msa_cost(
    rows: Iterable[SequenceLike | TokensLike],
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
        and columns of gaps only are ignored. Rows of tokens have None for a gap.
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
    named = rows_of(rows, any_record)
    if has_tokens(named):
        check_no_type(type)
        return simplest(token_rows_cost(named, costs, objective))
    family, grid = aligned_family(named, resolve(costs, ungapped(named), type), objective)
    return simplest(family.value(grid, pair_by_pair=len(family) <= MAX_ALL_PAIRS) / family.scale)
