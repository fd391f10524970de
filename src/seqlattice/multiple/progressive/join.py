"""Joins groups of aligned sequences by the path with the greatest support.

Two columns score the mean support of their pairs of residues. Part of that comes from pairs of sequences that
are compared directly. The rest is consistency: x[i] and y[j] belong together as far as both pair with the
same residue of a third sequence. Only some representatives serve as third sequences. A group's *profile*
holds, for each of its columns, the mean support against each of their residues, so that the dot product of
two rows of profiles sums over all pairs of the groups at once.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.stages import in_stage
from seqlattice.batch.pool import chunks, ordered_map
from seqlattice.multiple.progressive._columns import Columns
from seqlattice.multiple.progressive._sparse import Sparse, heaviest_path, side_by_side, weighted_sum
from seqlattice.multiple.progressive.library import TASK_CELLS, Library, Pair
from seqlattice.multiple.progressive.plan import Join, Side

#: The part of a score that comes from pairs compared directly.
DIRECT_SHARE = 0.15

#: A profile drops entries up to this share of the greatest in their column, and up to this value. The second
#: empties the many columns of a large group in which few sequences have a residue.
_LEAST_SHARE, _LEAST_VALUE = 0.02, 2e-3


class Group(NamedTuple):
    """Aligned sequences, by the roots of their columns in `Columns`."""

    roots: NDArray[np.int32]
    profile: Sparse | None = None


class Joiner:
    """Holds the groups that wait to be joined. A lone sequence is a group under its own number."""

    def __init__(self, library: Library, representatives: list[int]) -> None:
        self.library, self.representatives = library, representatives
        self.columns = Columns(library.lengths)
        self.groups: dict[int, Group] = {}

    def run(self, joins: Iterable[Join], threads: int) -> None:
        """Do the joins in order.

        Most of the time goes into the support of their pairs, which needs no earlier join. So other threads
        work that out ahead, in batches, and are busy even if the tree is a chain.
        """
        planned = list(joins)
        for join, support in in_stage("joining groups", self._supported(planned, threads), len(planned)):
            self.groups[join.group] = self._joined(join, support)

    def join(self, join: Join) -> None:
        """Do one join, on this thread."""
        self.groups[join.group] = self._joined(join, self._support([join])[1])

    def _supported(self, joins: Iterable[Join], threads: int) -> Iterator[tuple[Join, dict[Pair, Sparse]]]:
        batches = chunks(joins, self._cells, TASK_CELLS)
        for batch, support in ordered_map(self._support, batches, threads=threads):
            yield from ((join, support) for join in batch)

    def _cells(self, join: Join) -> int:
        sampled = len(join.left.sample) + len(join.right.sample)
        pairs = len(join.pairs) + sampled * len(self.representatives)
        return pairs * self.library.cells(next(iter(join.pairs)))

    def _support(self, joins: list[Join]) -> tuple[list[Join], dict[Pair, Sparse]]:
        members = [member for join in joins for side in (join.left, join.right) for member in side.sample]
        pairs = [pair for join in joins for pair in join.pairs]
        pairs += [(member, other) for member in members for other in self.representatives]
        pairs = list(dict.fromkeys(pairs))
        return joins, dict(zip(pairs, self.library.support(pairs), strict=True))

    def _joined(self, join: Join, support: dict[Pair, Sparse]) -> Group:
        left, right = self._take(join.left, support), self._take(join.right, support)
        places = {member: self.columns.of(member) for member in set().union(*join.pairs)}
        profiles = (left.profile, right.profile) if join.uses_profiles else ()
        scale = len(self.representatives) * DIRECT_SHARE / (1 - DIRECT_SHARE) if profiles else 1
        terms = [
            (support[x, y], scale * weight, places[x], places[y]) for (x, y), weight in join.pairs.items()
        ]
        partners, _ = heaviest_path(weighted_sum(terms, len(left.roots), len(right.roots)), *profiles)
        roots, left_places, right_places = self.columns.merge(left.roots, right.roots, partners)
        if join.share is None:
            return Group(roots)
        assert left.profile and right.profile
        parts = [(left.profile, join.share, left_places), (right.profile, 1 - join.share, right_places)]
        return Group(roots, _profile(parts, len(roots)))

    def _take(self, side: Side, support: dict[Pair, Sparse]) -> Group:
        """The side's group, with the profile of its sample if it has one."""
        if 0 <= side.group < len(self.library):
            group = Group(self.columns.residues(side.group))
        else:
            group = self.groups.pop(side.group)
        if not side.sample:
            return group
        own = [
            side_by_side([support[member, other] for other in self.representatives]) for member in side.sample
        ]
        if len(own) == 1 and own[0].height == len(group.roots):
            return Group(group.roots, own[0])
        parts = list(zip(own, side.sample.values(), map(self.columns.of, side.sample), strict=True))
        return Group(group.roots, _profile(parts, len(group.roots)))


def _profile(parts: list[tuple[Sparse, float, NDArray[np.int32]]], columns: int) -> Sparse:
    """The weighted sum of profiles, each with the places of its columns."""
    terms = [(profile, weight, places, None) for profile, weight, places in parts]
    return weighted_sum(terms, columns, parts[0][0].width, _LEAST_SHARE, _LEAST_VALUE)
