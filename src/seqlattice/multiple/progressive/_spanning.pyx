"""The maximum spanning tree of a table of similarities."""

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
