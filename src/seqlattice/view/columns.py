"""The columns of a multiple alignment: their counts and conservation, and the colours of residues."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.interrupt import interruptible
from seqlattice.scoring.sequence_type import UNKNOWN_LETTERS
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


def _letters_in(rows: Sequence[str]) -> set[str]:
    """Quicker than a set of each row, since few rows have a letter that those before them lack."""
    letters: set[str] = set()
    seen = b""
    for row in rows:
        if new := row.encode().translate(None, seen).decode() if row.isascii() else row:
            letters.update(new)
            seen = "".join(letters).encode("ascii", "ignore")
    return letters


class Columns:
    """The rows as `codes`, 0 for a gap and else an index into `letters`. Case does not count, nor U for T.

    N among nucleotides and X among proteins are missing data: such a row has no say in a column.
    """

    def __init__(self, rows: Sequence[str], sequence_type: str) -> None:
        self.palette = PALETTES[sequence_type]
        present = {fold(letter) for letter in _letters_in(rows)} - {"-"}
        aliases = {"U": "T"} if sequence_type == "nucleotide" and "T" in present else {}
        self.letters = "-" + "".join(sorted(present - set(aliases)))
        #: 0 if no row has the unknown letter.
        self.unknown_code = max(self.letters.find(UNKNOWN_LETTERS[sequence_type]), 0)
        table = {ord(each): self.letters.index(aliases.get(each, each)) for each in present | {"-"}}
        self.codes = np.empty((len(rows), len(rows[0])), np.uint8)
        for own, row in zip(self.codes, interruptible(rows), strict=True):
            own[:] = np.frombuffer(fold(row).translate(table).encode("latin-1"), np.uint8)

    @cached_property
    def counts(self) -> NDArray[np.intp]:
        """How many rows have each code (the row) in each column."""
        codes = interruptible(range(len(self.letters)))
        return np.array([(self.codes == code).sum(axis=0, dtype=np.int32) for code in codes], dtype=np.intp)

    @cached_property
    def unknown_counts(self) -> NDArray[np.intp]:
        return np.asarray(self.counts[self.unknown_code] * bool(self.unknown_code))

    @cached_property
    def overhangs(self) -> NDArray[np.intp]:
        """How many rows have not begun, or have ended, in each column."""
        width = self.codes.shape[1]
        if not width:
            return np.zeros(0, dtype=np.intp)
        filled = self.codes != 0
        starts, ends = filled.argmax(axis=1), width - filled[:, ::-1].argmax(axis=1)
        starts[~filled.any(axis=1)] = width
        entering = np.bincount(starts, minlength=width + 1) - np.bincount(ends, minlength=width + 1)
        return np.asarray(len(self.codes) - np.cumsum(entering)[:-1])

    @cached_property
    def _known_counts(self) -> NDArray[np.intp]:
        return np.delete(self.counts, [0, self.unknown_code], axis=0)

    def known_codes(self) -> NDArray[np.uint8]:
        """`codes` with 0 for the unknown letter too."""
        return self.codes * (self.codes != self.unknown_code) if self.unknown_code else self.codes

    def gap_shares(self) -> NDArray[np.float64]:
        return np.asarray(self.counts[0] / np.maximum(len(self.codes) - self.unknown_counts, 1))

    def conservation(self) -> NDArray[np.float64]:
        """The share of the rows that have each column's commonest letter."""
        commonest = self._known_counts.max(axis=0, initial=0)
        return np.asarray(commonest / np.maximum(len(self.codes) - self.unknown_counts, 1))

    def identity(self) -> float | None:
        """The share of identical residues among all that are paired, or None if none are."""
        counts = self._known_counts.astype(np.float64)
        residues = counts.sum(axis=0)
        pairs = (residues * (residues - 1)).sum()
        return float((counts * (counts - 1)).sum() / pairs) if pairs else None

    def colours(self) -> NDArray[np.uint8]:
        """For each cell, its place in `palette` from 1, or 0 if it has no colour."""
        by_code = np.zeros(self.counts.shape, np.uint8)
        residues = self._known_counts.sum(axis=0)
        for place, colour in enumerate(self.palette, 1):
            alike = self.counts[[letter in colour.support for letter in self.letters]].sum(axis=0)
            is_shown = (2 * alike >= residues) | (not colour.support)
            by_code[[letter in colour.letters for letter in self.letters]] = place * is_shown
        return by_code[self.codes, np.arange(self.codes.shape[1])]
