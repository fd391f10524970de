"""Builds the graph of all alignments that reach a floor, a least score, under each of some schemes.

The search runs backwards from the last cell, one antidiagonal at a time. A candidate is a suffix of an
alignment, known by the state of its first column (cell, move and place in a gap) and its score under each
scheme. Putting a column before it gives a new candidate, which is made only if, under every scheme,

    the suffix's score + the column's score + the best score of the prefixes before it >= the floor

So the search visits little more than what it returns. Equal candidates become one node of the graph.

When an antidiagonal's turn comes, all its candidates are in `current`: a gap column leads one antidiagonal
back, into `one_back`, and a pair two, into `two_back`. Each candidate has an edge from the node that made it,
which stays CUT unless the candidate becomes a node.
"""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcmp, memcpy

from seqlattice.base cimport Buffer, poll
from seqlattice.ties._graph cimport CUT, NO_OUTCOME, Graph, Node
from seqlattice.dp cimport (
    DELETE, INSERT, NONE, PAIR, Cost, ScoredPair, Scoring, best_prefix, cost_at, gap_cost, may_end_inner_gap,
    pair_score,
)
from seqlattice.ties._candidates cimport DIAGONAL, EDGE, FLOOR, STATE, SUFFIX, Candidates
from seqlattice.ties._steps cimport (
    STEP_DIAGONAL, STEP_GAINS, STEP_STATE, TAIL, Steps, column_score, move_of, place_of, row_of, state_of,
)

from seqlattice.base.errors import LimitError

cdef enum:
    POLL_WORK = 1 << 22
    CANDIDATE_WORK = 16  # a candidate takes about as long as this many comparisons
    MAX_RUN = 1 << 12    # a run of columns is gathered without a poll, and each may recompute a tile
    AT_THE_END = -1      # the antidiagonal of the empty suffix


@cython.final
cdef class Search:
    """`floors` holds the least score to accept under each scheme.

    With `compared` at 0 every suffix is kept. Otherwise only those undominated under that many of the first
    schemes are, or with `ranked` only the lexicographically best; and none is kept that can only end up
    dominated by one of the `known` score vectors. With `trimmed`, a local alignment must score more than any
    of its parts. `max_undominated` limits the undominated suffixes of one state, and `max_comparisons` the
    work of finding them all.
    """

    cdef list scored_pairs
    cdef Buffer scoring_buffer, number_buffer, kept_buffer
    cdef Scoring *scorings
    cdef int64_t *floors
    cdef int64_t *best_suffix  # by scheme, among the candidates of the state at hand
    cdef int64_t *best_total   # scratch: by scheme, the most that a new candidate can end up with
    cdef int64_t *known
    cdef Py_ssize_t schemes, compared, known_count, max_undominated, work, recomputed, last_columns_taken
    cdef int64_t comparisons, max_comparisons
    cdef bint ranked, trimmed, local
    cdef Graph graph
    cdef Steps steps
    cdef Candidates current, one_back, two_back
    cdef Candidates last_columns  # with which an alignment may end; each waits for its antidiagonal
    cdef Candidates finished      # the whole alignments

    def __init__(
        self, list scored_pairs, floors, Py_ssize_t compared=0, bint ranked=False, bint trimmed=False,
        known=(), Py_ssize_t max_undominated=0, int64_t max_comparisons=0,
    ):
        cdef Py_ssize_t z, k = len(scored_pairs)
        self.scored_pairs, self.schemes, self.compared = scored_pairs, k, compared
        self.max_undominated, self.max_comparisons = max_undominated, max_comparisons
        self.scoring_buffer, self.number_buffer, self.kept_buffer = Buffer(), Buffer(), Buffer()
        self.scorings = <Scoring *>self.scoring_buffer.reserve(k * sizeof(Scoring))
        self.known_count = len(known)
        cdef Py_ssize_t numbers = 3 * k + len(known) * compared
        self.floors = <int64_t *>self.number_buffer.reserve(numbers * sizeof(int64_t))
        self.best_suffix, self.best_total = self.floors + k, self.floors + 2 * k
        self.known = self.floors + 3 * k
        for z in range(k):
            self.scorings[z] = (<ScoredPair?>scored_pairs[z]).scoring
            self.floors[z] = max(floors[z], NONE // 2)
        for z in range(self.known_count * compared):
            self.known[z] = known[z // compared][z % compared]
        self.local = self.scorings[0].plan.local
        self.ranked, self.trimmed = ranked, trimmed and self.local
        self.steps = Steps(k)
        self.steps.scorings, self.steps.floors = self.scorings, self.floors
        self.steps.best_suffix = self.best_suffix
        self.current, self.one_back, self.two_back = Candidates(k), Candidates(k), Candidates(k)
        self.last_columns, self.finished = Candidates(k), Candidates(k)

    def run(self, Graph graph):
        """Fill an empty graph and return it. Neither sequence may be empty."""
        cdef int64_t diagonal = self.scorings[0].pair.m + self.scorings[0].pair.n, next_end
        self.graph = graph
        with nogil:
            graph.add_node(Node(0, 0, 0, 0, 0, NO_OUTCOME, PAIR))
            self.list_last_columns()
            self.last_columns.sort()
            while diagonal > 0:
                next_end = self.take_last_columns(diagonal)
                if self.schemes == self.current.count == 1 and not self.one_back.count:
                    diagonal = self.gather_forced_run(next_end)
                if self.current.count:
                    self.expand_antidiagonal()
                    self.refresh_tables()
                self.current.count = 0
                self.current.swap(self.one_back)
                self.one_back.swap(self.two_back)
                diagonal -= 1
            self.finished.sort()
        self.list_outcomes()
        graph.trim()
        return graph

    cdef inline int64_t take_last_columns(self, int64_t diagonal) except -1 nogil:
        """Add the last columns on this antidiagonal to `current`, and return the next that has any, or 0."""
        cdef const int64_t *column
        while self.last_columns_taken < self.last_columns.count:
            column = self.last_columns.sorted[self.last_columns_taken]
            if column[DIAGONAL] != diagonal:
                return column[DIAGONAL]
            memcpy(self.current.append(), column, self.current.words * sizeof(int64_t))
            self.last_columns_taken += 1
        return 0

    cdef int list_last_columns(self) except -1 nogil:
        """Make a candidate of each column with which an alignment may end."""
        cdef const Scoring *first = self.scorings
        cdef int64_t *empty = self.finished.append()
        cdef Py_ssize_t z, j, columns = 0
        for z in range(self.schemes):
            empty[SUFFIX + z] = self.best_suffix[z] = 0
        empty[FLOOR], self.finished.count = self.floors[0], 0
        if not self.local:
            self.steps.add_before(first.pair.m, first.pair.n, PAIR)
            return self.add_candidates(empty, AT_THE_END)
        for j in range(first.pair.n, -1, -1):
            if j and (first.table == NULL or first.table.peaks[j] >= self.floors[0]):
                columns += 1
            elif columns:
                self.list_last_pairs(empty, first.pair.m, j + columns, first.pair.m, columns)
                columns = 0
        return 0

    cdef int list_last_pairs(
        self, const int64_t *empty, int64_t i, int64_t j, int64_t rows, int64_t columns
    ) except -1 nogil:
        """Make candidates of the pairs in the rectangle whose last cell is (i, j).

        Without limits, two gaps lead there from any of its cells, so a low last cell rules them all out.
        """
        cdef const Scoring *first = self.scorings
        cdef int64_t detour = 0
        self.count_work(CANDIDATE_WORK)
        self.refresh_tables()
        if first.table != NULL:
            detour = gap_cost(first.costs, i, rows - 1) + gap_cost(first.costs, i, columns - 1)
        if ((first.table != NULL or rows == columns == 1)
                and best_prefix(first, i, j) + detour < self.floors[0]):
            return 0
        if rows > columns:
            self.list_last_pairs(empty, i, j, rows // 2, columns)
            return self.list_last_pairs(empty, i - rows // 2, j, rows - rows // 2, columns)
        if columns > 1:
            self.list_last_pairs(empty, i, j, rows, columns // 2)
            return self.list_last_pairs(empty, i, j - columns // 2, rows, columns - columns // 2)
        self.steps.count = 0
        self.steps.add_pair(i, j)
        return self.add_candidates(empty, AT_THE_END)

    cdef inline int count_work(self, Py_ssize_t work) except -1 nogil:
        self.work += work
        if self.work > POLL_WORK:
            self.work = 0
            poll()
        return 0

    cdef inline int refresh_tables(self) except -1 nogil:
        """If tables have recomputed tiles since the last look, poll, and let those be kept whole."""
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

    cdef int64_t gather_forced_run(self, int64_t next_end) except -1 nogil:
        """While the only candidate can be preceded by nothing but the same move, gather that in one node.

        Most columns of a real pair are such. The run stops short of the antidiagonal `next_end`. Returns the
        antidiagonal that the candidate has reached. Throughout, the candidate's first column enters (i, j)
        and has this `score`, and the columns before it `need` to score so much.
        """
        cdef int64_t *candidate = <int64_t *>self.current.word_buffer.data
        cdef const Scoring *scoring = self.scorings
        cdef int move = move_of(candidate[STATE]), down = move != INSERT, across = move != DELETE
        cdef int64_t i = row_of(candidate[STATE]), j = candidate[DIAGONAL] - i
        cdef int64_t need = candidate[FLOOR] - candidate[SUFFIX], most, score, gain
        cdef Node node = Node(self.graph.score_count, 0, i, j, 0, NO_OUTCOME, move)
        cdef const Cost *cost = cost_at(scoring, move, i, j)
        if move == PAIR:
            most, score = min(i, j) - 1, pair_score(scoring, i, j)
        elif place_of(candidate[STATE]) == TAIL and cost.head and cost.gap.along == NULL:
            most, score = i * down + j * across - cost.head - 1, -cost.last_extend
        else:
            return i + j
        most = min(most, (i + j - next_end - 1) // (down + across), MAX_RUN)
        while node.length < most:
            if move == PAIR:
                gain = pair_score(scoring, i - 1, j - 1)
                if (self.local and need <= 0) or may_end_inner_gap(scoring, i - 1, j - 1, need):
                    break
            else:
                gain = score
                if not gap_must_go_on(scoring, cost, i, j, down, across, need):
                    break
            if self.trimmed and candidate[FLOOR] - need + gain <= 0:
                break
            self.graph.add_score(score)
            node.length += 1
            i, j, score, need = i - down, j - across, gain, need - gain
        if node.length:
            self.graph.edges[candidate[EDGE]] = self.graph.size
            self.graph.add_node(node)
            candidate[EDGE], candidate[SUFFIX] = self.graph.edge_count, candidate[FLOOR] - need
            candidate[DIAGONAL], candidate[STATE] = i + j, state_of(i, TAIL, move)
            self.graph.add_edge(CUT)
        return i + j

    cdef int expand_antidiagonal(self) except -1 nogil:
        """Sorting brings the candidates of each state together, the best first."""
        cdef Py_ssize_t first = 0, end, count
        cdef int64_t **candidates
        self.current.sort()
        candidates = self.current.sorted
        while first < self.current.count:
            end = first + 1
            while end < self.current.count and candidates[end][STATE] == candidates[first][STATE]:
                end += 1
            count = self.keep_undominated(candidates + first, end - first, False)
            self.expand_state(<int64_t **>self.kept_buffer.data, count)
            first = end
        return 0

    cdef inline int expand_state(self, int64_t **kept, Py_ssize_t count) except -1 nogil:
        """Make a node of each of these candidates of one state, and new candidates from it."""
        cdef int64_t diagonal = kept[0][DIAGONAL], i = row_of(kept[0][STATE]), j = diagonal - i
        cdef int64_t place = place_of(kept[0][STATE]), score
        cdef int move = move_of(kept[0][STATE])
        cdef bint may_begin = move == PAIR if self.local else diagonal == 1 + (move == PAIR)
        cdef Py_ssize_t at, z
        for z in range(self.schemes):
            self.best_suffix[z] = kept[0][SUFFIX + z]
            for at in range(1, count):
                self.best_suffix[z] = max(self.best_suffix[z], kept[at][SUFFIX + z])
        self.steps.count = 0
        if move == PAIR:
            score = pair_score(self.scorings, i, j)
            self.steps.add_before(i - 1, j - 1, PAIR)
        else:
            score = column_score(cost_at(self.scorings, move, i, j), i, place)
            self.steps.add_in_gap(i - (move == DELETE), j - (move == INSERT), move, place)
        self.count_work(CANDIDATE_WORK * self.steps.tried)
        self.steps.tried = 0
        self.graph.add_score(score)
        for at in range(count):
            self.graph.add_node(Node(self.graph.score_count - 1, 1, i, j, 0, NO_OUTCOME, move))
            if may_begin:
                self.record_alignment(kept[at])
            self.add_candidates(kept[at], diagonal)
        return 0

    cdef Py_ssize_t keep_undominated(
        self, int64_t **candidates, Py_ssize_t count, bint whole
    ) except -1 nogil:
        """List in `kept_buffer` the distinct ones of these sorted candidates that stay, and return how many.

        The edge of each that stays is pointed to its future node. For `whole` alignments, their node gets
        that place as its outcome.
        """
        cdef int64_t **kept = <int64_t **>self.kept_buffer.reserve(count * sizeof(int64_t *))
        cdef Py_ssize_t at, size = 0
        cdef size_t key_size = (1 + self.schemes) * sizeof(int64_t)
        cdef bint stays = False
        for at in range(count):
            if at == 0 or memcmp(candidates[at] + FLOOR, candidates[at - 1] + FLOOR, key_size):
                stays = size == 0 or not self.compared or not self.dominated(candidates[at], kept, size)
                kept[size] = candidates[at]
                size += stays
            if stays and whole:
                self.graph.nodes[candidates[at][EDGE]].outcome = size - 1
            elif stays:
                self.graph.edges[candidates[at][EDGE]] = self.graph.size + size - 1
        return size

    cdef inline bint dominated(
        self, const int64_t *candidate, int64_t **kept, Py_ssize_t count
    ) except -1 nogil:
        """Whether one of the kept dominates the candidate. None of them is lower under the first scheme."""
        cdef Py_ssize_t at = count
        if self.ranked:
            return True
        while at and not all_at_least(kept[at - 1] + SUFFIX + 1, candidate + SUFFIX + 1, self.compared - 1):
            at -= 1
        self.count_work(count - at)
        self.comparisons += count - at
        if self.comparisons > self.max_comparisons:
            self.refuse(self.max_comparisons, "comparisons of loss vectors")
        if not at and count >= self.max_undominated:
            self.refuse(self.max_undominated, "undominated loss vectors")
        return at != 0

    cdef int refuse(self, int64_t limit, const char *what) except -1 with gil:
        raise LimitError(self.graph.refusal.format(f"{limit:,} {what.decode()}"))

    cdef int record_alignment(self, int64_t *suffix) except -1 nogil:
        """Note that the newest node's suffix is a whole alignment, if it scores enough."""
        cdef int64_t *whole
        if suffix[SUFFIX] < suffix[FLOOR] or not all_at_least(suffix + SUFFIX, self.floors, self.schemes):
            return 0
        if not self.dominated_by_known(suffix + SUFFIX):
            whole = self.finished.append()
            memcpy(whole + SUFFIX, suffix + SUFFIX, self.schemes * sizeof(int64_t))
            whole[EDGE], whole[DIAGONAL], whole[STATE], whole[FLOOR] = self.graph.size - 1, 0, 0, 0
        if self.trimmed:  # a longer alignment now has to beat this one
            suffix[FLOOR] = suffix[SUFFIX] + 1
        return 0

    cdef int list_outcomes(self) except -1:
        cdef Py_ssize_t count, at, z
        with nogil:
            count = self.keep_undominated(self.finished.sorted, self.finished.count, True)
        cdef int64_t **kept = <int64_t **>self.kept_buffer.data
        self.graph.outcomes = [
            tuple([kept[at][SUFFIX + z] for z in range(self.schemes)]) for at in range(count)
        ]
        return 0

    cdef inline bint dominated_by_known(self, const int64_t *scores) noexcept nogil:
        """Whether a known alignment dominates these scores. One that does is tried sooner next time."""
        cdef Py_ssize_t at, z, width = self.compared
        cdef int64_t *known
        for at in range(self.known_count):
            known = self.known + at * width
            if all_at_least(known, scores, width) and not all_at_least(scores, known, width):
                for z in range(width):
                    known[z], self.known[at // 2 * width + z] = self.known[at // 2 * width + z], known[z]
                return True
        return False

    cdef inline int add_candidates(self, const int64_t *suffix, int64_t diagonal) except -1 nogil:
        """Give the newest node an edge for each step that may still lead to a good enough alignment."""
        cdef Py_ssize_t at, z, k = self.schemes
        cdef const int64_t *step
        cdef int64_t *candidate
        for at in range(self.steps.count):
            step = self.steps.words + at * (STEP_GAINS + 2 * k)
            for z in range(k):
                self.best_total[z] = suffix[SUFFIX + z] + step[STEP_GAINS + k + z]
            if self.best_total[0] < suffix[FLOOR] or not all_at_least(self.best_total, self.floors, k):
                continue
            if self.trimmed and suffix[SUFFIX] + step[STEP_GAINS] <= 0:
                continue
            if self.dominated_by_known(self.best_total):
                continue
            if diagonal == AT_THE_END:
                candidate = self.last_columns.append()
            elif step[STEP_DIAGONAL] == diagonal - 1:
                candidate = self.one_back.append()
            else:
                candidate = self.two_back.append()
            candidate[EDGE], candidate[FLOOR] = self.graph.edge_count, suffix[FLOOR]
            candidate[DIAGONAL], candidate[STATE] = step[STEP_DIAGONAL], step[STEP_STATE]
            for z in range(k):
                candidate[SUFFIX + z] = suffix[SUFFIX + z] + step[STEP_GAINS + z]
            self.graph.add_edge(CUT)
        return self.count_work((1 + self.steps.count) * (CANDIDATE_WORK + self.known_count))


cdef inline bint gap_must_go_on(
    const Scoring *scoring, const Cost *cost, int64_t i, int64_t j, int down, int across, int64_t need
) noexcept nogil:
    """Whether the column before the gap column into (i, j) can lie in the gap's tail, and not in its head."""
    cdef int64_t back = cost.head + 1
    return best_prefix(scoring, i - 2 * down, j - 2 * across) - cost.last_extend >= need and (
        best_prefix(scoring, i - back * down, j - back * across) - gap_cost(cost, i, cost.head) < need
    )


cdef inline bint all_at_least(const int64_t *one, const int64_t *other, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t z
    cdef bint below = False
    for z in range(count):
        below |= one[z] < other[z]
    return not below
