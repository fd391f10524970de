"""Draws the depth along a reference, its variants and its reads as SVG, for the page of `map`."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape

import numpy as np
from numpy.typing import NDArray

from seqlattice.io.variants import Variant
from seqlattice.mapping.pileup import GOOD, Call
from seqlattice.mapping.read_rows import ShownRead
from seqlattice.view.layout import label

#: In pixels: the width of the reference, and that of the names on its left.
WIDTH, _NAMES = 680, 200
#: In pixels: the height of the plot of the depth, where its baseline lies, and the height of a read's row.
_PLOT, _BASELINE, _ROW = 60, 74, 11
_GREY, _BLUE, _RED, _AMBER = "#8886", "#2a78d6", "#e34948", "#eda100"


def abridged(bases: str) -> str:
    return bases if len(bases) <= 16 else f"{bases[:6]}... ({len(bases):,} bases)"


def coverage_picture(depth: NDArray[np.int32], calls: Iterable[Call], reads: Sequence[ShownRead]) -> str:
    scale = WIDTH / len(depth)
    shapes = [*_depth_plot(depth), _text(_NAMES - 8, _BASELINE + 13, "variants")]
    shapes.append(_bar(0, WIDTH, _BASELINE + 9, 1, _GREY))
    for variant, count, total, *_ in calls:
        change = f"{variant.position} {abridged(variant.ref)} to {abridged(variant.alt)}"
        title = f"{change}, in {count} of {total} reads"
        shapes.append(_bar(*_extent(variant, scale), _BASELINE + 4, 11, _RED, title))
    for row, read in enumerate(reads):
        shapes += _read(read, scale, _BASELINE + 24 + _ROW * row)
    size = f"{_NAMES + WIDTH + 30} {_BASELINE + 28 + _ROW * len(reads)}"
    return (
        f'<svg viewBox="0 0 {size}" role="img" aria-label="Coverage and reads" font-size="10" '
        f'fill="currentColor">\n{"".join(shapes)}</svg>\n'
        "<p>Grey is what a read covers. Its differences are red, or amber on poor bases.</p>\n"
    )


def _depth_plot(depth: NDArray[np.int32]) -> Iterator[str]:
    length, top = len(depth), max(int(depth.max()), 1)
    means = [float(part.mean()) for part in np.array_split(depth, min(WIDTH, length))]
    outline = "".join(f"V{_BASELINE - _PLOT * mean / top:.1f}h{WIDTH / len(means):.3f}" for mean in means)
    yield f'<path fill="{_BLUE}" opacity=".6" d="M{_NAMES} {_BASELINE}{outline}V{_BASELINE}z"/>'
    yield _text(_NAMES - 8, 24, f"depth, up to {top:,}")
    round_numbers = (digit * 10**power for power in range(10) for digit in (1, 2, 5))
    step = next(step for step in round_numbers if length <= 9 * step)
    for at in range(0, length + 1, step):
        yield _text(_NAMES + WIDTH * at / length, 9, f"{at or 1:,}", "middle")


def _read(read: ShownRead, scale: float, y: int) -> Iterator[str]:
    yield _text(_NAMES - 8, y + 7, label(read.name))
    for start, end in read.covered:
        yield _bar(scale * start, scale * end, y, 7, _GREY)
    by_pixel = {(int(scale * each.variant.position), len(each.variant.ref)): each for each in read.variants}
    for variant, quality, _ in by_pixel.values():
        yield _bar(*_extent(variant, scale), y, 7, _RED if quality >= GOOD else _AMBER)


def _extent(variant: Variant, scale: float) -> tuple[float, float]:
    return scale * (variant.position - 1), scale * (variant.position - 1 + len(variant.ref))


def _bar(left: float, right: float, y: int, height: int, colour: str, title: str = "") -> str:
    place = f'x="{_NAMES + left:.1f}" y="{y}" width="{max(right - left, 1):.1f}" height="{height}"'
    tooltip = f"<title>{escape(title)}</title>" if title else ""
    return f'<rect {place} fill="{colour}">{tooltip}</rect>'


def _text(x: float, y: int, text: str, anchor: str = "end") -> str:
    return f'<text x="{x:.1f}" y="{y}" text-anchor="{anchor}">{escape(text)}</text>'
