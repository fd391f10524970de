"""Compute edit distances: Levenshtein, weighted or normalized."""

import argparse
from functools import partial
from typing import Any

from seqlattice.cli import costs, inputs, options, output, text_option
from seqlattice.cli.terminal import progress
from seqlattice.distances.distance import METHODS, MODES, distance
from seqlattice.parallel.pool import ordered_map
from seqlattice.scoring.costs import Costs


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_pairs(parser)
    text_option.add_option(parser)
    parser.add_argument("--normalized", action="store_true", help="the least cost per column")
    help = "table is a slow reference, and approximate is at most twice too large (default: exact)"
    parser.add_argument("--method", choices=METHODS, default="exact", help=help)
    help = "a cut-off; a greater distance is left empty, and is found sooner"
    parser.add_argument("--max-distance", type=options.number, metavar="K", help=help)
    help = "infix measures the first sequence against the best part of the second (default: global)"
    parser.add_argument("--mode", choices=MODES, default="global", help=help)
    options.add_threads(parser)
    costs.add_costs(parser)
    options.add_output(parser, options.TABLE_FORMATS)


def execute(args: argparse.Namespace) -> None:
    if args.method == "approximate" and not args.normalized:
        raise options.UsageError("--method approximate needs --normalized")
    text_option.check(args)
    measure = partial(_row, costs.costs(args), args)
    pairs = inputs.Pairs(args)
    with progress("measuring", pairs.total) as meter:
        output.write_table(args, meter.count(ordered_map(measure, pairs, threads=args.threads), "pairs"))


def _row(chosen: Costs | None, args: argparse.Namespace, pair: inputs.Pair) -> dict[str, Any]:
    a, b = pair
    asked = {name: getattr(args, name) for name in ("normalized", "method", "max_distance", "mode")}
    return {"a": a.id, "b": b.id, "distance": distance(a, b, chosen, **asked)}
