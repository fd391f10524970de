"""The guide tree, by single linkage, with the weight that it gives each sequence."""

import random
from collections.abc import Iterator
from math import sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.interrupt import check_interrupt
from seqlattice.multiple.posterior.library import Pair
from seqlattice.multiple.posterior.neighbours import Links, together
from seqlattice.scoring.integer_costs import Integers

#: Steps of a loop in Python between two checks of the time limit.
_STEPS_PER_CHECK = 1024


class Fork(NamedTuple):
    """An inner node. Its left side has at least as many residues as its right."""

    left: int
    right: int
    #: The left side's part of the node's weight. A side weighs the square root of its residues: a crowd of
    #: near copies then does not drown the rest, and a lone outlier does not count as much as the crowd.
    share: float
    #: The most similar sequences of the two sides, and their similarity.
    nearest: Pair
    similarity: float


class GuideTree:
    """Nodes 0 to size - 1 are the sequences, and `forks[t]` is node size + t.

    Sequences with the same entry in `blocks` are aligned already. They form a subtree, whose forks come
    first. `weights` has the number of residues that each sequence counts as.
    """

    def __init__(self, weights: NDArray[np.float64], links: Links, blocks: Integers) -> None:
        self.size = len(weights)
        self.forks: list[Fork] = []
        residues, parents = weights.tolist(), list(range(2 * self.size - 1))

        def top(node: int) -> int:
            while parents[node] != node:
                parents[node] = parents[parents[node]]
                node = parents[node]
            return node

        followers = np.flatnonzero(blocks != np.arange(self.size))
        self._first_join = self.size + len(followers)
        if len(followers):  # these links connect each block, whatever the others do
            links = together([links, Links(followers, blocks[followers], *np.zeros((2, len(followers))))])
        order = np.lexsort((-links.similarity, blocks[links.first] != blocks[links.second]))
        self._block_tops: dict[int, int] = {}
        self._blocks = blocks
        for step, (x, y, similarity) in enumerate(
            zip(*(field[order].tolist() for field in links[:3]), strict=True)
        ):
            left, right = top(x), top(y)
            if left != right:
                if residues[left] < residues[right]:
                    left, right, x, y = right, left, y, x
                share = 1 / (1 + sqrt(residues[right] / residues[left]))
                parents[left] = parents[right] = len(residues)
                if len(residues) < self._first_join:
                    self._block_tops[blocks[x]] = len(residues)
                residues.append(residues[left] + residues[right])
                self.forks.append(Fork(left, right, share, (x, y), similarity))
            if step % _STEPS_PER_CHECK == 0:
                check_interrupt()

    @property
    def root(self) -> int:
        return 2 * self.size - 2

    def fork(self, node: int) -> Fork:
        return self.forks[node - self.size]

    def upward(self, top: int) -> Iterator[int]:
        """The nodes from `top` down, each after its two sides. Since the larger side comes first, few sides
        wait for their turn at any time."""
        waiting, downward = [top], []
        while waiting:
            downward.append(node := waiting.pop())
            if node >= self.size:
                waiting += self.fork(node)[:2]
        return reversed(downward)

    def joins(self) -> Iterator[int]:
        """The forks outside the blocks, in the order of `upward`."""
        return (node for node in self.upward(self.root) if node >= self._first_join)

    def top_of_block(self, member: int) -> int:
        return self._block_tops.get(self._blocks[member], member)

    def is_block(self, node: int) -> bool:
        return self.size <= node < self._first_join

    def members(self, node: int) -> list[int]:
        return [each for each in self.upward(node) if each < self.size]

    def weights(self) -> NDArray[np.float64]:
        """The weight of each sequence. They add up to 1."""
        weights = [1.0] * (self.root + 1)
        for node in range(self.root, self.size - 1, -1):
            left, right, share, *_ = self.fork(node)
            weights[left], weights[right] = weights[node] * share, weights[node] * (1 - share)
        return np.array(weights[: self.size])

    def samples(self, count: int, rng: random.Random) -> list[list[int]]:
        """For each node, `count` of its sequences, with repeats, at even steps of weight along the tree."""
        samples = [[leaf] * count for leaf in range(self.size)]
        for step, (left, right, share, *_) in enumerate(self.forks):
            offset, from_left, from_right = rng.random(), samples[left], samples[right]
            last, split = count - 1, share * count
            samples.append(
                [
                    from_left[min(int(at / share), last)]
                    if (at := slot + offset) < split
                    else from_right[min(int((at - split) / (1 - share)), last)]
                    for slot in range(count)
                ]
            )
            if step % _STEPS_PER_CHECK == 0:
                check_interrupt()
        return samples

    def representatives(self, count: int, lengths: Integers) -> list[int]:
        """Up to this many sequences, at even steps along the tree of weight times length."""
        members = np.array(self.members(self.root))
        ends = np.cumsum((self.weights() * lengths)[members])
        steps = (np.arange(count) + 0.5) / max(count, 1) * ends[-1]
        return list(dict.fromkeys(members[np.searchsorted(ends, steps)].tolist()))
