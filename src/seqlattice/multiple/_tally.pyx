# cython: initializedcheck=False
"""The cost and the length of what an alignment induces on its pairs of rows.

A grid holds one row of codes per sequence; the gap is the last code of the table. `gaps` is
(open, end_open, end_discount).
"""

import numpy as np

from libc.stdint cimport int64_t, uint8_t

from seqlattice.base cimport poll


def residue_spans(grid, gap):
    """For each row, its first and its last column with a residue; (width, -1) if it has none."""
    cdef const uint8_t[:, ::1] rows = grid
    cdef int64_t[:, ::1] spans = np.empty((rows.shape[0], 2), dtype=np.int64)
    cdef Py_ssize_t row, first, last
    cdef uint8_t dash = gap
    for row in range(rows.shape[0]):
        first, last = 0, rows.shape[1] - 1
        while first < rows.shape[1] and rows[row, first] == dash:
            first += 1
        while last >= 0 and rows[row, last] == dash:
            last -= 1
        spans[row, 0], spans[row, 1] = first, last
    return np.asarray(spans)


def each_pair(const uint8_t[:, ::1] grid, const int64_t[:, :, ::1] tables, const int64_t[:, ::1] gaps):
    """The costs and the lengths of the pairs 12, 13, ..., 23, ..., under one table or one for each."""
    cdef Py_ssize_t k = grid.shape[0], first, second, column, pair = 0, own = 0, holder, state
    cdef uint8_t gap = tables.shape[1] - 1, x, y
    cdef int64_t[:, ::1] spans = residue_spans(grid, gap)
    cdef int64_t[::1] costs = np.empty(k * (k - 1) // 2, dtype=np.int64), lengths = np.empty_like(costs)
    cdef int64_t cost, length, done = 0
    cdef bint ends
    with nogil:
        for first in range(k):
            for second in range(first + 1, k):
                cost, length, state = 0, 0, -1  # the row that holds the current gap
                own = pair if tables.shape[0] > 1 else 0
                for column in range(grid.shape[1]):
                    x, y = grid[first, column], grid[second, column]
                    if x == gap and y == gap:
                        continue
                    holder = first if x == gap else second if y == gap else -1
                    cost += tables[own, x, y]
                    length += 1
                    if holder >= 0:
                        ends = not spans[holder, 0] < column < spans[holder, 1]
                        cost += (holder != state) * gaps[own, ends] - ends * gaps[own, 2]
                    state = holder
                costs[pair], lengths[pair] = cost, length
                pair += 1
                done += grid.shape[1]
                if done > 1 << 23:
                    done = 0
                    poll()
    return np.asarray(costs), np.asarray(lengths)


def all_pairs(const uint8_t[:, ::1] grid, const int64_t[:, ::1] table, const int64_t[::1] gaps):
    """The sums of what `each_pair` gives, in time proportional to the grid.

    A residue opens a gap in each row that has a dash beside it and a residue at or after its own
    previous one. `waiting[c + 1]` is what such openings cost in the rows whose last residue is in column c.
    """
    cdef Py_ssize_t k = grid.shape[0], width = grid.shape[1], row, column, index, kinds, residues, ending
    cdef uint8_t gap = table.shape[0] - 1, x
    cdef int64_t[:, ::1] spans = residue_spans(grid, gap)
    cdef int64_t[::1] waiting = np.zeros(width + 1, dtype=np.int64), last = np.zeros(k, dtype=np.int64)
    cdef int64_t[::1] counts = np.zeros(gap + 1, dtype=np.int64)
    cdef uint8_t present[256]
    cdef int64_t cost = 0, length = 0
    waiting[0] = k * gaps[1]
    with nogil:
        for column in range(width):
            kinds = residues = ending = 0
            for row in range(k):
                x = grid[row, column]
                for index in range(kinds):
                    cost += counts[present[index]] * table[present[index], x]
                if not counts[x]:
                    present[kinds] = x
                    kinds += 1
                counts[x] += 1
                if x == gap:
                    ending += not spans[row, 0] < column < spans[row, 1]
                else:
                    residues += 1
                    waiting[last[row]] -= gaps[last[row] == 0]
            for row in range(k):
                if grid[row, column] != gap:
                    for index in range(last[row], column + 1):
                        cost += waiting[index]
                    last[row] = column + 1
                    waiting[column + 1] += gaps[column == spans[row, 1]]
            for index in range(kinds):
                counts[present[index]] = 0
            cost -= residues * ending * gaps[2]
            length += residues * (residues - 1) // 2 + residues * (k - residues)
            if column % (1 + (1 << 21) // (k + 1)) == 0 and column:
                poll()
    return cost, length
