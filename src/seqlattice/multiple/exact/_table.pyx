# cython: initializedcheck=False
"""The full tables of Araujo, Rubert, Rozante and Martinez, with nothing pruned: their Algorithms 1 to 4.

    table[cell + column, after[state, column], length + steps[column]]
        = min over cell, state, length and column of (table[cell, state, length] + the column's cost)

Cells are visited in rising order, so an entry is final before it is passed on. Per-pair has a length for each
pair in place of one, and is solved backwards with memoization.

A column is a mask of the sequences that advance. With gap opening every cell is split by state, the
order in which the rows had their last residues: `after[state, mask]` is the next one, and
`opened[state, mask]` has a bit for each pair that opens a gap. `gaps` is (open, end_open, end_discount).
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from seqlattice.base cimport poll

cdef enum:
    ROWS = 16
    PAIRS = 120
    POLL_WORK = 1 << 23
    ENTRY_WORK = 16  # a look into the hash table takes about as long as this many plain entries

cdef enum:  # the words of an entry in the hash table of `InducedTable`
    KEY, COST, MASK, ENTRY_WORDS

cdef int END_DISCOUNT = 2  # its place in `gaps`

cdef int64_t NONE = 1LL << 61  # real entries stay within 2**59 of zero

MAX_ROWS = ROWS
UNREACHED = NONE // 2


cdef class Columns:
    """The lattice of k sequences with one cost table per pair. Cells are numbered in lexicographic order."""

    cdef int k, pair_count
    cdef int firsts[PAIRS]
    cdef int seconds[PAIRS]
    cdef const uint8_t[:, ::1] codes
    cdef const int64_t[::1] lengths, strides, jumps
    cdef const int64_t[:, :, ::1] tables
    cdef const int64_t[:, ::1] gaps
    cdef const int32_t[:, ::1] after
    cdef const uint64_t[:, ::1] opened
    cdef int64_t cells, unpolled

    def __init__(self, sequences, tables, gaps, after, opened):
        self.k, self.tables, self.gaps = len(sequences), tables, gaps
        self.after, self.opened = after, opened
        self.lengths = lengths = np.array([len(each) for each in sequences], dtype=np.int64)
        self.codes = np.array([list(each.ljust(max(lengths) + 1, b"\0")) for each in sequences], np.uint8)
        self.cells = np.prod(lengths + 1)
        self.strides = strides = self.cells // np.cumprod(lengths + 1)
        self.jumps = (np.arange(1 << self.k)[:, None] >> np.arange(self.k) & 1) @ strides
        for first in range(self.k):
            for second in range(first + 1, self.k):
                self.firsts[self.pair_count], self.seconds[self.pair_count] = first, second
                self.pair_count += 1

    cdef int _locate(self, int64_t cell, int* position) noexcept nogil:
        """Return the mask of the sequences that are finished at a cell."""
        cdef int row, finished = 0
        for row in range(self.k):
            position[row] = cell // self.strides[row] % (self.lengths[row] + 1)
            finished |= (position[row] == self.lengths[row]) << row
        return finished

    cdef int64_t _cost(self, const int* position, int state, int mask, const int64_t* weights) noexcept nogil:
        cdef int pair, first, second, holder, x, y, gap = self.tables.shape[1] - 1
        cdef int64_t cost, total = 0
        cdef bint ends
        for pair in range(self.pair_count):
            first, second = self.firsts[pair], self.seconds[pair]
            x = self.codes[first, position[first]] if mask >> first & 1 else gap
            y = self.codes[second, position[second]] if mask >> second & 1 else gap
            cost = self.tables[pair, x, y]
            if (x == gap) != (y == gap):
                holder = first if x == gap else second
                ends = position[holder] == 0 or position[holder] == self.lengths[holder]
                cost -= ends * self.gaps[pair, END_DISCOUNT]
                if pair < 64 and self.opened[state, mask] >> pair & 1:
                    cost += self.gaps[pair, ends]
            total += cost * weights[pair] if weights else cost
        return total

    cdef int _count_work(self, int64_t work) except -1 nogil:
        self.unpolled += work
        if self.unpolled > POLL_WORK:
            self.unpolled = 0
            poll()
        return 0


cdef class LengthTable(Columns):
    """Algorithms 1, 2 and 4: the least cost by cell, state and length. A column adds `steps[mask]`."""

    cdef int64_t[:, :, ::1] table
    cdef const int64_t[::1] steps

    def fill(self, steps, int64_t longest, bint keep):
        """Return the last cell. Unless the table is to be kept, only the cells still needed are stored."""
        cdef int states = self.after.shape[0], masks = 1 << self.k, state, mask, finished
        cdef int64_t window = self.cells if keep else self.jumps[masks - 1] + 1, cell, length, low, high, cost
        cdef int position[ROWS]
        cdef int64_t *source
        cdef int64_t *target
        self.steps, self.table = steps, np.empty((window, states, longest + 1), dtype=np.int64)
        with nogil:
            for cell in range(window):
                self._clear(cell)
            self.table[0, 0, 0] = 0
            for cell in range(self.cells - 1):
                finished = self._locate(cell, position)
                for state in range(states):
                    source, low, high = &self.table[cell % window, state, 0], 0, longest
                    while low <= high and source[low] > NONE // 2:
                        low += 1
                    if low > high:
                        continue
                    while source[high] > NONE // 2:
                        high -= 1
                    for mask in range(1, masks):
                        if mask & finished:
                            continue
                        cost = self._cost(position, state, mask, NULL)
                        target = &self.table[(cell + self.jumps[mask]) % window, self.after[state, mask], 0]
                        target += self.steps[mask]
                        for length in range(low, high + 1):
                            target[length] = min(target[length], source[length] + cost)
                    self._count_work(masks * (4 * self.pair_count + high - low))
                if not keep:
                    self._clear(cell % window)
        return np.asarray(self.table[(self.cells - 1) % window])

    cdef int _clear(self, int64_t slot) except -1 nogil:
        cdef int64_t* entries = &self.table[slot, 0, 0]
        cdef int64_t index, size = self.table.shape[1] * self.table.shape[2]
        for index in range(size):
            entries[index] = NONE
        return self._count_work(size)

    def path(self, int state, int64_t length):
        """The masks of the cheapest path to that entry of the last cell."""
        cdef int64_t cell = self.cells - 1
        cdef int mask
        masks = []
        while cell:
            mask, state = self._last_column(cell, state, length)
            masks.append(mask)
            cell, length = cell - self.jumps[mask], length - self.steps[mask]
        return np.array(masks[::-1], dtype=np.int64)

    cdef tuple _last_column(self, int64_t cell, int state, int64_t length):
        """The highest mask that leads to an entry at its cost, and the state before it."""
        cdef int64_t source, shorter
        cdef int position[ROWS]
        cdef int mask, before
        for mask in range((1 << self.k) - 1, 0, -1):
            source, shorter = cell - self.jumps[mask], length - self.steps[mask]
            if source < 0 or shorter < 0 or self._locate(source, position) & mask:
                continue
            for before in range(self.after.shape[0]):
                if self.after[before, mask] == state and self.table[cell, state, length] == (
                    self.table[source, before, shorter] + self._cost(position, before, mask, NULL)
                ):
                    return mask, before


cdef class InducedTable(Columns):
    """Algorithm 3, for one vector of induced lengths at a time.

    A pair's length is fixed by how many of its residues are paired, so an entry is a cell, a state and the
    pairings that each pair has yet to make. Nearly all entries are out of reach; the others are hashed.
    """

    cdef int64_t[:, ::1] entries  # a key or 0, the least cost of finishing, and the mask to go on with
    cdef int64_t used
    cdef int64_t[::1] owed, radix  # the pairings that each pair has yet to make, and their weights in a key
    cdef const int64_t[::1] weights

    def solve(self, pairings, weights):
        """The masks of the cheapest path with exactly these pairings, or None if there is none."""
        cdef int64_t cell = 0, owed
        cdef int state = 0, mask, pair
        self.owed, self.weights, self.used = np.array(pairings, dtype=np.int64), weights, 0
        self.radix = np.cumprod(np.append(1, np.asarray(self.owed) + 1))
        self.entries = np.zeros((64, ENTRY_WORDS), dtype=np.int64)
        owed = self.radix[self.pair_count] - 1
        with nogil:
            mask = self._finish(cell, state, owed) > NONE // 2
        if mask:
            return None
        masks = []
        while cell < self.cells - 1:
            mask = self._entry(self._key(cell, state, owed))[MASK]
            masks.append(mask)
            for pair in range(self.pair_count):
                owed -= self._pairs(pair, mask) * self.radix[pair]
            cell, state = cell + self.jumps[mask], self.after[state, mask]
        return np.array(masks, dtype=np.int64)

    cdef inline int _pairs(self, int pair, int mask) noexcept nogil:
        return mask >> self.firsts[pair] & mask >> self.seconds[pair] & 1

    cdef inline int64_t _key(self, int64_t cell, int state, int64_t owed) noexcept nogil:
        return (owed * self.cells + cell) * self.after.shape[0] + state + 1

    cdef int64_t* _entry(self, int64_t key) noexcept nogil:
        cdef int64_t wrap = self.entries.shape[0] - 1, at = key * 0x9E3779B97F4A7C15ULL >> 32 & wrap
        while self.entries[at, <int>KEY] != 0 and self.entries[at, <int>KEY] != key:
            at = (at + 1) & wrap
        return &self.entries[at, 0]

    cdef int _store(self, int64_t key, int64_t cost, int mask) except -1 nogil:
        cdef int64_t* entry = self._entry(key)
        entry[KEY], entry[COST], entry[MASK] = key, cost, mask
        self.used += 1
        if 2 * self.used > self.entries.shape[0]:
            with gil:
                self._grow()
        return 0

    cdef _grow(self):
        cdef int64_t[:, ::1] old = self.entries
        cdef Py_ssize_t at
        self.entries, self.used = np.zeros((4 * len(old), ENTRY_WORDS), dtype=np.int64), 0
        cdef int64_t* entry
        for at in range(old.shape[0]):
            entry = &old[at, 0]
            if entry[KEY]:
                self._store(entry[KEY], entry[COST], entry[MASK])
                self._count_work(ENTRY_WORK)

    cdef int64_t _finish(self, int64_t cell, int state, int64_t owed) except? -1 nogil:
        """The least cost of finishing with the pairings in `self.owed`; `owed` is those as one number."""
        cdef int64_t key = self._key(cell, state, owed), best = NONE, cost, still_owed
        cdef int64_t* entry = self._entry(key)
        cdef int position[ROWS]
        cdef int finished, mask, chosen = 0, pair
        if entry[KEY]:
            return entry[COST]
        if cell == self.cells - 1:
            return 0
        finished = self._locate(cell, position)
        for mask in range((1 << self.k) - 1, 0, -1):
            if mask & finished or not self._can_still_pair(position, mask):
                continue
            still_owed = owed
            for pair in range(self.pair_count):
                self.owed[pair] -= self._pairs(pair, mask)
                still_owed -= self._pairs(pair, mask) * self.radix[pair]
            cost = self._finish(cell + self.jumps[mask], self.after[state, mask], still_owed)
            for pair in range(self.pair_count):
                self.owed[pair] += self._pairs(pair, mask)
            if cost < NONE // 2:
                cost += self._cost(position, state, mask, &self.weights[0])
                if cost < best:
                    best, chosen = cost, mask
        self._count_work(ENTRY_WORK << self.k)
        self._store(key, best, chosen)
        return best

    cdef inline bint _can_still_pair(self, const int* position, int mask) noexcept nogil:
        """Whether after this column each pair has made no pairing too many, and has residues for the rest."""
        cdef int pair, first, second, left
        for pair in range(self.pair_count):
            first, second = self.firsts[pair], self.seconds[pair]
            left = min(
                self.lengths[first] - position[first] - (mask >> first & 1),
                self.lengths[second] - position[second] - (mask >> second & 1),
            )
            if not 0 <= self.owed[pair] - self._pairs(pair, mask) <= left:
                return False
        return True
