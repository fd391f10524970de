"""The options for reads against a reference: strands, circles, and thresholds for keeping an alignment."""

import argparse
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from seqlattice.cli import output
from seqlattice.cli.options import number, share
from seqlattice.cli.terminal import note
from seqlattice.io.result import report_of
from seqlattice.pairwise.alignment import Alignment, parts_of
from seqlattice.pairwise.orientation import core_path
from seqlattice.pairwise.strands import OTHER_STRAND_FITS, STRANDS
from seqlattice.view.report import Report

Result = TypeVar("Result")


def add_options(
    parser: argparse.ArgumentParser, read: str = "the first sequence in infix mode, else the second"
) -> None:
    """The arguments that `orientation` and `Thresholds` read."""
    group = parser.add_argument_group("reads", f"The read is {read}.\nThe other is the reference.")
    group.add_argument("--strand", choices=STRANDS, help="of the read (default: +)")
    group.add_argument("--circular", action="store_true", help="join the ends of the reference")
    help = "leave out alignments that score less; SAM has them as unmapped"
    group.add_argument("--min-score", type=number, metavar="X", help=help)
    help = "likewise for the identity of the aligned region, such as 0.9 or 90%%"
    group.add_argument("--min-identity", type=share, metavar="SHARE", help=help)


def orientation(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments `strand` and `circular`. Whoever names a strand needs no note about the other."""
    if args.strand:
        warnings.filterwarnings("ignore", OTHER_STRAND_FITS)
    return {"strand": args.strand or "+", "circular": args.circular}


class Thresholds:
    """Applies `--min-score` and `--min-identity`, and counts the alignments that fall short."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._score, self._identity = args.min_score, args.min_identity
        self._keeps_unmapped = output.chosen_format(args) == "sam"
        self._seen = self._short = 0

    def passes(self, alignment: Alignment) -> bool:
        problem, score, path = parts_of(alignment)
        is_enough = self._score is None or score >= self._score * problem.scale
        if is_enough and self._identity:
            columns = len(core_path(problem, path))
            is_enough = columns > 0 and problem.cigar(path)[1] >= self._identity * columns
        self._seen += 1
        self._short += not is_enough
        return is_enough

    def reports(
        self,
        results: Iterable[Result],
        alignment: Callable[[Result], Alignment],
        report: Callable[[Result], Report],
    ) -> Iterator[Report]:
        """The report of each result whose alignment passes. For SAM, the others follow as unmapped."""
        for result in results:
            if self.passes(alignment(result)):
                yield report(result)
            elif self._keeps_unmapped:
                rejected = report_of(alignment(result))
                rejected.is_rejected = True
                yield rejected

    def note_count(self) -> None:
        if self._score is not None or self._identity is not None:
            fate = "are unmapped" if self._keeps_unmapped else "were left out"
            note(f"{self._short:,} of {self._seen:,} alignments fell short of the thresholds and {fate}")
