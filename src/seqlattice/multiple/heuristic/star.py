"""Stars: every sequence aligned optimally with one centre, and those alignments merged."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import LimitError, Option
from seqlattice.base.interrupt import interruptible
from seqlattice.base.stages import in_stage
from seqlattice.engine import DELETE, INSERT, PAIR
from seqlattice.multiple.family import Family, Grid
from seqlattice.multiple.least_cost import CostAligner, least_ratio
from seqlattice.multiple.pair_optima import PairOptima
from seqlattice.scoring.integer_costs import Codes, Integers, as_codes

MAX_CELLS = 500_000_000
MAX_SPLIT_CELLS = 100_000_000

CentrePaths = Sequence[Codes]
"""For each sequence, its moves against the centre: DELETE is a residue of the centre alone."""


def star(pairs: PairOptima) -> Grid:
    """Gusfield's method. Insertions at the same place share columns."""
    family = pairs.family
    normalized = (
        family.objective != "sp" if len(family) == 2 else family.objective == "per-pair" and pairs.few
    )
    paths = _centre_paths(family, pairs.centre(normalized), normalized, split=False)
    return family.grid(compatible(paths, shared=True))


def quick_star(family: Family) -> Grid:
    """A star around the sequence of median length. It does not wait for all pairs, and has no guarantee."""
    return family.grid(compatible(_centre_paths(family, _median(family), False, split=False), shared=True))


def split_star(pairs: PairOptima) -> Grid:
    """Algorithm 5 of Araujo and others. Each inserted residue gets a column of its own."""
    family = pairs.family
    if len(family) * int(family.lengths.sum()) > MAX_SPLIT_CELLS:  # it may be too wide: find out early
        trial = _centre_paths(family, median := _median(family), False, split=True)
        inserted = sum(int((path == INSERT).sum()) for path in trial)
        _check_size(len(family), len(family.codes[median]) + inserted, False)
    normalized = family.objective == "per-pair"
    paths = _centre_paths(family, pairs.centre(normalized), normalized, split=True)
    return family.grid(compatible(paths, shared=False))


def _median(family: Family) -> int:
    return int(np.argsort(family.lengths, kind="stable")[len(family) // 2])


def _check_size(rows: int, columns: int, shared: bool) -> None:
    limit = MAX_CELLS if shared else MAX_SPLIT_CELLS
    if rows * columns > limit:
        way_out = ["align fewer sequences"] if shared else ["use ", Option("method", "star")]
        raise LimitError(
            f"the alignment would have about {columns:,} columns of {rows:,} rows, "
            f"past the limit of {limit:,} cells; ",
            *way_out,
        )


def _centre_paths(family: Family, centre: int, normalized: bool, *, split: bool) -> CentrePaths:
    aligners = {costs: CostAligner(costs) for costs in family.costs}
    paths = []
    for row, codes in enumerate(in_stage("aligning with the centre", family.codes, len(family))):
        if row == centre:
            paths.append(np.full(len(codes), PAIR, dtype=np.uint8))
            continue
        first, second = sorted((row, centre))
        costs, a, b = family.costs_between(first, second), family.codes[first], family.codes[second]
        moves = (least_ratio(costs, a, b)[1] if normalized else aligners[costs].path(a, b)).moves()
        if split:
            moves = splitting(moves, costs.table, a, b)
        paths.append(moves if first == centre else np.array([PAIR, INSERT, DELETE], dtype=np.uint8)[moves])
    return paths


def splitting(moves: Codes, table: Integers, a: bytes, b: bytes) -> Codes:
    """Part each two residues that cost at least as much as the cheaper of their indels."""
    x, y = as_codes(a)[moves[moves != INSERT] == PAIR], as_codes(b)[moves[moves != DELETE] == PAIR]
    parted = np.flatnonzero(moves == PAIR)[np.minimum(table[x, -1], table[-1, y]) <= table[x, y]]
    moves = moves.copy()
    moves[parted] = INSERT
    return np.insert(moves, parted, DELETE)


def compatible(paths: CentrePaths, *, shared: bool) -> NDArray[np.bool_]:
    """Where the residues stand in an alignment that induces every path."""
    # Place t is before residue t of the centre.
    count = int((paths[0] != INSERT).sum()) + 1
    places, inserted = [], []
    for path in interruptible(paths):
        places.append(np.cumsum(path != INSERT) - (path != INSERT))
        inserted.append(np.bincount(places[-1][path == INSERT], minlength=count))
    widths = np.max(inserted, axis=0) if shared else np.sum(inserted, axis=0)
    centre_columns = np.cumsum(widths + 1) - 1
    _check_size(len(paths), centre_columns[-1], shared)
    filled = np.zeros((len(paths), centre_columns[-1]), dtype=bool)
    starts = centre_columns - widths
    for row, path, place, own in zip(filled, interruptible(paths), places, inserted, strict=True):
        if shared:
            starts[0] = widths[0] - own[0]  # an overhang at the start stays beside the rest of its row
        row[centre_columns[place[path == PAIR]]] = True
        row[np.repeat(starts - (np.cumsum(own) - own), own) + np.arange(own.sum())] = True
        if not shared:
            starts += own
    return filled
