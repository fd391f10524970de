"""The options `--translate` and `--code`, which make a command align coding sequences by their proteins."""

import argparse
from typing import Any

from seqlattice.cli.embeddings import model_for_translations
from seqlattice.cli.options import UsageError, group, whole
from seqlattice.scoring.genetic_code import Translation


def add_options(parser: argparse.ArgumentParser) -> None:
    help = "align genes by their proteins, or a protein with DNA, through frameshifts"
    group(parser, "scoring").add_argument("--translate", action="store_true", help=help)
    help = "implies --translate: the number of NCBI's genetic code (default: 1, the standard code)"
    group(parser, "scoring").add_argument("--code", type=whole(1), metavar="N", help=help)


def argument(args: argparse.Namespace, *excluded: str) -> Any:
    """The argument `translate`. The options that are `excluded` do not go with it."""
    if not (args.translate or args.code):
        return False
    if flags := [flag for flag in (*excluded, "iupac", "text") if getattr(args, flag, None)]:
        raise UsageError(f"--translate does not go with --{flags[0]}")
    return Translation(args.code or 1, model_for_translations(args))
