"""Reads sequences from files and pipes."""

import re
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from seqlattice.base.errors import InputError, LimitError
from seqlattice.base.lines import Lines, Source
from seqlattice.base.text import excerpt
from seqlattice.io.entry import Entry, is_plain

if TYPE_CHECKING:
    from Bio.SeqRecord import SeqRecord

MAX_RECORD_CHARACTERS = 100_000_000
MAX_HELD_RECORDS = 1_000_000
MAX_HELD_CHARACTERS = 500_000_000

Note = Callable[[str], None]


def read(source: Source, *, aligned: bool = False) -> "list[SeqRecord]":
    """All the records of a sequence or alignment file, in order, as Biopython `SeqRecord` objects.

    `source` is a path, an open file, or `"-"` for standard input. Format, compression and encoding are
    recognized by content. Gaps and a closing `*` are dropped, with one warning for each kind. With
    `aligned=True` the records are the rows of an alignment, and every gap is `-`.

    >>> import io
    >>> [(record.id, str(record.seq)) for record in read(io.StringIO(">z\\nMKV\\n>a\\nmk v\\n"))]
    [('z', 'MKV'), ('a', 'mkv')]
    """
    notes: list[str] = []
    records = read_all(source, aligned, notes.append)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return records


def read_each(source: Source, note: Note) -> "Iterator[SeqRecord]":
    """The records that `read` gives, one at a time, so that a file of any size takes little memory."""
    return _records(_tidy(_open(source), False, note))


def read_all(source: Source, aligned: bool, note: Note) -> "list[SeqRecord]":
    """`read`, with the notes on what was dropped going to `note`."""
    lines = _open(source)
    held: list[Entry] = []
    try:
        for entry in _tidy(lines, aligned, note):
            held.append(entry)
            if len(held) > MAX_HELD_RECORDS or lines.characters > MAX_HELD_CHARACTERS:
                raise LimitError(
                    f"{lines.name} has more than the {MAX_HELD_RECORDS:,} records or "
                    f"{MAX_HELD_CHARACTERS:,} characters that can be held at once; "
                    "split it"
                )
            if aligned and len(entry.text) != len(held[0].text):
                raise InputError(
                    f"{lines.name} is not an alignment: {excerpt(held[0].name)} has {len(held[0].text)} "
                    f"columns and {excerpt(entry.name)} has {len(entry.text)}"
                )
        return list(_records(iter(held)))
    except MemoryError:
        held.clear()
        raise LimitError(f"{lines.name} does not fit in memory; split it") from None


def _open(source: Source) -> Lines:
    if source == "-":
        source = getattr(sys.stdin, "buffer", sys.stdin)
    return Lines(source, MAX_RECORD_CHARACTERS, "one record or alignment")


def _records(entries: Iterator[Entry]) -> "Iterator[SeqRecord]":
    from Bio.Seq import Seq
    from Bio.SeqRecord import SeqRecord

    for name, description, text in entries:
        yield SeqRecord(Seq(text), name, name, description)


def _tidy(lines: Lines, aligned: bool, note: Note) -> Iterator[Entry]:
    """Name the nameless, and drop what is no residue."""
    from seqlattice.io.detect import entries

    noted: set[str] = set()

    def dropped(what: str) -> None:
        if what not in noted:
            noted.add(what)
            note(f"{lines.name}: dropped {what} from {excerpt(name)} and any later record")

    number = 0
    for number, entry in enumerate(entries(lines, note), 1):
        lines.renew()
        name, text = entry.name or f"sequence{number}", entry.text
        if not is_plain(text):
            if found := re.search("[^!-~]", text):
                raise InputError(
                    f"{lines.name}: record {excerpt(name)} has the character U+{ord(found[0]):04X} "
                    f"at position {found.end()}"
                )
            text = text.replace(".", "-").replace("~", "-")
            if "-" in text and not aligned:
                text = text.replace("-", "")
                dropped("the gaps of an earlier alignment")
            if text.rstrip("-").endswith("*"):
                text = text.rstrip("-")[:-1].ljust(len(text) * aligned, "-")
                dropped("the closing *")
        yield Entry(name, entry.description, text)
    if not number:
        raise InputError(f"{lines.name} holds no sequence")
