"""Align two sequences: globally, locally or semi-globally.

The alignment is optimal under one scoring scheme, which is a substitution matrix with gap costs. The command
can also count or list the optimal and near-optimal alignments, and choose among them by a criterion.
"""

import argparse
from collections.abc import Iterator
from itertools import islice

from seqlattice.batch.many import align_many
from seqlattice.cli import (
    cluster,
    confidence,
    embeddings,
    hits,
    options,
    output,
    pictures,
    reads,
    scoring,
    text_option,
    translation,
)
from seqlattice.cli.inputs import Pairs
from seqlattice.cli.terminal import progress
from seqlattice.dp.optimum import optimum
from seqlattice.io.result import report_of
from seqlattice.io.write import HIT_FORMATS
from seqlattice.pairwise.alignment import Alignment, aligned_sequences, orientation_of, parts_of
from seqlattice.pairwise.lattice import Lattice
from seqlattice.scoring.numbers import unscale
from seqlattice.ties.criteria import sought
from seqlattice.view.report import Report
from seqlattice.view.tracks import margin_track
from seqlattice.view.values import shown


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_pairs(parser)
    text_option.add_option(parser)
    scoring.add_mode(parser)
    scoring.add_scheme(parser)
    embeddings.add_options(parser)
    translation.add_options(parser)
    reads.add_options(parser)
    ties = scoring.add_prefer(parser)
    ties.add_argument(
        "--within",
        type=options.number,
        default=0,
        metavar="LOSS",
        help="let --prefer, --count and --list take alignments up to this far below the optimum",
    )
    ties.add_argument("--count", action="store_true", help="add the exact number of optimal alignments")
    ties.add_argument("--list", type=options.how_many, metavar="N", help="write the N best of them, or all")
    ties.add_argument("--measures", action="store_true", help="add the value of every criterion")
    ties.add_argument(
        "--margins", action="store_true", help="add each column's margin: the score lost without it"
    )
    ties.add_argument("--confidence", action="store_true", help=confidence.HELP)
    hits.add_options(parser)
    options.add_output(parser, HIT_FORMATS)
    drawn = "the slack map, what --margins or --confidence adds, or the dots of --hits"
    pictures.add_plot(parser, drawn, (*pictures.PAIR_KINDS, "dots"))
    options.add_threads(parser, scheduler=True)


def execute(args: argparse.Namespace) -> None:
    if args.list and (args.prefer or args.plot or args.scheduler):
        raise options.UsageError("--list does not go with --prefer, --plot or --scheduler")
    if args.within and not (args.prefer or args.count or args.list):
        raise options.UsageError("--within needs --prefer, --count or --list")
    translate = translation.argument(args, "count", "list", "hits")
    hits.check(args)
    output.check_room(args, "count", "measures", "margins", "confidence")
    text_option.check(args)
    if args.hits:
        return hits.write_hits(args, lambda alignment: _report(args, alignment, None))
    pairs = Pairs(args)
    scheme = scoring.scheme(args, pairs.sample)
    kind = pictures.pair_kind(args)
    pictures.check_plot(args, pairs, whole_tables=kind != "posterior")
    thresholds = reads.Thresholds(args)
    with cluster.executor(args) as pool, progress("aligning", pairs.total) as meter:
        alignments = align_many(
            pairs,
            scheme,
            mode=args.mode,
            type=args.type,
            translate=translate,
            within=args.within if args.prefer else 0,
            threads=args.threads,
            executor=pool,
            **scoring.preference(args),
            **reads.orientation(args),
        )
        drawn = pictures.drawing(args, meter.count(alignments, "pairs"), kind)
        listed = (each for alignment in drawn for each in _listed(args, alignment))
        output.write_results(
            args, thresholds.reports(listed, lambda each: each[0], lambda each: _report(args, *each))
        )
    thresholds.note_count()


def _report(args: argparse.Namespace, alignment: Alignment, count: int | None) -> Report:
    report = report_of(alignment)
    if count is not None:
        report.extras["count"] = count
    if args.prefer and output.chosen_format(args) in ("text", "html"):
        report.remarks |= _preference(args, alignment)
    if args.measures:
        report.extras["measures"] = alignment.measures(args.power, args.threshold)
    if args.margins:
        report.tracks.append(margin_track(alignment.margins().tolist()))
    confidence.add_track(args, report, alignment)
    return report


def _preference(args: argparse.Namespace, alignment: Alignment) -> dict[str, str]:
    """What chose the alignment, and at what price."""
    problem, score, _ = parts_of(alignment.translated() if options.translates(args) else alignment)
    values = alignment.measures(args.power, args.threshold)
    best = optimum(problem) if args.within else score
    among = f"those within {shown(args.within)} of the optimum" if args.within else "the optimal alignments"
    chosen = ", then ".join(f"{name} = {shown(values[name])} (the {sought(name)})" for name in args.prefer)
    lost, top = (shown(unscale(each, problem.scale)) for each in (best - score, best))
    return {"preferred": f"{chosen}, among {among}", "given up": f"{lost} of the optimum {top}"}


def _listed(args: argparse.Namespace, best: Alignment) -> Iterator[tuple[Alignment, int | None]]:
    """The alignments to write for one pair, each with their count.

    Both go by the best strand and rotation.
    """
    if not (args.count or args.list):
        yield best, None
        return
    problem, _, _ = parts_of(best)
    lattice = Lattice(*aligned_sequences(best), best.scheme, mode=args.mode, type=args.type)
    count = lattice.count(args.within) if args.count else None
    for alignment in islice(lattice.alignments(args.within), args.list) if args.list else [best]:
        yield Alignment(problem, *parts_of(alignment)[1:], orientation_of(best)), count
