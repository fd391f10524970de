"""An alignment by translation, as a result: of a protein with DNA, or of two genes."""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError
from seqlattice.dp.codons import Found, Prices
from seqlattice.engine import DELETE, INSERT, PAIR, Path, Problem
from seqlattice.pairwise.alignment import Alignment
from seqlattice.pairwise.coding_report import CodingReport, Codons
from seqlattice.pairwise.orientation import Orientation, core_path
from seqlattice.pairwise.report import Statistics
from seqlattice.pairwise.solve import Settings
from seqlattice.scoring.defaults import default_scheme
from seqlattice.scoring.genetic_code import Reading, on_strand
from seqlattice.scoring.numbers import Number, unscale
from seqlattice.scoring.panels import PanelLike
from seqlattice.scoring.scheme import Scheme
from seqlattice.scoring.sequences import Record


class CodingAlignment(Alignment):
    """Rows have three columns for each codon or amino acid.

    For two genes, the problem and the path of the base class are those of their bases. For a protein with
    DNA, they are those of the protein and the translation.
    """

    __slots__ = ("_codons",)

    def __init__(
        self,
        problem: Problem,
        score: Any,
        path: Path,
        orientation: Orientation | None,
        statistics: Statistics | None,
        codons: Codons,
    ) -> None:
        super().__init__(problem, score, path, orientation, statistics)
        self._codons = codons

    @property
    def rows(self) -> tuple[str, str]:
        return self._codons.rows()

    @property
    def score(self) -> int | float:
        return unscale(self._codons.score, self._codons.problem.scale)

    @property
    def scheme(self) -> Scheme:
        return self._codons.problem.scheme

    @property
    def detected(self) -> str | None:
        return self._codons.problem.detected

    @property
    def identity(self) -> float:
        return self._problem.cigar(self._path)[1] / max(len(self._path), 1)

    @property
    def frameshifts(self) -> tuple[int, ...]:
        return self._codons.frameshifts()

    def __len__(self) -> int:
        return 3 * len(self._codons.path)

    def translated(self) -> Alignment:
        problem, path = self._codons.problem, self._codons.path
        return Alignment(problem, problem.path_score(path) or 0, path)

    def core(self) -> Alignment:
        path = core_path(self._problem, self._path)
        return CodingAlignment(
            self._problem, self._score, path, self._orientation, self._statistics, self._codons.core()
        )

    def column_scores(self) -> tuple[int | float, ...]:
        """A codon's first column has its score, less the price of a frameshift or a stop."""
        scores, scale = self._codons.column_scores(), self._codons.problem.scale
        return tuple(unscale(each, scale) for score in scores for each in (score, 0, 0))

    def measures(self, power: int = 2, threshold: Number = 0) -> dict[str, int | float]:
        return self.translated().measures(power, threshold)

    def margins(self) -> NDArray[np.float64]:
        """Those of the proteins, with the codons as they were read."""
        return self.translated().margins().repeat(3)

    def confidence(
        self, schemes: PanelLike = None, *, weights: Iterable[Number] | None = None
    ) -> NDArray[np.float64]:
        return self.translated().confidence(schemes, weights=weights).repeat(3)

    def to_biopython(self) -> Any:
        if not all(self._codons.readings):
            raise InputError("a protein with DNA has no such form; use translated().to_biopython()")
        return super().to_biopython()

    def _report(self) -> CodingReport:
        return CodingReport(*self.__reduce__()[1])

    def _key(self) -> Hashable:
        return super()._key(), self.rows

    def __reduce__(self) -> tuple[Any, ...]:
        return CodingAlignment, (*super().__reduce__()[1], self._codons)


def with_statistics(alignment: CodingAlignment, statistics: Statistics) -> CodingAlignment:
    problem, score, path, orientation, _, codons = alignment.__reduce__()[1]
    return CodingAlignment(problem, score, path, orientation, statistics, codons)


def of_protein_and_dna(
    pair: Sequence[Record], side: int, found: Found, scheme: Scheme, settings: Settings
) -> CodingAlignment:
    """`side` says which of the pair is the protein."""
    assert settings.translate
    (names, given), reading, order = zip(*pair, strict=True), found.reading, 1 - 2 * side
    a, b = (given[side], reading.protein)[::order]
    detected = None if settings.scheme else "protein"
    problem = Problem(a, b, scheme, settings.mode, names, detected, "protein", False)
    orientation = Orientation(1 - side, given, reading.strand, codons=reading.borders)
    readings = (None, reading)[::order]
    codons = Codons(problem, found.score, found.path, readings, settings.translate.code, found.prices)
    return CodingAlignment(problem, found.score, found.path, orientation, None, codons)


def of_genes(
    names: tuple[str, str],
    readings: Sequence[Reading],
    proteins: Problem,
    score: int,
    path: Path,
    read: int,
    code: int,
    prices: Prices | None = None,
) -> CodingAlignment:
    """The bases are aligned along the reference as it was given, even if it codes on its other strand."""
    codons = Codons(proteins, score, path, tuple(readings), code, prices)
    in_a, in_b = (np.frombuffer(row.encode(), np.uint8) != ord("-") for row in codons.rows())
    moves = np.where(in_a, np.where(in_b, PAIR, DELETE), INSERT)[in_a | in_b].astype(np.uint8)
    ends = [each.borders[at] for each, at in zip(readings, path.corners()[:, [0, -1]], strict=True)]
    given, starts = (readings[0].given, readings[1].given), [first for first, _ in ends]
    if readings[1 - read].strand == "-":
        moves = moves[::-1].copy()
        starts = [len(text) - end for text, (_, end) in zip(given, ends, strict=True)]
    strand = "+" if readings[0].strand == readings[1].strand else "-"
    a, b = (on_strand(text, strand if side == read else "+") for side, text in enumerate(given))
    problem = Problem(a, b, default_scheme("nucleotide"), proteins.mode, names, None, "nucleotide", False)
    unscaled = Fraction(score, proteins.scale)
    place = Orientation(read, given, strand)
    return CodingAlignment(problem, unscaled, Path.from_moves(moves, *starts), place, None, codons)
