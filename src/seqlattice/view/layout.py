"""Lays an alignment out in blocks of styled lines, which the terminal and HTML each draw in their way."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

import numpy as np

from seqlattice.base.text import printable
from seqlattice.view.columns import Columns
from seqlattice.view.report import AlignedRows, Track
from seqlattice.view.tokens import token_blocks

WIDTH = 60
_NAME_WIDTH = 30

#: Stretches of text with their style: "", same, similar, gap, tied, weak, firm, or the name of a residue's
#: colour.
Line = list[tuple[str, str]]

_BY_MARK = {"|": "same", ":": "similar"}


def styled(text: str, styles: Sequence[str]) -> Line:
    runs = groupby(zip(text, styles, strict=True), key=lambda cell: cell[1])
    return [("".join(letter for letter, _ in run), style) for style, run in runs]


def label(name: str) -> str:
    """The name, safe to show and no longer than a margin has room for."""
    name = printable(name)
    return name if len(name) <= _NAME_WIDTH else f"{name[:17]}...{name[-10:]}"


def _styles(alignment: AlignedRows) -> Callable[[int, slice], list[str]]:
    """A function that gives the style of each cell in a window of a row."""
    rows, marks = alignment.rows, alignment.marks
    if not alignment.sequence_type:
        return lambda row, window: [
            "gap" if letter == "-" else _BY_MARK.get(mark, "")
            for letter, mark in zip(rows[row][window], marks[window], strict=True)
        ]
    table = Columns(rows, alignment.sequence_type)
    names = np.array(["", *(colour.name for colour in table.palette), "gap"], dtype=object)
    cells = np.where(table.codes, table.colours(), len(names) - 1).astype(np.uint8)
    return lambda row, window: names[cells[row, window]].tolist()


def _residues(row: str) -> int:
    return len(row) - row.count("-") - row.count(" ")


def blocks(
    alignment: AlignedRows, tracks: Sequence[Track], with_styles: bool, width: int = WIDTH
) -> Iterator[list[Line]]:
    """Each block's lines: the rows with their positions, the marks of a pair, and the tracks."""
    rows, marked, positions = alignment.rows, alignment.marks, list(alignment.starts)
    names = [label(name) for name in alignment.names]
    if not isinstance(rows[0], str):
        yield from token_blocks(alignment, names, tracks, width)
        return
    width = max(width // 3 * 3, 3) if alignment.translations else width
    name_width = max(map(len, [*names, *(track.label for track in tracks)]))
    ends = [start + _residues(row) for start, row in zip(positions, rows, strict=True)]
    # On the other strand the first position is the greatest, and on a circle the one before the origin.
    firsts = [
        alignment.position(index, start + 1) for index, start in enumerate(positions) if alignment.numbering
    ]
    number_width = len(str(max([*ends, *firsts, *(first + len(marked) for first in firsts)])))
    indent = name_width + number_width + 2
    styles_of = _styles(alignment) if with_styles else None
    for first in range(0, len(marked), width):
        window = slice(first, first + width)
        parts = [row[window] for row in rows]
        lines: list[Line] = []
        for index, (name, part) in enumerate(zip(names, parts, strict=True)):
            before = positions[index]
            after = positions[index] = before + _residues(part)
            body = styled(part, styles_of(index, window)) if styles_of else [(part, "")]
            left = f"{name:{name_width}} {alignment.position(index, min(before + 1, after)):{number_width}} "
            lines.append([(left, ""), *body, (f" {alignment.position(index, after)}", "")])
            if alignment.translations and alignment.translations[index]:
                lines.append([((" " * indent + alignment.translations[index][window]).rstrip(), "")])
            if alignment.scheme and not index:
                lines.append([((" " * indent + marked[window]).rstrip(), "")])
        column = alignment.columns_before + first
        for track in tracks:
            symbols = track.symbols[column : column + len(parts[0])]
            styles = [track.styles.get(symbol, "") for symbol in symbols]
            lines.append([(track.label.ljust(indent), ""), *styled(symbols, styles)])
        yield lines
