cimport cython
from libc.stdint cimport int64_t, uint32_t

from seqlattice.base cimport Buffer
from seqlattice.engine._csrc cimport sl_path


@cython.final
cdef class Path:
    cdef readonly int64_t i, j
    cdef bytes packed
    cdef const uint32_t *words
    cdef Py_ssize_t count  # of runs

    cdef tuple cigar(self, str a, str b, bint u_is_t)

    cdef inline int move(self, Py_ssize_t run) noexcept nogil:
        return self.words[run] & 3

    cdef inline int64_t length(self, Py_ssize_t run) noexcept nogil:
        return self.words[run] >> 2


@cython.final
cdef class PathBuilder:
    cdef Buffer buffer
    cdef Py_ssize_t count

    cdef int prepend(self, int move, int64_t length) except -1 nogil
    cdef Path starting_at(self, int64_t i, int64_t j)


cdef tuple scored_path(const sl_path *path)
