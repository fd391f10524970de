"""The `--confidence` option of the commands for pairs."""

import argparse

from seqlattice.pairwise.alignment import Alignment
from seqlattice.panel.winner import Winner, schemes_to_judge_by
from seqlattice.view.report import Report
from seqlattice.view.tracks import confidence_track

HELP = "add the probability that each column is right"


def add_track(args: argparse.Namespace, report: Report, result: Alignment | Winner) -> None:
    """Add the result's confidence to its report, if the option asks for it."""
    if args.confidence:
        schemes, weights = schemes_to_judge_by(result)
        chances = result.confidence(schemes, weights=weights).tolist()
        report.tracks.append(confidence_track(chances, built_in=schemes is None))
