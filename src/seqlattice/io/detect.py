"""Recognizes the format of a sequence file by its content."""

import re
from collections.abc import Iterator
from itertools import chain

from seqlattice.base.text import excerpt
from seqlattice.io import alignment_formats, emboss, flat_files, mega, nexus, other_formats, sequence_formats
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
_ANY_FORMAT = re.compile("|".join(f"(?:{pattern.pattern})" for pattern, _ in _FORMATS))
#: A line of this many letters, with a last group of ten or more, is no title.
_LETTERS_OF_A_LOST_SEQUENCE = 30


def entries(text: Iterator[str], lines: SequenceFile) -> Iterator[Entry]:
    """The records of a file in any known format."""
    before: list[str] = []
    other = None
    for line in text:
        if line and len(before) < SAMPLE_LINES and (what := other_formats.by_line(line)):
            raise lines.error(f"this is {what}")
        before.append(line)
        opens = line and _ANY_FORMAT.match(line)
        # A table has no opening line, and a name in it may start with `>` or `@`.
        if opens:
            may_be_a_table = 1 < len(before) < SAMPLE_LINES and any(each in line for each in DELIMITERS)
        else:
            may_be_a_table = len(before) == SAMPLE_LINES
        if len(before) == SAMPLE_LINES or opens:
            other = other or other_formats.without_records(before)
            if other and other.startswith("HTML"):
                break
        if may_be_a_table and not other and (layout := find_layout(before, beyond_doubt=bool(opens))):
            return table(chain(before, text), layout, lines)
        if opens:
            parser = next(parser for pattern, parser in _FORMATS if pattern.match(line))
            if parser in (sequence_formats.fasta, sequence_formats.fastq):
                _check_title(before[:-1], lines)
            return parser(chain([line], text), lines)
    if lines.data:
        return sequence_formats.abi(lines)
    other = other or other_formats.without_records(before[:SAMPLE_LINES])
    if not other and len(before) < SAMPLE_LINES and (layout := find_layout(before)):
        return table(before, layout, lines)
    if other := other or other_formats.as_last_resort(before):
        raise lines.error(f"this is {other}", 1)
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
