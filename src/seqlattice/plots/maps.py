"""Pictures of the lattice: its slack, and a sweep's search space, with paths drawn over them."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.transforms import ScaledTranslation
from numpy.typing import NDArray

from seqlattice.pairwise.align import align
from seqlattice.pairwise.alignment import Alignment, aligned_sequences
from seqlattice.pairwise.lattice import Lattice
from seqlattice.panel.sweep import Sweep
from seqlattice.panel.winner import Winner
from seqlattice.view.layout import label

INK, MUTED = "#1a1a19", "#85847e"
COLOURS = ("#2a78d6", "#eb6834", "#1baf7a", "#b04fc4", "#eda100", "#e87ba4", "#008300", "#e34948")
STYLE: Any = {
    "text.parse_math": False,  # a name is text, even with dollar signs
    "text.usetex": False,
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.edgecolor": MUTED,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "figure.dpi": 130,
}
_SLACK_SHADES = LinearSegmentedColormap.from_list("slack", ["#9c9a90", "#dcdbd4", "#ffffff"])
_WINNER = "#fff3c4"
_MOST_PIXELS = 1000


def frame(axes: Axes, alignment: Alignment) -> None:
    """Rows of the lattice run down along a, columns to the right along b."""
    m, n = map(len, alignment.sequences)
    axes.set(xlim=(-0.5, n + 0.5), ylim=(m + 0.5, -0.5))
    axes.set(
        ylabel=f"position in {label(alignment.names[0])}", xlabel=f"position in {label(alignment.names[1])}"
    )


def _paths(axes: Axes, alignments: Sequence[Alignment], width: float) -> None:
    """Paths side by side, so that those that agree all stay visible."""
    for index, (alignment, colour) in enumerate(zip(alignments, cycle(COLOURS))):
        shift = (index - (len(alignments) - 1) / 2) * width / 72
        beside = axes.transData + ScaledTranslation(shift, shift, axes.figure.dpi_scale_trans)
        rows, columns = alignment.coordinates
        name = label(alignment.scheme.name)
        axes.plot(columns, rows, color=colour, linewidth=width, transform=beside, label=name, zorder=3)


def _thinned(slack: NDArray[np.float64]) -> NDArray[np.float64]:
    """The least slack of each block of cells, so that thin valleys survive in a picture of a long pair."""
    for axis, size in enumerate(slack.shape):
        slack = np.minimum.reduceat(slack, np.arange(0, size, -(-size // _MOST_PIXELS)), axis)
    return slack


def _most_disputed(slack: NDArray[np.float64], paths: Sequence[Alignment], side: int) -> tuple[int, int]:
    """The corner of the square in which the paths lie farthest apart, or else in which most cells tie."""
    rows = np.arange(slack.shape[0])
    columns = np.array([np.interp(rows, *path.coordinates) for path in paths])
    spread = np.ptp(columns, axis=0) + 0.01 * (slack == 0).sum(axis=1)
    middle = int(np.convolve(spread, np.hanning(side + 2)[1:-1], "same").argmax())
    top = np.clip(middle - side // 2, 0, slack.shape[0] - side)
    return int(top), int(np.clip(columns[:, middle].mean() - side // 2, 0, slack.shape[1] - side))


def slack(result: Alignment | Winner) -> Figure:
    """The slack of every cell, whole and close up, with the path of the result and of each scheme."""
    chosen, schemes = (result, ()) if isinstance(result, Alignment) else (result.alignment, result.schemes)
    is_single = not schemes
    table = Lattice(*aligned_sequences(chosen), chosen.scheme, mode=chosen.mode).slack
    own = [align(*aligned_sequences(chosen), scheme, mode=chosen.mode) for scheme in schemes] or [chosen]
    overview = _thinned(table)
    deepest = max(float(np.quantile(overview[np.isfinite(overview)], 0.25)), 1)
    side = min(36, *table.shape)
    top, left = _most_disputed(table, [chosen, *own], side)

    figure = Figure(figsize=(10, 5.3))
    whole, close = figure.subplots(1, 2)
    for axes, cells, corner, shape in (
        (whole, overview, (0, 0), table.shape),
        (close, table[top : top + side, left : left + side], (top, left), (side, side)),
    ):
        frame(axes, chosen)
        extent = (corner[1] - 0.5, corner[1] + shape[1] - 0.5, corner[0] + shape[0] - 0.5, corner[0] - 0.5)
        shading = axes.imshow(cells, _SLACK_SHADES, vmin=0, vmax=deepest, extent=extent, aspect="auto")
        width = 1.0 if axes is whole else 1.8
        if not is_single:
            band: Any = {"linewidth": width * (1.5 * len(own) + 2), "solid_capstyle": "butt"}
            edge = [withStroke(linewidth=band["linewidth"] + 1.4, foreground=INK)]
            axes.plot(*chosen.coordinates[::-1], color=_WINNER, path_effects=edge, label="winner", **band)
        _paths(axes, own, width)
        axes.set(xlim=extent[:2], ylim=extent[2:])
    whole.add_patch(Rectangle((left - 0.5, top - 0.5), side, side, fill=False, color=MUTED, zorder=4))
    whole.set_title("The whole lattice")
    close.set_title("Close up, where paths tie" if is_single else "Close up, where the schemes differ most")
    under = "" if is_single else " under the summed panel"
    figure.colorbar(shading, ax=close, extend="max", label=f"slack{under}")
    figure.legend(*close.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def space(sweep: Sweep) -> Figure:
    """The cells that a sweep searched, with each scheme's path."""
    figure = Figure(figsize=(7.5, 5.5))
    axes = figure.subplots()
    first, last = np.asarray(sweep.bounds).T
    shade: Any = {"color": "#dcdbd4", "linewidth": 0, "step": "mid", "label": "search space"}
    axes.fill_betweenx(np.arange(len(first)), first - 0.5, last + 0.5, **shade)
    _paths(axes, sweep.alignments, 0.8)
    frame(axes, sweep.alignments[0])
    axes.set_title(f"Search space: {sweep.space}, {sweep.cell_fraction:.1%} of the cells")
    figure.legend(loc="outside right center")
    return figure
