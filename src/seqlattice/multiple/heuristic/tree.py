"""A guide tree by average linkage (UPGMA)."""

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.interrupt import check_interrupt

Joins = list[tuple[int, int]]
"""Nodes 0 to k - 1 are the sequences; join number t makes node k + t."""


def average_linkage(distances: NDArray[np.float64]) -> Joins:
    """Follows nearest neighbours until two are each other's, which takes quadratic time in all."""
    k = len(distances)
    distances = distances.copy()
    np.fill_diagonal(distances, np.inf)
    nodes, sizes = list(range(k)), [1] * k
    joins: Joins = []
    chain: list[int] = []
    while len(joins) < k - 1:
        check_interrupt()
        chain = chain or [next(row for row in range(k) if sizes[row])]
        last, nearest = chain[-1], int(distances[chain[-1]].argmin())
        if len(chain) < 2 or distances[last, nearest] < distances[last, chain[-2]]:
            chain.append(nearest)
            continue
        kept, gone = sorted((chain.pop(), chain.pop()))
        joins.append((nodes[kept], nodes[gone]))
        size = sizes[kept] + sizes[gone]
        distances[kept] = distances[:, kept] = (
            sizes[kept] * distances[kept] + sizes[gone] * distances[gone]
        ) / size
        distances[gone] = distances[:, gone] = np.inf
        nodes[kept], sizes[kept], sizes[gone] = k + len(joins) - 1, size, 0
    return joins
