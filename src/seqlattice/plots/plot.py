"""Pictures of results. matplotlib is loaded only when one is drawn."""

from collections.abc import Sequence
from dataclasses import replace
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from seqlattice.base.errors import InputError
from seqlattice.io.result import report_of
from seqlattice.multiple.result import MultipleAlignment
from seqlattice.pairwise.alignment import Alignment, parts_of
from seqlattice.pairwise.coding import CodingAlignment
from seqlattice.panel.sweep import Sweep
from seqlattice.panel.winner import Winner
from seqlattice.scoring.tokens import not_for_tokens

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NEEDS_MATPLOTLIB = "pictures need matplotlib: install seqlattice with its 'plot' extra"


def plot(result: Any, kind: str | None = None) -> "Figure":
    """A picture of a result.

    Parameters
    ----------
    result : Alignment, Winner, MultipleAlignment, Sweep, or the list that `pareto` or `local_hits` returns
    kind : str, optional
        For an alignment or a winner, "slack" (the default), "margins" or "posterior", the probabilities of
        all pairs of residues. A multiple alignment is drawn as "alignment", a sweep as "space", a front as
        "pareto", and local hits as "dots".

    Returns
    -------
    matplotlib.figure.Figure
        `savefig` writes it, and a notebook shows it.

    Raises
    ------
    InputError
        If the result cannot be drawn as that kind.
    LimitError
        If its lattice has more cells than `Lattice.slack` or `margins` takes, or 4 billion for "posterior".
    ModuleNotFoundError
        Without matplotlib, which the extra "plot" installs.

    Examples
    --------
    >>> sl.plot(sl.winner("HEAGAWGHEE", "PAWHEAE"), "margins").savefig("margins.png")
    """
    if isinstance(result, CodingAlignment):
        result = result.translated()
    if isinstance(result, Alignment | MultipleAlignment) and report_of(result).has_tokens:
        raise not_for_tokens("a picture")
    if find_spec("matplotlib") is None:
        raise ModuleNotFoundError(NEEDS_MATPLOTLIB, name="matplotlib")
    from matplotlib import rc_context

    from seqlattice.plots import charts, dots, family, maps, probabilities

    if isinstance(result, Alignment | Winner):
        offered: dict[str, Any] = {
            "slack": maps.slack,
            "margins": charts.margins,
            "posterior": probabilities.posterior,
        }
    elif isinstance(result, MultipleAlignment):
        offered = {"alignment": family.alignment}
    elif isinstance(result, Sweep):
        offered = {"space": maps.space}
    elif isinstance(result, Sequence) and result and all(isinstance(each, Winner) for each in result):
        offered = {"pareto": charts.pareto}
    elif isinstance(result, Sequence) and result and all(isinstance(each, Alignment) for each in result):
        offered = {"dots": dots.dots}
    else:
        given = "an empty list" if isinstance(result, list) and not result else type(result).__name__
        raise InputError(
            f"plot takes an Alignment, Winner, MultipleAlignment, Sweep, Pareto front or local hits, "
            f"not {given}"
        )
    if kind is not None and kind not in offered:
        raise InputError(f"this result is drawn as {' or '.join(offered)}, not {kind!r}")
    with rc_context(maps.STYLE):
        figure: Figure = offered[kind or next(iter(offered))](_as_aligned(result))
    return figure


def _as_aligned(result: Any) -> Any:
    """Pictures show the lattice that was searched: that of the read's strand and the circle's rotation."""
    if isinstance(result, Winner):
        return replace(result, alignment=_as_aligned(result.alignment))
    return Alignment(*parts_of(result)) if isinstance(result, Alignment) else result
