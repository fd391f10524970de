"""Tightens the triples' bound by Lagrangian relaxation.

Each pair of sequences lies in k - 2 triples, and the bound lets each of them align the pair its own way. Now
let every triple have its own cost for each pair of residues, such that the k - 2 costs still add up to k - 2
times the true one. A real alignment, in which the triples agree, costs what it did, so the bound stays true.
Subgradient steps then make what only some triples pair costlier for those, and cheaper for the others.
"""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.interrupt import interruptible
from seqlattice.base.stages import in_stage
from seqlattice.multiple.exact._bounds import UNREACHED, TripleTable
from seqlattice.multiple.exact.bounds import Bounds

#: The steps see only the cells within this share of the allowance. That is a tenth of the cells, and on the
#: hard families of BAliBASE it gives nearly the same bound as all of them.
_BAND_SHARE = 0.14
#: The first step of a round, as a multiple of the gap in the bound per residue. Tuned there too.
_FIRST_STEP = 1.0


class Multipliers:
    """Holds each triple's own costs, and makes the triples of `bounds` use them. Each must have a path.

    `gap` is how far the sum of the triples lies below what it should reach. Raises `MemoryError`, and changes
    nothing, if this would take more than half of the memory that the bounds have left.
    """

    def __init__(self, bounds: Bounds, gap: int) -> None:
        family = bounds.family
        self.bounds, self.share, self.memory = bounds, len(family) - 2, 0
        self.first_step = _FIRST_STEP * gap / self.share**2 / int(family.lengths.sum())
        #: How far any cost may still move, so that no table overflows.
        self.movable = bounds.terms.relaxation.max_cost // bounds.terms.unit
        self._take_memory(
            4 * self.share * sum(len(family.codes[a]) * len(family.codes[b]) for a, b in family.pairs)
        )
        #: By pair, an array over its triples, the residues of its first sequence and those of its second.
        self.matches = [np.stack([pair.matches()] * self.share) for pair in interruptible(bounds.pairs)]
        #: By triple, for each of its pairs: the pair's number, and the triple's among those of the pair.
        self.places = [
            [
                (family.pairs.index((x, y)), z - (z > x) - (z > y))
                for x, y, z in ((a, b, c), (a, c, b), (b, c, a))
            ]
            for a, b, c in combinations(range(len(family)), 3)
        ]
        self.bands = [self._band(places) for places in interruptible(self.places)]
        for tables in (self.bands, bounds.triples):
            for table, places in zip(tables, self.places, strict=True):
                table.use_matches([self.matches[pair][own] for pair, own in places])
        bounds.memory -= self.memory

    def _take_memory(self, size: int) -> None:
        self.memory += size
        if 2 * self.memory > self.bounds.memory:
            raise MemoryError

    def _band(self, places: list[tuple[int, int]]) -> TripleTable:
        """A triple's table over few cells, but enough to hold a path."""
        ab, ac, bc = (self.bounds.pairs[pair] for pair, _ in places)
        allowance = int(_BAND_SHARE * self.bounds.allowance) + 1
        while True:
            table = TripleTable(ab, ac, bc, min(allowance, self.bounds.allowance), [0] * 4)
            size = 4 * table.cells * table.states + table.overhead
            self._take_memory(size)
            if table.fill(table.states, again=True) < UNREACHED:
                return table
            self.memory, allowance = self.memory - size, 2 * allowance

    def improve(self, steps: int) -> None:
        """Take a round of steps that shrink evenly to nothing, and fill the triples' tables anew."""
        for left in in_stage("tightening the bound", range(steps, 0, -1), steps):
            step = min(max(round(self.first_step * left / steps), 1), self.movable // self.share)
            self.movable -= step * self.share
            self._step(step)
        self.bounds.fill_triples()

    def _step(self, step: int) -> None:
        partners = [np.empty((self.share, len(each[0]) - 1), dtype=np.int32) for each in self.matches]
        for found, places in zip(self.bounds.each(_cheapest_pairing, self.bands), self.places, strict=True):
            for each, (pair, own) in zip(found, places, strict=True):
                partners[pair][own] = each
        for matches, paired in zip(self.matches, partners, strict=True):
            disputed = (paired != paired[0]).any(axis=0)
            for own, partner in zip(matches, paired, strict=True):
                residues = np.flatnonzero(disputed & (partner >= 0))
                matches[:, residues, partner[residues]] -= step
                own[residues, partner[residues]] += step * self.share


def _cheapest_pairing(table: TripleTable) -> list[NDArray[np.int32]]:
    table.fill(table.states, again=True)
    return table.partners()
