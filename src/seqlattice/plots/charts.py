"""Pictures of a Pareto front and of an alignment shaded by margin."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

from seqlattice.pairwise.alignment import Alignment
from seqlattice.panel.winner import Winner, margin_unit
from seqlattice.plots.maps import COLOURS, MUTED
from seqlattice.view.layout import WIDTH, label

_MOST_LETTERED_COLUMNS = 1200
_MARGIN_STEPS = (0, 1e-9, 5, 10, 20, 21)
_MARGIN_NAMES = ("0 (a tie)", "under 5", "5 to 10", "10 to 20", "20 or more")
_MARGIN_SHADES = ListedColormap(["#f0907f", "#f9d3a8", "#e9eef4", "#bcd7f6", "#86b6ef"])


def pareto(front: Sequence[Winner]) -> Figure:
    """Each undominated loss vector: a point for two schemes, else a line across one axis per scheme."""
    losses = np.array([winner.losses for winner in front], dtype=float)
    weighted = losses * np.array(front[0].weights, dtype=float)
    names = [label(scheme.name) for scheme in front[0].schemes]
    totals = weighted.sum(axis=1)
    notable = {
        "least total loss": totals.argmin(),
        "least maximum loss": np.lexsort((totals, weighted.max(1)))[0],
    }

    figure = Figure(figsize=(7.5, 4.8))
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    if len(names) == 2:
        axes.plot(*losses.T, "o", color=MUTED, markersize=5, label="undominated")
        axes.set(xlabel=f"loss under {names[0]}", ylabel=f"loss under {names[1]}")
    else:
        places = np.arange(len(names))
        lines = [np.column_stack([places, vector]) for vector in losses]
        faint = min(0.7, max(0.05, 12 / len(front)))
        axes.add_collection(
            LineCollection(lines, colors=MUTED, alpha=faint, linewidths=1, label="undominated")
        )
        axes.set_xticks(places, names, rotation=0 if len(names) < 6 else 30)
        axes.grid(axis="x", color="#dcdbd4")
        axes.set(ylabel="loss")
    for (name, index), colour, size in zip(notable.items(), COLOURS, (11, 6), strict=False):
        points = losses[index, :, None] if len(names) == 2 else (np.arange(len(names)), losses[index])
        axes.plot(*points, "o-", color=colour, markersize=size, linewidth=size / 3, label=name)
    a, b = map(label, front[0].alignment.names)
    axes.set_title(f"Pareto front of {a} and {b}: {len(front)} loss vector{'s' * (len(front) > 1)}")
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def margins(result: Alignment | Winner) -> Figure:
    """The alignment in lines, each column shaded by its margin. A long one is drawn without its letters."""
    alignment = result if isinstance(result, Alignment) else result.alignment
    values = np.minimum(np.asarray(alignment.margins()) / margin_unit(result), _MARGIN_STEPS[-2])
    lettered = len(values) <= _MOST_LETTERED_COLUMNS
    width = WIDTH if lettered else -(-len(values) // 2000) * 100
    count = max(1, -(-len(values) // width))
    cells = np.full((count, 3, width), np.nan)  # two rows of letters and a blank one
    cells[:, :2] = np.pad(values, (0, count * width - len(values)), constant_values=np.nan).reshape(
        -1, 1, width
    )

    figure = Figure(figsize=(10, 1.1 + 0.62 * count))
    axes = figure.subplots()
    steps = BoundaryNorm(_MARGIN_STEPS, len(_MARGIN_NAMES))
    shading = axes.imshow(
        cells.reshape(-1, width), _MARGIN_SHADES, steps, aspect="auto", interpolation="none"
    )
    font: Any = {"family": "monospace", "ha": "center", "va": "center"}
    ticks = {}
    for which, (name, row, start) in enumerate(
        zip(alignment.names, alignment.rows, alignment.coordinates[:, 0], strict=True)
    ):
        for line in range(count):
            before = start + len(row[: line * width].replace("-", ""))
            ticks[3 * line + which] = f"{label(name)} {before + 1:4}"
        for column, letter in enumerate(row if lettered else ""):
            axes.text(column % width, column // width * 3 + which, letter, in_layout=False, **font)
    axes.set_yticks(list(ticks), list(ticks.values()), family="monospace", size=9)
    axes.set_xticks([])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    each = "" if margin_unit(result) == 1 else " per scheme"
    axes.set_title(f"Margins: the score lost{each} by aligning a column otherwise")
    key = figure.colorbar(shading, location="bottom", aspect=50, shrink=0.7, fraction=0.4 / count, pad=0.01)
    key.set_ticks(np.convolve(_MARGIN_STEPS, [0.5, 0.5], "valid").tolist(), labels=_MARGIN_NAMES)
    key.ax.tick_params(length=0, which="both")
    return figure
