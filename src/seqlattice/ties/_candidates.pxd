cimport cython
from libc.stdint cimport int64_t

from seqlattice.base cimport Buffer

# The words of a candidate. It sorts by all but the first.
cdef enum:
    EDGE      # the edge that will lead to its node; for a whole alignment, its first column's node
    DIAGONAL  # i + j of the cell that its first column enters
    STATE     # i, the column's place in its gap, and the move
    FLOOR     # the least that the whole alignment must score under the first scheme
    SUFFIX    # from here on, its score under each scheme


@cython.final
cdef class Candidates:
    cdef Buffer word_buffer, order_buffer
    cdef Py_ssize_t words, count
    cdef int64_t **sorted

    cdef int sort(self) except -1 nogil

    cdef inline int64_t *append(self) except NULL nogil:
        self.count += 1
        self.word_buffer.reserve(self.count * self.words * sizeof(int64_t))
        return <int64_t *>self.word_buffer.data + (self.count - 1) * self.words

    cdef inline void swap(self, Candidates other) noexcept nogil:
        self.count, other.count = other.count, self.count
        self.word_buffer.swap(other.word_buffer)
