# cython: initializedcheck=False
"""Realigns each read with the columns of all the others, near where it lies."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t

from seqlattice.base cimport Buffer, poll
from seqlattice.engine cimport SL_NONE

cdef enum:
    BASES = 4  # a column has a count for each base, and then one of gaps
    REACH = 3  # a base may move as far as the one so many places before or after it


cdef void tally(
    int32_t *counts, const uint8_t *codes, const int32_t *places, int64_t length, int change
) noexcept nogil:
    """Add a read to the counts, or take it out. Its overhangs are no gaps."""
    cdef int64_t i, column
    for i in range(length):
        if codes[i] < BASES:
            counts[places[i] * <int64_t>(BASES + 1) + codes[i]] += change
        for column in range(places[i - 1] + 1 if i else places[i], places[i]):
            counts[column * (BASES + 1) + BASES] += change


def realign(list sequences, list places, int64_t width, const int32_t[::1] letter_scores,
            const int32_t[::1] gap_scores):
    """Change `places` to the best columns for each read in turn.

    A base gains the score for the number of other reads that have it in the column, and loses that for the
    number that have a gap there. With best(i, c) for the bases up to i in the columns up to c:

        best(i, c) = max(best(i, c - 1), best(i - 1, c - 1) + gain(i, c))

    Of equal alignments the leftmost is taken, so that all reads put a gap at the same place in a run.
    """
    cdef int32_t[::1] counts = np.zeros(width * (BASES + 1), dtype=np.int32), own
    cdef int64_t[::1] above = np.empty(width + 1, dtype=np.int64)  # best(i - 1, c - 1)
    cdef Buffer move_memory = Buffer(), window_memory = Buffer()
    cdef const uint8_t *codes
    cdef const int32_t *here
    cdef uint8_t *taken = NULL
    cdef int64_t *windows  # for each base, its last column, and where the moves of its columns end in `taken`
    cdef int64_t n, i, column, low, high, reached, cells, running, candidate, diagonal
    cdef bytes sequence
    for sequence, own in zip(sequences, places):
        tally(&counts[0], sequence, &own[0], len(sequence), 1)
    for sequence, own in zip(sequences, places):
        codes, n = sequence, len(sequence)
        with nogil:
            windows = <int64_t *>window_memory.reserve(2 * n * sizeof(int64_t))
            tally(&counts[0], codes, &own[0], n, -1)
            cells, reached = 0, own[0]
            above[reached] = 0
            for i in range(n):
                low, high = own[max(i - REACH, 0)], own[min(i + REACH, n - 1)]
                for column in range(reached, high):
                    above[column + 1] = above[column]
                taken = <uint8_t *>move_memory.reserve(cells + high - low + 1)
                running, diagonal, reached = SL_NONE, above[low], high + 1
                above[low] = running
                for column in range(low, high + 1):
                    here = &counts[column * (BASES + 1)]
                    candidate = diagonal - gap_scores[here[BASES]]
                    candidate += letter_scores[here[codes[i]]] if codes[i] < BASES else 0
                    taken[cells], running = candidate > running, max(candidate, running)
                    diagonal, above[column + 1], cells = above[column + 1], running, cells + 1
                windows[2 * i], windows[2 * i + 1] = high, cells - 1
            column = width
            for i in range(n - 1, -1, -1):
                column = min(column - 1, windows[2 * i])
                while not taken[windows[2 * i + 1] - (windows[2 * i] - column)]:
                    column -= 1
                own[i] = column
            tally(&counts[0], codes, &own[0], n, 1)
            poll()
