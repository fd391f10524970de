"""Winners: one alignment that is good under every scheme of a panel.

Tseng, Yang, Peng and Tseng, "Finding Winner Alignments with Multiple Scoring Matrices".
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError
from seqlattice.dp.optimum import optimal_path, optimum
from seqlattice.engine import Path
from seqlattice.io.names import distinct
from seqlattice.io.result import Result, Results
from seqlattice.io.variants import Variant
from seqlattice.pairwise.alignment import Alignment, orientation_of, parts_of
from seqlattice.pairwise.orientation import Orientation
from seqlattice.pairwise.posterior import check_weights_have_schemes, model_type, posterior_of
from seqlattice.pairwise.report import Counts, PairReport
from seqlattice.pairwise.solve import Settings, best_score, check_settings, solve, solve_together
from seqlattice.pairwise.strands import Strand, note_other_strand, suggests_other_strand
from seqlattice.panel._vote import vote
from seqlattice.panel.front import front_paths, minimax_path, priority_path
from seqlattice.panel.problem import PanelProblem
from seqlattice.panel.report import WinnerReport
from seqlattice.panel.rules import STEPS, Rule, RuleLike, check_rule
from seqlattice.scoring.integer import gap_costs
from seqlattice.scoring.numbers import Number, unscale
from seqlattice.scoring.panels import PanelLike
from seqlattice.scoring.scheme import Mode, Scheme, check_plain
from seqlattice.scoring.sequence_type import SequenceType
from seqlattice.scoring.sequences import SequenceLike
from seqlattice.scoring.tokens import TokensLike
from seqlattice.view.values import Row

_FROM_OPTIMA = ("optima", "losses")

Value = TypeVar("Value")


class _OfAlignment(Generic[Value]):
    """An attribute that a winner takes from its alignment."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name, self.__doc__ = name, getattr(Alignment, name).__doc__

    def __get__(self, winner: "Winner | None", owner: type) -> Value:
        return self if winner is None else getattr(winner.alignment, self._name)  # type: ignore[return-value]


@dataclass(frozen=True, slots=True, repr=False)
class Winner(Result):
    """An alignment with its score under each scheme, that scheme's optimum, and the loss between them.

    `winner`, `winner_many` and `pareto` return these. A winner also has the attributes of its alignment:
    `rows`, `cigar`, `names`, `identity`, `span`, `counts`, `opcodes()`, `variants()` and the like.

    Attributes
    ----------
    alignment : Alignment
        Scored by the weighted sum of the panel.
    schemes : tuple of Scheme
        The panel.
    scores, optima, losses, weights : tuple of numbers
        One for each scheme. A loss is the optimum minus the score, without the weight. The rule "posterior"
        needs no optima, so `winner` leaves them and the losses to be computed on first use.
    rule : str or tuple of str
        How the alignment was chosen.

    Examples
    --------
    >>> found = sl.winner("HEAGAWGHEE", "PAWHEAE", ["BLOSUM62:11,1", "BLOSUM50:4,1"])
    >>> found.scores, found.optima
    ((-7, 23), (1, 23))
    """

    alignment: Alignment
    schemes: tuple[Scheme, ...]
    scores: tuple[int | float, ...]
    optima: tuple[int | float, ...]
    losses: tuple[int | float, ...]
    rule: Rule
    weights: tuple[Number, ...]
    #: Whether the rule "posterior" has summed only the alignments through some anchors.
    _anchored: bool = field(default=False, compare=False)

    rows = _OfAlignment[tuple[str, str]]()
    sequences = _OfAlignment[tuple[str, str]]()
    names = _OfAlignment[tuple[str, str]]()
    score = _OfAlignment[int | float]()
    mode = _OfAlignment[Mode]()
    detected = _OfAlignment[str | None]()
    cigar = _OfAlignment[str]()
    identity = _OfAlignment[float]()
    counts = _OfAlignment[Counts]()
    coordinates = _OfAlignment[NDArray[np.intp]]()
    strand = _OfAlignment[str]()
    span = _OfAlignment[tuple[tuple[int, int], tuple[int, int]]]()
    rotation = _OfAlignment[int | None]()
    rotation_proven = _OfAlignment[bool]()
    opcodes = _OfAlignment[Callable[[], list[tuple[str, int, int, int, int]]]]()
    core = _OfAlignment[Callable[[], Alignment]]()
    variants = _OfAlignment[Callable[[], list[Variant]]]()
    map_position = _OfAlignment[Callable[..., Any]]()
    column_scores = _OfAlignment[Callable[[], tuple[int | float, ...]]]()
    measures = _OfAlignment[Callable[..., dict[str, int | float]]]()
    to_biopython = _OfAlignment[Callable[[], Any]]()

    def __len__(self) -> int:
        return len(self.alignment)

    def __bool__(self) -> bool:
        return True

    def margins(self) -> NDArray[np.float64]:
        """The alignment's margins under the weighted sum of the panel.

        They are sums over the schemes. The digits that `seqlattice winner --margins` prints are per scheme:
        these values divided by the sum of the weights, which is 3 for a default panel.

        Returns
        -------
        numpy.ndarray
            As for `Alignment.margins`.

        Raises
        ------
        LimitError
            If the lattice has more than 20 billion cells.

        Examples
        --------
        >>> found = sl.winner("CAAAG", "CAAG", ["NUC.4.4:12,4", "NUC.4.4:8,2"])
        >>> found.margins(), found.margins() / sum(found.weights)
        (array([18.,  0.,  0.,  0., 18.]), array([9., 0., 0., 0., 9.]))
        """
        return self.alignment.margins()

    def confidence(
        self, schemes: PanelLike = None, *, weights: Iterable[Number] | None = None
    ) -> NDArray[np.float64]:
        """The posterior probability that each column of the alignment is right.

        Parameters
        ----------
        schemes, weights
            As for `Alignment.confidence`. The default is the built-in model, and not the winner's panel.

        Returns
        -------
        numpy.ndarray
            From 0 to 1.

        Raises
        ------
        InputError, LimitError
            As for `Alignment.confidence`.

        Examples
        --------
        >>> found = sl.winner("MKWCHAAAAYWCF", "MKWCHAAAYWCF", rule="posterior")
        >>> (found.confidence() > 0.9).astype(int)
        array([1, 1, 1, 1, 1, 0, 0, 0, 0, 1, 1, 1, 1])
        """
        return self.alignment.confidence(schemes, weights=weights)

    def _report(self) -> WinnerReport:
        pair = PairReport(*parts_of(self.alignment), orientation_of(self.alignment))
        return WinnerReport(
            pair, self.rule, self.schemes, self.weights, self.scores, self.optima, self.losses, self._anchored
        )

    if not TYPE_CHECKING:  # a type checker would then allow any attribute

        def __getattr__(self, name):
            """Fills the fields that `_without_optima` has left empty."""
            if name not in _FROM_OPTIMA:
                raise AttributeError(f"'Winner' object has no attribute {name!r}", name=name, obj=self)
            total, _, path = parts_of(self.alignment)
            optima, losses = [], []
            for member in map(total.under, self.schemes):
                best = optimum(member)
                optima.append(unscale(best, member.scale))
                losses.append(unscale(best - member.path_score(path), member.scale))
            object.__setattr__(self, "optima", tuple(optima))
            object.__setattr__(self, "losses", tuple(losses))
            return getattr(self, name)

    def __repr__(self) -> str:
        a, b = self.alignment.names
        return f"<Winner {a!r} with {b!r}: losses {self.losses}>"


def margin_unit(result: Alignment | Winner) -> float:
    """The margin that stands for one point under a single scheme: a winner's are summed over its panel."""
    return sum(map(float, result.weights)) if isinstance(result, Winner) else 1


def schemes_to_judge_by(result: Alignment | Winner) -> tuple[PanelLike, tuple[Number, ...] | None]:
    """The arguments of `confidence`: None if a built-in model fits, else the result's own schemes."""
    if isinstance(result, Winner):
        fits = model_type(parts_of(result.alignment)[0])
        return (None, None) if fits else (result.schemes, result.weights)
    return None if model_type(parts_of(result)[0]) else result.scheme, None


def winner(
    a: SequenceLike | TokensLike,
    b: SequenceLike | TokensLike,
    schemes: PanelLike = None,
    *,
    rule: RuleLike = "sum",
    weights: Iterable[Number] | None = None,
    mode: Mode = "global",
    strand: Strand = "+",
    circular: bool = False,
    type: SequenceType | None = None,
) -> Winner:
    """One alignment that is good under several scoring schemes at once.

    Such a list of schemes is called a panel, and the alignment that is chosen for it a winner.

    Parameters
    ----------
    a, b : str, bytes or record
        The two sequences. A record of Biopython or scikit-bio keeps its name.
    schemes : sequence of schemes or str, optional
        The panel in order of priority, or the name of one: "protein", "nucleotide" or "hong-tewfik". The
        default is the panel for the type of the sequences.
    rule : str or sequence of str
        How to choose. An alignment's loss under a scheme is that scheme's optimum minus its score.

        - "sum": the least total loss.
        - "minimax": the least maximum loss, then the least total.
        - "priority": the least loss under the first scheme, then under the second, and so on.
        - "vote": the paper's FWA procedure, in which the candidate that loses less under more schemes
          goes on. Voting is not transitive, so this is a defined answer and not an optimum.
        - a sequence of those four: FWA with its comparing steps in that order, the rest following.
        - "posterior": maximum expected accuracy, by the probabilities that `posterior` gives for these
          `schemes`. Without any schemes, this is the most accurate rule: a built-in model then chooses the
          alignment, and the default panel only scores it.
    weights : sequence of numbers, optional
        One for each scheme. They multiply the losses in sums and maxima, and weight the mean of
        probabilities.
    mode : {"global", "local", "overlap", "infix"}
        "global" is Needleman-Wunsch and "local" is Smith-Waterman. The other two are semi-global: "overlap"
        makes all end gaps free, and "infix" finds `a` inside `b`.
    strand, circular
        As for `align`. The panel's summed score chooses the strand and the rotation, and the rule then
        chooses the alignment there. Each scheme's optimum is its best over all of them.
    type : {"protein", "nucleotide"}, optional
        The type of the sequences, where their letters leave it in doubt.

    Returns
    -------
    Winner

    Raises
    ------
    InputError
        If a sequence has a letter that the scheme lacks, or an argument cannot be used.
    NoAlignmentError
        If a limit on the length of gaps admits no alignment.
    LimitError
        If the job would pass a limit on memory or on the size of scores.

    References
    ----------
    Tseng, Yang, Peng and Tseng, "Finding Winner Alignments with Multiple Scoring Matrices".

    Examples
    --------
    >>> sl.winner("HEAGAWGHEE", "PAWHEAE", ["BLOSUM62:11,1", "BLOSUM50:4,1"]).losses
    (8, 0)
    """
    checked = check_rule(rule)
    if checked == "posterior":
        check_weights_have_schemes(schemes, weights)
    panel = PanelProblem(a, b, schemes, weights, mode, given_type=type)
    (found,) = winners([panel], checked, check_settings(panel.total.scheme, mode, strand, circular))
    if strand == "+" and suggests_other_strand(*parts_of(found.alignment)[:2]):
        note_other_strand()
    return found


def pareto(
    a: SequenceLike | TokensLike,
    b: SequenceLike | TokensLike,
    schemes: PanelLike = None,
    *,
    mode: Mode = "global",
    type: SequenceType | None = None,
) -> list[Winner]:
    """The Pareto front of a panel: one alignment for each best trade-off between its schemes.

    An alignment is on the front unless another scores at least as well under every scheme and better under
    one.

    Parameters
    ----------
    a, b, schemes, mode, type
        As for `winner`.

    Returns
    -------
    list of Winner
        In the order of their losses, so the first is the priority winner.

    Raises
    ------
    InputError
        If a sequence has a letter that the scheme lacks, or an argument cannot be used.
    NoAlignmentError
        If a limit on the length of gaps admits no alignment.
    LimitError
        If the front has more than 10,000 vectors, or the search for it grows past its limits.

    Examples
    --------
    >>> [each.losses for each in sl.pareto("HEAGAWGHEE", "PAWHEAE", ["BLOSUM62:11,1", "BLOSUM50:4,1"])]
    [(0, 9), (8, 0)]
    """
    panel = PanelProblem(a, b, schemes, None, mode, given_type=type)
    optima = [optimum(member) for member in panel.members]
    front = [_build_winner(panel, path, optima, "pareto") for path in front_paths(panel)]
    return Results(sorted(front, key=lambda each: each.losses), front_table)


def front_table(front: Sequence[Winner]) -> list[Row]:
    """A row for each winner of a front, with its loss under each scheme."""
    names = distinct([scheme.name for scheme in front[0].schemes]) if front else []
    return [
        {
            "winner": number,
            **{f"loss, {name}": loss for name, loss in zip(names, each.losses, strict=True)},
            "total": sum(each.losses),
            "maximum": max(each.losses),
            "identity": f"{each.alignment.core().identity:.1%}",
        }
        for number, each in enumerate(front, 1)
    ]


def winners(panels: Sequence[PanelProblem], rule: Rule, settings: Settings) -> list[Winner]:
    """The winner of each pair. Sum winners are all found in one call, which can release the GIL once."""
    if settings.strand != "+" or settings.circular:
        return [_oriented(panel, rule, settings) for panel in panels]
    if rule not in ("sum", ("sum",)):
        return [_solve(panel, rule) for panel in panels]
    jobs = []
    for panel in panels:
        jobs += [(panel.total, True), *[(member, False) for member in panel.members]]
    found = iter(solve_together(jobs, settings))
    return [
        _build_winner(panel, next(found)[2], [next(found) for _ in panel.members], rule) for panel in panels
    ]


def _oriented(panel: PanelProblem, rule: Rule, settings: Settings) -> Winner:
    problem, _, path, orientation = solve(panel.total, settings)
    assert orientation
    optima = [best_score(member, settings)[0] for member in panel.members]
    if not orientation.is_as_given:
        panel = panel.with_texts(*problem.texts)
    anchored = False
    if rule not in ("sum", ("sum",)):
        found = _solve(panel, rule)
        (_, _, path), anchored = parts_of(found.alignment), found._anchored
    if settings.circular and problem.mode == "global":  # a scheme's own search may have fallen short
        optima = [max(best, optimum(member)) for best, member in zip(optima, panel.members, strict=True)]
    return _build_winner(panel, path, optima, rule, orientation, anchored)


def _solve(panel: PanelProblem, rule: Rule) -> Winner:
    steps = (rule,) if isinstance(rule, str) else rule
    total, members = panel.total, panel.members
    if rule == "posterior":
        given = (None, None) if total.detected else ([each.scheme for each in members], panel.weights)
        sums = posterior_of(members[0], *given)
        return _without_optima(panel, sums.path(), rule, sums.anchored)
    if steps[0] == "minimax":
        path = minimax_path(panel)
    elif steps[0] == "priority":
        path = priority_path(panel)
    else:
        check_votable(
            rule, [each.scheme for each in members if each.plan.limited or each.plan.general], total.mode
        )
        if total.a and total.b:
            order = [STEPS.index(step) for step in dict.fromkeys(steps + STEPS)]
            path, optima = vote(panel.in_bytes("a vote"), order)
            return _build_winner(panel, path, optima, rule)
        _, path = optimal_path(total)
    return _build_winner(panel, path, [optimum(member) for member in members], rule)


def check_votable(rule: Rule, schemes: Iterable[Scheme], mode: str) -> None:
    """Refuse a vote under a scheme that limits the length of gaps, or is general."""
    if rule in ("sum", "minimax", "priority", "posterior", ("sum",)) or rule[0] == "priority":
        return
    others = 'the rules "sum", "minimax", "priority" and "posterior" can'
    for scheme in schemes:
        check_plain(scheme, f"rule {rule!r}", f"{others} serve it")
        if any(gap.limit for gap in gap_costs(scheme, mode)):
            raise InputError(f"rule {rule!r} cannot serve Limited gaps, which {scheme.name} has; {others}")


def _build_winner(
    panel: PanelProblem,
    path: Path,
    optima: Sequence[int],
    rule: Rule,
    orientation: Orientation | None = None,
    anchored: bool = False,
) -> Winner:
    total = 0
    schemes, scores, best, losses = [], [], [], []
    for member, factor, top in zip(panel.members, panel.factors, optima, strict=True):
        score = member.path_score(path)
        assert score is not None, "a winner keeps the gap limits of all schemes"
        total += factor * score
        schemes.append(member.scheme)
        scores.append(unscale(score, member.scale))
        best.append(unscale(top, member.scale))
        losses.append(unscale(top - score, member.scale))
    alignment = Alignment(panel.total, total * panel.total.scale // panel.scale, path, orientation)
    return Winner(
        alignment, tuple(schemes), tuple(scores), tuple(best), tuple(losses), rule, panel.weights, anchored
    )


def _without_optima(panel: PanelProblem, path: Path, rule: Rule, anchored: bool) -> Winner:
    """A winner whose optima are found on first use. They would add a third to the time of a posterior one."""
    found = _build_winner(panel, path, [0] * len(panel.members), rule, anchored=anchored)
    for name in _FROM_OPTIMA:
        object.__delattr__(found, name)
    return found
