"""Recognizes the format of a sequence file by its content."""

import re
from collections.abc import Iterator
from itertools import chain

from seqlattice.base.text import excerpt
from seqlattice.io import alignment_formats, emboss, flat_files, mega, nexus, sequence_formats
from seqlattice.io.bare import bare
from seqlattice.io.entry import Entry, Parser, SequenceFile
from seqlattice.io.residues import could_be_residues, is_sequence, residue_words
from seqlattice.io.spreadsheets import DELIMITERS, SAMPLE_LINES, find_layout, table

_FORMATS: list[tuple[re.Pattern[str], Parser]] = [
    (sequence_formats.PIR_HEADER, sequence_formats.pir),
    (re.compile(r"\s*>"), sequence_formats.fasta),
    (re.compile("@"), sequence_formats.fastq),
    (flat_files.HEADER, flat_files.flat_file),
    (alignment_formats.STOCKHOLM_HEADER, alignment_formats.stockholm),
    (alignment_formats.CLUSTAL_HEADER, alignment_formats.clustal),
    (alignment_formats.PHYLIP_HEADER, alignment_formats.phylip),
    (alignment_formats.MSF_HEADER, alignment_formats.msf),
    (emboss.HEADER, emboss.emboss),
    (nexus.HEADER, nexus.nexus),
    (mega.HEADER, mega.mega),
]
_OTHER_FORMATS = [
    (re.compile(r"@(HD|SQ|RG|PG)\t"), "a SAM file; convert it with `samtools fasta`"),
    (re.compile(r"##fileformat=VCF"), "a VCF file, which lists variants and not sequences"),
    (re.compile(r"\s*<[?!a-zA-Z]"), "HTML or XML, perhaps from a download that failed"),
]
_ANY_FORMAT = re.compile("|".join(f"(?:{pattern.pattern})" for pattern, _ in _FORMATS))
#: A line of this many letters, with a last group of ten or more, is no title.
_LETTERS_OF_A_LOST_SEQUENCE = 30


def entries(text: Iterator[str], lines: SequenceFile) -> Iterator[Entry]:
    """The records of a file in any known format."""
    before: list[str] = []
    for line in text:
        if line and not (before and before[-1]):
            for pattern, what in _OTHER_FORMATS:
                if pattern.match(line):
                    raise lines.error(f"this is {what}")
        before.append(line)
        opens = line and _ANY_FORMAT.match(line)
        # A table has no opening line, and a name in it may start with `>` or `@`.
        if opens:
            may_be_a_table = 1 < len(before) < SAMPLE_LINES and any(each in line for each in DELIMITERS)
        else:
            may_be_a_table = len(before) == SAMPLE_LINES
        if may_be_a_table and (layout := find_layout(before, beyond_doubt=bool(opens))):
            return table(chain(before, text), layout, lines)
        if opens:
            parser = next(parser for pattern, parser in _FORMATS if pattern.match(line))
            if parser in (sequence_formats.fasta, sequence_formats.fastq):
                _check_title(before[:-1], lines)
            return parser(chain([line], text), lines)
    if lines.data:
        return sequence_formats.abi(lines)
    if len(before) < SAMPLE_LINES and (layout := find_layout(before)):
        return table(before, layout, lines)
    return bare(before, lines)


def _check_title(before: list[str], lines: SequenceFile) -> None:
    """Text before the first record is a title, unless it is a sequence that lost its header."""
    for number, line in enumerate(before, 1):
        words = residue_words(line)
        if words and (is_sequence(words) or (line.isupper() and could_be_residues(words))):
            if sum(map(len, words)) >= _LETTERS_OF_A_LOST_SEQUENCE and len(words[-1]) >= 10:
                raise lines.error("a sequence stands before the first header; give it a '>' line", number)
            lines.note("title", f"skipped {excerpt(line)} before the first record", number)
            return
