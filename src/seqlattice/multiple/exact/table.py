"""The paper's exact algorithms as it gives them: full tables, the reference for everything faster."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from math import comb, lcm, prod

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import LimitError, Option
from seqlattice.base.interrupt import check_interrupt
from seqlattice.base.stages import announce
from seqlattice.multiple.exact._table import MAX_ROWS, UNREACHED, InducedTable, LengthTable
from seqlattice.multiple.exact.induced import triples_fit
from seqlattice.multiple.family import Family, Grid, stacked
from seqlattice.scoring.integer_costs import Integers, check_total

MAX_ROWS_WITH_OPENING = 6
MAX_TABLE_STEPS = 2 * 10**11
MAX_PER_PAIR_ENTRIES = 2 * 10**7

#: The orders of k rows' last residues, with ties: the ordered Bell numbers.
_STATE_COUNTS = (1, 1, 3, 13, 75, 541, 4683)


def check_table(family: Family, memory: int, *, keep: bool = True) -> None:
    """Refuse a table that is too large, before anything is allocated."""
    k, cells = len(family), prod(length + 1 for length in family.lengths.tolist())
    most_rows = MAX_ROWS_WITH_OPENING if family.affine else MAX_ROWS
    states = _STATE_COUNTS[min(k, MAX_ROWS_WITH_OPENING)] if family.affine else 1
    if family.objective == "per-pair":
        entries = cells * prod(most + 1 for most in _most_pairings(family))
        size, too_slow = 24 * entries, entries > MAX_PER_PAIR_ENTRIES
    else:
        entries = cells * states * (_longest(family) + 1)
        size = 8 * (entries if keep else 2 * entries // (len(family.codes[0]) + 1))
        too_slow = (entries + cells * states * comb(k, 2)) << k > MAX_TABLE_STEPS
    if size > memory:
        cause = f"{_rounded(size)} bytes, past the memory limit of {_rounded(memory)}"
    elif too_slow:
        cause = "too long to fill"
    elif k > most_rows:
        cause = f"{k} dimensions, past the limit of {most_rows}"
    else:
        return
    raise LimitError(
        f"the table has {_rounded(entries)} entries and takes {cause}; use ", Option("method", "exact")
    )


def _rounded(number: int) -> str:
    """Also for numbers past the range of a float."""
    if number < 10**12:
        return f"{number:,}"
    exponent = int((number.bit_length() - 1) * 0.30103)
    exponent += number >= 10 ** (exponent + 1)
    return f"{number / 10**exponent:.1f}e{exponent}"


def table_alignments(family: Family) -> Iterator[Grid]:
    """Alignments among which is an optimal one."""
    announce("filling the table")
    if family.objective == "per-pair":
        yield from _by_induced_lengths(family)
    else:
        table = LengthTable(*_lattice(family))
        _, state, length = _best_entry(family, table.fill(_steps(family), _longest(family), True))
        yield family.grid_of_masks(table.path(state, length))


def table_value(family: Family) -> Fraction:
    """The optimum alone, in far less memory; not for per-pair."""
    table = LengthTable(*_lattice(family))
    return _best_entry(family, table.fill(_steps(family), _longest(family), False))[0]


def _best_entry(family: Family, last_cell: Integers) -> tuple[Fraction, int, int]:
    reached = np.argwhere(last_cell < UNREACHED).tolist()
    return min(
        (Fraction(int(last_cell[state, length]), length or 1), state, length) for state, length in reached
    )


def _steps(family: Family) -> Integers:
    """What each column adds to the length that the objective divides by."""
    k = len(family)
    by_residues = {
        "sp": [0] * (k + 1),
        "per-column": [1] * (k + 1),
        "pooled": [comb(k, 2) - comb(k - residues, 2) for residues in range(k + 1)],
    }[family.objective]
    return np.array([by_residues[mask.bit_count()] for mask in range(1 << k)], dtype=np.int64)


def _longest(family: Family) -> int:
    return {"sp": 0, "per-column": int(family.lengths.sum()), "pooled": family.most_pooled_length}[
        family.objective
    ]


def _most_pairings(family: Family) -> list[int]:
    shortest, longest = family.pair_lengths
    return list((longest - shortest).tolist())


def _by_induced_lengths(family: Family) -> Iterator[Grid]:
    """For each vector of induced lengths, the sum of pairs with each pair's table divided by its length."""
    table = InducedTable(*_lattice(family))
    sizes, apart = family.lengths.tolist(), family.pair_lengths[1].tolist()
    most = max(each.max_cost for each in family.costs) * family.most_pooled_length
    for pairings in product(*(range(most + 1) for most in _most_pairings(family))):
        check_interrupt()
        if triples_fit(sizes, dict(zip(family.pairs, pairings, strict=True))):
            lengths = [total - paired or 1 for total, paired in zip(apart, pairings, strict=True)]
            check_total(most * lcm(*lengths))
            masks = table.solve(pairings, lcm(*lengths) // np.array(lengths))
            if masks is not None:
                yield family.grid_of_masks(masks)


def _lattice(family: Family) -> tuple[list[bytes], Integers, Integers, NDArray[np.int32], NDArray[np.uint64]]:
    return list(family.codes), *stacked(family.pair_costs), *_states(len(family), family.affine)


@cache
def _states(k: int, affine: bool) -> tuple[NDArray[np.int32], NDArray[np.uint64]]:
    """The `after` and `opened` of `_table`. A state has two bits per pair, for a gap in either row."""
    masks = np.arange(1 << k)
    if not affine:
        return np.zeros((1, len(masks)), dtype=np.int32), np.zeros((1, len(masks)), dtype=np.uint64)
    pairs = comb(k, 2)
    gapped, still = np.zeros((2, len(masks)), dtype=np.int64)
    for pair, (a, b) in enumerate(combinations(range(k), 2)):
        first, second = masks >> a & 1, masks >> b & 1
        gapped |= (first > second) << pair | (second > first) << (pairs + pair)
        still |= (first + second == 0) * (1 << pair | 1 << (pairs + pair))
    states = np.zeros(1, dtype=np.int64)
    while len(reached := np.unique(following := gapped | states[:, None] & still)) > len(states):
        states = reached
    opened = following & ~states[:, None]
    opened = (opened | opened >> pairs) & ((1 << pairs) - 1)
    return np.searchsorted(states, following).astype(np.int32), opened.astype(np.uint64)
