"""The plots of the manual's pages of figures. Each benchmark draws its own if it is given `--pictures`."""

from pathlib import Path

#: Where the pictures go; None draws none. `common.arguments` sets it.
folder: Path | None = None


def _figure(width, height, columns=1):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), layout="constrained")
    panels = figure.subplots(1, columns, sharey=True, squeeze=False)[0]
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def calibration(name, curves, judged):
    """`curves` has the (mean confidence, share that is right) of each tenth, for each set of references."""
    if folder is None:
        return
    figure, (axes,) = _figure(5.2, 4.4)
    axes.fill_between([0, 1], [-0.05, 0.95], [0.05, 1.05], color="0.9", label="Within 0.05")
    for label, points in curves.items():
        axes.plot(
            *zip(*filter(None, points), strict=True), marker="o", markersize=3, linewidth=1, label=label
        )
    axes.set(xlim=(0, 1), ylim=(0, 1), xlabel="Confidence", ylabel=f"Share of the {judged} that is right")
    axes.legend(frameon=False)
    figure.savefig(folder / f"{name}.png", dpi=110)


def speeds(name, ratios, peer):
    """`ratios` has the peer's time over ours for each job. A bar to the left is a job that the peer wins."""
    if folder is None:
        return
    figure, (axes,) = _figure(7, 0.8 + 0.26 * len(ratios))
    values = list(ratios.values())
    colours = ["#2b6a99" if value >= 1 else "#c8553d" for value in values]
    bars = axes.barh(list(ratios), [value - 1 for value in values], left=1, color=colours)
    axes.bar_label(bars, [f"{value:.2g}" for value in values], padding=3)
    axes.axvline(1, color="0.3", linewidth=0.8)
    axes.set(xscale="log", xlim=(min(*values, 1) / 1.4, max(values) * 1.4), xlabel=f"Times as fast as {peer}")
    ticks = [
        tick for tick in (0.2, 0.5, 1, 2, 5, 10, 20, 50) if min(*values, 1) / 1.4 < tick < max(values) * 1.4
    ]
    axes.set_xticks(ticks, map(str, ticks))
    axes.minorticks_off()
    axes.invert_yaxis()
    figure.savefig(folder / f"{name}.png", dpi=110)


def spaces(name, sets, settings, results):
    """`results[set][setting]` is the share of alignments that are optimal, and the share of cells."""
    if folder is None:
        return
    figure, panels = _figure(8, 2.8, columns=2)
    colours = {space: f"C{at}" for at, space in enumerate(dict(settings))}
    levels = sorted({level for _, level in settings})
    for at, (space, level) in enumerate(settings):
        style = {"color": colours[space], "marker": "os"[levels.index(level)], "linestyle": "", "alpha": 0.8}
        for side, axes in enumerate(panels):
            axes.plot([100 * each[at][side] for each in results], sets, label=f"{space}, {level}", **style)
    for level in levels:
        panels[0].axvline(100 * level, color="0.6", linewidth=0.8, zorder=0)
    panels[0].set_xlabel("Alignments that are optimal, %")
    panels[0].invert_yaxis()
    panels[1].set(xlabel="Cells searched, %", xlim=(0, None))
    panels[1].legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    figure.savefig(folder / f"{name}.png", dpi=110)
