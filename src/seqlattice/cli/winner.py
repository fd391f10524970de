"""Align two sequences most accurately, or under several matrices.

A panel is a list of scoring schemes, and a winner is one alignment that is good under all of them. The table
shows its score under each scheme, that scheme's optimum, and the loss between the two. For distant sequences,
--rule posterior is the most accurate: it sums over all alignments with a pair HMM.
"""

import argparse
from collections.abc import Iterator
from functools import partial
from itertools import chain
from operator import attrgetter

from seqlattice.cli import cluster, confidence, embeddings, options, output, pictures, reads, scoring
from seqlattice.cli.inputs import Pairs
from seqlattice.cli.terminal import progress
from seqlattice.io.result import report_of
from seqlattice.panel.rules import RULES
from seqlattice.panel.winner import Winner, front_table, margin_unit, pareto
from seqlattice.panel.winner_stream import winner_many
from seqlattice.view.report import Report
from seqlattice.view.tracks import margin_track


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_pairs(parser)
    scoring.add_mode(parser)
    scoring.add_scheme(parser, panel=True)
    embeddings.add_options(parser)
    reads.add_options(parser)
    choice = parser.add_argument_group("choosing the winner")
    choice.add_argument(
        "--rule",
        type=options.listed(options.one_of(RULES)),
        action="extend",
        help="posterior (the most accurate), sum (the default), minimax, priority or vote; several of the "
        "last four, with commas, are steps taken in order",
    )
    choice.add_argument(
        "--weights", type=options.listed(options.number), metavar="W,W,...", help="one for each scheme"
    )
    choice.add_argument(
        "--pareto",
        action="store_true",
        help="write the Pareto front: every best trade-off between the schemes",
    )
    choice.add_argument(
        "--margins", action="store_true", help="add each column's margin: the score lost without it"
    )
    choice.add_argument("--confidence", action="store_true", help=confidence.HELP)
    options.add_output(parser)
    what = (
        "the slack map with every path, or what --rule posterior, --margins, --confidence or --pareto finds"
    )
    pictures.add_plot(parser, what, pictures.PAIR_KINDS)
    options.add_threads(parser, scheduler=True)


def execute(args: argparse.Namespace) -> None:
    if args.pareto and (args.rule or args.weights or args.plot_kind):
        raise options.UsageError("--pareto does not go with --rule, --weights or --plot-kind")
    if args.pareto and (
        args.strand or args.circular or args.min_score is not None or args.min_identity or args.min_length
    ):
        raise options.UsageError(
            "--pareto does not go with --strand, --circular, --min-score, --min-identity or --min-length"
        )
    output.check_room(args, "margins", "confidence")
    pairs = Pairs(args)
    schemes = scoring.panel(args, pairs.sample)
    kind = pictures.pair_kind(args, by_chances=args.rule == ["posterior"])
    pictures.check_plot(args, pairs, whole_tables=not args.pareto and kind != "posterior")
    thresholds = reads.Thresholds(args)
    with cluster.executor(args) as pool, progress("aligning", pairs.total) as meter:
        if args.pareto:
            fronts = cluster.for_each(
                partial(pareto, schemes=schemes, mode=args.mode, type=args.type), pairs, args, pool
            )
            drawn_fronts = pictures.drawing(args, meter.count(fronts, "pairs"))
            return output.write_results(
                args, chain.from_iterable(_front(args, each) for each in drawn_fronts)
            )
        steps = args.rule or ["sum"]
        winners = winner_many(
            pairs,
            schemes,
            rule=steps[0] if len(steps) == 1 else steps,
            weights=args.weights,
            mode=args.mode,
            type=args.type,
            threads=args.threads,
            executor=pool,
            **reads.orientation(args),
        )
        drawn = pictures.drawing(args, meter.count(winners, "pairs"), kind)
        output.write_results(args, thresholds.reports(drawn, attrgetter("alignment"), partial(_report, args)))
    thresholds.note_count()


def _front(args: argparse.Namespace, front: list[Winner]) -> Iterator[Report]:
    for number, winner in enumerate(front, 1):
        report = _report(args, winner)
        report.preface = front_table(front) if number == 1 else []
        report.remarks["winner"] = f"{number} of {len(front)}"
        yield report


def _report(args: argparse.Namespace, winner: Winner) -> Report:
    report = report_of(winner)
    if args.margins:
        report.tracks.append(margin_track(winner.margins().tolist(), margin_unit(winner)))
    confidence.add_track(args, report, winner)
    return report
