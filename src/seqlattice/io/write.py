"""Any number of results as the text of one file, in any format."""

import sys
from collections.abc import Iterable, Iterator

from seqlattice.base.errors import InputError
from seqlattice.io import row_writers, tables
from seqlattice.io.blast import blast6
from seqlattice.io.placements import References, placements_of
from seqlattice.io.sam import paf, sam
from seqlattice.io.vcf import vcf
from seqlattice.scoring.numbers import whole
from seqlattice.view.report import Report, Track
from seqlattice.view.text import render
from seqlattice.view.values import Row

ROW_FORMATS = ("fasta", "clustal", "stockholm", "phylip", "nexus", "a3m", "emboss")
#: The formats that say where a read lies on a reference, and so hold pairs only.
PLACEMENT_WRITERS = {"sam": sam, "paf": paf, "vcf": vcf}
FORMATS = ("text", *ROW_FORMATS, *PLACEMENT_WRITERS, "tsv", "json", "html")
#: The formats that can hold any item. The others have one letter in each column, and reserve some.
TOKEN_FORMATS = ("text", "tsv", "json", "html")
#: Hits with E-values have one format more.
HIT_FORMATS = (*FORMATS, "blast6")
#: The formats that break rows into lines.
_WRAPPING = ("text", "html", "fasta", "clustal", "emboss")


def table_rows(report: Report) -> list[Row]:
    """The report's lines of TSV."""
    rest = {**report.flat_extras(), **_tracks(report, rounded=True), **report.last_columns()}
    return [{**row, **rest} for row in report.summary()]


def _tracks(report: Report, rounded: bool = False) -> Row:
    def values(track: Track) -> object:
        if isinstance(track.values, str):
            return track.values
        return [
            round(value, track.decimals) if rounded and track.decimals else value for value in track.values
        ]

    return {track.key: values(track) for track in report.tracks}


def _wrapping(name: str, width: int | None) -> dict[str, int]:
    """The argument that makes a writer depart from its usual width, if one was asked for."""
    if width is None:
        return {}
    if name not in _WRAPPING:
        raise InputError(f"{name} does not break rows into lines; a width is for {', '.join(_WRAPPING)}")
    return {"width": min(whole(width, "width", 0), sys.maxsize // 2) or sys.maxsize // 2}


def _of_letters(report: Report, name: str) -> Report:
    if report.has_tokens:
        raise InputError(f"{name} holds letters, not tokens; use one of {', '.join(TOKEN_FORMATS)}")
    return report


def document(
    reports: Iterable[Report],
    name: str,
    colour: bool = False,
    width: int | None = None,
    references: References | None = None,
) -> Iterator[str]:
    """The file in pieces. Nothing comes before the first result, and each result comes whole.

    `references` are those that a header lists whether or not any read lies on them.
    """
    wrapping = _wrapping(name, width)
    if name not in TOKEN_FORMATS:
        reports = (_of_letters(report, name) for report in reports)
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
        return tables.tsv(row for report in reports for row in table_rows(report))
    if name == "html":
        from seqlattice.view.html import page

        return page(reports, **wrapping)
    if name == "blast6":
        return blast6(reports)
    if name in PLACEMENT_WRITERS:
        return PLACEMENT_WRITERS[name](
            (placements_of(each, name.upper()) for each in reports), references or References()
        )
    texts = (text for report in reports for text in _rows(report, name, wrapping))
    start, end = row_writers.FRAMES.get(name, ("", ""))
    return _framed(start, texts, end) if start else texts


def _rows(report: Report, name: str, wrapping: dict[str, int]) -> Iterator[str]:
    """The text of each alignment. Of the formats of rows, only NEXUS states the type of the sequences."""
    options = {"sequence_type": report.last_columns().get("type")} if name == "nexus" else wrapping
    return ("".join(getattr(row_writers, name)(alignment, **options)) for alignment in report.alignments())


def _framed(start: str, texts: Iterable[str], end: str) -> Iterator[str]:
    for text in texts:
        yield start + text
        start = ""
    yield start + end
