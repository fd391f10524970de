"""Align a pair under several matrices, and say which fits best.

The first scheme is the reference. Raw scores of different matrices cannot be compared, so the best fit is
the score that shuffled sequences are least likely to reach, if its p-value is 0.05 or less.
"""

import argparse
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from seqlattice.cli import cluster, options, output, pictures, scoring
from seqlattice.cli.inputs import Pairs
from seqlattice.cli.terminal import progress
from seqlattice.panel.model import SpaceModel
from seqlattice.panel.spaces import SPACES
from seqlattice.panel.sweep import Sweep, sweep, sweep_report
from seqlattice.statistics.significance import Significance, significance
from seqlattice.view.report import Report


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_pairs(parser)
    scoring.add_mode(parser)
    scoring.add_scheme(parser, panel=True)
    group = parser.add_argument_group("search space and significance")
    help = "full is exact; the others search near the reference alignment only (default: full)"
    group.add_argument("--space", choices=SPACES, default="full", help=help)
    help = "the share of alignments that should be optimal (default: 0.93)"
    group.add_argument("--confidence", type=options.number, default=0.93, metavar="P", help=help)
    group.add_argument(
        "--model", type=options.InputPath, metavar="FILE", help="a model that train-space wrote"
    )
    help = "the number of shuffles for the p-value; 0 leaves it out (default: 200)"
    group.add_argument("--shuffles", type=options.whole(0), default=200, metavar="N", help=help)
    group.add_argument(
        "--seed", type=options.whole(0), default=0, metavar="N", help="the seed of the shuffles (default: 0)"
    )
    options.group(parser, "output").add_argument(
        "--alignments", action="store_true", help="as text, also show each scheme's alignment"
    )
    options.add_output(parser)
    pictures.add_plot(parser, "the search space with each scheme's path")
    options.add_threads(parser, scheduler=True)


def _with_significance(
    solve: Callable[[Any, Any], Sweep], judge: Callable[..., Significance] | None, a: Any, b: Any
) -> tuple[Sweep, list[Significance]]:
    found = solve(a, b)
    return found, [judge(a, b, alignment.scheme) for alignment in found.alignments] if judge else []


def execute(args: argparse.Namespace) -> None:
    if args.model and args.space == "full":
        raise options.UsageError("--model needs --space uniform, adaptive or slack")
    if args.mode != "global" and args.space != "full":
        raise options.UsageError(
            f"--space {args.space} is sized for global alignments; --mode {args.mode} needs --space full"
        )
    pairs = Pairs(args)
    schemes = scoring.panel(args, pairs.sample)
    pictures.check_plot(args, pairs, whole_tables=False)
    model = SpaceModel.load(args.model) if args.model else None
    shared = {"mode": args.mode, "type": args.type}
    solve = partial(
        sweep, schemes=schemes, space=args.space, confidence=args.confidence, model=model, **shared
    )
    judge = partial(significance, shuffles=args.shuffles, seed=args.seed, **shared)
    is_judged = args.shuffles and output.is_detailed(args)

    def reports(results: Iterable[tuple[Sweep, list[Significance]]]) -> Iterator[Report]:
        for found, chances in results:
            report = sweep_report(found)
            report.significance = chances
            report.in_full = args.alignments or output.chosen_format(args) == "html"
            yield report
            pictures.draw(args, found)

    with cluster.executor(args) as pool, progress("sweeping", pairs.total) as meter:
        results = cluster.for_each(
            partial(_with_significance, solve, judge if is_judged else None), pairs, args, pool
        )
        output.write_results(args, reports(meter.count(results, "pairs")))
