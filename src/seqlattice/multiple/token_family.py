"""Tokens as a `Family`: in wide codes for its pairs, and in letters for aligning them all.

Items that only one sequence has match nothing, so one letter serves all of that sequence's. If more than 255
kinds of items remain, some have to share a letter. That can only turn mismatches into matches, so it never
raises a cost: a lower bound for the letters holds for the items, and an alignment that is optimal for the
letters and has no such false match is optimal for the items.
"""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from math import lcm
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError, Option
from seqlattice.base.interrupt import interruptible
from seqlattice.multiple.encode import CostsLike, Resolved, family_of, resolve
from seqlattice.multiple.family import Family, Grid
from seqlattice.multiple.pair_optima import PairOptima
from seqlattice.scoring.alphabet import MAX_LETTERS
from seqlattice.scoring.costs import Costs, Exact, simplest
from seqlattice.scoring.defaults import UNIT_COSTS
from seqlattice.scoring.integer_costs import Integers, cost_scale, wide_costs
from seqlattice.scoring.tokens import Tokens, check_token_rows, items_of, number_items

#: The letters are those from this code point on, which are printable and have no case.
_FIRST_LETTER = 0x4E00


def token_costs(costs: CostsLike, count: int) -> Resolved:
    """`resolve` for this many sequences of tokens. The default is Levenshtein's."""
    resolved = UNIT_COSTS if costs is None else resolve(costs, [""] * count)
    if any(each.letters is not None for each in ([resolved] if isinstance(resolved, Costs) else resolved)):
        raise InputError(
            "tokens are only equal or not, but these costs are for letters; give ",
            Option("costs", "MISMATCH,INDEL", "Costs.uniform(mismatch, indel)"),
        )
    return resolved


def wide_family(sequences: Sequence[Tokens], costs: Resolved, objective: str) -> tuple[Family, int]:
    """The family in wide codes, which serves its pairs but has no grids; and the number of distinct items."""
    codes, count = number_items(list(map(items_of, sequences)))
    tables = [costs] if isinstance(costs, Costs) else costs
    scale = lcm(*map(cost_scale, tables))
    whole = [wide_costs(each) for each in tables]
    if len(tables) > 1:
        whole = [
            own.rebated(scale // cost_scale(each), 0, 0) for own, each in zip(whole, tables, strict=True)
        ]
    return Family(codes, whole, scale, objective), count


def token_rows_cost(rows: Sequence[tuple[str, Any]], costs: CostsLike, objective: str) -> Fraction:
    """`msa_cost` for rows of tokens, in which None is a gap."""
    check_token_rows(rows)
    filled = np.array([[item is not None for item in row] for _, row in rows], dtype=bool)
    sequences = [Tokens(item for item in row if item is not None) for _, row in rows]
    lettering = Lettering(sequences, token_costs(costs, len(rows)), objective)
    return lettering.value(lettering.family.grid(filled[:, filled.any(axis=0)])) / lettering.family.scale


def token_lower_bound(rows: Sequence[Any], costs: Resolved, objective: str, cost: Exact) -> Exact:
    """No alignment of the items in these rows costs less. The rows themselves have this `cost`."""
    family, _ = wide_family(
        [Tokens(item for item in row if item is not None) for row in rows], costs, objective
    )
    return simplest(PairOptima(family, 1).lower_bound(Fraction(cost) * family.scale) / family.scale)


def _kinds(sequences: Sequence[Tokens]) -> list[Integers]:
    """A number for each item, from 0 up. Two sequences share a number just if they share the item."""
    codes, count = number_items(list(map(items_of, sequences)))
    items = [np.frombuffer(each, dtype=np.uint32) for each in codes]
    owners = np.bincount(np.concatenate([np.unique(each) for each in items]), minlength=count)
    kinds = [np.where(owners[each] > 1, each, np.int64(count + row)) for row, each in enumerate(items)]
    used = np.unique(np.concatenate(kinds))
    return [used.searchsorted(each) for each in kinds]


class Lettering:
    """Gives each kind of item a letter. Frequent kinds keep one to themselves, and rare ones share evenly."""

    def __init__(self, sequences: Sequence[Tokens], costs: Resolved, objective: str) -> None:
        self._kinds, self._costs, self._objective = _kinds(sequences), costs, objective
        self._counts = np.bincount(np.concatenate(self._kinds))
        self._letters = np.empty(len(self._counts), dtype=np.int64)
        self._kept_apart: dict[int, set[int]] = defaultdict(set)
        loads = [(0, letter) for letter in range(MAX_LETTERS)]
        for kind in interruptible((-self._counts).argsort(kind="stable").tolist()):
            load, letter = loads[0]
            self._letters[kind] = letter
            heapq.heapreplace(loads, (load + int(self._counts[kind]), letter))
        self.family = self._family()

    @property
    def is_exact(self) -> bool:
        """Whether no two kinds share a letter."""
        return len(self._counts) <= MAX_LETTERS

    def _family(self) -> Family:
        points = ((self._letters[each] + _FIRST_LETTER).astype("<u4") for each in self._kinds)
        named = [("", each.tobytes().decode("utf-32-le")) for each in points]
        return family_of(named, self._costs, self._objective)

    def _doubtful_columns(self, grid: Grid) -> tuple[Grid, Integers]:
        """The letters and the kinds, with -1 for a gap, in the columns that have a false match."""
        kinds = np.full(grid.shape, -1)
        kinds[grid != self.family.gap] = np.concatenate(self._kinds)
        order = grid.argsort(axis=0)
        letters_differ, kinds_differ = (
            np.diff(np.take_along_axis(each, order, axis=0), axis=0) != 0 for each in (grid, kinds)
        )
        doubtful = (kinds_differ & ~letters_differ).any(axis=0)
        return grid[:, doubtful], kinds[:, doubtful]

    def value(self, grid: Grid) -> Fraction:
        """The objective of an alignment of `family`, with its items in place of their letters."""
        family = self.family
        letters, kinds = self._doubtful_columns(grid)
        if not letters.size:
            return family.value(grid)
        false_matches = [
            ((letters[row + 1 :] == letters[row]) & (kinds[row + 1 :] != kinds[row])).sum(axis=1)
            for row in interruptible(range(len(family)))
        ]
        mismatch = np.array([each.table[0, 1] for each in family.costs])
        costs, lengths = family.each_pair(grid)
        return family.value_of_pairs(costs + mismatch * np.concatenate(false_matches), lengths, grid.shape[1])

    def separate(self, grid: Grid) -> None:
        """Change `family`, such that the false matches of this alignment and earlier ones are mismatches."""
        letters, kinds = self._doubtful_columns(grid)
        loads = np.bincount(self._letters, self._counts, MAX_LETTERS)
        for column in interruptible(range(letters.shape[1])):
            present = np.unique(kinds[:, column][kinds[:, column] >= 0]).tolist()
            for first, second in combinations(present, 2):
                if self._letters[first] == self._letters[second]:
                    self._kept_apart[first].add(second)
                    self._kept_apart[second].add(first)
                    self._move(min(first, second, key=lambda kind: self._counts[kind]), loads)
        self.family = self._family()

    def _move(self, kind: int, loads: NDArray[Any]) -> None:
        """Give a kind the least used letter among those that it may share."""
        allowed = loads.copy()
        allowed[self._letters[list(self._kept_apart[kind])]] = np.inf
        loads[self._letters[kind]] -= self._counts[kind]
        self._letters[kind] = allowed.argmin()
        loads[self._letters[kind]] += self._counts[kind]
