"""Map reads, traces or partial genomes, and list their variants.

It needs no options. Both strands are tried, N is missing data, and poor ends and adapters are clipped. Text
and HTML show whether the reads agree with the reference. TSV and JSON have a line for each read, and VCF one
for each variant.
"""

import argparse
from collections.abc import Iterable, Iterator
from itertools import chain

from seqlattice.cli import cluster, inputs, options, output
from seqlattice.cli.terminal import note, progress, wants_colour
from seqlattice.io import tables, vcf
from seqlattice.io.placements import References, spool, take_until_failure
from seqlattice.io.read import read_each
from seqlattice.io.sam import mapped_sam, paf
from seqlattice.io.write import document
from seqlattice.mapping import report
from seqlattice.mapping.mapper import Mapper
from seqlattice.mapping.pileup import NAMED_READS, Pileup
from seqlattice.mapping.read_rows import read_row
from seqlattice.view.report import Placement


def configure(parser: argparse.ArgumentParser) -> None:
    help = "a file with one or many records, up to the size of a bacterium"
    parser.add_argument("reference", type=options.InputPath, metavar="REFERENCE", help=help)
    help = "files of reads, traces or genomes, or - for standard input"
    parser.add_argument("reads", nargs="+", type=options.InputPath, metavar="READS", help=help)
    help = "take every reference as a circle, or none (default: as each record says)"
    options.group(parser, "input").add_argument(
        "--circular", action=argparse.BooleanOptionalAction, help=help
    )
    options.add_shard(parser, "read")
    options.add_output(parser, ("text", "html", "tsv", "json", "vcf", "sam", "paf"), with_alignments=True)
    options.add_threads(parser, scheduler=True)


def execute(args: argparse.Namespace) -> None:
    mapper = Mapper([(each.id, each.seq) for each in inputs.records([args.reference])], args.circular)
    name, listed = output.chosen_format(args), References()
    if name in ("sam", "paf", "vcf"):
        named = zip(mapper.references, mapper.circles, strict=True)
        mapper.references = [(listed.add(title, len(text), circle), text) for (title, text), circle in named]
    reads = inputs.in_shard(
        chain.from_iterable(read_each(path, note, True) for path in args.reads), args.shard
    )
    with (
        cluster.executor(args) as pool,
        progress("mapping") as meter,
        output.destination(args.output, name) as file,
    ):
        placed = mapper.placements(((each.id, each.seq) for each in reads), args.threads, pool)
        placed = _noting_unmapped(meter.count(placed, "reads"))
        placements = (placement for _, placement in placed)
        if name == "sam":
            file.write(mapped_sam(placements, listed))
        elif name == "paf":
            file.write(paf(([each] for each in placements), listed))
        elif name == "json":
            file.write(tables.json_lines(map(read_row, placements)))
        elif name == "tsv":
            blank = Placement(("", ""), ("", ""), (), 0, "+", False)
            file.write(tables.tsv(map(read_row, placements), read_row(blank)))
        else:
            with spool() as database:
                pileup = Pileup(database, [len(text) for _, text in mapper.references])
                if name == "vcf":
                    file.write(_vcf(placed, listed, pileup))
                else:
                    limits = report.PAGE if name == "html" else report.TEXT
                    reports = report.reports(placed, mapper, pileup, limits)
                    file.write(document(reports, name, wants_colour(file.stream, args.color), args.width))


def _noting_unmapped(placed: Iterable[tuple[int, Placement]]) -> Iterator[tuple[int, Placement]]:
    total = unmapped = 0
    for each in placed:
        total, unmapped = total + 1, unmapped + (not each[1].corners)
        yield each
    if unmapped or not total:
        note(f"{unmapped:,} of {total:,} reads did not map" if total else "there are no reads")


def _vcf(placed: Iterable[tuple[int, Placement]], listed: References, pileup: Pileup) -> Iterator[str]:
    failure = take_until_failure(placed, lambda each: pileup.add(*each))
    yield from vcf.header(
        listed, ["low_quality", "minority"], vcf.DEPTH, f"The names of up to {NAMED_READS} of them"
    )
    names = list(listed.lengths)
    for number in pileup.references():
        for variant, count, depth, verdict, reads in pileup.calls(number):
            yield vcf.line(names[number], variant, verdict, f"COUNT={count};DP={depth}", reads)
    if failure:
        raise failure
