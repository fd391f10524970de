cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from seqlattice.base cimport Buffer
from seqlattice.engine cimport sl_kmers

# The codes after those of A, C, G and T. An unknown base of a read never equals one of a reference.
cdef enum:
    UNKNOWN_IN_REFERENCE = 4
    UNKNOWN_IN_READ = 5
    MARKER = 6

# A reference lies in the index's text from `first` up to `last`. A circle is there three times over, and its
# positions count from the middle copy.
cdef struct Reference:
    int64_t first, last, origin, length
    bint circular

# An exact match that ends before position `i` of the text and `j` of one strand of the read.
cdef struct Anchor:
    int32_t strand, i, j, length, reference
    # The best chain that ends with it: its score, the anchor before or -1, and where it starts in the text.
    int32_t score, before, start
    bint used


@cython.final
cdef class Index:
    cdef sl_kmers kmers
    cdef const uint8_t *text
    cdef Reference *references
    cdef int64_t count
    cdef readonly int64_t bases
    cdef object held


@cython.final
cdef class Chainer:
    cdef Index index
    cdef Buffer memory
    cdef Anchor *anchors
    cdef int64_t count
    cdef int64_t seen_diagonals[1024]
    cdef int64_t seen_ends[1024]
    cdef int64_t stamp

    cdef int add_anchors(self, const uint8_t *read, int64_t length, int strand) except -1 nogil
    cdef int add(self, Anchor anchor) except -1 nogil
    cdef void chain(self) noexcept nogil
    cdef int64_t take_best(self) noexcept nogil
