"""Whole tables over the lattice, in a plan's integers, for every gap model."""

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import LimitError, NoAlignmentError
from seqlattice.dp._rows import IMPOSSIBLE, MAX_BYTES, prefix_tables, unlimited_slack
from seqlattice.dp._scored_pair import ScoredPair
from seqlattice.dp._through import best_through_gaps, best_through_pairs
from seqlattice.engine import DELETE, INSERT, PAIR, Problem

#: Bytes for each cell: of one table, and at the peak of making the losses, or the slack under a limit on
#: gaps.
TABLE_BYTES, LOSS_BYTES, LIMITED_SLACK_BYTES = 8, 66, 48

#: This many cells at a time turn from integers into floats, in the same memory.
CONVERTED_CELLS = 1 << 16

Scores = NDArray[np.int64]


def shape(problem: Problem) -> tuple[int, int]:
    return problem.m + 1, problem.n + 1


def check_cells(problem: Problem, what: str, way_out: str, bytes_per_cell: int = TABLE_BYTES) -> None:
    """Refuse a lattice whose tables are too large to hold."""
    check_size(problem.m, problem.n, what, way_out, bytes_per_cell)


def check_size(m: int, n: int, what: str, way_out: str, bytes_per_cell: int = TABLE_BYTES) -> None:
    """`check_cells`, by the lengths of the sequences."""
    cells = (m + 1) * (n + 1)
    if cells * bytes_per_cell > MAX_BYTES:
        raise LimitError(
            f"{what} of {m:,} by {n:,} letters would take {cells:,} cells and up to "
            f"{cells * bytes_per_cell / 1e9:,.1f} GB, past the limit of {MAX_BYTES / 1e9:.1f} GB; {way_out}"
        )


def no_alignment(names: tuple[str, str], m: int, n: int, forbids: bool = False) -> NoAlignmentError:
    """The error for a pair of these lengths whose every alignment has a gap that is too long."""
    a, b = names
    return NoAlignmentError(
        f"no alignment of {a!r} ({m:,} letters) with {b!r} ({n:,} letters) keeps every gap within its "
        f"max_length{' and avoids the forbidden pairs' * forbids}; raise that, or free the end gaps"
    )


def checked_optimum(problem: Problem, score: int) -> int:
    """The best score, if any alignment has one."""
    if score == IMPOSSIBLE:
        raise no_alignment(problem.names, problem.m, problem.n, problem.plan.forbids)
    return score


def prefix_scores(problem: Problem, *endings: tuple[int, ...], backwards: bool = False) -> list[Scores]:
    """For each set of moves, the best score of each pair of prefixes that ends in one of them.

    The empty alignment counts as ending in a pair. With `backwards`, cell (i, j) holds the best score of
    the suffixes after it that begin with such a move.
    """
    scored = ScoredPair(problem.plan, problem.a, problem.b)
    tables = prefix_tables(scored, bytes(sum(1 << move for move in moves) for moves in endings), backwards)
    return list(tables[:, ::-1, ::-1] if backwards else tables)


def best_prefixes(scored: ScoredPair) -> Scores:
    best: Scores = prefix_tables(scored, bytes([1 << PAIR | 1 << DELETE | 1 << INSERT]), False)[0]
    return best


def losses_below(best: Scores | int, scores: Scores, scale: int) -> NDArray[np.float64]:
    """How far the scores lie below the best, in the scheme's units; infinite for what is impossible."""
    losses: NDArray[np.float64] = (best - scores) / scale
    losses[scores == IMPOSSIBLE] = np.inf
    return losses


def score_table(problem: Problem) -> NDArray[np.float64]:
    """What `Lattice.scores` returns."""
    best = best_prefixes(ScoredPair(problem.plan, problem.a, problem.b)).ravel()
    scores = best.view(np.float64)
    for start in range(0, best.size, CONVERTED_CELLS):
        part = slice(start, start + CONVERTED_CELLS)
        scores[part] = 0 - losses_below(0, best[part], problem.scale)
    return scores.reshape(shape(problem))


def loss_table(problem: Problem) -> NDArray[np.float64]:
    """What `Lattice.losses` returns."""
    check_cells(problem, "the losses", "take them for shorter parts", LOSS_BYTES)
    best, delete, insert = prefix_scores(problem, (PAIR, DELETE, INSERT), (DELETE,), (INSERT,))
    losses = np.full((*best.shape, 3), np.inf)
    losses[..., 0] = losses_below(best, insert, problem.scale)
    losses[..., 2] = losses_below(best, delete, problem.scale)
    pair = insert
    pair[:] = best
    best_through_pairs(ScoredPair(problem.plan, problem.a, problem.b), pair)
    losses[1:, 1:, 1] = losses_below(best[1:, 1:], pair[:-1, :-1], problem.scale)
    return losses


def slack_table(problem: Problem) -> NDArray[np.float64]:
    """What `Lattice.slack` returns."""
    if problem.plan.limited:
        return _limited_slack(problem)
    slack = unlimited_slack(ScoredPair(problem.plan, problem.a, problem.b))
    if problem.scale != 1:
        slack /= problem.scale
    return slack


def _best_through_moves(problem: Problem) -> tuple[Scores, Scores, Scores, int]:
    """The best score of an alignment that leaves each cell by each of the three moves, and of all."""
    scored = ScoredPair(problem.plan, problem.a, problem.b)
    delete, insert = prefix_scores(problem, (PAIR, INSERT), (PAIR, DELETE))
    after_delete, after_insert = prefix_scores(problem, (PAIR, INSERT), (PAIR, DELETE), backwards=True)
    pair = np.maximum(delete, insert)
    optimum = int(pair.max() if problem.plan.local else pair[-1, -1])
    best_through_gaps(scored, DELETE, delete.T, after_delete.T)
    best_through_gaps(scored, INSERT, insert, after_insert)
    best_through_pairs(scored, pair, np.maximum(after_delete, after_insert, out=after_delete))
    return pair[:-1, :-1], delete[:-1], insert[:, :-1], optimum


def _limited_slack(problem: Problem) -> NDArray[np.float64]:
    """Under a limit a best prefix and suffix may not join, so each cell takes the best move in or out."""
    check_cells(problem, "the slack under limited gaps", "take it for shorter parts", LIMITED_SLACK_BYTES)
    pair, delete, insert, top = _best_through_moves(problem)
    best = np.full(shape(problem), 0 if problem.plan.local else IMPOSSIBLE)
    if not problem.plan.local:
        best[0, 0] = top
    for scores, entered in (pair, best[1:, 1:]), (delete, best[1:]), (insert, best[:, 1:]):
        left = best[: scores.shape[0], : scores.shape[1]]
        np.maximum(entered, scores, out=entered)
        np.maximum(left, scores, out=left)
    del pair, delete, insert, scores
    return losses_below(top, best, problem.scale)
