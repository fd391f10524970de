cimport cython
from libc.stdint cimport int64_t

from seqlattice.engine cimport (
    SL_A_INNER, SL_INNER, SL_PLACES, Plan, sl_along_extension, sl_column_place, sl_gap, sl_gap_cost_at,
    sl_pair,
    sl_pair_score, sl_plan, sl_row_place, sl_table, sl_table_at,
)


cdef extern from "seqlattice.h":
    enum:
        PAIR "SL_PAIR"
        DELETE "SL_DELETE"
        INSERT "SL_INSERT"
    const int64_t NONE "SL_NONE"  # the score of what is impossible; three of them still add up in 64 bits
    const int64_t UNLIMITED "SL_MAX_TOTAL"

cdef struct Cost:
    const sl_gap *gap
    int64_t limit        # UNLIMITED if there is none
    int64_t head         # every column of a gap after this many ...
    int64_t last_extend  # ... costs this much besides what goes by position, and none costs less

cdef struct Scoring:
    const sl_plan *plan
    sl_pair pair
    Cost costs[SL_PLACES]
    # The best score of each pair of prefixes, or more: the engine's table, or else a plain array.
    sl_table *table
    const int64_t *prefixes


@cython.final
cdef class ScoredPair:
    cdef Scoring scoring
    cdef Plan plan
    cdef bytes a, b
    cdef object prefixes


cdef inline const Cost *cost_at(const Scoring *scoring, int move, int64_t i, int64_t j) noexcept nogil:
    if move == DELETE:
        return &scoring.costs[sl_column_place(j, scoring.pair.n)]
    return &scoring.costs[sl_row_place(i, scoring.pair.m)]


# The cost of a gap that ends in row i.
cdef inline int64_t gap_cost(const Cost *cost, int64_t i, int64_t length) noexcept nogil:
    return sl_gap_cost_at(cost.gap, i, length)


# The least that the last columns of such a gap cost, which is what they do cost past its head.
cdef inline int64_t tail_cost(const Cost *cost, int64_t i, int64_t length) noexcept nogil:
    return length * cost.last_extend + sl_along_extension(cost.gap, i, length)


cdef inline int64_t pair_score(const Scoring *scoring, int64_t i, int64_t j) noexcept nogil:
    return sl_pair_score(scoring.plan, &scoring.pair, i, j)


cdef inline int64_t best_prefix(const Scoring *scoring, int64_t i, int64_t j) noexcept nogil:
    if scoring.table != NULL:
        return sl_table_at(scoring.table, i, j)
    return scoring.prefixes[i * (scoring.pair.n + 1) + j]


# False if no alignment of the prefixes that ends in this gap move scores `need`. It looks back only so far.
cdef inline bint may_end_gap(
    const Scoring *scoring, int64_t i, int64_t j, int move, int64_t need
) noexcept nogil:
    cdef const Cost *cost = cost_at(scoring, move, i, j)
    cdef int64_t length, spare
    for length in range(1, (i if move == DELETE else j) + 1):
        spare = best_prefix(scoring, i - length * (move == DELETE), j - length * (move != DELETE)) - need
        if spare < tail_cost(cost, i, length):
            return False
        if spare >= gap_cost(cost, i, length) or length == 64:
            return True
    return False


# The same for either move, in a cell off the borders. Mostly its two neighbours tell.
cdef inline bint may_end_inner_gap(const Scoring *scoring, int64_t i, int64_t j, int64_t need) noexcept nogil:
    if best_prefix(scoring, i - 1, j) - scoring.costs[SL_INNER].last_extend >= need:
        if may_end_gap(scoring, i, j, DELETE, need):
            return True
    return (
        best_prefix(scoring, i, j - 1) - scoring.costs[SL_A_INNER].last_extend >= need
        and may_end_gap(scoring, i, j, INSERT, need)
    )
