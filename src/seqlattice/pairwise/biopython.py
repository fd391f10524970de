"""The settings of Biopython's `PairwiseAligner` as a scheme and a mode."""

from typing import Any

import numpy as np

from seqlattice.base.errors import InputError
from seqlattice.scoring.alphabet import ASCII_LETTERS
from seqlattice.scoring.containers import is_pairwise_aligner
from seqlattice.scoring.gaps import Affine, EndGaps
from seqlattice.scoring.gaps_by_position import Gaps
from seqlattice.scoring.matrix import Matrix, as_matrix
from seqlattice.scoring.numbers import exact
from seqlattice.scoring.scheme import Mode, Scheme
from seqlattice.scoring.sequences import fold

#: Before Biopython 1.86, an insertion was called a gap in the target, and a deletion one in the query.
_FORMER_NAMES = {"insertion": "target", "deletion": "query"}


def scheme_and_mode(aligner: Any) -> tuple[Scheme, Mode]:
    """Under these, every pair has the score that the aligner gives it as target and query."""
    if not is_pairwise_aligner(aligner):
        raise InputError(f"expected a Bio.Align.PairwiseAligner, not {type(aligner).__name__}")
    if aligner.mode not in ("global", "local", "fogsaa"):
        raise _refusal(f"its mode {aligner.mode!r}")
    if "Waterman-Smith-Beyer" in aligner.algorithm:
        raise _refusal("a function as a gap score")
    insertion, deletion = (_gap(aligner, "internal", kind) for kind in ("insertion", "deletion"))
    inner = insertion if insertion == deletion else Gaps(insertion, deletion)
    if aligner.mode == "local":
        return Scheme(_matrix(aligner), inner), "local"
    ends = [_gap(aligner, side, kind) for kind in ("insertion", "deletion") for side in ("left", "right")]
    as_inner = ends == [insertion, insertion, deletion, deletion]
    return Scheme(_matrix(aligner), inner, end_gap=None if as_inner else EndGaps(*ends)), "global"


def _refusal(what: str) -> InputError:
    return InputError(f"the PairwiseAligner has {what}, which cannot be carried over")


def _gap(aligner: Any, place: str, kind: str) -> Affine:
    """Biopython's opening score includes the gap's first column."""
    names = [f"{step}_{place}_{kind}_score" for step in ("open", "extend")]
    if not hasattr(type(aligner), names[0]):
        names = [f"{_FORMER_NAMES[kind]}_{place}_{step}_gap_score" for step in ("open", "extend")]
    scores = [getattr(aligner, name) for name in names]
    if not (np.isfinite(scores).all() and scores[0] <= scores[1] <= 0):
        raise _refusal(
            f"{names[0]} {scores[0]:g} and {names[1]} {scores[1]:g}: a gap that is forbidden, gains score, "
            "or costs less to open than to extend"
        )
    first, further = (-exact(score, name) for score, name in zip(scores, names, strict=True))
    return Affine(first - further, further)


def _matrix(aligner: Any) -> Matrix:
    if aligner.substitution_matrix is not None:
        return as_matrix(aligner.substitution_matrix)
    if not np.isfinite([aligner.match_score, aligner.mismatch_score]).all():
        raise _refusal("an infinite match or mismatch score")
    uniform = Matrix.uniform(aligner.match_score, aligner.mismatch_score)
    if aligner.wildcard is None:
        return uniform
    wildcard = fold(aligner.wildcard)
    if wildcard not in ASCII_LETTERS:
        raise _refusal(f"the wildcard {aligner.wildcard!r}")
    scores = [[0 if wildcard in (x, y) else uniform[x, y] for y in ASCII_LETTERS] for x in ASCII_LETTERS]
    return Matrix(ASCII_LETTERS, scores, f"{uniform.name}, wildcard {wildcard}")
