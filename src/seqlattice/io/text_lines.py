"""Reads plain text as tokens: each line is one record, as it stands."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import PurePath
from typing import Any

from seqlattice.base.errors import InputError, LimitError
from seqlattice.base.lines import Lines
from seqlattice.io.read import MAX_HELD_RECORDS, MAX_RECORD_CHARACTERS
from seqlattice.scoring.tokens import NamedTokens

UNITS = ("chars", "words")

#: Each takes eight bytes.
MAX_HELD_TOKENS = 100_000_000


def split_text(text: str, unit: str, name: str) -> NamedTokens:
    """The text's characters, or its words: what stands between white space."""
    # Interned, each word takes memory once however often it is used.
    return NamedTokens(text if unit == "chars" else map(sys.intern, text.split()), name)


def read_lines(path: str, unit: str) -> Iterator[NamedTokens]:
    """Each line of a file or of `-`, named by the file and its number.

    An empty line is an empty record, so that two files stay in step.
    """
    source = getattr(sys.stdin, "buffer", sys.stdin) if path == "-" else path
    lines = Lines(source, MAX_RECORD_CHARACTERS, "one line", verbatim=True)
    stem = "stdin" if path == "-" else PurePath(path).stem
    for line in lines:
        lines.renew()
        yield split_text(line, unit, f"{stem}:{lines.number}")
    if not lines.number:
        raise InputError(f"{lines.name} has no lines")


def held_lines(lines: Iterable[NamedTokens], source: str) -> list[Any]:
    """All the lines of a source, if they are few enough to hold."""
    held, tokens = [], 0
    for line in lines:
        held.append(line)
        tokens += len(line)
        if len(held) > MAX_HELD_RECORDS or tokens > MAX_HELD_TOKENS:
            raise LimitError(
                f"{source} has more than the {MAX_HELD_RECORDS:,} lines or {MAX_HELD_TOKENS:,} tokens that "
                "can be held at once; split it"
            )
    return held
