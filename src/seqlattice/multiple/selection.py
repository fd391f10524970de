"""What the keys of `alignment[rows, columns]` select."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError

One: TypeAlias = int | np.integer[Any] | str
Many: TypeAlias = slice | range | list[Any] | NDArray[Any]


def selected_columns(key: Any, count: int, what: str = "columns") -> NDArray[np.intp]:
    """The indices that the key selects. For a single index, the array has no dimensions."""
    if not isinstance(key, slice):
        key = np.asarray(key)
        if key.ndim > 1 or (key.size and key.dtype.kind not in ("biu" if key.ndim else "iu")):
            raise InputError(f"{what} are selected by an index, a slice, a list of indices or a mask")
        key = key if key.size else key.astype(np.intp)
    return np.asarray(np.arange(count)[key])


def selected_rows(key: Any, names: Sequence[str]) -> NDArray[np.intp]:
    """The same for rows, which have names too."""
    if isinstance(key, str):
        key = _rows_named([key], names)[0]
    elif not isinstance(key, slice) and np.ndim(key) == 1 and all(isinstance(each, str) for each in key):
        key = _rows_named(list(key), names)
    return selected_columns(key, len(names), "rows")


def _rows_named(wanted: list[str], names: Sequence[str]) -> list[int]:
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        rows.setdefault(name, []).append(row)
    for name in wanted:
        if len(rows[name]) > 1:
            raise InputError(f"{len(rows[name])} rows are named {name!r}; select them by their indices")
    return [rows[name][0] for name in wanted]
