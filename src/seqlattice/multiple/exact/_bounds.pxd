cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t

from seqlattice.base cimport Buffer


cdef extern from "multiple/lanes.h":
    enum:
        SL_LANES
        NO_PATH "SL_NO_PATH"  # 2**30; real entries stay within 2**28 of zero

    ctypedef struct Span "sl_span":
        uint32_t offset
        uint16_t first, width

cdef enum:  # the state of a pair of rows after some column
    PAIRED, GAP_IN_SECOND, GAP_IN_FIRST, PAIR_STATES

cdef enum:
    TRIPLE_MOVES = 8    # a bit for each sequence that advances
    PATTERNS = 27       # state of ab + 3 * state of ac + 9 * state of bc
    TRIPLE_STATES = 13  # the patterns that can occur: the orders of three rows' last residues, with ties

# What a residue against a gap costs beyond its indel: [0] inside, [1] in a gap at an end.
cdef struct Gaps:
    int64_t step[2]
    int64_t open[2]


@cython.final
cdef class PairTable:
    cdef readonly int m, n, states
    cdef const uint8_t[::1] a, b
    cdef const int64_t[:, ::1] match
    cdef Gaps gaps, rounded_gaps
    cdef int32_t[:, ::1] profile  # the rounded cost of each letter with each residue of b, and a vector more
    cdef int32_t[:, :, ::1] suffix
    cdef int32_t[:, ::1] slack
    cdef int32_t[:, ::1] band     # for each i, the first and last j whose slack is within the allowance
    cdef int _fill(self, int32_t[:, :, ::1] table, bint mirrored) except -1


@cython.final
cdef class TripleTable:
    cdef PairTable ab, ac, bc
    cdef readonly int states
    cdef int stored
    cdef readonly int64_t cells
    cdef uint8_t after[PATTERNS][TRIPLE_MOVES]  # the state that a move leads to
    cdef Span* spans                            # by i and j
    cdef int32_t[:, ::1] rows                   # for each i, the first and last j whose span has cells
    cdef int32_t[::1] suffix, planes
    cdef const int32_t** matches[3]             # for ab, ac and bc, by the residue of the first sequence
    cdef Buffer job_buffer, row_buffer
    cdef object span_memory, match_memory
    cdef int _choose_cells(self, int32_t allowance) except -1 nogil
    cdef _list_states(self, extra)
    cdef _point_to_matches(self, arrays, codes)
    cdef int _allocate_planes(self) except -1
    cdef int _for_plane(self, int i, bint clear) except -1 nogil


cdef inline int at_end(int position, int length) noexcept nogil:
    return position == 0 or position == length


cdef inline int64_t entry_after(
    const Span* span, Py_ssize_t per_plane, const int32_t* suffix, int z, int move, int stored, int state
) noexcept nogil:
    """The entry of a triple's table that a move leads to, from cell z of the row of `span`."""
    span += (move & 1) * per_plane + (move >> 1 & 1)
    cdef unsigned int place = z + (move >> 2) - span.first
    if place >= span.width:
        return NO_PATH
    return suffix[<int64_t>span.offset * stored + state * span.width + place]
