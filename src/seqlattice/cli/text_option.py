"""The `--text` option, which reads lines of text as tokens in place of sequences."""

import argparse

from seqlattice.cli import output
from seqlattice.cli.options import UsageError
from seqlattice.io.text_lines import UNITS
from seqlattice.io.write import TOKEN_FORMATS

#: The options that are for proteins or nucleotides. No command has them all.
_FOR_LETTERS = (
    *(
        "scheme",
        "type",
        "iupac",
        "unknown",
        "strand",
        "circular",
        "confidence",
        "plot",
        "count",
        "list",
        "hits",
    ),
    *("add_to", "keep", "trim", "consensus", "identities", "tree"),
)


def add_option(parser: argparse.ArgumentParser) -> None:
    help = "take each line as one record, as it stands, and compare its characters or its words"
    parser.add_argument("--text", choices=UNITS, help=help)


def check(args: argparse.Namespace) -> None:
    """Refuse, before any work, what cannot serve text."""
    if not args.text:
        return
    for name in _FOR_LETTERS:
        if getattr(args, name, None):
            raise UsageError(f"--{name.replace('_', '-')} is for sequences, and does not go with --text")
    if (chosen := output.chosen_format(args)) not in TOKEN_FORMATS:
        raise UsageError(f"{chosen} cannot hold what --text reads; use -f {', '.join(TOKEN_FORMATS)}")
