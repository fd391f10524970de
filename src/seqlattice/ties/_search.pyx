"""Builds the graph of all alignments that reach a floor under each of some schemes.

The search runs backwards from the last cell, one antidiagonal at a time. It keeps a suffix only if the best
score of the prefixes before it could lift it to the floor, so it visits little more than what it returns.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcmp, memcpy

from seqlattice.base cimport Buffer, poll
from seqlattice.ties._graph cimport CUT, NO_OUTCOME, Graph, Node
from seqlattice.dp cimport (
    DELETE, INSERT, NONE, PAIR, Cost, ScoredPair, Scoring, best_prefix, cost_at, gap_cost, may_end_inner_gap,
    pair_score,
)
from seqlattice.ties._candidates cimport DIAGONAL, EDGE, FLOOR, STATE, SUFFIX, Candidates
from seqlattice.ties._steps cimport STEP_DIAGONAL, STEP_GAINS, STEP_STATE, TAIL, Steps, column_score, state_of

from seqlattice.base.errors import LimitError

cdef enum:
    POLL_WORK = 1 << 22
    OFFER_WORK = 16  # an offer takes about as long as this many comparisons
    GLIDE_COLUMNS = 1 << 12


@cython.final
cdef class Search:
    """`floors` holds the least score to accept under each scored.

    With `compared` at 0 every suffix is kept. Otherwise only those undominated under that many of the first
    scored_pairs are, or with `ranked` only the lexicographically best; and none is kept that can only end up
    dominated by one of the `known` score vectors. With `trimmed`, a local alignment must score more than any
    of its parts. `max_rivals` limits the undominated suffixes of one state, and `max_comparisons` the
    work of finding them all.
    """

    cdef list scored_pairs
    cdef Buffer scoring_buffer, number_buffer, kept_buffer
    cdef Scoring *scorings
    cdef int64_t *floors
    cdef int64_t *top     # the best suffix score of the group at hand, by scheme
    cdef int64_t *hope    # scratch: the best that an offer can come to
    cdef int64_t *known
    cdef Py_ssize_t schemes, compared, known_count, max_rivals, work, recomputed
    cdef int64_t comparisons, max_comparisons
    cdef bint ranked, trimmed, local
    cdef Graph graph
    cdef Steps steps
    cdef Candidates here, near, far, seeds, finished

    def __init__(
        self, list scored_pairs, floors, Py_ssize_t compared=0, bint ranked=False, bint trimmed=False,
        known=(), Py_ssize_t max_rivals=0, int64_t max_comparisons=0,
    ):
        cdef Py_ssize_t z, k = len(scored_pairs)
        self.scored_pairs, self.schemes, self.compared = scored_pairs, k, compared
        self.max_rivals, self.max_comparisons = max_rivals, max_comparisons
        self.scoring_buffer, self.number_buffer, self.kept_buffer = Buffer(), Buffer(), Buffer()
        self.scorings = <Scoring *>self.scoring_buffer.reserve(k * sizeof(Scoring))
        self.known_count = len(known)
        cdef Py_ssize_t numbers = 3 * k + len(known) * compared
        self.floors = <int64_t *>self.number_buffer.reserve(numbers * sizeof(int64_t))
        self.top, self.hope, self.known = self.floors + k, self.floors + 2 * k, self.floors + 3 * k
        for z in range(k):
            self.scorings[z] = (<ScoredPair?>scored_pairs[z]).scoring
            self.floors[z] = max(floors[z], NONE // 2)
        for z in range(self.known_count * compared):
            self.known[z] = known[z // compared][z % compared]
        self.local = self.scorings[0].plan.local
        self.ranked, self.trimmed = ranked, trimmed and self.local
        self.steps = Steps(k)
        self.steps.scorings, self.steps.floors, self.steps.top = self.scorings, self.floors, self.top
        self.here, self.near, self.far = Candidates(k), Candidates(k), Candidates(k)
        self.seeds, self.finished = Candidates(k), Candidates(k)

    def run(self, Graph graph):
        """Fill an empty graph and return it. Neither sequence may be empty."""
        cdef int64_t diagonal = self.scorings[0].pair.m + self.scorings[0].pair.n
        cdef Py_ssize_t seed = 0
        self.graph = graph
        with nogil:
            graph.add_node(Node(0, 0, 0, 0, 0, NO_OUTCOME, PAIR))
            self.sow()
            self.seeds.sort()
            while diagonal > 0:
                while seed < self.seeds.count and self.seeds.sorted[seed][DIAGONAL] == diagonal:
                    memcpy(self.here.append(), self.seeds.sorted[seed], self.here.words * sizeof(int64_t))
                    seed += 1
                if self.schemes == self.here.count == 1 and not self.near.count:
                    diagonal = self.glide(self.seeds.sorted[seed][DIAGONAL] if seed < self.seeds.count else 0)
                if self.here.count:
                    self.settle()
                    self.watch_tiles()
                self.here.count = 0
                self.here.swap(self.near)
                self.near.swap(self.far)
                diagonal -= 1
            self.finished.sort()
        self.name_outcomes()
        graph.trim()
        return graph

    cdef int sow(self) except -1 nogil:
        """Offer the columns with which an alignment may end."""
        cdef const Scoring *first = self.scorings
        cdef int64_t *nothing = self.finished.append()
        cdef Py_ssize_t z, j, columns = 0
        for z in range(self.schemes):
            nothing[SUFFIX + z] = self.top[z] = 0
        nothing[FLOOR], self.finished.count = self.floors[0], 0
        if not self.local:
            self.steps.add_before(first.pair.m, first.pair.n, PAIR)
            return self.offer_steps(nothing, -1)
        for j in range(first.pair.n, -1, -1):
            if j and (first.table == NULL or first.table.peaks[j] >= self.floors[0]):
                columns += 1
            elif columns:
                self.sow_area(nothing, first.pair.m, j + columns, first.pair.m, columns)
                columns = 0
        return 0

    cdef int sow_area(
        self, const int64_t *nothing, int64_t i, int64_t j, int64_t rows, int64_t columns
    ) except -1 nogil:
        """Offer the pairs in the rectangle whose last cell is (i, j).

        Without limits, two gaps lead there from any of its cells, so a low last cell rules them all out.
        """
        cdef const Scoring *first = self.scorings
        cdef int64_t detour = gap_cost(first.costs, rows - 1) + gap_cost(first.costs, columns - 1)
        self.spend(OFFER_WORK)
        self.watch_tiles()
        if first.table != NULL and best_prefix(first, i, j) + detour < self.floors[0]:
            return 0
        if rows > columns:
            self.sow_area(nothing, i, j, rows // 2, columns)
            return self.sow_area(nothing, i - rows // 2, j, rows - rows // 2, columns)
        if columns > 1:
            self.sow_area(nothing, i, j, rows, columns // 2)
            return self.sow_area(nothing, i, j - columns // 2, rows, columns - columns // 2)
        self.steps.count = 0
        self.steps.add_pair(i, j)
        return self.offer_steps(nothing, -1)

    cdef inline int spend(self, Py_ssize_t work) except -1 nogil:
        self.work += work
        if self.work > POLL_WORK:
            self.work = 0
            poll()
        return 0

    cdef inline int watch_tiles(self) except -1 nogil:
        """Attend to the tables that have computed tiles again since the last look."""
        cdef Py_ssize_t z
        cdef int64_t recomputed = 0
        for z in range(self.schemes):
            if self.scorings[z].table != NULL:
                recomputed += self.scorings[z].table.recomputed
        if recomputed != self.recomputed:
            self.recomputed = recomputed
            poll()
            with gil:
                for z in range(self.schemes):
                    self.scored_pairs[z].keep_table_if_reread()
                    self.scorings[z] = (<ScoredPair>self.scored_pairs[z]).scoring
        return 0

    cdef int64_t glide(self, int64_t next_seed) except -1 nogil:
        """While the only offer can be preceded by nothing but more of the same, gather that in one node.

        Most columns of a real pair are such. Returns the antidiagonal that the offer has reached.
        """
        cdef int64_t *offer = <int64_t *>self.here.word_buffer.data
        cdef const Scoring *scoring = self.scorings
        cdef int move = offer[STATE] & 3, down = move != INSERT, across = move != DELETE
        cdef int64_t i = offer[STATE] >> 32, j = offer[DIAGONAL] - i, need = offer[FLOOR] - offer[SUFFIX]
        cdef Node node = Node(self.graph.score_count, 0, i, j, 0, NO_OUTCOME, move)
        cdef const Cost *cost = cost_at(scoring, move, i, j)
        cdef int64_t most, score, gain
        if move == PAIR:
            most, score = min(i, j) - 1, pair_score(scoring, i, j)
        elif offer[STATE] == state_of(i, TAIL, move) and cost.head:
            most, score = i * down + j * across - cost.head - 1, -cost.last_extend
        else:
            return i + j
        most = min(most, (i + j - next_seed - 1) // (down + across), GLIDE_COLUMNS)
        while node.length < most:
            if move == PAIR:
                gain = pair_score(scoring, i - 1, j - 1)
                if (self.local and need <= 0) or may_end_inner_gap(scoring, i - 1, j - 1, need):
                    break
            else:
                gain = score
                if best_prefix(scoring, i - 2 * down, j - 2 * across) + gain < need or (
                    best_prefix(scoring, i - (cost.head + 1) * down, j - (cost.head + 1) * across)
                    >= need + gap_cost(cost, cost.head)
                ):
                    break
            if self.trimmed and offer[FLOOR] - need + gain <= 0:
                break
            self.graph.add_score(score)
            node.length += 1
            i, j, score, need = i - down, j - across, gain, need - gain
        if node.length:
            self.graph.edges[offer[EDGE]] = self.graph.size
            self.graph.add_node(node)
            offer[EDGE], offer[SUFFIX] = self.graph.edge_count, offer[FLOOR] - need
            offer[DIAGONAL], offer[STATE] = i + j, state_of(i, TAIL, move)
            self.graph.add_edge(CUT)
        return i + j

    cdef int settle(self) except -1 nogil:
        """Make nodes of the offers on the current antidiagonal, one state at a time, and go on from them."""
        cdef Py_ssize_t first = 0, end, kept, at, z
        cdef int64_t **offers
        cdef int64_t **winners
        cdef int64_t state, diagonal, i, j, place, score
        cdef int move
        cdef const Cost *cost
        self.here.sort()
        offers, diagonal = self.here.sorted, self.here.sorted[0][DIAGONAL]
        while first < self.here.count:
            state, end = offers[first][STATE], first + 1
            while end < self.here.count and offers[end][STATE] == state:
                end += 1
            kept = self.select(offers + first, end - first, False)
            winners, first = <int64_t **>self.kept_buffer.data, end
            i, place, move = state >> 32, <uint32_t>state >> 2, state & 3
            j = diagonal - i
            for z in range(self.schemes):
                self.top[z] = winners[0][SUFFIX + z]
                for at in range(1, kept):
                    self.top[z] = max(self.top[z], winners[at][SUFFIX + z])
            self.steps.count = 0
            if move == PAIR:
                score = pair_score(self.scorings, i, j)
                self.steps.add_before(i - 1, j - 1, PAIR)
            else:
                cost = cost_at(self.scorings, move, i, j)
                score = column_score(cost, place)
                self.steps.add_in_gap(i - (move == DELETE), j - (move == INSERT), move, place)
            self.spend(OFFER_WORK * self.steps.tried)
            self.steps.tried = 0
            self.graph.add_score(score)
            for at in range(kept):
                self.graph.add_node(Node(self.graph.score_count - 1, 1, i, j, 0, NO_OUTCOME, move))
                if move == PAIR if self.local else diagonal == 1 + (move == PAIR):
                    self.finish(winners[at])
                self.offer_steps(winners[at], diagonal)
        return 0

    cdef Py_ssize_t select(self, int64_t **offers, Py_ssize_t count, bint whole) except -1 nogil:
        """List the distinct offers that stay in `kept_buffer`; point their edges or `whole` paths there."""
        cdef int64_t **winners = <int64_t **>self.kept_buffer.reserve(count * sizeof(int64_t *))
        cdef Py_ssize_t at, kept = 0
        cdef size_t key_size = (1 + self.schemes) * sizeof(int64_t)
        cdef bint stays = False
        for at in range(count):
            if at == 0 or memcmp(offers[at] + FLOOR, offers[at - 1] + FLOOR, key_size):
                stays = kept == 0 or not self.compared or not self.beaten(offers[at], winners, kept)
                winners[kept] = offers[at]
                kept += stays
            if stays and whole:
                self.graph.nodes[offers[at][EDGE]].outcome = kept - 1
            elif stays:
                self.graph.edges[offers[at][EDGE]] = self.graph.size + kept - 1
        return kept

    cdef inline bint beaten(self, const int64_t *offer, int64_t **winners, Py_ssize_t count) except -1 nogil:
        """Whether one of the lexicographically better offers dominates this one."""
        cdef Py_ssize_t at = count
        if self.ranked:
            return True
        while at and not covers(winners[at - 1] + SUFFIX + 1, offer + SUFFIX + 1, self.compared - 1):
            at -= 1
        self.spend(count - at)
        self.comparisons += count - at
        if self.comparisons > self.max_comparisons:
            self.refuse(self.max_comparisons, "comparisons of loss vectors")
        if not at and count >= self.max_rivals:
            self.refuse(self.max_rivals, "undominated loss vectors")
        return at != 0

    cdef int refuse(self, int64_t limit, const char *what) except -1 with gil:
        raise LimitError(self.graph.refusal.format(f"{limit:,} {what.decode()}"))

    cdef int finish(self, int64_t *suffix) except -1 nogil:
        """Note that the newest node's suffix is a whole alignment, if it scores enough."""
        cdef int64_t *whole
        if suffix[SUFFIX] < suffix[FLOOR] or not covers(suffix + SUFFIX, self.floors, self.schemes):
            return 0
        if not self.outdone(suffix + SUFFIX):
            whole = self.finished.append()
            memcpy(whole + SUFFIX, suffix + SUFFIX, self.schemes * sizeof(int64_t))
            whole[EDGE], whole[DIAGONAL], whole[STATE], whole[FLOOR] = self.graph.size - 1, 0, 0, 0
        if self.trimmed:
            suffix[FLOOR] = suffix[SUFFIX] + 1
        return 0

    cdef int name_outcomes(self) except -1:
        cdef Py_ssize_t kept, at, z
        with nogil:
            kept = self.select(self.finished.sorted, self.finished.count, True)
        cdef int64_t **winners = <int64_t **>self.kept_buffer.data
        self.graph.outcomes = [
            tuple([winners[at][SUFFIX + z] for z in range(self.schemes)]) for at in range(kept)
        ]
        return 0

    cdef inline bint outdone(self, const int64_t *scores) noexcept nogil:
        """Whether a known alignment dominates these scores. One that does is tried sooner next time."""
        cdef Py_ssize_t at, z, width = self.compared
        cdef int64_t *rival
        for at in range(self.known_count):
            rival = self.known + at * width
            if covers(rival, scores, width) and not covers(scores, rival, width):
                for z in range(width):
                    rival[z], self.known[at // 2 * width + z] = self.known[at // 2 * width + z], rival[z]
                return True
        return False

    cdef inline int offer_steps(self, const int64_t *suffix, int64_t diagonal) except -1 nogil:
        """Give the newest node an edge for each step that may still lead to a good enough alignment."""
        cdef Py_ssize_t at, z, k = self.schemes
        cdef const int64_t *step
        cdef int64_t *offer
        for at in range(self.steps.count):
            step = self.steps.words + at * (STEP_GAINS + 2 * k)
            for z in range(k):
                self.hope[z] = suffix[SUFFIX + z] + step[STEP_GAINS + k + z]
            if self.hope[0] < suffix[FLOOR] or not covers(self.hope, self.floors, k):
                continue
            if (self.trimmed and suffix[SUFFIX] + step[STEP_GAINS] <= 0) or self.outdone(self.hope):
                continue
            if diagonal < 0:
                offer = self.seeds.append()
            elif step[STEP_DIAGONAL] == diagonal - 1:
                offer = self.near.append()
            else:
                offer = self.far.append()
            offer[EDGE], offer[FLOOR] = self.graph.edge_count, suffix[FLOOR]
            offer[DIAGONAL], offer[STATE] = step[STEP_DIAGONAL], step[STEP_STATE]
            for z in range(k):
                offer[SUFFIX + z] = suffix[SUFFIX + z] + step[STEP_GAINS + z]
            self.graph.add_edge(CUT)
        return self.spend((1 + self.steps.count) * (OFFER_WORK + self.known_count))


cdef inline bint covers(const int64_t *one, const int64_t *other, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t z
    cdef bint below = False
    for z in range(count):
        below |= one[z] < other[z]
    return not below
