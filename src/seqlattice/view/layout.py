"""Lays an alignment out in blocks of styled lines, which the terminal and HTML each draw in their way."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from seqlattice.base.text import printable
from seqlattice.scoring.sequences import fold
from seqlattice.view.report import AlignedRows, Track

WIDTH = 60
_NAME_WIDTH = 30

#: Stretches of text with their style: "", same, similar, gap, tied, weak or firm.
Line = list[tuple[str, str]]

_BY_MARK = {"|": "same", "*": "same", ":": "similar"}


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


def blocks(
    alignment: AlignedRows, tracks: Sequence[Track], styled: bool, width: int = WIDTH
) -> Iterator[list[Line]]:
    """Each block's lines: the rows with their positions, the marks, and the tracks."""
    rows, marked, positions = alignment.rows, alignment.marks, list(alignment.starts)
    names = [label(name) for name in alignment.names]
    name_width = max(map(len, [*names, *(track.label for track in tracks)]))
    ends = [start + len(row) - row.count("-") for start, row in zip(positions, rows, strict=True)]
    # On the other strand the first position is the greatest, and on a circle the one before the origin.
    firsts = [
        alignment.position(index, start + 1) for index, start in enumerate(positions) if alignment.numbering
    ]
    number_width = len(str(max([*ends, *firsts, *(first + len(marked) for first in firsts)])))
    indent = name_width + number_width + 2
    for first in range(0, len(marked), width):
        window = slice(first, first + width)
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
            left = f"{name:{name_width}} {alignment.position(index, min(before + 1, after)):{number_width}} "
            lines.append([(left, ""), *body, (f" {alignment.position(index, after)}", "")])
        between = 1 if alignment.scheme else len(lines)
        lines.insert(between, [((" " * indent + marked[window]).rstrip(), "")])
        column = alignment.columns_before + first
        for track in tracks:
            symbols = track.symbols[column : column + len(parts[0])]
            styles = [track.styles[symbol] for symbol in symbols]
            lines.append([(track.label.ljust(indent), ""), *_styled(symbols, styles)])
        yield lines
