"""Sums over the alignments of a long, similar pair that pass through its anchors.

Nearly all of the probability of such a pair lies near its best path, which is the premise of Hong and Tewfik.
An anchor is kept only if it is nearly certain in a piece that reaches well past it on both sides. Where none
is, the piece grows until one is.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from seqlattice.dp._anchors import gapless_pieces
from seqlattice.dp._posterior import Odds, Sums
from seqlattice.dp.anchors import exact_anchors
from seqlattice.dp.odds import built_in_model
from seqlattice.dp.plain_scores import standard_letters

#: A pair with up to this many cells is summed whole, which takes some tens of milliseconds.
WHOLE_CELLS = 2**24
#: So is one whose pieces would have more than this share of its cells.
_MOST_SHARE = 0.25
#: Candidates for anchors are about this many residues apart. Every second one is tested between its
#: neighbours.
_SPACING = 96
#: The least probability of an anchor in that test.
_CERTAIN = 0.999
#: A component of the model with a smaller share of the evidence changes no probability as it is reported.
_NEGLIGIBLE = 2**-32

Cell = tuple[int, int]


@functools.cache
def _odds(sequence_type: str, mode: str, component: int, start: bool, end: bool) -> Odds:
    return Odds(built_in_model(sequence_type).odds(mode, component).scores.pinned_at(start, end))


class PiecewiseSums:
    """The methods of `Sums` that need no whole table, under a built-in model. `of` makes these."""

    def __init__(self, a: bytes, b: bytes, sequence_type: str, mode: str, anchors: Sequence[Cell]) -> None:
        self._a, self._b, self._type, self._mode, self._anchors = a, b, sequence_type, mode, anchors
        components = built_in_model(sequence_type).components
        self._shares = dict.fromkeys(components, 1 / len(components))

    @classmethod
    def of(cls, a: bytes, b: bytes, sequence_type: str, mode: str) -> "PiecewiseSums | None":
        """None if the pair is better summed whole."""
        if mode == "local" or len(a) * len(b) <= WHOLE_CELLS:
            return None
        candidates = _candidates(a, b, sequence_type)
        trial = cls(a, b, sequence_type, mode, candidates[1::2])
        if not trial._saves_time():
            return None
        anchors, shares = trial._tested(candidates[::2])
        found = cls(a, b, sequence_type, mode, anchors)
        found._shares = shares
        return found if found._saves_time() else None

    def _corners(self) -> list[Cell]:
        return [(0, 0), *self._anchors, (len(self._a) - 1, len(self._b) - 1)]

    def _saves_time(self) -> bool:
        cells = sum((y[0] - x[0] + 1) * (y[1] - x[1] + 1) for x, y in pairwise(self._corners()))
        return cells <= _MOST_SHARE * len(self._a) * len(self._b)

    def _pieces(self) -> Iterator[tuple[slice, slice, Sums]]:
        """The rows and the columns of each piece, and its sums. Two pieces share the anchor between them."""
        for number, ((i, j), (last_i, last_j)) in enumerate(pairwise(self._corners())):
            rows, columns = slice(i, last_i + 1), slice(j, last_j + 1)
            pinned = number > 0, number < len(self._anchors)
            members = [
                (_odds(self._type, self._mode, component, *pinned), self._a[rows], self._b[columns], share)
                for component, share in self._shares.items()
            ]
            yield rows, columns, Sums(members, AssertionError)

    def _tested(self, candidates: Sequence[Cell]) -> tuple[list[Cell], dict[int, float]]:
        """Those of the candidates, one in each piece, that are nearly certain; and each component's share."""
        chances, totals = [], np.zeros(len(self._shares))
        for number, (rows, columns, sums) in enumerate(self._pieces()):
            partners = np.full(rows.stop - rows.start, -1, dtype=np.int32)
            for i, j in candidates[number : number + 1]:
                partners[i - rows.start] = j - columns.start
            chances.append(sums.chances_of(partners)[0].max())
            totals += sums.log_totals()
        for component in self._shares:  # both of its pieces have counted an anchor
            scores = built_in_model(self._type).odds(self._mode, component).scores
            twice = [scores.pairs[self._a[i], self._b[j]] + 2 * scores.each_residue for i, j in self._anchors]
            totals[component] -= math.fsum(twice)
        # The rounding hides the last digits of logarithms and powers, in which C libraries differ.
        weights = np.exp(np.round(totals - totals.max(), 3)).astype(np.float32).tolist()
        shares = {each: weight / sum(weights) for each, weight in enumerate(weights) if weight > _NEGLIGIBLE}
        return [each for each, chance in zip(candidates, chances, strict=False) if chance >= _CERTAIN], shares

    def best_partners(self) -> NDArray[np.int32]:
        partners = np.empty(len(self._a), dtype=np.int32)
        for rows, columns, sums in self._pieces():
            own = sums.best_partners()
            partners[rows] = np.where(own < 0, -1, own + columns.start)
        return partners

    def chances_of(
        self, partners: NDArray[np.int32]
    ) -> tuple[NDArray[np.float32], NDArray[np.float32], NDArray[np.float32]]:
        chances, a_paired, b_paired = (
            np.empty(len(each), np.float32) for each in (self._a, self._a, self._b)
        )
        for rows, columns, sums in self._pieces():
            inside = (columns.start <= partners[rows]) & (partners[rows] < columns.stop)
            own = np.where(inside, partners[rows] - columns.start, -1).astype(np.int32)
            chances[rows], a_paired[rows], b_paired[columns] = sums.chances_of(own)
        return chances, a_paired, b_paired


def _candidates(a: bytes, b: bytes, sequence_type: str) -> list[Cell]:
    """Anchors of exact matches, thinned out, and more along the long stretches without a gap."""
    anchors = exact_anchors(a, b, sequence_type)
    gapless = gapless_pieces(a, b, anchors, standard_letters(sequence_type)).tolist()
    found: list[Cell] = []
    reached = 0
    for (i, j), follows_diagonal in zip(anchors.tolist(), gapless, strict=False):
        first = max(found[-1][0] + _SPACING if found else 0, reached if follows_diagonal else i)
        found += [(row, row + j - i) for row in range(first, i + 1, _SPACING)]
        reached = i + 1
    return found
