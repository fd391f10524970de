cimport cython
from libc.stdint cimport int64_t, uint32_t

from seqlattice.base cimport Buffer
from seqlattice.dp cimport Cost, Scoring, gap_cost, tail_cost

cdef enum:
    TAIL = 0  # also the place of a pair

# The words of a step. After its score under each scheme comes, for each scheme, the most that it and the
# columns before it can score.
cdef enum:
    STEP_DIAGONAL, STEP_STATE, STEP_GAINS


@cython.final
cdef class Steps:
    cdef Buffer buffer
    cdef int64_t *words
    cdef Py_ssize_t schemes, count, tried
    cdef const Scoring *scorings
    cdef const int64_t *floors
    cdef const int64_t *best_suffix

    cdef int64_t *new_step(self, int64_t i, int64_t j, int64_t place, int move) except NULL nogil
    cdef int add_pair(self, int64_t i, int64_t j) except -1 nogil
    cdef bint add_gap(self, int64_t i, int64_t j, int move, int64_t place) except -1 nogil
    cdef int64_t places(self, int64_t i, int64_t j, int move, bint *has_tail) noexcept nogil
    cdef int add_before(self, int64_t i, int64_t j, int after) except -1 nogil
    cdef int add_in_gap(self, int64_t i, int64_t j, int move, int64_t place) except -1 nogil


cdef inline int64_t state_of(int64_t i, int64_t place, int move) noexcept nogil:
    return i << 32 | place << 2 | move


cdef inline int64_t row_of(int64_t state) noexcept nogil:
    return state >> 32


cdef inline int64_t place_of(int64_t state) noexcept nogil:
    return <uint32_t>state >> 2


cdef inline int move_of(int64_t state) noexcept nogil:
    return state & 3


# The score of the gap column at this place that ends in row i.
cdef inline int64_t column_score(const Cost *cost, int64_t i, int64_t place) noexcept nogil:
    if place == TAIL:
        return -tail_cost(cost, i, 1)
    return gap_cost(cost, i - cost.gap.deletes, place - 1) - gap_cost(cost, i, place)
