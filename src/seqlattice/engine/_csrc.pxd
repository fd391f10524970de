# What csrc/seqlattice.h declares. The header explains each.

from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t


cdef extern from "seqlattice.h" nogil:
    const int64_t SL_NONE, SL_MAX_TOTAL
    enum:
        SL_MAX_PIECES, SL_MAX_BY_POSITION
        SL_PAIR, SL_DELETE, SL_INSERT
        SL_INNER, SL_A_START, SL_A_END, SL_B_START, SL_B_END, SL_A_INNER, SL_PLACES
        SL_KEEP_SCORE, SL_KEEP_CHECKPOINTS, SL_KEEP_ALL
        SL_NEEDS_MEMORY

    ctypedef int (*sl_poll)() noexcept nogil

    ctypedef struct sl_piece:
        int64_t open, extend

    ctypedef struct sl_gap:
        int count
        int64_t limit
        sl_piece piece[SL_MAX_PIECES]
        const sl_piece *along
        int deletes
        sl_piece cheapest, dearest

    ctypedef struct sl_array:
        const int32_t *cells
        int32_t factor

    ctypedef struct sl_vectors:
        const int16_t *a
        const int16_t *b
        int width, shift
        int32_t least, most, factor

    ctypedef struct sl_positions:
        const int32_t *profile
        const uint8_t *byte_rows
        const sl_array *arrays
        int array_count, forbids
        sl_vectors vectors
        int64_t least, most

    ctypedef struct sl_plan:
        const int64_t *scores
        int letters, local, wide, counts_edits, by_position, general
        int64_t least, most, step
        sl_gap gap[SL_PLACES]
        sl_positions positions

    ctypedef struct sl_pair:
        const uint8_t *a
        const uint8_t *b
        int64_t m, n

    ctypedef struct sl_path:
        int64_t score, i, j, count
        uint32_t *runs

    ctypedef struct sl_backend:
        pass

    ctypedef struct sl_table:
        sl_pair pair
        int64_t score, end_i, end_j, recomputed
        int64_t *peaks

    ctypedef struct sl_solver:
        sl_pair pair
        int trace, method
        int64_t cut_off, grain
        sl_path path
        size_t bytes

    ctypedef struct sl_sequence:
        const uint8_t *codes
        int64_t length

    ctypedef struct sl_scan:
        const sl_plan *plan
        const sl_sequence *queries
        const sl_sequence *targets
        int64_t query_count, target_count
        int64_t *scores
        int ungapped

    ctypedef struct sl_edit_matrix:
        const sl_sequence *sequences
        const int64_t *places
        int letters, wide
        int64_t first, end
        int64_t *matrix
        int64_t stride

    ctypedef struct sl_member:
        const sl_plan *plan
        sl_pair pair
        int64_t factor
        sl_path path

    ctypedef struct sl_vote:
        sl_member *members
        int count
        sl_pair letters
        int steps[4]
        sl_path path

    ctypedef struct sl_band:
        sl_member *members
        int count
        sl_pair letters
        const int64_t *bounds

    # These are inline, so any module may call them.
    int64_t sl_max(int64_t x, int64_t y)
    int64_t sl_min(int64_t x, int64_t y)
    int64_t sl_gap_cost(const sl_gap *gap, int64_t length)
    int64_t sl_gap_cost_at(const sl_gap *gap, int64_t i, int64_t length)
    int64_t sl_extension_at(const sl_gap *gap, int64_t i, int64_t length)
    int64_t sl_along_opening(const sl_gap *gap, int64_t i, int64_t length)
    int64_t sl_along_extension(const sl_gap *gap, int64_t i, int64_t length)
    const sl_gap *sl_gap_for(const sl_plan *plan, const sl_pair *pair, int place)
    int sl_row_place(int64_t i, int64_t m)
    int sl_column_place(int64_t j, int64_t n)
    int64_t sl_pair_score(const sl_plan *plan, const sl_pair *pair, int64_t i, int64_t j)
    int64_t sl_table_at(sl_table *table, int64_t i, int64_t j)


cdef extern from "kmers.h" nogil:
    ctypedef struct sl_kmers:
        const uint8_t *codes
        int k, shift
        int32_t *heads
        int32_t *links

    uint64_t sl_kmer_hash(const uint8_t *codes, int k)
    size_t sl_kmers_bytes(int64_t length, int stride, int64_t count)
    sl_kmers sl_kmers_start(const uint8_t *codes, int k, int stride, int64_t count, void *memory)
    void sl_kmers_add(sl_kmers *index, int64_t position)
    int64_t sl_kmers_first(const sl_kmers *index, const uint8_t *kmer)
    int64_t sl_kmers_next(const sl_kmers *index, const uint8_t *kmer, int64_t position)
    int64_t sl_kmers_unique(const sl_kmers *index, const uint8_t *kmer)

    int64_t sl_run_after(const uint8_t *x, const uint8_t *y, int64_t most)
    int64_t sl_run_before(const uint8_t *x, const uint8_t *y, int64_t most)
