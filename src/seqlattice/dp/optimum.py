"""The score and the alignment when gaps have a limit on their length.

The vector kernels ignore limits. If their alignment happens to obey them it is the answer, and the tie
rule's too, since it came first among more. Otherwise the recurrence with sliding windows takes over.
"""

from array import array

from seqlattice.dp._model import Model
from seqlattice.dp._rows import Cursor, Rows
from seqlattice.dp.tables import checked_optimum
from seqlattice.engine.compiled import Problem
from seqlattice.pairwise.alignment import Alignment

#: The most cells, of eight bytes each, whose trace is held at once.
STRIP_CELLS = 1 << 23
#: The number of parts into which checkpoints cut a larger strip.
PARTS = 16


def _unlimited(problem: Problem) -> Alignment | None:
    score, i, j, runs = problem.plan.align(problem.a, problem.b)
    return problem.dress(score, i, j, runs) if problem.path_score(i, j, runs) == score else None


def _swept(problem: Problem) -> Rows:
    rows = Rows(Model(problem.plan, problem.a, problem.b), len(problem.b) + 1)
    rows.advance(len(problem.a))
    return rows


def limited_score(problem: Problem) -> int:
    """The best score that obeys the limits, on the plan's scale."""
    alignment = _unlimited(problem)
    return checked_optimum(problem, _swept(problem).score) if alignment is None else alignment._score


def _retrace(rows: Rows, cursor: Cursor) -> None:
    """Move the cursor back to the row that `rows` has reached."""
    height = cursor.i - rows.row
    if height == 1 or height * rows.width <= STRIP_CELLS:
        rows.retrace(cursor)
        return
    checkpoints = []
    stride = max(-(-height // PARTS), STRIP_CELLS // rows.width)
    for row in range(rows.row, cursor.i, stride):
        rows.advance(row)
        checkpoints.append(rows.copy(cursor.j + 1))
    while checkpoints and not cursor.done:
        if checkpoints[-1].row < cursor.i:
            _retrace(checkpoints[-1].copy(cursor.j + 1), cursor)
        checkpoints.pop()


def limited_align(problem: Problem) -> Alignment:
    """The best alignment that obeys the limits, by the tie rule."""
    alignment = _unlimited(problem)
    if alignment is not None:
        return alignment
    i, j = len(problem.a), len(problem.b)
    if problem.plan.local:
        swept = _swept(problem)
        i, j = swept.end_i, swept.end_j
    cursor = Cursor(i, j)
    _retrace(Rows(Model(problem.plan, problem.a, problem.b), j + 1), cursor)
    score = checked_optimum(problem, cursor.score)
    return problem.dress(score, cursor.i, cursor.j, array("I", reversed(cursor.runs)).tobytes())
