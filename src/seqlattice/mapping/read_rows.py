"""What one mapped read shows: its line of TSV or JSON, and its marks under the reference."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from seqlattice.io.sam import count_matches
from seqlattice.io.variants import Observed
from seqlattice.mapping.pileup import GOOD, Interval, covered, not_covered, observed
from seqlattice.view.report import Placement
from seqlattice.view.values import Row

#: The columns that an unmapped read leaves empty.
_PLACE = (
    "reference",
    "strand",
    "start",
    "end",
    "read_start",
    "read_end",
    "mapping_quality",
    "score",
    "identity",
)


def spelled_intervals(intervals: Iterable[Interval]) -> list[str]:
    """Counted from 1, with the end included."""
    return [f"{start + 1}-{end}" for start, end in intervals]


def read_row(placement: Placement, found: Sequence[Observed] | None = None) -> Row:
    """A line of TSV or JSON. Positions count from 1, on the sequences as they were given."""
    (name, text), corners, length = placement.reference, placement.corners, len(placement.read[1])
    found = observed(placement) if found is None else found
    row: dict[str, Any] = {"read": placement.read[0], "length": length, **dict.fromkeys(_PLACE)}
    row |= {"variants": [], "poor_variants": [], "not_covered": []}
    if not corners:
        return row
    (start, first), (end, last) = corners[0], corners[-1]
    if placement.strand == "-":
        first, last = length - last, length - first
    matches = count_matches(placement)
    for (position, ref, alt), quality, _ in found:
        row["variants" if quality >= GOOD else "poor_variants"].append(f"{position}{ref}>{alt}")
    return row | {
        "reference": name,
        "strand": placement.strand,
        "start": start + 1,
        "end": (end - 1) % len(text) + 1,
        "read_start": first + 1,
        "read_end": last,
        "mapping_quality": placement.quality,
        "score": placement.score,
        "identity": round(matches / max(matches + len(found), 1), 4),
        "not_covered": spelled_intervals(not_covered(covered(placement), len(text))),
    }


class ShownRead(NamedTuple):
    placement: Placement
    variants: list[Observed]
    covered: list[Interval]

    @property
    def name(self) -> str:
        return self.placement.read[0]

    def reaches(self, start: int, end: int) -> bool:
        return any(first < end and last > start for first, last in self.covered)

    def marks(self, start: int, end: int) -> str:
        """A character for each of these positions of the reference: a blank where the read says nothing, a
        dot where it agrees, its own base, `-` for a deletion, or `+` before an insertion."""
        marks = [" "] * (end - start)
        for first, last in self.covered:
            for at in range(max(first, start), min(last, end)):
                marks[at - start] = "."
        for (position, ref, alt), quality, _ in self.variants:
            first, last = position - 1, position - 1 + len(ref)
            for at in range(max(first, start), min(last, end)):
                mark = alt[at - first] if at - first < len(alt) else "-"
                if at == last - 1 and len(alt) > len(ref):
                    mark = "+"
                if mark != ref[at - first]:
                    marks[at - start] = mark if quality >= GOOD else mark.lower()
        return "".join(marks)
