from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t

cdef enum:
    FAR = 1 << 30  # no path; real entries stay within 2**27 of zero

# What a residue against a gap costs beyond its indel: [0] inside, [1] in a gap at an end.
cdef struct Gaps:
    int64_t step[2]
    int64_t open[2]

# The cells (i, j, first .. first + width - 1) of a triple, stored state by state after `offset` others.
cdef struct Span:
    uint32_t offset
    uint16_t first
    uint16_t width


cdef class PairTable:
    cdef readonly int m, n, states
    cdef const uint8_t[::1] a, b
    cdef const int64_t[:, ::1] match
    cdef Gaps gaps, coarse
    cdef int32_t[:, ::1] profile
    cdef int32_t[:, :, ::1] suffix
    cdef int32_t[:, ::1] slack
    cdef int32_t[:, ::1] hull
    cdef int _fill(self, int32_t[:, :, ::1] table, bint mirrored, check) except -1


cdef class TripleTable:
    cdef PairTable ab, ac, bc
    cdef int states, stored
    cdef readonly int64_t cells
    cdef int32_t costs[8][13][8]  # by the sequences that are at an end, state and move
    cdef uint8_t after[27][8]
    cdef uint8_t order[13]
    cdef uint8_t patterns[13]
    cdef object _spans
    cdef Span* spans
    cdef int32_t[::1] suffix
    cdef _list_states(self, extra)
    cdef void _fill_row(self, int i, int j, int32_t* here, int32_t* below) noexcept nogil


cdef inline int at_end(int position, int length) noexcept nogil:
    return position == 0 or position == length


cdef inline int pair_state(int state, int first_moves, int second_moves) noexcept nogil:
    """0 after two residues, 1 within a gap in the second row, 2 within a gap in the first."""
    if first_moves:
        return 0 if second_moves else 1
    return 2 if second_moves else state
