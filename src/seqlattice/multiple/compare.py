"""How much of a reference alignment another alignment reproduces."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from seqlattice.base.errors import InputError
from seqlattice.io.result import Figures
from seqlattice.multiple.encode import code_points, letter_rows
from seqlattice.scoring.integer_costs import Integers
from seqlattice.scoring.sequences import Record, SequenceLike, fold
from seqlattice.view.values import Row

_NO_GAPS = str.maketrans("", "", "-.")


@dataclass(frozen=True)
class Comparison(Figures):
    """How much of a reference an alignment reproduces. `compare` makes these.

    Attributes
    ----------
    q, tc : float
        The shares of the reference's residue pairs and of its columns.

    Examples
    --------
    >>> print(sl.compare(["ACGT", "A-CT", "A-GT"], ["ACGT", "AC-T", "A-GT"]))
    Q 0.875, TC 0.750
    """

    q: float
    tc: float

    def _figures(self) -> Row:
        return {"Q, the share of pairs": round(self.q, 3), "TC, the share of columns": round(self.tc, 3)}

    def __str__(self) -> str:
        return f"Q {self.q:.3f}, TC {self.tc:.3f}"


def compare(rows: Iterable[SequenceLike], reference: Iterable[SequenceLike]) -> Comparison:
    """Score an alignment against a reference alignment of the same sequences, or of some of them.

    Parameters
    ----------
    rows : iterable of sequences, or an alignment
        Gaps are `-` or `.`. Rows are matched by their letters; equal sequences by name, or else in order.
    reference : iterable of sequences, or an alignment
        If it has both cases, only its upper-case residues count, as in BAliBASE and PREFAB. A column counts
        if it has two such residues, and is right if all of them share a column.

    Returns
    -------
    Comparison

    Raises
    ------
    InputError
        If rows differ in length, or the reference has a sequence that the alignment lacks.

    Examples
    --------
    >>> sl.compare(["AC-G", "A-TG"], ["ACG", "ATG"])
    Comparison(q=0.6666666666666666, tc=0.6666666666666666)
    """
    trusted = letter_rows(reference, "compare")
    if not trusted:
        raise InputError("the reference has no rows")
    cased = any(row != row.lower() for _, row in trusted)
    wanted, found = [], []
    for (_, row), ours in zip(trusted, _matched(letter_rows(rows, "compare"), trusted), strict=True):
        core = np.array([not (cased and letter.islower()) for letter in row.translate(_NO_GAPS)], dtype=bool)
        wanted.append(_columns(row)[core])
        found.append(_columns(ours)[core])
    columns, own_columns = np.concatenate(wanted), np.concatenate(found)
    sizes = np.bincount(columns)
    base = int(own_columns.max(initial=0)) + 1
    groups, together = np.unique(columns * base + own_columns, return_counts=True)
    pairs, scored = int((sizes * (sizes - 1)).sum()), int((sizes > 1).sum())
    if not pairs:
        return Comparison(1.0, 1.0)
    whole = (together > 1) & (together == sizes[groups // base])
    return Comparison(int((together * (together - 1)).sum()) / pairs, int(whole.sum()) / scored)


def _columns(row: str) -> Integers:
    points = code_points(row)
    return np.flatnonzero((points != ord("-")) & (points != ord(".")))


def _matched(rows: Sequence[Record], reference: Sequence[Record]) -> list[str]:
    """For each row of the reference, ours with the same sequence."""
    unused: dict[str, list[Record]] = {}
    for name, row in rows:
        unused.setdefault(fold(row.translate(_NO_GAPS)), []).append((name, row))
    matched = []
    for name, row in reference:
        alike = unused.get(fold(row.translate(_NO_GAPS)))
        if not alike:
            raise InputError(f"the reference's row {name!r} has a sequence that no row of the alignment has")
        matched.append(alike.pop(next((at for at, each in enumerate(alike) if each[0] == name), 0))[1])
    return matched
