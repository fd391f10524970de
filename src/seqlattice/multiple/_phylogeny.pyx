"""The identity of each two rows of an alignment, and neighbour joining."""

import numpy as np

from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t, uint8_t

from seqlattice.base cimport poll

cdef enum:
    BLOCK = 240  # columns whose counts fit in a byte, so that the compiler compares a vector at once
    WORK_PER_POLL = 1 << 26


cdef double identity(const uint8_t *x, const uint8_t *y, Py_ssize_t start, Py_ssize_t end) noexcept nogil:
    cdef int64_t same = 0, paired = 0
    cdef uint8_t same_here, paired_here
    cdef Py_ssize_t column
    while start < end:
        same_here = paired_here = 0
        for column in range(start, min(start + BLOCK, end)):
            same_here += (x[column] == y[column]) & (x[column] != 0)
            paired_here += (x[column] != 0) & (y[column] != 0)
        same, paired, start = same + same_here, paired + paired_here, start + BLOCK
    return <double>same / paired if paired else NAN


def identities(const uint8_t[:, ::1] codes):
    """For each two rows, the share of equal codes among the columns in which neither has 0, the gap.

    It is NaN if there is no such column.
    """
    cdef Py_ssize_t k = codes.shape[0], width = codes.shape[1], i, j, work = 0
    result = np.eye(k)
    if not width:
        return np.where(result, result, NAN)
    filled = np.asarray(codes) != 0
    cdef const Py_ssize_t[::1] starts = filled.argmax(axis=1), ends = width - filled[:, ::-1].argmax(axis=1)
    cdef double[:, ::1] shares = result
    with nogil:
        for i in range(k):
            for j in range(i):
                shares[i, j] = identity(
                    &codes[i, 0], &codes[j, 0], max(starts[i], starts[j]), min(ends[i], ends[j])
                )
                shares[j, i] = shares[i, j]
                work += width
                if work > 16 * WORK_PER_POLL:
                    work = poll()
    return result


def neighbour_joins(double[:, ::1] distances):
    """Saitou and Nei's joins, as (node, node, branch length, branch length). It overwrites the distances.

    Nodes 0 to k - 1 are the leaves, and join t makes node k + t. The last join halves the last branch.

    With u(i) the sum of row i over n - 2, each step joins the pair with the least d(i, j) - u(i) - u(j). The
    n nodes that are left are the first n rows. `least[i] - drift` is at most the least d(i, j) - u(j) of row
    i, since `drift` adds up the most that any u has risen in each step. So few rows need to be searched
    again.
    """
    cdef Py_ssize_t k = distances.shape[0], n = k, i, j, x = 0, y = 1, work = 0
    cdef double[::1] sums = np.sum(distances, axis=1), u = np.divide(sums, max(k - 2, 1))
    cdef double[::1] least = np.full(k, -np.inf)
    cdef Py_ssize_t[::1] nodes = np.arange(k)
    cdef Py_ssize_t[:, ::1] pairs = np.empty((k, 2), np.intp)
    cdef double[:, ::1] lengths = np.empty((k, 2))
    cdef double drift = 0, best, rise, between, joined, nearest
    cdef Py_ssize_t partner
    with nogil:
        while n > 2:
            best = INFINITY
            for i in range(n):
                if least[i] - drift - u[i] < best:
                    nearest, partner = INFINITY, 0
                    for j in range(n):
                        if distances[i, j] - u[j] < nearest and j != i:
                            nearest, partner = distances[i, j] - u[j], j
                    least[i], work = nearest + drift, work + n
                    if nearest - u[i] < best:
                        best, x, y = nearest - u[i], min(i, partner), max(i, partner)
            between = distances[x, y]
            pairs[k - n, 0], pairs[k - n, 1] = nodes[x], nodes[y]
            lengths[k - n, 0], lengths[k - n, 1] = (between + u[x] - u[y]) / 2, (between + u[y] - u[x]) / 2

            # The new node takes the place of x, and the last node that of y.
            sums[x], nodes[x], least[x] = 0, 2 * k - n, -INFINITY
            for i in range(n):
                if i != x and i != y:
                    joined = (distances[x, i] + distances[y, i] - between) / 2
                    sums[i] += joined - distances[x, i] - distances[y, i]
                    sums[x] += joined
                    distances[x, i] = distances[i, x] = joined
            n -= 1
            for i in range(n):
                distances[y, i] = distances[i, y] = 0 if i == y else distances[n, i]
            sums[y], u[y], nodes[y], least[y] = sums[n], u[n], nodes[n], least[n]

            rise = -INFINITY
            for i in range(n):
                if i != x:
                    rise = max(rise, sums[i] / max(n - 2, 1) - u[i])
                u[i] = sums[i] / max(n - 2, 1)
            drift += rise
            for i in range(n):
                least[i] = min(least[i], distances[x, i] - u[x] + drift)
            work += 16 * n
            if work > WORK_PER_POLL:
                work = poll()
    joins = [(pairs[i, 0], pairs[i, 1], lengths[i, 0], lengths[i, 1]) for i in range(k - 2)]
    return joins + [(nodes[0], nodes[1], distances[0, 1] / 2, distances[0, 1] / 2)] if k > 1 else joins
