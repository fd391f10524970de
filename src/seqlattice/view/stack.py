"""Many sequences, each aligned with one reference, as the rows of one alignment."""

from collections.abc import Sequence

from seqlattice.base.errors import LimitError
from seqlattice.view.report import AlignedRows, Report
from seqlattice.view.values import Row

#: The most characters of all rows together.
MAX_CHARACTERS = 10**9


def stacked_rows(reference: str, pairs: Sequence[tuple[int, str, str]]) -> list[str]:
    """The reference's row, and a row for each `(start, row of the reference, row of the other)`.

    Insertions at one place share their columns, starting at the left. They are not aligned with each other.
    """
    widths = [0] * (len(reference) + 1)
    slots: list[tuple[int, list[str]]] = []
    for start, upper, lower in pairs:
        own = [""]  # by turns: an insertion, which may be empty, and what stands under a residue
        for x, y in zip(upper, lower, strict=True):
            if x == "-":
                own[-1] += y
            else:
                own += y, ""
        for place, inserted in enumerate(own[::2], start):
            widths[place] = max(widths[place], len(inserted))
        slots.append((start, own))
    if (size := (len(pairs) + 1) * (len(reference) + sum(widths))) > MAX_CHARACTERS:
        raise LimitError(f"the stacked rows would take {size:,} characters; keep fewer of them")
    blank = ["-"] * (2 * len(reference) + 1)
    blank[::2] = ["-" * width for width in widths]
    rows = [blank.copy()]
    rows[0][1::2] = reference
    texts = ["".join(rows[0])]
    for start, own in slots:
        own[::2] = [each.ljust(width, "-") for each, width in zip(own[::2], widths[start:], strict=False)]
        texts.append("".join([*blank[: 2 * start], *own, *blank[2 * start + len(own) :]]))
    return texts


class Stack(Report):
    """A query with its hits under it, for the formats that hold rows."""

    def __init__(self, rows: AlignedRows) -> None:
        super().__init__()
        self._rows = rows

    def heading(self) -> Row:
        return {"query": self._rows.names[0], "hits": len(self._rows.rows) - 1}

    def summary(self) -> list[Row]:
        return [self.heading()]

    def fields(self) -> Row:
        return {"names": self._rows.names, "rows": self._rows.rows}

    def alignments(self) -> Sequence[AlignedRows]:
        return [self._rows]
