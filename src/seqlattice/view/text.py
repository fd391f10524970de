"""Results as text for a terminal."""

from typing import Any

from seqlattice.base.text import printable
from seqlattice.view import layout
from seqlattice.view.report import report
from seqlattice.view.values import columns, listing

_ANSI = {"same": "1;32", "similar": "36", "gap": "2", "tied": "31", "weak": "33", "firm": "32"}


def _line(line: layout.Line, colour: bool) -> str:
    pieces = (f"\x1b[{_ANSI[style]}m{text}\x1b[0m" if colour and style else text for text, style in line)
    return "".join(pieces) + "\n"


def render(result: Any, colour: bool = False) -> str:
    """The heading, the table of a panel, and the alignment in blocks of 60 columns."""
    told = report(result)
    paragraphs = [listing({**told.heading(), **told.flat_extras()}), "".join(columns(told.table()))]
    digits = None if told.margins is None else layout.confidence(told.margins, told.margin_unit)
    for caption, alignment in told.displayed:
        if caption:
            paragraphs.append(printable(caption) + "\n")
        for block in layout.blocks(alignment, digits, colour):
            paragraphs.append("".join(_line(line, colour) for line in block))
    if digits:
        paragraphs.append(layout.legend(told.margin_unit))
    return "\n".join(filter(None, paragraphs)).rstrip("\n")
