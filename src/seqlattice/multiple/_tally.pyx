# cython: initializedcheck=False
"""The cost and the length of what an alignment induces on its pairs of rows.

A grid holds one row of codes per sequence; the gap is the last code of the table. `gaps` is
(open, end_open, end_discount).
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t

from seqlattice.base cimport poll

cdef enum:
    POLL_CELLS = 1 << 21

cdef int END_OPEN = 1, END_DISCOUNT = 2  # places in `gaps`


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
                        cost += (holder != state) * gaps[own, ends] - ends * gaps[own, END_DISCOUNT]
                    state = holder
                costs[pair], lengths[pair] = cost, length
                pair += 1
                done += grid.shape[1]
                if done > POLL_CELLS:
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
    waiting[0] = k * gaps[END_OPEN]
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
            cost -= residues * ending * gaps[END_DISCOUNT]
            length += residues * (residues - 1) // 2 + residues * (k - residues)
            if column % (1 + POLL_CELLS // (k + 1)) == 0 and column:
                poll()
    return cost, length


def left_justified_pairs(
    const uint8_t[:, ::1] grid, const int64_t[::1] lengths, table, const int64_t[::1] gaps
):
    """For each row of a grid with gaps only at the right, the cost of its pairs with all shorter rows.

    Of two equally long rows the earlier counts as the shorter. Each column is read from its shortest row to
    its longest, and `seen` counts the letters so far. A pair's earlier row picks the row of the table, so an
    asymmetric table also needs those counts for just the rows before a given one: that is `seen_by_row`.
    """
    cdef Py_ssize_t k = grid.shape[0], letters = len(table), column, place, ended = 0, ending, row, x
    cdef uint8_t gap = letters - 1, y
    cdef const int64_t[:, ::1] as_first = table, if_second = np.ascontiguousarray(table.T - table)
    cdef const int64_t[::1] order = np.argsort(lengths, kind="stable")
    cdef int64_t[::1] costs = np.zeros(k, dtype=np.int64), seen = np.zeros(letters, dtype=np.int64)
    cdef int32_t[:, ::1] seen_by_row = np.zeros((k + 1, letters), dtype=np.int32)
    cdef bint asymmetric = np.any(if_second)
    cdef int64_t cost
    with nogil:
        for column in range(grid.shape[1]):
            ending = 0
            while lengths[order[ended]] == column:  # such a row is seen as a gap from now on
                _count_in(seen_by_row, order[ended], gap, 1)
                ended, ending = ended + 1, ending + 1
            seen[:] = 0
            seen[gap] = ended
            for place in range(ended, k):
                row = order[place]
                y, cost = grid[row, column], ending * gaps[END_OPEN] - ended * gaps[END_DISCOUNT]
                for x in range(letters):
                    cost += seen[x] * as_first[y, x]
                seen[y] += 1
                if asymmetric:
                    cost += _weighted_count_before(seen_by_row, row, &if_second[y, 0])
                    _count_in(seen_by_row, row, y, 1)
                costs[row] += cost
            for place in range(ended, k if asymmetric else 0):
                _count_in(seen_by_row, order[place], grid[order[place], column], -1)
            if column % (1 + POLL_CELLS // k) == POLL_CELLS // k:
                poll()
    return np.asarray(costs)


cdef inline void _count_in(int32_t[:, ::1] tree, Py_ssize_t row, uint8_t letter, int change) noexcept nogil:
    """In a Fenwick tree, node t counts the letters of the rows from t & (t - 1) to t - 1."""
    cdef Py_ssize_t node = row + 1
    while node < tree.shape[0]:
        tree[node, letter] += change
        node += node & -node


cdef inline int64_t _weighted_count_before(
    int32_t[:, ::1] tree, Py_ssize_t row, const int64_t* weights
) noexcept nogil:
    cdef int64_t total = 0
    cdef Py_ssize_t letter
    while row:
        for letter in range(tree.shape[1]):
            total += tree[row, letter] * weights[letter]
        row &= row - 1
    return total
