"""The options `--embed` and `--embed-model`, which make a command align by a protein language model."""

import argparse
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from seqlattice.base.errors import InputError
from seqlattice.base.stages import listening
from seqlattice.cli.options import InputPath, UsageError, group, translates
from seqlattice.cli.terminal import note, progress
from seqlattice.io.read import holds_embeddings, read_each
from seqlattice.scoring.positions import EMBEDDING
from seqlattice.scoring.scheme import split_scheme
from seqlattice.scoring.sequences import FileRecord, Header, description_of, records

MODEL_HELP = "esm2-35m (the default), the smaller and quicker esm2-8m, or a folder that holds one of them"
#: `msa` runs the model on no more members than this.
MOST_EMBEDDED = 300


def add_options(parser: argparse.ArgumentParser) -> None:
    help = "score by a protein language model, which aligns distant proteins far better"
    group(parser, "scoring").add_argument("--embed", action="store_true", help=help)
    group(parser, "scoring").add_argument(
        "--embed-model", metavar="NAME", help=f"implies --embed: {MODEL_HELP}"
    )


def chosen_model(args: argparse.Namespace) -> str | None:
    """The model that embeds the command's plain sequences, if any does: that of a stored file comes first."""
    return _model(args) if hasattr(args, "embed") and not translates(args) else None


def model_for_translations(args: argparse.Namespace) -> str | None:
    return _model(args) if translates(args) else None


def _model(args: argparse.Namespace) -> str | None:
    names = [split_scheme(str(text))[0].lower() for text in args.scheme or ()]
    is_asked = args.embed or args.embed_model or EMBEDDING in names
    by_letters = EMBEDDING not in names and (
        names or args.match is not None or getattr(args, "profile", False)
    )
    if is_asked and (by_letters or getattr(args, "text", None) or args.type == "nucleotide"):
        raise UsageError(
            "embeddings are for proteins, and go with other schemes only in a panel that has -s embedding"
        )
    paths = [path for path in [*args.files, getattr(args, "add_to", None)] if isinstance(path, InputPath)]
    stored = next(filter(holds_embeddings, paths), None)
    if by_letters or not (is_asked or stored):
        return None
    from seqlattice.embedding.weights import DEFAULT_MODEL, RELEASES

    if stored is None:
        return str(args.embed_model or DEFAULT_MODEL)
    model: str | None = getattr(next(read_each(stored, print)), "model", None)
    if args.embed_model in RELEASES and args.embed_model != model:
        raise InputError(f"{stored} is embedded by {model or 'another model'}, and not by {args.embed_model}")
    return args.embed_model or model


def embedded(proteins: Iterable[Any], model: str, threads: int | None) -> Iterator[Any]:
    """The records, of which the plain ones are embedded as they pass."""
    from seqlattice.embedding.stream import embed_records

    for is_plain, run in groupby(proteins, lambda each: isinstance(each, FileRecord)):
        if is_plain:
            yield from embed_records(records(run, "sequence"), model, threads, None)
        else:
            yield from run


def embedded_family(rows: list[Any], model: str, threads: int | None) -> list[Any]:
    """Members or aligned rows with their vectors. Of a large family, only some go through the model."""
    from seqlattice.batch.embed import embed

    plain = [each for each in rows if isinstance(each, FileRecord)]
    if len(plain) > MOST_EMBEDDED:
        note(
            f"up to {MOST_EMBEDDED} of the {len(plain):,} proteins are embedded, and the others borrow from "
            "their relatives; to embed all, run `seqlattice embed` first"
        )
    proteins = [FileRecord(each.id, each.seq.replace("-", "")) for each in plain]
    with progress("embedding") as meter, listening(meter.describe):
        for row, protein in zip(
            plain, embed(proteins, model, most=MOST_EMBEDDED, threads=threads), strict=True
        ):
            row.id = Header(row.id, description_of(row.id), source=protein)
    return rows
