"""A list of the suffixes of alignments that a search has yet to look at."""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from seqlattice.base cimport Buffer, poll

cdef enum:
    POLL_COUNT = 1 << 17


@cython.final
cdef class Candidates:
    def __cinit__(self, Py_ssize_t schemes):
        self.word_buffer, self.order_buffer, self.words = Buffer(), Buffer(), SUFFIX + schemes

    cdef int sort(self) except -1 nogil:
        """Point `sorted` to the candidates in falling order, so each is before any that it dominates."""
        cdef Py_ssize_t at
        self.sorted = <int64_t **>self.order_buffer.reserve(2 * self.count * sizeof(int64_t *))
        for at in range(self.count):
            self.sorted[at] = <int64_t *>self.word_buffer.data + at * self.words
        if self.count > 1:
            merge_sort(self.sorted, self.sorted + self.count, self.count, self.words)
        return 0


cdef inline bint greater(const int64_t *one, const int64_t *other, Py_ssize_t words) noexcept nogil:
    cdef Py_ssize_t word
    for word in range(DIAGONAL, words):
        if one[word] != other[word]:
            return one[word] > other[word]
    return False


cdef int merge_sort(int64_t **items, int64_t **spare, Py_ssize_t count, Py_ssize_t words) except -1 nogil:
    """Candidates come nearly in order, which this exploits, and qsort could not be told their size."""
    cdef Py_ssize_t half = count // 2, left = 0, right = half
    if half > 1:
        merge_sort(items, spare, half, words)
    if count - half > 1:
        merge_sort(items + half, spare, count - half, words)
    if count > POLL_COUNT:
        poll()
    if greater(items[half], items[half - 1], words):
        memcpy(spare, items, half * sizeof(int64_t *))
        while left < half:
            if right < count and greater(items[right], spare[left], words):
                items[left + right - half] = items[right]
                right += 1
            else:
                items[left + right - half] = spare[left]
                left += 1
    return 0
