"""Encoded sequences with their costs, and the four objectives of their alignments."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.interrupt import interruptible
from seqlattice.multiple import _tally
from seqlattice.multiple._tally import residue_spans as residue_spans
from seqlattice.scoring.integer_costs import Codes, IntegerCosts, Integers, as_codes, check_total

Objective: TypeAlias = Literal["sp", "per-column", "per-pair", "pooled"]
OBJECTIVES: tuple[str, ...] = get_args(Objective)

#: This many entries of an array take about 10 ms. Larger arrays are worked on in parts, for the time limit.
_UNCHECKED_ENTRIES = 2**20

Grid = Codes
"""An alignment: one row of codes per sequence, with no column of gaps only."""


@dataclass(frozen=True, eq=False)
class Family:
    """Every cost in this package is `scale` times the user's, until a result is made."""

    codes: Sequence[bytes]
    costs: Sequence[IntegerCosts]  # one for all pairs, or one for each
    scale: int
    objective: str

    def __post_init__(self) -> None:
        check_total(
            4 * max(each.max_cost for each in self.costs) * max(len(self) - 1, 2) * sum(map(len, self.codes))
        )

    def __len__(self) -> int:
        return len(self.codes)

    @cached_property
    def lengths(self) -> Integers:
        return np.array(list(map(self.costs[0].length, self.codes)), dtype=np.int64)

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        return list(combinations(range(len(self)), 2))

    @cached_property
    def pair_lengths(self) -> tuple[Integers, Integers]:
        """The least and the greatest length of each pair's alignment."""
        longer = upper_triangle(np.maximum.outer(self.lengths, self.lengths))
        return longer, upper_triangle(np.add.outer(self.lengths, self.lengths))

    @property
    def most_pooled_length(self) -> int:
        return (len(self) - 1) * int(self.lengths.sum())

    @property
    def length_range(self) -> tuple[int, int]:
        """The least and the most that per-column or pooled can divide by."""
        if self.objective == "per-column":
            return int(self.lengths.max()), int(self.lengths.sum())
        return int(np.sort(self.lengths) @ np.arange(len(self))), self.most_pooled_length

    @property
    def gap(self) -> int:
        return len(self.costs[0].table) - 1

    @property
    def affine(self) -> bool:
        return any(each.affine for each in self.costs)

    @property
    def by_pairs(self) -> bool:
        """Whether the objective has to be summed pair by pair."""
        return self.objective == "per-pair" or len(self.costs) > 1

    @property
    def pair_costs(self) -> Sequence[IntegerCosts]:
        return self.costs if len(self.costs) > 1 else list(self.costs) * len(self.pairs)

    def costs_between(self, first: int, second: int) -> IntegerCosts:
        if len(self.costs) == 1:
            return self.costs[0]
        return self.costs[first * (2 * len(self) - first - 3) // 2 + second - 1]

    def each_pair(self, grid: Grid) -> tuple[Integers, Integers]:
        """The cost and the length of each induced alignment."""
        return _tally.each_pair(grid, *stacked(self.costs))

    def value(self, grid: Grid, *, pair_by_pair: bool = False) -> Fraction:
        if pair_by_pair or self.by_pairs:
            return self.value_of_pairs(*self.each_pair(grid), grid.shape[1])
        cost, pooled = _tally.all_pairs(grid, self.costs[0].table, np.array(self.costs[0].gaps))
        return self._value_of_sums(cost, pooled, grid.shape[1])

    def value_of_pairs(self, costs: Integers, lengths: Integers, columns: int) -> Fraction:
        """The objective of an alignment whose pairs have these costs and lengths."""
        if self.objective == "per-pair":
            return sum_of_ratios(costs, lengths)
        return self._value_of_sums(int(costs.sum()), int(lengths.sum()), columns)

    def _value_of_sums(self, cost: int, pooled: int, columns: int) -> Fraction:
        return Fraction(cost, {"sp": 1, "per-column": columns, "pooled": pooled}[self.objective] or 1)

    def grid(self, filled: NDArray[np.bool_]) -> Grid:
        """The alignment with residues where `filled` is true."""
        grid = np.empty(filled.shape, dtype=np.uint8)
        for rows in _slices(len(self), _UNCHECKED_ENTRIES // (1 + filled.shape[1])):
            grid[rows] = self.gap
            grid[rows][filled[rows]] = as_codes(b"".join(self.codes[rows]))
        return grid

    def grid_of_masks(self, masks: Integers) -> Grid:
        return self.grid(masks >> np.arange(len(self))[:, None] & 1 == 1)


def stacked(costs: Sequence[IntegerCosts]) -> tuple[Integers, Integers]:
    return np.array([each.table for each in costs]), np.array([each.gaps for each in costs], dtype=np.int64)


def _slices(count: int, size: int) -> Iterator[slice]:
    return interruptible(slice(start, start + size + 1) for start in range(0, count, size + 1))


def upper_triangle(square: Integers) -> Integers:
    """The entries for the pairs 12, 13, ..., 23, ..."""
    return np.concatenate([row[first + 1 :] for first, row in enumerate(interruptible(square))])


def sum_of_ratios(numerators: Integers, denominators: Integers) -> Fraction:
    """The exact sum; a ratio over 0 counts as 0."""
    sums = np.zeros(denominators.max(initial=0) + 1, dtype=np.int64)
    for part in _slices(len(numerators), _UNCHECKED_ENTRIES):
        np.add.at(sums, denominators[part], numerators[part])
    bottoms = interruptible(np.flatnonzero(sums).tolist())
    return sum((Fraction(int(sums[bottom]), bottom) for bottom in bottoms if bottom), Fraction(0))
