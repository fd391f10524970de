# cython: initializedcheck=False
"""One pass over the lattice of k sequences, keeping only the nodes that may lie on a cheap enough path.

A node's estimate is `share` times (its cost so far + a lower bound on the rest). The bound is the sum
of the tables of all pairs (share 1) or of all triples (share k - 2, as each pair lies in that many).
A column is a mask of the sequences that advance.
"""

from itertools import combinations

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint64_t
from libc.string cimport memcpy, memset

from seqlattice.multiple.exact._bounds cimport FAR, Gaps, PairTable, Span, TripleTable, at_end
from seqlattice.multiple.exact._layers cimport (
    DROPPED, ESTIMATE, LENGTH_BITS, LINK, PAIRS, POSITION, RING, ROWS, SHARDS, TRIPLES, Layers, Ratio, Shard,
    Words, position_hash, reserve,
)

cdef struct Pair:
    int first, second
    const uint8_t* a
    const uint8_t* b
    const int64_t* match
    const int32_t* suffix
    Gaps gaps
    const int64_t* own_match  # the true costs, where the search runs on a linear stand-in for ratios
    Gaps own_gaps

cdef struct Triple:
    int rows[3]
    int pairs[3]
    int masks[8]
    const Span* spans
    const int32_t* suffix

cdef struct Column:
    int64_t advance[3]
    uint64_t hash, first_only, second_only, neither
    int64_t extra
    int residues


cdef inline int64_t lookup(
    const Span* span, const int32_t* suffix, int z, int states, int state
) noexcept nogil:
    cdef unsigned int place = z - span.first
    if place >= span.width:
        return FAR
    return suffix[<int64_t>span.offset * states + state * span.width + place]


cdef class LayeredSearch(Layers):
    """Finds the cheapest paths with an estimate of at most `limit`; `width` > 0 caps each layer (a beam).

    `priced` holds the pairs' exact costs, and `pairs` or else `triples` the bounds. With `ratios`, a sweep
    keeps each node that may end with the least sum of cost / length over the pairs. It gives the pairs' own
    costs, their least ratios, their greatest lengths, and by how much the ratios may exceed the least in all.
    """

    cdef int triple_count, letters
    cdef int lengths[ROWS]
    cdef bint affine, by_state
    cdef int64_t unit, share, limit
    cdef Pair pairs[PAIRS]
    cdef Triple triples[TRIPLES]
    cdef uint8_t after[27][8]
    cdef Column columns[1 << ROWS]
    cdef object tables

    def __init__(
        self, lengths, priced, extra, pairs, triples, *, unit, root, limit, width, memory, check, ratios
    ):
        cdef PairTable pair, bound
        cdef TripleTable triple
        cdef int p, t
        self.k, self.pair_count, self.triple_count = len(lengths), len(pairs), len(triples)
        self.unit, self.limit, self.width, self.check = unit, limit, width, check
        self.share, self.tables = self.k - 2 if triples else 1, (priced, pairs, triples, ratios)
        for p in range(self.k):
            self.lengths[p] = lengths[p]
        order = list(combinations(range(self.k), 2))
        for p, (pair, bound) in enumerate(zip(priced, pairs)):
            self.pairs[p].first, self.pairs[p].second = order[p]
            self.pairs[p].a, self.pairs[p].b, self.pairs[p].gaps = &pair.a[0], &pair.b[0], pair.gaps
            self.pairs[p].match, self.pairs[p].suffix = &pair.match[0, 0], &bound.suffix[0, 0, 0]
            self.letters, self.affine = pair.match.shape[0], pair.states > 1
            self.dearest_open = max(self.dearest_open, pair.gaps.open[0], pair.gaps.open[1])
        for t, (triple, rows) in enumerate(zip(triples, combinations(range(self.k), 3))):
            self.triples[t].rows = rows
            self.triples[t].pairs = [order.index(each) for each in combinations(rows, 2)]
            self.triples[t].spans, self.triples[t].suffix = triple.spans, &triple.suffix[0]
            self.triples[t].masks = [sum([(move >> p & 1) << rows[p] for p in range(3)]) for move in range(8)]
            self.by_state = triple.stored > 1
            memcpy(self.after, triple.after, sizeof(self.after))
        self.position_words = (self.k + 3) // 4
        self.cost_word = POSITION + self.position_words
        self.stride = self.cost_word + 3 * self.affine
        if ratios:
            self._compare_ratios(ratios)
        self._list_columns(extra)
        self._start(root, memory)

    cdef _compare_ratios(self, ratios):
        cdef PairTable pair
        own_pairs, least, longest, self.ratio_gap = ratios
        self.by_ratios, self.stride = True, self.cost_word + 3 + self.pair_count
        for p, pair in enumerate(own_pairs):
            self.pairs[p].own_match, self.pairs[p].own_gaps = &pair.match[0, 0], pair.gaps
            dearest_open = max(pair.gaps.open[0], pair.gaps.open[1])
            self.ratios[p] = Ratio(least[p], max(pair.m, pair.n, 1), longest[p], dearest_open)

    cdef _list_columns(self, extra):
        cdef int mask, p, move
        cdef Column* column
        cdef uint16_t advance[ROWS + 1]
        memset(advance, 0, sizeof(advance))
        for mask in range(1 << self.k):
            column = &self.columns[mask]
            for p in range(self.k):
                advance[p] = mask >> p & 1
                column.residues += mask >> p & 1
            memcpy(column.advance, advance, sizeof(advance))
            column.hash = position_hash(column.advance, self.position_words)
            column.extra = extra[column.residues]
            for p in range(self.pair_count):
                move = self._move(p, mask)
                column.neither |= <uint64_t>(move == 0) << p
                column.first_only |= <uint64_t>(move == 1) << p
                column.second_only |= <uint64_t>(move == 2) << p

    cdef inline int _move(self, int p, int mask) noexcept nogil:
        return (mask >> self.pairs[p].first & 1) | (mask >> self.pairs[p].second & 1) << 1

    def advance(self, int layer, int start=0, int step=1):
        """Settle and expand the shards start, start + step, ... of a layer."""
        cdef int shard = start, maker
        cdef int64_t done = 0, place
        cdef Words* nodes
        with nogil:
            while shard < self.shard_count:
                self._settle(layer % RING, shard)
                for maker in range(self.shard_count):
                    nodes, place = &self.shards[maker].made[layer % RING][shard], 0
                    while place < nodes.size:
                        if nodes.data[place + LINK] != DROPPED:
                            self._expand(nodes.data + place, layer, shard)
                            done += 1 << self.k
                            if done > 1 << 21:
                                done = 0
                                self._pause()
                        place += self.stride
                shard += step

    cdef int _expand(self, const int64_t* node, int layer, int index) except -1 nogil:
        """What a column adds to the estimate is a polynomial of degree three in the bits of its mask.
        Collect the coefficients, then sum over subsets to evaluate it for all masks at once."""
        cdef int64_t value[1 << ROWS]
        cdef int64_t costs[PAIRS][4]
        cdef int64_t rest[8]
        cdef int states[PAIRS]
        cdef uint16_t position[ROWS + 1]
        cdef int masks = 1 << self.k, finished = 0, p, t, i, j, z, mask, move, bit, word, slot
        cdef int64_t allowed, link = -1
        cdef uint64_t hash = position_hash(node + POSITION, self.position_words)
        cdef Shard* shard = &self.shards[index]
        cdef Pair* pair
        cdef Triple* triple
        cdef const Span* span
        cdef const int32_t* suffix
        cdef Words* nodes
        cdef int64_t* child
        cdef Column* column
        memset(value, 0, 8 * masks)
        for word in range(self.position_words):
            memcpy(position + 4 * word, node + POSITION + word, 8)
        for p in range(self.k):
            finished |= (position[p] == self.lengths[p]) << p
        for p in range(self.pair_count):
            pair = &self.pairs[p]
            i, j = position[pair.first], position[pair.second]
            states[p] = 0
            if self.affine:
                states[p] = (node[self.cost_word + 1] >> p & 1) | (node[self.cost_word + 2] >> p & 1) << 1
            self._price(pair, pair.match, &pair.gaps, i, j, states[p], costs[p])
            for move in range(1, 4):
                rest[move] = self.share * costs[p][move]
            rest[0] = 0
            if not self.triple_count:
                z, t = self.lengths[pair.second] + 2, 3 if self.affine else 1
                suffix = pair.suffix + (<int64_t>i * z + j) * t
                rest[0] = self.unit * suffix[states[p]]
                rest[1] += self.unit * suffix[z * t + self.affine]
                rest[2] += self.unit * suffix[t + 2 * self.affine]
                rest[3] += self.unit * suffix[(z + 1) * t]
            value[1 << pair.first] += rest[1] - rest[0]
            value[1 << pair.second] += rest[2] - rest[0]
            value[1 << pair.first | 1 << pair.second] = rest[3] - rest[2] - rest[1] + rest[0]
        for t in range(self.triple_count):
            triple = &self.triples[t]
            j, z = self.lengths[triple.rows[1]] + 2, position[triple.rows[2]]
            span = triple.spans + <int64_t>position[triple.rows[0]] * j + position[triple.rows[1]]
            if self.by_state:
                i = states[triple.pairs[0]] + 3 * states[triple.pairs[1]] + 9 * states[triple.pairs[2]]
                for move in range(8):
                    rest[move] = lookup(
                        span + (move & 1) * j + (move >> 1 & 1), triple.suffix, z + (move >> 2),
                        13, self.after[i][move],
                    )
            else:
                for move in range(8):
                    rest[move] = lookup(
                        span + (move & 1) * j + (move >> 1 & 1), triple.suffix, z + (move >> 2), 1, 0
                    )
            for bit in range(3):
                for move in range(8):
                    if move >> bit & 1:
                        rest[move] -= rest[move ^ 1 << bit]
            for move in range(1, 8):
                value[triple.masks[move]] += self.unit * rest[move]
        sum_over_subsets(value, masks)
        allowed = self.limit - node[ESTIMATE]
        for mask in range(1, masks):
            column = &self.columns[mask]
            value[mask] += self.share * column.extra
            if value[mask] > allowed or mask & finished:
                continue
            if link < 0:
                if shard.trail.size == shard.trail.capacity:
                    reserve(shard, &shard.trail, shard.trail.size + 1)
                shard.trail.data[shard.trail.size] = node[LINK]
                link = (shard.trail.size * SHARDS + index) << 16
                shard.trail.size += 1
            slot = (layer + column.residues) % RING
            nodes = &shard.made[slot][(hash + column.hash) >> 61 & (self.shard_count - 1)]
            if nodes.size + self.stride > nodes.capacity:
                reserve(shard, nodes, nodes.size + self.stride)
            child = nodes.data + nodes.size
            nodes.size += self.stride
            child[ESTIMATE], child[LINK] = node[ESTIMATE] + value[mask], link | mask
            shard.least[slot] = min(shard.least[slot], child[ESTIMATE])
            for word in range(self.position_words):
                child[POSITION + word] = node[POSITION + word] + column.advance[word]
            if self.stride > self.cost_word:
                self._label(node, child, mask, costs, position, states)
        return 0

    cdef inline void _price(
        self, const Pair* pair, const int64_t* match, const Gaps* gaps,
        int i, int j, int state, int64_t* costs,
    ) noexcept nogil:
        """What a pair at (i, j) pays for each of its four moves."""
        cdef int first_ends = at_end(i, self.lengths[pair.first])
        cdef int second_ends = at_end(j, self.lengths[pair.second])
        costs[0], costs[3] = 0, match[pair.a[i] * self.letters + pair.b[j]]
        costs[1] = gaps.step[second_ends] + (state != 1) * gaps.open[second_ends]
        costs[2] = gaps.step[first_ends] + (state != 2) * gaps.open[first_ends]

    cdef inline void _label(
        self, const int64_t* node, int64_t* child, int mask, int64_t[4]* costs,
        const uint16_t* position, const int* states,
    ) noexcept nogil:
        cdef Column* column = &self.columns[mask]
        cdef int64_t own[4]
        cdef int64_t cost = column.extra
        cdef Pair* pair
        cdef int p, move
        node, child = node + self.cost_word, child + self.cost_word
        for p in range(self.pair_count):
            move = self._move(p, mask)
            cost += costs[p][move]
            if self.by_ratios:
                pair = &self.pairs[p]
                self._price(
                    pair, pair.own_match, &pair.own_gaps, position[pair.first], position[pair.second],
                    states[p], own,
                )
                child[3 + p] = node[3 + p] + own[move] * (1 << LENGTH_BITS) + (move != 0)
        child[0] = node[0] + cost
        child[1] = column.first_only | node[1] & column.neither if self.affine else 0
        child[2] = column.second_only | node[2] & column.neither if self.affine else 0


cdef inline void sum_over_subsets(int64_t* value, int size) noexcept nogil:
    cdef Py_ssize_t bit = 4, block, index
    for block in range(0, size, 4):
        value[block + 1] += value[block]
        value[block + 3] += value[block + 2] + value[block + 1]
        value[block + 2] += value[block]
    while bit < size:
        block = bit
        while block < size:
            for index in range(block, block + bit):
                value[index] += value[index - bit]
            block += 2 * bit
        bit *= 2
