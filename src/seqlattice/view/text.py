"""Results as text for a terminal."""

from seqlattice.base.text import printable
from seqlattice.view import layout
from seqlattice.view.columns import PALETTES
from seqlattice.view.report import Report
from seqlattice.view.values import columns, listing

_ANSI = {"same": "1;32", "similar": "36", "gap": "2", "tied": "31", "weak": "33", "firm": "32"}
_ANSI |= {
    colour.name: f"38;5;16;48;5;{colour.terminal}" for palette in PALETTES.values() for colour in palette
}


def _line(line: layout.Line, colour: bool) -> str:
    pieces = (f"\x1b[{_ANSI[style]}m{text}\x1b[0m" if colour and style else text for text, style in line)
    return "".join(pieces) + "\n"


def render(report: Report, colour: bool = False, width: int = layout.WIDTH) -> str:
    """The heading, the table of a panel, and the alignment in blocks of `width` columns."""
    paragraphs = [
        "".join(columns(report.preface)),
        listing(report.whole_heading()),
        "".join(columns(report.table())),
    ]
    tracks = report.displayed_tracks()
    for caption, alignment in report.displayed():
        if caption:
            paragraphs.append(printable(caption) + "\n")
        for block in layout.blocks(alignment, tracks, colour, width):
            paragraphs.append("".join(_line(line, colour) for line in block))
    paragraphs += ["".join(_line(line, colour) for line in block) for block in report.stacks(width)]
    paragraphs.append("\n".join(filter(None, [*(track.legend for track in tracks), report.legend])))
    return "\n".join(filter(None, paragraphs)).rstrip("\n")
