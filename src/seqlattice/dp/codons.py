"""The best alignment of a protein with a stretch of DNA, through frameshifts and stop codons."""

import functools
import math
from typing import NamedTuple

import numpy as np

from seqlattice.base.errors import InputError, LimitError
from seqlattice.dp._codons import RESIDUE, align_codons
from seqlattice.engine import DELETE, INSERT, PAIR, Path
from seqlattice.engine.compiled import compile_scheme
from seqlattice.scoring.genetic_code import Reading, amino_acids, in_frame, on_strand
from seqlattice.scoring.integer import GapCost
from seqlattice.scoring.numbers import MAX_TOTAL
from seqlattice.scoring.scheme import Scheme

#: The most amino acids times bases, and the most memory.
MAX_CELLS, MAX_BYTES = 10**11, 2**32
#: A block of the table has about this many cells, which stay in the processor's cache.
_BLOCK_CELLS = 1 << 15
_STANDARD = "ACDEFGHIKLMNPQRSTVWY"


class Prices(NamedTuple):
    """In matches: multiples of the mean score of an amino acid with itself, so that they suit any matrix."""

    frameshift: float = 4
    #: Beside what the matrix or the gap costs say. The last whole codon may be a stop for nothing.
    stop: float = 2
    #: A broken codon at an end of the DNA, and a stop before the protein's start or after its end.
    partial: float = 0
    overhanging_stop: float = 0


PRICES = Prices()


class Found(NamedTuple):
    #: On the plan's scale.
    score: int
    #: It covers the whole stretch. Outside the path it goes on in the frames of that path's ends.
    reading: Reading
    #: The alignment of the protein with the reading's translation, in the order that was asked for.
    path: Path
    #: What was paid, on the plan's scale.
    prices: Prices


@functools.lru_cache(maxsize=16)
def for_translations(scheme: Scheme) -> Scheme:
    """The scheme, made to score X and * even if its matrix has no *."""
    letters = scheme.matrix.letters
    if letters is None or ("X" in letters.upper() and "*" in letters) or scheme.unknown:
        return scheme
    if scheme.sequence_type == "nucleotide" or "X" not in letters.upper():
        raise InputError(
            "translations are scored as proteins, by a matrix with an X for unknown codons, "
            f"and {scheme.name} has none; give one such as BLOSUM62, or a letter as `unknown`"
        )
    return Scheme(scheme.matrix, scheme.gap, end_gap=scheme.end_gap, unknown="X")


class CodonAligner:
    """Aligns one protein with any DNA. `side` is 0 if the protein is `a`, and 1 if it is `b`."""

    def __init__(self, protein: bytes, scheme: Scheme, mode: str, code: int, side: int = 0) -> None:
        alphabet, plan, *_ = compile_scheme(scheme, mode)
        scores, self._code, self._side = plan.scores, code, side
        if scores.positions or any(gap.limit or gap.along for gap in scores.all_gaps):
            raise InputError(
                "a protein is aligned with DNA under a matrix and gap costs that neither follow the position "
                f"nor limit the length, and {scheme.name} is not such a scheme"
            )
        letters = _STANDARD + "X*"
        table = (scores.table.T if side else scores.table)[:, list(alphabet.encode(letters, "a translation"))]
        self._profile = np.ascontiguousarray(table[np.frombuffer(protein, np.uint8)].T)
        self._codes = bytes(max(letters.find(chr(byte)), 0) for byte in range(256))
        self.match = max(float(table[list(alphabet.encode(_STANDARD, "")), range(20)].mean()), 1)
        deletion, a_start, a_end, b_start, b_end, insertion = scores.all_gaps
        kinds = (b_start, deletion, b_end), (a_start, insertion, a_end)
        self._gaps = np.array([_two_pieces(gap) for kind in kinds[:: 1 - 2 * side] for gap in kind], np.int64)
        self._local, self._step = scores.local, 5 * scores.largest_step

    def _run(self, bases: str, prices: Prices) -> tuple[int, int, int, np.ndarray]:
        m, n = self._profile.shape[1], len(bases)
        block = min(max(_BLOCK_CELLS // (m + 1), math.isqrt(3 * n), 3), n + 3)
        if m * n > MAX_CELLS or 24 * (m + 1) * (block + 3 * n // block) > MAX_BYTES:
            raise LimitError(
                f"a protein of {m:,} residues against {n:,} bases passes the limit of {MAX_CELLS:,} cells or "
                "4 GiB; `search` finds a protein in a genome"
            )
        if self._step * (m + n) > MAX_TOTAL:
            raise LimitError("the scores are too large for sequences this long; round them to fewer decimals")
        codons = amino_acids(bases, self._code).translate(self._codes)
        return align_codons(self._profile, codons, n, 21, self._gaps, tuple(prices), self._local, block)

    def align(
        self, given: str, strand: str, start: int = 0, end: int | None = None, prices: Prices = PRICES
    ) -> Found:
        """With the bases between two positions, which are counted along the strand."""
        bases = on_strand(given, strand, start, end)
        prices = Prices(*(round(self.match * each) for each in prices))
        score, i, j, columns = self._run(bases, prices)
        sizes = columns % RESIDUE
        inside = j + np.cumsum(sizes[sizes > 0], dtype=np.intp)
        last = int(inside[-1]) if len(inside) else j
        before, after = in_frame(0, j, j), in_frame(last, len(bases), last)
        reading = Reading.of(given, strand, start + np.concatenate([before, inside, after[1:]]), self._code)
        only_protein, only_dna = (INSERT, DELETE) if self._side else (DELETE, INSERT)
        moves = np.where(columns < RESIDUE, only_dna, np.where(sizes, PAIR, only_protein)).astype(np.uint8)
        corner = (i, len(before) - 1)[:: 1 - 2 * self._side]
        return Found(score, reading, Path.from_moves(moves, *corner) if len(moves) else Path(), prices)


def _two_pieces(gap: GapCost) -> tuple[int, ...]:
    return *gap.pieces[0], *gap.pieces[-1]
