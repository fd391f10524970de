"""Whole tables over the lattice, in a plan's integers, for every gap model."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import LimitError, NoAlignmentError
from seqlattice.dp._rows import IMPOSSIBLE, Rows
from seqlattice.dp._scored_pair import ScoredPair
from seqlattice.dp._through import best_through_gaps, best_through_pairs
from seqlattice.engine import DELETE, INSERT, PAIR, Problem

#: The most cells of a lattice whose tables are held whole.
MAX_CELLS = 50_000_000
#: What the tables take at their peak, when slack or margins are computed.
BYTES_PER_CELL = 48

Scores = NDArray[np.int64]


def shape(problem: Problem) -> tuple[int, int]:
    return problem.m + 1, problem.n + 1


def check_cells(problem: Problem, what: str, way_out: str) -> None:
    """Refuse a lattice whose tables are too large to hold."""
    check_size(problem.m, problem.n, what, way_out)


def check_size(m: int, n: int, what: str, way_out: str) -> None:
    """`check_cells`, by the lengths of the sequences."""
    cells = (m + 1) * (n + 1)
    if cells > MAX_CELLS:
        raise LimitError(
            f"{what} of {m:,} by {n:,} letters would take {cells:,} cells and up to "
            f"{cells * BYTES_PER_CELL / 1e9:,.1f} GB, past the limit of {MAX_CELLS:,} cells; {way_out}"
        )


def checked_optimum(problem: Problem, score: int) -> int:
    """The best score, if any alignment has one."""
    if score == IMPOSSIBLE:
        (a, b), (m, n) = problem.names, map(len, problem.texts)
        raise NoAlignmentError(
            f"no alignment of {a!r} ({m:,} letters) with {b!r} ({n:,} letters) keeps every gap within its "
            "max_length; raise that, or free the end gaps"
        )
    return score


def prefix_scores(problem: Problem, *endings: tuple[int, ...], backwards: bool = False) -> list[Scores]:
    """For each set of moves, the best score of each pair of prefixes that ends in one of them.

    The empty alignment counts as ending in a pair. With `backwards`, cell (i, j) holds the best score of
    the suffixes after it that begin with such a move.
    """
    rows, columns = shape(problem)
    tables = np.empty((len(endings), rows, columns), dtype=np.int64)
    scored = ScoredPair(problem.plan, problem.a, problem.b, backwards)
    Rows(scored, columns).fill(tables, bytes(sum(1 << move for move in moves) for moves in endings))
    return list(tables[:, ::-1, ::-1] if backwards else tables)


def best_prefixes(problem: Problem) -> Scores:
    return prefix_scores(problem, (PAIR, DELETE, INSERT))[0]


class BestThroughMoves(NamedTuple):
    """The best score of an alignment that leaves cell (i, j) by each move, where there is room for it."""

    pair: Scores
    delete: Scores
    insert: Scores
    optimum: int
    #: The best score of an alignment that lacks each residue of a. Only a local one can.
    without: Scores


def best_through_moves(problem: Problem) -> BestThroughMoves:
    scored = ScoredPair(problem.plan, problem.a, problem.b)
    delete, insert = prefix_scores(problem, (PAIR, INSERT), (PAIR, DELETE))
    after_delete, after_insert = prefix_scores(problem, (PAIR, INSERT), (PAIR, DELETE), backwards=True)
    pair = np.maximum(delete, insert)
    best_through_gaps(scored, DELETE, delete.T, after_delete.T)
    best_through_gaps(scored, INSERT, insert, after_insert)
    after = np.maximum(after_delete, after_insert, out=after_delete)
    optimum = int(pair.max() if problem.plan.local else pair[-1, -1])

    without = np.full(problem.m, IMPOSSIBLE)
    if problem.plan.local:
        ending = np.maximum.accumulate(pair.max(axis=1))
        beginning = np.maximum.accumulate(after.max(axis=1)[::-1])[::-1]
        without = np.maximum(ending[:-1], beginning[1:])
    best_through_pairs(scored, pair, after)
    return BestThroughMoves(pair[:-1, :-1], delete[:-1], insert[:, :-1], optimum, without)


def losses_below(best: Scores | int, scores: Scores, scale: int) -> NDArray[np.float64]:
    """How far the scores lie below the best, in the scheme's units; infinite for what is impossible."""
    losses: NDArray[np.float64] = (best - scores) / scale
    losses[scores == IMPOSSIBLE] = np.inf
    return losses


def score_table(problem: Problem) -> NDArray[np.float64]:
    """What `Lattice.scores` returns."""
    return 0 - losses_below(0, best_prefixes(problem), problem.scale)


def loss_table(problem: Problem) -> NDArray[np.float64]:
    """What `Lattice.losses` returns."""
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
    pair, delete, insert, top, _ = best_through_moves(problem)
    best = np.full(shape(problem), 0 if problem.plan.local else IMPOSSIBLE)
    if not problem.plan.local:
        best[0, 0] = top
    for scores, entered in (pair, best[1:, 1:]), (delete, best[1:]), (insert, best[:, 1:]):
        left = best[: scores.shape[0], : scores.shape[1]]
        np.maximum(entered, scores, out=entered)
        np.maximum(left, scores, out=left)
    del pair, delete, insert, scores
    return losses_below(top, best, problem.scale)
