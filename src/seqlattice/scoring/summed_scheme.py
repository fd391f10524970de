"""The one scheme whose scores are the weighted sum of a panel's.

An alignment that is optimal under it has the least total loss: Lemma 1 of Tseng, Yang, Peng and Tseng,
"Finding Winner Alignments with Multiple Scoring Matrices".
"""

import functools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from seqlattice.base.errors import InputError
from seqlattice.scoring.alphabet import ASCII_LETTERS, letters_of
from seqlattice.scoring.gaps import EndGaps, Gap, add_gaps
from seqlattice.scoring.integer import alphabet_of, integer_scores, table_of
from seqlattice.scoring.matrix import Matrix
from seqlattice.scoring.numbers import Number, check_size, non_negative
from seqlattice.scoring.scheme import Scheme, gap_models


class SummedScheme(NamedTuple):
    """A panel's sum. A member's integer score times its factor is its weighted score times `scale`."""

    scheme: Scheme
    factors: tuple[int, ...]
    scale: int


@functools.lru_cache(maxsize=64)
def summed_scheme(
    schemes: tuple[Scheme, ...], weights: tuple[Number, ...], beyond_ascii: str = ""
) -> SummedScheme:
    """The panel's sum. `beyond_ascii` holds further letters that it has to cover."""
    exact = [non_negative(weight, "a weight") for weight in weights]
    shares = [weight / scheme._scale for weight, scheme in zip(exact, schemes, strict=True)]
    scale = math.lcm(*(share.denominator for share in shares))
    factors = tuple(int(share * scale) for share in shares)
    steps = (integer_scores(scheme, alphabet_of(scheme), "global").largest_step for scheme in schemes)
    check_size(
        sum(f * step for f, step in zip(factors, steps, strict=True)), scale, "the panel's summed scores"
    )

    def summed(gaps: Iterable[Gap]) -> Gap:
        return add_gaps(zip(exact, gaps, strict=True))

    inner, *ends = map(summed, zip(*(gap_models(scheme, "global") for scheme in schemes), strict=True))
    end_gap = EndGaps(*ends) if len(set(ends)) > 1 else None if ends[0] == inner else ends[0]
    matrix = _summed_matrix(schemes, factors, scale, beyond_ascii)
    return SummedScheme(Scheme(matrix, inner, end_gap=end_gap), factors, scale)


def _summed_matrix(schemes: tuple[Scheme, ...], factors: tuple[int, ...], scale: int, extra: str) -> Matrix:
    """The sum over every letter that all the schemes take, be it as itself, as T or as unknown."""
    name = "panel sum"
    if all(scheme.matrix.letters is None for scheme in schemes):
        candidates = "01"
    else:
        listed = "".join(scheme.matrix.letters or "" for scheme in schemes)
        candidates = letters_of([listed, ASCII_LETTERS, extra])
    alphabets = [alphabet_of(scheme, candidates) for scheme in schemes]
    shared = "".join(letter for letter in candidates if all(letter in alphabet for alphabet in alphabets))
    if not shared:
        raise InputError("the panel's matrices have no letter in common")
    table = np.zeros((len(shared), len(shared)), dtype=np.int64)
    for scheme, alphabet, factor in zip(schemes, alphabets, factors, strict=True):
        codes = list(alphabet.encode(shared, name))
        table += factor * table_of(scheme, alphabet)[np.ix_(codes, codes)]
    letters = shared if any(scheme.matrix.letters for scheme in schemes) else None
    return Matrix._scaled(letters, table, scale, name)
