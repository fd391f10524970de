"""The picture of the probabilities over all alignments, with a chosen path."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy.typing import NDArray

from seqlattice.dp.posterior import Posterior
from seqlattice.engine import PAIR
from seqlattice.pairwise.alignment import Alignment, parts_of
from seqlattice.pairwise.posterior import model_type, posterior_of
from seqlattice.panel.winner import Winner, schemes_to_judge_by
from seqlattice.plots.maps import COLOURS, MUTED, frame

_SHADES = LinearSegmentedColormap.from_list("chance", ["#ffffff", "#86b6ef", "#0b2f5e"])
_PAIRS, _PATH = COLOURS[:2]
#: A smaller chance would be drawn as good as white.
_LEAST_CHANCE = 0.005
#: Fewer than the panel has on a screen, so that no likely pair falls between two pixels.
_MOST_PIXELS = 300
_CLOSE_UP = 40

Pairs = tuple[NDArray[Any], NDArray[Any], NDArray[np.float64]]


def _source(result: Alignment | Winner) -> tuple[Posterior, str]:
    """The probabilities that chose a posterior winner; for any other result, those of its confidence."""
    problem = parts_of(result if isinstance(result, Alignment) else result.alignment)[0]
    schemes, weights = schemes_to_judge_by(result)
    if isinstance(result, Winner) and result.rule == "posterior" and not problem.detected:
        schemes, weights = result.schemes, result.weights
    under = f"the built-in {model_type(problem)} model" if schemes is None else "the given scores"
    return posterior_of(problem, schemes, weights), under


def _shade(axes: Axes, pairs: Pairs, corner: tuple[int, int], shape: tuple[int, int]) -> Any:
    """Draws a part of the table. A pixel that covers several pairs shows the likeliest."""
    (top, left), (height, width) = corner, shape
    i, j = pairs[0] - top, pairs[1] - left
    inside = (i >= 0) & (i < height) & (j >= 0) & (j < width)
    tall, wide = (-(-size // _MOST_PIXELS) for size in shape)
    image = np.zeros((-(-height // tall), -(-width // wide)))
    np.maximum.at(image, (i[inside] // tall, j[inside] // wide), pairs[2][inside])
    extent = (left, left + image.shape[1] * wide, top + image.shape[0] * tall, top)
    shading = axes.imshow(
        image, _SHADES, PowerNorm(0.5, 0, 1), aspect="auto", interpolation="none", extent=extent
    )
    axes.set(xlim=(left, left + width), ylim=(top + height, top))
    return shading


def _most_doubtful(cells: NDArray[np.int64], doubt: NDArray[np.float64]) -> NDArray[np.int64]:
    """The cell in the middle of the stretch of columns with the most doubt."""
    if not len(doubt):
        return cells[:, 0]
    around = np.convolve(doubt, np.hanning(_CLOSE_UP + 1))[_CLOSE_UP // 2 :][: len(doubt)]
    return cells[:, around.argmax()]


def posterior(result: Alignment | Winner) -> Figure:
    """Draws the posterior probability of every pair, the result's path, and each column's confidence."""
    alignment = result if isinstance(result, Alignment) else result.alignment
    path, (source, under) = parts_of(alignment)[2], _source(result)
    pairs, confidence = source.likely_pairs(_LEAST_CHANCE), source.confidence(path)
    paired = path.moves() == PAIR
    m, n = (max(len(text), 1) for text in alignment.sequences)
    height, width = min(m, _CLOSE_UP), min(n, _CLOSE_UP)
    row, column = _most_doubtful(path.cells(), (1 - confidence) * paired)
    top = int(np.clip(row - height // 2, 0, m - height))
    left = int(np.clip(column - width // 2, 0, n - width))

    figure = Figure(figsize=(10, 6.6))
    panels = figure.subplot_mosaic("AB;CC", height_ratios=(4, 1))
    whole, close, strip = panels["A"], panels["B"], panels["C"]
    for axes, corner, shape, line in (
        (whole, (0, 0), (m, n), 0.6),
        (close, (top, left), (height, width), 1.6),
    ):
        frame(axes, alignment)
        axes.plot(*alignment.coordinates[::-1], color=_PATH, linewidth=line, label="the alignment")
        shading = _shade(axes, pairs, corner, shape)
        axes.locator_params(integer=True)
    whole.add_patch(Rectangle((left, top), width, height, fill=False, color=MUTED, zorder=4))
    whole.set_title(f"All pairs, under {under}")
    close.set_title("Close up, where the alignment is most in doubt")
    figure.colorbar(shading, ax=close, ticks=[0, 0.01, 0.1, 0.25, 0.5, 1], label="chance of the pair")

    edges = np.arange(len(path) + 1) + 0.5
    for columns, colour, name in ((paired, _PAIRS, "pair"), (~paired, "#c9c8c0", "residue against a gap")):
        if len(path):
            strip.stairs(confidence * columns, edges, fill=True, color=colour, label=name)
    strip.set(xlim=(0.5, max(len(path), 1) + 0.5), ylim=(0, 1), xlabel="column", ylabel="confidence")
    strip.locator_params("x", integer=True)
    strip.spines[["top", "right"]].set_visible(False)
    handles = close.get_legend_handles_labels()[0] + strip.get_legend_handles_labels()[0]
    figure.legend(handles=handles, loc="outside lower center", ncols=3)
    return figure
