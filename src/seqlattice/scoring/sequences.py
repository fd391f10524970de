"""Sequences as callers pass them: their names and their text."""

import re
import sys
from collections.abc import ItemsView, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Self, TypeAlias, Union

from seqlattice.base.errors import InputError, in_context
from seqlattice.scoring.containers import check_collection, is_labelled, is_table, labelled_members
from seqlattice.scoring.tokens import NamedTokens, Tokens, is_tokens, not_for_tokens

if TYPE_CHECKING:
    from Bio.Seq import Seq
    from Bio.SeqRecord import SeqRecord

#: One sequence. Those of Biotite and scikit-bio serve too.
SequenceLike: TypeAlias = Union[str, bytes, "Seq", "SeqRecord", "FileRecord", "Annotated"]

#: A sequence's name and text. The name is a `Header` if its record has more to say.
Record: TypeAlias = tuple[str, str]

#: The names of two sequences that bring none.
UNNAMED = ("a", "b")

_SAYS_CIRCULAR = re.compile(r"(?i)\b(circular=(true|yes|y)|topology=circular)\b")

#: The classes of other libraries that hold one sequence, by their modules.
_SEQUENCE_CLASSES = (
    ("Bio.SeqRecord", "SeqRecord"),
    ("Bio.Seq", "Seq"),
    ("Bio.Seq", "MutableSeq"),
    ("biotite.sequence", "Sequence"),
    ("skbio.sequence", "Sequence"),
)


class Annotated:
    """A sequence that brings scores of its own: a profile, or a protein with its embedding."""

    __slots__ = ()

    #: The scheme that uses those scores.
    _scheme: Any

    #: A `Header` with itself as the `source`, and its letters.
    _record: Record


class Header(str):
    """A record's name, with its description, its Phred qualities and the scores that it brings attached.

    Most code needs only the name. It passes that on, and so the rest reaches the code that wants it.
    """

    description = ""
    qualities: bytes | None = None
    source: Annotated | None = None
    circular = False

    def __new__(
        cls,
        name: str,
        description: str = "",
        qualities: bytes | None = None,
        source: Annotated | None = None,
        circular: bool = False,
    ) -> Self:
        header = super().__new__(cls, name)
        header.description, header.qualities, header.source = description, qualities, source
        if circular:
            header.circular = True
        return header


class FileRecord:
    """A record as the commands hold it.

    Loading Biopython for its `SeqRecord` takes longer than a small job.
    """

    __slots__ = ("id", "seq")

    def __init__(
        self,
        name: str,
        seq: str,
        description: str = "",
        qualities: bytes | None = None,
        circular: bool = False,
    ) -> None:
        self.id, self.seq = _header(name, description, qualities, circular), seq

    def __len__(self) -> int:
        return len(self.seq)


def description_of(name: str) -> str:
    """What follows the name in its record's header."""
    return name.description if isinstance(name, Header) else ""


def qualities_of(name: str) -> bytes | None:
    """The Phred quality of each letter of the record with this name, if it has them."""
    return name.qualities if isinstance(name, Header) else None


def is_circular(name: str) -> bool:
    """Whether this name's record is a circle by its topology, or by a tag in its FASTA header."""
    return isinstance(name, Header) and (name.circular or bool(_SAYS_CIRCULAR.search(name.description)))


def source_of(name: str) -> Any:
    """The profile or the embedded protein that the record with this name stands for, if it does."""
    return name.source if isinstance(name, Header) else None


def with_qualities(name: str, qualities: bytes | None) -> str:
    """The name with other qualities, for a record whose letters have changed."""
    return Header(name, name.description, qualities) if isinstance(name, Header) else name


def _library_of(value: object) -> str | None:
    """The module of the value's sequence class. Whoever holds one has imported that, so we need not."""
    for module, name in _SEQUENCE_CLASSES:
        if isinstance(value, getattr(sys.modules.get(module), name, ())):
            return module
    return None


def _header(name: str, description: str, qualities: Any, circular: bool = False) -> str:
    if description == "<unknown description>":
        description = ""
    elif description.startswith(name) and not description[len(name) :][:1].strip():  # as Biopython's does
        description = description[len(name) :].lstrip()
    if qualities is None:
        return Header(name, description, None, None, circular) if description or circular else name
    try:
        phred = bytes(qualities)
    except (TypeError, ValueError):  # fractions, or values beyond a byte
        phred = bytes(min(max(round(quality or 0), 0), 255) for quality in qualities)
    return Header(name, description, phred, None, circular)


def _decoded(letters: bytes | bytearray, name: str) -> str:
    if letters.isascii():
        return letters.decode()
    index = next(i for i, byte in enumerate(letters) if byte > 127)
    raise InputError(
        f"sequence {name!r} has the byte 0x{letters[index]:02X} at position {index + 1}, which is not ASCII; "
        "decode it to str first",
        record=name,
        position=index + 1,
    )


def record(sequence: Any, default_name: str) -> tuple[str, Any]:
    """The name and the text or `Tokens` of a sequence. A record keeps its own name."""
    if type(sequence) is str:
        return default_name, sequence
    if type(sequence) is FileRecord:
        return sequence.id, sequence.seq
    if isinstance(sequence, Annotated):
        own = sequence._record
        return own if own[0] else (Header(default_name, source=sequence), own[1])
    if isinstance(sequence, str):
        return default_name, str(sequence)
    if isinstance(sequence, bytes | bytearray):
        return default_name, _decoded(sequence, default_name)
    if is_tokens(sequence):
        try:
            return sequence.id if type(sequence) is NamedTokens else default_name, Tokens(sequence)
        except InputError as error:
            message = f"sequence {default_name!r}: {error}"
            raise InputError(message, record=default_name, position=error.position) from None
    library = _library_of(sequence)
    if library == "Bio.SeqRecord":
        name = default_name if sequence.id in (None, "", "<unknown id>") else str(sequence.id)
        qualities = sequence.letter_annotations.get("phred_quality")
        circular = sequence.annotations.get("topology") == "circular"
        return record(sequence.seq, _header(name, str(sequence.description or ""), qualities, circular))
    if library == "Bio.Seq":
        if not sequence.defined:
            raise InputError(f"sequence {default_name!r} has a length but no letters", record=default_name)
        return default_name, _decoded(bytes(sequence), default_name)
    if library == "skbio.sequence":
        known = sequence.metadata if sequence.has_metadata() else {}
        by_position = sequence.positional_metadata if sequence.has_positional_metadata() else {}
        qualities = by_position["quality"].tolist() if "quality" in by_position else None
        name = str(known.get("id") or default_name)
        return _header(name, str(known.get("description", "")), qualities), str(sequence)
    if library == "biotite.sequence":
        if all(isinstance(symbol, str) and len(symbol) == 1 for symbol in sequence.get_alphabet()):
            return default_name, "".join(sequence.symbols)
        raise InputError(f"sequence {default_name!r} has symbols that are no letters", record=default_name)
    raise InputError(
        f"sequence {default_name!r} must be a str, bytes, or a sequence of Biopython, Biotite or scikit-bio, "
        f"not {type(sequence).__name__}",
        record=default_name,
    )


def text_record(sequence: Any, default_name: str, what: str) -> Record:
    """`record` for a job that needs letters."""
    if is_tokens(sequence):
        raise not_for_tokens(what)
    return record(sequence, default_name)


def is_sequence(value: object) -> bool:
    """Whether the value is one sequence, which would iterate letter by letter."""
    return (
        isinstance(value, str | FileRecord | bytes | bytearray | Tokens | Annotated)
        or _library_of(value) is not None
    )


def records(sequences: Iterable[Any], prefix: str, first: int = 1) -> Iterator[Record]:
    """Each sequence's name and text. A label is its name; the nameless get `prefix` and a rising number."""
    if is_sequence(sequences):
        raise InputError(f"expected a list of sequences, not one {type(sequences).__name__}")
    check_collection(sequences, "a list of sequences")
    if is_labelled(sequences):
        return (
            record(item, f"{prefix}{number}")
            if label is None
            else _labelled_record(record(item, label), label)
            for number, (label, item) in enumerate(labelled_members(sequences), first)
        )
    return (
        (f"{prefix}{number}", item) if type(item) is str else record(item, f"{prefix}{number}")
        for number, item in enumerate(sequences, first)
    )


def _labelled_record(found: Record, label: str) -> Record:
    own, text = found
    return (
        Header(label, own.description, own.qualities, own.source, own.circular)
        if isinstance(own, Header)
        else label
    ), text


def pair_records(pairs: Iterable[Iterable[Any]]) -> Iterator[tuple[Record, Record]]:
    """The two records of each pair."""
    expected = "an iterable of pairs of sequences"
    check_collection(pairs, expected)
    if is_sequence(pairs):
        raise InputError(f"expected {expected}, not {type(pairs).__name__}")
    if isinstance(pairs, Mapping):
        raise InputError(f"expected {expected}, not a mapping; pass its values() if those are the pairs")
    if isinstance(pairs, ItemsView):
        raise InputError(
            f"expected {expected}, not the items of a mapping, whose keys are usually names; "
            "if they are sequences, pass list(mapping.items())"
        )
    return (_two_records(pair, number) for number, pair in enumerate(pairs, 1))


def _two_records(pair: Any, number: int) -> tuple[Record, Record]:
    if type(pair) is list:  # spares it the slow checks for other kinds of pairs
        pair = tuple(pair)
    labels: tuple[str | None, ...] = None, None
    if type(pair) is not tuple and isinstance(pair, Iterable) and not is_sequence(pair):
        if is_labelled(pair) and not is_table(pair):
            members = list(labelled_members(pair))
            labels, pair = tuple(label for label, _ in members), tuple(member for _, member in members)
        elif not is_labelled(pair) and not isinstance(pair, set | frozenset):
            pair = tuple(pair)
    if type(pair) is not tuple or len(pair) != 2:
        raise InputError(f"pair {number} must be two sequences in order, as in [(a, b), ...]")
    try:
        return record(pair[0], labels[0] or "a"), record(pair[1], labels[1] or "b")
    except InputError as error:
        raise in_context(error, f"pair {number}") from None


def fold(text: str) -> str:
    """The text in upper case, letter for letter: `ß` stays one letter."""
    if text.isascii():
        return text.upper()
    return "".join(upper if len(upper := letter.upper()) == 1 else letter for letter in text)
