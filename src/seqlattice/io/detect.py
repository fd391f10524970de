"""Recognizes the format of a sequence file by its content."""

import re
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import PurePath

from seqlattice.base.lines import Lines
from seqlattice.base.text import excerpt
from seqlattice.io import alignment_formats, sequence_formats
from seqlattice.io.entry import Entry
from seqlattice.io.sequence_formats import residues

_FORMATS = [
    (re.compile(r">(P1|F1|D1|DL|DC|RL|RC|N1|N3|XX);"), sequence_formats.pir),
    (re.compile(r"\s*>"), sequence_formats.fasta),
    (re.compile("@"), sequence_formats.fastq),
    (re.compile(r"LOCUS(\s.*\d|  +\S)|ID   \S.*;"), sequence_formats.flat_file),
    (alignment_formats.STOCKHOLM_HEADER, alignment_formats.stockholm),
    (alignment_formats.CLUSTAL_HEADER, alignment_formats.clustal),
    (alignment_formats.PHYLIP_HEADER, alignment_formats.phylip),
    (alignment_formats.MSF_HEADER, alignment_formats.msf),
    (alignment_formats.EMBOSS_HEADER, alignment_formats.emboss),
]
_OTHER_FORMATS = [
    (re.compile(r"@(HD|SQ|RG|PG)\t"), "a SAM file; convert it with `samtools fasta`"),
    (re.compile(r"\s*#NEXUS", re.IGNORECASE), "a NEXUS file; export it as FASTA"),
    (re.compile(r"\s*<[?!a-zA-Z]"), "HTML or XML, perhaps from a download that failed"),
]
_ANY_FORMAT = re.compile("|".join(f"(?:{pattern.pattern})" for pattern, _ in _FORMATS))
_LETTERS = re.compile(r"[A-Za-z*.~-]+")
_KNOWN = "FASTA, FASTQ, GenBank, EMBL, Swiss-Prot, PIR, Clustal, Stockholm, PHYLIP, MSF or a bare sequence"


def entries(lines: Lines, note: Callable[[str], None]) -> Iterator[Entry]:
    """The records of a file in any known format."""
    text = iter(lines)
    before: list[str] = []
    for line in text:
        if line and not (before and before[-1]):
            for pattern, what in _OTHER_FORMATS:
                if pattern.match(line):
                    raise lines.error(f"this is {what}")
        if line and _ANY_FORMAT.match(line):
            parser = next(parser for pattern, parser in _FORMATS if pattern.match(line))
            if parser in (sequence_formats.fasta, sequence_formats.fastq):
                _check_title(before, lines, note)
            return parser(chain([line], text), lines)
        before.append(line)
    return _bare(before, lines)


def _looks_like_sequence(line: str) -> bool:
    """Letters in one piece, or in groups of one size and one case, which prose is not."""
    words = [word for word in line.split() if not word.isdigit()]
    if not all(map(_LETTERS.fullmatch, words)):
        return False
    even = all(len(word) == len(words[0]) for word in words[:-1]) and len(words[-1]) <= len(words[0])
    bases = not "".join(words).lower().strip("acgtun")
    return len(words) == 1 or (even and not words[0].istitle()) or line.isupper() or bases


def _check_title(before: list[str], lines: Lines, note: Callable[[str], None]) -> None:
    """Text before the first record is a title, unless it is a sequence that lost its header."""
    for number, line in enumerate(before, 1):
        letters = residues(line)
        if letters and _looks_like_sequence(line) and not letters.istitle():
            if len(letters) >= 30 and len(line.split()[-1]) >= 10:
                raise lines.error("a sequence stands before the first header; give it a '>' line", number)
            note(f"{lines.name}, line {number}: skipped {excerpt(line)} before the first record")
            return


def _bare(text: list[str], lines: Lines) -> Iterator[Entry]:
    begun = ended = False
    for number, line in enumerate(text, 1):
        if ended and residues(line):
            raise lines.error("a second sequence without a header; give each a '>' line", number)
        begun = begun or bool(residues(line))
        ended = ended or (begun and line.strip() == "//")
        if residues(line) and not _looks_like_sequence(line):
            raise lines.error(f"expected {_KNOWN}, found {excerpt(line)}", number)
    letters = "".join(map(residues, text))
    name = "_".join(PurePath(lines.name).name.partition(".")[0].split()) if lines.has_path else ""
    if letters:
        yield Entry(name, name, letters)
