"""The maximum spanning tree of a table of similarities, and the connected parts of a graph."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t


def spanning_tree(const double[:, :] similarity):
    """The two ends of each link, by Prim's method. Of equals, the first is taken.

    For each sequence outside the tree, `partners` has the most similar one inside, and `best` its similarity.
    """
    cdef int64_t size = similarity.shape[0], added = 0, nearest, _, other
    found = np.zeros(size, dtype=np.int64)
    cdef int64_t[::1] partners = found
    cdef double[::1] best = np.full(size, -INFINITY)
    cdef uint8_t[::1] inside = np.zeros(size, dtype=np.uint8)
    for _ in range(size - 1):
        inside[added], nearest = True, -1
        for other in range(size):
            if inside[other]:
                continue
            if similarity[added, other] > best[other]:
                best[other], partners[other] = similarity[added, other], added
            if nearest < 0 or best[other] > best[nearest]:
                nearest = other
        added = nearest
    return np.arange(1, size), found[1:]


def components(int64_t size, const int64_t[:] first, const int64_t[:] second):
    """For each of `size` nodes, the least node that these links connect it with."""
    result = np.arange(size, dtype=np.int64)
    cdef int64_t[::1] parents = result
    cdef int64_t z, x, y
    for z in range(first.shape[0]):
        x, y = root_of(&parents[0], first[z]), root_of(&parents[0], second[z])
        parents[max(x, y)] = min(x, y)
    for z in range(size):
        parents[z] = parents[parents[z]]
    return result


cdef inline int64_t root_of(int64_t *parents, int64_t node) noexcept:
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node
