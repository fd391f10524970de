"""The method "posterior" from letters to rows, and what it gives when a time limit ends it."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from math import inf

import numpy as np

from seqlattice.base.errors import LimitError
from seqlattice.base.interrupt import checking, interruptible
from seqlattice.dp.odds import built_in_model
from seqlattice.multiple.budget import Budget, BudgetExhausted
from seqlattice.multiple.encode import code_points, spelled
from seqlattice.multiple.family import Family
from seqlattice.multiple.heuristic.star import quick_star
from seqlattice.multiple.posterior.align import FamilyAligner, Layout
from seqlattice.multiple.posterior.upward import DRAFT
from seqlattice.scoring.embedded import embedded_if_any
from seqlattice.scoring.integer_costs import Integers
from seqlattice.scoring.sequences import Record

#: The most rows times columns. Each takes a byte.
MAX_CELLS = 4 * 10**9


class PosteriorRows:
    """Aligns `named`, whose first sequences are those of the rows of the `given` alignments."""

    def __init__(
        self, named: Sequence[Record], given: Sequence[Sequence[str]], sequence_type: str, budget: Budget
    ) -> None:
        self.named, self.given, self.type, self.budget = named, given, sequence_type, budget
        #: After `rows`, the columns that those of the first given alignment have become.
        self.given_columns: Integers = np.arange(len(given[0][0]) if given else 0)

    @cached_property
    def aligner(self) -> FamilyAligner:
        codes = built_in_model(self.type).alphabet.encode_all(interruptible(self.named))
        embedded = embedded_if_any([name for name, _ in self.named])
        return FamilyAligner(
            codes, list(map(layout_of, self.given)), self.type, self.budget.threads, embedded
        )

    def rows(self, family: Family) -> list[str]:
        """The aligned rows.

        A time limit may strike anywhere, and the step under way is then lost. So under a limit, quicker and
        worse alignments are made first. The last does not build on them, so a limit that is not reached
        changes nothing.
        """
        texts, budget = [text for _, text in self.named], self.budget
        rows = [row for alignment in self.given for row in alignment]
        rows += texts[len(rows) :]
        _check_size(len(rows), width := max(map(len, rows)))
        limited = budget.deadline < inf
        if limited:
            rows = [row.ljust(width, "-") for row in rows]
        with suppress(BudgetExhausted), checking(budget.check_first_alignment):
            if limited and not self.given and len(texts) > 2:
                with suppress(LimitError):
                    star = interruptible(quick_star(family))
                    rows = [spelled(text, row, family.gap) for text, row in zip(texts, star, strict=True)]
            for effort in (DRAFT, None) if limited else (None,):
                layout, moves = self.aligner.align(effort)
                rows = _spelled_rows(texts, layout)
                self.given_columns = moves[0] if moves else self.given_columns
        return rows


def layout_of(rows: Sequence[str]) -> Layout:
    places = [np.flatnonzero(code_points(row) != ord("-")).astype(np.int32) for row in interruptible(rows)]
    return Layout(places, len(rows[0]))


def _spelled_rows(texts: Sequence[str], layout: Layout) -> list[str]:
    """The layout's places are given up row by row, since they take four times the memory of the letters."""
    _check_size(len(texts), layout.width)
    rows = []
    layout.places.reverse()
    for text in interruptible(texts):
        encoding, unit = ("ascii", "u1") if text.isascii() else ("utf-32-le", "<u4")
        points = np.full(layout.width, ord("-"), dtype=unit)
        points[layout.places.pop()] = np.frombuffer(text.encode(encoding), unit)
        rows.append(points.tobytes().decode(encoding))
    return rows


def _check_size(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise LimitError(
            f"the alignment would have at least {columns:,} columns of {rows:,} rows, past the limit of "
            f"{MAX_CELLS:,} cells; align fewer or shorter sequences"
        )
