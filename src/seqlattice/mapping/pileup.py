"""What the mapped reads show together: the depth along each reference, and the variants."""

import bisect
import math
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.io.placements import aligned_read, read_name
from seqlattice.io.variants import NO_QUALITY, Observed, Variant, edits_of
from seqlattice.io.vcf import as_vcf_bases
from seqlattice.view.report import Placement

if TYPE_CHECKING:
    from sqlite3 import Connection

Interval = tuple[int, int]

#: A base of this Phred quality is good.
GOOD = 20
#: A base of this quality, which only traces reach, is beyond doubt.
_SURE = 45
#: So is each base of a sequence without qualities that is this long, such as a genome.
_FINISHED_LENGTH = 1000
#: Poor bases show a variant if at least this many reads, and this share of all, agree with this mean quality.
_MANY_POOR, _SHARE_OF_POOR, _LEAST_MEAN = 5, 0.6, 8
#: From this depth on, a variant needs this share of the reads.
_DEEP, _LEAST_SHARE = 10, 0.2
#: With more variants than this in up to half of their reads, errors are taken to be their usual cause. One
#: then passes only if they would give its count somewhere in fewer than one run in ten.
_MANY_MINORITIES, _FALSE_CALLS = 10, 0.1
#: Among errors, no single read is believed from this mean depth on.
_DEPTH_FOR_TWO = 5
#: A read counts in the depth of a gap if it goes on for this many bases, as one that is clipped there may by
#: chance.
_BEYOND_GAP = 5
#: Reads rarely agree on every base of a longer insertion, so those of one length at one place are one
#: variant.
_LONGEST_EXACT = 20
#: This many reads are named for a variant.
NAMED_READS = 20

_UNKNOWN_BASES = re.compile("[^ACGTUacgtu]+")


class Call(NamedTuple):
    variant: Variant
    #: The reads that show it, and those that cover its place.
    reads: int
    depth: int
    #: PASS, or the name of its filter.
    verdict: str
    names: list[str]


class _Seen(NamedTuple):
    """The evidence for a variant."""

    variant: Variant
    reads: int
    depth: int
    #: How many of the reads have good bases there.
    good: int
    mean_quality: float
    #: Whether some read's bases are beyond doubt.
    is_sure: bool
    names: str


def observed(placement: Placement) -> list[Observed]:
    return edits_of(placement, as_vcf_bases) if placement.corners else []


def covered(placement: Placement) -> list[Interval]:
    """The stretches of the reference that the read has known bases or a deletion for, in their order."""
    corners, length = placement.corners, len(placement.reference[1])
    if not corners:
        return []
    borders = [corners[0][0]]
    if placement.read[1].encode().translate(None, b"ACGTUacgtu"):
        turns = [j for _, j in corners]

        def partner(j: int, inserted: int) -> int:
            at = bisect.bisect_right(turns, j) - 1
            return corners[at][0] + (j - turns[at] if corners[at + 1][0] > corners[at][0] else inserted)

        for run in _UNKNOWN_BASES.finditer(aligned_read(placement), turns[0], turns[-1]):
            borders += partner(run.start() - 1, -1) + 1, partner(run.end(), 0)
    borders.append(corners[-1][0])
    parts = list(zip(borders[::2], borders[1::2], strict=True))
    past_origin = [(max(start - length, 0), end - length) for start, end in parts if end > length]
    return [(start, min(end, length)) for start, end in past_origin + parts if start < min(end, length)]


def not_covered(parts: list[Interval], length: int) -> list[Interval]:
    borders = [0, *(border for part in parts for border in part), length]
    return [(start, end) for start, end in zip(borders[::2], borders[1::2], strict=True) if start < end]


class Pileup:
    """The variants wait in a database on disk, so memory follows the references and not the reads."""

    def __init__(self, database: "Connection", lengths: list[int]) -> None:
        database.execute("CREATE TABLE seen (reference, position, ref, alt, quality, is_sure, name)")
        self._database, self._lengths = database, lengths
        #: For each reference with reads, how much the depth rises at each position, and that for gaps.
        self._steps: dict[int, NDArray[np.int32]] = {}

    def add(self, number: int, placement: Placement) -> tuple[list[Observed], list[Interval]]:
        found, parts = observed(placement), covered(placement)
        if parts and number not in self._steps:
            self._steps[number] = np.zeros((2, self._lengths[number] + 1), np.int32)
        for start, end in parts:
            steps = self._steps[number]
            steps[0, start] += 1
            steps[0, end] -= 1
            if end - start > 2 * _BEYOND_GAP:
                steps[1, start + _BEYOND_GAP] += 1
                steps[1, end - _BEYOND_GAP] -= 1
        if found:
            name, is_finished = read_name(placement), len(placement.read[1]) >= _FINISHED_LENGTH
            rows = [
                (number, *variant, quality, is_finished if quality == NO_QUALITY else quality >= _SURE, name)
                for variant, quality, _ in found
            ]
            self._database.executemany("INSERT INTO seen VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
        return found, parts

    def references(self) -> list[int]:
        return sorted(self._steps)

    def depth(self, number: int) -> NDArray[np.int32]:
        return self._steps[number][0, :-1].cumsum(dtype=np.int32)

    def calls(self, number: int) -> Iterator[Call]:
        """In the order of the reference."""
        depths = self.depth(number)
        # Variants in up to half of their reads show how common errors are.
        minorities = errors = 0
        for seen in self._seen(number):
            if seen.good and 2 * seen.reads <= seen.depth and not seen.is_sure:
                minorities, errors = minorities + 1, errors + seen.good
        has_errors = minorities > _MANY_MINORITIES
        rate = errors / max(int(depths[depths > 1].sum(dtype=np.int64)), 1) / 3  # for each wrong base
        covered_bases = int(np.count_nonzero(depths))
        is_deep = int(depths.sum(dtype=np.int64)) >= _DEPTH_FOR_TWO * covered_bases

        def verdict(seen: _Seen) -> str:
            poor_agree = seen.reads >= max(_MANY_POOR, _SHARE_OF_POOR * seen.depth)
            if not seen.good and not (poor_agree and seen.mean_quality >= _LEAST_MEAN):
                return "low_quality"
            if seen.is_sure:
                return "PASS"
            if seen.reads == 1 and has_errors and is_deep:
                return "minority"
            if 2 * seen.reads > seen.depth:
                return "PASS"
            is_rare = seen.depth >= _DEEP and seen.reads < _LEAST_SHARE * seen.depth
            if is_rare or (has_errors and _could_be_errors(seen.good, rate * seen.depth, 3 * covered_bases)):
                return "minority"
            return "PASS"

        for seen in self._seen(number):
            yield Call(
                seen.variant, seen.reads, seen.depth, verdict(seen), seen.names.split(" ")[:NAMED_READS]
            )

    def _seen(self, number: int) -> Iterator[_Seen]:
        depths, of_gaps = self._steps[number].cumsum(axis=1, dtype=np.int32)
        self._database.execute("CREATE INDEX IF NOT EXISTS places ON seen (reference, position)")
        is_long = f"length(alt) > {_LONGEST_EXACT} AND NOT is_sure"
        query = f"""
            SELECT position, ref, coalesce(group_concat(CASE WHEN {is_long} THEN alt END), alt), count(*),
                sum(quality >= {GOOD}), avg(quality), max(is_sure),
                substr(group_concat(name, ' '), 1, {256 * NAMED_READS})
            FROM seen WHERE reference = ?
            GROUP BY position, ref, CASE WHEN {is_long} THEN length(alt) ELSE alt END
            ORDER BY position, ref, alt"""
        for position, ref, alts, count, *evidence in self._database.execute(query, [number]):
            variant = Variant(position, ref, _consensus(alts.split(",")))
            depth = int((depths if len(ref) == len(variant.alt) else of_gaps)[position - 1])
            yield _Seen(variant, count, max(depth, count), *evidence)


def _consensus(texts: list[str]) -> str:
    if len(set(texts)) == 1:
        return texts[0]
    return "".join(max("ACGTN", key=column.count) for column in zip(*texts, strict=True))


def _could_be_errors(count: int, expected: float, places: int) -> bool:
    """By Poisson's distribution, whose tail is nearly all in its first term."""
    log_chance = count * math.log(expected) - expected - math.lgamma(count + 1)
    return count <= 2 * expected or log_chance + math.log(places) > math.log(_FALSE_CALLS)
