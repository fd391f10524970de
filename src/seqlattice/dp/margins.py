"""How far each column of an alignment can be trusted."""

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import LimitError
from seqlattice.dp._rows import path_margins
from seqlattice.dp._scored_pair import ScoredPair
from seqlattice.engine import Path, Problem

#: Beyond this many cells margins would take minutes, and checkpoints would be too few to keep that in
#: proportion.
MAX_CELLS = 20 * 10**9


def margins(problem: Problem, path: Path) -> NDArray[np.float64]:
    """What `Alignment.margins` returns."""
    if (cells := problem.m * problem.n) > MAX_CELLS:
        raise LimitError(
            f"the margins of {problem.m:,} by {problem.n:,} letters would take {cells:,} cells, "
            f"past the limit of {MAX_CELLS:,}; take them for shorter parts"
        )
    found = path_margins(ScoredPair(problem.plan, problem.a, problem.b), path)
    found /= problem.scale
    return found
