"""The columns of a multiple alignment: their consensus and conservation, and the colours of residues."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.scoring.nucleotides import U_AS_T
from seqlattice.scoring.sequences import fold


class Colour(NamedTuple):
    """The colour of `letters`, where half of a column's residues are among `support`, or that is empty."""

    name: str
    letters: str
    support: str
    rgb: str
    #: The nearest of a terminal's 256 colours.
    terminal: int


_HYDROPHOBIC = "ACFHILMPVWY"
#: The classes and hues are those of Clustal X, made lighter so that black letters stay legible on them.
PALETTES = {
    "protein": (
        Colour("hydrophobic", "AILMFWV", _HYDROPHOBIC, "#9db8f5", 111),
        Colour("positive", "KR", "KRQ", "#f58a7d", 210),
        Colour("negative", "DE", "DENQ", "#d994d9", 176),
        Colour("polar", "NQST", "NQSTDE", "#86d986", 114),
        Colour("aromatic", "HY", _HYDROPHOBIC, "#74d0d0", 80),
        Colour("cysteine", "C", "", "#f9c4cf", 218),
        Colour("glycine", "G", "", "#f5b070", 215),
        Colour("proline", "P", "", "#e3e06a", 185),
    ),
    "nucleotide": (
        Colour("adenine", "A", "", "#86d986", 114),
        Colour("cytosine", "C", "", "#9db8f5", 111),
        Colour("guanine", "G", "", "#f5b070", 215),
        Colour("thymine or uracil", "TU", "", "#f58a7d", 210),
    ),
}
COLOUR_RULE = "colours: C, G and P always; other residues where half of those in the column are like them"


class Columns:
    """The rows as `codes`, 0 for a gap and else an index into `letters`. Case does not count, nor U for T."""

    def __init__(self, rows: Sequence[str], sequence_type: str) -> None:
        self.palette = PALETTES[sequence_type]
        texts = [fold(row) for row in rows]
        if sequence_type == "nucleotide" and any("T" in text for text in texts):
            texts = [text.translate(U_AS_T) for text in texts]
        self.letters = "-" + "".join(sorted(set().union(*texts) - {"-"}))
        table = {ord(letter): code for code, letter in enumerate(self.letters)}
        coded = b"".join(text.translate(table).encode("latin-1") for text in texts)
        self.codes = np.frombuffer(coded, np.uint8).reshape(len(rows), len(rows[0]))

    @cached_property
    def counts(self) -> NDArray[np.intp]:
        """How many rows have each code (the row) in each column."""
        return np.array([np.count_nonzero(self.codes == code, axis=0) for code in range(len(self.letters))])

    def gap_shares(self) -> NDArray[np.float64]:
        return np.asarray(self.counts[0] / len(self.codes))

    def consensus(self) -> str:
        """A dash where most rows have one, else the commonest letter; of several, the alphabet's first."""
        residues = self.counts.copy()
        residues[0] = 0
        commonest = np.where(2 * self.counts[0] > len(self.codes), 0, residues.argmax(axis=0))
        return "".join([self.letters[code] for code in commonest.tolist()])

    def conservation(self) -> NDArray[np.float64]:
        """The share of the rows that have each column's commonest letter."""
        return np.asarray(self.counts[1:].max(axis=0, initial=0) / len(self.codes))

    def colours(self) -> NDArray[np.uint8]:
        """For each cell, its place in `palette` from 1, or 0 if it has no colour."""
        by_code = np.zeros(self.counts.shape, np.uint8)
        residues = len(self.codes) - self.counts[0]
        for place, colour in enumerate(self.palette, 1):
            alike = self.counts[[letter in colour.support for letter in self.letters]].sum(axis=0)
            is_shown = (2 * alike >= residues) | (not colour.support)
            by_code[[letter in colour.letters for letter in self.letters]] = place * is_shown
        return by_code[self.codes, np.arange(self.codes.shape[1])]
