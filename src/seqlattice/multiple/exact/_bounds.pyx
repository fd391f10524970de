# cython: initializedcheck=False
"""The least cost of finishing a pair or a triple of sequences from each cell: the search's bounds.

Costs here leave out every residue's indel, which all alignments pay: two residues cost their `match`
entry, and a residue against a gap costs only what `Gaps` says. Tables hold multiples of `unit`,
rounded down, so they fit 32 bits and remain lower bounds.
"""

import numpy as np

from libc.string cimport memcpy

from seqlattice.base cimport poll

cdef extern from *:
    """
    /* Where the loader can choose between versions, this one loop is also built for AVX2. */
    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__has_attribute)
    #if __has_attribute(target_clones)
    __attribute__((target_clones("avx2", "default")))
    #endif
    #endif
    static void least_of_moves(int32_t *restrict cells, const int32_t **onward, const int32_t *costs,
                               const int32_t *with_a, const int32_t *with_b, Py_ssize_t count) {
        for (Py_ssize_t z = 0; z < count; z++) {
            int32_t best = 1 << 30;
            for (int move = 1; move < 8; move++) {
                int32_t cost = onward[move][z] + costs[move];
                cost += ((move & 5) == 5 ? with_a[z] : 0) + ((move & 6) == 6 ? with_b[z] : 0);
                best = cost < best ? cost : best;
            }
            cells[z] = best;
        }
    }
    """
    void least_of_moves(int32_t*, const int32_t**, int32_t*, int32_t*, int32_t*, Py_ssize_t) nogil

cdef enum:
    CELLS_PER_CHECK = 1 << 21


cdef inline int32_t least(int32_t x, int32_t y) noexcept nogil:
    return x if x < y else y


cdef class PairTable:
    """suffix[i, j, state] for two sequences of codes, each with one spare code at its end."""

    def __init__(self, a, b, match, steps, opens, unit, bint affine):
        self.a, self.b, self.match = a, b, match
        self.m, self.n = len(a) - 1, len(b) - 1
        self.states = 3 if affine else 1
        self.gaps.step, self.gaps.open = steps, opens
        self.coarse.step, self.coarse.open = [x // unit for x in steps], [x // unit for x in opens]
        self.profile = np.ascontiguousarray((match // unit)[:, b], dtype=np.int32)

    def fill(self, check):
        """Fill the table and return the cost of the whole pair."""
        self.suffix = np.empty((self.m + 2, self.n + 2, self.states), dtype=np.int32)
        self._fill(self.suffix, False, check)
        return self.suffix[0, 0, 0]

    cdef int _fill(self, int32_t[:, :, ::1] table, bint mirrored, check) except -1:
        cdef Py_ssize_t m = self.m, n = self.n, i, j, state, states = self.states
        cdef int32_t[:, ::1] profile = self.profile
        cdef int32_t paired, down, right, down_open, right_open, right_step
        cdef int32_t[::1] down_steps = np.full(n + 1, self.coarse.step[0], dtype=np.int32)
        cdef int32_t[::1] down_opens = np.full(n + 1, self.coarse.open[0], dtype=np.int32)
        cdef int32_t *here
        cdef int32_t *below
        cdef int32_t *match
        if mirrored:
            profile = np.ascontiguousarray(np.roll(np.asarray(profile)[:, ::-1], -1, axis=1))
        down_steps[0] = down_steps[n] = self.coarse.step[1]
        down_opens[0] = down_opens[n] = self.coarse.open[1]
        np.asarray(table)[m + 1] = np.asarray(table)[:, n + 1] = FAR
        with nogil:
            for i in range(m, -1, -1):
                here, below = &table[i, 0, 0], &table[i + 1, 0, 0]
                match = &profile[self.a[m - 1 - i if mirrored and i < m else i], 0]
                right_step, right_open = self.coarse.step[at_end(i, m)], self.coarse.open[at_end(i, m)]
                if i == m:
                    for state in range(states):
                        here[n * states + state] = 0
                right = 0 if i == m else FAR
                if states == 1:
                    for j in range(n + (i < m)):
                        here[j] = least(below[j + 1] + match[j], below[j] + down_steps[j])
                    for j in range(n - (i == m), -1, -1):
                        here[j] = right = least(here[j], right + right_step)
                else:
                    for j in range(n - (i == m), -1, -1):
                        paired = below[3 * j + 3] + match[j]
                        down, down_open = below[3 * j + 1] + down_steps[j], down_opens[j]
                        right += right_step
                        here[3 * j] = least(least(paired, down + down_open), right + right_open)
                        here[3 * j + 1] = least(here[3 * j], down)
                        here[3 * j + 2] = right = least(here[3 * j], right)
                if i % (1 + CELLS_PER_CHECK // (n + 1)) == 0 and i:
                    poll()
                    with gil:
                        check()
        return 0

    def measure_slack(self, int32_t allowance, check):
        """Find how much the best alignment through each cell loses, and where that is within `allowance`."""
        cdef int m = self.m, n = self.n, i, j, first, last
        cdef int32_t[:, :, ::1] prefix = np.empty_like(self.suffix)
        cdef int32_t through, optimum = self.suffix[0, 0, 0]
        cdef int32_t *before
        cdef int32_t *after
        self._fill(prefix, True, check)
        self.slack = np.empty((m + 1, n + 1), dtype=np.int32)
        self.hull = np.empty((m + 1, 2), dtype=np.int32)
        with nogil:
            for i in range(m + 1):
                first, last = n + 1, -1
                for j in range(n + 1):
                    before, after = &prefix[m - i, n - j, 0], &self.suffix[i, j, 0]
                    through = before[0] + after[0]
                    if self.states == 3:
                        through = least(through, before[1] + after[1] + self.coarse.open[at_end(j, n)])
                        through = least(through, before[2] + after[2] + self.coarse.open[at_end(i, m)])
                    self.slack[i, j] = through - optimum
                    if through - optimum <= allowance:
                        first, last = least(first, j), j
                self.hull[i, 0], self.hull[i, 1] = first, last


cdef class TripleTable:
    """The suffix costs of three sequences, over the cells whose three slacks add up to the allowance at most.

    A move is three bits, one per sequence that advances. With gap opening a cell has 13 states, the
    possible combinations of its pairs' states; after[s_ab + 3 s_ac + 9 s_bc][move] is the next one.
    """

    def __init__(self, PairTable ab, PairTable ac, PairTable bc, int32_t allowance, extra):
        cdef int i, j, first, last
        cdef int32_t left
        cdef int32_t *with_a
        cdef int32_t *with_b
        cdef uint32_t[::1] words
        self.ab, self.ac, self.bc = ab, ac, bc
        self.states = 1 if ab.states == 1 else 13
        self._list_states(extra)
        self._spans = words = np.zeros(2 * (ab.m + 2) * (ab.n + 2), dtype=np.uint32)
        self.spans = <Span*>&words[0]
        with nogil:
            for i in range(ab.m, -1, -1):
                for j in range(ab.hull[i, 1], ab.hull[i, 0] - 1, -1):
                    left = allowance - ab.slack[i, j]
                    first, last = max(ac.hull[i, 0], bc.hull[j, 0]), min(ac.hull[i, 1], bc.hull[j, 1])
                    with_a, with_b = &ac.slack[i, 0], &bc.slack[j, 0]
                    while first <= last and with_a[first] + with_b[first] > left:
                        first += 1
                    while first <= last and with_a[last] + with_b[last] > left:
                        last -= 1
                    if first <= last:
                        self.spans[i * (ab.n + 2) + j] = Span(self.cells, first, last - first + 1)
                        self.cells += last - first + 1
                if i % 32 == 31:
                    poll()

    cdef _list_states(self, extra):
        """Find the states, and what each move costs in each, apart from the residues that it pairs."""
        cdef PairTable table
        cdef int state, pattern, move, following, ends, old, new, at, weight, first, second
        pairs = [(self.ab, 1, 1, 2), (self.ac, 3, 1, 4), (self.bc, 9, 2, 4)]
        patterns = [0]
        for state, pattern in enumerate(patterns):  # the list grows as states are found
            self.patterns[state] = pattern
            for move in range(8):
                following = 0
                for ends in range(8):
                    self.costs[ends][state][move] = extra[(move & 1) + (move >> 1 & 1) + (move >> 2)]
                for table, weight, first, second in pairs:
                    old = pattern // weight % 3
                    new = pair_state(old, move & first, move & second)
                    following += new * weight * (self.states > 1)
                    if move & (first | second) in (first, second):
                        for ends in range(8):
                            at = ends & (first | second) & ~move != 0
                            self.costs[ends][state][move] += table.coarse.step[at]
                            self.costs[ends][state][move] += table.coarse.open[at] * (new != old)
                if following not in patterns:
                    patterns.append(following)
                self.after[pattern][move] = patterns.index(following)
        others_later = [(self.after[pattern][4] != state, state) for state, pattern in enumerate(patterns)]
        for at, (_, state) in enumerate(sorted(others_later)):
            self.order[at] = state

    def fill(self, int stored, check):
        """Fill the table and return its first entry. If `stored` is 1, a cell keeps just its least state."""
        cdef Py_ssize_t i, j, z, state, states = self.states, m = self.ab.m, n = self.ab.n
        cdef int32_t[:, :, :, ::1] planes = np.full((2, n + 2, states, self.ac.n + 2), FAR, dtype=np.int32)
        cdef int32_t* cells = NULL
        cdef Span span
        cdef int64_t done = 0
        cdef int32_t* row
        self.stored, self.suffix = stored, np.empty(self.cells * stored + 1, dtype=np.int32)
        with nogil:
            for i in range(m, -1, -1):
                if i + 2 <= m:
                    for j in range(self.ab.hull[i + 2, 0], self.ab.hull[i + 2, 1] + 1):
                        span = self.spans[(i + 2) * (n + 2) + j]
                        for state in range(states):
                            cells = &planes[i & 1, j, state, span.first]
                            for z in range(span.width):
                                cells[z] = FAR
                for j in range(self.ab.hull[i, 1], self.ab.hull[i, 0] - 1, -1):
                    span = self.spans[i * (n + 2) + j]
                    if not span.width:
                        continue
                    self._fill_row(i, j, &planes[i & 1, j, 0, 0], &planes[~i & 1, j, 0, 0])
                    for state in range(states):
                        row = &planes[i & 1, j, state, span.first]
                        if state < stored:
                            cells = &self.suffix[<int64_t>span.offset * stored + state * span.width]
                            memcpy(cells, row, span.width * sizeof(int32_t))
                        else:
                            for z in range(span.width):
                                cells[z] = least(cells[z], row[z])
                    done += span.width * states
                if done > CELLS_PER_CHECK:
                    done = 0
                    poll()
                    with gil:
                        check()
        return min([planes[0, 0, state, 0] for state in range(states - stored + 1)])

    cdef void _fill_row(self, int i, int j, int32_t* here, int32_t* below) noexcept nogil:
        """The rows (i, j) and (i + 1, j) of the planes hold n + 2 cells for each state in turn."""
        cdef Span span = self.spans[i * (self.ab.n + 2) + j]
        cdef Py_ssize_t n = self.ac.n, first, last = span.first + span.width - 1, z, move, index, state
        cdef int32_t* with_a = &self.ac.profile[self.ac.a[i], 0]
        cdef int32_t* with_b = &self.bc.profile[self.bc.a[j], 0]
        cdef int32_t match = self.ab.profile[self.ab.a[i], j], best, step
        cdef int ends
        cdef const int32_t* onward[8]
        cdef int32_t costs[8]
        cdef int32_t* cells
        cdef uint8_t* after
        while last >= span.first:  # the third sequence's two ends have prices of their own
            first = last if at_end(last, n) else max(span.first, 1)
            ends = at_end(i, self.ab.m) | at_end(j, self.ab.n) << 1 | at_end(last, n) << 2
            for index in range(self.states):
                state = self.order[index]
                cells, after = here + state * (n + 2), self.after[self.patterns[state]]
                for move in range(1, 8):
                    onward[move] = (below if move & 1 else here) + first + (move >> 2) + (n + 2) * (
                        after[move] + self.states * (move >> 1 & 1)
                    )
                    costs[move] = self.costs[ends][state][move] + (match if move & 3 == 3 else 0)
                step = costs[4]
                if after[4] == state:  # this move reads the row that is being filled
                    onward[4], costs[4] = onward[1], costs[1]
                least_of_moves(cells + first, onward, costs, with_a + first, with_b + first, last - first + 1)
                if last == n and i == self.ab.m and j == self.ab.n:
                    cells[n] = 0
                if after[4] == state:
                    best = cells[last + 1]
                    for z in range(last, first - 1, -1):
                        cells[z] = best = least(cells[z], best + step)
            last = first - 1
