# cython: initializedcheck=False
"""Aligns two alignments with each other, for the least cost of the pairs between them.

Costs leave out the indels, as in `_bounds`. They are whole numbers held in doubles, so no sum is rounded.
A path is one move per column: BOTH, FIRST (a column of the first alignment over gaps) or SECOND.
A band gives, for each prefix of the first alignment, the first and last prefix of the second to try.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memset

from seqlattice.base cimport poll

from seqlattice.multiple.family import residue_spans

cdef enum:
    BOTH = 0
    FIRST = 1
    SECOND = 2

# The rows whose last residue before some column lies in the same column.
cdef struct Group:
    float residues  # how many have a residue in the column
    float gaps[2]  # how many have a gap in it: inside, at an end
    float stays[2]  # how many would have, if the column held only gaps


cdef class Profile:
    """What merging needs to know of an alignment, for each of its prefixes and the column that follows."""

    cdef readonly int length
    cdef int rows, most_groups
    cdef int32_t[::1] first_letter, first_group
    cdef uint8_t[::1] letters
    cdef double[::1] counts, residues, gaps_at_end, rows_at_end, unbroken
    cdef float[:, ::1] groups  # oldest first

    def __init__(self, const uint8_t[:, ::1] grid, uint8_t gap):
        """`held[c + 1]` counts the rows whose last residue is in column c: [1] if that was their very last,
        or they have had none, else [0]. `taken[c + 1]` counts those that have another in this column."""
        cdef Py_ssize_t k = grid.shape[0], length = grid.shape[1], row, column, index, kept, live = 1
        cdef int letter_count = 0, group_count = 0, finishing, ends, previous
        cdef uint8_t[:, ::1] columns = np.full((length + 1, k), gap, dtype=np.uint8)
        cdef int64_t[::1] finals = residue_spans(grid, gap)[:, 1].copy()
        cdef int64_t[::1] lasts = np.zeros(k + 1, dtype=np.int64)
        cdef int64_t[::1] last = np.zeros(k, dtype=np.int64), taken = np.zeros(length + 1, dtype=np.int64)
        cdef int64_t[:, ::1] held = np.zeros((length + 2, 2), dtype=np.int64)
        cdef int32_t counts[256]
        cdef Group* group
        cdef uint8_t x
        self.rows, self.length = k, length
        self.first_letter, self.first_group = np.zeros((2, length + 2), dtype=np.int32)
        self.letters = np.empty(length * min(k, gap) + 1, dtype=np.uint8)
        self.counts = np.empty(len(self.letters))
        self.residues, self.gaps_at_end, self.rows_at_end, self.unbroken = np.zeros((4, length + 1))
        self.groups = np.empty(((length + 1) * min(k, length + 1), 5), dtype=np.float32)
        np.asarray(columns)[:length] = np.asarray(grid).T
        held[0, 1] = k
        memset(counts, 0, sizeof(counts))
        with nogil:
            for column in range(length + 1):
                finishing = 0
                for row in range(k):
                    x = columns[column, row]
                    if x != gap:
                        taken[last[row]] += 1
                        last[row] = column + 1
                        finishing += finals[row] == column
                        self.letters[letter_count] = x
                        letter_count += counts[x] == 0
                        counts[x] += 1
                for index in range(self.first_letter[column], letter_count):
                    self.counts[index], counts[self.letters[index]] = counts[self.letters[index]], 0
                self.unbroken[column], kept = taken[column] if column else 0, 0
                for index in range(live):
                    previous, group = lasts[index], <Group*>&self.groups[group_count + index, 0]
                    for ends in range(2):
                        group.stays[ends] = held[previous, ends]
                    held[previous, previous == 0] -= taken[previous]
                    for ends in range(2):
                        group.gaps[ends] = held[previous, ends]
                    group.residues, taken[previous] = taken[previous], 0
                    self.residues[column] += group.residues
                    self.rows_at_end[column] += group.stays[1]
                    self.gaps_at_end[column] += group.gaps[1]
                    lasts[kept] = previous
                    kept += held[previous, 0] + held[previous, 1] > 0
                held[column + 1, 0] = <int64_t>self.residues[column] - finishing
                held[column + 1, 1] = finishing
                group_count += live
                self.most_groups = max(self.most_groups, live)
                self.first_letter[column + 1], self.first_group[column + 1] = letter_count, group_count
                lasts[kept], live = column + 1, kept + 1


cdef class Merger:
    cdef Profile a, b
    cdef double[:, ::1] against  # each letter against each column of b
    cdef double[::1] match
    cdef double opens[2]
    cdef double end_step, shared

    def __init__(self, Profile a, Profile b, match, gaps, double shared):
        """`gaps` is (open, end_open, end_step); `shared` is added for each column that both fill."""
        cdef Py_ssize_t letters = match.shape[0], x, j, index
        cdef double[:, ::1] by_column = np.zeros((b.length + 1, letters))
        cdef const double[:, ::1] by_letter = np.ascontiguousarray(match.T)
        cdef const double* costs
        cdef double count
        self.a, self.b, self.shared = a, b, shared
        self.opens[0], self.opens[1], self.end_step = gaps
        with nogil:
            for j in range(b.length):
                for index in range(b.first_letter[j], b.first_letter[j + 1]):
                    count, costs = b.counts[index], &by_letter[b.letters[index], 0]
                    for x in range(letters):
                        by_column[j, x] += count * costs[x]
        self.against, self.match = np.asarray(by_column).T.copy(), np.zeros(b.length + 2)

    cdef void _match_row(self, int i, int first, int stop) noexcept nogil:
        """The cost of column i of a with the columns first .. stop - 1 of b, openings aside."""
        cdef double* match = &self.match[0]
        cdef double* against
        cdef double count = self.end_step * self.a.residues[i], ending = self.end_step * self.a.gaps_at_end[i]
        cdef double shared = self.shared
        cdef double* residues = &self.b.residues[0]
        cdef Py_ssize_t j, index
        against = &self.b.gaps_at_end[0]
        for j in range(first, stop):
            match[j] = shared + count * against[j] + ending * residues[j]
        for index in range(self.a.first_letter[i], self.a.first_letter[i + 1]):
            against, count = &self.against[self.a.letters[index], 0], self.a.counts[index]
            for j in range(first, stop):
                match[j] += count * against[j]

    def sketch(self, const int64_t[:, ::1] band):
        """A good path, quickly: a new gap pays for opening in the rows that have none at that place."""
        cdef Py_ssize_t m = self.a.length, n = self.b.length, i, j, first, last, step
        cdef int64_t[::1] starts = _row_starts(band)
        cdef uint8_t[::1] trace = np.empty(starts[m] + n + 1, dtype=np.uint8)
        cdef double[::1] best = np.full(n + 2, INFINITY), down = np.full(n + 1, INFINITY)
        cdef double[::1] open_a = self._openings(self.a), open_b = self._openings(self.b)
        cdef double[::1] end_b = self.end_step * np.asarray(self.b.rows_at_end)
        cdef double above, right, cost, opened, residues = 0, end_a, opening, down_here
        cdef double* residues_b = &self.b.residues[0]
        cdef double* match = &self.match[0]
        cdef int64_t done = 0
        cdef uint8_t* traced
        with nogil:
            for i in range(m + 1):
                first, last, traced = band[i, 0], band[i, 1], &trace[0] + starts[i]
                if i:
                    self._match_row(i - 1, max(first - 1, 0), last)
                    residues = self.a.residues[i - 1]
                end_a, opening = self.end_step * self.a.rows_at_end[i], open_a[i]
                cost = INFINITY if i else 0
                if first:
                    cost, best[first - 1] = best[first - 1] + match[first - 1], INFINITY
                right, step = INFINITY, 0
                for j in range(first, last + 1):  # `cost` and `right` arrive from the cell before
                    above = best[j]
                    opened = above + residues * open_b[j]
                    step |= (down[j] < opened) << 2
                    down[j] = down_here = min(down[j], opened) + residues * end_b[j]
                    step |= down_here < cost
                    cost = min(cost, down_here)
                    traced[j] = step | (right < cost) << 1
                    best[j] = min(cost, right)
                    opened = cost + residues_b[j] * opening
                    step = (right < opened) << 3
                    right = min(right, opened) + residues_b[j] * end_a
                    cost = above + match[j]
                done += last - first
                if done > 1 << 21:
                    done = 0
                    poll()
        cdef uint8_t[::1] path = np.empty(m + n, dtype=np.uint8)
        cdef int place = m + n, move = BOTH
        cdef bint within_gap = False
        i, j = m, n
        while i or j:
            step = trace[starts[i] + j]
            if not within_gap:
                move = SECOND if step & 2 else step & 1
            within_gap = move != BOTH and step >> (1 + move) & 1
            place -= 1
            path[place], i, j = move, i - (move != SECOND), j - (move != FIRST)
        return np.asarray(path)[place:]

    cdef _openings(self, Profile side):
        unbroken, at_end = np.asarray(side.unbroken), np.asarray(side.rows_at_end)
        # An end gap is new only at the very ends, where every row is at its end.
        inner = (unbroken + side.rows - at_end) / 2
        return self.opens[0] * inner + self.opens[1] * at_end * (at_end == side.rows)

    def polish(self, const int64_t[:, ::1] band):
        """The best path found with every opening counted truly.

        Each cell keeps the cheapest path that enters it by each move, and with it the time (i + j) at which
        each group had its last residue. That is all the future depends on; but as a dearer path may have
        better times, the result is not always the optimum.
        """
        cdef Py_ssize_t m = self.a.length, n = self.b.length, i, j, from_i, from_j
        cdef Py_ssize_t move, before, chosen, cheapest
        cdef int split = self.a.most_groups + 1, size = split + self.b.most_groups + 1
        cdef int64_t[::1] starts = _row_starts(band)
        cdef uint8_t[:, ::1] trace = np.empty((starts[m] + n + 1, 3), dtype=np.uint8)
        cdef int widest = np.max(np.diff(band)) + 1
        cdef double[:, :, ::1] costs = np.empty((2, widest, 3))
        cdef int32_t[:, :, :, ::1] times = np.zeros((2, widest, 3, size), dtype=np.int32)
        cdef double best, cost
        cdef double* old_costs
        cdef int32_t* old_times
        cdef int32_t* new_times
        cdef bint affine = self.opens[0] or self.opens[1]
        cdef int64_t done = 0
        with nogil:
            for i in range(m + 1):
                if i:
                    self._match_row(i - 1, max(band[i, 0] - 1, 0), band[i, 1])
                for j in range(band[i, 0], band[i, 1] + 1):
                    for move in range(3):
                        from_i, from_j = i - (move != SECOND), j - (move != FIRST)
                        if from_i < 0 or not band[from_i, 0] <= from_j <= band[from_i, 1]:
                            costs[i & 1, j - band[i, 0], move] = INFINITY if i or j or move else 0
                            continue
                        old_costs = &costs[from_i & 1, from_j - band[from_i, 0], 0]
                        old_times = &times[from_i & 1, from_j - band[from_i, 0], 0, 0]
                        best, chosen = INFINITY, move
                        cheapest = 0 if old_costs[0] <= old_costs[1] else 1
                        cheapest = cheapest if old_costs[cheapest] <= old_costs[2] else 2
                        for before in range(3):  # the cheapest first, which mostly rules out the others
                            before = cheapest if before == 0 else 0 if before == cheapest else before
                            cost = old_costs[before]
                            if affine and cost < best:
                                cost += self._opened(from_i, from_j, move, old_times + before * size, split)
                            if cost < best:
                                best, chosen = cost, before
                        if move == BOTH:
                            best += self.match[from_j]
                        elif move == FIRST:
                            best += self.end_step * self.a.residues[from_i] * self.b.rows_at_end[j]
                        else:
                            best += self.end_step * self.b.residues[from_j] * self.a.rows_at_end[i]
                        costs[i & 1, j - band[i, 0], move], trace[starts[i] + j, move] = best, chosen
                        if affine:
                            old_times += chosen * size
                            new_times = &times[i & 1, j - band[i, 0], move, 0]
                            _age(self.a, from_i, move != SECOND, i + j, old_times, new_times)
                            _age(self.b, from_j, move != FIRST, i + j, old_times + split, new_times + split)
                done += (band[i, 1] - band[i, 0]) * size
                if done > 1 << 21:
                    done = 0
                    poll()
        cdef uint8_t[::1] path = np.empty(m + n, dtype=np.uint8)
        cdef int place = m + n
        i, j, move = m, n, np.argmin(costs[m & 1, n - band[m, 0]])
        while i or j:
            place -= 1
            path[place] = move
            i, j, move = i - (move != SECOND), j - (move != FIRST), trace[starts[i] + j, move]
        return np.asarray(path)[place:]

    cdef inline double _opened(self, int i, int j, int move, const int32_t* times, int split) noexcept nogil:
        cdef const Group* a = <Group*>&self.a.groups[self.a.first_group[i], 0]
        cdef const Group* b = <Group*>&self.b.groups[self.b.first_group[j], 0]
        cdef int in_a = self.a.first_group[i + 1] - self.a.first_group[i]
        cdef int in_b = self.b.first_group[j + 1] - self.b.first_group[j]
        cdef double cost = 0
        if move != SECOND:
            cost += _opened_in(b, times + split, in_b, move == FIRST, a, times, in_a, self.opens)
        if move != FIRST:
            cost += _opened_in(a, times, in_a, move == SECOND, b, times + split, in_b, self.opens)
        return cost


cdef inline double _opened_in(
    const Group* holders, const int32_t* holder_times, int holder_count, bint stays,
    const Group* movers, const int32_t* mover_times, int mover_count, const double* opens,
) noexcept nogil:
    """A residue opens a gap in each holder whose last residue is no older than the mover's own."""
    cdef double cost = 0, residues = 0
    cdef const float* gaps
    cdef int holder, mover = 0
    for holder in range(holder_count):
        while mover < mover_count and mover_times[mover] <= holder_times[holder]:
            residues += movers[mover].residues
            mover += 1
        gaps = <float*>holders[holder].stays if stays else <float*>holders[holder].gaps
        cost += residues * (gaps[0] * opens[0] + gaps[1] * opens[1])
    return cost


cdef inline void _age(
    Profile side, int column, bint moves, int now, const int32_t* old, int32_t* new
) noexcept nogil:
    cdef const Group* groups = <Group*>&side.groups[side.first_group[column], 0]
    cdef int index, kept = 0
    for index in range(side.first_group[column + 1] - side.first_group[column]):
        new[kept] = old[index]
        kept += not moves or groups[index].gaps[0] + groups[index].gaps[1] > 0
    new[kept] = now


cdef _row_starts(band):
    """Where each row's cell 0 would lie if only the band is stored."""
    band = np.asarray(band)
    return np.cumsum(band[:, 1] - band[:, 0] + 1) - band[:, 1] - 1
