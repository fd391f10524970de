"""List the built-in scoring matrices, or print one.

A matrix is printed in the form that -s reads from a file.
"""

import argparse

from seqlattice.cli import options, output
from seqlattice.scoring import catalog
from seqlattice.scoring.gaps import FREE
from seqlattice.scoring.matrix import Matrix
from seqlattice.scoring.scheme import Scheme
from seqlattice.view.values import Row


def configure(parser: argparse.ArgumentParser) -> None:
    help = "a built-in name or a file (default: list the names)"
    parser.add_argument("matrix", nargs="?", type=options.InputPath, metavar="MATRIX", help=help)
    options.add_output(parser, options.TABLE_FORMATS)


def _entry(name: str) -> Row:
    matrix, gap = Matrix.load(name), catalog.default_gap(name)
    return {
        "name": name,
        "type": Scheme(matrix, FREE).sequence_type or "other",
        "default_gap": str(gap) if gap else "none",
        "letters": matrix.letters,
    }


def execute(args: argparse.Namespace) -> None:
    if args.matrix is None:
        return output.write_table(args, map(_entry, catalog.names()))
    matrix = Matrix.load(str(args.matrix))
    kind, letters = output.chosen_format(args), matrix.letters or ""
    if kind == "json":
        output.write_facts(args, {"name": matrix.name, "letters": letters, "scores": matrix.scores})
    elif kind == "tsv":
        rows = zip(letters, matrix.scores.tolist(), strict=True)
        output.write_table(args, ({"": x, **dict(zip(letters, row, strict=True))} for x, row in rows))
    else:
        with output.destination(args.output) as destination:
            destination.write([f"{matrix}\n"])
