from libc.stdint cimport int64_t

from seqlattice.engine._csrc cimport (
    sl_backend, sl_band, sl_edit_matrix, sl_pair, sl_path, sl_plan, sl_poll, sl_scan, sl_table, sl_vote,
)


# The kernels are linked into this module alone, which lends them to the others.
cdef struct Kernels:
    const sl_backend *backend
    size_t (*scan_bytes)(const sl_backend *, const sl_scan *) noexcept nogil
    int (*scan_run)(const sl_backend *, const sl_scan *, void *, sl_poll) noexcept nogil
    int (*vote_width)(const sl_backend *, const sl_vote *, int) noexcept nogil
    size_t (*vote_bytes)(const sl_backend *, const sl_vote *, int) noexcept nogil
    int (*vote_run)(const sl_backend *, sl_vote *, int, void *, sl_poll) noexcept nogil
    size_t (*band_bytes)(const sl_backend *, const sl_band *) noexcept nogil
    int (*band_run)(const sl_backend *, const sl_band *, void *, sl_poll) noexcept nogil
    size_t (*edit_matrix_bytes)(const sl_edit_matrix *) noexcept nogil
    int (*edit_matrix_run)(const sl_backend *, const sl_edit_matrix *, void *, sl_poll) noexcept nogil

cdef Kernels kernels() except *
cdef bytes encode(str text, bytes table)
cdef void *allocate(size_t size) except NULL


cdef inline int checked(int status) except -1 nogil:
    """A kernel's status. It is -1 only if `poll` has raised, and that exception then goes on."""
    return status


cdef class Plan:
    cdef sl_plan c
    cdef readonly object scores
    cdef readonly bint local, limited, general, needs_vectors
    cdef list held  # what `c` points into
    cdef int64_t least_m, most_m, least_n, most_n  # the lengths that the plan is for

    cdef const void *hold(self, array) except? NULL
    cdef int set_gap(self, int place, cost) except -1
    cdef int set_positions(self, positions) except -1
    cdef int set_vectors(self, vectors) except -1
    cdef sl_pair pair(self, bytes a, bytes b) except *


cdef struct Memory:
    void *start
    size_t size
    void *allocated  # the same as `start`, unless that is on the stack


cdef class Solver:
    cdef const sl_backend *backend
    cdef Memory memory

    # The path's runs stay until the next call. The caller keeps the scores within their limit.
    cdef int align(self, Plan plan, sl_pair pair, sl_path *path) except -1 nogil


cdef class Table:
    cdef sl_table c
    cdef void *memory
    cdef readonly Plan plan
    cdef readonly bytes a, b
