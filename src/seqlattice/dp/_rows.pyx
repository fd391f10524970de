"""The bridge to the recurrence by rows (csrc/rows/rows.h), which serves every gap model and obeys limits."""

import numpy as np

from seqlattice.base.errors import LimitError

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t
from libc.stdlib cimport free

from seqlattice.base cimport Buffer, poll
from seqlattice.engine cimport (
    Path, allocate, checked, kernels, scored_path, sl_backend, sl_pair, sl_path, sl_plan, sl_poll,
)
from seqlattice.dp._scored_pair cimport DELETE, INSERT, NONE, PAIR, ScoredPair


# The header says what each field means.
cdef extern from "rows/lattice.h" nogil:
    enum:
        SL_FIND_SCORE, SL_FIND_PATH, SL_FILL_TABLES, SL_FIND_RIVALS, SL_FIND_SLACK

    ctypedef struct sl_lattice:
        int task, table_count, backwards
        const sl_plan *plan
        sl_pair pair
        int64_t height, checkpoints
        sl_path path
        int64_t *tables
        const uint8_t *moves
        const int64_t *partners
        int64_t *a_rivals
        int64_t *b_rivals
        double *slack

    ctypedef struct sl_lattice_calls:
        size_t (*bytes)(const sl_backend *, sl_lattice *) noexcept nogil
        int (*run)(const sl_backend *, sl_lattice *, void *, sl_poll) noexcept nogil

    const sl_lattice_calls *sl_lattice_of(const sl_backend *backend)


#: The score of what no alignment achieves.
IMPOSSIBLE = NONE

#: The most memory for the rows and checkpoints of one pair, and for any one whole table.
MAX_BYTES = 4 << 30

#: Tests set the rows of a strip and the number of checkpoints here. With 0 rows the kernel chooses both.
STRIPS = 0, 0


cdef sl_lattice job_for(ScoredPair scored, int task) except *:
    cdef sl_lattice job
    job.task, job.plan, job.pair = task, scored.scoring.plan, scored.scoring.pair
    job.height, job.checkpoints = STRIPS
    return job


cdef run(sl_lattice *job, str what):
    """Does the job. The path, if that is the task, lies in its memory and so is taken here."""
    cdef const sl_backend *backend = kernels().backend
    cdef size_t size = sl_lattice_of(backend).bytes(backend, job)
    if size > MAX_BYTES:
        raise LimitError(
            f"{what} of {job.pair.m:,} by {job.pair.n:,} letters would take {size / 1e9:,.1f} GB, past the "
            f"limit of {MAX_BYTES / 1e9:.1f} GB; take shorter parts, or lower or lift any max_length of gaps"
        )
    cdef void *memory = allocate(size)
    try:
        with nogil:
            checked(sl_lattice_of(backend).run(backend, job, memory, <sl_poll>poll))
        return scored_path(&job.path) if job.task == SL_FIND_PATH else None
    finally:
        free(memory)


def best_score(ScoredPair scored not None):
    """The best score that obeys the limits, or `IMPOSSIBLE`."""
    cdef sl_lattice job = job_for(scored, SL_FIND_SCORE)
    run(&job, "the score")
    return job.path.score


def best_path(ScoredPair scored not None):
    """That score, and the path that the tie rule picks."""
    cdef sl_lattice job = job_for(scored, SL_FIND_PATH)
    return run(&job, "the alignment")


def prefix_tables(ScoredPair scored not None, bytes moves not None, bint backwards):
    """For each set of moves, given as bits, the best scores of all prefixes that end in one of them."""
    cdef sl_lattice job = job_for(scored, SL_FILL_TABLES)
    tables = np.empty((len(moves), job.pair.m + 1, job.pair.n + 1), dtype=np.int64)
    cdef int64_t[:, :, ::1] cells = tables
    job.tables, job.table_count, job.moves, job.backwards = &cells[0, 0, 0], len(moves), moves, backwards
    run(&job, "the tables")
    return tables


def unlimited_slack(ScoredPair scored not None):
    """The slack of each cell on the plan's scale, if no gap has a limit."""
    cdef sl_lattice job = job_for(scored, SL_FIND_SLACK)
    table = np.empty((job.pair.m + 1, job.pair.n + 1))
    cdef double[:, ::1] cells = table
    job.slack = &cells[0, 0]
    run(&job, "the slack")
    return table


def path_margins(ScoredPair scored not None, Path path not None):
    """The margin of each column of the path, on the plan's scale."""
    cdef sl_lattice job = job_for(scored, SL_FIND_RIVALS)
    cdef Py_ssize_t m = job.pair.m, i = path.i, j = path.j, index, column = 0
    cdef Buffer buffer = Buffer()
    cdef int64_t *partners = <int64_t *>buffer.reserve((2 * m + job.pair.n + 1) * sizeof(int64_t))
    job.partners, job.a_rivals, job.b_rivals = partners, partners + m, partners + 2 * m
    for index in range(m):
        partners[index] = -1
    for index in range(path.count):
        for _ in range(path.length(index)):
            if path.move(index) == PAIR:
                partners[i] = j
            i, j = i + (path.move(index) != INSERT), j + (path.move(index) != DELETE)
    run(&job, "the margins")

    result = np.empty(len(path))
    cdef double[::1] margins = result
    cdef int64_t rival
    i, j = path.i, path.j
    for index in range(path.count):
        for _ in range(path.length(index)):
            rival = job.b_rivals[j] if path.move(index) == INSERT else job.a_rivals[i]
            margins[column] = INFINITY if rival == NONE else <double>(job.path.score - rival)
            i, j, column = i + (path.move(index) != INSERT), j + (path.move(index) != DELETE), column + 1
    return result
