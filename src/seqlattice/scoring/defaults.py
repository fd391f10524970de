"""What scores sequences that come without a scheme, a panel or costs. Each goes by the type of the sequences.

The gap costs of a matrix that is named without any are with the matrices, in `catalog`.
"""

import functools

from seqlattice.scoring.alphabet import ASCII_LETTERS
from seqlattice.scoring.costs import Costs
from seqlattice.scoring.gaps import Affine, Linear
from seqlattice.scoring.matrix import Matrix, rounded_pfasum
from seqlattice.scoring.nucleotides import IUPAC_CODES, U_AS_T
from seqlattice.scoring.scheme import Scheme, as_scheme
from seqlattice.scoring.tokens import TOKEN_TYPE

#: Under these matrices, a pair of letters counts as identical if it scores 0.
EDIT_MATRICES = ("edits of bases", "edits of IUPAC codes")

PANEL_NAMES = ("protein", "nucleotide", "hong-tewfik")

#: As `costs`, this names the negated scores of `family_scheme`, which suit the normalized objectives.
MINUS_SCORES = "minus-scores"

#: The default of edit distances, whatever the type: Levenshtein's.
UNIT_COSTS = Costs.uniform()


@functools.cache
def default_scheme(sequence_type: str) -> Scheme:
    """The default of `score`, `align` and the other calls that take one scheme."""
    if sequence_type == "nucleotide":
        return Scheme("NUC.4.4", unknown="N")
    if sequence_type == TOKEN_TYPE:
        # A global alignment scores its items less 4 for each edit, so the best has the fewest edits. Unlike
        # the negative of unit costs, this also serves local alignments, in which a match has to gain.
        return Scheme(Matrix.uniform(2, -2), Linear(3))
    return Scheme("BLOSUM62", unknown="X")


@functools.cache
def edit_scheme(kind: str) -> Scheme:
    """The scheme of a site, which scores minus its edits. The kind is "any", "nucleotide" or "iupac"."""
    if kind == "any":
        return Scheme(Matrix.uniform(0, -1), Linear(1))
    letters = ASCII_LETTERS.translate(U_AS_T)
    meanings = [IUPAC_CODES.get(x, "") if kind == "iupac" else x for x in letters]
    table = [[(y in meaning) - 1 for y in letters] for meaning in meanings]
    return Scheme(Matrix._scaled(ASCII_LETTERS, table, 1, EDIT_MATRICES[kind == "iupac"]), Linear(1))


@functools.cache
def sensitive_scheme() -> Scheme:
    """The default for proteins in the first round of an iterated search. It finds more relatives than
    BLOSUM62. Under the matrix's own gap cost, hits would run on far past their ends."""
    return Scheme("PFASUM31-ROUNDED", Affine(15, 2), unknown="X")


@functools.cache
def family_scheme(sequence_type: str) -> Scheme:
    """The scheme that the default costs of a multiple alignment are made from."""
    if sequence_type == "nucleotide":
        return Scheme("NUC.4.4", Affine(16, 2), end_gap=Linear(1), unknown="N")
    matrix = rounded_pfasum("PFASUM43", 2, "PFASUM43 in halves")
    return Scheme(matrix, Affine(12, 1), end_gap=Linear(0.5), unknown="X")


@functools.cache
def named_panel(name: str) -> tuple[Scheme, ...]:
    """`hong-tewfik`, or the default panel for a type of sequences."""
    if name == TOKEN_TYPE:
        return (default_scheme(name),)
    if name == "hong-tewfik":
        return tuple(map(as_scheme, ("BLOSUM62:7,1", "BLOSUM50:10,2", "PAM120:16,4", "PAM250:11,1")))
    if name == "nucleotide":
        gaps = Affine(12, 4), Affine(8, 4), Affine(16, 2)
        members = zip(nucleotide_matrices(), gaps, strict=True)
        return tuple(Scheme(with_neutral_n(matrix), gap, unknown="N") for matrix, gap in members)
    return (
        Scheme(_rounded("PFASUM60"), Affine(16, 1.5), end_gap=Linear(1), unknown="X"),
        Scheme(_rounded("PFASUM31"), Affine(17, 1.5), end_gap=Linear(1), unknown="X"),
        Scheme("GONNET", Affine(13, 1), end_gap=Linear(0.5), unknown="X"),
    )


def _rounded(name: str) -> Matrix:
    return rounded_pfasum(name, 1, f"{name}-rounded")


def nucleotide_matrices() -> tuple[Matrix, ...]:
    """What the nucleotide panel is made from."""
    close, distant = _nucleotide_matrix("close DNA", 4, -8, -8), _nucleotide_matrix("distant DNA", 4, -2, -5)
    return Matrix.load("NUC.4.4"), close, distant


def with_neutral_n(matrix: Matrix) -> Matrix:
    """The matrix with 0 for N, which says nothing about a base.

    As mismatches, a run of N would outweigh the matches beside it, and an overlap would break off there.
    """
    letters, scores = matrix.letters or "", matrix.scores
    scores[letters.index("N")] = scores[:, letters.index("N")] = 0
    return Matrix(letters, scores, matrix.name)


def _nucleotide_matrix(name: str, match: int, transition: int, transversion: int) -> Matrix:
    """Scores for the IUPAC codes: the mean over the bases that each stands for, rounded."""

    def score(x: str, y: str) -> int:
        return match if x == y else transition if (x in "AG") == (y in "AG") else transversion

    def mean(xs: str, ys: str) -> int:
        return round(sum(score(x, y) for x in xs for y in ys) / (len(xs) * len(ys)))

    bases = IUPAC_CODES.values()
    return Matrix(IUPAC_CODES, [[mean(xs, ys) for ys in bases] for xs in bases], name)
