"""Names and rows made fit for file formats that have no way to quote."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import count

from seqlattice.base.errors import InputError
from seqlattice.base.text import excerpt, printable
from seqlattice.view.report import AlignedRows


def word(name: str, forbidden: str = "") -> str:
    """The name as one printable word, with `_` for blanks and for whatever matches `forbidden`."""
    one_word = printable("_".join(name.split())) or "_"
    return re.sub(forbidden, "_", one_word) if forbidden else one_word


def distinct(names: Sequence[str], fold: Callable[[str], str] = str) -> list[str]:
    """The names, with `_2`, `_3` and so on after repeats. Names are the same if `fold` makes them so."""
    taken = set(map(fold, names))
    suffixes: dict[str, Iterable[int]] = {}
    result = []
    for name in names:
        if fold(name) in suffixes:
            name = next(new for n in suffixes[fold(name)] if fold(new := f"{name}_{n}") not in taken)
            taken.add(fold(name))
        suffixes[fold(name)] = count(2)
        result.append(name)
    return result


def writable_rows(alignment: AlignedRows, kind: str, forbidden: str = r"[ >]") -> Sequence[str]:
    """The rows, unless a letter would change its meaning in a file of this kind."""
    rows: Sequence[str] = alignment.rows
    for name, row in zip(alignment.names, rows, strict=True):
        if found := re.search(forbidden, row):
            raise InputError(
                f"{excerpt(name)} has the letter {found[0]!r}, which {kind} cannot hold; use json"
            )
    return rows
