"""Decides, before any of them runs, which groups are joined and which pairs of sequences guide each join."""

import random
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from itertools import product
from typing import NamedTuple, TypeVar

from seqlattice.base.interrupt import interruptible
from seqlattice.multiple.posterior.library import Pair
from seqlattice.multiple.posterior.similarity import CLOSE
from seqlattice.multiple.posterior.tree import Fork, GuideTree

Item = TypeVar("Item", bound=Hashable)

#: The number of sequences that are sampled from a group of close relatives for its profile.
_CLOSE_SAMPLE = 3

#: The part of the direct support that comes from the two consensus sequences: in a join of close groups,
#: where the rest comes from their nearest pair, and in any other.
_CLOSE_CONSENSUS, _DISTANT_CONSENSUS = 0.6, 0.25


class Effort(NamedTuple):
    """How much work goes into each sequence."""

    #: How many sequences it is compared with for consistency.
    representatives: int
    #: How many pairs are sampled for a join.
    pairs: int
    #: The similarity from which a join does without the representatives and the sampled pairs.
    close: float = CLOSE
    #: Whether a close join uses its nearest pair too. Two noisy reads tell less than two consensus sequences.
    nearest: bool = True


class Side(NamedTuple):
    """One of the groups of a join, which is named by its node in the guide tree."""

    group: int
    #: The sequences whose supports against the representatives make up the group's profile, with weights that
    #: add up to 1. It is empty if the join that made the group left a profile, or if none is needed.
    sample: dict[int, float]


class Join(NamedTuple):
    group: int
    left: Side
    right: Side
    #: The most similar sequences of the two sides. A step of refinement has none, and gets no second look.
    nearest: Pair | None
    #: Pairs of a sequence on the left and one on the right, with weights that add up to 1.
    pairs: dict[Pair, float]
    #: The part of the direct support that comes from the consensus of each side, and not from `pairs`.
    consensus_share: float
    #: The left side's part in the profile of the result, or None if the join uses no profiles.
    share: float | None = None


def close_join(node: int, fork: Fork) -> Join:
    left, right = Side(fork.left, {}), Side(fork.right, {})
    return Join(node, left, right, fork.nearest, {fork.nearest: 1}, _CLOSE_CONSENSUS)


def all_pairs_join(group: int, sides: dict[int, list[int]], nearest: Pair | None = None) -> Join:
    """A join that all pairs guide alike. `sides` has the name and the sequences of the two groups."""
    left, right = (Side(name, {}) for name in sides)
    first, second = sides.values()
    return Join(group, left, right, nearest, _shares(list(product(first, second))), 0)


def sampled_joins(tree: GuideTree, effort: Effort, is_futile: Callable[[Pair], bool]) -> Iterator[Join]:
    """The joins up the tree, each after those that it needs.

    `is_futile` tells from the nearest pair of two groups whether more pairs would be a waste of time.
    """
    rng = random.Random(0)
    samples: list[list[int]] = []
    with_profile: set[int] = set()
    for node in interruptible(tree.joins()):
        fork = tree.fork(node)
        if fork.similarity >= effort.close or not effort.pairs or is_futile(fork.nearest):
            join = close_join(node, fork)
            yield join if effort.nearest else join._replace(pairs={}, consensus_share=1)
            continue
        samples = samples or tree.samples(effort.pairs, rng)
        left, right = (
            Side(
                side, _shares(thinned(samples[side], effort.pairs if tree.is_block(side) else _CLOSE_SAMPLE))
            )
            if effort.representatives and side not in with_profile
            else Side(side, {})
            for side in fork[:2]
        )
        pairs = list(zip(samples[fork.left], rng.sample(samples[fork.right], effort.pairs), strict=True))
        with_profile.add(node)
        share = fork.share if effort.representatives else None
        yield Join(
            node, left, right, fork.nearest, _shares([*pairs, fork.nearest]), _DISTANT_CONSENSUS, share
        )


def thinned(items: list[Item], count: int) -> list[Item]:
    """This many of the items, evenly spaced."""
    return [items[(2 * step + 1) * len(items) // (2 * count)] for step in range(count)]


def _shares(items: list[Item]) -> dict[Item, float]:
    return {item: count / len(items) for item, count in Counter(items).items()}
