"""Scores of many pairs, with lanes across targets where that pays and pair by pair elsewhere."""

import numpy as np

from seqlattice.engine import solve_all

from libc.stdint cimport int64_t
from libc.stdlib cimport free

from seqlattice.base cimport poll
from seqlattice.engine cimport (
    SL_NONE, Kernels, Plan, allocate, checked, kernels, sl_edit_matrix, sl_poll, sl_scan, sl_sequence,
)

cdef Py_ssize_t PAIRS_AT_ONCE = 1024


def scan(Plan plan not None, list queries, list targets, bint ungapped=False):
    """The score of each query with each target. All are bytes of codes, and the targets rise in length.

    With `ungapped`, a local score is that without gaps wherever that is quicker to find.
    """
    scores = np.empty((len(queries), len(targets)), dtype=np.int64)
    if not scores.size:
        return scores
    # No score can overflow, and what goes by position is for all of these lengths.
    plan.pair(max(queries, key=len), targets[len(targets) - 1])
    if plan.general:
        plan.pair(min(queries, key=len), targets[0])

    cdef int64_t[:, ::1] cells = scores
    cdef Kernels kernel = kernels()
    cdef sl_sequence *sequences = <sl_sequence *>allocate((len(queries) + len(targets)) * sizeof(sl_sequence))
    cdef sl_scan job = sl_scan(
        &plan.c, sequences, sequences + len(queries), len(queries), len(targets), &cells[0, 0], ungapped
    )
    cdef void *memory = NULL
    cdef Py_ssize_t index
    cdef bytes codes
    try:
        for index, codes in enumerate(queries + targets):
            sequences[index] = sl_sequence(codes, len(codes))
        if plan.c.wide:
            cells[:, :] = SL_NONE
        else:
            memory = allocate(kernel.scan_bytes(kernel.backend, &job))
            with nogil:
                checked(kernel.scan_run(kernel.backend, &job, memory, <sl_poll>poll))
    finally:
        free(memory)
        free(sequences)

    left = np.argwhere(scores == SL_NONE)
    for index in range(0, len(left), PAIRS_AT_ONCE):
        part = left[index:index + PAIRS_AT_ONCE]
        scores[tuple(part.T)] = solve_all([(plan, queries[q], targets[t], False) for q, t in part.tolist()])
        poll()
    return scores


cdef class EditMatrix:
    """Fills `matrix` with the edit distances among the sequences at `places`, by bit vectors across lanes.

    All codes are below `letters`, and have 32 bits if they are `wide`. Sequences of about the same length
    should follow each other in `places`.
    """

    cdef sl_edit_matrix job
    cdef object keep_alive

    def __cinit__(
        self, list sequences, int letters, bint wide, const int64_t[::1] places, int64_t[:, ::1] matrix
    ):
        cdef sl_sequence *ordered = <sl_sequence *>allocate(len(places) * sizeof(sl_sequence))
        self.job = sl_edit_matrix(ordered, &places[0], letters, wide, 0, 0, &matrix[0, 0], matrix.shape[1])
        self.keep_alive = sequences, places, matrix
        cdef Py_ssize_t index
        cdef bytes codes
        for index in range(len(places)):
            codes = sequences[places[index]]
            ordered[index] = sl_sequence(codes, len(codes) >> 2 * wide)

    def __dealloc__(self):
        free(<void *>self.job.sequences)

    def fill(self, part):
        """Compares each sequence in a range of `places` with all up to it. Threads may each fill a part."""
        cdef Kernels kernel = kernels()
        cdef sl_edit_matrix job = self.job
        job.first, job.end = part.start, part.stop
        cdef void *memory = allocate(kernel.edit_matrix_bytes(&job))
        try:
            with nogil:
                checked(kernel.edit_matrix_run(kernel.backend, &job, memory, <sl_poll>poll))
        finally:
            free(memory)
