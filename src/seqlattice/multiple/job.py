"""A checked call of `msa` or `merge`: the strands of its members, and each way to its result."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from math import inf
from typing import TypeAlias

from seqlattice.base.errors import InputError, Option
from seqlattice.base.interrupt import checking, interruptible
from seqlattice.base.notes import warn
from seqlattice.base.text import some_of
from seqlattice.multiple.auto import proven_optimum
from seqlattice.multiple.budget import Budget, BudgetExhausted, Incumbent
from seqlattice.multiple.encode import Resolved, family_of, in_columns, spelled
from seqlattice.multiple.family import Family
from seqlattice.multiple.heuristic.left_justified import bound_from_lengths
from seqlattice.multiple.minimize import guarantee, minimize
from seqlattice.multiple.pair_optima import quick_to_bound
from seqlattice.multiple.posterior.rows import PosteriorRows
from seqlattice.multiple.result import MultipleAlignment
from seqlattice.scoring.costs import Exact, simplest
from seqlattice.scoring.nucleotides import has_complement, reverse_complement
from seqlattice.scoring.sequence_type import guess_type
from seqlattice.scoring.sequences import Record, qualities_of, with_qualities

Progress: TypeAlias = Callable[[Exact, Exact], object]

#: How the note about members on the other strand starts.
OTHER_STRAND = "not all sequences lie on the same strand"


class Job:
    """The first sequences of `named` are those of the rows of the `given` alignments.

    `sequence_type` is None if a cost is minimized and the caller gave no type.
    """

    def __init__(
        self,
        named: list[Record],
        given: list[list[str]],
        costs: Resolved,
        objective: str,
        sequence_type: str | None,
        budget: Budget,
    ) -> None:
        self.named, self.given, self.costs = named, given, costs
        self.type, self.budget = sequence_type, budget
        self.family: Family = family_of(named, costs, objective)
        self.strands = ["+"] * len(named)
        self._likely_type = sequence_type or guess_type(text for _, text in named).type
        self._posterior = PosteriorRows(named, given, self._likely_type, budget)

    @cached_property
    def _opposite(self) -> list[int]:
        """The members that lie on the other strand than the first of their relatives."""
        if self._likely_type == "nucleotide" and all(has_complement(text) for _, text in self.named):
            with suppress(BudgetExhausted), checking(self.budget.check_first_alignment):
                return [row for row, opposite in enumerate(self._posterior.aligner.opposite()) if opposite]
        return []

    def make_strands_agree(self) -> None:
        """Replace each member on the other strand by its reverse complement."""
        if self._likely_type != "nucleotide" and any(text for _, text in self.named):
            raise InputError("only nucleotides have another strand, and these are proteins")
        for name, text in self.named:
            if not has_complement(text):
                reverse_complement(text, name)  # raises, with the letter and its position
        opposite = set(self._opposite)
        if not opposite:
            return
        named = list(self.named)
        for row in interruptible(opposite):
            name, text = named[row]
            qualities = qualities_of(name)
            named[row] = with_qualities(name, qualities and qualities[::-1]), reverse_complement(text, name)
            self.strands[row] = "-"
        given, first = [], 0
        for rows in self.given:
            own = range(first, first + len(rows))
            if opposite.intersection(own):
                rows = [_respelled(row[::-1], named[at][1]) for at, row in zip(own, rows, strict=True)]
                self.strands[first : own.stop] = "-" * len(rows)
            given.append(rows)
            first = own.stop
        self.named, self.given, self._opposite = named, given, []
        self.family = family_of(named, self.costs, self.family.objective)
        self._posterior = PosteriorRows(named, given, self._likely_type, self.budget)

    def note_other_strand(self) -> None:
        """Name the members that lie against most of the family, if there are any."""
        opposite = set(self._opposite)
        if 2 * len(opposite) > len(self.named):
            opposite = set(range(len(self.named))) - opposite
        if opposite:
            names = some_of([self.named[row][0] for row in sorted(opposite)])
            warn(
                f"{OTHER_STRAND}: the reverse complement of {names} fits the others better; "
                "to align that, give ",
                Option("strand", "both"),
            )

    def minimized(self, method: str, progress: Progress | None) -> MultipleAlignment:
        def report(best: Incumbent) -> None:
            if progress is not None and best.lower_bound is not None:
                progress(self._unscaled(best.value), self._unscaled(best.lower_bound))

        best = minimize(self.family, self.costs, method, self.budget, report)
        return self._of_incumbent(
            best, ("exact" if best.proven else "refine") if method == "auto" else method
        )

    def chosen(self) -> MultipleAlignment:
        """The proven optimum, or else the posterior alignment.

        That is made first: it shows whether a proof is within reach and would suit the family, and it is the
        result if a time limit ends the proof.
        """
        rows, budget = self._posterior.rows(self.family), self.budget
        with suppress(BudgetExhausted), checking(budget.check_first_alignment):
            if not self._opposite and not budget.timed_out:
                best = proven_optimum(self.family, self.costs, self._likely_type, budget, rows)
                if best:
                    return self._of_incumbent(best, "exact")
        return self._of_posterior(rows)

    def by_posterior(self, keep_length: bool = False) -> MultipleAlignment:
        rows = self._posterior.rows(self.family)
        if not keep_length:
            return self._of_posterior(rows)
        whole = zip((name for name, _ in self.named), rows, strict=True)
        kept = [in_columns(each, self._posterior.given_columns) for each in interruptible(whole)]
        lost = [
            len(text) - len(row) + row.count("-")
            for (_, text), (_, row) in zip(self.named, kept, strict=True)
        ]
        if any(lost):
            names = some_of([name for (name, _), count in zip(kept, lost, strict=True) if count])
            residues = "1 inserted residue" if sum(lost) == 1 else f"{sum(lost):,} inserted residues"
            warn(f"to keep the alignment's length, {residues} of {names} had to be left out")
        self.named = [(name, row.replace("-", "")) for name, row in kept]
        self.family = family_of(self.named, self.costs, self.family.objective)
        return self._of_posterior([row for _, row in kept])

    def bound_from_lengths(self) -> Exact:
        return self._unscaled(bound_from_lengths(self.family))

    def _of_posterior(self, rows: list[str]) -> MultipleAlignment:
        """Under a time limit the result gets the weaker bound, so that printing it aligns no pairs."""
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
            strands=tuple(self.strands),
            **known,
        )


def _respelled(row: str, text: str) -> str:
    """The row's gaps with the letters of the text."""
    letters = iter(text)
    return "".join([each if each == "-" else next(letters) for each in row])
