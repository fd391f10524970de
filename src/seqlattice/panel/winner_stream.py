"""The winners of a stream of pairs, found in parallel."""

import functools
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from seqlattice.base.errors import SeqlatticeError
from seqlattice.batch.many import Outcome, each_pair, noting_other_strand, stream
from seqlattice.pairwise.alignment import parts_of
from seqlattice.pairwise.strands import Strand, is_short_read
from seqlattice.panel.problem import PanelProblem
from seqlattice.panel.rules import Rule
from seqlattice.panel.winner import Winner, solve_oriented, sum_winners, winner
from seqlattice.scoring.numbers import Number
from seqlattice.scoring.panels import PanelLike, resolve_panel
from seqlattice.scoring.scheme import Mode
from seqlattice.scoring.sequence_type import SequenceType
from seqlattice.scoring.sequences import Record, SequenceLike, pair_records

if TYPE_CHECKING:
    from concurrent.futures import Executor


def winner_many(
    pairs: Iterable[Iterable[SequenceLike]],
    schemes: PanelLike = None,
    *,
    rule: str | Sequence[str] = "sum",
    weights: Iterable[Number] | None = None,
    mode: Mode = "global",
    strand: Strand = "+",
    circular: bool = False,
    type: SequenceType | None = None,
    threads: int | None = None,
    executor: "Executor | None" = None,
) -> Iterator[Winner]:
    """What `winner` gives for each pair, in parallel.

    Parameters
    ----------
    pairs : iterable of two sequences
        Read only a little ahead, so memory stays flat on a stream of any length.
    schemes, rule, weights, mode, strand, circular, type
        As for `winner`.
    threads : int, optional
        The default is every core.
    executor : concurrent.futures.Executor, optional
        Runs the work in place of local threads, on other processes or on a cluster.

    Returns
    -------
    iterator of Winner
        In the order of the pairs.

    Raises
    ------
    SeqlatticeError
        What `winner` raises for a pair, with the pair's number, after all earlier results have been given.

    Examples
    --------
    >>> [found.rows for found in sl.winner_many([("ACGT", "AGT"), ("MKVLA", "MKILA")])]
    [('ACGT', 'A-GT'), ('MKVLA', 'MKILA')]
    """
    panel = None if schemes is None else resolve_panel(schemes)
    # Bad arguments are refused at once.
    trial = winner(
        "", "", panel, rule=rule, weights=weights, mode=mode, strand=strand, circular=circular, type=type
    )
    checked = None if weights is None else trial.weights
    settings = _Settings(panel, trial.rule, checked, mode, type, strand, circular)
    passes = len(trial.schemes) + 1
    found = stream(functools.partial(_solve_chunk, settings), pair_records(pairs), threads, executor, passes)
    return noting_other_strand(found, lambda each: parts_of(each.alignment)[:2]) if strand == "+" else found


class _Settings(NamedTuple):
    """The checked arguments of `winner`, as they are sent to a worker."""

    schemes: PanelLike
    rule: Rule
    weights: tuple[Number, ...] | None
    mode: str
    given_type: str | None
    strand: str
    circular: bool

    def panel(self, a: Record, b: Record) -> PanelProblem:
        return PanelProblem(a[1], b[1], self.schemes, self.weights, self.mode, (a[0], b[0]), self.given_type)

    def winner(self, a: Record, b: Record) -> Winner:
        found = solve_oriented(self.panel(a, b), self.rule, self.strand, self.circular)
        _ = found.losses  # here, in parallel, and not on first use
        return found


def _solve_chunk(settings: _Settings, chunk: list[tuple[Record, Record]]) -> Outcome:
    """Gives up the GIL once for the whole chunk where it can, so that threads scale on short pairs."""
    if settings.rule != "sum" or settings.strand != "+" or settings.circular:
        return each_pair(settings.winner, chunk)
    panels, error = each_pair(settings.panel, chunk)
    if any(panel.total.plan.limited or is_short_read(panel.total) for panel in panels):
        return each_pair(settings.winner, chunk)
    try:
        return Outcome(sum_winners(panels, settings.rule), error)
    except SeqlatticeError:  # one pair is past a limit: keep those before it
        return each_pair(settings.winner, chunk)
