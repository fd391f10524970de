"""Writers of the formats that spell out an alignment's rows."""

import re
from collections.abc import Iterator, Sequence

from seqlattice.base.text import printable
from seqlattice.io.names import distinct, word, writable_rows
from seqlattice.scoring.gaps import Affine, Constant, Linear
from seqlattice.scoring.sequence_type import guess_type
from seqlattice.view.report import AlignedRows

_WIDTH, _EMBOSS_WIDTH = 60, 50
#: What the programs that read PHYLIP could not write into a tree.
NOT_IN_PHYLIP = r"""^#|[][(),:;='"{}\\]"""
_RULE = "#" + "=" * 39 + "\n"
#: What stands before the first alignment of a file, and after the last.
FRAMES = {
    "emboss": (
        f"{'#' * 40}\n# Program: seqlattice\n# Align_format: srspair\n{'#' * 40}\n\n",
        f"\n#{'-' * 39}\n#{'-' * 39}\n",
    ),
    "nexus": ("#NEXUS\n", ""),
}


def _windows(row: str, width: int) -> Iterator[slice]:
    return (slice(first, first + width) for first in range(0, len(row), width))


def _labels(alignment: AlignedRows, forbidden: str, least: int, blanks: int = 1) -> list[str]:
    names = distinct([word(name, forbidden) for name in alignment.names])
    width = max(least, *(len(name) + blanks for name in names))
    return [name.ljust(width) for name in names]


def _lines(labels: Sequence[str], rows: Sequence[str], window: slice = slice(None)) -> Iterator[str]:
    return (f"{label}{row[window]}\n" for label, row in zip(labels, rows, strict=True))


def _descriptions(alignment: AlignedRows) -> list[str]:
    """Each row's description on one line, which is empty if it has none."""
    return [
        printable(" ".join(text.split())) for text in alignment.descriptions or [""] * len(alignment.rows)
    ]


def _headers(alignment: AlignedRows) -> Iterator[str]:
    for name, description in zip(alignment.names, _descriptions(alignment), strict=True):
        yield f">{word(name)} {description}".rstrip() + "\n"


def fasta(alignment: AlignedRows, width: int = _WIDTH) -> Iterator[str]:
    for header, row in zip(_headers(alignment), writable_rows(alignment, "FASTA"), strict=True):
        yield header
        yield from (row[window] + "\n" for window in _windows(row, width))


def a3m(alignment: AlignedRows) -> Iterator[str]:
    """The first row's residues are the match columns. Each row takes one line, as ColabFold needs."""
    rows = writable_rows(alignment, "A3M", "[^A-Za-z-]")
    runs = [(slice(*run.span()), run[0][0] == "-") for run in re.finditer("-+|[^-]+", rows[0])]
    for header, row in zip(_headers(alignment), rows, strict=True):
        pieces = (
            row[run].replace("-", "").lower() if inserted else row[run].upper() for run, inserted in runs
        )
        yield header + "".join(pieces) + "\n"


def clustal(alignment: AlignedRows, width: int = _WIDTH) -> Iterator[str]:
    rows, labels = writable_rows(alignment, "Clustal"), _labels(alignment, "^#", 16)
    stars = alignment.marks.translate(str.maketrans("|:.", "*  "))
    yield "CLUSTAL multiple sequence alignment by seqlattice\n\n\n"
    for window in _windows(stars, width):
        yield from _lines([*labels, " " * len(labels[0])], [*rows, stars], window)
        yield "\n"


def stockholm(alignment: AlignedRows) -> Iterator[str]:
    rows = writable_rows(alignment, "Stockholm")
    yield f"# STOCKHOLM 1.0\n#=GF SQ {len(rows)}\n"
    labels = _labels(alignment, "^[#/]", 0)
    described = zip(labels, _descriptions(alignment), strict=True)
    yield from (f"#=GS {label}DE {description}\n" for label, description in described if description)
    yield from _lines(labels, rows)
    yield "//\n"


def phylip(alignment: AlignedRows) -> Iterator[str]:
    """Relaxed PHYLIP, which is strict PHYLIP too where no name is longer than ten characters."""
    rows = writable_rows(alignment, "PHYLIP")
    yield f" {len(rows)} {len(rows[0])}\n"
    yield from _lines(_labels(alignment, NOT_IN_PHYLIP, 10, 2), rows)  # PAML needs two blanks


def _nexus_datatype(rows: Sequence[str], sequence_type: str | None) -> str:
    letters = set("".join(rows).upper())
    if (sequence_type or guess_type(rows).type) == "protein":
        return "protein"
    return "rna" if "U" in letters and "T" not in letters else "dna"


def nexus(alignment: AlignedRows, sequence_type: str | None) -> Iterator[str]:
    """One data block. NEXUS takes names that differ only in case for the same."""
    rows = writable_rows(alignment, "NEXUS", "[^A-Za-z*?-]")
    names = distinct([word(name) for name in alignment.names], fold=str.casefold)
    # A bare number would be taken for the number of a taxon.
    labels = [
        name
        if re.fullmatch(r"(?![0-9.]+$)[A-Za-z0-9][A-Za-z0-9_.]*", name)
        else "'" + name.replace("'", "''") + "'"
        for name in names
    ]
    width = max(map(len, labels)) + 1
    yield f"\nbegin data;\n  dimensions ntax={len(rows)} nchar={len(rows[0])};\n"
    yield f"  format datatype={_nexus_datatype(rows, sequence_type)} missing=? gap=-;\n  matrix\n"
    yield from _lines([f"    {label:{width}}" for label in labels], rows)
    yield "  ;\nend;\n"


def _emboss_facts(alignment: AlignedRows, marked: str) -> Iterator[str]:
    columns = len(marked)
    if alignment.scheme:
        yield f"Matrix: {word(alignment.scheme.matrix.name or 'matrix')}"
        gap = alignment.scheme.gap
        if isinstance(gap, Linear | Affine | Constant):  # EMBOSS counts the first column in the opening
            yield f"Gap_penalty: {float(gap.cost(1))}"
            yield f"Extend_penalty: {float(getattr(gap, 'extend', 0))}"
    yield ""
    yield f"Length: {columns}"
    identical = marked.count("|") + marked.count("*")
    counts = {
        "Identity": identical,
        "Similarity": identical + marked.count(":"),
        "Gaps": sum("-" in column for column in zip(*alignment.rows, strict=True)),
    }
    for name, count in counts.items():
        yield f"{name + ':':11}{count:5}/{columns} ({100 * count / max(columns, 1):4.1f}%)"
    if alignment.score is not None:
        yield f"Score: {float(alignment.score)}"


def emboss(alignment: AlignedRows, width: int = _EMBOSS_WIDTH) -> Iterator[str]:
    rows, marked, positions = writable_rows(alignment, "EMBOSS"), alignment.marks, list(alignment.starts)
    names = [word(name, "^#|:") for name in alignment.names]
    listed = [f"Aligned_sequences: {len(rows)}", *(f"{n}: {name}" for n, name in enumerate(names, 1))]
    yield _RULE
    yield from (f"# {line}".rstrip() + "\n" for line in ["", *listed, *_emboss_facts(alignment, marked), ""])
    yield _RULE + "\n"
    for window in _windows(marked, width):
        for index, (name, row) in enumerate(zip(names, rows, strict=True)):
            before = positions[index]
            positions[index] += len(row[window].replace("-", ""))
            first = f"{alignment.position(index, min(before + 1, positions[index])):6}"
            room = 19 - len(first)
            last = alignment.position(index, positions[index])
            yield f"{name[:room]:{room}} {first} {row[window]} {last:6}\n"
            if index == 0 and alignment.scheme:
                yield " " * 21 + marked[window] + "\n"
        yield "\n"
