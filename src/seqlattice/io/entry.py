"""What every parser gets and gives, and the guard that turns Biopython's failures into ours."""

import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import NamedTuple

from seqlattice.base.errors import InputError, SeqlatticeError
from seqlattice.base.lines import Lines, Source
from seqlattice.base.text import excerpt, printable
from seqlattice.io import residues

TEXT_ADVICE = "to compare lines of text as they stand, use --text or Tokens"


class Entry(NamedTuple):
    """One record as its file has it, gaps included."""

    name: str
    description: str
    text: str
    #: The Phred quality of each character of `text`.
    qualities: bytes | None = None
    circular: bool = False
    #: Whether the next entry is more of the same record, which is read in pieces.
    goes_on: bool = False


class SequenceFile(Lines):
    """The lines of a sequence file, and the place where notes about them go."""

    def __init__(self, source: Source, budget: int, note: Callable[[str], None]) -> None:
        super().__init__(source, budget, "one record or alignment", binary=b"ABIF\0")
        self._note = note
        self._noted: set[str] = set()
        #: Whether the records are wanted as the rows of an alignment.
        self.aligned = False

    @property
    def stem(self) -> str:
        """The name for a record that has none of its own."""
        return "_".join(PurePath(self.name).name.partition(".")[0].split()) if self.has_path else ""

    def note(self, kind: str, message: str, line: int | None = None) -> None:
        """Tell the user how something was taken, the first time that this kind of thing comes up."""
        if kind not in self._noted:
            self._noted.add(kind)
            self._note(f"{self.name}{f', line {line}' if line else ''}: {message}")

    def check_numbers(self, text: str, line: int) -> None:
        """Say so if the first line of a sequence loses a number that is not plainly a position."""
        if number := residues.number_in_text(text):
            if re.search("[JOjo]", text):  # no residues, but for rare exceptions
                raise self.error(
                    f"{excerpt(text)} looks like text and not like a sequence; {TEXT_ADVICE}", line
                )
            self.note(
                "number",
                f"took {number} in {excerpt(text)} for a position, and dropped it; {TEXT_ADVICE}",
                line,
            )


#: Takes the lines from the first of its format on, and the file that they come from.
Parser = Callable[[Iterable[str], SequenceFile], Iterator[Entry]]


class Handle(io.TextIOBase):
    """Lines as the open file that Biopython asks for. A parser that keeps reading at the end is stopped."""

    def __init__(self, text: Iterable[str]) -> None:
        self._text = iter(text)
        self._reads_at_the_end = 0

    def read(self, size: int | None = -1) -> str:
        return "" if size == 0 else "".join(self)

    def readline(self, size: int = -1) -> str:  # type: ignore[override]
        line = next(self._text, None)
        if line is not None:
            return line + "\n"
        self._reads_at_the_end += 1
        if self._reads_at_the_end > 100:
            raise ValueError("it ends too early")
        return ""

    def tell(self) -> int:
        """Asked only to learn whether the file is empty, which it never is."""
        return 1


def is_plain(text: str) -> bool:
    """Whether the text is ASCII letters only. Bytes answer that several times faster than a str."""
    return text.isascii() and text.encode().isalpha()


def titled(title: str, text: str, qualities: bytes | None = None) -> Entry:
    """The entry of a FASTA or FASTQ record, whose name is the first word of its title."""
    words = title.split(None, 1)
    return Entry(words[0] if words else "", title.strip(), text, qualities)


def described(name: str, description: str, text: str) -> Entry:
    """An entry whose description starts with its name, as that of a FASTA record does."""
    return Entry(name, " ".join([name, *description.split()]).strip(), text)


@contextmanager
def parsing(lines: Lines, kind: str, start: int | None = None) -> Iterator[None]:
    """Report whatever a parser raises as bad input at line `start`, or else at the last line read."""
    try:
        yield
    except (SeqlatticeError, MemoryError):
        raise
    except Exception as error:  # Biopython's parsers also fail by assertion, index and key
        detail = str(error) if isinstance(error, ValueError) else ""
        if isinstance(error, UnicodeEncodeError):
            detail = f"{error.object[error.start]!r} is no letter of a sequence"
        cause = printable(" ".join(detail.split())[:200]) or "it is damaged or cut short"
        if not lines.number:
            raise InputError(f"{lines.name}: cannot read this {kind}: {cause}") from error
        raise lines.error(f"cannot read this {kind}: {cause}", start) from error


@contextmanager
def quietly() -> Iterator[None]:
    """Hide Biopython's warnings about annotation. Lengths, which matter here, are checked apart."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield
