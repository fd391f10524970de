"""The built-in matrices, which come from the scoring-matrices package, and their default gaps."""

import functools
import re
import sys

import numpy as np
from numpy.typing import NDArray

from seqlattice.scoring.gaps import Affine

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"

#: The amino acids that each ambiguous letter stands for.
AMBIGUOUS_AMINO_ACIDS = {"B": "DN", "Z": "EQ", "J": "IL", "X": AMINO_ACIDS}

#: PFASUM's scores have four decimals.
_PFASUM_SCALE = 10_000

#: PFASUM31 in whole numbers, which fit the narrowest lanes. It is the most sensitive matrix for a search.
_ROUNDED = "PFASUM31-ROUNDED"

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
    _ROUNDED: Affine(13, 2),
    "PFASUM43": Affine(13, 1),
    "PFASUM60": Affine(15, 1),
    "VTML80": Affine(10, 1),
    "VTML120": Affine(11, 1),
    "VTML160": Affine(12, 2),
    "NUC.4.4": Affine(12, 4),
    "EDNAFULL": Affine(12, 4),
}


_PRINT_ALL = """import json, sys
sys.path[:] = json.load(sys.stdin)
from scoring_matrices import ScoringMatrix
matrices = {name: ScoringMatrix.from_name(name) for name in ScoringMatrix.BUILTIN_MATRICES}
print(json.dumps({name: [each.alphabet, list(map(list, each))] for name, each in matrices.items()}))"""


@functools.cache
def _read_without_gil() -> dict[str, tuple[str, list[list[float]]]]:
    """All matrices if this Python runs without the GIL, and else none.

    Importing the package would turn the GIL on for the whole program, so a child process reads them.
    """
    if getattr(sys, "_is_gil_enabled", lambda: True)() or not sys.executable or hasattr(sys, "frozen"):
        return {}
    import json
    import subprocess

    command, path = [sys.executable, "-I", "-c", _PRINT_ALL], json.dumps(list(map(str, sys.path)))
    try:
        return dict(json.loads(subprocess.run(command, input=path, capture_output=True, text=True).stdout))
    except (OSError, ValueError):
        return {}


def _published_names() -> set[str]:
    if matrices := _read_without_gil():
        return set(matrices)
    from scoring_matrices import ScoringMatrix

    return set(ScoringMatrix.BUILTIN_MATRICES)


def names() -> list[str]:
    """The names of the built-in matrices, with PAM30 before PAM120."""

    def natural(name: str) -> list[str]:
        return [part.zfill(4) if part.isdigit() else part for part in re.split(r"(\d+)", name)]

    usable = _published_names() - {"PAM1"}  # which has infinite scores
    return sorted(usable | {_ROUNDED}, key=natural)


def default_gap(name: str) -> Affine | None:
    """The gap model that a built-in matrix gets when none is given."""
    return DEFAULT_GAPS.get(name.upper())


def published_table(name: str) -> tuple[str, NDArray[np.float32]]:
    """A built-in matrix's letters and scores as the package has them, in a precision that keeps decimals."""
    if name in (matrices := _read_without_gil()):
        return matrices[name][0], np.array(matrices[name][1], dtype=np.float32)
    from scoring_matrices import ScoringMatrix

    matrix = ScoringMatrix.from_name(name)
    return matrix.alphabet, np.array([list(matrix[row]) for row in range(len(matrix))], dtype=np.float32)


def table(name: str) -> tuple[str, NDArray[np.float32]]:
    """A built-in matrix's letters and scores.

    As published, PFASUM scores X below any mismatch even with itself, and B, Z and J far below the amino
    acids that they stand for. Here each gets the mean score of those amino acids, as in other matrices.
    """
    if name == _ROUNDED:
        letters, scores = table("PFASUM31")
        scores[letters.index("X")] = scores[:, letters.index("X")] = 0  # as in the default panel
        return letters, scores.round()
    letters, scores = published_table(name)
    if name.startswith("PFASUM"):
        meant = np.array([[each in AMBIGUOUS_AMINO_ACIDS.get(x, x) for each in letters] for x in letters])
        sums = meant @ np.rint(scores.astype(float) * _PFASUM_SCALE).astype(np.int64) @ meant.T
        means = np.rint(sums / np.outer(meant.sum(axis=1), meant.sum(axis=1)))
        scores = (means / _PFASUM_SCALE).astype(np.float32)
    return letters, scores
