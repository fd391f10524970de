"""The probability of each pair of residues, over all alignments of two sequences."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError
from seqlattice.dp.posterior import Posterior
from seqlattice.engine import Problem
from seqlattice.scoring.numbers import Number
from seqlattice.scoring.panels import PanelLike, check_weights, resolve_panel
from seqlattice.scoring.scheme import Mode, own_scheme
from seqlattice.scoring.sequence_type import Guess, SequenceType, check_type, detect, guess_type
from seqlattice.scoring.sequences import UNNAMED, SequenceLike, text_record
from seqlattice.scoring.tokens import TOKEN_TYPE, not_for_tokens


def posterior(
    a: SequenceLike,
    b: SequenceLike,
    schemes: PanelLike = None,
    *,
    weights: Iterable[Number] | None = None,
    mode: Mode = "global",
    type: SequenceType | None = None,
) -> NDArray[np.float32]:
    """The posterior probability that each residue of `a` is aligned with each residue of `b`.

    This is the forward-backward algorithm of a pair HMM. Every alignment gets a weight from its score, and
    the probability of a pair is the weight of the alignments that have it, divided by the weight of all.

    Parameters
    ----------
    a, b : str, bytes or record
        The two sequences.
    schemes : scheme, sequence of schemes or str, optional
        The default is a built-in model for the type of the sequences, calibrated on structural alignments.
        The scores of a given scheme are taken as log odds, and the probabilities under several schemes are
        averaged.
    weights : sequence of numbers, optional
        One for each of `schemes`, for that average.
    mode : {"global", "local", "overlap", "infix"}
        "global" is Needleman-Wunsch and "local" is Smith-Waterman. The other two are semi-global: "overlap"
        makes all end gaps free, and "infix" finds `a` inside `b`.
    type : {"protein", "nucleotide"}, optional
        The type of the sequences, where their letters leave it in doubt.

    Returns
    -------
    numpy.ndarray
        Of shape `(len(a), len(b))`. One minus the sum of a row or a column is the probability that its
        residue stands opposite a gap.

    Raises
    ------
    InputError
        If a sequence has a letter that cannot be scored, or a scheme cannot be turned into probabilities.
    NoAlignmentError
        If a limit on the length of gaps admits no alignment.
    LimitError
        If the table has more than 500 million cells.

    References
    ----------
    Durbin, Eddy, Krogh and Mitchison, "Biological Sequence Analysis", chapter 4.

    Examples
    --------
    >>> chances = sl.posterior("MKWVTFCHLL", "MKWTFCHLL")
    >>> chances.shape, chances.argmax(axis=0)
    ((10, 9), array([0, 1, 2, 4, 5, 6, 7, 8, 9]))
    """
    (a_name, a), (b_name, b) = (
        text_record(x, name, "a probability") for x, name in zip((a, b), UNNAMED, strict=True)
    )
    return _posterior((a, b), (a_name, b_name), mode, schemes, weights, check_type(type)).probabilities()


def check_weights_have_schemes(schemes: PanelLike, weights: object) -> None:
    """Refuse weights that would silently have no effect on the probabilities."""
    if schemes is None and weights is not None:
        raise InputError(
            "the probabilities come from one built-in model, which has no use for weights; "
            "give the schemes that they are for"
        )


def _posterior(
    texts: tuple[str, str],
    names: tuple[str, str],
    mode: str,
    schemes: PanelLike,
    weights: Iterable[Number] | None,
    sequence_type: str | None,
) -> Posterior:
    check_weights_have_schemes(schemes, weights)
    if schemes is None:
        return Posterior(texts, names, mode, sequence_type=sequence_type)
    panel = resolve_panel(schemes)
    return Posterior(texts, names, mode, panel, check_weights(weights, len(panel)), sequence_type)


def model_type(problem: Problem) -> str | None:
    """The type whose built-in model fits the pair, or None if it is neither proteins nor nucleotides."""
    if known := problem.known_type:
        return known
    if problem.scheme.matrix.letters is not None:  # an alphabet of the user's, or some of the bases
        return "nucleotide" if guess_type(problem.texts) == Guess("nucleotide") else None
    letters = "".join(problem.texts).replace("*", "")
    return detect(problem.texts) if not letters or (letters.isascii() and letters.isalpha()) else None


def posterior_of(
    problem: Problem, schemes: PanelLike = None, weights: Iterable[Number] | None = None
) -> Posterior:
    """All alignments of a problem's pair in its mode, weighed by `schemes` or else by the built-in model."""
    sequence_type = problem.known_type
    if sequence_type == TOKEN_TYPE:
        raise not_for_tokens("the chance that a column is right")
    if schemes is None and not own_scheme(problem.names) and not (sequence_type := model_type(problem)):
        raise InputError(
            "the built-in models are for proteins and nucleotides, and these sequences are not known to be "
            "either; give the schemes to judge them by, as in confidence(schemes=alignment.scheme)"
        )
    return _posterior(problem.texts, problem.names, problem.mode, schemes, weights, sequence_type)
