"""The method "posterior" from letters to rows, and what it gives when a time limit ends it."""

from collections.abc import Sequence
from contextlib import suppress
from math import inf

import numpy as np

from seqlattice.base.errors import LimitError
from seqlattice.base.interrupt import checking, interruptible
from seqlattice.dp.odds import built_in_model
from seqlattice.multiple.budget import Budget, BudgetExhausted
from seqlattice.multiple.encode import code_points, spelled
from seqlattice.multiple.family import Family
from seqlattice.multiple.heuristic.star import quick_star
from seqlattice.multiple.progressive.align import DRAFT, Aligner, Layout
from seqlattice.scoring.sequences import Record

#: The most rows times columns. Each takes a byte.
MAX_CELLS = 4 * 10**9


def posterior_rows(
    family: Family, named: Sequence[Record], given: Sequence[str], sequence_type: str, budget: Budget
) -> list[str]:
    """The rows of `named`, whose first sequences are those of the aligned rows `given`.

    A time limit may strike anywhere, and the step under way is then lost. So under a limit, quicker and worse
    alignments are made first. The last does not build on them, so a limit that is not reached changes
    nothing.
    """
    texts = [text for _, text in named]
    codes = built_in_model(sequence_type).alphabet.encode_all(named)
    rows = [*given, *texts[len(given) :]]
    _check_size(len(rows), width := max(map(len, rows)))
    limited = budget.deadline < inf
    if limited:
        rows = [row.ljust(width, "-") for row in rows]
    with suppress(BudgetExhausted), checking(budget.check_first_alignment):
        if limited and not given and len(named) > 2:
            with suppress(LimitError):
                star = interruptible(quick_star(family))
                rows = [spelled(text, row, family.gap) for text, row in zip(texts, star, strict=True)]
        aligner = Aligner(codes, layout_of(given), sequence_type, budget.threads)
        if limited:
            rows = _spelled_rows(texts, aligner.align(DRAFT))
        rows = _spelled_rows(texts, aligner.align())
    return rows


def layout_of(rows: Sequence[str]) -> Layout:
    places = [np.flatnonzero(code_points(row) != ord("-")).astype(np.int32) for row in interruptible(rows)]
    return Layout(places, len(rows[0]) if rows else 0)


def _spelled_rows(texts: Sequence[str], layout: Layout) -> list[str]:
    _check_size(len(texts), layout.width)
    rows = []
    for text, places in interruptible(zip(texts, layout.places, strict=True)):
        encoding, unit = ("ascii", "u1") if text.isascii() else ("utf-32-le", "<u4")
        points = np.full(layout.width, ord("-"), dtype=unit)
        points[places] = code_points(text)
        rows.append(points.tobytes().decode(encoding))
    return rows


def _check_size(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise LimitError(
            f"the alignment would have at least {columns:,} columns of {rows:,} rows, past the limit of "
            f"{MAX_CELLS:,} cells; align fewer or shorter sequences"
        )
