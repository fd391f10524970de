cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t

from seqlattice.base cimport Buffer
from seqlattice.engine cimport sl_backend, sl_plan, sl_poll


# The header says what each field means.
cdef extern from "posterior/posterior.h" nogil:
    const int64_t SL_POSTERIOR_MAX_CELLS
    enum:
        SL_CERTAIN, SL_POSTERIOR_MAX_BITS, SL_SITE_REACH
        SL_TOO_NARROW, SL_NO_ALIGNMENT

    ctypedef struct sl_weight:
        double fraction
        int64_t level

    ctypedef struct sl_gap_odds:
        sl_weight open, extend
        int64_t cap
        int limited

    ctypedef struct sl_odds:
        const sl_weight *pairs
        const float *narrow_pairs
        int letters, touching
        sl_gap_odds inner[2]
        const float *sites
        sl_gap_odds ends[5]
        sl_weight corner[2]
        sl_weight anywhere[2]
        sl_weight empty, each_residue
        double nats

    ctypedef struct sl_odds_member:
        const sl_odds *odds
        const uint8_t *a
        const uint8_t *b
        const sl_plan *plan
        const float *a_sites
        const float *b_sites
        float share
        sl_weight total

    ctypedef struct sl_sparse:
        int least
        int64_t *starts
        int32_t *columns
        uint16_t *chances

    ctypedef struct sl_posterior:
        sl_odds_member *members
        int count, by_evidence
        int64_t m, n
        int wide
        int64_t block
        float *dense
        int32_t *partners
        float *a_paired
        float *b_paired
        const int32_t *asked
        float *answers
        sl_sparse sparse

    struct sl_posterior_kernels:
        size_t (*bytes)(const sl_backend *, const sl_posterior *) noexcept nogil
        int (*run)(const sl_backend *, const sl_posterior *, void *, sl_poll) noexcept nogil

    const sl_posterior_kernels *sl_posterior_of(const sl_backend *backend)
    sl_weight sl_exp(double score)
    double sl_log(sl_weight weight)
    int64_t sl_sparse_room(int64_t m, int64_t n, int least)


@cython.final
cdef class Odds:
    cdef sl_odds c
    cdef double column_bits  # no column changes a weight by more than this power of two
    cdef Buffer tables
    cdef readonly object scores


@cython.final
cdef class Summer:
    cdef const sl_backend *backend
    cdef Buffer memory

    # Runs a job whose `wide` is 0, in wide numbers if need be. Returns 0 or SL_NO_ALIGNMENT. Raises
    # LimitError past the limits on cells and memory, and polls during long jobs only.
    cdef int run(self, sl_posterior *job) except -1 nogil
