"""Search a database for homologs or for the best matches.

To find homologs, give --evalue. Targets are streamed, so their file may be of any size. Hits come best first,
query by query.
"""

import argparse
import os
import pathlib
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from seqlattice.base.errors import InputError, in_context
from seqlattice.base.text import excerpt
from seqlattice.cli import cluster, embeddings, inputs, options, output, reads, scoring, translation
from seqlattice.cli.terminal import note, progress
from seqlattice.hits import translated_search
from seqlattice.hits.embedding_search import HEURISTIC, is_by_embeddings
from seqlattice.hits.hit_lists import stack_of
from seqlattice.hits.iterate import search_in_rounds
from seqlattice.hits.ranking import Limits
from seqlattice.hits.scan_targets import search_each
from seqlattice.hits.search import TOP, USUAL_EVALUE
from seqlattice.io.result import report_of
from seqlattice.io.write import HIT_FORMATS, ROW_FORMATS
from seqlattice.pairwise.alignment import Alignment
from seqlattice.pairwise.solve import check_settings
from seqlattice.parallel.pool import chunks
from seqlattice.scoring.embedded import Embedded, is_embedded
from seqlattice.scoring.profile import Profile
from seqlattice.scoring.sequences import FileRecord, Record, record, records, source_of
from seqlattice.view.hits import Overview, hit_row
from seqlattice.view.report import Report
from seqlattice.view.values import Row

#: Targets are kept for the next queries up to this many letters, each record counting 500 more.
_HELD_LETTERS = 30_000_000

#: An embedded residue counts as this many letters. An embedded query holds many candidates, so few go
#: together.
_VECTOR_LETTERS, _EMBEDDED_QUERIES = 10, 64

#: The letters in a batch of queries, and what each hit that they are expected to have counts as.
_BATCH_LETTERS, _HIT_LETTERS = 1 << 21, 400

#: A query and its hits, each after its rank.
_Hits = tuple[Record, list[tuple[int, Alignment]]]


class _UnsaidMode(str):
    """The default of `--mode`, which can be told from the same word given."""

    __slots__ = ()


_MODE = _UnsaidMode("global")


def configure(parser: argparse.ArgumentParser) -> None:
    for name, count in ("queries", "?"), ("targets", "*"):
        parser.add_argument(
            name,
            nargs=count,
            default=None,
            type=options.InputPath,
            metavar=name.upper(),
            help="a sequence file, or -",
        )
    help = "each file before the last is an alignment, and the query is its profile; hits are then local"
    parser.add_argument("--profile", action="store_true", help=help)
    help = "search up to N times, each with a profile of the hits so far; finds more distant relatives"
    parser.add_argument("--iterations", type=options.whole(1), metavar="N", help=help)
    options.add_typed_sequences(parser, "the query", "the one target")
    help = "find local hits up to this E-value, such as 0.001, and rank them by it (with -f blast6: 10)"
    parser.add_argument("--evalue", type=options.evalue, metavar="E", help=help)
    help = "hits for each query, or all (default: 10, or all that are within --evalue)"
    parser.add_argument("--top", type=options.how_many, default=TOP, metavar="N", help=help)
    parser.add_argument("--alignments", action="store_true", help="as text, show alignments and not a table")
    options.add_shard(parser, "query")
    scoring.add_mode(parser)
    parser.set_defaults(mode=_MODE)
    scoring.add_scheme(parser)
    embeddings.add_options(parser)
    translation.add_options(parser)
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
            room -= len(target) * (_VECTOR_LETTERS if isinstance(target, Embedded) else 1) + 500
            if room < 0:
                yield chain(held, records)
                while True:
                    yield inputs.streamed(path, notes=False)
    while True:
        yield held


def execute(args: argparse.Namespace) -> None:
    args.files = [path for path in (args.queries, *(args.targets or ())) if path is not None]
    given = inputs.sources(args, args.files[-2 + (args.b is not None) :] if args.profile else args.files)
    if len(given) != 2:
        raise options.UsageError("give the queries and the targets")
    translate = translation.argument(args, "profile", "iterations")
    mode, limits = _mode_and_limits(args)
    queries = (
        _profiles(args) if args.profile else (record(each, "query") for each in inputs.streamed(given[0]))
    )
    first = list(islice(queries, 2))
    scheme = scoring.scheme(args, [text for _, text in first])
    if args.profile and scheme:
        raise options.UsageError(
            "a profile has its own scores and gap costs, so --profile takes no scoring options"
        )
    passes = _passes(given[1], again=len(first) > 1 or (args.iterations or 1) > 1)
    passes = chain([inputs.listing_references(args, next(passes), lambda each: each)], passes)
    ties = args.prefer or (), 0, args.power, args.threshold
    settings = check_settings(
        scheme, mode, given_type=args.type, ties=ties, translate=translate, **reads.orientation(args)
    )
    thresholds = reads.Thresholds(args)
    wanted = inputs.in_shard(chain(first, queries), args.shard)

    with cluster.executor(args) as pool, progress("searching") as meter:

        def hits() -> Iterator[_Hits]:
            without = 0
            targets = (records(meter.count(each, "targets"), "target") for each in passes)
            for batch in _batches(wanted, limits):
                if args.iterations:
                    outcomes = search_in_rounds(
                        batch, targets, settings, limits, args.iterations, args.threads, pool
                    )
                else:
                    outcomes = search_each(batch, next(targets), settings, limits, args.threads, pool)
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
        elif output.chosen_format(args) in ROW_FORMATS and (args.iterations or args.profile):
            stacks = (
                stack_of(query, [x for _, x in found if thresholds.passes(x)]) for query, found in hits()
            )
            output.write_results(args, stacks)
        else:
            output.write_results(
                args, _reports(args, hits(), thresholds), lambda: reads.sample_hit(args, mode)
            )
    thresholds.note_count()
    if translate and mode == "local":
        note(f"this search is a heuristic: {translated_search.HEURISTIC}")
    elif first and not translate and is_by_embeddings(first[0], settings) and source_of(first[0][0]).model:
        note(f"this search is a heuristic: {HEURISTIC}")
    if args.mode is _MODE and not limits.evalue:
        note("these are global alignments, related or not; to find homologs, give --evalue 0.001")


def _profiles(args: argparse.Namespace) -> Iterator[Record]:
    if args.a is not None:
        raise options.UsageError("--profile makes each query from a file with an alignment, and not from -a")
    for path in args.files[: None if args.b is not None else -1]:
        name = pathlib.PurePath(path).name.partition(".")[0] if path != "-" else "profile"
        try:
            profile = Profile.from_alignment(inputs.records([path], aligned=True), name=name, type=args.type)
        except InputError as error:
            raise error if path in str(error) else in_context(error, path) from None
        yield record(profile, name)


def _mode_and_limits(args: argparse.Namespace) -> tuple[str, Limits]:
    """`--iterations`, `--profile`, `--translate` and BLAST's table imply `--evalue`, and that local mode."""
    is_local = args.iterations or ((args.profile or options.translates(args)) and args.mode is _MODE)
    if args.evalue is None and not is_local and output.chosen_format(args) != "blast6":
        return str(args.mode), Limits(int(args.top))
    if args.mode is not _MODE and args.mode != "local":
        raise options.UsageError(
            f"--evalue, --iterations and -f blast6 are for local hits, not for --mode {args.mode}"
        )
    return "local", Limits(None if args.top is TOP else args.top, args.evalue or USUAL_EVALUE)


def _batches(queries: Iterable[Record], limits: Limits) -> Iterator[list[Record]]:
    """The queries that share a pass over the targets. Their letters and their hits are held meanwhile."""
    hits = int(min(limits.top or _BATCH_LETTERS, limits.evalue or _BATCH_LETTERS))
    own = {False: _HIT_LETTERS * max(hits, TOP), True: _BATCH_LETTERS // _EMBEDDED_QUERIES}
    return chunks(queries, lambda query: len(query[1]) + own[is_embedded(query[0])], _BATCH_LETTERS)


def _lines(args: argparse.Namespace, hits: Iterable[_Hits], thresholds: reads.Thresholds) -> Iterator[Row]:
    for (name, _), ranked in hits:
        for rank, alignment in ranked:
            if thresholds.passes(alignment) and (hit := report_of(alignment).hit()):
                yield {
                    "query": name,
                    **hit_row(hit, rank, args.strand not in (None, "+") or options.translates(args)),
                }


def _reports(
    args: argparse.Namespace, hits: Iterable[_Hits], thresholds: reads.Thresholds
) -> Iterator[Report]:
    """A page has an overview before the hits of each query."""
    for number, ((name, text), ranked) in enumerate(hits, 1):
        reports = list(thresholds.reports(ranked, lambda hit: hit[1], lambda hit: _ranked(*hit)))
        if not ranked and output.chosen_format(args) == "sam":
            reports = [reads.unmapped((name, text), args.type)]
        if output.chosen_format(args) == "html":
            yield Overview(name, len(text), reports, number)
        yield from reports


def _ranked(rank: int, alignment: Alignment) -> Report:
    report = report_of(alignment)
    report.extras["rank"] = rank
    return report
