"""The text and the page of `map`: for each reference, whether its reads agree with it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from seqlattice.base.text import some_of
from seqlattice.mapping.mapper import HEURISTIC, Mapper
from seqlattice.mapping.picture import WIDTH, abridged, coverage_picture
from seqlattice.mapping.pileup import Call, Pileup
from seqlattice.mapping.read_rows import ShownRead, read_row, spelled_intervals
from seqlattice.view.layout import Line, label, styled
from seqlattice.view.report import Placement, Summary
from seqlattice.view.values import Row


class Limits(NamedTuple):
    """How much is shown at most. Reads are stacked under the reference in `blocks`, each with `rows`."""

    reads: int
    variants: int
    references: int
    blocks: int
    rows: int


TEXT, PAGE = Limits(100, 200, 20, 30, 20), Limits(200, 500, 100, 200, 200)
_LEGEND = (
    "In a read, . is the reference's base, - a deletion and + the base before an insertion. "
    "Lower case is of poor quality."
)


@dataclass
class _Reads:
    """Of one reference's reads, the first few, and how many lie on each strand."""

    shown: list[ShownRead] = field(default_factory=list)
    strands: Counter[str] = field(default_factory=Counter)


class ReferenceReport(Summary):
    def __init__(self, mapper: Mapper, number: int, pileup: Pileup, reads: _Reads, limits: Limits) -> None:
        super().__init__()
        (self._name, self._text), self._is_circle = mapper.references[number], mapper.circles[number]
        self._reads, self._limits, self._depth = reads, limits, pileup.depth(number)
        self._verdicts = Counter[str]()
        self._calls: list[Call] = []
        #: The first variant that starts at each pixel of the picture.
        self._drawn: dict[int, Call] = {}
        for call in pileup.calls(number):
            self._verdicts[call.verdict] += 1
            if call.verdict == "PASS":
                self._drawn.setdefault(WIDTH * call.variant.position // len(self._text), call)
                if len(self._calls) < limits.variants:
                    self._calls.append(call)

    def heading(self) -> Row:
        depth, count, strands = self._depth, self._verdicts["PASS"], self._reads.strands
        edges = np.flatnonzero(np.diff(depth == 0, prepend=False, append=False)).tolist()
        uncovered = list(zip(edges[::2], edges[1::2], strict=True))
        share = f"{1000 * np.count_nonzero(depth) // len(depth) / 1000:.1%}" if uncovered else "all"
        verdict = (
            f"differs from the reference: {count:,} variant{'s' * (count > 1)}" if count else "no variant"
        )
        lines = {
            "reference": f"{self._name} ({len(self._text):,} bases{', circular' * self._is_circle})",
            "verdict": f"{verdict}, and {share} of the reference is covered",
            "reads": f"{strands.total():,} ({strands['+']:,} forward, {strands['-']:,} reverse)",
            "depth": f"mean {depth.mean():,.1f}, from {depth.min():,} to {depth.max():,}",
        }
        if self._limits is not PAGE:  # which has a picture instead
            least = (min(int(part.min()), 10) for part in np.array_split(depth, min(60, len(depth))))
            digits = "".join(".123456789*"[each] for each in least)
            lines["coverage"] = f"|{digits}| least depth; * is 10 or more"
        if uncovered:
            more = f" and {len(uncovered) - 8:,} more" if uncovered[8:] else ""
            lines["not covered"] = ", ".join(spelled_intervals(uncovered[:8])) + more
        if filtered := [f"{number:,} {name}" for name, number in self._verdicts.items() if name != "PASS"]:
            lines["filtered out"] = f"{', '.join(filtered)}; VCF lists them"
        if count > len(self._calls):
            lines["table"] = f"the first {len(self._calls):,} variants; VCF lists all"
        return lines

    def table(self) -> list[Row]:
        return [
            {
                "position": variant.position,
                "reference": abridged(variant.ref),
                "variant": abridged(variant.alt),
                "count": count,
                "depth": depth,
                "reads": ", ".join(map(label, names[:4])) + (f" and {count - 4:,} more" if count > 4 else ""),
            }
            for variant, count, depth, _, names in self._calls
        ]

    def picture(self) -> str:
        return coverage_picture(self._depth, self._drawn.values(), self._reads.shown)

    def stacks(self, width: int) -> Iterator[list[Line]]:
        reads, limits, starts = self._reads.shown, self._limits, self._block_starts(width)
        indent = max(len(label(name)) for name in [self._name, *(read.name for read in reads)]) + 3
        for start in starts[: limits.blocks]:
            end = min(start + width, len(self._text))
            rows = [(read, read.marks(start, end).rstrip()) for read in reads if read.reaches(start, end)]
            if len(rows) > limits.rows:  # those with a difference come first
                rows.sort(key=lambda row: not row[1].strip(". "))
            ruler = "".join(f"{at + 1:<20}" for at in range(start, end, 20)).rstrip()
            lines: list[Line] = [[(" " * indent + ruler, "gap")]]
            lines.append([(f"{label(self._name):{indent}}{self._text[start:end].upper()}", "")])
            for read, marks in rows[: limits.rows]:
                styles = ["gap" if mark in ". " else "weak" if mark.islower() else "tied" for mark in marks]
                arrow = ">" if read.placement.strand == "+" else "<"
                lines.append([(f"{label(read.name):{indent - 2}}{arrow} ", ""), *styled(marks, styles)])
            if rows:
                yield lines
        has_all_reads = self._reads.strands.total() <= min(len(reads), limits.rows)
        has_all_places = len(self._text) <= len(starts) * width and len(starts) <= limits.blocks
        if starts:
            rest = "" if has_all_reads and has_all_places else " Not all reads or places are shown."
            self.legend = _LEGEND + rest

    def _block_starts(self, width: int) -> list[int]:
        """All blocks of a short reference, and of a long one those with a variant."""
        if len(self._text) <= self._limits.blocks * width:
            return list(range(0, len(self._text), width))
        starts: list[int] = []
        for (position, ref, _), *_ in self._calls:
            if not starts or position + min(len(ref), width // 2) > starts[-1] + width:
                starts.append(max(position - width // 3, 0) // 10 * 10 if width > 30 else position - 1)
        return starts


def _listed(read: ShownRead) -> Row:
    """A read's line in the table at the end."""
    row, is_mapped = read_row(read.placement, read.variants), bool(read.placement.corners)
    return {
        "read": label(read.name),
        "length": row["length"],
        "reference": label(row["reference"]) if is_mapped else "unmapped",
        "strand": row["strand"] or "",
        "in reference": f"{row['start']}-{row['end']}" if is_mapped else "",
        "in read": f"{row['read_start']}-{row['read_end']}" if is_mapped else "",
        "mapping quality": row["mapping_quality"],
        "variants": len(row["variants"]) if is_mapped else None,
    }


def reports(
    placed: Iterable[tuple[int, Placement]], mapper: Mapper, pileup: Pileup, limits: Limits
) -> Iterator[Summary]:
    """One for each reference that has reads, and then the list of reads."""
    reads: dict[int, _Reads] = defaultdict(_Reads)
    listed, total = [], 0
    for total, (number, placement) in enumerate(placed, 1):
        read = ShownRead(placement, *pileup.add(number, placement))
        if placement.corners:
            own = reads[number]
            own.strands[placement.strand] += 1
            if len(own.shown) < limits.reads and len(reads) <= 10 * limits.references:
                own.shown.append(read)
        if total <= limits.reads:
            listed.append(_listed(read))
    shown = sorted(reads, key=lambda number: -reads[number].strands.total())[: limits.references]
    for number in sorted(shown):
        yield ReferenceReport(mapper, number, pileup, reads[number], limits)

    mapped = sum(each.strands.total() for each in reads.values())
    lines = {"all reads": f"{total:,}, of which {mapped:,} mapped and {total - mapped:,} did not"}
    lines["heuristic"] = HEURISTIC
    if without := [name for number, (name, _) in enumerate(mapper.references) if number not in reads]:
        lines["without reads"] = some_of(without)
    if len(shown) < len(reads) or total > len(listed):
        references = f"{len(shown):,} of {len(reads):,} references with reads"
        lines["shown"] = f"{references}, and {len(listed):,} reads; TSV has all"
    yield Summary(lines, listed)
