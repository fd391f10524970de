"""Progressive alignment along a guide tree, and refinement by realigning two groups of rows."""

from collections.abc import Sequence
from itertools import combinations
from math import frexp

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.interrupt import check_interrupt, interruptible
from seqlattice.base.stages import announce, in_stage
from seqlattice.multiple.budget import Incumbent
from seqlattice.multiple.family import Family, Grid
from seqlattice.multiple.heuristic._merge import Merger, Profile
from seqlattice.multiple.heuristic.tree import Joins
from seqlattice.scoring.integer_costs import Codes, Integers, as_codes

_BOTH, _FIRST, _SECOND = range(3)  # the moves of `_merge`

#: A merge of two groups tries every cell up to this many (16 MB of trace), and else a band of that size.
_MERGE_CELLS = 2**24
#: The cells of one refining step, and of one step for each edge of the tree: some milliseconds, and a few
#: tenths of a second. Either leaves a band around the present alignment, where nearly all gains lie.
_STEP_CELLS, _PASS_CELLS = 2**18, 2**23
#: How many columns the slow recurrence may move a gap from where the quick one put it.
_MARGIN = 8
#: The work that refinement may do, in the units of `Budget.work`: two seconds for up to 100 sequences, and
#: in proportion for more, up to ten.
_WORK_PER_ROW, _LEAST_ROWS_OF_WORK, _MOST_ROWS_OF_WORK = 2 * 10**7, 100, 500
#: What a step takes, in the same units, as measured: once, for each cell of the alignment, and for each cell
#: of the band of either recurrence.
_STEP_WORK, _WORK_PER_GRID_CELL, _WORK_PER_ESTIMATED_CELL, _WORK_PER_COUNTED_CELL = 600_000, 8, 3, 100
#: Up to this many sequences there are few enough pairs (15) to realign each against the rest as well.
_MOST_ROWS_FOR_PAIRS = 6
#: Costs are rounded to this many bits, which keeps sums over millions of pairs exact in a double.
_COST_BITS = 14

Rows = Sequence[int]


def progressive_alignment(best: Incumbent, joins: Joins) -> Grid:
    """Merge groups in the order of `joins`. Where not every cell can be tried, stay close to `best`."""
    family = best.family
    groups = {row: ([row], as_codes(codes)[None]) for row, codes in enumerate(family.codes)}
    for node, children in enumerate(in_stage("merging groups", joins, len(joins)), len(family)):
        (first_rows, first), (second_rows, second) = (groups.pop(child) for child in children)
        band = np.tile([0, second.shape[1]], (first.shape[1] + 1, 1))
        if first.shape[1] * second.shape[1] > _MERGE_CELLS:
            places = np.concatenate(
                [_mean_columns(best, first_rows, first), _mean_columns(best, second_rows, second)]
            )
            guide = np.where(np.argsort(places, kind="stable") < first.shape[1], _FIRST, _SECOND)
            band = _widened(_band_of(guide.astype(np.uint8)), max(_MARGIN, _MERGE_CELLS // (2 * len(guide))))
        merger = _merger(best, first_rows, first, second_rows, second)
        path = merger.path_with_estimated_openings(band)
        if family.affine:
            path = merger.path_with_counted_openings(_widened(_band_of(path), _MARGIN))
        groups[node] = first_rows + second_rows, _merged(family, first, second, path)
    ((rows, grid),) = groups.values()
    return grid[np.argsort(rows)]


def refine(best: Incumbent, joins: Joins) -> None:
    """Realign each split of the rows in turn, until none lowers the cost or the allotted work is done."""
    announce("refining")
    splits = _splits(len(best.family), joins)
    work = failures = step = 0
    most_work = _WORK_PER_ROW * min(max(len(best.family), _LEAST_ROWS_OF_WORK), _MOST_ROWS_OF_WORK)
    while failures < len(splits) and work < most_work and not best.proven:
        check_interrupt()
        grid, spent = realign(best, splits[step % len(splits)])
        failures = 1 if grid is not None and best.keep_if_cheaper(grid) else failures + 1
        work += spent + (grid.size * len(grid) if grid is not None and best.family.by_pairs else 0)
        step += 1


def realign(best: Incumbent, rows: Rows) -> tuple[Grid | None, int]:
    """Another way to align `rows` with the others, if one looks better; and the work that it took."""
    family, grid = best.family, best.grid
    others = _others(len(family), rows)
    first, second = grid[rows], grid[others]
    in_first, in_second = (first != family.gap).any(axis=0), (second != family.gap).any(axis=0)
    first, second = np.compress(in_first, first, axis=1), np.compress(in_second, second, axis=1)
    current = (~in_second * _FIRST + ~in_first * _SECOND).astype(np.uint8)
    present_band = _band_of(current)
    allowed = min(_STEP_CELLS, _PASS_CELLS // (2 * len(family)))
    band = _widened(present_band, max(2 * _MARGIN, allowed // (2 * len(current))))
    merger = _merger(best, rows, first, others, second)
    path = merger.path_with_estimated_openings(band)
    work = _STEP_WORK + _WORK_PER_GRID_CELL * grid.size + _WORK_PER_ESTIMATED_CELL * _area(band)
    if family.affine:
        band = _widened(_hull(present_band, _band_of(path)), _MARGIN // 2)
        path = merger.path_with_counted_openings(band)
        work += _WORK_PER_COUNTED_CELL * _area(band)
    if np.array_equal(path, current):
        return None, work
    return _merged(family, first, second, path)[np.argsort([*rows, *others])], work


def _splits(k: int, joins: Joins) -> list[Rows]:
    """One side of each edge of the tree, from the root down; in a small family, each two rows too."""
    groups = [[row] for row in range(k)]
    for left, right in interruptible(joins):
        groups.append(sorted(groups[left] + groups[right]))
    groups = groups[-2::-1]
    if k <= _MOST_ROWS_FOR_PAIRS:
        groups += map(list, combinations(range(k), 2))
    sides = (tuple(_smaller_side(k, group)) for group in interruptible(groups))
    return [list(side) for side in dict.fromkeys(sides) if side]


def _smaller_side(k: int, group: list[int]) -> Rows:
    """Of equal halves, that with the first row."""
    return group if (2 * len(group), group[0]) <= (k, 0) else _others(k, group)


def _others(k: int, rows: Rows) -> list[int]:
    return list(np.delete(np.arange(k), rows).tolist())


def _merger(best: Incumbent, first_rows: Rows, first: Grid, second_rows: Rows, second: Grid) -> Merger:
    """One table for all pairs between two groups, with a ratio's present value as a rebate per length.

    Where the pairs' tables, orders or ratios differ, this is their mean. It only proposes an alignment.
    """
    family = best.family
    match = np.mean([each.match for each in family.costs], axis=0)
    open, end_open, end_discount = np.mean([each.gaps for each in family.costs], axis=0)
    in_order = np.searchsorted(np.sort(first_rows), second_rows).mean() / len(first_rows)
    match = match.T + in_order * (match - match.T)
    ratio = float(best.value)
    if family.objective == "pooled":
        match += ratio
    elif family.objective == "per-pair":
        match += 2 * ratio / (len(family) * (len(family) - 1))
    shared = ratio if family.objective == "per-column" else 0
    scale = 2.0 ** (_COST_BITS - frexp(np.abs(match).max(initial=max(open, end_open, abs(end_discount))))[1])
    gaps = np.round(scale * np.array([open, end_open, -end_discount]))
    profiles = Profile(first, family.gap), Profile(second, family.gap)
    return Merger(*profiles, np.round(scale * match), gaps, round(scale * shared))


def _merged(family: Family, first: Grid, second: Grid, path: Codes) -> Grid:
    grid = np.full((len(first) + len(second), len(path)), family.gap, dtype=np.uint8)
    grid[: len(first), path != _SECOND] = first
    grid[len(first) :, path != _FIRST] = second
    return grid


def _mean_columns(best: Incumbent, rows: Rows, group: Grid) -> NDArray[np.float64]:
    """For each column of a group, about where its residues stand in `best`."""
    gap = best.family.gap
    columns = np.nonzero(group != gap)[1]
    means = np.bincount(columns, np.nonzero(best.grid[rows] != gap)[1]) / np.bincount(columns)
    return np.maximum.accumulate(means)


def _band_of(path: Codes) -> Integers:
    """The band that holds just this path."""
    rows = np.concatenate([[0], np.cumsum(path != _SECOND)])
    columns = np.concatenate([[0], np.cumsum(path != _FIRST)])
    starts = np.searchsorted(rows, np.arange(rows[-1] + 2))
    return np.stack([columns[starts[:-1]], columns[starts[1:] - 1]], axis=1)


def _hull(one: Integers, other: Integers) -> Integers:
    """The band that holds two bands and all between them."""
    return np.stack([np.minimum(one[:, 0], other[:, 0]), np.maximum(one[:, 1], other[:, 1])], axis=1)


def _widened(band: Integers, margin: int) -> Integers:
    """Each cell within `margin` / 2 rows and columns of the band."""
    rows, reach = np.arange(len(band)), (margin + 1) // 2
    first = np.maximum(band[np.maximum(rows - reach, 0), 0] - reach, 0)
    last = np.minimum(band[np.minimum(rows + reach, len(band) - 1), 1] + reach, band[-1, 1])
    return np.stack([first, last], axis=1)


def _area(band: Integers) -> int:
    return int((band[:, 1] - band[:, 0] + 1).sum())
