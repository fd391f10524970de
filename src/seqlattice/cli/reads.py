"""The options for reads against a reference: strands, circles, and thresholds for keeping an alignment."""

import argparse
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from seqlattice.base.notes import warn
from seqlattice.cli import output
from seqlattice.cli.options import number, share, whole
from seqlattice.cli.terminal import note
from seqlattice.engine import Path, Problem
from seqlattice.io.result import report_of
from seqlattice.pairwise.alignment import Alignment, orientation_of, parts_of
from seqlattice.pairwise.frames import NOT_THE_CODING_STRAND
from seqlattice.pairwise.orientation import as_given, core_path
from seqlattice.pairwise.solve import UNSAID_STRAND, check_settings, solve
from seqlattice.pairwise.strands import OTHER_STRAND_FITS, STRANDS
from seqlattice.scoring.nucleotides import IUPAC_CODES, U_AS_T
from seqlattice.scoring.sequences import Record
from seqlattice.statistics.evalues import KnownChance
from seqlattice.view.report import Chance, Report

Result = TypeVar("Result")

#: Unrelated sequences can be identical over fewer columns than this.
_SHORT = 10


def add_options(
    parser: argparse.ArgumentParser, read: str = "the first sequence in infix mode, else the second"
) -> None:
    """The arguments that `orientation` and `Thresholds` read."""
    group = parser.add_argument_group("reads", f"The read is {read}.\nThe other is the reference.")
    group.add_argument(
        "--strand", choices=STRANDS, help="the strand of the read (default: +; for DNA with a protein, both)"
    )
    group.add_argument("--circular", action="store_true", help="take the reference as a circle")
    help = "leave out alignments that score less; SAM has them as unmapped"
    group.add_argument("--min-score", type=number, metavar="X", help=help)
    help = "leave out alignments whose aligned region has a lower identity, such as 0.9 or 90%%"
    group.add_argument("--min-identity", type=share, metavar="SHARE", help=help)
    help = "leave out alignments whose aligned region has fewer columns"
    group.add_argument("--min-length", type=whole(1), metavar="N", help=help)


def orientation(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments `strand` and `circular`. Whoever names a strand needs no note about the other."""
    if args.strand:
        warnings.filterwarnings("ignore", f"{OTHER_STRAND_FITS}|{NOT_THE_CODING_STRAND}")
    return {"strand": args.strand or UNSAID_STRAND, "circular": args.circular}


class Thresholds:
    """Applies `--min-score`, `--min-identity` and `--min-length`, and counts what fails them."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._score, self._identity = args.min_score, args.min_identity
        self._length, self._by_codes = args.min_length, args.iupac
        self._keeps_unmapped = output.chosen_format(args) == "sam"
        self._seen = self._short = 0

    def passes(self, alignment: Alignment) -> bool:
        problem, score, path = parts_of(alignment)
        is_enough = self._score is None or score >= self._score * problem.scale
        if is_enough and (self._identity or self._length or self._by_codes):
            core = core_path(problem, path)
            same = _matching_codes(alignment, core) if self._by_codes else problem.cigar(path)[1]
            is_enough = len(core) >= (self._length or bool(self._identity)) and same >= (
                self._identity or 0
            ) * len(core)
            if (
                is_enough
                and self._identity
                and not self._length
                and len(core) < min(_SHORT, problem.m / 2, problem.n / 2)
            ):
                warn(
                    f"an alignment of under {_SHORT} columns passed --min-identity; to leave such "
                    "out, give --min-length"
                )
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
        if self._score is not None or self._identity is not None or self._length:
            fate = "are unmapped" if self._keeps_unmapped else "were left out"
            note(f"{self._short:,} of {self._seen:,} alignments fell short of the thresholds and {fate}")


def _matching_codes(alignment: Alignment, core: Path) -> int:
    """Under `--iupac`, codes that have a base in common count as identical."""
    problem, reference = parts_of(alignment)[0], orientation_of(alignment).reference
    rows = [row.upper().translate(U_AS_T) for row in problem.rows(core)]
    pairs = [pair for pair in zip(*rows, strict=True) if "-" not in pair]
    if "NNN" in "".join(pair[reference] for pair in pairs):
        warn(
            "under --iupac a run of N in the reference matches anything, and an alignment lies in "
            "one; `seqlattice find` takes N for no match"
        )
    return sum(not set(IUPAC_CODES.get(x, x)).isdisjoint(IUPAC_CODES.get(y, y)) for x, y in pairs)


def sample_hit(args: argparse.Namespace, mode: str) -> Report:
    """A report with the columns that the command's hits have."""
    settings = check_settings(None, mode, circular=args.circular, given_type="nucleotide")
    chance = Chance(1, 1, getattr(args, "iterations", None)) if mode == "local" else None
    report = report_of(Alignment(*solve(settings.problem("A", "A"), settings), KnownChance(chance)))
    report.extras["rank"] = 1
    return report


def unmapped(read: Record, given_type: str | None) -> Report:
    """The report of a query that has no hit, for SAM."""
    problem = Problem(read[1], "", None, "local", (read[0], ""), None, given_type, False)
    return report_of(Alignment(problem, 0, Path(), as_given(problem, 0)))
