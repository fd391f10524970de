"""The `--plot` option."""

import argparse
import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from importlib import import_module
from pathlib import PurePath
from typing import TypeVar

from seqlattice.cli.inputs import Pairs
from seqlattice.cli.options import OutputPath, UsageError, checked, group
from seqlattice.dp.tables import check_size
from seqlattice.io.atomic import replacing

Result = TypeVar("Result")

_FORMATS = ("png", "svg", "pdf", "eps", "jpg", "jpeg", "tif", "tiff", "webp")
PAIR_KINDS = ("slack", "margins", "posterior")


def _format(path: str) -> str:
    return PurePath(path).suffix[1:].lower()


@checked
def _picture_path(text: str) -> OutputPath:
    if _format(text) not in _FORMATS:
        raise ValueError(f"the name must end in one of .{' .'.join(_FORMATS)}, and {text!r} does not")
    try:
        import_module("matplotlib.figure")
    except ImportError:
        from seqlattice.plots.plot import NEEDS_MATPLOTLIB

        raise ValueError(NEEDS_MATPLOTLIB) from None
    return OutputPath(text)


def add_plot(parser: argparse.ArgumentParser, what: str, kinds: Sequence[str] = ()) -> None:
    group(parser, "output").add_argument(
        "--plot", type=_picture_path, metavar="FILE", help=f"draw {what} (.png, .svg, .pdf)"
    )
    if kinds:
        group(parser, "output").add_argument("--plot-kind", choices=kinds, help="choose the picture")
    parser.set_defaults(plot_kind=None)


def pair_kind(args: argparse.Namespace, by_chances: bool = False) -> str:
    """The picture of an alignment or a winner that the options ask for or imply."""
    implied = "margins" if args.margins else "posterior" if args.confidence or by_chances else "slack"
    return str(args.plot_kind or implied)


def check_plot(args: argparse.Namespace, pairs: Pairs, *, whole_tables: bool = True) -> None:
    """Refuse, before the work, a picture that could not be drawn after it."""
    if args.plot and pairs.total != 1:
        raise UsageError("--plot draws one pair, and the input does not hold exactly one")
    if args.plot_kind and not args.plot:
        raise UsageError("--plot-kind needs --plot FILE")
    if args.plot and whole_tables:
        check_size(len(pairs.sample[0]), len(pairs.sample[1]), "the picture", "draw shorter parts")


def drawing(args: argparse.Namespace, results: Iterable[Result], kind: str | None = None) -> Iterator[Result]:
    """The results, of which the last is to be drawn."""
    for result in results:
        draw(args, result, kind)
        yield result


def draw(args: argparse.Namespace, result: object, kind: str | None = None) -> None:
    """Schedule the picture of `--plot`. It is drawn last, so that its failure costs no result."""
    if args.plot:
        args.finish = partial(_write, args, result, kind)


def _write(args: argparse.Namespace, result: object, kind: str | None) -> None:
    from seqlattice.plots.plot import plot  # which loads every kind of result

    with replacing(args.plot) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        plot(result, args.plot_kind or kind).savefig(draft, format=_format(args.plot))
