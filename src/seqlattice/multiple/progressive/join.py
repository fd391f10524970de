"""Joins groups of aligned sequences by the path with the greatest support.

Two columns score the mean support of their pairs of residues. Part of that comes from pairs of sequences that
are compared directly. The rest is consistency: x[i] and y[j] belong together as far as both pair with the
same residue of a third sequence. Only some representatives serve as third sequences. A group's *profile*
holds, for each of its columns, the mean support against each of their residues, so that the dot product of
two rows of profiles sums over all pairs of the groups at once.
"""

import threading
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.interrupt import check_interrupt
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
_LEAST_SHARE, _LEAST_VALUE = 0.02, 1e-4

_SECONDS_PER_CHECK = 0.05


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
        self._group_made = threading.Condition()

    def run(self, joins: Iterable[Join], threads: int) -> None:
        """Do the joins, in batches on threads.

        Most of a batch's time goes into the support of its pairs, which need no earlier join. So all threads
        are busy even if the tree is a chain, in which each join waits for the one before.
        """
        batches = list(chunks(joins, self._cells, TASK_CELLS))
        done = ordered_map(self.run_batch, batches, threads=threads)
        for _ in in_stage("joining groups", done, len(batches)):
            pass

    def _cells(self, join: Join) -> int:
        sampled = len(join.left.sample) + len(join.right.sample)
        pairs = len(join.pairs) + sampled * len(self.representatives)
        return pairs * self.library.cells(next(iter(join.pairs)))

    def run_batch(self, joins: list[Join]) -> None:
        members = [member for join in joins for side in (join.left, join.right) for member in side.sample]
        pairs = [pair for join in joins for pair in join.pairs]
        pairs += [(member, other) for member in members for other in self.representatives]
        pairs = list(dict.fromkeys(pairs))
        support = dict(zip(pairs, self.library.support(pairs), strict=True))
        for join in joins:
            group = self._joined(join, support)
            with self._group_made:
                self.groups[join.group] = group
                self._group_made.notify_all()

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
        """The side's group, with the profile of its sample if it has one. Waits until the group is made."""
        if 0 <= side.group < len(self.library):
            group = Group(self.columns.residues(side.group))
        else:
            with self._group_made:
                while side.group not in self.groups:
                    self._group_made.wait(_SECONDS_PER_CHECK)
                    check_interrupt()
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
