"""Progressive alignment: joins sequences up their guide tree, with an effort that suits the family."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from seqlattice.base.stages import in_stage
from seqlattice.dp.anchors import significant_match
from seqlattice.multiple.posterior.join import Joiner
from seqlattice.multiple.posterior.library import Library, Pair, Places
from seqlattice.multiple.posterior.neighbours import Links, links
from seqlattice.multiple.posterior.plan import Effort, all_pairs_join, close_join, sampled_joins, thinned
from seqlattice.multiple.posterior.polish import are_noisy_reads
from seqlattice.multiple.posterior.similarity import CLOSE, CLUSTER_SIZE
from seqlattice.multiple.posterior.tree import GuideTree
from seqlattice.scoring.integer_costs import Integers

#: The effort for most families.
USUAL = Effort(representatives=32, pairs=16)
#: For more sequences than fit a cluster. It is quicker, and loses a few thousandths in Q.
_MANY = Effort(representatives=20, pairs=10, close=0.4)
#: For sequences whose median length is above this, such as genomes, where each pair takes long.
_LONG, _LONG_LENGTH = Effort(representatives=0, pairs=4), 5000
#: A first alignment in a fraction of the time, in case a time limit allows no other.
DRAFT = Effort(representatives=0, pairs=0)

#: Two sequences with more cells than this would have a significant local alignment if they were related. If
#: the nearest pair of two groups has none, no other pairs are compared.
_STRANGER_CELLS = 2**20

#: A family with at most this many sequences and cells in all its pairs gets all pairs and refinement.
SMALL_FAMILY, _SMALL_CELLS = 32, 10**9
#: Refinement parts only groups that were joined below this similarity. It would tear closer relatives apart,
#: for the doubtful votes of many distant sequences.
_REFINED_BELOW = 0.15

#: Nucleotide sequences are joined as close ones from this similarity on, which is about 85% identity. For
#: noisy reads it is the second number, which those with 15% errors reach with the nearest of a few others.
_CLOSE_GENES, _CLOSE_READS = 0.8, 0.55
#: This many pairs of neighbours are tested for the errors of noisy reads.
_TESTED_PAIRS = 3

#: The input is a mixture if no set of relatives has more than this share of the sequences.
_MIXTURE_SHARE = 0.4

#: A sequence counts as whole, among fragments or single domains, if it is this many times as long as the
#: median.
_WHOLE_LENGTH = 1.4
#: Whole sequences are aligned with each other first if they have at least this similarity. With less, they
#: may share only the domain that the others have, and are better aligned with the help of those. In a small
#: family, where all pairs help, it takes the second number.
_WHOLE_SIMILARITY, _WHOLE_SIMILARITY_IF_SMALL = 0.06, 0.1


class Block(NamedTuple):
    """Members of a library that are aligned already, and the columns of each."""

    members: list[int]
    places: list[Places]


class Progression:
    """Holds what does not depend on the effort: the links, and the blocks that are given."""

    def __init__(self, library: Library, blocks: list[Block], threads: int) -> None:
        self.library, self.blocks, self.threads = library, blocks, threads
        self.block_of = _first_of_block(len(library), blocks)

    @cached_property
    def links(self) -> Links:
        return links(self.library, self.threads)

    def weakest_link(self) -> Pair | None:
        """The least similar pair that the guide tree relies on, or None if there is nothing to join."""
        if not self.block_of.any():
            return None
        return self._tree.fork(self._tree.root).nearest

    @cached_property
    def _tree(self) -> GuideTree:
        return GuideTree(self.library.weights, self.links, self.block_of)

    def align(self, effort: Effort | None) -> list[Places]:
        """The columns of each member."""
        library = self.library
        blocks = self.blocks + [
            Block(each.tolist(), Progression(library.only(each), [], self.threads).align(effort))
            for each in self._separate_families() or self._whole_sequences()
        ]
        joiner, block_of = Joiner(library), _first_of_block(len(library), blocks)
        if not block_of.any():  # there is nothing to join
            for members, places in blocks or [
                Block([0], [np.arange(n, dtype=np.int32)]) for n in library.lengths
            ]:
                joiner.gather(0, members, places)
            return list(map(joiner.columns.of, range(len(library))))
        tree = (
            self._tree
            if len(blocks) == len(self.blocks)
            else GuideTree(library.weights, self.links, block_of)
        )
        for members, places in blocks:
            joiner.gather(tree.top_of_block(members[0]), members, places)
        close = self._close_similarity(tree)
        if (
            not effort
            and self._is_small()
            and any(tree.fork(node).similarity < close for node in tree.joins())
        ):
            self._join_with_all_pairs(tree, joiner, close)
        else:
            effort = effort or self._suitable_effort()
            if library.type == "nucleotide":
                effort = effort._replace(close=close, nearest=not library.noisy)
            joins = list(sampled_joins(tree, effort, self._are_long_strangers))
            if any(join.share is not None for join in joins):
                joiner.representatives = tree.representatives(effort.representatives, library.lengths)
            joiner.run(joins, self._read_sets(tree), self.threads)
        return [
            joiner.columns.of(member)
            for member in in_stage("placing rows", range(len(library)), len(library))
        ]

    def _are_long_strangers(self, pair: Pair) -> bool:
        a, b = (self.library.sequences[member] for member in pair)
        return len(a) * len(b) > _STRANGER_CELLS and not len(significant_match(a, b, self.library.type)[0])

    def _separate_families(self) -> list[Integers]:
        """In a mixture of unrelated sequences, the sets of relatives. Each is aligned without the others.

        The representatives would be strangers to them, and their consistency would be noise.
        """
        if len(self.library) <= SMALL_FAMILY:
            return []
        parts = self.links.parts(len(self.library))
        sizes = np.bincount(parts)
        if sizes.max() > _MIXTURE_SHARE * len(parts):
            return []
        for block in self.blocks:
            sizes[parts[block.members]] = 0
        return [np.flatnonzero(parts == part) for part in np.flatnonzero(sizes > 1)]

    def _whole_sequences(self) -> list[Integers]:
        """Sets of related sequences that are much longer than most. Each is aligned without the others.

        Joined through the many short ones, they could be aligned by different copies of a repeated domain,
        and what only they have would get little support.
        """
        library = self.library
        if len(library) < 3:
            return []
        is_long = library.lengths > _WHOLE_LENGTH * np.sort(library.lengths)[(len(library) - 1) // 2]
        for block in self.blocks:
            is_long[block.members] = False
        long = np.flatnonzero(is_long)
        if len(long) < 2:
            return []
        least = _WHOLE_SIMILARITY_IF_SMALL if self._is_small() else _WHOLE_SIMILARITY
        parts = links(library.only(long), self.threads).parts(len(long), least)
        return [long[parts == part] for part in np.flatnonzero(np.bincount(parts) > 1)]

    def _close_similarity(self, tree: GuideTree) -> float:
        """From what similarity on a join is a close one. This also finds out whether the library is noisy."""
        library = self.library
        if library.type == "protein":
            return CLOSE
        pairs = [
            fork.nearest for node in tree.joins() if (fork := tree.fork(node)).similarity >= _CLOSE_READS
        ]
        tested = thinned(pairs, _TESTED_PAIRS) if len(pairs) >= _TESTED_PAIRS else pairs
        votes = [are_noisy_reads(library.sequences[x], library.sequences[y]) for x, y in tested]
        library.noisy = 2 * sum(votes) > len(votes)
        return _CLOSE_READS if library.noisy else _CLOSE_GENES

    def _read_sets(self, tree: GuideTree) -> dict[int, list[int]]:
        """The largest groups of three or more noisy reads that only close joins have made."""
        if not self.library.noisy:
            return {}
        tops = set(range(tree.size))
        for node in tree.joins():
            left, right, *_, similarity = tree.fork(node)
            if similarity >= _CLOSE_READS and {left, right} <= tops:
                tops ^= {left, right, node}
        sets = {node: tree.members(node) for node in tops if node >= tree.size}
        return {node: members for node, members in sets.items() if len(members) > 2}

    def _is_small(self) -> bool:
        lengths = self.library.lengths
        return len(lengths) <= SMALL_FAMILY and (lengths.sum() ** 2 - lengths @ lengths) // 2 <= _SMALL_CELLS

    def _suitable_effort(self) -> Effort:
        if np.sort(self.library.lengths)[len(self.library) // 2] > _LONG_LENGTH:
            return _LONG
        return _MANY if len(self.library) > CLUSTER_SIZE else USUAL

    def _join_with_all_pairs(self, tree: GuideTree, joiner: Joiner, close: float) -> None:
        """Join up the tree. Then refine: cut the tree between distant groups, and join its two parts anew."""
        forks = {node: tree.fork(node) for node in tree.joins()}
        self.library.keep_all_pairs(
            self.threads, {f.nearest for f in forks.values() if f.similarity >= close}
        )
        joins = [
            close_join(node, fork)
            if fork.similarity >= close
            else all_pairs_join(node, {side: tree.members(side) for side in fork[:2]}, fork.nearest)
            for node, fork in forks.items()
        ]
        joiner.run(joins, self._read_sets(tree), self.threads)
        if joiner.has_joined_overlaps:  # most pairs then share nothing, and their support would undo the join
            return
        everyone = list(range(tree.size))
        edges = [side for _, f in sorted(forks.items()) if f.similarity < _REFINED_BELOW for side in f[:2]]
        for node in in_stage("refining", edges, len(edges)):
            below = tree.members(node)
            sides = {tree.root + 1: [each for each in everyone if each not in below], tree.root + 2: below}
            places = list(map(joiner.columns.of, everyone))
            for name, members in sides.items():
                joiner.gather(name, members, [places[each] for each in members])
            joiner.join(all_pairs_join(tree.root, sides))


def _first_of_block(size: int, blocks: list[Block]) -> Integers:
    """For each member, the first member of its block, or else itself."""
    firsts = np.arange(size)
    for block in blocks:
        firsts[block.members] = block.members[0]
    return firsts
