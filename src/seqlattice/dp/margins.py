"""How far each column of an alignment can be trusted."""

import numpy as np
from numpy.typing import NDArray

from seqlattice.dp._rows import IMPOSSIBLE
from seqlattice.dp.tables import best_through_moves, check_cells, losses_below
from seqlattice.engine import DELETE, INSERT, PAIR, Path, Problem


def margins(problem: Problem, path: Path) -> NDArray[np.float64]:
    """What `Alignment.margins` returns. Each alignment takes a residue of a in one move, a pair or not."""
    check_cells(problem, "the margins", "take them for shorter parts")
    moves = path.moves()
    i, j = path.cells()[:, 1:] - 1  # the residue of each sequence that a column holds, where it holds one
    paired, deleted, inserted = (moves == move for move in (PAIR, DELETE, INSERT))

    pair, delete, _, optimum, without = best_through_moves(problem)
    best_without_column = np.empty(len(moves), dtype=np.int64)
    best_without_column[inserted] = pair.max(axis=0, initial=IMPOSSIBLE)[j[inserted]]
    pair[i[paired], j[paired]] = IMPOSSIBLE
    paired_otherwise = pair.max(axis=1, initial=IMPOSSIBLE)
    best_without_column[deleted] = paired_otherwise[i[deleted]]
    best_without_column[paired] = np.max([paired_otherwise, delete.max(axis=1), without], axis=0)[i[paired]]
    return losses_below(optimum, best_without_column, problem.scale)
