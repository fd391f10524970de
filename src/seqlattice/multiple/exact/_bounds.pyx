# cython: initializedcheck=False
"""The least cost of finishing a pair or a triple of sequences from each cell: the search's bounds.

Costs here leave out every residue's indel, which all alignments pay: two residues cost their `match`
entry, and a residue against a gap costs only what `Gaps` says. Tables hold multiples of `unit`,
rounded down, so they fit 32 bits and remain lower bounds.
"""

import numpy as np

cimport cython

from seqlattice.base cimport Buffer, poll


cdef extern from "multiple/triple_plane.h" nogil:
    ctypedef struct sl_triple_plane:
        int states, stored
        ptrdiff_t b_length, c_length, row_size
        int32_t costs[8][TRIPLE_STATES][TRIPLE_MOVES]
        uint8_t after[TRIPLE_STATES][TRIPLE_MOVES]
        uint8_t fill_order[TRIPLE_STATES]
        const int32_t** b_with_c
        int32_t* suffix
        bint a_at_end, is_last
        const int32_t* a_with_b
        const int32_t* a_with_c
        const Span* spans
        int32_t* here
        const int32_t* below

    void sl_fill_plane(const sl_triple_plane* job, ptrdiff_t first_j, ptrdiff_t last_j)
    void sl_clear_plane(const sl_triple_plane* job, ptrdiff_t first_j, ptrdiff_t last_j)

#: An entry of this or more means that there is no path.
UNREACHED = NO_PATH // 2

cdef enum:
    POLL_CELLS = 1 << 21

cdef enum:  # the bits of a triple's move
    A = 1
    B = 2
    C = 4

cdef enum:  # the pairs of a triple
    AB, AC, BC


cdef inline int32_t least(int32_t x, int32_t y) noexcept nogil:
    return x if x < y else y


cdef inline int poll_by_row(Py_ssize_t row, Py_ssize_t width) except -1 nogil:
    cdef Py_ssize_t rows = POLL_CELLS // width
    return poll() if row % (rows + 1) == rows else 0


cdef inline int pair_state(int state, bint first_moves, bint second_moves) noexcept nogil:
    if first_moves:
        return PAIRED if second_moves else GAP_IN_SECOND
    return GAP_IN_FIRST if second_moves else state


@cython.final
cdef class PairTable:
    """suffix[i, j, state] for two sequences of codes, each with one spare code at its end.

    It is Gotoh's recurrence from the last cell backwards, with one state if no gap costs anything to open:

        down  = suffix[i + 1, j, GAP_IN_SECOND] + step
        right = suffix[i, j + 1, GAP_IN_FIRST] + step
        suffix[i, j, PAIRED]        = min(suffix[i + 1, j + 1, PAIRED] + match, down + open, right + open)
        suffix[i, j, GAP_IN_SECOND] = min(suffix[i, j, PAIRED], down)
        suffix[i, j, GAP_IN_FIRST]  = min(suffix[i, j, PAIRED], right)
    """

    def __init__(self, a, b, match, steps, opens, unit, bint affine):
        self.a, self.b, self.match = a, b, match
        self.m, self.n = len(a) - 1, len(b) - 1
        self.states = PAIR_STATES if affine else 1
        self.gaps.step, self.gaps.open = steps, opens
        self.rounded_gaps.step = [each // unit for each in steps]
        self.rounded_gaps.open = [each // unit for each in opens]
        self.profile = np.ascontiguousarray((match // unit)[:, np.append(b, [0] * SL_LANES)], dtype=np.int32)

    def matches(self):
        """A new array with the rounded cost of pairing each residue of a with each of b."""
        return np.asarray(self.profile)[np.asarray(self.a)]

    def fill(self):
        """Fill the table and return the cost of the whole pair."""
        self.suffix = np.empty((self.m + 2, self.n + 2, self.states), dtype=np.int32)
        self._fill(self.suffix, False)
        return self.suffix[0, 0, 0]

    cdef int _fill(self, int32_t[:, :, ::1] table, bint mirrored) except -1:
        """With `mirrored`, the table is that of the reversed sequences."""
        cdef Py_ssize_t m = self.m, n = self.n, i, j, state, states = self.states
        cdef int32_t[:, ::1] profile = self.profile
        cdef int32_t paired, down, right, right_open, right_step
        cdef int32_t[::1] down_steps = np.full(n + 1, self.rounded_gaps.step[0], dtype=np.int32)
        cdef int32_t[::1] down_opens = np.full(n + 1, self.rounded_gaps.open[0], dtype=np.int32)
        cdef int32_t *here
        cdef int32_t *below
        cdef int32_t *match
        cdef int32_t *cell
        if mirrored:
            profile = np.ascontiguousarray(np.roll(np.asarray(profile)[:, n::-1], -1, axis=1))
        down_steps[0] = down_steps[n] = self.rounded_gaps.step[1]
        down_opens[0] = down_opens[n] = self.rounded_gaps.open[1]
        np.asarray(table)[m + 1] = NO_PATH
        with nogil:
            for i in range(m, -1, -1):
                here, below = &table[i, 0, 0], &table[i + 1, 0, 0]
                match = &profile[self.a[m - 1 - i if mirrored and i < m else i], 0]
                right_step = self.rounded_gaps.step[at_end(i, m)]
                right_open = self.rounded_gaps.open[at_end(i, m)]
                right = 0 if i == m else NO_PATH
                for state in range(states):
                    here[n * states + state], here[(n + 1) * states + state] = right, NO_PATH
                if states == 1:
                    for j in range(n + (i < m)):
                        here[j] = least(below[j + 1] + match[j], below[j] + down_steps[j])
                    for j in range(n - (i == m), -1, -1):
                        here[j] = right = least(here[j], right + right_step)
                else:
                    for j in range(n - (i == m), -1, -1):
                        cell = here + PAIR_STATES * j
                        paired = below[PAIR_STATES * (j + 1) + PAIRED] + match[j]
                        down = below[PAIR_STATES * j + GAP_IN_SECOND] + down_steps[j]
                        right += right_step
                        cell[PAIRED] = least(least(paired, down + down_opens[j]), right + right_open)
                        cell[GAP_IN_SECOND] = least(cell[PAIRED], down)
                        cell[GAP_IN_FIRST] = right = least(cell[PAIRED], right)
                poll_by_row(i, n + 1)
        return 0

    def measure_slack(self, int32_t allowance):
        """Find how much the best alignment through each cell loses, and where that is within `allowance`."""
        cdef int m = self.m, n = self.n, i, j, first, last
        cdef int32_t[:, :, ::1] prefix = np.empty_like(self.suffix)
        cdef int32_t through, optimum = self.suffix[0, 0, 0]
        cdef const int64_t* opens = self.rounded_gaps.open
        cdef int32_t *before
        cdef int32_t *after
        self._fill(prefix, True)
        self.slack = np.empty((m + 1, n + 1), dtype=np.int32)
        self.band = np.empty((m + 1, 2), dtype=np.int32)
        with nogil:
            for i in range(m + 1):
                first, last = n + 1, -1
                for j in range(n + 1):
                    before, after = &prefix[m - i, n - j, 0], &self.suffix[i, j, 0]
                    through = before[PAIRED] + after[PAIRED]
                    if self.states > 1:  # a gap through the cell, which neither half has opened
                        through = least(
                            through, before[GAP_IN_SECOND] + after[GAP_IN_SECOND] + opens[at_end(j, n)]
                        )
                        through = least(
                            through, before[GAP_IN_FIRST] + after[GAP_IN_FIRST] + opens[at_end(i, m)]
                        )
                    self.slack[i, j] = through - optimum
                    if through - optimum <= allowance:
                        first, last = least(first, j), j
                self.band[i, 0], self.band[i, 1] = first, last
                poll_by_row(i, n + 1)


cdef inline sl_triple_plane* job_of(TripleTable table) noexcept nogil:
    return <sl_triple_plane*>table.job_buffer.data


@cython.final
cdef class TripleTable:
    """The suffix costs of three sequences, over the cells whose three slacks add up to the allowance at most.

        suffix(cell, state) = min over moves of (suffix(cell + move, after[state][move])
                                                 + costs[ends][state][move] + the matches that it makes)

    `extra[r]` is added for each column of r residues. The cells with one i are a plane, and those with one
    (i, j) a row. Only two planes are held whole, and they are NO_PATH outside the chosen cells.
    """

    def __init__(self, PairTable ab, PairTable ac, PairTable bc, int32_t allowance, extra):
        cdef uint32_t[::1] words = np.zeros(2 * (ab.m + 2) * (ab.n + 2), dtype=np.uint32)
        self.ab, self.ac, self.bc = ab, ac, bc
        self.states = 1 if ab.states == 1 else TRIPLE_STATES
        self.span_memory, self.spans = words, <Span*>&words[0]
        self.rows = np.empty((ab.m + 1, 2), dtype=np.int32)
        self.suffix = self.planes = None
        self.job_buffer, self.row_buffer = Buffer(), Buffer()
        cdef sl_triple_plane* job = <sl_triple_plane*>self.job_buffer.reserve(sizeof(sl_triple_plane))
        job.states, job.b_length, job.c_length, job.row_size = self.states, ab.n, ac.n, ac.n + 2 + SL_LANES
        self._list_states(extra)
        self._point_to_matches([ab.profile, ac.profile, bc.profile], [ab.a, ac.a, bc.a])
        with nogil:
            self._choose_cells(allowance)

    cdef int _choose_cells(self, int32_t allowance) except -1 nogil:
        """Each row's span runs from the first to the last of its cells that are within the allowance."""
        cdef int i, j, first, last
        cdef int32_t left
        cdef int32_t *with_a
        cdef int32_t *with_b
        for i in range(self.ab.m, -1, -1):
            self.rows[i, 0], self.rows[i, 1] = 0, -1
            for j in range(self.ab.band[i, 1], self.ab.band[i, 0] - 1, -1):
                left = allowance - self.ab.slack[i, j]
                first = max(self.ac.band[i, 0], self.bc.band[j, 0])
                last = min(self.ac.band[i, 1], self.bc.band[j, 1]) if left >= 0 else -1
                with_a, with_b = &self.ac.slack[i, 0], &self.bc.slack[j, 0]
                while first <= last and with_a[first] + with_b[first] > left:
                    first += 1
                while first <= last and with_a[last] + with_b[last] > left:
                    last -= 1
                if first <= last:
                    self.spans[i * (self.ab.n + 2) + j] = Span(self.cells, first, last - first + 1)
                    self.cells += last - first + 1
                    self.rows[i, 0], self.rows[i, 1] = j, max(self.rows[i, 1], j)
            poll_by_row(i, <Py_ssize_t>(self.ab.n + 1) * (self.ac.n + 1))
        return 0

    cdef _list_states(self, extra):
        """Find the states, and what each move costs in each, apart from the residues that it pairs."""
        cdef sl_triple_plane* job = job_of(self)
        cdef PairTable table
        cdef int state, pattern, move, following, ends, old, new, at, weight, first, second
        pairs = [(self.ab, 1, A, B), (self.ac, 3, A, C), (self.bc, 9, B, C)]
        patterns = [0]
        for state, pattern in enumerate(patterns):  # the list grows as states are found
            for move in range(TRIPLE_MOVES):
                following = 0
                for ends in range(8):
                    job.costs[ends][state][move] = extra[(move & 1) + (move >> 1 & 1) + (move >> 2)]
                for table, weight, first, second in pairs:
                    old = pattern // weight % PAIR_STATES
                    new = pair_state(old, move & first, move & second)
                    following += new * weight * (self.states > 1)
                    if move & (first | second) in (first, second):
                        for ends in range(8):
                            at = ends & (first | second) & ~move != 0
                            job.costs[ends][state][move] += table.rounded_gaps.step[at]
                            job.costs[ends][state][move] += table.rounded_gaps.open[at] * (new != old)
                if following not in patterns:
                    patterns.append(following)
                job.after[state][move] = self.after[pattern][move] = patterns.index(following)
        # The move C stays in its row. The states that it keeps come first, as the others read them.
        changed_by_c = [(self.after[pattern][C] != state, state) for state, pattern in enumerate(patterns)]
        for at, (_, state) in enumerate(sorted(changed_by_c)):
            job.fill_order[at] = state

    @property
    def overhead(self):
        """About the bytes of the spans and of two planes. The table adds four for each stored entry."""
        return 8 * (<object>self.ab.n + 2) * (self.ab.m + 2 + (self.ac.n + 2) * self.states)

    def use_matches(self, matches):
        """Read the costs of pairing residues from these arrays, for ab, ac and bc, which may change between
        fills. They have the shapes of `PairTable.matches`."""
        self._point_to_matches(matches, [np.arange(len(each)) for each in matches])

    cdef _point_to_matches(self, arrays, codes):
        """In each pair's array, the row for residue i of its first sequence is codes[i]."""
        cdef size_t size = sum(map(len, codes)) * sizeof(int32_t*)
        cdef const int32_t** rows = <const int32_t**>self.row_buffer.reserve(size)
        cdef const int32_t[:, ::1] array
        cdef Py_ssize_t code
        self.match_memory = tuple(arrays)
        for pair, array in enumerate(arrays):
            self.matches[pair] = rows
            for code in np.asarray(codes[pair]).tolist():
                rows[0] = &array[code, 0]
                rows += 1

    def fill(self, int stored, bint again=False):
        """Fill the table and return its first entry. If `stored` is 1, a cell keeps just its least state.

        If it will be filled `again`, it holds on to its planes.
        """
        cdef sl_triple_plane* job = job_of(self)
        cdef int i
        if self.planes is None:
            self._allocate_planes()
        if self.suffix is None:
            padded = np.empty(self.cells * stored + 2 * SL_LANES, dtype=np.int32)  # for reading by vectors
            self.stored, self.suffix = stored, padded[SL_LANES:]
        job.stored, job.suffix, job.b_with_c = self.stored, &self.suffix[0], self.matches[BC]
        with nogil:
            for i in range(self.ab.m, -1, -1):
                self._for_plane(i + 2, clear=True)
                self._for_plane(i, clear=False)
        first = min([self.planes[state * job.row_size] for state in range(self.states - self.stored + 1)])
        if again:
            self._for_plane(0, clear=True)
            self._for_plane(1, clear=True)
        else:
            self.planes = None
        return first

    cdef int _allocate_planes(self) except -1:
        planes = np.empty(2 * (self.ab.n + 2) * self.states * job_of(self).row_size, dtype=np.int32)
        for start in range(0, len(planes), POLL_CELLS):
            planes[start:start + POLL_CELLS] = NO_PATH
            poll()
        self.planes = planes
        return 0

    cdef int _for_plane(self, int i, bint clear) except -1 nogil:
        """Fill or clear plane i, if there is one. The even and the odd planes each share their memory."""
        cdef sl_triple_plane* job = job_of(self)
        cdef Py_ssize_t size = self.planes.shape[0] // 2
        if i > self.ab.m:
            return 0
        job.here, job.below = &self.planes[(i & 1) * size], &self.planes[(~i & 1) * size]
        job.spans = self.spans + <Py_ssize_t>i * (self.ab.n + 2)
        if clear:
            sl_clear_plane(job, self.rows[i, 0], self.rows[i, 1])
            return 0
        job.a_at_end, job.is_last = at_end(i, self.ab.m), i == self.ab.m
        job.a_with_b, job.a_with_c = self.matches[AB][i], self.matches[AC][i]
        sl_fill_plane(job, self.rows[i, 0], self.rows[i, 1])
        return poll_by_row(i, 1 + self.cells * self.states // (self.ab.m + 1))

    def partners(self):
        """What a cheapest path pairs, in ab, ac and bc: for each residue of the first sequence, its partner
        in the second, or -1. The table must hold a path, and all its states."""
        found = [np.full(length, -1, dtype=np.int32) for length in (self.ab.m, self.ac.m, self.bc.m)]
        cdef int32_t[::1] in_ab = found[AB], in_ac = found[AC], in_bc = found[BC]
        cdef sl_triple_plane* job = job_of(self)
        cdef int i = 0, j = 0, z = 0, state = 0, move, chosen = 0, ends
        cdef Py_ssize_t plane = self.ab.n + 2
        cdef int64_t cost, lowest
        cdef uint8_t* after
        with nogil:
            while i < self.ab.m or j < self.ab.n or z < self.ac.n:
                lowest, after = NO_PATH, job.after[state]
                ends = A * at_end(i, self.ab.m) | B * at_end(j, self.ab.n) | C * at_end(z, self.ac.n)
                for move in range(TRIPLE_MOVES - 1, 0, -1):
                    cost = job.costs[ends][state][move] + entry_after(
                        self.spans + i * plane + j, plane, &self.suffix[0], z, move, self.states, after[move]
                    )
                    cost += self.matches[AB][i][j] if move & (A | B) == A | B else 0
                    cost += self.matches[AC][i][z] if move & (A | C) == A | C else 0
                    cost += self.matches[BC][j][z] if move & (B | C) == B | C else 0
                    if cost < lowest:
                        lowest, chosen = cost, move
                if chosen & (A | B) == A | B:
                    in_ab[i] = j
                if chosen & (A | C) == A | C:
                    in_ac[i] = z
                if chosen & (B | C) == B | C:
                    in_bc[j] = z
                i, j, z, state = i + (chosen & 1), j + (chosen >> 1 & 1), z + (chosen >> 2), after[chosen]
        return found
