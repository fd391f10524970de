"""`align --hits`: every local hit of each pair."""

import argparse
from collections.abc import Callable, Iterator
from typing import Any

from seqlattice.base.text import excerpt
from seqlattice.cli import options, output, pictures, reads, scoring
from seqlattice.cli.inputs import Pair, Pairs
from seqlattice.cli.terminal import note, progress
from seqlattice.hits.local_hits import DEFAULT_EVALUE, local_hits
from seqlattice.pairwise.alignment import Alignment
from seqlattice.parallel.pool import ordered_map
from seqlattice.view.report import Report

#: Options that are about the one best alignment of a pair, or that `local_hits` lacks.
_NOT_WITH_HITS = ("prefer", "count", "list", "margins", "confidence", "circular", "scheduler", "text")


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("local hits")
    help = "with --mode local, the N best alignments that share no pair of residues, or all"
    group.add_argument("--hits", type=options.how_many, metavar="N", help=help)
    help = f"only hits up to this E-value (default: {DEFAULT_EVALUE}, unless --min-score is given)"
    group.add_argument("--evalue", type=options.evalue, metavar="E", help=help)


def check(args: argparse.Namespace) -> None:
    """Refuse what needs `--hits` without it, and what does not go with it."""
    if not args.hits:
        if args.evalue or args.plot_kind == "dots" or output.chosen_format(args) == "blast6":
            raise options.UsageError("--evalue, -f blast6 and --plot-kind dots need --mode local --hits N")
    elif args.mode != "local":
        raise options.UsageError("--hits needs --mode local")
    elif flags := [flag for flag in _NOT_WITH_HITS if getattr(args, flag)]:
        raise options.UsageError(f"--hits does not go with --{flags[0]}")
    elif args.plot_kind not in (None, "dots"):
        raise options.UsageError(f"hits are drawn as dots, not as {args.plot_kind}")


def write_hits(args: argparse.Namespace, report: Callable[[Alignment], Report]) -> None:
    """Write the `report` of each hit, with its rank."""
    pairs = Pairs(args)
    scheme = scoring.scheme(args, pairs.sample)
    pictures.check_plot(args, pairs, whole_tables=False)
    strand = reads.orientation(args)["strand"]
    limit: dict[str, Any] = {"evalue": args.evalue or DEFAULT_EVALUE}
    wanted = f"an E-value up to {limit['evalue']:g}; raise --evalue, or give --min-score"
    if args.min_score is not None and not args.evalue:
        limit, wanted = {"min_score": args.min_score}, "a score of --min-score"
        args.min_score = None  # no hit that falls short of it is made, so there are none to count
    thresholds = reads.Thresholds(args)

    def find(pair: Pair) -> tuple[Pair, list[Alignment]]:
        return pair, local_hits(*pair, scheme, top=args.hits, strand=strand, type=args.type, **limit)

    def ranked(hit: tuple[int, Alignment]) -> Report:
        made = report(hit[1])
        made.extras["rank"] = hit[0]
        return made

    def reports() -> Iterator[Report]:
        for (a, b), found in meter.count(ordered_map(find, pairs, threads=args.threads), "pairs"):
            yield from thresholds.reports(enumerate(found, 1), lambda hit: hit[1], ranked)
            if found:
                pictures.draw(args, found, "dots")
            else:
                nothing_drawn = "; nothing was drawn" if args.plot else ""
                note(f"{excerpt(a.id)} and {excerpt(b.id)} have no hit with {wanted}{nothing_drawn}")

    with progress("aligning", pairs.total) as meter:
        output.write_results(args, reports(), lambda: reads.sample_hit(args, "local"))
    thresholds.note_count()
