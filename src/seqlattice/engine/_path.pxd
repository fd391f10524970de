cimport cython
from libc.stdint cimport int64_t, uint32_t

from seqlattice.base cimport Buffer
from seqlattice.engine._csrc cimport sl_path


# The residues of both sequences, as letters of a `str` or as `exact` codes, for which no case exists.
cdef struct Texts:
    const void *a
    const void *b
    int a_kind, b_kind
    bint u_is_t, exact
    # NULL, or a table over exact codes of a byte, in which identical residues are those that score 0.
    const int64_t *scores
    int letters


@cython.final
cdef class Path:
    cdef readonly int64_t i, j
    cdef bytes packed
    cdef const uint32_t *words
    cdef Py_ssize_t count  # of runs

    cdef tuple cigar(self, const Texts *texts)
    cdef list opcodes(self, const Texts *texts, int64_t m, int64_t n)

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
