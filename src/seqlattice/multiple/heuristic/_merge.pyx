# cython: initializedcheck=False
"""Aligns two alignments with each other, for a low cost of the pairs of rows between them.

Cell (i, j) stands for the first i columns of alignment a and the first j of b. A path has one move per
merged column: BOTH, FIRST (a column of a over gaps) or SECOND. A band gives the first and last j to try
for each i.

Costs leave out each residue's indel, which every path pays. They are whole numbers held in doubles, so no
sum is rounded. Gap opening is what makes the problem hard: a residue of row x against a gap in row y opens
that gap unless x has had a residue since y's last one, and that depends on the whole path. `Merger` has a
quick recurrence that estimates the openings, and a slower one that counts them.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memset

from seqlattice.base cimport poll

from seqlattice.multiple.family import residue_spans

cdef enum:
    BOTH, FIRST, SECOND, MOVES

cdef enum:  # where a gap lies in its row, which sets its costs
    INNER, AT_END

cdef enum:  # the bits of a cell's trace in `path_with_estimated_openings`
    ENDS_IN_FIRST, ENDS_IN_SECOND, FIRST_EXTENDS, SECOND_EXTENDS

cdef enum:
    POLL_WORK = 1 << 21

# At some column, the rows whose last residues so far lie in one earlier column. They open gaps together.
cdef struct Group:
    float residues  # how many have a residue in the column
    float gaps[2]   # how many have a gap in it, INNER or AT_END
    float rows[2]   # how many would have such a gap in a column of gaps only, put before it


@cython.final
cdef class Profile:
    """What merging needs to know of an alignment, for each of its columns and for one of gaps after them.

    Column c has the letters and the groups from `first_letter[c]` and `first_group[c]` up to those of c + 1.
    """

    cdef readonly int length
    cdef int rows, most_groups
    cdef int32_t[::1] first_letter, first_group
    cdef uint8_t[::1] letters  # the distinct letters of each column ...
    cdef double[::1] counts    # ... and how often each occurs in it
    cdef Group* groups         # in each column, by the place of their last residues, the earliest first
    cdef object group_memory
    # By column, the number of rows that have:
    cdef double[::1] residues     # a residue in it
    cdef double[::1] unbroken     # a residue in it and in the column before
    cdef double[::1] gaps_at_end  # an end gap in it
    cdef double[::1] rows_at_end  # all or none of their residues before it

    def __init__(self, const uint8_t[:, ::1] grid, uint8_t gap):
        cdef Py_ssize_t k = grid.shape[0], length = grid.shape[1]
        cdef uint8_t[::1] memory = np.empty((length + 1) * min(k, length + 1) * sizeof(Group), dtype=np.uint8)
        columns = np.full((length + 1, k), gap, dtype=np.uint8)
        columns[:length] = np.asarray(grid).T
        self.rows, self.length = k, length
        self.first_letter, self.first_group = np.zeros((2, length + 2), dtype=np.int32)
        self.letters = np.empty(length * min(k, gap) + 1, dtype=np.uint8)
        self.counts = np.empty(len(self.letters))
        self.group_memory, self.groups = memory, <Group*>&memory[0]
        self.residues, self.gaps_at_end, self.rows_at_end, self.unbroken = np.zeros((4, length + 1))
        self._read_columns(columns, gap, residue_spans(grid, gap)[:, 1].copy())

    cdef int _read_columns(
        self, const uint8_t[:, ::1] columns, uint8_t gap, const int64_t[::1] final_columns
    ) except -1:
        """A group's key is 1 + the column of its last residues, or 0 for the rows that have had none.

        Before each column, `keys[:live]` are the keys of the groups that have rows, in rising order, and
        `sizes[key]` counts those rows, as INNER or AT_END.
        """
        cdef Py_ssize_t k = self.rows, length = self.length, row, column, index, kept, live = 1
        cdef int64_t[::1] keys = np.zeros(k + 1, dtype=np.int64), key_of_row = np.zeros(k, dtype=np.int64)
        cdef int64_t[:, ::1] sizes = np.zeros((length + 2, 2), dtype=np.int64)
        cdef int64_t[::1] leaving = np.zeros(length + 1, dtype=np.int64)  # by key: has a residue here
        cdef int letter_count = 0, finishing, key
        cdef int32_t counts[256]
        cdef uint8_t x
        sizes[0, <int>AT_END] = k
        memset(counts, 0, sizeof(counts))
        with nogil:
            for column in range(length + 1):
                finishing = 0
                for row in range(k):
                    x = columns[column, row]
                    if x != gap:
                        leaving[key_of_row[row]] += 1
                        key_of_row[row] = column + 1
                        finishing += final_columns[row] == column
                        self.letters[letter_count] = x
                        letter_count += counts[x] == 0
                        counts[x] += 1
                for index in range(self.first_letter[column], letter_count):
                    self.counts[index], counts[self.letters[index]] = counts[self.letters[index]], 0
                self.unbroken[column], kept = leaving[column] if column else 0, 0
                for index in range(live):
                    key = keys[index]
                    self._add_group(column, index, &sizes[key, 0], leaving[key], INNER if key else AT_END)
                    leaving[key], keys[kept] = 0, key
                    kept += sizes[key, <int>INNER] + sizes[key, <int>AT_END] > 0
                self.most_groups = max(self.most_groups, live)
                self.first_letter[column + 1] = letter_count
                self.first_group[column + 1] = self.first_group[column] + live
                sizes[column + 1, <int>INNER] = <int64_t>self.residues[column] - finishing
                sizes[column + 1, <int>AT_END] = finishing
                keys[kept], live = column + 1, kept + 1
                if column % (1 + POLL_WORK // k) == POLL_WORK // k:
                    poll()
        return 0

    cdef inline void _add_group(
        self, Py_ssize_t column, Py_ssize_t index, int64_t* size, int64_t leaving, int leaving_from
    ) noexcept nogil:
        """Record a group of the column, and take the rows that have a residue there out of its `size`."""
        cdef Group* group = self.groups_of(column) + index
        group.rows[INNER], group.rows[AT_END], group.residues = size[INNER], size[AT_END], leaving
        size[leaving_from] -= leaving
        group.gaps[INNER], group.gaps[AT_END] = size[INNER], size[AT_END]
        self.residues[column] += group.residues
        self.rows_at_end[column] += group.rows[AT_END]
        self.gaps_at_end[column] += group.gaps[AT_END]

    cdef inline Group* groups_of(self, Py_ssize_t column) noexcept nogil:
        return self.groups + self.first_group[column]

    cdef inline int group_count(self, Py_ssize_t column) noexcept nogil:
        return self.first_group[column + 1] - self.first_group[column]

    cdef inline void advance_times(
        self, Py_ssize_t column, bint taken, int now, const int32_t* old, int32_t* new
    ) noexcept nogil:
        """The groups' times after a move, which has `taken` this column or put gaps before it.

        A group whose rows all have a residue in the column ends, and those residues make a new group.
        """
        cdef const Group* groups = self.groups_of(column)
        cdef int index, kept = 0
        for index in range(self.group_count(column)):
            new[kept] = old[index]
            kept += not taken or groups[index].gaps[INNER] + groups[index].gaps[AT_END] > 0
        new[kept] = now


@cython.final
cdef class Merger:
    """`match` is the cost of two letters, and `gaps` is (open, end_open, end_step), the last for each residue
    against an end gap. `shared` is added for each column that both alignments fill."""

    cdef Profile a, b
    cdef double[:, ::1] against  # the cost of each letter with each column of b
    cdef double[::1] match       # the result of `_match_row`
    cdef double opens[2]
    cdef double end_step, shared
    cdef int64_t unpolled

    def __init__(self, Profile a, Profile b, match, gaps, double shared):
        cdef Py_ssize_t letters = match.shape[0], x, j, index
        cdef double[:, ::1] by_column = np.zeros((b.length + 1, letters))
        cdef const double[:, ::1] by_letter = np.ascontiguousarray(match.T)
        cdef const double* costs
        cdef double count
        self.a, self.b, self.shared = a, b, shared
        self.opens[INNER], self.opens[AT_END], self.end_step = gaps
        with nogil:
            for j in range(b.length):
                for index in range(b.first_letter[j], b.first_letter[j + 1]):
                    count, costs = b.counts[index], &by_letter[b.letters[index], 0]
                    for x in range(letters):
                        by_column[j, x] += count * costs[x]
        self.against, self.match = np.asarray(by_column).T.copy(), np.zeros(b.length + 2)

    cdef void _match_row(self, int i, int first, int stop) noexcept nogil:
        """Set match[j] to the cost of column i of a with column j of b, openings aside; first <= j < stop."""
        cdef double* match = &self.match[0]
        cdef const double* residues = &self.b.residues[0]
        cdef const double* end_gaps = &self.b.gaps_at_end[0]
        cdef const double* against
        cdef double per_end_gap = self.end_step * self.a.residues[i]
        cdef double per_residue = self.end_step * self.a.gaps_at_end[i], shared = self.shared, count
        cdef Py_ssize_t j, index
        for j in range(first, stop):
            match[j] = shared + per_end_gap * end_gaps[j] + per_residue * residues[j]
        for index in range(self.a.first_letter[i], self.a.first_letter[i + 1]):
            against, count = &self.against[self.a.letters[index], 0], self.a.counts[index]
            for j in range(first, stop):
                match[j] += count * against[j]

    cdef inline int _count_work(self, int64_t work) except -1 nogil:
        self.unpolled += work
        if self.unpolled > POLL_WORK:
            self.unpolled = 0
            poll()
        return 0

    def path_with_estimated_openings(self, const int64_t[:, ::1] band):
        """A good path by Gotoh's recurrence, where only a new column of gaps pays for opening.

        With r the residues in the column of a that the move takes, and r' those of b:

            down(i, j)  = min(down(i-1, j), best(i-1, j) + r * open_b[j]) + r * end_b[j]
            other(i, j) = min(best(i-1, j-1) + match(i-1, j-1), down(i, j))
            right(i, j) = min(right(i, j-1), other(i, j-1) + r' * open_a[i]) + r' * end_a[i]
            best(i, j)  = min(other(i, j), right(i, j))

        The arrays `best` and `down` hold row i before j and row i - 1 from j on.
        """
        cdef Py_ssize_t m = self.a.length, n = self.b.length, i, j, first, last, bits
        cdef int64_t[::1] starts = _row_starts(band)
        cdef uint8_t[::1] trace = np.empty(starts[m] + n + 1, dtype=np.uint8)
        cdef double[::1] best = np.full(n + 2, INFINITY), down = np.full(n + 1, INFINITY)
        cdef double[::1] open_a = self._estimated_openings(self.a), open_b = self._estimated_openings(self.b)
        cdef double[::1] end_b = self.end_step * np.asarray(self.b.rows_at_end)
        cdef double above, diagonal, other, right, opened, residues_a = 0, end_a, open_a_here, down_here
        cdef double* residues_b = &self.b.residues[0]
        cdef double* match = &self.match[0]
        cdef uint8_t* trace_row
        with nogil:
            for i in range(m + 1):
                first, last, trace_row = band[i, 0], band[i, 1], &trace[0] + starts[i]
                if i:
                    self._match_row(i - 1, max(first - 1, 0), last)
                    residues_a = self.a.residues[i - 1]
                end_a, open_a_here = self.end_step * self.a.rows_at_end[i], open_a[i]
                diagonal = INFINITY if i else 0
                if first:
                    diagonal, best[first - 1] = best[first - 1] + match[first - 1], INFINITY
                right, bits = INFINITY, 0
                for j in range(first, last + 1):
                    above = best[j]
                    opened = above + residues_a * open_b[j]
                    bits |= (down[j] < opened) << FIRST_EXTENDS
                    down[j] = down_here = min(down[j], opened) + residues_a * end_b[j]
                    bits |= (down_here < diagonal) << ENDS_IN_FIRST
                    other = min(diagonal, down_here)
                    trace_row[j] = bits | (right < other) << ENDS_IN_SECOND
                    best[j] = min(other, right)
                    # What the next cell takes from this one.
                    opened = other + residues_b[j] * open_a_here
                    bits = (right < opened) << SECOND_EXTENDS
                    right = min(right, opened) + residues_b[j] * end_a
                    diagonal = above + match[j]
                self._count_work(last - first)
        return _trace_bits_back(trace, starts, m, n)

    cdef _estimated_openings(self, Profile side):
        """What a residue pays for a new column of gaps before each column of `side`.

        A row with residues on both sides of that place surely opens a gap. Any other inner row counts half.
        An end gap is new only at the very ends, where every row is at its end.
        """
        unbroken, at_end = np.asarray(side.unbroken), np.asarray(side.rows_at_end)
        inner = (unbroken + side.rows - at_end) / 2
        return self.opens[INNER] * inner + self.opens[AT_END] * at_end * (at_end == side.rows)

    def path_with_counted_openings(self, const int64_t[:, ::1] band):
        """A good path, with every opening counted truly. If p is the cell that a move leaves:

            cost(i, j, move) = min over `before` of (cost(p, before) + openings(times(p, before), move))
                               + the cost of the move's column, openings aside

        The times of a path say when (at which i + j) each group of a, and then of b, had its last residues.
        They are all that later openings depend on. Only those of the cheapest path are kept, although a
        costlier one may have better times, so the result is not always the optimum.
        """
        cdef Py_ssize_t m = self.a.length, n = self.b.length, i, j, from_i, from_j, move
        cdef int b_times = self.a.most_groups + 1, time_count = b_times + self.b.most_groups + 1, before
        cdef int64_t[::1] starts = _row_starts(band)
        cdef uint8_t[:, ::1] trace = np.empty((starts[m] + n + 1, MOVES), dtype=np.uint8)
        cdef int widest = np.max(np.diff(band)) + 1
        cdef double[:, :, ::1] costs = np.empty((2, widest, MOVES))  # by i & 1, j - band[i, 0] and move
        cdef int32_t[:, :, :, ::1] times = np.zeros((2, widest, MOVES, time_count), dtype=np.int32)
        cdef double cost
        cdef int32_t* old
        cdef int32_t* new
        cdef bint affine = self.opens[INNER] or self.opens[AT_END]
        with nogil:
            for i in range(m + 1):
                if i:
                    self._match_row(i - 1, max(band[i, 0] - 1, 0), band[i, 1])
                for j in range(band[i, 0], band[i, 1] + 1):
                    for move in range(MOVES):
                        from_i, from_j = i - (move != SECOND), j - (move != FIRST)
                        if from_i < 0 or not band[from_i, 0] <= from_j <= band[from_i, 1]:
                            costs[i & 1, j - band[i, 0], move] = INFINITY if i or j or move != BOTH else 0
                            continue
                        old = &times[from_i & 1, from_j - band[from_i, 0], 0, 0]
                        cost = self._best_start(
                            from_i, from_j, move, &costs[from_i & 1, from_j - band[from_i, 0], 0],
                            old if affine else NULL, b_times, time_count, &before,
                        )
                        costs[i & 1, j - band[i, 0], move] = cost + self._column_cost(from_i, from_j, move)
                        trace[starts[i] + j, move] = before
                        if affine:
                            old, new = old + before * time_count, &times[i & 1, j - band[i, 0], move, 0]
                            self.a.advance_times(from_i, move != SECOND, i + j, old, new)
                            self.b.advance_times(from_j, move != FIRST, i + j, old + b_times, new + b_times)
                self._count_work((band[i, 1] - band[i, 0]) * time_count)
        return _trace_moves_back(trace, starts, m, n, np.argmin(costs[m & 1, n - band[m, 0]]))

    cdef inline double _best_start(
        self, int i, int j, int move, const double* costs, const int32_t* times, int b_times, int time_count,
        int* chosen,
    ) noexcept nogil:
        """The least cost of reaching (i, j) and of the openings of `move` from there; `chosen` gets the move
        before. The cheapest way in is tried first, as that mostly rules out the others unseen."""
        cdef int cheapest = BOTH if costs[BOTH] <= costs[FIRST] else FIRST, turn, before
        cdef double least = INFINITY, cost
        cheapest, chosen[0] = cheapest if costs[cheapest] <= costs[SECOND] else SECOND, move
        for turn in range(MOVES):
            before = cheapest if turn == 0 else 0 if turn == cheapest else turn
            cost = costs[before]
            if times != NULL and cost < least:
                cost += self._openings(i, j, move, times + before * time_count, b_times)
            if cost < least:
                least, chosen[0] = cost, before
        return least

    cdef inline double _column_cost(self, int i, int j, int move) noexcept nogil:
        """The cost of the move from (i, j), openings aside."""
        if move == BOTH:
            return self.match[j]
        if move == FIRST:
            return self.end_step * self.a.residues[i] * self.b.rows_at_end[j]
        return self.end_step * self.b.residues[j] * self.a.rows_at_end[i]

    cdef inline double _openings(
        self, int i, int j, int move, const int32_t* times, int b_times
    ) noexcept nogil:
        """The cost of the gaps that the move from (i, j) opens, after a path with these times."""
        cdef TimedGroups a = TimedGroups(self.a.groups_of(i), times, self.a.group_count(i))
        cdef TimedGroups b = TimedGroups(self.b.groups_of(j), times + b_times, self.b.group_count(j))
        cdef double cost = 0
        if move != SECOND:
            cost += _openings_in(b, move == FIRST, a, self.opens)
        if move != FIRST:
            cost += _openings_in(a, move == SECOND, b, self.opens)
        return cost


cdef struct TimedGroups:
    const Group* groups
    const int32_t* times  # rising
    int count


cdef inline double _openings_in(
    TimedGroups gapped, bint all_gaps, TimedGroups filled, const double* opens
) noexcept nogil:
    """What the residues of one side pay for opening gaps in the other, whose column may be `all_gaps`.

    A residue opens a gap in each row whose last residue is no older than the residue's own predecessor. So
    one pass in order of time does it, in which `residues` counts those with a predecessor that old.
    """
    cdef double cost = 0, residues = 0
    cdef const float* gaps
    cdef int index, counted = 0
    for index in range(gapped.count):
        while counted < filled.count and filled.times[counted] <= gapped.times[index]:
            residues += filled.groups[counted].residues
            counted += 1
        gaps = <float*>gapped.groups[index].rows if all_gaps else <float*>gapped.groups[index].gaps
        cost += residues * (gaps[INNER] * opens[INNER] + gaps[AT_END] * opens[AT_END])
    return cost


cdef _trace_bits_back(const uint8_t[::1] trace, const int64_t[::1] starts, Py_ssize_t i, Py_ssize_t j):
    cdef uint8_t[::1] path = np.empty(i + j, dtype=np.uint8)
    cdef int place = i + j, move = BOTH, bits
    cdef bint extends = False
    while i or j:
        bits = trace[starts[i] + j]
        if not extends:
            move = SECOND if bits >> ENDS_IN_SECOND & 1 else FIRST if bits >> ENDS_IN_FIRST & 1 else BOTH
        extends = move != BOTH and bits >> (FIRST_EXTENDS if move == FIRST else SECOND_EXTENDS) & 1
        place -= 1
        path[place], i, j = move, i - (move != SECOND), j - (move != FIRST)
    return np.asarray(path)[place:]


cdef _trace_moves_back(
    const uint8_t[:, ::1] trace, const int64_t[::1] starts, Py_ssize_t i, Py_ssize_t j, Py_ssize_t move
):
    cdef uint8_t[::1] path = np.empty(i + j, dtype=np.uint8)
    cdef int place = i + j
    while i or j:
        place -= 1
        path[place] = move
        i, j, move = i - (move != SECOND), j - (move != FIRST), trace[starts[i] + j, move]
    return np.asarray(path)[place:]


cdef _row_starts(band):
    """Where each row's cell 0 would lie if only the band is stored."""
    band = np.asarray(band)
    return np.cumsum(band[:, 1] - band[:, 0] + 1) - band[:, 1] - 1
