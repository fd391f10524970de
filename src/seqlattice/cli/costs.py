"""The options that choose costs, for the commands that minimize them."""

import argparse
import os
from collections.abc import Sequence

from seqlattice.cli import scoring
from seqlattice.cli.options import InputPath, UsageError, number
from seqlattice.scoring.costs import Costs, negated_scores
from seqlattice.scoring.defaults import MINUS_SCORES, family_scheme
from seqlattice.scoring.sequence_type import detect, note_wrong_scheme
from seqlattice.scoring.sequences import FileRecord

_GAP_OPTIONS = {
    "open": "the cost of opening a gap (default: 0)",
    "end_open": "the cost of opening a gap at an end (default: as --open)",
    "end_discount": "how much less each dash of a gap at an end costs (default: 0)",
}


def add_costs(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("costs (or give a scheme, which is turned into costs)")
    help = (
        "unit, MISMATCH,INDEL, or a table file with a row and a column for the gap; "
        f"for the normalized objectives of a family, {MINUS_SCORES}"
    )
    group.add_argument("-c", "--costs", type=InputPath, help=help)
    for name, help in _GAP_OPTIONS.items():
        group.add_argument("--" + name.replace("_", "-"), type=number, metavar="COST", help=help)
    scoring.add_scheme(parser)


def _texts(family: Sequence[FileRecord]) -> list[str]:
    return [each.seq.replace("-", "") for each in family]


def costs(args: argparse.Namespace, family: Sequence[FileRecord] | None = None) -> Costs | None:
    """The costs that the options ask for. Without any, a `family` gets its default and a pair unit costs."""
    gaps = {name: getattr(args, name) for name in _GAP_OPTIONS if getattr(args, name) is not None}
    # Unless a score is given too, --iupac says which letters the costs take for equal.
    has_gaps = args.gap or args.insertion_gap or args.deletion_gap or args.end_gap
    by_codes = args.iupac and not (args.scheme or has_gaps) and args.match is args.mismatch is None
    alike = Costs.iupac if by_codes else Costs.uniform
    scheme = None if by_codes and (family is None or args.costs) else scoring.scheme(args)
    if scheme is not None and not scoring.given_schemes(args):
        if family is None:
            raise UsageError("--gap, --end-gap and --unknown go with a scheme; with --costs, use --open")
        scheme = scoring.adjusted(family_scheme(detect(_texts(family), args.type)), args)
    if scheme is not None:
        if args.costs is not None or gaps:
            raise UsageError("give either a scheme or --costs with its gap options, not both")
        if family is not None:
            note_wrong_scheme(scheme.sequence_type, _texts(family), args.type)
        return Costs.from_scheme(scheme)
    given = "unit" if args.costs is None and family is None else args.costs
    if given is None:
        if gaps:
            raise UsageError("--open, --end-open and --end-discount go with --costs; a scheme takes --gap")
        return None
    if given.lower() == MINUS_SCORES:
        if family is None or gaps or by_codes:
            raise UsageError(f"--costs {MINUS_SCORES} is for msa and score, and has its own gap costs")
        return negated_scores(family_scheme(detect(_texts(family), args.type)))
    if given.lower() == "unit":
        return alike(**gaps)
    if "," not in given or os.path.exists(given):
        if by_codes:
            raise UsageError("--iupac goes with --costs unit or MISMATCH,INDEL, not with a table")
        return Costs.load(given, **gaps)
    try:
        mismatch, indel = map(number, given.split(","))
    except (ValueError, argparse.ArgumentTypeError):
        raise UsageError(f"--costs takes unit, MISMATCH,INDEL or a file, not {given!r}") from None
    return alike(mismatch, indel, **gaps)
