"""Any number of results as the text of one file, in any format."""

import sys
from collections.abc import Iterable, Iterator

from seqlattice.base.errors import InputError
from seqlattice.io import row_writers, tables
from seqlattice.io.sam import sam
from seqlattice.scoring.numbers import whole
from seqlattice.view.html import page
from seqlattice.view.report import Report
from seqlattice.view.text import render
from seqlattice.view.values import Row

FORMATS = ("text", "fasta", "clustal", "stockholm", "phylip", "emboss", "sam", "tsv", "json", "html")
#: The formats that break rows into lines.
_WRAPPING = ("text", "html", "fasta", "clustal", "emboss")


def _tracks(report: Report) -> Row:
    return {track.key: list(track.values) for track in report.tracks}


def _wrapping(name: str, width: int | None) -> dict[str, int]:
    """The argument that makes a writer depart from its usual width, if one was asked for."""
    if width is None:
        return {}
    if name not in _WRAPPING:
        raise InputError(f"{name} does not break rows into lines; a width is for {', '.join(_WRAPPING)}")
    return {"width": min(whole(width, "width", 0), sys.maxsize // 2) or sys.maxsize // 2}


def document(
    reports: Iterable[Report], name: str, colour: bool = False, width: int | None = None
) -> Iterator[str]:
    """The file in pieces. Nothing comes before the first result, and each result comes whole."""
    wrapping = _wrapping(name, width)
    if name == "text":
        return (
            "\n" * bool(index) + render(report, colour, **wrapping) + "\n"
            for index, report in enumerate(reports)
        )
    if name == "json":
        return tables.json_lines(
            {**report.fields(), **report.extras, **_tracks(report)} for report in reports
        )
    if name == "tsv":
        return tables.tsv(
            {**row, **report.flat_extras(), **_tracks(report), **report.last_columns()}
            for report in reports
            for row in report.summary()
        )
    if name == "html":
        return page(reports, **wrapping)
    if name == "sam":
        return sam(reports)
    alignments = (alignment for report in reports for alignment in report.alignments())
    texts = ("".join(getattr(row_writers, name)(alignment, **wrapping)) for alignment in alignments)
    return _framed(row_writers.EMBOSS_START, texts, row_writers.EMBOSS_END) if name == "emboss" else texts


def _framed(start: str, texts: Iterable[str], end: str) -> Iterator[str]:
    for text in texts:
        yield start + text
        start = ""
    yield start + end
