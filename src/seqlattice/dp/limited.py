"""The score and the alignment when gaps have a limit on their length.

The vector kernels ignore limits. If their alignment happens to obey them it is the answer, and the tie
rule's too, since it came first among more. Otherwise the recurrence with sliding windows takes over.
"""

from seqlattice.dp._rows import Cursor, Rows
from seqlattice.dp._scored_pair import ScoredPair
from seqlattice.dp.tables import checked_optimum
from seqlattice.engine import Path, Problem

#: The most cells, of eight bytes each, whose trace is held at once.
STRIP_CELLS = 1 << 23
#: The number of parts into which checkpoints cut a larger strip.
PARTS = 16


def _unlimited(problem: Problem) -> tuple[int, Path] | None:
    score, path = problem.plan.align(problem.a, problem.b)
    return (score, path) if problem.path_score(path) == score else None


def _all_rows(problem: Problem) -> Rows:
    rows = Rows(ScoredPair(problem.plan, problem.a, problem.b), problem.n + 1)
    rows.advance(problem.m)
    return rows


def limited_score(problem: Problem) -> int:
    """The best score that obeys the limits, on the plan's scale."""
    found = _unlimited(problem)
    return checked_optimum(problem, _all_rows(problem).score) if found is None else found[0]


def _retrace(rows: Rows, cursor: Cursor) -> None:
    """Move the cursor back to the row that `rows` has reached."""
    row_count = cursor.i - rows.row
    if row_count == 1 or row_count * rows.width <= STRIP_CELLS:
        rows.retrace(cursor)
        return
    checkpoints = []
    stride = max(-(-row_count // PARTS), STRIP_CELLS // rows.width)
    for row in range(rows.row, cursor.i, stride):
        rows.advance(row)
        checkpoints.append(rows.copy(cursor.j + 1))
    while checkpoints and not cursor.done:
        if checkpoints[-1].row < cursor.i:
            _retrace(checkpoints[-1].copy(cursor.j + 1), cursor)
        checkpoints.pop()


def limited_path(problem: Problem) -> tuple[int, Path]:
    """The best score that obeys the limits, and the path that the tie rule picks."""
    found = _unlimited(problem)
    if found is not None:
        return found
    i, j = problem.m, problem.n
    if problem.plan.local:
        last = _all_rows(problem)
        i, j = last.end_i, last.end_j
    cursor = Cursor(i, j)
    _retrace(Rows(ScoredPair(problem.plan, problem.a, problem.b), j + 1), cursor)
    return checked_optimum(problem, cursor.score), cursor.path()
