"""Train a model that lets sweep search fewer cells.

Give related pairs like those that you will sweep. One model serves every space and confidence level.
"""

import argparse

from seqlattice.cli import cluster, options, output, scoring
from seqlattice.cli.inputs import Pairs
from seqlattice.cli.terminal import note, progress
from seqlattice.panel.model import SpaceModel, model_text
from seqlattice.scoring.panels import resolve_panel


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_pairs(parser)
    scoring.add_scheme(parser, panel=True)
    help = "the model, as JSON (default: standard output)"
    parser.add_argument("-o", "--output", type=options.OutputPath, metavar="FILE", help=help)
    options.add_threads(parser, scheduler=True)


def execute(args: argparse.Namespace) -> None:
    pairs = Pairs(args)
    schemes = resolve_panel(scoring.panel(args, pairs.sample), pairs.sample, args.type)
    with output.destination(args.output) as destination:
        with cluster.executor(args) as pool, progress("training", pairs.total) as meter:
            model = SpaceModel.train(
                meter.count(pairs, "pairs"), schemes, threads=args.threads, executor=pool
            )
        destination.write([model_text(model)])
    note(str(model))
