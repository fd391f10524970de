"""One pair aligned under every scheme of a panel, in the whole lattice or in a part of it."""

import os
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError, Option
from seqlattice.dp.optimum import optimal_path
from seqlattice.engine import Problem
from seqlattice.io.result import Result
from seqlattice.pairwise.alignment import Alignment, parts_of
from seqlattice.pairwise.report import PairReport
from seqlattice.panel._band import align_within, cell_fraction
from seqlattice.panel.model import SpaceModel, model_for
from seqlattice.panel.problem import member_problems
from seqlattice.panel.report import SweepReport
from seqlattice.panel.spaces import SPACES, Bounds, Reference, whole_lattice
from seqlattice.scoring.alphabet import Alphabet, letters_of
from seqlattice.scoring.numbers import Number, exact
from seqlattice.scoring.panels import PanelLike
from seqlattice.scoring.scheme import Mode, check_plain
from seqlattice.scoring.sequence_type import SequenceType
from seqlattice.scoring.sequences import SequenceLike
from seqlattice.scoring.tokens import TOKEN_TYPE, TokensLike, not_for_tokens


@dataclass(frozen=True, slots=True, repr=False)
class Sweep(Result):
    """One alignment for each scheme of a panel. `sweep` makes these.

    Attributes
    ----------
    alignments : tuple of Alignment
        The first is the reference's, and is always optimal.
    space : str
        The kind of space that was asked for.
    cell_fraction : float
        The share of the lattice that each other scheme searched.
    exact : bool
        Whether that was all of it. If not, those alignments are valid but not proven optimal.

    Examples
    --------
    >>> found = sl.sweep("HEAGAWGHEE", "PAWHEAE", "hong-tewfik")
    >>> len(found.alignments), found.exact
    (4, True)
    """

    alignments: tuple[Alignment, ...]
    space: str
    cell_fraction: float
    exact: bool
    _bounds: bytes = field(default=b"")

    @property
    def bounds(self) -> NDArray[np.int64]:
        """For each row of the lattice, the first and last column of the space."""
        if not self._bounds:
            return whole_lattice(*map(len, self.alignments[0].sequences))
        return np.frombuffer(self._bounds, dtype=np.int64).reshape(-1, 2)

    @property
    def agreement(self) -> tuple[float, ...]:
        """For each scheme, the share of the reference's residue pairs that its alignment has too."""
        partners = [_partners(alignment) for alignment in self.alignments]
        paired = partners[0] > 0
        return tuple(float((own == partners[0])[paired].mean()) if paired.any() else 1.0 for own in partners)

    def _report(self) -> SweepReport:
        return sweep_report(self)

    def __repr__(self) -> str:
        a, b = self.alignments[0].names
        proof = "exact" if self.exact else "not proven"
        size = f"{len(self.alignments)} schemes, {self.cell_fraction:.0%} of cells"
        return f"<Sweep {a!r} with {b!r}: {size}, {proof}>"


def sweep_report(result: Sweep) -> SweepReport:
    """A new report of the sweep, to which the significance of its scores may be added."""
    pairs = [PairReport(*parts_of(alignment)) for alignment in result.alignments]
    return SweepReport(pairs, result.space, result.cell_fraction, result.exact, result.agreement)


def _partners(alignment: Alignment) -> NDArray[np.int64]:
    """For each position of a, counted from 1, the position of b that it is paired with, or 0."""
    cells = parts_of(alignment)[2].cells()
    rows, columns = cells[:, 1:][:, np.diff(cells).all(axis=0)]
    partners = np.zeros(len(alignment.sequences[0]) + 1, dtype=np.int64)
    partners[rows] = columns
    return partners


def sweep(
    a: SequenceLike | TokensLike,
    b: SequenceLike | TokensLike,
    schemes: PanelLike = None,
    *,
    mode: Mode = "global",
    space: str = "full",
    confidence: Number = 0.93,
    model: "SpaceModel | str | os.PathLike[str] | None" = None,
    type: SequenceType | None = None,
) -> Sweep:
    """The alignment of two sequences under each scheme of a panel.

    Parameters
    ----------
    a, b : str, bytes or record
        The two sequences. A record of Biopython or scikit-bio keeps its name.
    schemes : sequence of schemes or str, optional
        The panel in order of priority, or the name of one: "protein", "nucleotide" or "hong-tewfik". The
        default is the panel for the type of the sequences.
    mode : {"global", "local", "overlap", "infix"}
        As for `align`. Models are trained on global alignments, so the other modes need the full space.
    space : {"full", "uniform", "adaptive", "slack"}
        "full" is exact. The others align in full under the first scheme, and under the rest only near that
        alignment: "uniform" and "adaptive" are methods I and II of Hong and Tewfik, and "slack" keeps the
        cells that the first scheme finds nearly as good.
    confidence : number
        The share of the alignments in such a space that should be optimal.
    model : SpaceModel or path, optional
        Sizes the space for that confidence. The named protein panels bring their own; others need one.
    type : {"protein", "nucleotide"}, optional
        The type of the sequences, where their letters leave it in doubt.

    Returns
    -------
    Sweep
        A pair outside the model's range is aligned in full, and so is a scheme with a restricted or
        limited gap.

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
    Hong and Tewfik, "Designing a Tighter Searching Space for Pairwise Global Sequence Alignments over
    Multiple Scoring Systems".

    Examples
    --------
    >>> [x.score for x in sl.sweep("HEAGAWGHEE", "PAWHEAE", "hong-tewfik").alignments]
    [5, 5, -14, 8]
    """
    if space not in SPACES:
        raise InputError(f"space must be one of {', '.join(SPACES)}, not {space!r}")
    level = _check_confidence(confidence)
    first, *others = members = member_problems(a, b, schemes, mode, given_type=type)
    if space == "full":
        return Sweep(tuple(map(_optimal, members)), space, 1.0, True)

    if first.scheme_type == TOKEN_TYPE:
        raise not_for_tokens(f"the {space} space")
    for member in members:
        if member.plan.general:
            check_plain(member.scheme, f"the {space} space", "the full space serves it")
    if mode != "global":
        raise InputError(
            f"the {space} space is sized for global alignments; in {mode} mode, use ", Option("space", "full")
        )
    trained = model_for(tuple([member.scheme for member in members]), model)
    reference = Reference(first, tables=space == "slack")
    own = Alignment(first, reference.score, reference.path)
    bounds = _space(reference, trained, space, level) if any(m.plan.affine for m in others) else None
    if bounds is None or (fraction := cell_fraction(bounds)) == 1:
        return Sweep((own, *map(_optimal, others)), space, 1.0, True)
    found = _align_within(others, reference, bounds)
    return Sweep((own, *found), space, fraction, False, bounds.tobytes())


def _check_confidence(confidence: Number) -> float:
    level = confidence if isinstance(confidence, float) else exact(confidence, "confidence")
    if not 0 < level <= 1:
        raise InputError(f"confidence must be above 0 and at most 1, as in 0.93, not {confidence!r}")
    return float(level)


def _optimal(problem: Problem) -> Alignment:
    return Alignment(problem, *optimal_path(problem))


def _space(reference: Reference, model: SpaceModel, space: str, confidence: float) -> Bounds | None:
    choice = model._choose(space, confidence, reference.identity, reference.distance)
    if choice is None or confidence == 1 or not (reference.problem.a and reference.problem.b):
        return None
    size = choice.size * reference.widening(space)
    if space == "slack":
        return reference.slack(min(int(size * reference.slack_unit * reference.problem.scale), 2**59))
    return reference.band(size, choice.away if space == "adaptive" else None)


def _align_within(members: list[Problem], reference: Reference, bounds: Bounds) -> list[Alignment]:
    """Each member's best alignment in a space that holds the reference."""
    texts = reference.problem.texts
    if all(map(str.isascii, texts)):
        a, b = (text.upper().encode() for text in texts)
    else:
        alphabet = Alphabet(letters_of(texts))
        a, b = map(alphabet.encode, texts, reference.problem.names)
    in_lanes = [member for member in members if member.plan.affine]
    known = [member.path_score(reference.path) or 0 for member in in_lanes]
    paths = iter(align_within(in_lanes, known, a, b, bounds))
    return [Alignment(member, *next(paths)) if member.plan.affine else _optimal(member) for member in members]
