# cython: initializedcheck=False
"""One pass over the lattice of k sequences, keeping only the nodes that may lie on a cheap enough path.

A node is a position in each sequence, and a column is a mask of the sequences that advance. Then

    estimate(node) = share * (its cost so far) + rest(node)
    estimate(node + column) = estimate(node) + share * cost(column) + rest(node + column) - rest(node)

where `rest` is the sum of the tables of all pairs (share 1) or of all triples (share k - 2, as each pair lies
in that many). It never exceeds `share` times the cost of finishing, so a node whose estimate passes the limit
is not made. Before a layer is expanded, every path within the limit has a node that is as good in one of the
waiting layers, unless a beam dropped it. So their least estimate is a lower bound.
"""

from itertools import combinations

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint64_t
from libc.string cimport memcpy, memset

from seqlattice.base cimport poll
from seqlattice.multiple.exact._bounds cimport (
    GAP_IN_FIRST, GAP_IN_SECOND, PAIR_STATES, PAIRED, PATTERNS, TRIPLE_MOVES, TRIPLE_STATES, Gaps, PairTable,
    Span, TripleTable, at_end, entry_after,
)
from seqlattice.multiple.exact._layers cimport (
    COST, DROPPED, ESTIMATE, GAPS_IN_FIRST, GAPS_IN_SECOND, LENGTH_BITS, LINK, MASK_BITS, OWN_COSTS, PAIRS,
    POSITION, POSITIONS_PER_WORD, RING, ROWS, SHARD_BITS, SHARDS, TRIPLES, Layers, Ratio, Shard, Words,
    position_hash, reserve,
)

cdef enum:  # what a column does to a pair
    NEITHER, FIRST_ONLY, SECOND_ONLY, BOTH, PAIR_MOVES

cdef enum:
    POLL_COLUMNS = 1 << 21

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
    int masks[TRIPLE_MOVES]  # the column in which just the rows of each move advance
    const Span* spans
    const int32_t* suffix

cdef struct Column:
    int64_t advance[3]  # what it adds to the words of a position
    uint64_t hash       # and to their hash
    uint64_t first_only, second_only, neither  # a bit for each pair with that move
    int64_t extra
    int residues

cdef struct Parent:  # a node that is being expanded, unpacked
    const int64_t* words
    uint16_t position[ROWS + 1]
    int states[PAIRS]
    int64_t costs[PAIRS][PAIR_MOVES]


@cython.final
cdef class LayeredSearch(Layers):
    """Finds the cheapest paths with an estimate of at most `limit`; `width` > 0 caps each layer (a beam).

    `pair_costs` holds the pairs' exact costs, and `pairs` or else `triples` the bounds. `extra[r]` is added
    for a column of r residues. With `ratios`, the search keeps each node that may end with the least sum of
    cost / length over the pairs. It gives the pairs' own costs, their least ratios, their greatest lengths,
    and by how much the ratios may exceed the least in all.
    """

    cdef int triple_count, letters
    cdef int lengths[ROWS]
    cdef bint affine, by_state  # whether the pairs' tables, and the triples', have an entry for each state
    cdef int64_t unit, share, limit
    cdef Pair pairs[PAIRS]
    cdef Triple triples[TRIPLES]
    cdef uint8_t after[PATTERNS][TRIPLE_MOVES]
    cdef Column columns[1 << ROWS]
    cdef object tables  # owns what the pointers point to

    def __init__(
        self, lengths, pair_costs, extra, pairs, triples, *, unit, root, limit, width, memory, ratios
    ):
        self.k, self.pair_count, self.triple_count = len(lengths), len(pairs), len(triples)
        self.unit, self.limit, self.width = unit, limit, width
        self.share, self.tables = self.k - 2 if triples else 1, (pair_costs, pairs, triples, ratios)
        for row in range(self.k):
            self.lengths[row] = lengths[row]
        self._list_pairs(pair_costs, pairs)
        self._list_triples(triples)
        self.position_words = (self.k + POSITIONS_PER_WORD - 1) // POSITIONS_PER_WORD
        self.label_word = POSITION + self.position_words
        self.stride = self.label_word + (OWN_COSTS if self.affine else 0)
        if ratios:
            self._compare_ratios(ratios)
        self._list_columns(extra)
        self._start(root, memory)

    cdef _list_pairs(self, pair_costs, tables):
        cdef PairTable costs, table
        cdef Pair* pair = self.pairs
        for rows, costs, table in zip(combinations(range(self.k), 2), pair_costs, tables):
            pair.first, pair.second = rows
            pair.a, pair.b, pair.gaps = &costs.a[0], &costs.b[0], costs.gaps
            pair.match, pair.suffix = &costs.match[0, 0], &table.suffix[0, 0, 0]
            self.letters, self.affine = costs.match.shape[0], costs.states > 1
            self.max_open = max(self.max_open, costs.gaps.open[0], costs.gaps.open[1])
            pair += 1

    cdef _list_triples(self, tables):
        cdef TripleTable table
        cdef Triple* triple = self.triples
        pairs = list(combinations(range(self.k), 2))
        for table, rows in zip(tables, combinations(range(self.k), 3)):
            triple.rows, triple.pairs = rows, [pairs.index(each) for each in combinations(rows, 2)]
            triple.spans, triple.suffix = table.spans, &table.suffix[0]
            triple.masks = [sum([(move >> at & 1) << rows[at] for at in range(3)]) for move in range(8)]
            self.by_state = table.stored > 1
            memcpy(self.after, table.after, sizeof(self.after))
            triple += 1

    cdef _compare_ratios(self, ratios):
        cdef PairTable pair
        own_pairs, least, longest, self.ratio_gap = ratios
        self.by_ratios, self.stride = True, self.label_word + OWN_COSTS + self.pair_count
        for p, pair in enumerate(own_pairs):
            self.pairs[p].own_match, self.pairs[p].own_gaps = &pair.match[0, 0], pair.gaps
            max_open = max(pair.gaps.open[0], pair.gaps.open[1])
            self.ratios[p] = Ratio(least[p], max(pair.m, pair.n, 1), longest[p], max_open)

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
                column.neither |= <uint64_t>(move == NEITHER) << p
                column.first_only |= <uint64_t>(move == FIRST_ONLY) << p
                column.second_only |= <uint64_t>(move == SECOND_ONLY) << p

    cdef inline int _move(self, int p, int mask) noexcept nogil:
        return (mask >> self.pairs[p].first & 1) | (mask >> self.pairs[p].second & 1) << 1

    def advance(self, int layer, int start=0, int step=1):
        """Expand the undominated nodes of a layer that lie in the shards start, start + step, ..."""
        cdef int shard = start, maker
        cdef int64_t unpolled = 0, place
        cdef Words* nodes
        with nogil:
            while shard < self.shard_count:
                self._drop_dominated(layer % RING, shard)
                for maker in range(self.shard_count):
                    nodes, place = &self.shards[maker].made[layer % RING][shard], 0
                    while place < nodes.size:
                        if nodes.data[place + LINK] != DROPPED:
                            self._expand(nodes.data + place, layer, shard)
                            unpolled += 1 << self.k
                            if unpolled > POLL_COLUMNS:
                                unpolled = 0
                                poll()
                        place += self.stride
                shard += step

    cdef int _expand(self, const int64_t* node, int layer, int shard) except -1 nogil:
        """What a column adds to the estimate is a polynomial of degree three in the bits of its mask.
        Collect the coefficients, then sum over subsets to evaluate it for all masks at once."""
        cdef int64_t rises[1 << ROWS]
        cdef Parent parent
        cdef int word
        parent.words = node
        for word in range(self.position_words):
            memcpy(parent.position + POSITIONS_PER_WORD * word, node + POSITION + word, sizeof(int64_t))
        memset(rises, 0, sizeof(int64_t) << self.k)
        self._add_pair_terms(&parent, rises)
        self._add_triple_terms(&parent, rises)
        sum_over_subsets(rises, 1 << self.k)
        return self._add_successors(&parent, rises, layer, shard)

    cdef inline void _add_pair_terms(self, Parent* parent, int64_t* coefficients) noexcept nogil:
        """The column's cost, and the pairs' tables if they are the bound. Completes the parent."""
        cdef const int64_t* label = parent.words + self.label_word
        cdef int64_t term[PAIR_MOVES]
        cdef int p, i, j, move, state = PAIRED, states = PAIR_STATES if self.affine else 1, row
        cdef const Pair* pair
        cdef const int32_t* suffix
        for p in range(self.pair_count):
            pair = &self.pairs[p]
            i, j = parent.position[pair.first], parent.position[pair.second]
            if self.affine:
                state = GAP_IN_SECOND * (label[GAPS_IN_SECOND] >> p & 1)
                state |= GAP_IN_FIRST * (label[GAPS_IN_FIRST] >> p & 1)
            parent.states[p] = state
            self._move_costs(pair, pair.match, &pair.gaps, i, j, state, parent.costs[p])
            for move in range(PAIR_MOVES):
                term[move] = self.share * parent.costs[p][move]
            if not self.triple_count:
                row = (self.lengths[pair.second] + 2) * states
                suffix = pair.suffix + <int64_t>i * row + j * states
                term[NEITHER] += self.unit * suffix[state]
                term[FIRST_ONLY] += self.unit * suffix[row + self.affine * GAP_IN_SECOND]
                term[SECOND_ONLY] += self.unit * suffix[states + self.affine * GAP_IN_FIRST]
                term[BOTH] += self.unit * suffix[row + states]
            coefficients[1 << pair.first] += term[FIRST_ONLY] - term[NEITHER]
            coefficients[1 << pair.second] += term[SECOND_ONLY] - term[NEITHER]
            coefficients[1 << pair.first | 1 << pair.second] = (
                term[BOTH] - term[SECOND_ONLY] - term[FIRST_ONLY] + term[NEITHER]
            )

    cdef inline void _add_triple_terms(self, Parent* parent, int64_t* coefficients) noexcept nogil:
        """Each triple's entries after its eight moves become coefficients by differences along each bit."""
        cdef int64_t term[TRIPLE_MOVES]
        cdef const uint16_t* position = parent.position
        cdef const int* states = parent.states
        cdef int t, z, move, bit, pattern
        cdef Py_ssize_t plane
        cdef const Triple* triple
        cdef const Span* span
        for t in range(self.triple_count):
            triple = &self.triples[t]
            plane, z = self.lengths[triple.rows[1]] + 2, position[triple.rows[2]]
            span = triple.spans + position[triple.rows[0]] * plane + position[triple.rows[1]]
            if self.by_state:
                pattern = states[triple.pairs[0]] + 3 * states[triple.pairs[1]] + 9 * states[triple.pairs[2]]
                for move in range(TRIPLE_MOVES):
                    term[move] = entry_after(
                        span, plane, triple.suffix, z, move, TRIPLE_STATES, self.after[pattern][move]
                    )
            else:
                for move in range(TRIPLE_MOVES):
                    term[move] = entry_after(span, plane, triple.suffix, z, move, 1, 0)
            for bit in range(3):
                for move in range(TRIPLE_MOVES):
                    if move >> bit & 1:
                        term[move] -= term[move ^ 1 << bit]
            for move in range(1, TRIPLE_MOVES):
                coefficients[triple.masks[move]] += self.unit * term[move]

    cdef inline int _add_successors(
        self, const Parent* parent, const int64_t* rises, int layer, int index
    ) except -1 nogil:
        """Make a node for each column that stays within the limit, in its layer's list for its shard."""
        cdef const int64_t* node = parent.words
        cdef Shard* shard = &self.shards[index]
        cdef uint64_t hash = position_hash(node + POSITION, self.position_words)
        cdef int finished = 0, row, mask, word, slot
        cdef int64_t estimate, link = DROPPED
        cdef const Column* column
        cdef Words* nodes
        cdef int64_t* child
        for row in range(self.k):
            finished |= (parent.position[row] == self.lengths[row]) << row
        for mask in range(1, 1 << self.k):
            column = &self.columns[mask]
            estimate = node[ESTIMATE] + rises[mask] + self.share * column.extra
            if estimate > self.limit or mask & finished:
                continue
            if link == DROPPED:  # the parent joins the trail with its first successor
                link = (shard.trail.size * SHARDS + index) << MASK_BITS
                append(shard, &shard.trail, 1)[0] = node[LINK]
            slot = (layer + column.residues) % RING
            nodes = &shard.made[slot][(hash + column.hash) >> (64 - SHARD_BITS) & (self.shard_count - 1)]
            child = append(shard, nodes, self.stride)
            child[ESTIMATE], child[LINK] = estimate, link | mask
            shard.least[slot] = min(shard.least[slot], estimate)
            for word in range(self.position_words):
                child[POSITION + word] = node[POSITION + word] + column.advance[word]
            if self.stride > self.label_word:
                self._set_label(parent, mask, child + self.label_word)
        return 0

    cdef inline void _move_costs(
        self, const Pair* pair, const int64_t* match, const Gaps* gaps,
        int i, int j, int state, int64_t* costs,
    ) noexcept nogil:
        """What a pair at (i, j) pays for each of its four moves."""
        cdef int first_ends = at_end(i, self.lengths[pair.first])
        cdef int second_ends = at_end(j, self.lengths[pair.second])
        costs[NEITHER], costs[BOTH] = 0, match[pair.a[i] * self.letters + pair.b[j]]
        costs[FIRST_ONLY] = gaps.step[second_ends] + (state != GAP_IN_SECOND) * gaps.open[second_ends]
        costs[SECOND_ONLY] = gaps.step[first_ends] + (state != GAP_IN_FIRST) * gaps.open[first_ends]

    cdef inline void _set_label(self, const Parent* parent, int mask, int64_t* label) noexcept nogil:
        cdef const int64_t* old = parent.words + self.label_word
        cdef const Column* column = &self.columns[mask]
        cdef int64_t own[PAIR_MOVES]
        cdef int64_t cost = column.extra
        cdef const Pair* pair
        cdef int p, move
        for p in range(self.pair_count):
            move = self._move(p, mask)
            cost += parent.costs[p][move]
            if self.by_ratios:
                pair = &self.pairs[p]
                self._move_costs(
                    pair, pair.own_match, &pair.own_gaps, parent.position[pair.first],
                    parent.position[pair.second], parent.states[p], own,
                )
                label[OWN_COSTS + p] = old[OWN_COSTS + p] + own[move] * (1 << LENGTH_BITS) + (move != NEITHER)
        label[COST] = old[COST] + cost
        label[GAPS_IN_SECOND] = column.first_only | old[GAPS_IN_SECOND] & column.neither if self.affine else 0
        label[GAPS_IN_FIRST] = column.second_only | old[GAPS_IN_FIRST] & column.neither if self.affine else 0


cdef inline int64_t* append(Shard* shard, Words* words, int count) except NULL nogil:
    """The place for this many more words at the end of a list."""
    if words.size + count > words.capacity:
        reserve(shard, words, words.size + count)
    words.size += count
    return words.data + words.size - count


cdef inline void sum_over_subsets(int64_t* value, int size) noexcept nogil:
    """Replace value[mask] by the sum over all its subsets, one bit at a time; the lowest two go together."""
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
