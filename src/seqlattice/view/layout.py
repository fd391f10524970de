"""Lays an alignment out in blocks of styled lines, which the terminal and HTML each draw in their way."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from seqlattice.base.text import printable
from seqlattice.pairwise.alignment import Alignment
from seqlattice.scoring.sequences import fold
from seqlattice.view.report import Aligned

WIDTH = 60
_NAME_WIDTH = 30

#: Stretches of text with their style: "", same, similar, gap, tied, weak or firm.
Line = list[tuple[str, str]]

_BY_MARK = {"|": "same", "*": "same", ":": "similar"}


def marks(alignment: Aligned) -> str:
    """For a pair: `|` identical, `:` scoring above 0, `.` any other pair. For more rows: `*` all equal."""
    if not isinstance(alignment, Alignment):
        columns = zip(*map(fold, alignment.rows), strict=True)
        return "".join("*" if column[0] != "-" and len(set(column)) == 1 else " " for column in columns)
    letters = [fold(row) for row in alignment.rows]
    if alignment.scheme.sequence_type == "nucleotide":
        letters = [row.replace("U", "T") for row in letters]
    return "".join(
        " " if "-" in (x, y) else "|" if x == y else ":" if score > 0 else "."
        for x, y, score in zip(*letters, alignment.column_scores(), strict=True)
    )


def starts(alignment: Aligned) -> list[int]:
    """How many residues of each sequence come before its row."""
    if isinstance(alignment, Alignment):
        return [int(start) for start in alignment.coordinates[:, 0]]
    return [0] * len(alignment.rows)


def confidence(margins: Sequence[float], unit: float) -> str:
    """A digit for each margin, rounded up so that 0 is only a tie, and `*` above 9."""
    return "".join("*" if margin > 9 * unit else str(math.ceil(margin / unit)) for margin in margins)


def legend(unit: float) -> str:
    each = "" if unit == 1 else " per scheme"
    return f"margin: score lost{each} by aligning the column otherwise; 0 is a tie, * is above 9"


def _styled(text: str, styles: Sequence[str]) -> Line:
    runs = groupby(zip(text, styles, strict=True), key=lambda cell: cell[1])
    return [("".join(letter for letter, _ in run), style) for style, run in runs]


def label(name: str) -> str:
    """The name, safe to show and no longer than a margin has room for."""
    name = printable(name)
    return name if len(name) <= _NAME_WIDTH else f"{name[:17]}...{name[-10:]}"


def _commonest(rows: Sequence[str]) -> list[str]:
    """For each column, the letter that more than half of the rows have, or nothing."""
    counted = (Counter(column).most_common(1)[0] for column in zip(*map(fold, rows), strict=True))
    return [letter if 2 * count > len(rows) else "" for letter, count in counted]


def blocks(alignment: Aligned, digits: str | None, styled: bool) -> Iterator[list[Line]]:
    """Each block's lines: the rows with their positions, the marks, and the `digits` of the margins."""
    rows, marked, positions = alignment.rows, marks(alignment), starts(alignment)
    names = [label(name) for name in alignment.names]
    name_width = max(map(len, [*names, "margin" if digits else ""]))
    longest = max(start + len(row) - row.count("-") for start, row in zip(positions, rows, strict=True))
    number_width = len(str(longest))
    indent = name_width + number_width + 2
    for first in range(0, len(marked), WIDTH):
        window = slice(first, first + WIDTH)
        parts = [row[window] for row in rows]
        by_column = [_BY_MARK.get(mark, "") for mark in marked[window]]
        common = _commonest(parts) if styled else []
        lines: list[Line] = []
        for index, (name, part) in enumerate(zip(names, parts, strict=True)):
            before = positions[index]
            after = positions[index] = before + len(part) - part.count("-")
            body = [(part, "")]
            if styled:
                cells = zip(fold(part), by_column, common, strict=True)
                styles = ["gap" if x == "-" else style or "similar" * (x == top) for x, style, top in cells]
                body = _styled(part, styles)
            left = f"{name:{name_width}} {min(before + 1, after):{number_width}} "
            lines.append([(left, ""), *body, (f" {after}", "")])
        between = 1 if isinstance(alignment, Alignment) else len(lines)
        lines.insert(between, [((" " * indent + marked[window]).rstrip(), "")])
        if digits:
            trust = ["tied" if x == "0" else "firm" if x == "*" else "weak" for x in digits[window]]
            lines.append([("margin".ljust(indent), ""), *_styled(digits[window], trust)])
        yield lines
