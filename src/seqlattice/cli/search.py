"""Find the targets that align best with each query.

To find homologs, give --evalue. Targets are streamed, so their file may be of any size. Hits come best first,
query by query.
"""

import argparse
import os
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from seqlattice.base.text import excerpt
from seqlattice.cli import cluster, inputs, options, output, reads, scoring
from seqlattice.cli.terminal import note, progress
from seqlattice.hits.ranking import Limits
from seqlattice.hits.search import search_each
from seqlattice.io.result import report_of
from seqlattice.io.write import HIT_FORMATS
from seqlattice.pairwise.alignment import Alignment
from seqlattice.pairwise.solve import check_settings
from seqlattice.parallel.pool import chunks
from seqlattice.scoring.sequences import FileRecord, Record, record
from seqlattice.view.hits import Overview, hit_row
from seqlattice.view.report import Report
from seqlattice.view.values import Row

#: Targets are kept for the next queries up to this many letters, each record counting 500 more.
_HELD_LETTERS = 30_000_000

#: The letters in a batch of queries, and what each hit that they are expected to have counts as.
_BATCH_LETTERS, _HIT_LETTERS = 1 << 21, 400

#: The E-value up to which BLAST lists hits unless told otherwise.
_BLAST_EVALUE = 10

#: A query and its hits, each after its rank.
_Hits = tuple[Record, list[tuple[int, Alignment]]]


class _UnsaidTop(int):
    """The default of `--top`, which can be told from the same number given."""


class _UnsaidMode(str):
    """Likewise for `--mode`."""

    __slots__ = ()


_TOP, _MODE = _UnsaidTop(10), _UnsaidMode("global")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "queries", nargs="?", type=options.InputPath, metavar="QUERIES", help="a sequence file, or -"
    )
    parser.add_argument(
        "targets", nargs="?", type=options.InputPath, metavar="TARGETS", help="a sequence file, or -"
    )
    options.add_typed_sequences(parser, "the query", "the one target")
    help = "find local hits up to this E-value, such as 0.001, and rank them by it (with -f blast6: 10)"
    parser.add_argument("--evalue", type=options.evalue, metavar="E", help=help)
    help = "hits for each query, or all (default: 10, or all that are within --evalue)"
    parser.add_argument("--top", type=options.how_many, default=_TOP, metavar="N", help=help)
    parser.add_argument("--alignments", action="store_true", help="as text, show alignments and not a table")
    options.add_shard(parser, "query")
    scoring.add_mode(parser)
    parser.set_defaults(mode=_MODE)
    scoring.add_scheme(parser)
    reads.add_options(parser, "the query")
    scoring.add_prefer(parser)
    options.add_output(parser, HIT_FORMATS)
    options.add_threads(parser, scheduler=True)


def _passes(path: inputs.Source, again: bool) -> Iterator[Iterable[FileRecord]]:
    """The targets, as often as asked: from memory if they are few or come from a pipe, else read anew."""
    held: list[FileRecord] = []
    records = inputs.streamed(path)
    if again and (path == "-" or not isinstance(path, str) or not os.path.isfile(path)):
        held = inputs.records([path])
    else:
        room = _HELD_LETTERS if again else 0
        for target in records:
            held.append(target)
            room -= len(target) + 500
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
    mode, limits = _mode_and_limits(args)
    queries = inputs.streamed(given[0])
    first = list(islice(queries, 2))
    scheme = scoring.scheme(args, [query.seq for query in first])
    passes = _passes(given[1], again=len(first) > 1)
    ties = args.prefer or (), 0, args.power, args.threshold
    settings = check_settings(scheme, mode, given_type=args.type, ties=ties, **reads.orientation(args))
    thresholds = reads.Thresholds(args)
    wanted = (record(query, "query") for query in inputs.in_shard(chain(first, queries), args.shard))

    with cluster.executor(args) as pool, progress("searching") as meter:

        def hits() -> Iterator[_Hits]:
            without = 0
            for batch in _batches(wanted, limits):
                targets = meter.count(next(passes), "targets")
                outcomes = search_each(batch, targets, settings, limits, args.threads, pool)
                for query, (found, error) in zip(batch, outcomes, strict=True):
                    without += not found
                    if found or not error:
                        yield query, list(enumerate(found, 1))
                    if error:
                        if found:
                            name = excerpt(query[0])
                            note(f"the hits of {name} are the best of the targets before the error")
                        raise error
            if without and limits.evalue:
                count = "1 query has" if without == 1 else f"{without:,} queries have"
                note(f"{count} no hit with an E-value up to {limits.evalue:g}")

        if output.chosen_format(args) == "text" and not args.alignments:
            output.write_table(args, _lines(args, hits(), thresholds))
        else:
            output.write_results(args, _reports(args, hits(), thresholds))
    thresholds.note_count()
    if args.mode is _MODE and not limits.evalue:
        note("these are global alignments, related or not; to find homologs, give --evalue 0.001")


def _mode_and_limits(args: argparse.Namespace) -> tuple[str, Limits]:
    """`--evalue` and BLAST's table each imply a local search for all hits up to an E-value."""
    if args.evalue is None and output.chosen_format(args) != "blast6":
        return str(args.mode), Limits(int(args.top))
    if args.mode is not _MODE and args.mode != "local":
        raise options.UsageError(f"--evalue and -f blast6 are for local hits, not for --mode {args.mode}")
    return "local", Limits(None if args.top is _TOP else args.top, args.evalue or _BLAST_EVALUE)


def _batches(queries: Iterable[Record], limits: Limits) -> Iterator[list[Record]]:
    """The queries that share a pass over the targets. Their letters and their hits are held meanwhile."""
    hits = int(min(limits.top or _BATCH_LETTERS, limits.evalue or _BATCH_LETTERS))
    return chunks(queries, lambda query: len(query[1]) + _HIT_LETTERS * max(hits, _TOP), _BATCH_LETTERS)


def _lines(args: argparse.Namespace, hits: Iterable[_Hits], thresholds: reads.Thresholds) -> Iterator[Row]:
    for (name, _), ranked in hits:
        for rank, alignment in ranked:
            if thresholds.passes(alignment) and (hit := report_of(alignment).hit()):
                yield {"query": name, **hit_row(hit, rank, args.strand not in (None, "+"))}


def _reports(
    args: argparse.Namespace, hits: Iterable[_Hits], thresholds: reads.Thresholds
) -> Iterator[Report]:
    """A page has an overview before the hits of each query."""
    for number, ((name, text), ranked) in enumerate(hits, 1):
        reports = list(thresholds.reports(ranked, lambda hit: hit[1], lambda hit: _ranked(*hit)))
        if output.chosen_format(args) == "html":
            yield Overview(name, len(text), reports, number)
        yield from reports


def _ranked(rank: int, alignment: Alignment) -> Report:
    report = report_of(alignment)
    report.extras["rank"] = rank
    return report
