"""The confidence of a column of any multiple alignment: the expected share of its pairs that are right, less
where residues that belong in it were left in another column.

It is estimated from a sample of pairs of rows, so the work does not grow with the square of their number.
Unknown letters count as no residues.
"""

import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.interrupt import interruptible
from seqlattice.base.stages import in_stage
from seqlattice.dp.anchors import significant_match
from seqlattice.dp.odds import built_in_model
from seqlattice.dp.posterior import Posterior
from seqlattice.multiple.encode import code_points
from seqlattice.multiple.posterior._sparse import heaviest_path
from seqlattice.multiple.posterior.library import Library, Pair
from seqlattice.multiple.posterior.second_look import missed_overlap
from seqlattice.parallel.pool import ordered_map
from seqlattice.scoring.embedded import embedded_records
from seqlattice.scoring.integer_costs import Integers
from seqlattice.scoring.sequences import Record, fold

Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

#: This many pairs of rows are sampled, which is all of 25 rows. Of long ones, only as many as have these
#: cells, but no fewer than the last number.
_PAIRS, _CELLS, _FEWEST_PAIRS = 300, 2 * 10**9, 15
#: A column in which few rows have a residue gets more pairs, until it has this many or all that there are.
_PAIRS_PER_COLUMN = 3
#: Up to this many rows that cover the columns together are all compared, to see whether two of them lie side
#: by side. Each must cover this many columns that those before it leave out.
_COVERING_ROWS, _COVERED_COLUMNS = 8, 15

#: Smaller probabilities count as 0. Their root is 0.03.
_LEAST_CHANCE = 0.001
#: From this probability on, two residues in different columns count as having been left apart.
_SURE = 0.9

#: The share of right pairs in columns whose mean support is 0, 0.1, ..., 1. A pair that many rows agree on is
#: right more often than its own probability says. These are the fit of benchmarks/msa_confidence.py,
#: smoothed.
SHARE_BY_SUPPORT = (0.0, 0.01, 0.02, 0.11, 0.28, 0.55, 0.68, 0.87, 0.92, 0.96, 1.0)


class LikelyPairs(NamedTuple):
    """Positions in two sequences and the probability of each such pair."""

    i: NDArray[np.integer]
    j: NDArray[np.integer]
    chance: NDArray[np.floating]
    #: Tells whether the sequences are related beyond doubt. If not, the model has only made the best of them.
    related: Callable[[], bool] = lambda: True


#: For two named sequences without gaps.
Chances: TypeAlias = Callable[[Record, Record], LikelyPairs]


class Evidence(NamedTuple):
    """What the sampled pairs say of each column.

    The means are over the pairs of residues in it, those of copies included. A column of one residue has
    none, and its `chance` is that of the residue's having no partner.
    """

    residues: Integers
    chance: Floats
    support: Floats
    #: How many more rows have a residue that belongs in the column, but that lies in another.
    apart: Floats

    @property
    def pooled(self) -> Floats:
        """The weight of SHARE_BY_SUPPORT in the confidence. A single pair keeps its own probability."""
        return 1 - np.reciprocal(np.maximum(_pairs_of(self.residues), 1))

    def confidence(self) -> Floats:
        share = np.interp(self.support, np.linspace(0, 1, len(SHARE_BY_SUPPORT)), SHARE_BY_SUPPORT)
        right = np.clip(self.chance + self.pooled * (share - self.chance), 0, 1)
        together = _pairs_of(self.residues) / np.maximum(_pairs_of(self.residues + self.apart), 1)
        return np.where(self.residues > 1, right * together, np.minimum(right, 1 - _SURE * (self.apart >= 1)))


def _pairs_of(count: Integers | Floats) -> Floats:
    return np.asarray(count * (count - 1.0) / 2)


def built_in_chances(sequence_type: str, by_embeddings: bool = False) -> Chances:
    def chances(first: Record, second: Record) -> LikelyPairs:
        a, b = built_in_model(sequence_type).alphabet.encode_all([first, second])
        embedded = embedded_records([first[0], second[0]] * by_embeddings)
        library = Library(
            [a, b], sequence_type, _LEAST_CHANCE, False, dict(zip((a, b), embedded, strict=False))
        )
        support = library.support_of(a, b)
        x, y = ((codes, np.arange(len(codes), dtype=np.int32)) for codes in (a, b))
        if term := missed_overlap(library, (x, y), heaviest_path(support)[0]):
            support = term[0]
        i, j, roots = support.arrays()
        return LikelyPairs(
            i,
            j,
            np.square(roots, dtype=np.float64),
            lambda: len(significant_match(a, b, sequence_type)[0]) > 0,
        )

    return chances


def chances_under(posterior: Callable[[tuple[str, str], tuple[str, str]], Posterior]) -> Chances:
    """`posterior` takes two texts and their names."""
    return lambda a, b: LikelyPairs(*posterior((a[1], b[1]), (a[0], b[0])).likely_pairs(_LEAST_CHANCE))


def evidence(rows: Sequence[Record], unknown: str, chances: Chances, threads: int) -> Evidence:
    """Rows that are the same are compared once and weigh their number. Their order does not matter."""
    width = len(rows[0][1])
    names = {fold(row): name for name, row in reversed(rows)}
    counted = Counter(fold(row) for _, row in interruptible(rows))
    distinct = [row for row in counted if row.strip("-" + unknown)]
    distinct.sort(key=lambda row: (-counted[row], zlib.crc32(row.encode("utf-8", "surrogatepass")), row))
    copies = np.array([counted[row] for row in distinct], dtype=np.int64)
    filled = np.zeros((len(distinct), width), dtype=bool)
    residues, holders, among_copies = np.zeros((3, width), dtype=np.int64)
    for own, row, count in zip(filled, interruptible(distinct), copies.tolist(), strict=True):
        own[:] = (code_points(row) != ord("-")) & (code_points(row) != ord(unknown))
        residues, holders = residues + count * own, holders + own
        among_copies += count * (count - 1) // 2 * own
    if len(distinct) < 2:
        sure = (residues > 0).astype(np.float64)
        return Evidence(residues, sure, sure, np.zeros(width))

    def judge(pair: Pair) -> tuple[Mask, Floats, Integers]:
        """The columns that the pair bears on, the probability that it has each right, and the pairs of
        columns whose residues surely belong together."""
        found = chances(*((names[distinct[x]], distinct[x].replace("-", "")) for x in pair))
        first, second = (filled[x] for x in pair)
        at_first, at_second = (
            np.flatnonzero(code_points(distinct[x]) != ord("-"))[own]
            for x, own in zip(pair, found[:2], strict=True)
        )
        chance = found.chance * (first[at_first] & second[at_second])
        apart = np.stack([at_first, at_second])[:, (chance >= _SURE) & (at_first != at_second)]
        side_by_side = not (first & second).any()
        if (side_by_side or apart.size) and not found.related():
            chance, apart = chance * (not side_by_side), apart[:, :0]
        paired = np.bincount(at_first, chance * (at_first == at_second), width)
        with_partner = np.bincount(at_first, chance, width) + np.bincount(at_second, chance, width)
        right = np.where(holders == 1, np.maximum(1 - with_partner, 0), paired)
        return _bears_on(first, second, holders), right, apart

    pairs = _sample(filled, holders)
    weights, chance, support = np.zeros((3, width))
    apart = []
    judged = in_stage("judging columns", ordered_map(judge, pairs, threads=threads), len(pairs))
    for (columns, right, own_apart), (x, y) in zip(judged, pairs, strict=True):
        weight = columns * float(copies[x] * copies[y])
        weights = weights + weight
        chance = chance + weight * right
        support = support + weight * np.sqrt(right)
        apart.append(own_apart)
    certain = among_copies / np.maximum(_pairs_of(residues), 1)  # a row and its copy are surely aligned
    chance, support = (certain + (1 - certain) * sums / np.maximum(weights, 1) for sums in (chance, support))
    return Evidence(residues, chance, support, _rows_apart(filled, copies, np.hstack(apart)))


def _rows_apart(filled: Mask, copies: Integers, pairs: Integers) -> Floats:
    """For each column, the most rows that lack it and have a column which one of `pairs` puts with it.

    Those of a column that mostly has the same rows count less, as that is a shift and not a split.
    """
    result = np.zeros(filled.shape[1])
    pairs, step = np.unique(np.hstack([pairs, pairs[::-1]]), axis=1), 1 + 2**22 // len(filled)
    for start in interruptible(range(0, pairs.shape[1], step)):
        columns, others = pairs[:, start : start + step]
        there = filled[:, others]
        lacking = copies @ (there & ~filled[:, columns])
        np.maximum.at(result, columns, lacking * lacking / (copies @ there))
    return result


def _bears_on(first: Mask, second: Mask, holders: Integers) -> Mask:
    return np.where(holders == 1, first | second, first & second)


def _sample(filled: Mask, holders: Integers) -> list[Pair]:
    """Pairs that use the rows evenly, those of a few rows that cover the columns, and then more for the
    columns that all these hardly cover."""
    size, length = len(filled), int(holders.sum()) // len(filled)
    pairs = dict.fromkeys(islice(_around_circle(size), max(min(_PAIRS, _CELLS // length**2), _FEWEST_PAIRS)))
    pairs.update(dict.fromkeys(combinations(sorted(_covering(filled)), 2)))
    counts = sum((_bears_on(filled[x], filled[y], holders) for x, y in pairs), np.zeros_like(holders))
    for column in interruptible(np.flatnonzero((counts < _PAIRS_PER_COLUMN) & (holders > 0))):
        if counts[column] >= _PAIRS_PER_COLUMN:
            continue
        rows = np.flatnonzero(filled[:, column])[:_PAIRS_PER_COLUMN].tolist()
        if len(rows) == 1:  # any other row can tell whether a lone residue has a partner
            rows = sorted([rows[0], (rows[0] + 1) % size])
        for x, y in combinations(rows, 2):
            if (x, y) not in pairs:
                pairs[x, y] = None
                counts += _bears_on(filled[x], filled[y], holders)
    return list(pairs)


def _covering(filled: Mask) -> Iterator[int]:
    """Again and again, the row with the most residues in columns that those before it leave out."""
    gains, uncovered = np.count_nonzero(filled, axis=1), np.ones(filled.shape[1], dtype=bool)
    for _ in interruptible(range(_COVERING_ROWS)):
        row = int(gains.argmax())
        if gains[row] < _COVERED_COLUMNS:
            return
        yield row
        gains -= np.count_nonzero(np.compress(filled[row] & uncovered, filled, axis=1), axis=1)
        uncovered &= ~filled[row]


def _around_circle(size: int) -> Iterator[Pair]:
    """Each pair once: first the neighbours on a circle, then those two steps apart, and so on."""
    for steps in range(1, size // 2 + 1):
        for x in range(size if 2 * steps < size else steps):
            yield min(x, (x + steps) % size), max(x, (x + steps) % size)
