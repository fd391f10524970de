"""Find the targets that align best with each query.

Targets are streamed, so their file may be of any size. Hits come best first, query by query.
"""

import argparse
import os
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from seqlattice.base.text import excerpt
from seqlattice.batch.many import Settings
from seqlattice.batch.search import search_until_error
from seqlattice.cli import cluster, inputs, options, output, reads, scoring
from seqlattice.cli.terminal import note, progress
from seqlattice.io.result import report_of
from seqlattice.pairwise.alignment import Alignment, orientation_of, parts_of
from seqlattice.pairwise.orientation import between_pairs
from seqlattice.pairwise.report import PairReport
from seqlattice.scoring.sequences import FileRecord
from seqlattice.view.report import Report

#: Targets are kept for the next query up to this many letters, each record counting 500 more.
_HELD_LETTERS = 30_000_000


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "queries", nargs="?", type=options.InputPath, metavar="QUERIES", help="a sequence file, or -"
    )
    parser.add_argument(
        "targets", nargs="?", type=options.InputPath, metavar="TARGETS", help="a sequence file, or -"
    )
    options.add_typed_sequences(parser, "the query", "the one target")
    help = "hits for each query, or all (default: 10)"
    parser.add_argument("--top", type=options.how_many, default=10, metavar="N", help=help)
    parser.add_argument("--alignments", action="store_true", help="as text, show alignments and not a table")
    options.add_shard(parser, "query")
    scoring.add_mode(parser)
    scoring.add_scheme(parser)
    reads.add_options(parser, "the query")
    scoring.add_prefer(parser)
    options.add_output(parser)
    options.add_threads(parser, scheduler=True)


def _passes(path: inputs.Source, again: bool) -> Iterator[Iterable[FileRecord]]:
    """The targets, as often as asked: from memory if they are few or come from a pipe, else read anew."""
    held: list[FileRecord] = []
    records = inputs.streamed(path)
    if again and (path == "-" or not isinstance(path, str) or not os.path.isfile(path)):
        held = inputs.records([path])
    else:
        room = _HELD_LETTERS if again else 0
        for record in records:
            held.append(record)
            room -= len(record) + 500
            if room < 0:
                yield chain(held, records)
                while True:
                    yield inputs.streamed(path, notes=False)
    while True:
        yield held


def execute(args: argparse.Namespace) -> None:
    given = inputs.sources(args, [path for path in (args.queries, args.targets) if path is not None])
    if len(given) != 2:
        raise options.UsageError("give the queries and the targets")
    queries = inputs.streamed(given[0])
    first = list(islice(queries, 2))
    scheme = scoring.scheme(args, [query.seq for query in first])
    passes = _passes(given[1], again=len(first) > 1)
    settings = Settings(
        scheme, args.mode, scoring.preference(args), given_type=args.type, **reads.orientation(args)
    )
    thresholds = reads.Thresholds(args)

    with cluster.executor(args) as pool, progress("searching") as meter:

        def hits() -> Iterator[tuple[int, Alignment]]:
            for query in inputs.in_shard(chain(first, queries), args.shard):
                targets = meter.count(next(passes), "pairs")
                found, error = search_until_error(query, targets, settings, args.top, args.threads, pool)
                yield from enumerate(found, 1)
                if error:
                    if found:
                        note(f"the hits of {excerpt(query.id)} are the best of the targets before the error")
                    raise error

        if output.chosen_format(args) == "text" and not args.alignments:
            output.write_table(args, (_line(args, *hit) for hit in hits() if thresholds.passes(hit[1])))
        else:
            output.write_results(
                args, thresholds.reports(hits(), lambda hit: hit[1], lambda hit: _ranked(*hit))
            )
    thresholds.note_count()


def _ranked(rank: int, alignment: Alignment) -> Report:
    report = report_of(alignment)
    report.extras["rank"] = rank
    return report


def _line(args: argparse.Namespace, rank: int, alignment: Alignment) -> dict[str, object]:
    """A line of the table. Positions run from the first pair of residues to the last."""
    problem, score, path = parts_of(alignment)
    report = PairReport(problem, score, path, orientation_of(alignment))
    paired = between_pairs(path)
    return {
        "query": alignment.names[0],
        "rank": rank,
        "target": alignment.names[1],
        "score": alignment.score,
        "identity": f"{report.core_identity:.1%}",
        "in query": report.region(paired, 0),
        "in target": report.region(paired, 1),
        **({"strand": alignment.strand} if args.strand not in (None, "+") else {}),
    }
