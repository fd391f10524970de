# cython: initializedcheck=False
"""Sparse matrices: their weighted sums and products, and the path with the greatest sum through a product.

All of it is scalar code that adds in a fixed order, so the results are the same on every back end.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy, memset

from seqlattice.base cimport Buffer, poll

#: Rows between two checks for Ctrl-C. Only genomes have so many.
cdef int64_t POLL_ROWS = 1 << 12

# Rows are copied in blocks of this many entries, most of them in one. That is three times as fast as a loop
# whose end the processor cannot foresee. So there is room for a block past the last entry of every matrix.
cdef enum:
    BLOCK = 8


@cython.final
cdef class Sparse:
    """A matrix of values above 0, stored by rows. It does not change once it is filled."""

    def __dealloc__(self):
        free(self.starts)
        free(self.entries)

    cdef int reserve(self, int64_t count) except -1 nogil:
        """Make room for `count` entries in all."""
        if count + BLOCK <= self.room:
            return 0
        count = max(count + BLOCK, 2 * self.room)
        cdef Entry *grown = <Entry *>realloc(self.entries, count * sizeof(Entry))
        if grown == NULL:
            with gil:
                raise MemoryError
        self.entries, self.room = grown, count
        return 0

    @staticmethod
    def identity(int64_t size):
        """What a sequence has against itself."""
        cdef Sparse result = empty(size, size)
        cdef int64_t i
        result.reserve(size)
        for i in range(size):
            result.starts[i + 1], result.entries[i] = i + 1, Entry(i, 1)
        return result

    def arrays(self):
        """The row, the column and the value of each entry."""
        cdef int64_t count = self.starts[self.height], i, at
        result = np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count, np.float32)
        cdef int32_t[::1] rows = result[0], columns = result[1]
        cdef float[::1] values = result[2]
        for i in range(self.height):
            for at in range(self.starts[i], self.starts[i + 1]):
                rows[at], columns[at], values[at] = i, self.entries[at].column, self.entries[at].value
        return result

    def transposed(self):
        """The transpose, in whose rows the columns rise."""
        cdef Sparse result = empty(self.width, self.height)
        cdef int64_t count = self.starts[self.height], i, at, place
        cdef int64_t *starts = result.starts
        cdef const Entry *entries = self.entries
        result.reserve(count)
        with nogil:
            for at in range(count):
                starts[entries[at].column] += 1
            for i in range(self.width):
                starts[i + 1] += starts[i]
            for i in range(self.height - 1, -1, -1):  # each start moves down from the end of its row
                for at in range(self.starts[i], self.starts[i + 1]):
                    starts[entries[at].column] = place = starts[entries[at].column] - 1
                    result.entries[place] = Entry(i, entries[at].value)
        return result


cdef Sparse empty(int64_t height, int64_t width):
    cdef Sparse result = Sparse.__new__(Sparse)
    result.height, result.width = height, width
    result.starts = <int64_t *>calloc(height + 1, sizeof(int64_t))
    if result.starts == NULL:
        raise MemoryError
    return result


cdef void *zeros(Buffer buffer, size_t size) except NULL:
    return memset(buffer.reserve(size), 0, size)


# One of several matrices, for loops without the GIL. Its row i goes to rows[i], which rises with i, and its
# column j to columns[j], or to j if that is NULL.
cdef struct Term:
    const int64_t *starts
    const Entry *entries
    int64_t height, width, next_row
    const int32_t *rows
    const int32_t *columns
    float weight


cdef Term term_of(Sparse matrix, float weight=1) noexcept:
    return Term(matrix.starts, matrix.entries, matrix.height, matrix.width, 0, NULL, NULL, weight)


cdef const int32_t *first_of(const int32_t[::1] places, int64_t count, int64_t limit) except NULL:
    if places.shape[0] != count or places[count - 1] >= limit:
        raise ValueError("the places do not fit the matrix")
    return &places[0]


cdef inline void copy_row(const Entry *source, int64_t count, int32_t shift, Entry *target) noexcept nogil:
    cdef int32_t[2 * BLOCK] block  # columns and the bits of values in turn, so that they fill vectors
    cdef int64_t done = 0
    cdef int at
    while True:
        memcpy(block, source + done, sizeof(block))
        for at in range(2 * BLOCK):
            block[at] += 0 if at & 1 else shift
        memcpy(target + done, block, sizeof(block))
        done += BLOCK
        if done >= count:
            return


def side_by_side(list matrices):
    """Matrices of one height as one."""
    cdef Buffer memory = Buffer()
    cdef int64_t parts = len(matrices), count = 0, width = 0, i, z, at, length
    cdef Term *terms = <Term *>memory.reserve(parts * sizeof(Term))
    for z in range(parts):
        terms[z] = term_of(matrices[z])
        count, width = count + terms[z].starts[terms[z].height], width + terms[z].width
    cdef Sparse result = empty(terms[0].height, width)
    result.reserve(count)
    with nogil:
        count = 0
        for i in range(result.height):
            width = 0
            for z in range(parts):
                at = terms[z].starts[i]
                length = terms[z].starts[i + 1] - at
                copy_row(terms[z].entries + at, length, width, result.entries + count)
                count, width = count + length, width + terms[z].width
            result.starts[i + 1] = count
    return result


# A row that is being added up: a sum for every column, the columns whose sums are not 0, and the greatest
# sum.
cdef struct RowSum:
    float *sums
    int32_t *columns
    int64_t count
    float peak


cdef inline void add_next_row(RowSum *row, Term *term) noexcept nogil:
    cdef int64_t at, count = row.count
    cdef float before, after, peak = row.peak, weight = term.weight
    cdef int32_t column
    for at in range(term.starts[term.next_row], term.starts[term.next_row + 1]):
        column = term.columns[term.entries[at].column] if term.columns else term.entries[at].column
        before = row.sums[column]
        after = before + weight * term.entries[at].value
        row.sums[column], row.columns[count] = after, column
        count += (before <= 0) & (after > 0)
        peak = max(peak, after)
    row.count, row.peak = count, peak
    term.next_row += 1


def weighted_sum(list terms, int64_t height, int64_t width, float least_share=0, float least=0):
    """The sum of terms `(matrix, weight, rows, columns)`, whose rows and columns go to the rising places
    given.

    Columns stay where they are if their places are None. Values up to `least` are dropped, and so are those
    up to `least_share` of the greatest in their row.
    """
    cdef Sparse result = empty(height, width), matrix
    cdef Buffer term_memory = Buffer(), sum_memory = Buffer(), column_memory = Buffer()
    cdef int64_t parts = len(terms), count = 0, next_filled = 0, i, z, at
    cdef Term *own = <Term *>term_memory.reserve(parts * sizeof(Term))
    cdef RowSum row
    cdef float value, floor
    row.sums = <float *>zeros(sum_memory, width * sizeof(float))
    row.columns = <int32_t *>column_memory.reserve((width + 1) * sizeof(int32_t))
    for z, (matrix, weight, rows, columns) in enumerate(terms):
        own[z] = term_of(matrix, weight)
        own[z].rows = first_of(rows, matrix.height, height)
        if columns is not None:
            own[z].columns = first_of(columns, matrix.width, width)
        count = max(count, matrix.starts[matrix.height])
    result.reserve(2 * count)
    with nogil:
        count = 0
        for i in range(height):
            if i < next_filled:  # in a wide group, a few sequences leave most rows empty
                result.starts[i + 1] = count
                continue
            row.count, row.peak, next_filled = 0, 0, height
            for z in range(parts):
                if own[z].next_row < own[z].height and own[z].rows[own[z].next_row] == i:
                    add_next_row(&row, &own[z])
                if own[z].next_row < own[z].height:
                    next_filled = min(next_filled, own[z].rows[own[z].next_row])
            result.reserve(count + row.count)
            floor = max(row.peak * least_share, least)
            for at in range(row.count):
                value, row.sums[row.columns[at]] = row.sums[row.columns[at]], 0
                result.entries[count] = Entry(row.columns[at], value)
                count += value > floor
            result.starts[i + 1] = count
            if (i + 1) % POLL_ROWS == 0:
                poll()
    return result


# The scores of one row, which are 0 outside the columns from `low` to `high`.
cdef struct Scores:
    float *values
    int64_t low, high


cdef inline void add_direct(Scores *scores, const Term *direct, int64_t i) noexcept nogil:
    cdef int64_t at
    cdef Entry entry
    for at in range(direct.starts[i], direct.starts[i + 1]):
        entry = direct.entries[at]
        scores.values[entry.column] += entry.value
        scores.low, scores.high = min(scores.low, entry.column), max(scores.high, entry.column)


cdef inline void add_product(Scores *scores, const Term *left, const Term *right, int64_t i) noexcept nogil:
    """Add row i of left * right. The columns rise in each row of `right`."""
    cdef int64_t at, other, first, end, low = scores.low, high = scores.high
    cdef Entry entry
    for at in range(left.starts[i], left.starts[i + 1]):
        entry = left.entries[at]
        first, end = right.starts[entry.column], right.starts[entry.column + 1]
        if first < end:
            low, high = min(low, right.entries[first].column), max(high, right.entries[end - 1].column)
            for other in range(first, end):
                scores.values[right.entries[other].column] += entry.value * right.entries[other].value
    scores.low, scores.high = low, high


def product(Sparse left not None, Sparse right not None, float factor, float least):
    """factor * left * right, without the values up to `least`. `right` must come from `transposed`."""
    if left.width != right.height:
        raise ValueError("the shapes of the matrices do not fit")
    cdef Sparse result = empty(left.height, right.width)
    cdef Buffer memory = Buffer()
    cdef Scores scores = Scores(<float *>zeros(memory, right.width * sizeof(float)), 0, 0)
    cdef Term first = term_of(left), second = term_of(right)
    cdef int64_t i, j, count = 0
    cdef float value
    with nogil:
        for i in range(left.height):
            scores.low, scores.high = right.width, -1
            add_product(&scores, &first, &second, i)
            result.reserve(count + max(scores.high - scores.low, 0) + 1)
            for j in range(scores.low, scores.high + 1):
                value, scores.values[j] = factor * scores.values[j], 0
                result.entries[count] = Entry(j, value)
                count += value > least
            result.starts[i + 1] = count
    return result


# A pair on a path, with the number of the pair before it. Number 0 stands for none.
cdef struct Link:
    int32_t row, column
    int64_t before

# The greatest sum of a path up to a cell, and the number of that path's last pair.
cdef struct Best:
    double total
    int64_t link


cdef inline int64_t extend_paths(
    Best *best, int64_t reach, const Scores *scores, int64_t i, Link *links, int64_t count
) noexcept nogil:
    """Take `best` from row i - 1 to row i, clear the scores, and return the new number of links.

        best(i, j) = max(best(i - 1, j), best(i, j - 1), best(i - 1, j - 1) + score(i, j))

    best[j + 1] is for the columns up to j. It never falls along the row and is constant from `reach` on. So
    nothing changes before the first score, nor from where the row above has caught up after the last.
    """
    cdef Best diagonal = best[scores.low], running = diagonal, above
    cdef int64_t j
    for j in range(scores.low, reach):
        above = best[j + 1]
        if above.total >= running.total:
            if j > scores.high:
                break
            running = above
        if diagonal.total + scores.values[j] > running.total:
            count += 1
            links[count] = Link(i, j, diagonal.link)
            running = Best(diagonal.total + scores.values[j], count)
        best[j + 1], scores.values[j], diagonal = running, 0, above
    return count


def heaviest_path(Sparse direct not None, Sparse left=None, Sparse right=None):
    """The path with the greatest sum through direct + left * transpose(right), where gaps cost nothing.

    Returns the column that each row is paired with, or -1, and the sum.
    """
    cdef int64_t height = direct.height, width = direct.width, i, reach = 0, count = 0
    cdef Buffer score_memory = Buffer(), best_memory = Buffer(), link_memory = Buffer()
    cdef Scores scores
    cdef Best *best = <Best *>zeros(best_memory, (width + 1) * sizeof(Best))
    cdef Link *links = NULL
    cdef bint product = left is not None
    scores.values = <float *>zeros(score_memory, width * sizeof(float))
    if product:
        if (left.height, right.height, left.width) != (height, width, right.width):
            raise ValueError("the shapes of the matrices do not fit")
        right = right.transposed()
    cdef Term own = term_of(direct), first = term_of(left or direct), second = term_of(right or direct)
    result = np.empty(height, dtype=np.int32)
    cdef int32_t[::1] partners = result
    partners[:] = -1
    with nogil:
        for i in range(height):
            if (i + 1) % POLL_ROWS == 0:
                poll()
            scores.low, scores.high = width, -1
            add_direct(&scores, &own, i)
            if product:
                add_product(&scores, &first, &second, i)
            if scores.high < 0:
                continue
            while reach <= scores.high:
                best[reach + 1] = best[reach]
                reach += 1
            links = <Link *>link_memory.reserve((count + scores.high - scores.low + 2) * sizeof(Link))
            count = extend_paths(best, reach, &scores, i, links, count)
        i = best[reach].link
        while i:
            partners[links[i].row] = links[i].column
            i = links[i].before
    return result, best[reach].total
