"""Spaces, and alignment inside them.

A space is an (m + 1, 2) array with the first and last column of each row. Both rise from row to row.
"""

import numpy as np

from seqlattice.base.errors import LimitError, Option

from libc.stdint cimport int64_t, uint32_t
from libc.stdlib cimport free

from seqlattice.base cimport poll
from seqlattice.engine cimport (
    SL_DELETE, SL_INSERT, Kernels, Path, Plan, Table, allocate, checked, kernels, scored_path, sl_band,
    sl_gap, sl_max, sl_member, sl_min, sl_pair, sl_poll, sl_table_at,
)

#: The most memory that the cells of one space may take.
MAX_SPACE_BYTES = 4 << 30

cdef enum:
    # From this length on, only about PROBED_ROWS rows are searched for slack: each search reads two tables.
    LONG_PAIR = 512
    PROBED_ROWS = 128


cdef inline int64_t reach_at(const double *reaches, double deviation) noexcept:
    """Interpolates five values over the deviations from -1 to 1, and rounds up."""
    cdef int piece = min(<int>(2 * deviation + 2), 3)
    cdef double reach = reaches[piece] + (2 * deviation + 2 - piece) * (reaches[piece + 1] - reaches[piece])
    return <int64_t>reach + (<int64_t>reach < reach)


def peak_deviation(Path path not None, int64_t m, int64_t n):
    """The greatest |j * m - i * n| of a cell (i, j) on the path: its distance from the diagonal, unscaled."""
    cdef int64_t above = 0, peak = 0
    cdef Py_ssize_t run
    for run in range(path.count):
        above += path.length(run) * (m * (path.move(run) != SL_DELETE) - n * (path.move(run) != SL_INSERT))
        peak = sl_max(peak, sl_max(above, -above))
    return peak


def around(Path path not None, int64_t m, int64_t n, offsets):
    """The space that reaches out from each cell of a path, along its anti-diagonal.

    A cell's deviation is its signed distance from the diagonal, as a share of the path's greatest. The five
    `offsets` are in rows, for a cell whose deviation toward that side is -1, -1/2, 0, 1/2 and 1.
    """
    cdef double[5] reaches = [min(offset, 2 * (m + n + 1)) for offset in offsets]
    cdef double peak = peak_deviation(path, m, n) or 1, deviation
    cdef int64_t row = 0, column = 0, i, reach, left = 0
    cdef Py_ssize_t run = -1
    result = np.empty((m + 1, 2), dtype=np.int64)
    cdef int64_t[:, ::1] bounds = result
    for i in range(m + 1):
        bounds[i, 0], bounds[i, 1] = n, 0
    while True:
        deviation = (column * m - row * n) / peak
        reach = reach_at(reaches, deviation)
        i = sl_max(row - reach, 0)
        bounds[i, 1] = sl_max(bounds[i, 1], sl_min(column + reach, n))
        reach = reach_at(reaches, -deviation)
        i = sl_min(row + reach, m)
        bounds[i, 0] = sl_min(bounds[i, 0], sl_max(column - reach, 0))
        if left == 0:  # of the run's columns
            run += 1
            if run == path.count:
                break
            left = path.length(run)
        row += path.move(run) != SL_INSERT
        column += path.move(run) != SL_DELETE
        left -= 1
    for i in range(m):
        bounds[i + 1, 1] = sl_max(bounds[i + 1, 1], bounds[i, 1])
        bounds[m - i - 1, 0] = sl_min(bounds[m - i - 1, 0], bounds[m - i, 0])
    return result


def cell_fraction(const int64_t[:, ::1] bounds):
    """The share of the lattice's cells that are in the space."""
    cdef int64_t rows = bounds.shape[0], cells = 0, i
    for i in range(rows):
        cells += bounds[i, 1] - bounds[i, 0] + 1
    return <double>cells / <double>(rows * (bounds[rows - 1, 1] + 1))


cdef int widen_to_slack(Table forward, Table backward, int64_t least, int64_t[:] last) except -1 nogil:
    """Raises each row's last column to include all cells, in it or above, whose best path scores `least`.

    Within k columns of a cell, that score rises by at most two openings and k times the gain of a pair,
    so a poor cell rules out its neighbours. Of a long pair only some rows are probed, and each serves
    those just above it. A path may cross such a row inside a gap, which the two tables both open.
    """
    cdef int64_t m = forward.c.pair.m, n = forward.c.pair.n, i, j, strip, spare, reached = 0
    cdef int64_t stride = sl_min(m, n) // PROBED_ROWS if sl_min(m, n) >= LONG_PAIR else 1
    cdef const sl_gap *gap = &forward.plan.c.gap[0]
    cdef int64_t opening = gap.piece[gap.count - 1].open
    cdef double per_gain = 1.0 / sl_max(forward.plan.c.most + 2 * gap.piece[0].extend, 1)
    if stride > 1:
        least -= opening
    for strip in range(m // stride + 1):
        i = sl_min((strip + 1) * stride - 1, m)
        reached, j = sl_max(reached, last[i]), n
        while j > reached:
            spare = least - sl_table_at(&forward.c, i, j) - sl_table_at(&backward.c, m - i, n - j)
            if spare <= 0:
                reached = j
            j -= sl_max(<int64_t>((spare - 2 * opening) * per_gain), 1)
        for i in range(strip * stride, i + 1):
            last[i] = reached
        if strip % 4096 == 4095:
            poll()
    return 0


def within_slack(Table forward, Table backward, int64_t slack, start):
    """A space that holds the space `start` and each cell whose slack is within the bound.

    The tables are whole, and `backward` is that of the reversed problem. The cells inside a gap need no
    test of their own, since a space that holds both ends of a gap holds all of it.
    """
    bounds = start.copy()
    mirrored = forward.c.pair.n - bounds[::-1, 0]
    cdef int64_t[:] last = bounds[:, 1], first = mirrored
    with nogil:
        widen_to_slack(forward, backward, forward.c.score - slack, last)
        widen_to_slack(backward, forward, forward.c.score - slack, first)
    bounds[::-1, 0] = forward.c.pair.n - mirrored
    return bounds


def align_within(members, known, bytes a, bytes b, const int64_t[:, ::1] bounds):
    """Each member's best score and path in the space, as `Plan.align` gives it.

    `known` holds each member's score for some path in the space. `a` and `b` are the sequences in codes
    below 255 that are equal only for letters that every member scores alike.
    """
    cdef Kernels kernel = kernels()
    cdef size_t room = len(a) + len(b), size
    cdef sl_band job
    cdef void *memory = NULL
    cdef Plan plan
    cdef int z
    job.count, job.letters, job.bounds = len(members), sl_pair(a, b, len(a), len(b)), &bounds[0, 0]
    job.members = <sl_member *>allocate(job.count * (sizeof(sl_member) + room * sizeof(uint32_t)))
    try:
        for z, member in enumerate(members):
            plan = member.plan
            job.members[z].plan = &plan.c
            job.members[z].pair = plan.pair(member.a, member.b)
            job.members[z].path.score = known[z]
            job.members[z].path.runs = <uint32_t *>(job.members + job.count) + z * room
        size = kernel.band_bytes(kernel.backend, &job)
        if size > MAX_SPACE_BYTES:
            raise LimitError(
                f"the space needs {size / 1e9:,.1f} GB, past the limit of {MAX_SPACE_BYTES / 1e9:.1f} GB; ",
                Option("space", "full"), " runs in little memory"
            )
        memory = allocate(size)
        with nogil:
            checked(kernel.band_run(kernel.backend, &job, memory, <sl_poll>poll))
        return [scored_path(&job.members[z].path) for z in range(job.count)]
    finally:
        free(memory)
        free(job.members)
