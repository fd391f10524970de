"""Sequences as callers pass them: their names, their text and their type."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from seqlattice.base.errors import InputError

if TYPE_CHECKING:
    from Bio.Seq import Seq
    from Bio.SeqRecord import SeqRecord

SequenceLike: TypeAlias = "str | bytes | Seq | SeqRecord"

#: A sequence's name and text.
Record: TypeAlias = tuple[str, str]

_BASES = b"ACGTUNacgtun"
_AMBIGUOUS_BASES = b"RYSWKMBDHVXryswkmbdhvx"


def _is_biopython(value: object, module: str, *classes: str) -> bool:
    """Whoever holds a Biopython object has imported its module, so we need not."""
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(value, tuple(getattr(loaded, name) for name in classes))


def record(sequence: Any, default_name: str) -> Record:
    """The name and text of a sequence. Only a `SeqRecord` brings a name of its own."""
    if type(sequence) is str:
        return default_name, sequence
    if isinstance(sequence, str):
        return default_name, str(sequence)
    if isinstance(sequence, bytes | bytearray):
        if not sequence.isascii():
            position = next(i for i, byte in enumerate(sequence) if byte > 127)
            raise InputError(
                f"sequence {default_name!r} has the byte 0x{sequence[position]:02X} at position "
                f"{position + 1}, which is not ASCII; decode it to str first",
                record=default_name,
                position=position + 1,
            )
        return default_name, sequence.decode()
    if _is_biopython(sequence, "Bio.SeqRecord", "SeqRecord"):
        named = sequence.id not in (None, "", "<unknown id>")
        return record(sequence.seq, str(sequence.id) if named else default_name)
    if _is_biopython(sequence, "Bio.Seq", "Seq", "MutableSeq"):
        if not sequence.defined:
            raise InputError(f"sequence {default_name!r} has a length but no letters", record=default_name)
        return record(bytes(sequence), default_name)
    raise InputError(
        f"sequence {default_name!r} must be a str, bytes, Seq or SeqRecord, not {type(sequence).__name__}",
        record=default_name,
    )


def is_sequence(value: object) -> bool:
    """Whether the value is one sequence, which would iterate letter by letter."""
    return (
        isinstance(value, str | bytes | bytearray)
        or _is_biopython(value, "Bio.SeqRecord", "SeqRecord")
        or _is_biopython(value, "Bio.Seq", "Seq", "MutableSeq")
    )


def records(sequences: Iterable[SequenceLike], prefix: str) -> Iterator[Record]:
    """Each sequence's name and text; those without a name are numbered from 1 after `prefix`."""
    if is_sequence(sequences) or not isinstance(sequences, Iterable):
        raise InputError(f"expected a list of sequences, not one {type(sequences).__name__}")
    if isinstance(sequences, Mapping):
        return ((str(name), record(item, str(name))[1]) for name, item in sequences.items())
    return (
        (f"{prefix}{number}", item) if type(item) is str else record(item, f"{prefix}{number}")
        for number, item in enumerate(sequences, 1)
    )


def fold(text: str) -> str:
    """The text in upper case, letter for letter: `ß` stays one letter."""
    if text.isascii():
        return text.upper()
    return "".join(upper if len(upper := letter.upper()) == 1 else letter for letter in text)


def is_nucleotide(texts: Iterable[str]) -> bool:
    """Whether all letters are IUPAC nucleotide codes, and at least two in three are A, C, G, T, U or N.

    Characters that are no letters do not count, so that they get the error of the right alphabet.
    """
    bases = ambiguous = 0
    for text in texts:
        others = text.encode("ascii", "ignore").translate(None, _BASES)
        rest = others.translate(None, _AMBIGUOUS_BASES)
        if rest and (rest.upper() != rest.lower() or b"*" in rest):
            return False
        bases += len(text) - len(others)
        ambiguous += len(others) - len(rest)
    return bases > 0 and bases >= 2 * ambiguous


def detect(texts: Iterable[str]) -> str:
    """`"nucleotide"` or `"protein"`."""
    return "nucleotide" if is_nucleotide(texts) else "protein"
