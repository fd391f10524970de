"""The best alignment that uses each move of the lattice, from the best prefixes and suffixes.

Step t of a line lies in every gap from position s to u + 1 with s <= t <= u. Under one affine piece the
score of that gap is a term in s plus a term in u, and a limit L asks for u - s < L. Cut the line into
blocks of L steps: then s and u lie both in the block of t, or one of them in the block next to it, and
each of the three cases is a running maximum. A line without a limit is a single block.
"""

from libc.stdint cimport int64_t

from seqlattice.base cimport Buffer, poll
from seqlattice.engine cimport sl_along_extension, sl_along_opening, sl_piece
from seqlattice.dp._scored_pair cimport NONE, Cost, ScoredPair, cost_at, pair_score

cdef enum:
    POLL_CELLS = 1 << 21


cdef inline int64_t joined(int64_t score) noexcept nogil:
    """A sum in which a term may have been NONE."""
    return score if score > NONE // 2 else NONE


cdef void best_through_piece(
    const int64_t *opening, const int64_t *closing, Py_ssize_t steps, Py_ssize_t limit,
    int64_t *since, int64_t *until, int64_t *best,
) noexcept nogil:
    """Raise best[t] to the most of opening[s] + closing[u] with s <= t <= u < s + limit."""
    cdef Py_ssize_t low = 0, high, t, reached
    cdef int64_t beyond, running
    while low < steps:
        high = min(low + limit, steps)
        # s in this block; u in the next
        reached, beyond, running = high, NONE, NONE
        for t in range(low, high):
            while reached < min(t + limit, steps):
                beyond = max(beyond, closing[reached])
                reached += 1
            running = max(running, opening[t] + beyond)
            best[t] = max(best[t], running)
            since[t] = opening[t] if t == low else max(since[t - 1], opening[t])
        # u in this block; s in it too, or in the one before
        reached, beyond, running = low - 1, NONE, NONE
        for t in range(high - 1, low - 1, -1):
            while reached > max(t - limit, -1):
                beyond = max(beyond, opening[reached])
                reached -= 1
            running = max(running, closing[t] + beyond)
            until[t] = closing[t] if t == high - 1 else max(until[t + 1], closing[t])
            best[t] = max(best[t], running, since[t] + until[t])
        low = high


def best_through_gaps(ScoredPair scored, int move, int64_t[:, :] before, const int64_t[:, :] after):
    """Replace before[line, t] by the best score of an alignment that makes `move` from t to t + 1.

    A line is a row for insertions and a column for deletions. `before` and `after` hold the best prefixes
    that do not end, and the best suffixes that do not start, with that move.
    """
    cdef Py_ssize_t steps = before.shape[1] - 1, line, t, index, unpolled = 0
    cdef Buffer buffer = Buffer()
    cdef int64_t *best = <int64_t *>buffer.reserve(5 * steps * sizeof(int64_t))
    cdef int64_t *opening = best + steps
    cdef int64_t *closing = best + 2 * steps
    cdef const Cost *cost
    cdef sl_piece piece
    cdef int64_t row
    with nogil:
        for line in range(before.shape[0] if steps else 0):
            cost = cost_at(&scored.scoring, move, line, line)
            for t in range(steps):
                best[t] = NONE
            for index in range(cost.gap.count):
                piece = cost.gap.piece[index]
                for t in range(steps):
                    opening[t] = before[line, t] + t * piece.extend - piece.open
                    closing[t] = after[line, t + 1] - (t + 1) * piece.extend
                for t in range(steps if cost.gap.along else 0):
                    row = t if cost.gap.deletes else line
                    opening[t] += sl_along_extension(cost.gap, row, t) - sl_along_opening(cost.gap, row, 0)
                    closing[t] -= sl_along_extension(cost.gap, row + cost.gap.deletes, t + 1)
                best_through_piece(
                    opening, closing, steps, min(cost.limit, steps), best + 3 * steps, best + 4 * steps, best
                )
            for t in range(steps):
                before[line, t] = joined(best[t])
            unpolled += steps * cost.gap.count
            if unpolled > POLL_CELLS:
                unpolled = 0
                poll()


def best_through_pairs(ScoredPair scored, int64_t[:, :] before, const int64_t[:, :] after=None):
    """Add to before[i, j] the score of the pair that follows the cell, and after[i + 1, j + 1] if given."""
    cdef Py_ssize_t i, j
    cdef int64_t score
    cdef bint onward = after is not None
    with nogil:
        for i in range(before.shape[0] - 1):
            for j in range(before.shape[1] - 1):
                score = before[i, j] + pair_score(&scored.scoring, i + 1, j + 1)
                before[i, j] = joined(score + after[i + 1, j + 1] if onward else score)
