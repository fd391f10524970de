"""Memory that can grow without the GIL and is freed with its owner, whatever was raised."""

cimport cython
from libc.stdlib cimport free, realloc


@cython.final
@cython.freelist(32)
cdef class Buffer:
    def __dealloc__(self):
        free(self.data)

    cdef void *grow(self, size_t size) except NULL nogil:
        size = max(size + 1, 2 * self.capacity, <size_t>512)
        cdef void *grown = realloc(self.data, size)
        if grown == NULL:
            with gil:
                raise MemoryError
        self.data, self.capacity = grown, size
        return grown
