"""The winners of a stream of pairs, found in parallel."""

import functools
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from seqlattice.batch.many import noting_other_strand
from seqlattice.pairwise.alignment import parts_of
from seqlattice.pairwise.posterior import check_weights_have_schemes
from seqlattice.pairwise.solve import Settings, check_settings
from seqlattice.pairwise.strands import Strand
from seqlattice.panel.problem import PanelProblem
from seqlattice.panel.rules import Rule, RuleLike, check_rule
from seqlattice.panel.winner import Winner, check_votable, winners
from seqlattice.parallel.streams import Pair, stream
from seqlattice.scoring.numbers import Number
from seqlattice.scoring.panels import PanelLike, check_weights, resolve_panel
from seqlattice.scoring.scheme import Mode
from seqlattice.scoring.sequence_type import SequenceType
from seqlattice.scoring.sequences import SequenceLike, pair_records
from seqlattice.scoring.summed_scheme import summed_scheme
from seqlattice.scoring.tokens import TokensLike

if TYPE_CHECKING:
    from concurrent.futures import Executor


def winner_many(
    pairs: Iterable[Iterable[SequenceLike | TokensLike]],
    schemes: PanelLike = None,
    *,
    rule: RuleLike = "sum",
    weights: Iterable[Number] | None = None,
    mode: Mode = "global",
    strand: Strand = "+",
    circular: bool = False,
    type: SequenceType | None = None,
    threads: int | None = None,
    executor: "Executor | None" = None,
) -> Iterator[Winner]:
    """Find the winners of many pairs in parallel, each as `winner` would.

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
    checked = check_rule(rule)
    if checked == "posterior":
        check_weights_have_schemes(schemes, weights)
    panel = None if schemes is None else resolve_panel(schemes)
    size = len(panel or resolve_panel("protein"))  # the default panels are of one size
    shares = None if weights is None else check_weights(weights, size)
    total = panel and summed_scheme(panel, check_weights(shares, size), "")[0]
    settings = check_settings(total, mode, strand, circular, type)
    check_votable(checked, panel or (), mode)
    prepare = functools.partial(_panel_problem, panel, shares, settings)
    solve = functools.partial(_whole_winners, checked, settings)
    found = stream(prepare, solve, pair_records(pairs), threads, executor, passes=size + 1)
    return noting_other_strand(found, lambda each: parts_of(each.alignment)[:2]) if strand == "+" else found


def _panel_problem(
    schemes: PanelLike, weights: tuple[Number, ...] | None, settings: Settings, pair: Pair
) -> PanelProblem:
    (a_name, a), (b_name, b) = pair
    return PanelProblem(a, b, schemes, weights, settings.mode, (a_name, b_name), settings.given_type)


def _whole_winners(rule: Rule, settings: Settings, panels: list[PanelProblem]) -> list[Winner]:
    found = winners(panels, rule, settings)
    for each in found:
        _ = each.losses  # here, in parallel, and not on first use
    return found
