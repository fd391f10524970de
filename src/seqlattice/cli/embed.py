"""Store the vectors of a protein language model for later use.

Every command reads the file in place of a sequence file, and then aligns by the embeddings. The model, ESM-2,
is downloaded on first use.
"""

import argparse
from itertools import chain

from seqlattice.cli import cluster, embeddings, inputs, options
from seqlattice.cli.terminal import progress
from seqlattice.embedding.stream import embed_records
from seqlattice.embedding.weights import DEFAULT_MODEL
from seqlattice.io.embeddings import save_embedded
from seqlattice.scoring.sequences import records


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_files(parser)
    help = "the file to write, whose name ends in .npz"
    parser.add_argument("-o", "--output", type=options.OutputPath, required=True, metavar="FILE", help=help)
    parser.add_argument("--embed-model", metavar="NAME", help=embeddings.MODEL_HELP)
    options.add_shard(parser, "protein")
    options.add_threads(parser, scheduler=True)


def execute(args: argparse.Namespace) -> None:
    if not args.output.lower().endswith(".npz"):
        raise options.UsageError("embeddings go to a file whose name ends in .npz")
    proteins = inputs.in_shard(chain.from_iterable(map(inputs.streamed, args.files)), args.shard)
    with cluster.executor(args) as pool, progress("embedding") as meter:
        found = embed_records(
            records(proteins, "sequence"), args.embed_model or DEFAULT_MODEL, args.threads, pool
        )
        save_embedded(meter.count(found, "proteins"), args.output)
