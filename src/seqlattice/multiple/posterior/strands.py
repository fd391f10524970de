"""Which members of a family of nucleotide sequences lie on the other strand."""

import functools

import numpy as np
from numpy.typing import NDArray

from seqlattice.dp.anchors import exact_anchors
from seqlattice.dp.odds import built_in_model
from seqlattice.multiple.posterior.library import Library
from seqlattice.multiple.posterior.neighbours import links
from seqlattice.scoring.integer_costs import Integers
from seqlattice.scoring.nucleotides import COMPLEMENT

#: A link between opposite strands counts with this share of its similarity. So a sequence that fits both
#: ways, as an inverted repeat does, stays as it was given.
_OPPOSITE_SHARE = 0.8


@functools.cache
def _complements() -> bytes:
    alphabet = built_in_model("nucleotide").alphabet
    return alphabet.encode(alphabet.letters.translate(COMPLEMENT), "the complements").ljust(256, b"\0")


def reverse_complement(codes: bytes) -> bytes:
    return codes[::-1].translate(_complements())


def surely_on_one_strand(a: bytes, b: bytes) -> bool:
    """Whether exact matches show that beyond doubt. If even the least similar neighbours in a family pass
    this test, its reverse complements need no look."""
    forward, backward = (len(exact_anchors(a, each, "nucleotide")) for each in (b, reverse_complement(b)))
    return forward >= 2 * backward + 2


def relative_strands(library: Library, blocks: Integers, threads: int) -> tuple[Integers, NDArray[np.bool_]]:
    """Sorts the sequences into sets of relatives on either strand. Returns for each sequence one member that
    stands for its set, and whether it lies opposite that one. Those in one of `blocks` lie alike.

    The family is linked together with its reverse complements. The links are taken from the most similar on,
    as for a spanning tree, and each that connects two sets says how they lie to each other.
    """
    both = Library(
        [each for codes in library.sequences for each in (codes, reverse_complement(codes))], library.type
    )
    found = links(both, threads)
    found = found.only(found.related)
    opposite = found.first % 2 != found.second % 2
    order = np.argsort(-found.similarity * np.where(opposite, _OPPOSITE_SHARE, 1), kind="stable")
    parents, flips = blocks.tolist(), [False] * len(library)

    def top(member: int) -> tuple[int, bool]:
        flipped = False
        while (parent := parents[member]) != member:
            parents[member], flips[member] = parents[parent], flips[member] ^ flips[parent]
            member, flipped = parents[member], flipped ^ flips[member]
        return member, flipped

    pairs = (found.first[order] // 2).tolist(), (found.second[order] // 2).tolist(), opposite[order].tolist()
    for first, second, is_opposite in zip(*pairs, strict=True):
        (x, x_flipped), (y, y_flipped) = top(first), top(second)
        if x != y:
            parents[y], flips[y] = x, x_flipped ^ y_flipped ^ is_opposite
    tops, flipped = zip(*map(top, range(len(library))), strict=True)
    return np.array(tops), np.array(flipped)
