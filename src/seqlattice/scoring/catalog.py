"""The built-in matrices, which come from the scoring-matrices package, and their default gaps."""

import re

import numpy as np
from numpy.typing import NDArray

from seqlattice.scoring.gaps import Affine

DEFAULT_GAPS = {
    "BLOSUM62": Affine(11, 1),
    "BLOSUM45": Affine(15, 2),
    "BLOSUM50": Affine(13, 2),
    "BLOSUM80": Affine(15, 2),
    "BLOSUM90": Affine(10, 1),
    "GONNET": Affine(11, 1),
    "PAM30": Affine(9, 1),
    "PAM70": Affine(10, 1),
    "PAM120": Affine(16, 4),
    "PAM250": Affine(14, 2),
    "PFASUM31": Affine(13, 2),
    "PFASUM43": Affine(13, 1),
    "PFASUM60": Affine(15, 1),
    "VTML80": Affine(10, 1),
    "VTML120": Affine(11, 1),
    "VTML160": Affine(12, 2),
    "NUC.4.4": Affine(12, 4),
    "EDNAFULL": Affine(12, 4),
}


def names() -> list[str]:
    """The names of the built-in matrices, with PAM30 before PAM120."""
    from scoring_matrices import ScoringMatrix

    def natural(name: str) -> list[str]:
        return [part.zfill(4) if part.isdigit() else part for part in re.split(r"(\d+)", name)]

    return sorted(ScoringMatrix.BUILTIN_MATRICES - {"PAM1"}, key=natural)  # PAM1 has infinite scores


def default_gap(name: str) -> Affine | None:
    """The gap model that a built-in matrix gets when none is given."""
    return DEFAULT_GAPS.get(name.upper())


def table(name: str) -> tuple[str, NDArray[np.float32]]:
    """A built-in matrix's letters and scores, in the precision in which its decimals read right."""
    from scoring_matrices import ScoringMatrix

    matrix = ScoringMatrix.from_name(name)
    return matrix.alphabet, np.array([list(matrix[row]) for row in range(len(matrix))], dtype=np.float32)
