"""The columns that may stand before a suffix of an alignment, with their scores and bounds.

A gap column's score depends on its place in the gap, which a backward reading has to guess: any of the
first places, whose scores differ, or TAIL for all later ones. Only one guess leads to a whole alignment,
so each alignment is read in one way.
"""

cimport cython
from libc.stdint cimport int64_t

from seqlattice.base cimport Buffer
from seqlattice.dp cimport (
    DELETE, INSERT, PAIR, Cost, best_prefix, cost_at, gap_cost, may_end_gap, pair_score, tail_cost,
)


@cython.final
cdef class Steps:
    """Its owner sets `scorings`, `floors` and `best_suffix`. A step counts only if it can lift the best
    suffix to the floors.
    """

    def __cinit__(self, Py_ssize_t schemes):
        self.buffer, self.schemes = Buffer(), schemes

    cdef int64_t *new_step(self, int64_t i, int64_t j, int64_t place, int move) except NULL nogil:
        """Where to write the scores of a step. It counts once `count` is raised."""
        cdef Py_ssize_t size = STEP_GAINS + 2 * self.schemes
        self.words = <int64_t *>self.buffer.reserve((self.count + 1) * size * sizeof(int64_t))
        cdef int64_t *step = self.words + self.count * size
        step[STEP_DIAGONAL], step[STEP_STATE] = i + j, state_of(i, place, move)
        return step + STEP_GAINS

    cdef int add_pair(self, int64_t i, int64_t j) except -1 nogil:
        cdef int64_t *gains = self.new_step(i, j, TAIL, PAIR)
        cdef Py_ssize_t z
        for z in range(self.schemes):
            gains[z] = pair_score(self.scorings + z, i, j)
            gains[self.schemes + z] = gains[z] + best_prefix(self.scorings + z, i - 1, j - 1)
        self.count += 1
        return 0

    cdef bint add_gap(self, int64_t i, int64_t j, int move, int64_t place) except -1 nogil:
        """Add the gap column into (i, j) at one place. False if no gap that long or longer can end here."""
        cdef int64_t *gains = self.new_step(i, j, place, move)
        cdef int64_t length = max(place, 1), before, least_cost
        cdef int64_t start_i = i - length * (move == DELETE), start_j = j - length * (move == INSERT)
        cdef Py_ssize_t z
        cdef const Cost *cost
        cdef bint useful = True
        self.tried += 1
        for z in range(self.schemes):
            cost = cost_at(self.scorings + z, move, i, j)
            before = best_prefix(self.scorings + z, start_i, start_j)
            least_cost = tail_cost(cost, i, length)
            if self.best_suffix[z] + before - least_cost < self.floors[z]:
                return False
            gains[z] = column_score(cost, i, place)
            gains[self.schemes + z] = before - (least_cost if place == TAIL else gap_cost(cost, i, place))
            useful &= self.best_suffix[z] + gains[self.schemes + z] >= self.floors[z]
        self.count += useful
        return True

    cdef int64_t places(self, int64_t i, int64_t j, int move, bint *has_tail) noexcept nogil:
        """How many places are told apart in a gap that ends in (i, j), and whether it may be longer."""
        cdef int64_t room = i if move == DELETE else j, head = 0, limit = room
        cdef Py_ssize_t z
        cdef const Cost *cost
        for z in range(self.schemes):
            cost = cost_at(self.scorings + z, move, i, j)
            head, limit = max(head, cost.head), min(limit, cost.limit)
        has_tail[0] = limit == room and head < room
        return head if has_tail[0] else limit

    cdef int add_before(self, int64_t i, int64_t j, int after) except -1 nogil:
        """The columns into (i, j) that may precede a pair or the first column of a gap."""
        cdef int64_t need = self.floors[0] - self.best_suffix[0], place, count
        cdef int move
        cdef bint has_tail
        if i and j:
            self.add_pair(i, j)
        for move in range(DELETE, INSERT + 1):
            if move != after and may_end_gap(self.scorings, i, j, move, need):
                count = self.places(i, j, move, &has_tail)
                if has_tail and not self.add_gap(i, j, move, TAIL):
                    continue
                for place in range(1, count + 1):
                    if not self.add_gap(i, j, move, place):
                        break
        return 0

    cdef int add_in_gap(self, int64_t i, int64_t j, int move, int64_t place) except -1 nogil:
        """The columns into (i, j) that may precede the column at this place of a gap."""
        cdef int64_t head = 0
        cdef Py_ssize_t z
        if place == TAIL:
            for z in range(self.schemes):
                head = max(head, cost_at(self.scorings + z, move, i, j).head)
            if head < (i if move == DELETE else j):
                self.add_gap(i, j, move, TAIL)
            place = head + 1
        if place > 1:
            self.add_gap(i, j, move, place - 1)
        else:
            self.add_before(i, j, move)
        return 0
