"""Give an alignment's cost, and bound its distance from optimal.

The cost is given under the sum of pairs and under its three normalizations by length.
"""

import argparse
from collections.abc import Sequence
from dataclasses import asdict
from fractions import Fraction
from typing import Any

from seqlattice.cli import costs, inputs, options, output
from seqlattice.cli.terminal import progress
from seqlattice.io.result import report_of
from seqlattice.multiple.compare import compare
from seqlattice.multiple.family import OBJECTIVES
from seqlattice.multiple.result import MultipleAlignment
from seqlattice.scoring.costs import simplest


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=options.InputPath, metavar="FILE", help="an alignment; - is standard input"
    )
    help = "also report Q and TC, the shares of this alignment's pairs and columns that are reproduced"
    parser.add_argument("--reference", type=options.InputPath, metavar="FILE", help=help)
    parser.add_argument("--objective", choices=OBJECTIVES, help="report only this objective")
    options.add_threads(parser)
    costs.add_costs(parser)
    options.add_output(parser, options.TABLE_FORMATS)


def execute(args: argparse.Namespace) -> None:
    records = inputs.records([args.file], aligned=True)
    chosen = costs.costs(args, records)
    accuracy = (
        asdict(compare(records, inputs.records([args.reference], aligned=True))) if args.reference else {}
    )
    objectives: Sequence[Any] = [args.objective] if args.objective else OBJECTIVES
    rows = []
    with progress("bounding", len(objectives)) as meter:
        for objective in meter.count(objectives, "objectives"):
            given = MultipleAlignment.from_rows(
                records, chosen, objective=objective, type=args.type, threads=args.threads
            )
            used = report_of(given).last_columns() if output.chosen_format(args) == "tsv" else {}
            rows.append({**_row(given), **accuracy, **used})
    if output.chosen_format(args) == "text":  # exact fractions run to dozens of digits
        rows = [{name: _rounded(value) for name, value in row.items()} for row in rows]
    output.write_table(args, rows)


def _rounded(value: Any) -> Any:
    return round(float(value), 4) if isinstance(value, Fraction | float) else value


def _row(alignment: MultipleAlignment) -> dict[str, Any]:
    cost, bound = alignment.cost, alignment.lower_bound
    excess = simplest(Fraction(cost - bound))
    return {"objective": alignment.objective, "cost": cost, "lower_bound": bound, "excess_at_most": excess}
