"""A multiple alignment as a picture: coloured residues below its conservation and confidence."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Patch
from matplotlib.textpath import TextPath
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

from seqlattice.io.result import report_of
from seqlattice.multiple.result import MultipleAlignment
from seqlattice.view.columns import Columns
from seqlattice.view.layout import label
from seqlattice.view.tracks import BAR_COLOURS

#: A family is drawn with its letters, in blocks, if that takes no more than this many lines of them.
_COLUMNS_IN_A_BLOCK, _MOST_LINES = 90, 130
_MOST_NAMES = 50
_ROW_INCHES, _TRACK_INCHES, _LETTER_POINTS = 0.155, 0.3, 8
_PLAIN_RESIDUE = "#ececea"


def _letters(axes: Axes, codes: NDArray[np.uint8], letters: str, start: int) -> None:
    """One collection for each distinct letter, which is far quicker than a text for each residue."""
    font = FontProperties(family="monospace", size=_LETTER_POINTS)
    for code, letter in enumerate(letters):
        rows, columns = np.nonzero(codes == code)
        if letter.isspace() or not len(rows):
            continue
        shape = TextPath(
            (-0.3 * _LETTER_POINTS, -0.36 * _LETTER_POINTS), letter.replace("$", r"\$"), prop=font
        )
        places = np.column_stack([columns + start + 1, rows])
        marks = PathCollection([shape], offsets=places, offset_transform=axes.transData, linewidths=0)
        marks.set(facecolor="#111111" if code else "#999999", in_layout=False)
        marks.set_transform(Affine2D().scale(1 / 72) + axes.figure.dpi_scale_trans)
        axes.add_collection(marks, autolim=False)


def _bars(axes: Axes, values: Any, start: int, name: str, colour: str) -> None:
    axes.stairs(values, np.arange(len(values) + 1) + start + 0.5, fill=True, color=colour)
    axes.set(ylim=(0, 1), xticks=[])
    axes.set_yticks([0.5], [name], size=8)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def alignment(family: MultipleAlignment) -> Figure:
    """A small family has its letters, in blocks. A large one is an overview of the colours."""
    report = report_of(family)
    tracks = report.displayed_tracks(on_a_page=True)
    table, k, length = Columns(family.rows, report.last_columns()["type"]), len(family.rows), len(family)
    blocks = max(-(-length // _COLUMNS_IN_A_BLOCK), 1)
    lettered = blocks * (k + 6) <= _MOST_LINES
    blocks, width = (blocks, _COLUMNS_IN_A_BLOCK) if lettered else (1, max(length, 1))
    heights = [*[_TRACK_INCHES] * len(tracks), min(k, _MOST_NAMES) * _ROW_INCHES]
    cells = table.colours()
    cells = np.where(cells, cells + 1, table.codes > 0).astype(np.uint8)
    shades = ListedColormap(["#ffffff", _PLAIN_RESIDUE, *(colour.rgb for colour in table.palette)])

    figure = Figure(figsize=(11.5, 0.9 + blocks * (sum(heights) + 0.4)))
    panels = figure.subplots(blocks * len(heights), 1, height_ratios=heights * blocks, squeeze=False)
    for block, (*above, axes) in enumerate(panels.reshape(blocks, -1)):
        start = block * width
        window = slice(start, start + width)
        for panel, track in zip(above, tracks, strict=True):
            _bars(panel, track.values[window], start, track.label, BAR_COLOURS[track.key])
        if length:
            extent = start + 0.5, min(start + width, length) + 0.5, k - 0.5, -0.5
            axes.imshow(
                cells[:, window],
                shades,
                vmin=0,
                vmax=shades.N - 1,
                extent=extent,
                aspect="auto",
                interpolation="nearest",
            )
        if lettered:
            _letters(axes, table.codes[:, window], table.letters, start)
            axes.set_xticks(range(start + 10, min(start + width, length) + 1, 10))
        else:
            axes.set_xlabel("column")
        if k <= _MOST_NAMES or lettered:
            axes.set_yticks(range(k), [label(name) for name in family.names])
        else:
            axes.yaxis.set_major_locator(MaxNLocator(integer=True))
            axes.set_ylabel("row")
        axes.tick_params(labelsize=8, left=False)
        axes.spines[:].set_visible(False)
        for panel in *above, axes:
            panel.set_xlim(start + 0.5, start + width + 0.5)
    panels[0, 0].set_title(f"{k:,} sequences in {length:,} columns")
    key = [Patch(color=colour.rgb, label=f"{colour.name} {colour.letters}") for colour in table.palette]
    figure.legend(handles=key, loc="outside lower center", ncols=len(key), fontsize=8, columnspacing=1.2)
    return figure
