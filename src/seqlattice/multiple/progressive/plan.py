"""Decides, before any of them runs, which groups are joined and which pairs of sequences guide each join."""

import random
from collections import Counter
from collections.abc import Hashable, Iterator
from itertools import product
from typing import NamedTuple, TypeVar

from seqlattice.base.interrupt import interruptible
from seqlattice.multiple.progressive.library import Pair
from seqlattice.multiple.progressive.neighbours import CLOSE
from seqlattice.multiple.progressive.tree import GuideTree

Item = TypeVar("Item", bound=Hashable)

#: So many sequences stand for a group of close ones. A close join has so many sampled pairs, and the nearest
#: pair weighs as much as they do together.
_CLOSE_SAMPLE = 3

#: The name of the group that is given as an alignment. Every other group is named by its node.
GIVEN = -1


class Effort(NamedTuple):
    """How much work goes into each sequence."""

    #: How many sequences it is compared with for consistency.
    representatives: int
    #: How many pairs are sampled for a join.
    pairs: int
    #: The similarity from which a join does without the representatives, and with few pairs.
    close: float = CLOSE


class Side(NamedTuple):
    """One of the groups of a join."""

    group: int
    #: The sequences whose supports against the representatives make up the group's profile, with weights that
    #: add up to 1. It is empty if the join that made the group left a profile, or if none is needed.
    sample: dict[int, float]


class Join(NamedTuple):
    group: int
    left: Side
    right: Side
    #: The left side's part in the profile of the result, or None if that needs none.
    share: float | None
    #: Pairs of a sequence on the left and one on the right, with weights that add up to 1.
    pairs: dict[Pair, float]
    uses_profiles: bool = True


def all_pairs_join(group: int, sides: dict[int, list[int]], favourite: Pair | None = None) -> Join:
    """A join that all pairs guide alike, but for a `favourite`, which weighs as much as all of them.

    `sides` has the name and the sequences of the two groups.
    """
    left, right = (Side(name, {}) for name in sides)
    first, second = sides.values()
    pairs = list(product(first, second))
    if favourite:
        pairs += [favourite] * len(pairs)
    return Join(group, left, right, None, _shares(pairs), uses_profiles=False)


def sampled_joins(tree: GuideTree, effort: Effort, given: int) -> Iterator[Join]:
    """The joins up the tree, each after those that it needs.

    The first `given` sequences are one group already. A side that holds any of them stands for that whole
    group, but its own sequences guide the join, since they are the nearest.
    """
    rng = random.Random(0)
    samples = tree.samples(effort.pairs, rng)
    names = [GIVEN if node < given else node for node in range(tree.root + 1)]
    with_profile: set[int] = set()
    last_given = GIVEN
    for node in interruptible(tree.upward(tree.root)):
        if node < tree.size:
            continue
        fork = tree.fork(node)
        in_given = [names[side] == GIVEN for side in fork[:2]]
        if any(in_given):
            names[node] = GIVEN
        if all(in_given):
            continue
        close = fork.similarity >= effort.close
        uses_profiles = bool(effort.representatives) and not close
        sides = []
        for side, is_given in zip(fork[:2], in_given, strict=True):
            sample = samples[side] if is_given else _thinned(samples[side], _CLOSE_SAMPLE)
            needed = uses_profiles and side not in with_profile
            sides.append(Side(last_given if is_given else side, _shares(sample) if needed else {}))
        pairs = list(zip(samples[fork.left], rng.sample(samples[fork.right], effort.pairs), strict=True))
        if close or effort.pairs == 1:
            pairs = _thinned(pairs, min(_CLOSE_SAMPLE, effort.pairs - 1)) + [fork.nearest] * _CLOSE_SAMPLE
        if any(in_given):
            last_given = node
        elif uses_profiles:
            with_profile.add(node)
        share = fork.share if node in with_profile else None
        yield Join(node, sides[0], sides[1], share, _shares(pairs), uses_profiles)


def _thinned(items: list[Item], count: int) -> list[Item]:
    """So many of the items, evenly spaced."""
    return [items[(2 * step + 1) * len(items) // (2 * count)] for step in range(count)]


def _shares(items: list[Item]) -> dict[Item, float]:
    return {item: count / len(items) for item, count in Counter(items).items()}
