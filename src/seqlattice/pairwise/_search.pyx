"""Builds the graph of all alignments that reach a floor under each of some schemes.

The search runs backwards from the last cell, one antidiagonal at a time. It keeps a suffix only if the best
score of the prefixes before it could lift it to the floor, so it visits little more than what it returns.

A gap column's score depends on its place in the gap, which a backward reading has to guess: any of the
first places, whose scores differ, or TAIL for all later ones. Only one guess leads to a whole alignment,
so each alignment is one path.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcmp, memcpy

from seqlattice._interrupt cimport poll
from seqlattice.pairwise._block cimport Block
from seqlattice.pairwise._graph cimport CUT, NO_OUTCOME, Graph, Node
from seqlattice.pairwise._model cimport (
    DELETE, INSERT, NONE, PAIR, Cost, Model, Scoring, cost_at, gap_cost, height, pair_score,
)
from seqlattice.pairwise._offers cimport DIAGONAL, EDGE, FLOOR, STATE, SUFFIX, Offers

from seqlattice._errors import LimitError

cdef enum:
    TAIL = 0
    POLL_WORK = 1 << 22
    OFFER_WORK = 16  # an offer takes about as long as this many comparisons
    # A step is a column that may come next: these words, its score under each scheme, then for each
    # scheme the most that it and the columns before it can score.
    STEP_DIAGONAL = 0
    STEP_STATE = 1
    STEP_GAINS = 2


cdef inline int64_t state_of(int64_t i, int64_t place, int move) noexcept nogil:
    return i << 32 | place << 2 | move


@cython.final
cdef class Search:
    """`floors` holds the least score to accept under each model.

    With `compared` at 0 every suffix is kept. Otherwise only those undominated under that many of the first
    models are, or with `ranked` only the lexicographically best; and none is kept that can only end up
    dominated by one of the `known` score vectors. With `trimmed`, a local alignment must score more than any
    of its parts. Past `max_rivals` undominated suffixes at one node the graph's refusal is raised.
    """

    cdef list models
    cdef Block scoring_block, number_block, step_block, kept_block
    cdef Scoring *scorings
    cdef int64_t *floors
    cdef int64_t *top     # the best suffix score of the group at hand, by scheme
    cdef int64_t *hope    # scratch: the best that an offer can come to
    cdef int64_t *known
    cdef int64_t *steps
    cdef Py_ssize_t schemes, compared, known_count, step_count, max_rivals, work, recomputed
    cdef bint ranked, trimmed, local
    cdef Graph graph
    cdef Offers here, near, far, seeds, finished

    def __init__(
        self, list models, floors, Py_ssize_t compared=0, bint ranked=False, bint trimmed=False, known=(),
        Py_ssize_t max_rivals=0,
    ):
        cdef Py_ssize_t z, k = len(models)
        self.models, self.schemes, self.compared, self.max_rivals = models, k, compared, max_rivals
        self.scoring_block, self.number_block = Block(), Block()
        self.step_block, self.kept_block = Block(), Block()
        self.scorings = <Scoring *>self.scoring_block.reserve(k * sizeof(Scoring))
        self.known_count = len(known)
        self.floors = <int64_t *>self.number_block.reserve((3 * k + len(known) * compared) * sizeof(int64_t))
        self.top, self.hope, self.known = self.floors + k, self.floors + 2 * k, self.floors + 3 * k
        for z in range(k):
            self.scorings[z] = (<Model?>models[z]).scoring
            self.floors[z] = max(floors[z], NONE // 2)
        for z in range(self.known_count * compared):
            self.known[z] = known[z // compared][z % compared]
        self.local = self.scorings[0].plan.local
        self.ranked, self.trimmed = ranked, trimmed and self.local
        self.here, self.near, self.far = Offers(k), Offers(k), Offers(k)
        self.seeds, self.finished = Offers(k), Offers(k)

    def run(self, Graph graph):
        """Fill an empty graph and return it. Neither sequence may be empty."""
        cdef int64_t diagonal = self.scorings[0].pair.m + self.scorings[0].pair.n
        cdef Py_ssize_t seed = 0
        self.graph = graph
        with nogil:
            graph.add_node(Node(0, 0, 0, 0, NO_OUTCOME, PAIR))
            self.sow()
            self.seeds.sort()
            while diagonal > 0:
                while seed < self.seeds.count and self.seeds.sorted[seed][DIAGONAL] == diagonal:
                    memcpy(self.here.append(), self.seeds.sorted[seed], self.here.words * sizeof(int64_t))
                    seed += 1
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
            self.steps_before(first.pair.m, first.pair.n, PAIR)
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
        if first.table != NULL and height(first, i, j) + detour < self.floors[0]:
            return 0
        if rows > columns:
            self.sow_area(nothing, i, j, rows // 2, columns)
            return self.sow_area(nothing, i - rows // 2, j, rows - rows // 2, columns)
        if columns > 1:
            self.sow_area(nothing, i, j, rows, columns // 2)
            return self.sow_area(nothing, i, j - columns // 2, rows, columns - columns // 2)
        self.step_count = 0
        self.pair_step(i, j)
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
                    self.models[z].stop_thrashing()
                    self.scorings[z] = (<Model>self.models[z]).scoring
        return 0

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
            winners, first = <int64_t **>self.kept_block.data, end
            i, place, move = state >> 32, <uint32_t>state >> 2, state & 3
            j = diagonal - i
            for z in range(self.schemes):
                self.top[z] = winners[0][SUFFIX + z]
                for at in range(1, kept):
                    self.top[z] = max(self.top[z], winners[at][SUFFIX + z])
            self.step_count = 0
            if move == PAIR:
                score = pair_score(self.scorings, i, j)
                self.steps_before(i - 1, j - 1, PAIR)
            else:
                cost = cost_at(self.scorings, move, i, j)
                score = column_score(cost, place)
                self.steps_in_gap(i - (move == DELETE), j - (move == INSERT), move, place)
            for at in range(kept):
                self.graph.add_node(Node(score, i, j, 0, NO_OUTCOME, move))
                if move == PAIR if self.local else diagonal == 1 + (move == PAIR):
                    self.finish(winners[at])
                self.offer_steps(winners[at], diagonal)
        return 0

    cdef Py_ssize_t select(self, int64_t **offers, Py_ssize_t count, bint whole) except -1 nogil:
        """List the distinct offers that stay in `kept_block`; point their edges or `whole` paths there."""
        cdef int64_t **winners = <int64_t **>self.kept_block.reserve(count * sizeof(int64_t *))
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
        cdef Py_ssize_t at
        if self.ranked:
            return True
        self.spend(count)
        for at in range(count - 1, -1, -1):
            if covers(winners[at] + SUFFIX + 1, offer + SUFFIX + 1, self.compared - 1):
                return True
        if count >= self.max_rivals:
            with gil:
                raise LimitError(self.graph.refusal.format(f"{count:,} undominated loss vectors"))
        return False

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
        cdef int64_t **winners = <int64_t **>self.kept_block.data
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
        for at in range(self.step_count):
            step = self.steps + at * (STEP_GAINS + 2 * k)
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
        return self.spend((1 + self.step_count) * (OFFER_WORK + self.known_count))

    cdef inline int64_t *new_step(self, int64_t i, int64_t j, int64_t place, int move) except NULL nogil:
        """Where to write the scores of a step. It counts once `step_count` is raised."""
        cdef Py_ssize_t words = STEP_GAINS + 2 * self.schemes
        self.steps = <int64_t *>self.step_block.reserve((self.step_count + 1) * words * sizeof(int64_t))
        cdef int64_t *step = self.steps + self.step_count * words
        step[STEP_DIAGONAL], step[STEP_STATE] = i + j, state_of(i, place, move)
        return step + STEP_GAINS

    cdef inline int pair_step(self, int64_t i, int64_t j) except -1 nogil:
        cdef int64_t *gains = self.new_step(i, j, 0, PAIR)
        cdef Py_ssize_t z
        for z in range(self.schemes):
            gains[z] = pair_score(self.scorings + z, i, j)
            gains[self.schemes + z] = gains[z] + height(self.scorings + z, i - 1, j - 1)
        self.step_count += 1
        return 0

    cdef inline bint gap_step(self, int64_t i, int64_t j, int move, int64_t place) except -1 nogil:
        """Add the gap column into (i, j) at one place. False if no gap that long or longer can end here."""
        cdef int64_t *gains = self.new_step(i, j, place, move)
        cdef int64_t length = max(place, 1), before, least_cost
        cdef Py_ssize_t z
        cdef const Cost *cost
        cdef bint useful = True
        for z in range(self.schemes):
            cost = cost_at(self.scorings + z, move, i, j)
            before = height(self.scorings + z, i - length * (move == DELETE), j - length * (move == INSERT))
            least_cost = length * cost.last_extend
            if self.top[z] + before - least_cost < self.floors[z]:
                return False
            gains[z] = column_score(cost, place)
            gains[self.schemes + z] = before - (least_cost if place == TAIL else gap_cost(cost, place))
            useful &= self.top[z] + gains[self.schemes + z] >= self.floors[z]
        self.step_count += useful
        return True

    cdef inline int64_t places(self, int64_t i, int64_t j, int move, bint *has_tail) noexcept nogil:
        """How many places are told apart in a gap that ends in (i, j), and whether it may be longer."""
        cdef int64_t room = i if move == DELETE else j, head = 0, limit = room
        cdef Py_ssize_t z
        cdef const Cost *cost
        for z in range(self.schemes):
            cost = cost_at(self.scorings + z, move, i, j)
            head, limit = max(head, cost.head), min(limit, cost.limit)
        has_tail[0] = limit == room and head < room
        return head if has_tail[0] else limit

    cdef inline int steps_before(self, int64_t i, int64_t j, int after) except -1 nogil:
        """The columns into (i, j) that may precede a pair or the first column of a gap."""
        cdef int64_t place, count
        cdef int move
        cdef bint has_tail
        if i and j:
            self.pair_step(i, j)
        for move in range(DELETE, INSERT + 1):
            if move != after:
                count = self.places(i, j, move, &has_tail)
                if has_tail and not self.gap_step(i, j, move, TAIL):
                    continue
                for place in range(1, count + 1):
                    if not self.gap_step(i, j, move, place):
                        break
                    self.spend(OFFER_WORK)
        return 0

    cdef int steps_in_gap(self, int64_t i, int64_t j, int move, int64_t place) except -1 nogil:
        """The columns into (i, j) that may precede the column at this place of a gap."""
        cdef int64_t head = 0
        cdef Py_ssize_t z
        if place == TAIL:
            for z in range(self.schemes):
                head = max(head, cost_at(self.scorings + z, move, i, j).head)
            if head < (i if move == DELETE else j):
                self.gap_step(i, j, move, TAIL)
            place = head + 1
        if place > 1:
            self.gap_step(i, j, move, place - 1)
        else:
            self.steps_before(i, j, move)
        return 0


cdef inline int64_t column_score(const Cost *cost, int64_t place) noexcept nogil:
    if place == TAIL:
        return -cost.last_extend
    return gap_cost(cost, place - 1) - gap_cost(cost, place)


cdef inline bint covers(const int64_t *one, const int64_t *other, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t z
    cdef bint below = False
    for z in range(count):
        below |= one[z] < other[z]
    return not below
