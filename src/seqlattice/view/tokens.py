"""Lays out an alignment of tokens. Each column is as wide as its widest item."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, count, groupby
from typing import Any

import numpy as np

from seqlattice.base.text import printable, screen_width
from seqlattice.scoring.tokens import are_characters
from seqlattice.view.report import AlignedRows, Track

#: A gap is drawn with the first of these that no item could be taken for.
_GAP_SYMBOLS = "-_~^\N{MIDDLE DOT}\N{LIGHT SHADE}"
_BY_MARK = {"|": "same", "*": "same", ":": "similar"}

#: A stretch of text with its style, as in `layout.Line`.
Piece = tuple[str, str]


class Spelling:
    """How the items of some rows are shown. Characters stand side by side, and other items a blank apart."""

    def __init__(self, rows: Sequence[Sequence[Any]]) -> None:
        items = [item for row in rows for item in row if item is not None]
        self._is_text = all(isinstance(item, str) for item in items)
        self.separator = "" if are_characters(items) else " "
        lookalikes = {text[0] for text in set(map(self.item, items)) if not text.strip(text[0])}
        symbols = chain(_GAP_SYMBOLS, map(chr, count(ord("\N{BLACK SQUARE}"))))
        self.gap = next(symbol for symbol in symbols if symbol not in lookalikes)

    def item(self, item: Any) -> str:
        """Text stands bare, unless it has blanks of its own or could be taken for a number beside it."""
        is_bare = self._is_text and (not self.separator or item.split() == [item])
        text = printable(item if is_bare else repr(str(item) if isinstance(item, str) else item)) or "''"
        # An accent needs something to sit on.
        return text if screen_width(text[0]) else "\N{DOTTED CIRCLE}" + text

    def cell(self, item: Any, width: int) -> str:
        text = self.gap * width if item is None else self.item(item)
        return text + " " * (width - screen_width(text))


def gap_line(rows: Sequence[Sequence[Any]]) -> dict[str, str]:
    """A line for the heading, if a gap is not drawn with dashes."""
    symbol = Spelling(rows).gap if any(None in row for row in rows) else "-"
    return {} if symbol == "-" else {"gaps": f"shown as {symbol}"}


def plain_rows(rows: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """The rows for JSON. An item that JSON has no type for becomes text, so that only a gap is null."""

    def plain(item: Any) -> Any:
        item = item.item() if isinstance(item, np.generic) else item
        is_finite = isinstance(item, float) and math.isfinite(item)
        return item if item is None or is_finite or isinstance(item, str | int) else repr(item)

    return [list(map(plain, row)) for row in rows]


def _windows(widths: Sequence[int], between: int, room: int) -> Iterator[slice]:
    """The columns of each block: as many as fit, and at least one."""
    first = used = 0
    for column, width in enumerate(widths):
        if column > first and used + width > room:
            yield slice(first, column)
            first, used = column, 0
        used += width + between
    if widths:
        yield slice(first, len(widths))


def _joined(cells: Sequence[Piece], separator: str) -> list[Piece]:
    pieces = [piece for cell in cells for piece in ((separator, ""), cell) if piece[0]][len(separator) :]
    return [("".join(text for text, _ in run), style) for style, run in groupby(pieces, lambda each: each[1])]


def token_blocks(
    alignment: AlignedRows, names: Sequence[str], tracks: Sequence[Track], width: int
) -> Iterator[list[list[Piece]]]:
    """`layout.blocks` for rows of tokens. `width` counts characters, and positions count items."""
    rows: Sequence[Any] = alignment.rows
    spelling, positions = Spelling(rows), list(alignment.starts)
    separator = spelling.separator
    widths = [
        max((screen_width(spelling.item(item)) for item in column if item is not None), default=1)
        for column in zip(*rows, strict=True)
    ]
    name_width = max(map(len, [*names, *(track.label for track in tracks)]))
    number_width = len(str(max(positions) + len(widths)))
    indent = name_width + number_width + 2
    for window in _windows(widths, len(separator), width):
        sizes, marks = widths[window], alignment.marks[window]
        lines = []
        for index, name in enumerate(names):
            part, before = rows[index][window], positions[index]
            after = positions[index] = before + sum(item is not None for item in part)
            cells = [
                (spelling.cell(item, size), "gap" if item is None else _BY_MARK.get(mark, ""))
                for item, size, mark in zip(part, sizes, marks, strict=True)
            ]
            left = f"{name:{name_width}} {min(before + 1, after):{number_width}} "
            lines.append([(left, ""), *_joined(cells, separator), (f" {after}", "")])
        marked = separator.join(mark * size for mark, size in zip(marks, sizes, strict=True))
        lines.insert(1 if alignment.scheme else len(lines), [((" " * indent + marked).rstrip(), "")])
        for track in tracks:
            first = alignment.columns_before + window.start
            symbols = track.symbols[first : first + len(sizes)]
            cells = [(x.ljust(size), track.styles.get(x, "")) for x, size in zip(symbols, sizes, strict=True)]
            lines.append([(track.label.ljust(indent), ""), *_joined(cells, separator)])
        yield lines
