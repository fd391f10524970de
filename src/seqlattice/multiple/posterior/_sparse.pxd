cimport cython
from libc.stdint cimport int32_t, int64_t


cdef struct Entry:
    int32_t column
    float value


@cython.final
cdef class Sparse:
    cdef readonly int64_t height, width
    cdef int64_t *starts  # row i has the entries from starts[i] to starts[i + 1] - 1, in any order
    cdef Entry *entries
    cdef int64_t room

    cdef int reserve(self, int64_t count) except -1 nogil


cdef Sparse empty(int64_t height, int64_t width)
