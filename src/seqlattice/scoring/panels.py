"""The panels that have a name, and the panel that an argument stands for."""

import functools
from collections.abc import Iterable
from typing import Any, TypeAlias

from seqlattice.base.errors import InputError, LimitError
from seqlattice.scoring.gaps import Affine, Linear
from seqlattice.scoring.matrix import Matrix, rounded_pfasum
from seqlattice.scoring.scheme import Scheme, SchemeLike, as_scheme, detect

PanelLike: TypeAlias = "Iterable[SchemeLike] | str | None"

MAX_SCHEMES = 256

PANEL_NAMES = ("protein", "nucleotide", "hong-tewfik")


@functools.cache
def named_panel(name: str) -> tuple[Scheme, ...]:
    """`hong-tewfik`, or the default panel for `protein` or `nucleotide` sequences."""
    if name == "hong-tewfik":
        return tuple(map(as_scheme, ("BLOSUM62:7,1", "BLOSUM50:10,2", "PAM120:16,4", "PAM250:11,1")))
    if name == "nucleotide":
        return (
            Scheme("NUC.4.4", Affine(12, 4), unknown="N"),
            Scheme(_nucleotide_matrix("close DNA", 4, -8, -8), Affine(8, 4), unknown="N"),
            Scheme(_nucleotide_matrix("distant DNA", 4, -2, -5), Affine(16, 2), unknown="N"),
        )
    return (
        Scheme(_rounded("PFASUM60"), Affine(16, 1.5), end_gap=Linear(1), unknown="X"),
        Scheme(_rounded("PFASUM31"), Affine(17, 1.5), end_gap=Linear(1), unknown="X"),
        Scheme("GONNET", Affine(13, 1), end_gap=Linear(0.5), unknown="X"),
    )


def _rounded(name: str) -> Matrix:
    return rounded_pfasum(name, 1, f"{name}-rounded")


def _nucleotide_matrix(name: str, match: int, transition: int, transversion: int) -> Matrix:
    """Scores for the IUPAC codes: the mean over the bases that each stands for, rounded."""
    codes = {
        **{base: base for base in "ACGT"},
        **{"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"},
        **{"B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT"},
    }

    def score(x: str, y: str) -> int:
        return match if x == y else transition if (x in "AG") == (y in "AG") else transversion

    def mean(xs: str, ys: str) -> int:
        return round(sum(score(x, y) for x in xs for y in ys) / (len(xs) * len(ys)))

    return Matrix(codes, [[mean(xs, ys) for ys in codes.values()] for xs in codes.values()], name)


def resolve_panel(schemes: Any, texts: Iterable[str] = ()) -> tuple[Scheme, ...]:
    """The schemes that an argument stands for. For None, the type of the texts picks a default panel."""
    if schemes is None:
        return named_panel(detect(texts))
    if isinstance(schemes, str) and schemes.lower() in PANEL_NAMES:
        return named_panel(schemes.lower())
    if isinstance(schemes, str | Matrix) or hasattr(schemes, "alphabet") or not isinstance(schemes, Iterable):
        return (as_scheme(schemes),)
    panel = tuple(map(as_scheme, schemes))
    if not panel:
        raise InputError("a panel needs at least one scheme")
    if len(panel) > MAX_SCHEMES:
        raise LimitError(f"{len(panel):,} schemes pass the limit of {MAX_SCHEMES} in one panel; use fewer")
    return panel
