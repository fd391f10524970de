"""The method "posterior": sets copies and fragments aside, and joins the rest up a guide tree."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.stages import in_stage
from seqlattice.multiple.progressive._words import containers
from seqlattice.multiple.progressive.join import Group, Joiner
from seqlattice.multiple.progressive.library import Library
from seqlattice.multiple.progressive.neighbours import CLOSE, CLUSTER_SIZE, links
from seqlattice.multiple.progressive.plan import GIVEN, Effort, all_pairs_join, sampled_joins
from seqlattice.multiple.progressive.scores import word_size
from seqlattice.multiple.progressive.tree import GuideTree

Places: TypeAlias = NDArray[np.int32]
"""The column of each residue of a sequence."""

#: The effort for most families. Twice as much gains about 0.002 in Q, and two thirds of it lose 0.005.
USUAL = Effort(representatives=20, pairs=10)
#: For more sequences than fit a cluster. It saves a third of the time, and loses about 0.002.
_MANY = USUAL._replace(close=0.4)
#: For sequences whose median length is above this, such as genomes, where each pair takes long.
_LONG, _LONG_LENGTH = Effort(representatives=0, pairs=4), 5000
#: A first alignment in a fraction of the time, in case a time limit allows no other.
DRAFT = Effort(representatives=0, pairs=1)

#: A family with at most so many sequences and cells in all its pairs gets all pairs and refinement.
SMALL_FAMILY, _SMALL_CELLS = 32, 10**9
#: Refinement parts only groups that were joined below this similarity. It would tear closer relatives apart,
#: for the doubtful votes of many distant sequences.
_REFINED_BELOW = 0.15

#: A sequence is taken for a fragment of another only if a match so long is rarer than one in this by chance.
_FRAGMENT_RARITY = 1000


class Layout(NamedTuple):
    """An alignment without its letters."""

    places: list[Places]
    width: int


class Origin(NamedTuple):
    """Where a fragment lies, exactly, in a longer sequence."""

    sequence: bytes
    start: int


def shuffled(sequences: set[bytes]) -> list[bytes]:
    """The sequences in an order that looks random, and that depends on nothing but themselves."""
    return sorted(sequences, key=lambda codes: (zlib.crc32(codes), codes))


def shortest_fragment(residues: int, sequence_type: str) -> int:
    """The least length at which an exact match in a family of so many residues is no accident."""
    return word_size(sequence_type, _FRAGMENT_RARITY * residues)


def origins(fixed: list[bytes], others: list[bytes], sequence_type: str) -> dict[bytes, Origin]:
    """The origin of each of `others` that is a part of another sequence. They differ from all the rest."""
    sequences = fixed + others
    size = shortest_fragment(sum(map(len, sequences)), sequence_type)
    hosts, starts = containers(sequences, len(fixed), size)
    return {
        sequences[part]: Origin(sequences[hosts[part]], int(starts[part]))
        for part in np.flatnonzero(hosts >= 0)
    }


class Aligner:
    """Aligns sequences, given as codes of the built-in model, with each other and with a given alignment.

    The first sequences are those of `given`, one for each of its rows. Their columns stay as they are.
    """

    def __init__(self, sequences: Sequence[bytes], given: Layout, sequence_type: str, threads: int) -> None:
        self.sequences, self.given, self.threads = sequences, given, threads
        self.fixed = [row for row, places in enumerate(given.places) if len(places)]
        fixed = [sequences[row] for row in self.fixed]
        distinct = shuffled(set(sequences).difference(fixed, [b""]))
        self.origins = origins(fixed, distinct, sequence_type)
        whole = [codes for codes in distinct if codes not in self.origins]
        self.library = Library(fixed + whole, sequence_type)
        needs_joins = len(self.library) > max(len(fixed), 1)
        self.tree = GuideTree(self.library.lengths, links(self.library, threads)) if needs_joins else None

    @property
    def small(self) -> bool:
        lengths = self.library.lengths
        return len(lengths) <= SMALL_FAMILY and (lengths.sum() ** 2 - lengths @ lengths) // 2 <= _SMALL_CELLS

    def align(self, effort: Effort | None = None) -> Layout:
        """The alignment of all sequences; by default with the effort that suits the family."""
        library, tree = self.library, self.tree
        joiner = Joiner(library, [])
        if self.fixed:
            given = [self.given.places[row] for row in self.fixed]
            joiner.groups[GIVEN] = Group(joiner.columns.gather(range(len(given)), given))
        if tree and not effort and self.small and not self.fixed:
            self._join_with_all_pairs(tree, joiner)
        elif tree:
            effort = effort or self._suitable_effort()
            joiner.representatives = tree.representatives(effort.representatives, library.lengths)
            joiner.run(sampled_joins(tree, effort, len(self.fixed)), self.threads)
        return self._layout([joiner.columns.of(member) for member in range(len(library))])

    def _suitable_effort(self) -> Effort:
        if np.median(self.library.lengths) > _LONG_LENGTH:
            return _LONG
        return _MANY if len(self.library) > CLUSTER_SIZE else USUAL

    def _join_with_all_pairs(self, tree: GuideTree, joiner: Joiner) -> None:
        """Join up the tree. Then refine: cut the tree between distant groups, and join its two parts anew."""
        nearest = {
            node: fork.nearest for node, fork in enumerate(tree.forks, tree.size) if fork.similarity >= CLOSE
        }
        self.library.keep_all_pairs(self.threads, set(nearest.values()))
        everyone = list(range(tree.size))
        joins = (
            all_pairs_join(node, {side: tree.members(side) for side in fork[:2]}, nearest.get(node))
            for node, fork in enumerate(tree.forks, tree.size)
        )
        joiner.run(joins, self.threads)
        edges = [side for fork in tree.forks if fork.similarity < _REFINED_BELOW for side in fork[:2]]
        for node in in_stage("refining", edges, len(edges)):
            below = tree.members(node)
            sides = {tree.root + 1: [each for each in everyone if each not in below], tree.root + 2: below}
            places = list(map(joiner.columns.of, everyone))
            for name, members in sides.items():
                roots = joiner.columns.gather(members, [places[each] for each in members])
                joiner.groups[name] = Group(roots)
            joiner.join(all_pairs_join(tree.root, sides))

    def _layout(self, found: list[Places]) -> Layout:
        """The places of all sequences, from those of the library's."""
        width = max((int(places[-1]) + 1 for places in found), default=0)
        found, width = self._with_empty_columns(found, width)
        by_codes = dict(zip(reversed(self.library.sequences), reversed(found), strict=True))
        by_codes[b""] = np.empty(0, dtype=np.int32)
        for fragment in sorted(self.origins, key=len, reverse=True):  # an origin may be a fragment too
            origin, start = self.origins[fragment]
            by_codes[fragment] = by_codes[origin][start : start + len(fragment)]
        places = [by_codes[codes] for codes in self.sequences]
        for row, own in zip(self.fixed, found, strict=False):
            places[row] = own
        return Layout(places, width)

    def _with_empty_columns(self, found: list[Places], width: int) -> tuple[list[Places], int]:
        """Put back the given columns that have no residue, each just before the next that has one."""
        moved_to = np.full(self.given.width + 1, width)  # of each given column; `width` if it is empty
        for row, places in zip(self.fixed, found, strict=False):
            moved_to[self.given.places[row]] = places
        before = np.minimum.accumulate(moved_to[::-1])[::-1][:-1][moved_to[:-1] == width]
        if not len(before):
            return found, width
        shifted = np.arange(width, dtype=np.int32)
        shifted += np.searchsorted(before, shifted, side="right")
        return [shifted[places] for places in found], width + len(before)
