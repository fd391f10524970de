cimport cython


@cython.final
cdef class Buffer:
    cdef void *data
    cdef size_t capacity

    cdef void *grow(self, size_t size) except NULL nogil

    # At least `size` bytes that start with the present content. The address may change.
    cdef inline void *reserve(self, size_t size) except NULL nogil:
        return self.data if size < self.capacity else self.grow(size)

    cdef inline void swap(self, Buffer other) noexcept nogil:
        self.data, other.data = other.data, self.data
        self.capacity, other.capacity = other.capacity, self.capacity
