"""Scores of many pairs, with lanes across targets where that pays and pair by pair elsewhere."""

import numpy as np

from seqlattice.engine import solve_all

from libc.stdint cimport int64_t
from libc.stdlib cimport free

from seqlattice.base cimport poll
from seqlattice.engine cimport (
    SL_NONE, Kernels, Plan, allocate, checked, kernels, sl_poll, sl_scan, sl_sequence,
)

cdef Py_ssize_t PAIRS_AT_ONCE = 1024


def scan(Plan plan not None, list queries, list targets):
    """The score of each query with each target. All are bytes of codes, and the targets rise in length."""
    scores = np.empty((len(queries), len(targets)), dtype=np.int64)
    if not scores.size:
        return scores
    plan.pair(max(queries, key=len), targets[len(targets) - 1])  # no score can overflow

    cdef int64_t[:, ::1] cells = scores
    cdef Kernels kernel = kernels()
    cdef sl_sequence *sequences = <sl_sequence *>allocate((len(queries) + len(targets)) * sizeof(sl_sequence))
    cdef sl_scan job = sl_scan(
        &plan.c, sequences, sequences + len(queries), len(queries), len(targets), &cells[0, 0]
    )
    cdef void *memory = NULL
    cdef Py_ssize_t index
    cdef bytes codes
    try:
        for index, codes in enumerate(queries + targets):
            sequences[index] = sl_sequence(codes, len(codes))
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
