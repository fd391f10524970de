"""The confidence of a column of any multiple alignment: the expected share of its pairs that are right.

It is estimated from a sample of pairs of rows, so the work does not grow with the square of their number.
"""

import zlib
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.interrupt import interruptible
from seqlattice.base.stages import in_stage
from seqlattice.batch.pool import ordered_map
from seqlattice.dp.odds import built_in_model
from seqlattice.dp.posterior import Posterior
from seqlattice.multiple.encode import code_points
from seqlattice.multiple.progressive.library import Library, Pair
from seqlattice.scoring.sequences import Record, fold

Floats: TypeAlias = NDArray[np.float64]
#: For two named sequences without gaps: positions in the first and in the second, and the chance of each
#: pair.
Chances: TypeAlias = Callable[
    [Record, Record], tuple[NDArray[np.integer], NDArray[np.integer], NDArray[np.floating]]
]

#: So many pairs of rows are sampled, which is all of 25 rows. Of long ones, only as many as have these cells,
#: but no fewer than the last number.
_PAIRS, _CELLS, _FEWEST_PAIRS = 300, 2 * 10**9, 15
#: A column in which few rows have a residue gets more pairs, until it has this many or all that there are.
_PAIRS_PER_COLUMN = 3

#: Smaller chances count as 0. Their root is 0.03.
_LEAST_CHANCE = 0.001

#: The share of right pairs in columns whose mean support is 0, 0.1, ..., 1. A pair that many rows agree on is
#: right more often than its own chance says. These are the fit of benchmarks/msa_confidence.py, smoothed.
SHARE_BY_SUPPORT = (0.0, 0.01, 0.02, 0.11, 0.28, 0.55, 0.68, 0.87, 0.92, 0.96, 1.0)


class Evidence(NamedTuple):
    """What the sampled pairs say of each column.

    The means are over the pairs of residues in it. A column of one residue has none, and its `chance` is that
    of the residue's having no partner.
    """

    residues: NDArray[np.int64]
    chance: Floats
    support: Floats

    @property
    def pooled(self) -> Floats:
        """How far the confidence follows SHARE_BY_SUPPORT: not at all for a single pair, which has its
        chance."""
        return 1 - np.reciprocal(np.maximum(self.residues * (self.residues - 1) / 2, 1), dtype=np.float64)

    def confidence(self) -> Floats:
        share = np.interp(self.support, np.linspace(0, 1, len(SHARE_BY_SUPPORT)), SHARE_BY_SUPPORT)
        return np.clip(self.chance + self.pooled * (share - self.chance), 0, 1)


def built_in_chances(sequence_type: str) -> Chances:
    def chances(a: Record, b: Record) -> tuple[NDArray[np.int32], NDArray[np.int32], Floats]:
        library = Library(
            built_in_model(sequence_type).alphabet.encode_all([a, b]),
            sequence_type,
            _LEAST_CHANCE,
            sharpened=False,
        )
        i, j, support = library.support([(0, 1)])[0].arrays()
        return i, j, np.square(support, dtype=np.float64)

    return chances


def chances_under(posterior: Callable[[tuple[str, str], tuple[str, str]], Posterior]) -> Chances:
    """`posterior` takes two texts and their names."""
    return lambda a, b: posterior((a[1], b[1]), (a[0], b[0])).likely_pairs(_LEAST_CHANCE)


def evidence(rows: Sequence[Record], chances: Chances, threads: int) -> Evidence:
    """Rows that are the same count once, and their order does not matter."""
    width = len(rows[0][1])
    names = {fold(row): name for name, row in reversed(rows) if row.strip("-")}
    distinct = sorted(names, key=lambda row: (zlib.crc32(row.encode("utf-8", "surrogatepass")), row))
    filled = np.zeros((len(distinct), width), dtype=bool)
    for own, row in zip(filled, interruptible(distinct), strict=True):
        own[:] = code_points(row) != ord("-")
    residues = filled.sum(axis=0)
    if len(distinct) < 2:
        return Evidence(residues, residues.astype(np.float64), residues.astype(np.float64))

    def judge(pair: Pair) -> tuple[NDArray[np.bool_], Floats]:
        """The columns that the pair bears on, and the chance that it has each right."""
        i, j, chance = chances(*((names[distinct[x]], distinct[x].replace("-", "")) for x in pair))
        first, second = (filled[x] for x in pair)
        at_first, at_second = np.flatnonzero(first)[i], np.flatnonzero(second)[j]
        paired = np.bincount(at_first, chance * (at_first == at_second), width)
        with_partner = np.bincount(at_first, chance, width) + np.bincount(at_second, chance, width)
        right = np.where(residues == 1, np.maximum(1 - with_partner, 0), paired)
        return _bears_on(first, second, residues), right

    pairs = _sample(filled, residues)
    counts, chance, support = np.zeros((3, width))
    for columns, right in in_stage("judging columns", ordered_map(judge, pairs, threads=threads), len(pairs)):
        counts += columns
        chance += columns * right
        support += columns * np.sqrt(right)
    return Evidence(residues, chance / np.maximum(counts, 1), support / np.maximum(counts, 1))


def _bears_on(
    first: NDArray[np.bool_], second: NDArray[np.bool_], residues: NDArray[np.int64]
) -> NDArray[np.bool_]:
    return np.where(residues == 1, first | second, first & second)


def _sample(filled: NDArray[np.bool_], residues: NDArray[np.int64]) -> list[Pair]:
    """Pairs that use the rows evenly, and then more for the columns that those hardly cover."""
    size, length = len(filled), int(residues.sum()) // len(filled)
    pairs = dict.fromkeys(islice(_around_circle(size), max(min(_PAIRS, _CELLS // length**2), _FEWEST_PAIRS)))
    counts = np.sum([_bears_on(filled[x], filled[y], residues) for x, y in pairs], axis=0)
    for column in interruptible(np.flatnonzero((counts < _PAIRS_PER_COLUMN) & (residues > 0))):
        if counts[column] >= _PAIRS_PER_COLUMN:
            continue
        holders = np.flatnonzero(filled[:, column])[:_PAIRS_PER_COLUMN].tolist()
        if len(holders) == 1:  # any other row can tell whether a lone residue has a partner
            holders = sorted([holders[0], (holders[0] + 1) % size])
        for x, y in combinations(holders, 2):
            if (x, y) not in pairs:
                pairs[x, y] = None
                counts += _bears_on(filled[x], filled[y], residues)
    return list(pairs)


def _around_circle(size: int) -> Iterator[Pair]:
    """Each pair once: first the neighbours on a circle, then those two steps apart, and so on."""
    for steps in range(1, size // 2 + 1):
        for x in range(size if 2 * steps < size else steps):
            yield min(x, (x + steps) % size), max(x, (x + steps) % size)
