"""Joins groups of aligned sequences by the path with the greatest support.

Two columns score the mean support of their pairs of residues. Part of that comes from pairs of sequences that
are compared directly, and from the two groups' consensus sequences, which reach wherever any member does.
The rest is consistency: x[i] and y[j] belong together as far as both pair with the
same residue of a third sequence. Only some representatives serve as third sequences. A group's *profile*
holds, for each of its columns, the mean support against each of their residues, so that the dot product of
two rows of profiles sums over all pairs of the groups at once.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from seqlattice.base.stages import in_stage
from seqlattice.dp.plain_scores import standard_letters
from seqlattice.multiple.posterior._columns import Columns, Group
from seqlattice.multiple.posterior._sparse import Sparse, heaviest_path, side_by_side, weighted_sum
from seqlattice.multiple.posterior.library import TASK_CELLS, Library, Pair, Places, Term
from seqlattice.multiple.posterior.plan import Join, Side
from seqlattice.multiple.posterior.polish import polished
from seqlattice.multiple.posterior.second_look import (
    missed_overlap,
    straight_through_masks,
    with_shared_insertions,
)
from seqlattice.parallel.pool import chunks, ordered_map

#: The part of a score that comes from pairs compared directly.
DIRECT_SHARE = 0.15

#: A column belongs to the consensus of its group if this share of the rows that reach it have a residue.
_CONSENSUS_OCCUPANCY = {"protein": 0.5, "nucleotide": 0.4}
#: A path with this mean support along the shorter consensus gets no second look for an overlap.
_CONVINCING_SUPPORT = 0.7

#: A profile drops entries up to this share of the greatest in their column, and up to this value. The second
#: empties the many columns of a large group in which few sequences have a residue.
_LEAST_SHARE, _LEAST_VALUE = 0.02, 2e-3


class Profiled(NamedTuple):
    group: Group
    profile: Sparse | None = None


class Joiner:
    """Holds the groups that wait to be joined. A lone sequence is a group under its own number."""

    def __init__(self, library: Library) -> None:
        self.library = library
        self.representatives: list[int] = []
        self.columns = Columns(list(library.sequences), standard_letters(library.type))
        self.groups: dict[int, Profiled] = {}
        #: Whether some join was of groups that only overlap, or share only one domain.
        self.has_joined_overlaps = False

    def gather(self, name: int, members: list[int], places: list[Places]) -> None:
        """Make a group of sequences that are aligned already."""
        self.groups[name] = Profiled(self.columns.gather(members, places))

    def run(self, joins: Iterable[Join], read_sets: dict[int, list[int]], threads: int) -> None:
        """Do the joins in order. The groups that `read_sets` names, with their members, are polished as noisy
        reads.

        Most of the time goes into the support of their pairs, which needs no earlier join. So other threads
        work that out ahead, in batches, and are busy even if the tree is a chain.
        """
        planned = list(joins)
        for join, support in in_stage("joining groups", self._supported(planned, threads), len(planned)):
            self.groups[join.group] = self._joined(join, support)
            if join.group in read_sets:
                self._polish(join.group, read_sets[join.group])

    def _polish(self, name: int, members: list[int]) -> None:
        group, codes = self.groups[name].group, [self.library.sequences[member] for member in members]
        self.gather(name, members, polished(codes, list(map(self.columns.of, members)), len(group)))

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
        return pairs * self.library.cells(next(iter(join.pairs))) if pairs else 0

    def _support(self, joins: list[Join]) -> tuple[list[Join], dict[Pair, Sparse]]:
        members = [member for join in joins for side in (join.left, join.right) for member in side.sample]
        pairs = [pair for join in joins for pair in join.pairs]
        pairs += [(member, other) for member in members for other in self.representatives]
        pairs = list(dict.fromkeys(pairs))
        return joins, dict(zip(pairs, self.library.support(pairs), strict=True))

    def _joined(self, join: Join, support: dict[Pair, Sparse]) -> Profiled:
        left, right = self._take(join.left, support), self._take(join.right, support)
        partners = self._partners(join, left, right, support)
        left_places, right_places = self.columns.merge(left.group, right.group, partners)
        if join.share is None:
            return Profiled(left.group)
        assert left.profile and right.profile
        parts = [(left.profile, join.share, left_places), (right.profile, 1 - join.share, right_places)]
        return Profiled(left.group, _profile(parts, len(left.group)))

    def _partners(self, join: Join, left: Profiled, right: Profiled, support: dict[Pair, Sparse]) -> Places:
        """For each column of the left group, the column of the right one that it is paired with, or -1."""
        library, shape = self.library, (len(left.group), len(right.group))
        profiles = () if join.share is None else (left.profile, right.profile)
        # The product of the profiles is a sum over the representatives, so all else is scaled up to match.
        full = len(self.representatives) / (1 - DIRECT_SHARE) if profiles else 1
        direct = full * DIRECT_SHARE if profiles else 1

        share = _CONSENSUS_OCCUPANCY[library.type]
        consensuses = left.group.consensus(share), right.group.consensus(share)
        (a, a_columns), (b, b_columns) = consensuses
        is_the_pair = join.pairs and max(join.left.group, join.right.group) < len(library)
        by_consensus = join.consensus_share if a and b and not is_the_pair else 0
        places = {member: self.columns.of(member) for member in set().union(*join.pairs)}
        terms: list[Term] = [
            (support[x, y], direct * (1 - by_consensus) * weight, places[x], places[y])
            for (x, y), weight in join.pairs.items()
        ]
        if by_consensus:
            terms.append((library.support_of(a, b), direct * by_consensus, a_columns, b_columns))

        def path_with(more: list[Term]) -> Places:
            scaled = [(matrix, full * weight, rows, columns) for matrix, weight, rows, columns in more]
            return heaviest_path(weighted_sum(terms + scaled, *shape), *profiles)[0]

        partners, total = heaviest_path(weighted_sum(terms, *shape), *profiles)
        is_doubtful = total < _CONVINCING_SUPPORT * full * min(len(a), len(b))
        if is_doubtful and join.nearest:
            x, y = ((library.sequences[member], self.columns.of(member)) for member in join.nearest)
            if term := missed_overlap(library, consensuses, partners, (x, y)):
                terms, profiles, full, self.has_joined_overlaps = [term], (), 1, True
                partners = path_with([])
        partners = with_shared_insertions(library.type, left.group, right.group, partners, path_with)
        return straight_through_masks(library.type, consensuses, partners)

    def _take(self, side: Side, support: dict[Pair, Sparse]) -> Profiled:
        """The side's group, with the profile of its sample if it has one."""
        taken = self.groups.pop(side.group, None) or Profiled(self.columns.alone(side.group))
        if not side.sample:
            return taken
        own = [
            side_by_side([support[member, other] for other in self.representatives]) for member in side.sample
        ]
        if len(own) == 1 and own[0].height == len(taken.group):
            return Profiled(taken.group, own[0])
        parts = list(zip(own, side.sample.values(), map(self.columns.of, side.sample), strict=True))
        return Profiled(taken.group, _profile(parts, len(taken.group)))


def _profile(parts: list[tuple[Sparse, float, Places]], columns: int) -> Sparse:
    """The weighted sum of profiles, each with the places of its columns."""
    terms = [(profile, weight, places, None) for profile, weight, places in parts]
    return weighted_sum(terms, columns, parts[0][0].width, _LEAST_SHARE, _LEAST_VALUE)
