"""Any number of results as the text of one file, in any format."""

from collections.abc import Iterable, Iterator
from typing import Any

from seqlattice.base.errors import InputError
from seqlattice.io import row_writers, tables
from seqlattice.view.report import Report, report
from seqlattice.view.text import render
from seqlattice.view.values import Row

FORMATS = ("text", "fasta", "clustal", "stockholm", "phylip", "emboss", "sam", "tsv", "json", "html")


def format_result(result: Any, name: str) -> str:
    """One result as the text of a file."""
    if not isinstance(name, str) or name.lower() not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {name!r}")
    return "".join(document([result], name.lower()))


def _margins(told: Report) -> Row:
    return {} if told.margins is None else {"margins": list(told.margins)}


def document(results: Iterable[Any], name: str, colour: bool = False) -> Iterator[str]:
    """The file in pieces. Nothing comes before the first result, and each result comes whole."""
    reports = map(report, results)
    alignments = (alignment for told in reports for alignment in told.alignments)
    if name == "text":
        return ("\n" * bool(index) + render(told, colour) + "\n" for index, told in enumerate(reports))
    if name == "json":
        return tables.json_lines({**told.fields(), **told.extras, **_margins(told)} for told in reports)
    if name == "tsv":
        return tables.tsv(
            {**row, **told.flat_extras(), **_margins(told)} for told in reports for row in told.summary()
        )
    if name == "html":
        from seqlattice.view.html import page

        return page(reports)
    if name == "sam":
        from seqlattice.io.sam import sam

        return sam(alignments)
    texts = ("".join(getattr(row_writers, name)(alignment)) for alignment in alignments)
    return _framed(row_writers.EMBOSS_START, texts, row_writers.EMBOSS_END) if name == "emboss" else texts


def _framed(start: str, texts: Iterable[str], end: str) -> Iterator[str]:
    for text in texts:
        yield start + text
        start = ""
    yield start + end
