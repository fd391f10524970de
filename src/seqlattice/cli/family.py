"""What `msa` does with a family once it is aligned: trimming, a consensus, identities and a tree."""

import argparse

import numpy as np

from seqlattice.cli import options, output, pictures
from seqlattice.cli.options import OutputPath, UsageError, share
from seqlattice.cli.terminal import note
from seqlattice.io import tables
from seqlattice.io.names import distinct, word
from seqlattice.io.result import report_of
from seqlattice.io.row_writers import NOT_IN_PHYLIP
from seqlattice.multiple.phylogeny import check_rows
from seqlattice.multiple.result import MultipleAlignment, tree_with_names
from seqlattice.view.tracks import confidence_track, consensus_track

#: `--trim` keeps the columns that are more likely right than wrong, less the insertions of a few rows.
_MIN_CONFIDENCE, _MAX_GAPS = 0.5, 0.8


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("after aligning")
    group.add_argument(
        "--confidence", action="store_true", help="add the probability that each column is right"
    )
    help = "add the consensus; in a file of rows it is the last one"
    group.add_argument("--consensus", action="store_true", help=help)
    help = "for the consensus: overhangs do not vote, and a column needs N rows that reach it"
    group.add_argument("--min-coverage", type=options.whole(1), metavar="N", help=help)
    group.add_argument(
        "--trim", action="store_true", help="keep only the columns that pass the next two options"
    )
    help = f"the least confidence of a column (default: {_MIN_CONFIDENCE})"
    group.add_argument("--min-confidence", type=share, metavar="P", help=help)
    group.add_argument(
        "--max-gaps", type=share, metavar="SHARE", help=f"the most gaps in a column (default: {_MAX_GAPS})"
    )
    help = "write the identity of each two rows, as TSV"
    group.add_argument("--identities", type=OutputPath, metavar="FILE", help=help)
    group.add_argument(
        "--tree", type=OutputPath, metavar="FILE", help="write a neighbour-joining tree, as Newick"
    )
    pictures.add_plot(parser, "the alignment in colour")


def check(args: argparse.Namespace, rows: int) -> None:
    """Refuse, before the work, what could not be done after it."""
    if not args.trim and (args.min_confidence is not None or args.max_gaps is not None):
        raise UsageError("--min-confidence and --max-gaps need --trim")
    if args.min_coverage and not args.consensus:
        raise UsageError("--min-coverage needs --consensus")
    output.check_room(args, "confidence")
    if args.identities or args.tree:
        check_rows(rows)


def write(args: argparse.Namespace, family: MultipleAlignment) -> None:
    """The alignment comes first, so that a later failure does not lose it. All else is of the trimmed one."""
    kept = None
    if args.trim:
        least = _MIN_CONFIDENCE if args.min_confidence is None else args.min_confidence
        before = len(family)
        family, kept = family.trim(least, _MAX_GAPS if args.max_gaps is None else args.max_gaps)
        note(f"trimming kept {len(family):,} of {before:,} columns")
    report = report_of(family)
    if kept is not None and output.chosen_format(args) in ("tsv", "json"):
        report.extras["kept_columns"] = (kept + (output.chosen_format(args) == "tsv")).tolist()
    if args.confidence:
        report.tracks.append(confidence_track(family.confidence().tolist()))
    if args.consensus:
        report.tracks.append(consensus_track(family.consensus(args.min_coverage)))
    output.write_results(args, [report])
    if args.identities:
        with output.destination(args.identities) as file:
            shares = (np.round(row, 4).tolist() for row in family.identities())
            file.write(tables.square(family.names, shares))
    if args.tree:
        with output.destination(args.tree) as file:
            if output.chosen_format(args) == "phylip":  # programs that take both files match their names
                names = distinct([word(name, NOT_IN_PHYLIP) for name in family.names])
                file.write([tree_with_names(family, names)])
            else:
                file.write([family.tree()])
    pictures.draw(args, family)
