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
from seqlattice.scoring.gaps_by_position import Gaps
from seqlattice.scoring.integer import alphabet_of, integer_scores, table_of
from seqlattice.scoring.matrix import Matrix, Scores
from seqlattice.scoring.numbers import Number, check_size, non_negative
from seqlattice.scoring.positions import PairScores, PositionScores, add_positions
from seqlattice.scoring.scheme import Scheme, gap_models, positions_of

SUM_NAME = "panel sum"


class SummedScheme(NamedTuple):
    """A panel's sum. A member's integer score times its factor is its weighted score times `scale`."""

    scheme: Scheme
    factors: tuple[int, ...]
    scale: int


def summed_scheme(
    schemes: tuple[Scheme, ...], weights: tuple[Number, ...], beyond_ascii: str = ""
) -> SummedScheme:
    """The panel's sum. `beyond_ascii` holds further letters that it has to cover."""
    for scheme in schemes:
        if type(scheme.matrix) is PairScores:  # the cache would keep its array alive
            return _summed_scheme.__wrapped__(schemes, weights, beyond_ascii)
    return _summed_scheme(schemes, weights, beyond_ascii)


@functools.lru_cache(maxsize=64)
def _summed_scheme(
    schemes: tuple[Scheme, ...], weights: tuple[Number, ...], beyond_ascii: str
) -> SummedScheme:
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

    deletion, *ends, insertion = map(
        summed, zip(*(gap_models(scheme, "global") for scheme in schemes), strict=True)
    )
    inner = deletion if deletion == insertion else Gaps(insertion, deletion)
    as_inner = ends == [insertion, insertion, deletion, deletion]
    end_gap = None if as_inner else EndGaps(*ends) if len(set(ends)) > 1 else ends[0]
    matrix = _summed_matrix(schemes, factors, scale, beyond_ascii)
    return SummedScheme(Scheme(matrix, inner, end_gap=end_gap), factors, scale)


def _summed_matrix(schemes: tuple[Scheme, ...], factors: tuple[int, ...], scale: int, extra: str) -> Scores:
    """The sum over every letter that all the schemes take, be it as itself, as T or as unknown."""
    name = SUM_NAME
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
    parts = []
    for scheme, alphabet, factor in zip(schemes, alphabets, factors, strict=True):
        codes = list(alphabet.encode(shared, name))
        table += factor * table_of(scheme, alphabet)[np.ix_(codes, codes)]
        parts.append(own.over(codes) if (own := positions_of(scheme)) else None)
    letters = shared if any(scheme.matrix.letters for scheme in schemes) else None
    to_scale = [f * (each._scale // each.matrix._scale) for f, each in zip(factors, schemes, strict=True)]
    if not (positions := add_positions(parts, to_scale)):
        return Matrix._scaled(letters, table, scale, name)
    kind = next(filter(None, (scheme.sequence_type for scheme in schemes)), None)
    fields = {"name": name, "letters": letters, "_table": table, "_scale": scale}
    return PositionScores._made({**fields, "_positions": positions, "_type": kind})
