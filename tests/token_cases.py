"""Sequences of tokens for tests, and the textbook tables to hold them to. Shares no code with the package."""

from fractions import Fraction
from itertools import combinations

import numpy as np


def edited(rng, items, edits, vocabulary):
    """A copy with so many substitutions, insertions and deletions."""
    copy = list(items)
    for _ in range(edits):
        at, (removed, added) = rng.randrange(len(copy) + 1), rng.choice([(1, 1), (0, 1), (1, 0)])
        copy[at : at + removed] = rng.choices(vocabulary, k=added)
    return copy


def table_distance(a, b, mismatch=1, indel=1):
    """Wagner and Fischer's table, row by row. A running minimum takes the insertions."""
    numbers = {}
    b = np.array([numbers.setdefault(item, len(numbers)) for item in b], dtype=np.int64)
    row = slope = indel * np.arange(len(b) + 1)
    for item in a:
        below = row + indel
        below[1:] = np.minimum(below[1:], row[:-1] + mismatch * (b != numbers.get(item, -1)))
        row = np.minimum.accumulate(below - slope) + slope
    return int(row[-1])


def table_ratio(a, b, mismatch=1, indel=1):
    """The least cost per column, from the least cost for each number of pairs."""
    most = min(len(a), len(b))
    unequal = np.full((len(b) + 1, most + 1), 10**9)  # the fewest mismatches, by column and number of pairs
    unequal[:, 0] = 0
    for item in a:
        paired = unequal[:-1, :-1] + np.array([item != other for other in b], dtype=int)[:, None]
        unequal[1:, 1:] = np.minimum(unequal[1:, 1:], paired)
        unequal = np.minimum.accumulate(unequal)
    total = len(a) + len(b)
    return min(
        Fraction(mismatch * int(count) + indel * (total - 2 * pairs), total - pairs or 1)
        for pairs, count in enumerate(unequal[-1])
    )


def unit_value(rows, objective="sp"):
    """The objective of rows with None for a gap, under unit costs."""
    pairs = [
        [(x, y) for x, y in zip(*two, strict=True) if (x, y) != (None, None)] for two in combinations(rows, 2)
    ]
    costs = [sum(x != y for x, y in pair) for pair in pairs]
    if objective == "per-pair":
        return sum(Fraction(cost, len(pair) or 1) for cost, pair in zip(costs, pairs, strict=True))
    return Fraction(
        sum(costs), {"sp": 1, "per-column": len(rows[0]), "pooled": sum(map(len, pairs))}[objective] or 1
    )


def without_gaps(rows):
    return [[item for item in row if item is not None] for row in rows]
