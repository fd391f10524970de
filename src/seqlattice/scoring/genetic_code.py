"""The genetic codes, and a nucleotide sequence as it is read in codons."""

import functools
import itertools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError
from seqlattice.base.text import excerpt
from seqlattice.scoring._translate import translate_everywhere
from seqlattice.scoring.nucleotides import IUPAC_CODES, has_complement, reverse_complement
from seqlattice.scoring.sequences import Record

#: Each letter as a set of bases, in four bits. X and ? are any base, and every other letter is none.
_MEANINGS = {**IUPAC_CODES, "U": "T", "X": "ACGT", "?": "ACGT"}
_BASE_SETS = bytes(
    sum(1 << "ACGT".index(base) for base in _MEANINGS.get(chr(byte).upper(), "")) for byte in range(256)
)


class Translation(NamedTuple):
    """The argument `translate`, once checked."""

    #: The number of NCBI's table.
    code: int
    #: The language model that embeds the proteins, if the command line has named one.
    model: str | None = None


def check_translate(translate: Any) -> Translation | None:
    if translate is False or translate is None:
        return None
    found = translate if isinstance(translate, Translation) else Translation(translate)
    if not isinstance(found.code, int | np.integer | np.bool_) or int(found.code) not in code_names():
        raise InputError(
            f"translate must be True or the number of one of NCBI's genetic codes "
            f"({', '.join(map(str, code_names()))}), not {found.code!r}"
        )
    return found._replace(code=int(found.code))


@functools.cache
def code_names() -> dict[int, str]:
    from Bio.Data.CodonTable import unambiguous_dna_by_id

    return {number: table.names[0] for number, table in sorted(unambiguous_dna_by_id.items())}


@functools.cache
def _table(code: int) -> bytes:
    """For each three sets of bases, the amino acid or * on which all their codons agree, and else X."""
    from Bio.Data.CodonTable import unambiguous_dna_by_id

    known = unambiguous_dna_by_id[code].forward_table
    letters = "".join(known.get("".join(codon), "*") for codon in itertools.product("ACGT", repeat=3))
    table = np.frombuffer(letters.encode(), np.uint8).reshape(4, 4, 4)
    has_base = (np.arange(16)[:, None] >> np.arange(4) & 1).astype(bool)
    least = most = table
    for _ in range(3):  # each turn replaces the last axis, of bases, by a first one, of their sets
        least = np.moveaxis(np.where(has_base, least[..., None, :], 255).min(axis=-1), -1, 0)
        most = np.moveaxis(np.where(has_base, most[..., None, :], 0).max(axis=-1), -1, 0)
    return np.where(least == most, least, ord("X")).astype(np.uint8).tobytes()


def amino_acids(bases: str, code: int) -> bytes:
    """What the codon that starts at each position codes for. Every third letter is one frame."""
    return translate_everywhere(bases.encode(), _BASE_SETS, _table(code))


def check_bases(named: Record) -> Record:
    name, text = named
    if not has_complement(text) or "*" in text:
        at = next(at for at, letter in enumerate(text) if letter.upper() not in _MEANINGS)
        raise InputError(
            f"{excerpt(name)} has {text[at]!r} at position {at + 1}, which is no nucleotide code, "
            "and so cannot be translated",
            record=str(name),
            position=at + 1,
        )
    return named


class Reading(NamedTuple):
    """A stretch of one strand of a sequence, cut into codons.

    A *broken* codon has one or two bases, and translates as X. At an end it is only the rest of a partial
    codon. Anywhere else it is a frameshift.
    """

    #: The whole sequence as it was given.
    given: str
    strand: str
    #: Where each codon starts and the last one ends, counted along the strand.
    borders: NDArray[np.intp]
    protein: str

    @classmethod
    def of(cls, given: str, strand: str, borders: NDArray[np.intp], code: int) -> "Reading":
        reading = cls(given, strand, borders, "")
        everywhere = np.frombuffer(amino_acids(reading.bases() + "NN", code), np.uint8)
        letters = np.where(np.diff(borders) == 3, everywhere[borders[:-1] - borders[0]], np.uint8(ord("X")))
        return reading._replace(protein=letters.tobytes().decode())

    def bases(self, first: int = 0, end: int = -1) -> str:
        """Those of the codons from `first` up to `end`."""
        return on_strand(self.given, self.strand, int(self.borders[first]), int(self.borders[end]))

    def codons(self, first: int = 0, end: int | None = None) -> list[str]:
        """Three characters for each. A broken one is filled up with dashes, away from its neighbours."""
        end = len(self.protein) if end is None else end
        bases = self.bases(first, end)
        borders = (self.borders[first : end + 1] - self.borders[first]).tolist()
        codons = [bases[start:stop].ljust(3, "-") for start, stop in itertools.pairwise(borders)]
        if codons and not first:
            codons[0] = codons[0].rstrip("-").rjust(3, "-")
        return codons

    def part(self, first: int, end: int) -> "Reading":
        return self._replace(borders=self.borders[first : end + 1], protein=self.protein[first:end])

    def frameshifts(self) -> NDArray[np.intp]:
        """The numbers of the broken codons, but for those at the ends."""
        return np.flatnonzero(np.diff(self.borders)[1:-1] != 3) + 1

    def inner_stops(self) -> NDArray[np.intp]:
        """The numbers of the stop codons that a whole codon follows."""
        stops = np.flatnonzero(np.frombuffer(self.protein.encode(), np.uint8) == ord("*"))
        return stops.compress(self.borders[stops + 1] + 3 <= self.borders[-1])

    def positions(self, codons: NDArray[np.intp]) -> tuple[int, ...]:
        """Where these codons start in the given sequence, from 0 and in its order."""
        if self.strand == "+":
            return tuple(self.borders[codons].tolist())
        return tuple((len(self.given) - self.borders[codons + 1])[::-1].tolist())


def on_strand(given: str, strand: str, start: int = 0, end: int | None = None) -> str:
    """The bases between two positions that are counted along the strand."""
    end = len(given) if end is None else end
    if strand == "+":
        return given[start:end]
    return reverse_complement(given[len(given) - end : len(given) - start], "a gene")


def in_frame(start: int, end: int, frame: int) -> NDArray[np.intp]:
    """The borders of the codons between two positions, if one codon would start at `frame`."""
    return np.unique(np.concatenate([[start], np.arange(start + (frame - start) % 3, end, 3), [end]]))


def codon_row(row: str, codons: list[str]) -> str:
    """The row of an alignment of proteins, with a codon for each of its residues."""
    rest = iter(codons)
    return "".join(["---" if letter == "-" else next(rest) for letter in row])


def centred(row: str) -> str:
    """Each letter under the middle of its codon."""
    return "".join([f" {letter} " for letter in row])
