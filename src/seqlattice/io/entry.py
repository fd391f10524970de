"""What every parser hands to the reader, and the guard that turns Biopython's failures into ours."""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from seqlattice.base.errors import SeqlatticeError
from seqlattice.base.lines import Lines
from seqlattice.base.text import printable


class Entry(NamedTuple):
    """One record as its file has it, gaps included."""

    name: str
    description: str
    text: str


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


def titled(title: str, text: str) -> Entry:
    """The entry of a FASTA or FASTQ record, whose name is the first word of its title."""
    words = title.split(None, 1)
    return Entry(words[0] if words else "", title.strip(), text)


@contextmanager
def parsing(lines: Lines, kind: str, start: int | None = None) -> Iterator[None]:
    """Report whatever a parser raises as bad input at line `start`, or else at the last line read."""
    try:
        yield
    except (SeqlatticeError, MemoryError):
        raise
    except Exception as error:  # Biopython's parsers also fail by assertion, index and key
        detail = str(error) if isinstance(error, ValueError) else ""
        cause = printable(" ".join(detail.split())[:200]) or "it is damaged or cut short"
        raise lines.error(f"cannot read this {kind}: {cause}", start) from error


@contextmanager
def quietly() -> Iterator[None]:
    """Hide Biopython's warnings about annotation. Lengths, which matter here, are checked apart."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield
