"""Identities between the rows of an alignment, and a tree from them.

Saitou and Nei, "The neighbor-joining method: a new method for reconstructing phylogenetic trees".
"""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import LimitError
from seqlattice.base.interrupt import interruptible
from seqlattice.base.notes import warn
from seqlattice.base.text import printable
from seqlattice.io.names import distinct
from seqlattice.multiple._phylogeny import identities, neighbour_joins
from seqlattice.view.columns import Columns

#: A table of this many rows by as many takes 3.2 GB.
MAX_ROWS = 20_000
#: How many other rows are tried as a way between two that share no column.
_NEIGHBOURS = 16


def check_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise LimitError(
            f"the identities of {count:,} rows would take {8 * count**2 / 1e9:,.1f} GB, past the limit of "
            f"{MAX_ROWS:,} rows; cluster or sample them first"
        )


def identity_matrix(columns: Columns) -> NDArray[np.float64]:
    """With 0, and a note, for two rows that share no column."""
    shares = _identities(columns)
    missing = np.isnan(shares)
    if missing.any():
        warn(f"{_pairs_text(missing)} no column with known residues, so their identity is given as 0")
        shares[missing] = 0
    return shares


def distance_table(columns: Columns) -> NDArray[np.float64]:
    """1 minus the identities. Two rows that share no column get the shortest way through other rows."""
    distances = _identities(columns)
    np.subtract(1, distances, out=distances)
    missing = np.isnan(distances)
    while missing.any() and _fill_through_neighbours(distances, missing):
        missing = np.isnan(distances)
    if missing.any():
        warn(f"{_pairs_text(missing)} no column, even through others; the tree takes them as unrelated")
        distances[missing] = 1
    return distances


def _identities(columns: Columns) -> NDArray[np.float64]:
    check_rows(len(columns.codes))
    return identities(columns.known_codes())


def _pairs_text(missing: NDArray[np.bool_]) -> str:
    count = np.count_nonzero(missing) // 2
    return "two rows share" if count == 1 else f"{count:,} pairs of rows share"


def _fill_through_neighbours(distances: NDArray[np.float64], missing: NDArray[np.bool_]) -> bool:
    """Fill in what a way through one more row gives. Returns whether anything was.

    For each row, the nearest few of those that reach some row which it does not are tried.
    """
    known, filled = np.packbits(~missing, axis=1), False
    for row in interruptible(np.flatnonzero(missing.any(axis=1))):
        nearest = np.argsort(distances[row], kind="stable")[: np.count_nonzero(~missing[row])]
        nearest = nearest[(known[nearest] & ~known[row]).any(axis=1)][:_NEIGHBOURS]
        if len(nearest):
            others = np.flatnonzero(missing[row])
            ways = np.fmin.reduce(distances[row, nearest, None] + distances[np.ix_(nearest, others)])
            distances[row, others] = distances[others, row] = np.fmin(distances[row, others], ways)
            filled = True
    return filled


def _newick_name(name: str) -> str:
    return name if re.fullmatch(r"""[^][\s():;,'="{}\\]+""", name) else "'" + name.replace("'", "''") + "'"


def newick(names: Sequence[str], distances: NDArray[np.float64]) -> str:
    """The tree of the distances, which are overwritten. It is unrooted, so three branches meet at its top."""
    children: list[list[tuple[int, float]]] = [[] for _ in names]
    children += [[(x, to_x), (y, to_y)] for x, y, to_x, to_y in neighbour_joins(distances)]
    if len(names) > 2:
        (other, half), (last, _) = sorted(children[-1])
        children[-1] = [*children[last], (other, 2 * half)]
    labels = [_newick_name(name) for name in distinct([printable(name) for name in names])]
    if len(names) == 1:
        return f"({labels[0]}:0);\n"

    pieces: list[str] = []
    waiting: list[int | str] = [";\n", len(children) - 1]  # a tree may be too deep for recursion
    while waiting:
        node = waiting.pop()
        if isinstance(node, str) or not children[node]:
            pieces.append(node if isinstance(node, str) else labels[node])
            continue
        pieces.append("(")
        for place, (child, length) in enumerate(reversed(children[node])):
            waiting += f":{max(length, 0.0) + 0.0:.6f}{',' if place else ')'}", child
    return "".join(pieces)
