"""The nodes of a search, layer by layer: their storage, and dropping those that are dominated.

Layer t holds the nodes whose positions add up to t, so a column leads from a layer to one of the next k.
Nodes are dealt to shards by position, and a shard writes only to its own lists. The shards of a layer
can therefore run in any order or at once, and the result stays the same.
"""

import numpy as np

from libc.stdint cimport INT64_MAX, uint16_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy, memset

from seqlattice.base cimport poll

MAX_ROWS = ROWS
MAX_SHARDS = SHARDS
MAX_LENGTH = 65_000  # a position has 16 bits

cdef enum:
    POLL_WORK = 1 << 20  # nodes and comparisons of them

# Doubles round by far less than this, relatively. It keeps rounding from dropping a node that could win.
cdef double ROUNDING = 1e-9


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


cdef inline bint dominates(Layers layers, const int64_t* x, const int64_t* y) noexcept nogil:
    """Whether x ends no worse than y after the same columns, though it may have gaps to open first."""
    if layers.stride == layers.label_word:
        return x[ESTIMATE] <= y[ESTIMATE]
    x, y = x + layers.label_word, y + layers.label_word
    cdef uint64_t unopened = (y[GAPS_IN_SECOND] & ~x[GAPS_IN_SECOND]) | (y[GAPS_IN_FIRST] & ~x[GAPS_IN_FIRST])
    if layers.by_ratios:
        return dominates_in_ratios(layers, x + OWN_COSTS, y + OWN_COSTS, unopened)
    return x[COST] <= y[COST] and x[COST] + layers.max_open * sl_count_bits(unopened) <= y[COST]


cdef bint dominates_in_ratios(
    Layers layers, const int64_t* x, const int64_t* y, uint64_t unopened
) noexcept nogil:
    """Where a pair of y ends with ratio r, that of x ends higher by (more cost - r * more length) / its
    length. Take the worst length, and r as the pair's least ratio. The pairs exceed their least ratios by
    `ratio_gap` in all, and `drift` is the most that this can add."""
    cdef double worse = 0, better = 0, drift = 0, excess, shortest
    cdef int64_t cost, length
    cdef Ratio* pair
    cdef int p
    for p in range(layers.pair_count):
        pair = &layers.ratios[p]
        cost = (x[p] >> LENGTH_BITS) - (y[p] >> LENGTH_BITS)
        length = (x[p] & (1 << LENGTH_BITS) - 1) - (y[p] & (1 << LENGTH_BITS) - 1)
        if unopened >> p & 1:
            cost += pair.max_open
        excess = length * pair.least
        excess = cost - excess + ROUNDING * max(excess, -excess)
        shortest = pair.shortest + max(length, 0)
        if excess > 0:
            worse += excess / shortest
        else:
            better -= excess / max(pair.longest + length, shortest)
        drift = max(drift, -length * layers.ratio_gap / shortest)
    return (worse + drift) * (1 + ROUNDING) <= better


cdef inline int64_t insert_if_undominated(
    Layers layers, int64_t** slots, int bits, int64_t* node
) noexcept nogil:
    """Compare a node with all at its position in a hash table, and return their number.

    Whichever is dominated is marked DROPPED. Its slot stays taken for probing, until the new node takes it.
    """
    cdef int64_t at = position_hash(node + POSITION, layers.position_words) << SHARD_BITS >> (64 - bits)
    cdef int64_t spare = -1, compared = 0
    cdef int64_t* other
    cdef int word
    while slots[at] != NULL and node[LINK] != DROPPED:
        other, word = slots[at], POSITION
        while word < layers.label_word and other[word] == node[word]:
            word += 1
        if word == layers.label_word:
            compared += 1
            if other[LINK] != DROPPED and dominates(layers, other, node):
                node[LINK] = DROPPED
            elif other[LINK] == DROPPED or dominates(layers, node, other):
                other[LINK], spare = DROPPED, at
        at = (at + 1) & ((<int64_t>1 << bits) - 1)
    if node[LINK] != DROPPED:
        slots[spare if spare >= 0 else at] = node
    return compared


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

    def keep_only(self, int layer, positions):
        """Drop the nodes of a layer whose position, as a tuple, is not in the set."""
        cdef uint16_t position[ROWS + 1]
        cdef int maker, receiver, row
        cdef int64_t place
        cdef Words* nodes
        for maker in range(self.shard_count):
            for receiver in range(self.shard_count):
                nodes = &self.shards[maker].made[layer % RING][receiver]
                for place in range(0, nodes.size, self.stride):
                    memcpy(position, nodes.data + place + POSITION, self.position_words * sizeof(int64_t))
                    if tuple([position[row] for row in range(self.k)]) not in positions:
                        nodes.data[place + LINK] = DROPPED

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
            self._drop_dominated(layer % RING, shard)
            for maker in range(self.shard_count):
                nodes = &self.shards[maker].made[layer % RING][shard]
                for place in range(0, nodes.size, self.stride):
                    if nodes.data[place + LINK] != DROPPED:
                        ends.append((nodes.data[place + ESTIMATE], nodes.data[place + LINK]))
        found = []
        for _, link in sorted(ends)[:None if self.by_ratios else 1]:
            masks = []
            while link:
                masks.append(link & (1 << MASK_BITS) - 1)
                link >>= MASK_BITS
                link = self.shards[link % SHARDS].trail.data[link // SHARDS]
            found.append(np.array(masks[::-1], dtype=np.int64))
        return found

    cdef int _drop_dominated(self, int slot, int index) except -1 nogil:
        """Drop each node of a shard that another at its position dominates; the earlier of equals stays."""
        cdef Shard* shard = &self.shards[index]
        cdef int64_t count = 0, place, unpolled = 0
        cdef int maker, bits = 2
        cdef int64_t** slots
        cdef Words* nodes
        for maker in range(self.shard_count):
            count += self.shards[maker].made[slot][index].size // self.stride
        if count < 2:
            return 0
        while 2 << bits < 3 * count:  # the table is at most two thirds full
            bits += 1
        if shard.slots.capacity < 1 << bits:
            reserve(shard, &shard.slots, <int64_t>1 << bits)
        slots = <int64_t**>memset(shard.slots.data, 0, sizeof(int64_t) << bits)
        for maker in range(self.shard_count):
            nodes, place = &self.shards[maker].made[slot][index], 0
            while place < nodes.size:
                unpolled += 1 + insert_if_undominated(self, slots, bits, nodes.data + place)
                place += self.stride
                if unpolled > POLL_WORK:
                    unpolled = 0
                    poll()
        if 0 < self.width < count:
            self._keep_beam(&shard.made[slot][0], shard.slots.data)
        return 0

    cdef void _keep_beam(self, Words* nodes, int64_t* estimates) noexcept nogil:
        """Keep the `width` nodes with the least estimates. Bisection finds the highest of those, `low`, and
        how many `ties` with that estimate may stay."""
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
