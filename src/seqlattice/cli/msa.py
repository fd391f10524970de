"""Make a multiple alignment, and its consensus or its tree."""

import argparse
import re
import time
import warnings
from fractions import Fraction

from seqlattice.base.stages import listening
from seqlattice.base.text import some_of
from seqlattice.cli import costs, embeddings, family, inputs, options, text_option, translation
from seqlattice.cli.terminal import note, progress
from seqlattice.io.write import PLACEMENT_WRITERS
from seqlattice.multiple.family import OBJECTIVES
from seqlattice.multiple.job import OTHER_STRAND
from seqlattice.multiple.msa import METHODS, STRANDS, merge, minimizes, msa
from seqlattice.multiple.result import MultipleAlignment
from seqlattice.pairwise.frames import NOT_THE_CODING_STRAND
from seqlattice.scoring.costs import Costs, Exact
from seqlattice.scoring.positions import EMBEDDING

_SIZE = re.compile(r"(\d{1,20}(?:\.\d{1,9})?) ?([KMGT]?)I?B?")


@options.checked
def _size(text: str) -> int:
    parts = _SIZE.fullmatch(text.upper())
    if not parts:
        raise ValueError(f"expected a size such as 500M or 4G, not {text!r}")
    return int(Fraction(parts[1]) * 1024 ** " KMGT".index(parts[2] or " "))


@options.checked
def _seconds(text: str) -> Exact:
    seconds = options.number(text)
    if seconds < 0:
        raise ValueError(f"expected a number of seconds, not {text!r}")
    return seconds


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_files(parser)
    text_option.add_option(parser)
    how = parser.add_argument_group("aligning")
    how.add_argument(
        "--objective",
        choices=OBJECTIVES,
        default="sp",
        help="the cost to minimize (default: sp, the sum of pairs)",
    )
    help = "posterior is the most accurate; auto, the default, first tries to prove the least cost"
    how.add_argument("--method", choices=METHODS, default="auto", help=help)
    help = "an alignment to add the sequences to; its rows come first and keep their columns"
    how.add_argument("--add-to", type=options.InputPath, metavar="FILE", help=help)
    help = "with --add-to, insert no columns; residues that would need them are left out"
    how.add_argument("--keep-length", action="store_true", help=help)
    help = "take each file as an alignment, and align those with each other"
    how.add_argument("--merge", action="store_true", help=help)
    help = "both reverse-complements the sequences that lie on the other strand than the first (default: +)"
    how.add_argument("--strand", choices=STRANDS, help=help)
    how.add_argument("--keep", action="store_true", help="take the input as already aligned")
    help = "for the whole job; then return the best alignment found"
    how.add_argument("--time-limit", type=_seconds, metavar="SECONDS", help=help)
    how.add_argument(
        "--memory-limit", type=_size, metavar="SIZE", help="the memory for the exact search (default: 2G)"
    )
    family.add_options(parser)
    costs.add_costs(parser)
    embeddings.add_options(parser)
    translation.add_options(parser)
    options.add_output(parser, [name for name in options.ALIGNMENT_FORMATS if name not in PLACEMENT_WRITERS])
    options.add_threads(parser)


def execute(args: argparse.Namespace) -> None:
    text_option.check(args)
    if args.keep_length and not args.add_to:
        raise options.UsageError("--keep-length needs --add-to")
    if args.strand:  # whoever names a strand needs no note about the other
        warnings.filterwarnings("ignore", f"{OTHER_STRAND}|{NOT_THE_CODING_STRAND}")
    translation.argument(args, "merge")
    found = _as_given(args) if args.keep else _merged(args) if args.merge else _aligned(args)
    if turned := [name for name, strand in zip(found.names, found.strands, strict=True) if strand == "-"]:
        note(f"reverse-complemented {some_of(turned)}")
    if found.timed_out and found.method == "posterior":
        note("the time limit was reached, so the rows may be less well aligned than without it")
    family.write(args, found)


def _as_given(args: argparse.Namespace) -> MultipleAlignment:
    if args.add_to or args.method != "auto" or args.time_limit is not None or args.memory_limit is not None:
        raise options.UsageError(
            "--keep aligns nothing, so it does not go with --add-to, --method or the limits"
        )
    if args.merge or args.strand:
        raise options.UsageError("--keep aligns nothing, so it does not go with --merge or --strand")
    rows = inputs.records(args.files, aligned=True)
    family.check(args, len(rows))
    if translate := translation.argument(args):
        return msa([], _costs_of_genes(args), add_to=rows, translate=translate, threads=args.threads)
    if model := embeddings.chosen_model(args):
        rows = embeddings.embedded_family(rows, model, args.threads)
    return MultipleAlignment.from_rows(
        rows, costs.costs(args, rows), objective=args.objective, type=args.type, threads=args.threads
    )


def _costs_of_genes(args: argparse.Namespace) -> Costs | str | None:
    """Those of their proteins, if any are asked for."""
    if embeddings.model_for_translations(args):
        return EMBEDDING
    return costs.costs(argparse.Namespace(**vars(args) | {"type": "protein"}), [])


def _merged(args: argparse.Namespace) -> MultipleAlignment:
    if args.add_to or args.text or args.method not in ("auto", "posterior"):
        raise options.UsageError("--merge uses the method posterior, and does not go with --add-to or --text")
    started = time.monotonic()
    alignments = [inputs.records([path], aligned=True) for path in args.files]
    rows = [row for alignment in alignments for row in alignment]
    family.check(args, len(rows))
    if model := embeddings.chosen_model(args):
        rest = iter(embeddings.embedded_family(rows, model, args.threads))
        alignments = [[next(rest) for _ in alignment] for alignment in alignments]
    with progress("merging") as meter, listening(meter.describe):
        return merge(
            alignments,
            costs.costs(args, rows),
            objective=args.objective,
            strand=args.strand or "+",
            type=args.type,
            time_limit=_time_left(args.time_limit, started),
            threads=args.threads,
        )


def _aligned(args: argparse.Namespace) -> MultipleAlignment:
    started = time.monotonic()
    records = inputs.records(inputs.as_asked(args, args.files))
    given = inputs.records([args.add_to], aligned=True) if args.add_to else None
    family.check(args, len(records) + len(given or ()))
    model = embeddings.chosen_model(args)
    translate, chosen = translation.argument(args), None
    if translate:
        chosen = _costs_of_genes(args)
    elif not model:
        chosen = costs.costs(args, None if args.text else [*(given or ()), *records])
    if model:
        if minimizes(args.method, None, args.objective) and given is None:
            raise options.UsageError("embeddings serve the method posterior, and minimize no cost")
        rows = embeddings.embedded_family([*(given or ()), *records], model, args.threads)
        given, records = given and rows[: len(given)], rows[len(given or ()) :]
    closes_in = given is None and chosen != EMBEDDING and minimizes(args.method, chosen, args.objective)
    with progress("aligning") as meter, listening(meter.describe):
        found = msa(
            records,
            chosen,
            objective=args.objective,
            method=args.method,
            add_to=given,
            keep_length=args.keep_length,
            strand=args.strand or "+",
            type=args.type,
            translate=translate,
            time_limit=_time_left(args.time_limit, started),
            memory_limit=args.memory_limit,
            threads=args.threads,
            progress=(lambda cost, bound: meter.say(_bounds(cost, bound))) if closes_in else None,
        )
    if found.timed_out and found.method != "posterior":
        note(f"the time limit was reached, at {_bounds(found.cost, found.lower_bound)}")
    elif args.method in ("exact", "table") and not found.optimal:
        note(f"a limit was reached before optimality was proven: {_bounds(found.cost, found.lower_bound)}")
    return found


def _time_left(limit: Exact | None, started: float) -> Exact | None:
    """Reading the files counts too."""
    used = Fraction(round(1000 * (time.monotonic() - started)), 1000)
    return None if limit is None else max(limit - used, Fraction(0))


def _bounds(cost: Exact, bound: Exact) -> str:
    return f"cost {float(cost):.8g}, at least {float(bound):.8g}"
