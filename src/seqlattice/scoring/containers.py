"""Collections as callers pass them. Many of them iterate over their labels and not their content.

A dictionary gives its keys, a data frame the names of its columns, and a set its members in an order that
changes from run to run. Each is taken by its content here, or refused.
"""

import io
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from seqlattice.base.errors import InputError


def is_table(value: Any) -> bool:
    """Whether the value has named columns, as the tables of pandas, Polars, Arrow and NumPy do."""
    return hasattr(type(value), "columns") or bool(getattr(getattr(value, "dtype", None), "names", None))


def is_labelled(value: Any) -> bool:
    """Whether the value is a mapping or acts as one, as a pandas `Series` does."""
    return isinstance(value, Mapping) or (hasattr(value, "keys") and hasattr(value, "items"))


def is_series(value: Any) -> bool:
    """Whether the value has labels, and yet iterates over its values in order."""
    return is_labelled(value) and getattr(value, "ndim", None) == 1


def check_collection(value: Any, expected: str) -> None:
    """Refuse what is iterable, if at all, over something other than its members."""
    kind = type(value).__name__
    if is_table(value):
        advice = 'pass a column of it, as in table["sequence"], or zip two columns for pairs'
        raise InputError(f"expected {expected}, not a whole table ({kind}); {advice}")
    if isinstance(value, io.IOBase):
        raise InputError(f"expected {expected}, not an open file; `read` gives its records")
    if not isinstance(value, Iterable):
        raise InputError(f"expected {expected}, not {kind}")


def in_order(value: Any, what: str) -> tuple[Any, ...]:
    """The members of an argument in which each one's place matters, such as the weights of a panel."""
    is_keyed = is_labelled(value) and not is_series(value)
    is_unordered = isinstance(value, set | frozenset)
    if is_keyed or is_unordered or is_table(value) or isinstance(value, str | bytes | bytearray):
        raise InputError(f"{what} must be a list or a tuple, in order, not {type(value).__name__}")
    check_collection(value, f"a list for {what}")
    return tuple(value)


def labelled_members(value: Any) -> Iterator[tuple[str | None, Any]]:
    """Each label, as text, with its member. The row numbers that pandas gives by default are no labels."""
    if is_series(value) and list(value.keys()) == list(range(len(value))):
        return ((None, member) for member in value)
    return ((str(label), member) for label, member in value.items())


def is_pairwise_aligner(value: object) -> bool:
    """Whether it is Biopython's."""
    return any(kind.__name__ == "PairwiseAligner" for kind in type(value).__mro__)


def own_letters(table: Any) -> tuple[list[str], list[str], Any] | None:
    """The letters of the rows and of the columns of a table that has its own, with its numbers.

    Those are the matrices of Biopython, Biotite, scikit-bio and scoring-matrices, and data frames.
    """
    if hasattr(table, "score_matrix"):
        rows, columns, numbers = table.get_alphabet1(), table.get_alphabet2(), table.score_matrix()
    elif hasattr(table, "alphabet"):
        rows, columns, numbers = table.alphabet, table.alphabet, getattr(table, "scores", table)
    elif is_table(table) and hasattr(table, "index"):
        rows, columns, numbers = table.index, table.columns, table.to_numpy()
        if list(rows) == list(range(len(rows))):  # rows without labels follow the columns
            rows = columns
        if list(columns) == list(range(len(columns))):
            columns = rows
    else:
        return None
    return [str(letter) for letter in rows], [str(letter) for letter in columns], np.asarray(numbers)


def rows_for(letters: str, table: Any, what: str) -> list[list[Any]]:
    """The rows of a square table, in the order of `letters`. One that has its own letters is read by them."""
    if isinstance(table, Mapping):
        try:
            return [[_entry(table, first, second) for second in letters] for first in letters]
        except (KeyError, TypeError, IndexError):
            raise InputError(f"the {what} lack an entry for some two of the letters {letters}") from None
    if labelled := own_letters(table):
        rows, columns, numbers = labelled
        if numbers.shape != (len(rows), len(columns)):
            raise InputError(f"the {what} must be a square table, not one of shape {numbers.shape}")
        return [list(row) for row in numbers[np.ix_(_places(letters, rows), _places(letters, columns))]]
    try:
        listed = np.asarray(table) if isinstance(table, np.ndarray) else in_order(table, f"the {what}")
        return [list(in_order(row, f"a row of the {what}")) for row in listed]
    except TypeError:
        raise InputError(f"the {what} must be {len(letters)} rows of {len(letters)} numbers") from None


def _entry(table: Mapping[Any, Any], first: str, second: str) -> Any:
    """From a dictionary of dictionaries, or from one of pairs, which may hold a triangle only."""
    if first in table:
        return table[first][second]
    return table[first, second] if (first, second) in table else table[second, first]


def _places(letters: str, own: list[str]) -> list[int]:
    """Where each letter is among a table's own. New letters may replace old ones, as U may T, in place."""
    wanted, own = [letter.upper() for letter in letters], [letter.upper() for letter in own]
    if set(wanted) <= set(own):
        return [own.index(letter) for letter in wanted]
    if len(wanted) == len(own) and all(
        new == old or new not in own for new, old in zip(wanted, own, strict=True)
    ):
        return list(range(len(own)))
    missing = next(letter for letter in wanted if letter not in own)
    raise InputError(f"the table has letters of its own, {''.join(own)}, and {missing!r} is not among them")
