"""A scheme as kernels see it: codes for letters, and whole numbers on one scale."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.scoring.alphabet import ASCII_LETTERS, MAX_LENGTH, Alphabet, letters_of
from seqlattice.scoring.scheme import Scheme
from seqlattice.scoring.sequences import fold


class GapCost(NamedTuple):
    """The least of some `(open, extend)` pieces, for gaps no longer than `limit` if that is set."""

    pieces: tuple[tuple[int, int], ...]
    limit: int | None = None


def needs_own_letters(scheme: Scheme, texts: Iterable[str]) -> str | None:
    """The letters of the texts, if a uniform matrix needs more than ASCII to cover them."""
    if scheme.matrix.letters is not None:
        return None
    texts = list(texts)
    return None if all(map(str.isascii, texts)) else letters_of(texts) or None


def alphabet_of(scheme: Scheme, letters: str | None = None) -> Alphabet:
    """The scheme's alphabet. A uniform matrix covers `letters`, or else ASCII."""
    matrix = scheme.matrix
    if matrix.letters is None:
        return Alphabet(letters or ASCII_LETTERS, source="a sequence")
    own = fold(matrix.letters)
    aliases = {}
    if matrix._is_nucleotide:
        aliases = {alias: letter for alias, letter in ("UT", "TU") if alias not in own}
    stand_in = "N" if matrix._is_nucleotide and "N" in own else "X" if "X" in own else own[-1]
    advice = f'to score such letters as {stand_in}, give the scheme unknown="{stand_in}"'
    return Alphabet(own, aliases=aliases, unknown=scheme.unknown, source=matrix._title, advice=advice)


def table_of(scheme: Scheme, alphabet: Alphabet) -> NDArray[np.int64]:
    """The scores of the alphabet's codes, times the scheme's scale."""
    table: NDArray[np.int64] = scheme.matrix._table * (scheme._scale // scheme.matrix._scale)
    if scheme.matrix.letters is None:
        table = np.where(np.eye(len(alphabet.letters), dtype=bool), table[0, 0], table[0, 1])
    return table


def gap_costs(scheme: Scheme, mode: str) -> tuple[GapCost, ...]:
    """The costs of inner gaps, a_start, a_end, b_start and b_end, times the scheme's scale."""
    return tuple(
        GapCost(
            tuple((int(open * scheme._scale), int(extend * scheme._scale)) for open, extend in gap._pieces),
            gap._limit if gap._limit is not None and gap._limit < MAX_LENGTH else None,
        )
        for gap in scheme._gaps(mode)
    )
