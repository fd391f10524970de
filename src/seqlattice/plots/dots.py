"""The dot plot of a pair's local hits."""

from collections.abc import Sequence

from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from seqlattice.base.errors import InputError
from seqlattice.pairwise.alignment import Alignment
from seqlattice.plots.maps import COLOURS, frame

_SHADES = LinearSegmentedColormap.from_list("score", ["#b4d0f2", COLOURS[0], "#0b1f3a"])


def dots(hits: Sequence[Alignment]) -> Figure:
    """Each hit as its path, darker for a higher score. Those on the minus strand run the other way."""
    if any(hit.sequences != hits[0].sequences for hit in hits):
        raise InputError("a dot plot shows the hits of one pair, as local_hits gives them")
    figure = Figure(figsize=(7.5, 6))
    axes = figure.subplots()
    frame(axes, hits[0])
    drawn = sorted(hits, key=lambda hit: hit.score)  # the best on top
    scores = [hit.score for hit in drawn]
    lines = LineCollection([hit.coordinates[::-1].T for hit in drawn], linewidths=1.3, capstyle="round")
    axes.add_collection(lines)
    if 0 < scores[0] < scores[-1]:
        lines.set(array=scores, cmap=_SHADES, norm=LogNorm(scores[0], scores[-1]))
        ticks = LogLocator(subs=(1, 2, 5) if scores[-1] > 5 * scores[0] else range(1, 10))
        bar = figure.colorbar(lines, label="score", shrink=0.6, ticks=ticks, format=ScalarFormatter())
        bar.ax.yaxis.set_minor_formatter(NullFormatter())
    else:
        lines.set_color(COLOURS[0])
    axes.set_title(f"{len(hits):,} local hit{'s' * (len(hits) > 1)} under {hits[0].scheme.name}")
    return figure
