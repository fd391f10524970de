"""Mapped reads for reading: a line for each read, and for each reference whether its reads agree with it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import Any, NamedTuple

import numpy as np

from seqlattice.base.text import some_of
from seqlattice.io.sam import count_matches
from seqlattice.io.variants import Observed, Variant
from seqlattice.mapping.mapper import HEURISTIC
from seqlattice.mapping.pileup import GOOD, Call, Interval, Pileup, covered, not_covered, observed
from seqlattice.scoring.sequences import Record
from seqlattice.view.layout import Line, label, styled
from seqlattice.view.report import Placement, Summary
from seqlattice.view.values import Row


class Limits(NamedTuple):
    """How much is shown: of the reads, the variants and the references; the blocks of a stack, and their
    rows."""

    reads: int
    variants: int
    references: int
    blocks: int
    rows: int


TEXT, PAGE = Limits(100, 200, 20, 30, 20), Limits(200, 500, 100, 200, 200)
_KEY = (
    "In a read, . is the reference's base, - a deletion and + the base before an insertion. Lower "
    "case is of poor quality."
)
#: The picture's measures in pixels: the names, the reference, the depth, and a read's row.
_MARGIN, _SPAN, _HEIGHT, _ROW = 200, 680, 60, 11
_GREY, _BLUE, _RED, _AMBER = "#8886", "#2a78d6", "#e34948", "#eda100"


def _stretches(parts: Iterable[Interval]) -> list[str]:
    return [f"{start + 1}-{end}" for start, end in parts]


def _name(variant: Variant) -> str:
    return f"{variant.position}{variant.ref}>{variant.alt}"


def _brief(bases: str) -> str:
    return bases if len(bases) <= 16 else f"{bases[:6]}... ({len(bases):,} bases)"


def read_row(placement: Placement, found: Sequence[Observed] | None = None) -> Row:
    """A line of TSV or JSON. Positions count from 1, on the sequences as they were given."""
    (name, text), corners, length = placement.reference, placement.corners, len(placement.read[1])
    row: dict[str, Any] = {"read": placement.read[0], "length": length}
    row |= dict.fromkeys(
        [
            "reference",
            "strand",
            "start",
            "end",
            "read_start",
            "read_end",
            "mapping_quality",
            "score",
            "identity",
        ]
    )
    found = observed(placement) if found is None else found
    if corners:
        (start, first), (end, last) = corners[0], corners[-1]
        matches = count_matches(placement)
        first, last = (first, last) if placement.strand == "+" else (length - last, length - first)
        row |= {
            "reference": name,
            "strand": placement.strand,
            "start": start + 1,
            "end": (end - 1) % len(text) + 1,
        }
        row |= {
            "read_start": first + 1,
            "read_end": last,
            "mapping_quality": placement.quality,
            "score": placement.score,
        }
        row["identity"] = round(matches / max(matches + len(found), 1), 4)
    row["variants"] = [_name(each.variant) for each in found if each.quality >= GOOD]
    row["poor_variants"] = [_name(each.variant) for each in found if each.quality < GOOD]
    return row | {"not_covered": _stretches(not_covered(covered(placement), len(text))) if corners else []}


class _Read(NamedTuple):
    placement: Placement
    found: list[Observed]
    parts: list[Interval]

    def marks(self, start: int, end: int) -> list[str]:
        """A character for each of these positions of the reference."""
        marks = [" "] * (end - start)
        for first, last in self.parts:
            marks[max(first - start, 0) : max(last - start, 0)] = "." * max(
                min(last, end) - max(first, start), 0
            )
        for (position, ref, alt), quality, _ in self.found:
            if position <= end and position + len(ref) > start + 1:
                own = [" " if x == y else y for x, y in zip(ref, alt.ljust(len(ref), "-"), strict=False)]
                if len(alt) > len(ref):
                    own[-1] = "+"
                for at in range(max(position - 1, start), min(position - 1 + len(ref), end)):
                    if (mark := own[at - position + 1]) != " ":
                        marks[at - start] = mark if quality >= GOOD else mark.lower()
        return marks


class ReferenceReport(Summary):
    def __init__(
        self,
        reference: Record,
        is_circle: bool,
        number: int,
        pileup: Pileup,
        reads: list[_Read],
        strands: Counter[str],
        limits: Limits,
    ) -> None:
        super().__init__()
        self._reference, self._is_circle, self._reads, self._strands, self._limits = (
            reference,
            is_circle,
            reads,
            strands,
            limits,
        )
        self._depth, self._verdicts = pileup.depth(number), Counter[str]()
        self._calls: list[Call] = []
        #: The first variant that starts at each pixel of the picture.
        self._drawn: dict[int, Call] = {}
        for call in pileup.calls(number):
            self._verdicts[call.verdict] += 1
            if call.verdict == "PASS":
                self._calls += [call] * (len(self._calls) < limits.variants)
                self._drawn.setdefault(_SPAN * call.variant.position // len(self._depth), call)

    def heading(self) -> Row:
        (name, text), depth, count = self._reference, self._depth, self._verdicts["PASS"]
        steps = np.flatnonzero(np.diff(depth == 0, prepend=False, append=False)).tolist()
        borders = list(zip(steps[::2], steps[1::2], strict=True))
        share = int(1000 * np.count_nonzero(depth) / len(depth)) / 1000
        verdict = (
            f"differs from the reference: {count:,} variant{'s' * (count > 1)}" if count else "no variant"
        )
        bins = [int(part.min()) for part in np.array_split(depth, min(60, len(depth)))]
        lines = {
            "reference": f"{name} ({len(text):,} bases{', circular' * self._is_circle})",
            "verdict": f"{verdict}, and {f'{share:.1%}' if borders else 'all'} of the reference is covered",
            "reads": (
                f"{self._strands.total():,} ({self._strands['+']:,} forward, {self._strands['-']:,} reverse)"
            ),
            "depth": f"mean {depth.mean():,.1f}, from {depth.min():,} to {depth.max():,}",
            "coverage": "|"
            + "".join(".123456789*"[min(each, 10)] for each in bins)
            + "| least depth; * is 10 or more",
        }
        if borders:
            more = f" and {len(borders) - 8:,} more" if borders[8:] else ""
            lines["not covered"] = ", ".join(_stretches(borders[:8])) + more
        if filtered := [f"{number:,} {name}" for name, number in self._verdicts.items() if name != "PASS"]:
            lines["filtered out"] = f"{', '.join(filtered)}; VCF lists them"
        if self._limits is PAGE:  # its picture shows that
            del lines["coverage"]
        return lines | (
            {"table": f"the first {len(self._calls):,} variants; VCF lists all"}
            if count > len(self._calls)
            else {}
        )

    def table(self) -> list[Row]:
        return [
            {
                "position": variant.position,
                "reference": _brief(variant.ref),
                "variant": _brief(variant.alt),
                "count": count,
                "depth": depth,
                "reads": _some(names, count),
            }
            for variant, count, depth, _, names in self._calls
        ]

    def stacks(self, width: int) -> Iterator[list[Line]]:
        """All blocks of a short reference, and of a long one those with a variant."""
        (name, text), limits = self._reference, self._limits
        starts = list(range(0, len(text), width))
        if len(text) > limits.blocks * width:
            starts = []
            for (position, ref, _), *_ in self._calls:
                if not starts or position + min(len(ref), width // 2) > starts[-1] + width:
                    starts.append(max(position - width // 3, 0) // 10 * 10 if width > 30 else position - 1)
        indent = (
            max(len(label(each)) for each in [name, *(read.placement.read[0] for read in self._reads)]) + 3
        )
        for start in starts[: limits.blocks]:
            end = min(start + width, len(text))
            rows = [
                (read, read.marks(start, end))
                for read in self._reads
                if any(x < end and y > start for x, y in read.parts)
            ]
            if len(rows) > limits.rows:  # those with a difference come first
                rows.sort(key=lambda row: not set(row[1]) - set(". "))
            ruler = "".join(f"{at + 1:<20}" for at in range(start, end, 20)).rstrip()
            lines: list[Line] = [
                [(" " * indent + ruler, "gap")],
                [(f"{label(name):{indent}}{text[start:end].upper()}", "")],
            ]
            for read, marks in rows[: limits.rows]:
                styles = ["gap" if mark in ". " else "weak" if mark.islower() else "tied" for mark in marks]
                title = f"{label(read.placement.read[0]):{indent - 2}}{'<>'[read.placement.strand == '+']} "
                shown = "".join(marks).rstrip()
                lines.append([(title, ""), *styled(shown, styles[: len(shown)])])
            yield from [lines] * bool(rows)
        omitted = (
            self._strands.total() > min(len(self._reads), limits.rows)
            or len(starts) * width < len(text)
            or starts[limits.blocks :]
        )
        self.legend = (_KEY + " Not all reads or places are shown." * bool(omitted)) * bool(starts)

    def picture(self) -> str:
        length, top = len(self._depth), max(int(self._depth.max()), 1)

        def bar(start: float, end: float, y: float, height: float, colour: str, title: str = "") -> str:
            place = (
                f'x="{_MARGIN + _SPAN * start / length:.1f}" y="{y:.1f}" '
                f'width="{max(_SPAN * (end - start) / length, 1):.1f}"'
            )
            return (
                f'<rect {place} height="{height:.1f}" fill="{colour}">'
                + f"<title>{escape(title)}</title>" * bool(title)
                + "</rect>"
            )

        def words(x: float, y: float, text: str, anchor: str = "end") -> str:
            return f'<text x="{x:.1f}" y="{y}" text-anchor="{anchor}">{escape(text)}</text>'

        means = [float(part.mean()) for part in np.array_split(self._depth, min(_SPAN, length))]
        outline = "".join(
            f"V{_HEIGHT + 14 - _HEIGHT * mean / top:.1f}h{_SPAN / len(means):.3f}" for mean in means
        )
        shapes = [
            f'<path fill="{_BLUE}" opacity=".6" d="M{_MARGIN} {_HEIGHT + 14}{outline}V{_HEIGHT + 14}z"/>'
        ]
        step = next(
            step
            for step in (digit * 10**power for power in range(10) for digit in (1, 2, 5))
            if length <= 9 * step
        )
        shapes += [
            words(_MARGIN + _SPAN * at / length, 9, f"{at or 1:,}", "middle")
            for at in range(0, length + 1, step)
        ]
        shapes += (
            words(_MARGIN - 8, 24, f"depth, up to {top:,}"),
            words(_MARGIN - 8, _HEIGHT + 27, "variants"),
            bar(0, length, _HEIGHT + 23, 1, _GREY),
        )
        for variant, count, depth, *_ in self._drawn.values():
            title = (
                f"{variant.position} {_brief(variant.ref)} to {_brief(variant.alt)}, in "
                f"{count} of {depth} reads"
            )
            shapes.append(
                bar(
                    variant.position - 1,
                    variant.position - 1 + len(variant.ref),
                    _HEIGHT + 18,
                    11,
                    _RED,
                    title,
                )
            )
        for row, read in enumerate(self._reads):
            y = _HEIGHT + 38 + _ROW * row
            shapes += (
                words(_MARGIN - 8, y + 7, label(read.placement.read[0])),
                *(bar(*part, y, 7, _GREY) for part in read.parts),
            )
            by_pixel = {
                (_SPAN * each.variant.position // length, len(each.variant.ref)): each for each in read.found
            }
            for (position, ref, _), quality, _ in by_pixel.values():
                shapes.append(
                    bar(position - 1, position - 1 + len(ref), y, 7, _RED if quality >= GOOD else _AMBER)
                )
        size = f"{_MARGIN + _SPAN + 30} {_HEIGHT + 42 + _ROW * len(self._reads)}"
        return (
            f'<svg viewBox="0 0 {size}" role="img" aria-label="Coverage and reads" font-size="10" '
            'fill="currentColor">\n'
            f"{''.join(shapes)}</svg>\n<p>Grey is what a read covers. Its differences are red, or "
            "amber on poor bases.</p>\n"
        )


def _some(names: list[str], count: int) -> str:
    return ", ".join(map(label, names[:4])) + f" and {count - 4:,} more" * (count > 4)


def reports(
    placed: Iterable[tuple[int, Placement]],
    references: list[Record],
    circles: list[bool],
    pileup: Pileup,
    limits: Limits,
) -> Iterator[Summary]:
    """One for each reference that has reads, and then the list of reads."""
    kept: dict[int, list[_Read]] = defaultdict(list)
    strands: dict[int, Counter[str]] = defaultdict(Counter)
    rows, total = [], 0
    for total, (number, placement) in enumerate(placed, 1):
        read = _Read(placement, *pileup.add(number, placement))
        if placement.corners:
            strands[number][placement.strand] += 1
            if len(kept) <= 10 * limits.references:
                kept[number] += [read] * (len(kept[number]) < limits.reads)
        if total <= limits.reads:
            row = read_row(placement, read.found)
            places = {
                key: f"{row[f'{side}start']}-{row[f'{side}end']}" * bool(placement.corners)
                for key, side in (("in reference", ""), ("in read", "read_"))
            }
            named = {
                "read": label(row["read"]),
                "length": row["length"],
                "reference": label(row["reference"] or "unmapped"),
                "strand": row["strand"] or "",
            }
            rows.append(
                {
                    **named,
                    **places,
                    "mapping quality": row["mapping_quality"],
                    "variants": len(row["variants"]) if placement.corners else None,
                }
            )
    shown = sorted(sorted(strands, key=lambda number: -strands[number].total())[: limits.references])
    for number in shown:
        yield ReferenceReport(
            references[number], circles[number], number, pileup, kept[number], strands[number], limits
        )
    mapped = sum(each.total() for each in strands.values())
    lines = {
        "all reads": f"{total:,}, of which {mapped:,} mapped and {total - mapped:,} did not",
        "heuristic": HEURISTIC,
    }
    if without := [name for number, (name, _) in enumerate(references) if number not in strands]:
        lines["without reads"] = some_of(without)
    if len(shown) < len(strands) or total > len(rows):
        lines["shown"] = (
            f"{len(shown):,} of {len(strands):,} references with reads, and {len(rows):,} reads; TSV has all"
        )
    yield Summary(lines, rows)
