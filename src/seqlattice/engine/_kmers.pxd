cimport cython

from seqlattice.base cimport Buffer
from seqlattice.engine._csrc cimport sl_kmers


@cython.final
cdef class KmerIndex:
    cdef sl_kmers c
    cdef Buffer memory
    cdef readonly bytes codes
    cdef readonly int letters
