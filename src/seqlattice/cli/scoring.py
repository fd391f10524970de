"""The options that describe a scheme, a panel of schemes, and the choice among ties."""

import argparse
from collections.abc import Sequence
from dataclasses import fields
from fractions import Fraction
from typing import Any

from seqlattice.base.notes import warn
from seqlattice.cli import options
from seqlattice.cli.embeddings import chosen_model, model_for_translations
from seqlattice.cli.options import InputPath, UsageError, checked, listed, number, one_of, translates, whole
from seqlattice.scoring.defaults import PANEL_NAMES, default_scheme
from seqlattice.scoring.gaps import EndGaps, Gap, parse_gap
from seqlattice.scoring.gaps_by_position import Gaps
from seqlattice.scoring.matrix import Matrix
from seqlattice.scoring.numbers import plain
from seqlattice.scoring.panels import resolve_panel
from seqlattice.scoring.positions import EMBEDDING
from seqlattice.scoring.scheme import MODES, Scheme, as_scheme, split_scheme
from seqlattice.scoring.sequence_type import TYPES, detect
from seqlattice.scoring.tokens import TOKEN_TYPE
from seqlattice.ties.criteria import CRITERIA

_ENDS = [field.name for field in fields(EndGaps)]


@checked
def _end_gap(text: str) -> tuple[str | None, Gap]:
    end, _, model = text.rpartition("=")
    end = end.replace("-", "_")
    if end and end not in _ENDS:
        raise ValueError(f"the ends are {', '.join(_ENDS)}, not {end!r}")
    return end or None, parse_gap(model)


def add_scheme(parser: argparse.ArgumentParser, *, panel: bool = False) -> None:
    """The arguments that `scheme` and `panel` read."""
    group = options.group(parser, "scoring")
    many = "; repeat it for a panel, or name the panel hong-tewfik" if panel else ""
    group.add_argument(
        "-s",
        "--scheme",
        action="append",
        type=InputPath,
        metavar="MATRIX[:OPEN,EXTEND]",
        help=f"a built-in matrix or a file; a gap of n costs OPEN + n * EXTEND{many} "
        "(default: by sequence type)",
    )
    group.add_argument(
        "--match", type=number, metavar="X", help="score of equal letters, in place of a matrix"
    )
    group.add_argument("--mismatch", type=number, metavar="X", help="score of unequal letters, such as -1")
    group.add_argument(
        "--gap",
        type=checked(parse_gap),
        metavar="MODEL",
        help="linear:E, affine:O,E, constant:O, restricted:O,E,CAP or limited:O,E,MAX_LENGTH",
    )
    for kind, residues in ("insertion", "second"), ("deletion", "first"):
        help = f"in place of --gap for {kind}s: residues of the {residues} sequence opposite dashes"
        group.add_argument(f"--{kind}-gap", type=checked(parse_gap), metavar="MODEL", help=help)
    group.add_argument(
        "--end-gap",
        action="append",
        type=_end_gap,
        metavar="[END=]MODEL",
        help=f"a model, or free, for gaps at the ends; END is one of {', '.join(_ENDS)}",
    )
    help = "nucleotide codes match if they have a base in common, as in a degenerate primer"
    group.add_argument("--iupac", action="store_true", help=help)
    group.add_argument("--unknown", metavar="LETTER", help="score letters outside the matrix as this one")
    group.add_argument("--type", choices=TYPES, help="the type of the sequences (default: by their letters)")


def add_mode(parser: argparse.ArgumentParser) -> None:
    help = (
        "global is Needleman-Wunsch, and local is Smith-Waterman; the others are semi-global: overlap makes "
        "all end gaps free, and infix finds the first sequence in the second (default: global)"
    )
    options.group(parser, "scoring").add_argument("--mode", choices=MODES, default="global", help=help)


def add_prefer(parser: argparse.ArgumentParser) -> "argparse._ArgumentGroup":
    """The arguments that `preference` reads, in a group that the command may add to."""
    group = parser.add_argument_group("ties")
    group.add_argument(
        "--prefer",
        type=listed(one_of(CRITERIA)),
        action="extend",
        metavar="CRITERION",
        help=f"choose among equal scores; several, with commas, apply in order: {', '.join(CRITERIA)}",
    )
    help = "the power of a block's length, for conserved and positive-blocks (default: 2)"
    group.add_argument("--power", type=whole(1), default=2, metavar="N", help=help)
    help = "a block is a run of columns that all score above, at or below this (default: 0)"
    group.add_argument("--threshold", type=number, default=0, metavar="X", help=help)
    return group


def preference(args: argparse.Namespace) -> dict[str, Any]:
    return {"prefer": args.prefer or (), "power": args.power, "threshold": args.threshold}


def _ends(args: argparse.Namespace) -> Gap | EndGaps | None:
    given = dict(args.end_gap or ())
    everywhere: Gap | None = given.pop(None, None)
    return EndGaps(*(given.get(end, everywhere) for end in _ENDS)) if given else everywhere


def _is_adjusted(args: argparse.Namespace) -> bool:
    """Whether options change what a default scheme or a named panel would do."""
    return any(
        value is not None
        for value in (args.gap, args.insertion_gap, args.deletion_gap, args.end_gap, args.unknown)
    )


def _by_kind(args: argparse.Namespace, gap: Gap | None) -> Gap | None:
    """The gap model with what `--insertion-gap` and `--deletion-gap` put in its place."""
    insertion, deletion = args.insertion_gap or gap, args.deletion_gap or gap
    return (
        gap if insertion is None or deletion is None or insertion is deletion else Gaps(insertion, deletion)
    )


def adjusted(base: Scheme, args: argparse.Namespace) -> Scheme:
    end_gap = _ends(args) or base.end_gap
    return Scheme(
        base.matrix,
        _by_kind(args, args.gap or base.gap),
        end_gap=end_gap,
        unknown=args.unknown or base.unknown,
    )


def _note_signs(match: Fraction, mismatch: Fraction) -> None:
    """Many programs take a mismatch as a penalty, without its sign. Here both are scores."""
    same, other = plain(match), plain(mismatch)
    if mismatch > 0:
        warn(
            f"--mismatch {other} rewards a mismatch, as it is a score; for a penalty give --mismatch -{other}"
        )
    elif match <= mismatch:
        warn(f"--match {same} scores no more than --mismatch {other}; higher scores are better")


def _iupac_parts(args: argparse.Namespace) -> tuple[Matrix, Gap | None]:
    """What is not given is as in the default scheme for nucleotides."""
    default = default_scheme("nucleotide")
    match = default.matrix["A", "A"] if args.match is None else args.match
    mismatch = default.matrix["A", "C"] if args.mismatch is None else args.mismatch
    _note_signs(Fraction(match), Fraction(mismatch))
    return Matrix.iupac(match, mismatch), None if args.gap else default.gap


def given_schemes(args: argparse.Namespace) -> list[Scheme]:
    """The schemes that `-s` and `--match` spell out. `--gap` serves those that have none of their own."""
    parts: list[tuple[str | Matrix, Gap | None]] = [split_scheme(str(text)) for text in args.scheme or ()]
    if args.iupac:
        if parts:
            raise UsageError("--iupac goes with --match and --mismatch, not with the matrix of -s")
        parts = [_iupac_parts(args)]
    elif args.match is not None or args.mismatch is not None:
        if parts or None in (args.match, args.mismatch, _by_kind(args, args.gap)):
            raise UsageError("--match, --mismatch and --gap go together, in place of -s")
        _note_signs(args.match, args.mismatch)
        parts = [(Matrix.uniform(args.match, args.mismatch), None)]
    if args.gap and parts and all(gap for _, gap in parts):
        raise UsageError("the gap cost is given twice, by -s MATRIX:OPEN,EXTEND and by --gap")
    schemes = [
        Scheme(matrix, _by_kind(args, gap or args.gap), end_gap=_ends(args), unknown=args.unknown)
        for matrix, gap in parts
    ]
    # One kind of gap may have been left to the matrix's default.
    return [
        Scheme(each.matrix, _by_kind(args, each.gap), end_gap=each.end_gap, unknown=each.unknown)
        for each in schemes
    ]


def scheme(args: argparse.Namespace, sample: Sequence[str] = ()) -> Scheme | None:
    """The one scheme that the options give, or `None` for the default.

    Gap options without a matrix change the default for the type of the sequences in `sample`.
    """
    if len(args.scheme or ()) > 1:
        raise UsageError("this command takes one scheme; `seqlattice winner` and `sweep` take several")
    if given := given_schemes(args):
        return given[0]
    if model_for_translations(args) or (_is_adjusted(args) and chosen_model(args)):
        return adjusted(as_scheme(EMBEDDING), args)
    if not _is_adjusted(args):
        return None
    if translates(args):
        return adjusted(default_scheme("protein"), args)
    return adjusted(
        default_scheme(TOKEN_TYPE if getattr(args, "text", None) else detect(sample, args.type)), args
    )


def panel(args: argparse.Namespace, sample: Sequence[str]) -> Sequence[Scheme] | None:
    """The schemes that the options give, or `None` for the default panel. `sample` is as for `scheme`."""
    name = next((str(text) for text in args.scheme or () if text.lower() in PANEL_NAMES), None)
    if name and (len(args.scheme) > 1 or args.iupac or args.match is not None or args.mismatch is not None):
        raise UsageError(f"{name} is a whole panel, and does not go with other schemes")
    if not name and (given := given_schemes(args)):
        return given
    if name or _is_adjusted(args):
        return [
            adjusted(member, args)
            for member in resolve_panel(name or (chosen_model(args) and EMBEDDING), sample, args.type)
        ]
    return None
