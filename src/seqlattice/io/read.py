"""Reads sequences from files and pipes."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, compress, islice
from typing import TYPE_CHECKING, Any, TypeVar

from seqlattice.base.errors import InputError, LimitError
from seqlattice.base.lines import Source, source_name
from seqlattice.base.notes import warn
from seqlattice.base.text import excerpt
from seqlattice.io.entry import Entry, SequenceFile, is_plain
from seqlattice.io.residues import CHAINS
from seqlattice.scoring.sequences import FileRecord

if TYPE_CHECKING:
    from Bio.SeqRecord import SeqRecord

MAX_RECORD_CHARACTERS = 100_000_000
MAX_HELD_RECORDS = 1_000_000
MAX_HELD_CHARACTERS = 500_000_000

Note = Callable[[str], None]
Made = TypeVar("Made")


def read(source: Source, *, aligned: bool = False) -> "list[SeqRecord | Any]":
    """All the records of a sequence or alignment file, in order.

    The content decides the format, the compression and the encoding. The formats are FASTA, A2M, A3M, FASTQ,
    ABI, GenBank, EMBL, Swiss-Prot, PIR, Clustal, Stockholm, PHYLIP, MSF, NEXUS, MEGA, EMBOSS's alignments,
    CSV or TSV with a column of sequences, and sequences without any header.

    Parameters
    ----------
    source : str, path or open file
        The file, or `"-"` for standard input.
    aligned : bool, default False
        Whether the records are the rows of an alignment. Every gap is then `-`, and the insertions of A3M
        get columns of their own. Otherwise gaps are dropped.

    Returns
    -------
    list of Bio.SeqRecord.SeqRecord
        Each has its `id` and `description`. Those from FASTQ and ABI have their qualities in
        `letter_annotations["phred_quality"]`. A file of `save_embedded` gives a list of `Embedded`.

    Raises
    ------
    InputError
        If the file cannot be read, is in no known format, is damaged or has text in place of residues, or
        if `aligned` rows differ in length. The message names the file and the line.
    LimitError
        Past 100 million characters in one record or alignment, or a million records or 500 million
        characters in all.

    Warns
    -----
    Note
        Once for each kind of thing that was dropped and could be data, such as gaps or a closing `*`, and
        where the file can be read in another way too.

    Examples
    --------
    >>> import io
    >>> [(record.id, str(record.seq)) for record in sl.read(io.StringIO(">z\\nMKV\\n>a\\nmk v\\n"))]
    [('z', 'MKV'), ('a', 'mkv')]
    >>> [str(row.seq) for row in sl.read(io.StringIO(">q\\nMKVLATG\\n>h\\nMKVqeLA-G\\n"), aligned=True)]
    ['MKV--LATG', 'MKVqeLA-G']
    """
    notes: list[str] = []
    records = _held(source, aligned, notes.append, _seq_records)
    for note in notes:
        warn(note)
    return records


def read_each(source: Source, note: Note, may_be_empty: bool = False) -> Iterator[FileRecord]:
    """The records that `read` gives, one at a time, so that a file of any size takes little memory."""
    return _embedded(source) or _file_records(_tidy(_open(source, note), False, may_be_empty))


def read_pieces(source: Source, note: Note, letters: int) -> Iterator[Entry]:
    """The same as entries, but a record of FASTA of any length comes in pieces of about this many letters."""
    lines = _open(source, note)
    lines.piece = letters
    return _tidy(lines, False, True)


def holds_embeddings(source: Source) -> bool:
    """Whether it is the path of a zip archive that starts with an array. A pipe must not be looked into."""
    if not (isinstance(source, str | os.PathLike) and os.path.isfile(source) and os.access(source, os.R_OK)):
        return False
    with open(source, "rb") as file:
        head = file.read(300)
    return head.startswith(b"PK\x03\x04") and (b".npy" in head or os.fspath(source).lower().endswith(".npz"))


def _embedded(source: Any) -> Iterator[Any] | None:
    if not holds_embeddings(source):
        return None
    from seqlattice.io.embeddings import read_embedded

    return read_embedded(source)


def read_all(source: Source, aligned: bool, note: Note) -> list[FileRecord]:
    """`read`, with its notes going to `note`."""
    return _held(source, aligned, note, _file_records)


def _held(
    source: Source, aligned: bool, note: Note, records: Callable[[Iterable[Entry]], Iterator[Made]]
) -> list[Made]:
    if proteins := _embedded(source):
        if aligned:
            raise InputError(
                f"{source_name(source)} holds embedded proteins, and not the rows of an alignment"
            )
        return list(proteins)
    lines = _open(source, note)
    held: list[Entry] = []
    try:
        for entry in _tidy(lines, aligned):
            held.append(entry)
            if len(held) > MAX_HELD_RECORDS or lines.characters > MAX_HELD_CHARACTERS:
                raise LimitError(
                    f"{lines.name} has more than the {MAX_HELD_RECORDS:,} records or "
                    f"{MAX_HELD_CHARACTERS:,} characters that can be held at once; "
                    "split it"
                )
        return list(records(_as_rows(held, lines) if aligned else held))
    except MemoryError:
        held.clear()
        raise LimitError(f"{lines.name} does not fit in memory; split it") from None


def _open(source: Source, note: Note) -> SequenceFile:
    if source == "-":
        source = getattr(sys.stdin, "buffer", sys.stdin)
    return SequenceFile(source, MAX_RECORD_CHARACTERS, note)


def _file_records(entries: Iterable[Entry]) -> Iterator[FileRecord]:
    return (
        FileRecord(name, text, title, qualities, circular)
        for name, title, text, qualities, circular, _ in entries
    )


def _seq_records(entries: Iterable[Entry]) -> "Iterator[SeqRecord]":
    from Bio.Seq import Seq
    from Bio.SeqRecord import SeqRecord

    for name, description, text, qualities, circular, _ in entries:
        by_letter = None if qualities is None else {"phred_quality": list(qualities)}
        topology: Any = {"topology": "circular"} if circular else None
        yield SeqRecord(
            Seq(text), name, name, description, annotations=topology, letter_annotations=by_letter
        )


def _as_rows(held: list[Entry], lines: SequenceFile) -> Iterator[Entry]:
    """The entries as rows of one length, in which every gap is `-`."""
    from seqlattice.io import a3m

    rows = [entry.text for entry in held]
    if all(entry.qualities is None for entry in held):
        rows = a3m.expanded(rows, lines, MAX_HELD_CHARACTERS)
    for entry, row in zip(held, rows, strict=True):
        if len(row) != len(rows[0]):
            raise InputError(
                f"{lines.name} is not an alignment: {excerpt(held[0].name)} has {len(rows[0])} "
                f"columns and {excerpt(entry.name)} has {len(row)}"
            )
        yield entry._replace(text=row.replace(".", "-"))


def _entries(lines: SequenceFile) -> Iterator[Entry]:
    """A file that opens as FASTA does is read without loading the parsers of all other formats."""
    from seqlattice.io.sequence_formats import PIR_HEADER, fasta

    text = iter(lines)
    first = list(islice(text, 1))
    if first and first[0].startswith(">") and not PIR_HEADER.match(first[0]):
        return fasta(chain(first, text), lines)
    from seqlattice.io.detect import entries

    return entries(chain(first, text), lines)


def _tidy(lines: SequenceFile, aligned: bool, may_be_empty: bool = False) -> Iterator[Entry]:
    """Name the nameless, and drop what is no residue. Aligned rows keep `.`, which A2M tells from `-`."""

    def dropped(what: str) -> None:
        lines.note(what, f"dropped {what} from {excerpt(name)} and any later record")

    number, goes_on, lines.aligned = 0, False, aligned
    for entry in _entries(lines):
        lines.renew()
        number += not goes_on
        name, description, text, qualities, circular, goes_on = entry
        if name and is_plain(text):
            yield entry
            continue
        name = name or f"sequence{number}"
        if not is_plain(text):
            if ":" in text and not aligned and CHAINS.fullmatch(text):
                lines.note(
                    "chains",
                    f"joined the chains of {excerpt(name)}, which ':' parts, and of any later record",
                )
                text = text.replace(":", "")
            if found := re.search("[^!-~]", text):
                raise InputError(
                    f"{lines.name}: record {excerpt(name)} has the character U+{ord(found[0]):04X} "
                    f"at position {found.end()}"
                )
            text = text.replace("~", "-")
            if not aligned and ("-" in text or "." in text):
                qualities = qualities and bytes(compress(qualities, (each not in "-." for each in text)))
                text = text.replace("-", "").replace(".", "")
                dropped("the gaps of an earlier alignment")
            if (letters := text.rstrip("-.")).endswith("*"):
                text = letters[:-1] + "-" * aligned + text[len(letters) :]
                qualities = qualities and qualities[: len(text)]
                dropped("the closing *")
        yield Entry(name, description, text, qualities, circular, goes_on)
    if not number and not (may_be_empty and not lines.has_text):
        raise InputError(f"{lines.name} holds no sequence")
