"""How far each column of an alignment can be trusted."""

import numpy as np
from numpy.typing import NDArray

from seqlattice.dp._rows import IMPOSSIBLE
from seqlattice.dp.tables import check_cells, crossings, shortfall
from seqlattice.pairwise.alignment import DELETE, INSERT, PAIR, Alignment


def margins(alignment: Alignment) -> NDArray[np.float64]:
    """What `Alignment.margins` returns. Each alignment takes a residue of a in one move, a pair or not."""
    problem = alignment._problem
    check_cells(problem, "the margins", "take them for shorter parts")
    runs = np.frombuffer(alignment._runs, dtype=np.uint32)
    moves = np.repeat(runs & 3, runs >> 2)
    # The residue of each sequence that a column holds, where it holds one.
    i = alignment._start[0] + np.cumsum(moves != INSERT) - 1
    j = alignment._start[1] + np.cumsum(moves != DELETE) - 1
    paired, deleted, inserted = (moves == move for move in (PAIR, DELETE, INSERT))

    pair, delete, _, optimum, without = crossings(problem)
    rivals = np.empty(len(moves), dtype=np.int64)
    rivals[inserted] = pair.max(axis=0, initial=IMPOSSIBLE)[j[inserted]]
    pair[i[paired], j[paired]] = IMPOSSIBLE
    paired_otherwise = pair.max(axis=1, initial=IMPOSSIBLE)
    rivals[deleted] = paired_otherwise[i[deleted]]
    rivals[paired] = np.max([paired_otherwise, delete.max(axis=1), without], axis=0)[i[paired]]
    return shortfall(optimum, rivals, problem.scale)
