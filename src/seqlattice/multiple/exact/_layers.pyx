"""The nodes of a sweep, layer by layer: their storage, and dropping those that are needless.

Layer t holds the nodes whose positions add up to t, so a column leads from a layer to one of the next k.
Nodes are dealt to shards by position, and a shard writes only to its own lists. The shards of a layer
can therefore run in any order or at once, and the result stays the same.
"""

import numpy as np

from libc.stdint cimport INT64_MAX
from libc.stdlib cimport free, realloc
from libc.string cimport memset

from seqlattice.base cimport poll

MAX_ROWS = ROWS
MAX_SHARDS = SHARDS
MAX_LENGTH = 65_000


cdef int reserve(Shard* shard, Words* words, int64_t needed) except -1 nogil:
    cdef int64_t capacity = needed + needed // 4 + 64
    cdef int64_t* data = NULL
    if 8 * (capacity - words.capacity) <= shard.room:
        data = <int64_t*>realloc(words.data, 8 * capacity)
    if data == NULL:
        with gil:
            raise MemoryError
    shard.room -= 8 * (capacity - words.capacity)
    words.data, words.capacity = data, capacity
    return 0


cdef inline bint outdoes(Layers layers, const int64_t* x, const int64_t* y) noexcept nogil:
    """Whether x ends no worse than y after the same columns, though it may have gaps to open first."""
    if layers.stride == layers.cost_word:
        return x[ESTIMATE] <= y[ESTIMATE]
    x, y = x + layers.cost_word, y + layers.cost_word
    cdef uint64_t unopened = (y[1] & ~x[1]) | (y[2] & ~x[2])
    if layers.by_ratios:
        return outdoes_in_ratios(layers, x + 3, y + 3, unopened)
    return x[0] <= y[0] and x[0] + layers.dearest_open * __builtin_popcountll(unopened) <= y[0]


cdef bint outdoes_in_ratios(
    Layers layers, const int64_t* x, const int64_t* y, uint64_t unopened
) noexcept nogil:
    """Where a pair of y ends with ratio r, that of x ends higher by (more cost - r * more length) / its
    length. Take the worst r and length; the margins of 1e-9 cover the rounding."""
    cdef double worse = 0, better = 0, drift = 0, excess, shortest
    cdef int64_t cost, length
    cdef Ratio* pair
    cdef int p
    for p in range(layers.pair_count):
        pair = &layers.ratios[p]
        cost = (x[p] >> LENGTH_BITS) - (y[p] >> LENGTH_BITS)
        length = (x[p] & (1 << LENGTH_BITS) - 1) - (y[p] & (1 << LENGTH_BITS) - 1)
        if unopened >> p & 1:
            cost += pair.dearest_open
        excess = length * pair.least
        excess = cost - excess + 1e-9 * max(excess, -excess)
        shortest = pair.shortest + max(length, 0)
        if excess > 0:
            worse += excess / shortest
        else:
            better -= excess / max(pair.longest + length, shortest)
        drift = max(drift, -length * layers.ratio_gap / shortest)
    return (worse + drift) * (1 + 1e-9) <= better


cdef class Layers:
    cdef int _start(self, int64_t estimate, int64_t memory) except -1:
        """Put the origin into layer 0."""
        cdef Words* nodes = &self.shards[0].made[0][0]
        cdef int shard, layer
        self.shard_count, self.least_dropped = 1 if self.width else SHARDS, INT64_MAX
        for shard in range(self.shard_count):
            self.shards[shard].room = memory // self.shard_count
            for layer in range(RING):
                self.shards[shard].least[layer] = INT64_MAX
        reserve(self.shards, nodes, self.stride)
        memset(nodes.data, 0, 8 * self.stride)
        nodes.data[ESTIMATE] = self.shards[0].least[0] = estimate
        nodes.size = self.stride
        return 0

    def __dealloc__(self):
        cdef int shard, layer, receiver
        for shard in range(SHARDS):
            free(self.shards[shard].trail.data)
            free(self.shards[shard].slots.data)
            for layer in range(RING):
                for receiver in range(SHARDS):
                    free(self.shards[shard].made[layer][receiver].data)

    def waiting(self, int layer):
        """How many nodes wait in a layer, repeats included."""
        cdef int64_t words = 0
        cdef int maker, receiver
        for maker in range(self.shard_count):
            for receiver in range(self.shard_count):
                words += self.shards[maker].made[layer % RING][receiver].size
        return words // self.stride

    def least_waiting(self):
        cdef int64_t least = INT64_MAX
        cdef int shard, layer
        for shard in range(self.shard_count):
            for layer in range(RING):
                least = min(least, self.shards[shard].least[layer])
        return least

    cdef int _pause(self) except -1 nogil:
        poll()
        with gil:
            self.check()
        return 0

    def discard(self, int layer):
        """Empty a layer once all its shards have advanced, and pass its memory on to the next new one."""
        cdef int maker, receiver
        cdef Words* old
        cdef Words* new
        for maker in range(self.shard_count):
            self.shards[maker].least[layer % RING] = INT64_MAX
            for receiver in range(self.shard_count):
                old = &self.shards[maker].made[layer % RING][receiver]
                new = &self.shards[maker].made[(layer + self.k + 1) % RING][receiver]
                old.size = 0
                old[0], new[0] = new[0], old[0]

    def paths(self, int layer):
        """The masks of the cheapest path to the last layer; with ratios, of each that may be the best."""
        cdef int64_t link, place
        cdef int shard, maker
        cdef Words* nodes
        ends = []
        for shard in range(self.shard_count):
            self._settle(layer % RING, shard)
            for maker in range(self.shard_count):
                nodes = &self.shards[maker].made[layer % RING][shard]
                for place in range(0, nodes.size, self.stride):
                    if nodes.data[place + LINK] != DROPPED:
                        ends.append((nodes.data[place + ESTIMATE], nodes.data[place + LINK]))
        found = []
        for _, link in sorted(ends)[:None if self.by_ratios else 1]:
            masks = []
            while link:
                masks.append(link & 0xFFFF)
                link = self.shards[(link >> 16) % SHARDS].trail.data[(link >> 16) // SHARDS]
            found.append(np.array(masks[::-1], dtype=np.int64))
        return found

    cdef int _settle(self, int slot, int index) except -1 nogil:
        """Drop each node that another at its position makes needless; the earlier of equals stays."""
        cdef Shard* shard = &self.shards[index]
        cdef int64_t count = 0, place, at, spare, compared = 0
        cdef int maker, bits = 2, word
        cdef int64_t** slots
        cdef int64_t* node
        cdef int64_t* rival
        cdef Words* nodes
        for maker in range(self.shard_count):
            count += self.shards[maker].made[slot][index].size // self.stride
        if count < 2:
            return 0
        while 2 << bits < 3 * count:
            bits += 1
        if shard.slots.capacity < 1 << bits:
            reserve(shard, &shard.slots, <int64_t>1 << bits)
        slots = <int64_t**>memset(shard.slots.data, 0, <size_t>8 << bits)
        for maker in range(self.shard_count):
            nodes, place = &self.shards[maker].made[slot][index], 0
            while place < nodes.size:
                node, spare = nodes.data + place, -1
                at = position_hash(node + POSITION, self.position_words) << 3 >> (64 - bits)
                while slots[at] != NULL and node[LINK] != DROPPED:
                    rival, word = slots[at], POSITION
                    while word < self.cost_word and rival[word] == node[word]:
                        word += 1
                    if word == self.cost_word:
                        compared += 1
                        if rival[LINK] != DROPPED and outdoes(self, rival, node):
                            node[LINK] = DROPPED
                        elif rival[LINK] == DROPPED or outdoes(self, node, rival):
                            rival[LINK], spare = DROPPED, at
                    at = (at + 1) & ((<int64_t>1 << bits) - 1)
                if node[LINK] != DROPPED:
                    slots[spare if spare >= 0 else at] = node
                place += self.stride
                if compared > 1 << 20:
                    compared = 0
                    self._pause()
        if 0 < self.width < count:
            self._narrow(&shard.made[slot][0], shard.slots.data)
        return 0

    cdef void _narrow(self, Words* nodes, int64_t* estimates) noexcept nogil:
        """Keep the `width` nodes with the least estimates."""
        cdef int64_t live = 0, low = INT64_MAX, high = -INT64_MAX, middle, within, index, ties = self.width
        cdef int64_t* node
        for index in range(nodes.size // self.stride):
            node = nodes.data + index * self.stride
            if node[LINK] != DROPPED:
                estimates[live] = node[ESTIMATE]
                low, high = min(low, node[ESTIMATE]), max(high, node[ESTIMATE])
                live += 1
        if live <= self.width:
            return
        while low < high:
            middle, within = low + (high - low) // 2, 0
            for index in range(live):
                within += estimates[index] <= middle
            if within < self.width:
                low, ties = middle + 1, self.width - within
            else:
                high = middle
        for index in range(nodes.size // self.stride):
            node = nodes.data + index * self.stride
            if node[LINK] != DROPPED and node[ESTIMATE] >= low:
                if node[ESTIMATE] == low and ties > 0:
                    ties -= 1
                else:
                    node[LINK], self.least_dropped = DROPPED, min(self.least_dropped, node[ESTIMATE])
