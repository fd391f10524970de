cimport cython
from libc.stdint cimport int64_t

from seqlattice.engine cimport (
    SL_A_END, SL_A_START, SL_B_END, SL_B_START, SL_INNER, Plan, sl_gap, sl_gap_cost, sl_max, sl_pair,
    sl_pair_score, sl_plan, sl_table, sl_table_at,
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
    int64_t last_extend  # ... costs this much, and none costs less

cdef struct Scoring:
    const sl_plan *plan
    sl_pair pair
    Cost costs[5]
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
        return &scoring.costs[SL_B_START if j == 0 else SL_B_END if j == scoring.pair.n else SL_INNER]
    return &scoring.costs[SL_A_START if i == 0 else SL_A_END if i == scoring.pair.m else SL_INNER]


cdef inline int64_t gap_cost(const Cost *cost, int64_t length) noexcept nogil:
    return sl_gap_cost(cost.gap, length)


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
        if spare < length * cost.last_extend:
            return False
        if spare >= gap_cost(cost, length) or length == 64:
            return True
    return False


# The same for either move, in a cell off the borders. Mostly its two neighbours tell.
cdef inline bint may_end_inner_gap(const Scoring *scoring, int64_t i, int64_t j, int64_t need) noexcept nogil:
    cdef int64_t neighbour = sl_max(best_prefix(scoring, i - 1, j), best_prefix(scoring, i, j - 1))
    return neighbour - scoring.costs[SL_INNER].last_extend >= need and (
        may_end_gap(scoring, i, j, DELETE, need) or may_end_gap(scoring, i, j, INSERT, need)
    )
