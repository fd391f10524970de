"""Identities between the rows of an alignment, and a tree from them.

Saitou and Nei, "The neighbor-joining method: a new method for reconstructing phylogenetic trees".
"""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import LimitError
from seqlattice.base.text import printable
from seqlattice.io.names import distinct
from seqlattice.multiple._phylogeny import identities, neighbour_joins
from seqlattice.view.columns import Columns

#: A table of this many rows by as many takes 3.2 GB.
MAX_ROWS = 20_000


def check_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise LimitError(
            f"the identities of {count:,} rows would take {8 * count**2 / 1e9:,.1f} GB, past the limit of "
            f"{MAX_ROWS:,} rows; cluster or sample them first"
        )


def identity_matrix(columns: Columns) -> NDArray[np.float64]:
    check_rows(len(columns.codes))
    return identities(columns.codes)


def _newick_name(name: str) -> str:
    return name if re.fullmatch(r"[^][\s():;,']+", name) else "'" + name.replace("'", "''") + "'"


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
