# cython: initializedcheck=False
"""The pruned lattice of four to six sequences, eight cells at a time, if a gap costs only its indels.

On a hard family the cells that survive pruning lie in dense clouds. There it is far quicker to run the plain
recurrence on vectors than to expand one node after another, as `_layered_search` does:

    cost(cell) = min over columns of (cost(cell - column) + the matches of the column's pairs)

A cell stays if its estimate is within the limit, as in `_layered_search`. A block is eight cells along the
last sequence, and also holds the cell before them, so it depends on just one block for each move of the
other sequences, the axes. A layer has the blocks whose positions on the axes add up to its number, in the
order of their keys. So a new layer is a merge of earlier ones, each shifted by a move, and needs no hashing.
"""

from itertools import combinations

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from seqlattice.base cimport Buffer, poll
from seqlattice.multiple.exact._bounds cimport NO_PATH, SL_LANES, PairTable, Span, TripleTable


cdef extern from "multiple/block_layer.h" nogil:
    enum:
        SL_BLOCK_AXES, SL_BLOCK_MOVES, SL_BLOCK_TRIPLES
    const uint64_t SL_END_KEY

    ctypedef struct sl_block:
        uint64_t key
        int32_t costs[9]

    ctypedef struct sl_triple:
        const Span* spans
        ptrdiff_t spans_per_plane
        const int32_t* suffix

    ctypedef struct sl_block_layer:
        int axes
        int shifts[SL_BLOCK_AXES + 1]
        uint64_t masks[SL_BLOCK_AXES + 1]
        uint64_t steps[SL_BLOCK_MOVES]
        const int32_t** matches[SL_BLOCK_AXES][SL_BLOCK_AXES + 1]
        sl_triple triples[SL_BLOCK_TRIPLES]
        uint32_t share, root, allowance
        const sl_block* sources[SL_BLOCK_MOVES]
        uint64_t carry_key
        int32_t carry
        bint done

    ptrdiff_t sl_continue_layer(sl_block_layer* job, sl_block* out, ptrdiff_t tries)


cdef enum:
    TRIES_PER_POLL = 1 << 16

MIN_ROWS, MAX_ROWS = 4, SL_BLOCK_AXES + 1
#: No path may cost more than this, or less than minus this.
MAX_COST = NO_PATH // 2 - 1

cdef sl_block END
END.key = SL_END_KEY


def _field_widths(lengths):
    """A move may step one past the end of an axis, and the last cell of a block may start one more."""
    *axes, last = lengths
    return [(length + 1).bit_length() for length in axes] + [(last // SL_LANES + 1).bit_length()]


def keys_fit(lengths):
    return 1 << sum(_field_widths(lengths)) <= SL_END_KEY


@cython.final
cdef class BlockSearch:
    """The tables must be exact, in a unit of 1. Raises `MemoryError` once the blocks take `memory` bytes."""

    cdef sl_block_layer job
    cdef readonly int layer_count
    cdef int added
    cdef int64_t memory
    cdef tuple lengths
    cdef list owned       # whatever the pointers point into
    cdef Buffer scratch, layer_buffer
    cdef Layer* layers

    def __init__(self, lengths, pairs, triples, int64_t root, int64_t limit, int64_t memory):
        cdef TripleTable triple
        cdef int axes = len(lengths) - 1, x, move, number
        self.lengths, self.memory, self.owned = tuple(lengths), memory, [triples]
        self.layer_count, self.scratch, self.layer_buffer = sum(lengths[:axes]) + 1, Buffer(), Buffer()
        self.layers = <Layer*>self.layer_buffer.reserve(self.layer_count * sizeof(Layer))
        self.job.axes, self.job.share = axes, axes - 1
        self.job.root, self.job.allowance = <uint32_t>root, min(limit - root, NO_PATH - 1)
        widths = _field_widths(lengths)
        for x in range(axes + 1):
            self.job.shifts[x], self.job.masks[x] = sum(widths[x + 1:]), (1 << widths[x]) - 1
        for move in range(1 << axes):
            for x in range(axes):
                self.job.steps[move] += <uint64_t>(move >> x & 1) << self.job.shifts[x]
        for (first, second), pair in zip(combinations(range(axes + 1), 2), pairs):
            self.job.matches[first][second] = self._match_rows(pair)
        for number, triple in enumerate(triples):
            self.job.triples[number] = sl_triple(triple.spans, triple.ab.n + 2, &triple.suffix[0])

    cdef const int32_t** _match_rows(self, PairTable pair) except NULL:
        """For each position in a, the costs of the residue before it with that before each position in b."""
        cdef int32_t[:, ::1] padded = np.pad(pair.profile, [(0, 0), (1, SL_LANES)])
        cdef Buffer buffer = Buffer()
        cdef const int32_t** rows = <const int32_t**>buffer.reserve((pair.m + 2) * sizeof(int32_t*))
        cdef int i
        for i in range(pair.m + 2):
            rows[i] = &padded[pair.a[max(i - 1, 0)], 0]
        self.owned += [padded, buffer]
        return rows

    def add_layer(self):
        """Compute the next layer, and return the number of its blocks."""
        cdef Py_ssize_t count = 0, source
        cdef sl_block* blocks = NULL
        cdef uint8_t[::1] kept
        cdef int move
        for move in range(1, 1 << self.job.axes):
            source = self.added - (<object>move).bit_count()
            self.job.sources[move] = self.layers[source].blocks if source >= 0 else &END
        # The origin is reached from a cell before it that costs nothing.
        self.job.carry_key, self.job.carry, self.job.done = SL_END_KEY if self.added else 0, 0, False
        with nogil:
            while not self.job.done:
                if 2 * count * <int64_t>sizeof(sl_block) > self.memory:
                    raise MemoryError
                blocks = <sl_block*>self.scratch.reserve((count + TRIES_PER_POLL + 1) * sizeof(sl_block))
                count += sl_continue_layer(&self.job, blocks + count, TRIES_PER_POLL)
                poll()
        blocks[count] = END
        kept = np.empty((count + 1) * sizeof(sl_block), dtype=np.uint8)
        self.layers[self.added] = Layer(<sl_block*>memcpy(&kept[0], blocks, len(kept)), count)
        self.owned.append(kept)
        self.added, self.memory = self.added + 1, self.memory - len(kept)
        return count

    def optimal_nodes(self):
        """The positions of all cells on the cheapest paths, found from the last cell backwards. There are
        none if no path is within the limit."""
        cdef int32_t here[SL_BLOCK_AXES + 1]
        cdef int32_t before[SL_BLOCK_AXES + 1]
        cdef int k = self.job.axes + 1, column, x
        cdef int32_t cost
        found, stack = set(), [self.lengths]
        while stack:
            if (position := stack.pop()) in found:
                continue
            for x in range(k):
                here[x] = position[x]
            if (cost := self._cost_at(here)) == NO_PATH:
                break
            found.add(position)
            for column in range(1, 1 << k):
                for x in range(k):
                    before[x] = here[x] - (column >> x & 1)
                if self._cost_at(before) + self._column_cost(here, column) == cost:
                    stack.append(tuple([before[x] for x in range(k)]))
            poll()
        return found

    cdef int32_t _cost_at(self, const int32_t* position) noexcept:
        cdef int axes = self.job.axes, number = 0, x
        cdef uint64_t key = position[axes] // SL_LANES
        cdef Py_ssize_t low = 0, high, middle
        for x in range(axes + 1):
            if position[x] < 0:
                return NO_PATH
            if x < axes:
                key, number = key | <uint64_t>position[x] << self.job.shifts[x], number + position[x]
        cdef const sl_block* blocks = self.layers[number].blocks
        high = self.layers[number].count
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if blocks[middle].key < key else (low, middle)
        return blocks[low].costs[1 + position[axes] % SL_LANES] if blocks[low].key == key else NO_PATH

    cdef int32_t _column_cost(self, const int32_t* after, int column) noexcept:
        cdef int32_t cost = 0
        cdef int x, y
        for y in range(self.job.axes + 1):
            for x in range(y):
                if column >> x & column >> y & 1:
                    cost += self.job.matches[x][y][after[x]][after[y]]
        return cost


cdef struct Layer:
    const sl_block* blocks
    Py_ssize_t count
