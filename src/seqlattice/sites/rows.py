"""A site as the command writes it: as a row of a table, a line of BED, or a placement for SAM."""

import math
from typing import Any, NamedTuple

from seqlattice.io.names import word
from seqlattice.scoring.nucleotides import COMPLEMENT
from seqlattice.sites.finder import Finder, Site
from seqlattice.view.report import Placement
from seqlattice.view.values import Row

SHOWN_COLUMNS = "text", "start", "end", "strand", "pattern", "edits", "differences"
COLUMNS = *SHOWN_COLUMNS, "edited_positions", "site", "cigar"


class Piece(NamedTuple):
    """A text, or a part of a long one."""

    name: str
    text: Any
    #: Where it starts in its record.
    offset: int = 0
    #: Its own sites end after `first`, up to `last`. The others belong to its neighbours.
    first: int = 0
    last: float = math.inf


def site_row(finder: Finder, piece: Piece, site: Site, circular: bool) -> Row:
    """Positions count from 1. Over the origin of a circle, the end passes the text's length."""
    found, query = finder.alignment(site, piece[:2], circular), finder.queries[site.query]
    (of_pattern, of_text), scores = found.rows, found.column_scores()
    if query.strand == "-":
        of_pattern, of_text, scores = of_pattern[::-1], of_text[::-1].translate(COMPLEMENT), scores[::-1]
    gap = "-" if isinstance(of_pattern, str) else None
    marks, edited, position = [], [], 0
    for x, y, score in zip(of_pattern, of_text, scores, strict=True):
        position += x != gap
        marks.append(_edit_mark(x, y, gap) if score else ".")
        if score:
            edited.append(position)
    separator = "" if gap or all(len(item) == 1 for item in query.items) else " "
    place = piece.name, piece.offset + site.start + 1, piece.offset + site.end, query.strand
    differences, letters = separator.join(marks), separator.join(y for y in of_text if y != gap)
    values = *place, query.name, site.edits, differences, edited, letters, found.cigar
    return dict(zip(COLUMNS, values, strict=True))


def _edit_mark(of_pattern: str | None, of_text: str, gap: str | None) -> str:
    if of_text == gap:
        return "-"
    if gap is None:  # the case of a token counts, so it cannot mark an insertion
        return f"+{of_text}" if of_pattern is None else of_text
    return of_text.lower() if of_pattern == gap else of_text.upper()


def bed_line(row: Row) -> str:
    """The score is the number of edits. A name that starts like a line of the header gets an underscore."""
    name = ("_" if row["text"].startswith(("#", "track", "browser")) else "") + word(row["text"])
    cells = name, row["start"] - 1, row["end"], word(row["pattern"]), row["edits"], row["strand"]
    return "\t".join(map(str, cells)) + "\n"


def placement_of(finder: Finder, piece: Piece, site: Site) -> Placement:
    query = finder.queries[site.query]
    in_pattern, in_text = site.path.corners().tolist() if site.path else ([0, len(query.items)],) * 2
    corners = [(site.start + j, i) for i, j in zip(in_pattern, in_text, strict=True)]
    pattern = query.name, query.given
    return Placement(piece[:2], pattern, corners, -site.edits, query.strand, False, offset=piece.offset)
