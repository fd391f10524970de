"""A scheme as kernels see it: codes for letters, and whole numbers on one scale.

Every pairwise kernel runs on `IntegerScores`. Schemes get there by `integer_scores`, and costs by
`IntegerCosts.as_scores`.
"""

import functools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.scoring.alphabet import ASCII_LETTERS, MAX_LENGTH, Alphabet, letters_of
from seqlattice.scoring.gaps import Along, EndGaps, Gap, add_along, lower_envelope
from seqlattice.scoring.positions import NO_LETTER_SCORES, Positions, add_positions
from seqlattice.scoring.scheme import Scheme, check_mode, models_by_place, positions_of
from seqlattice.scoring.sequences import fold


class GapCost(NamedTuple):
    """The least of some `(open, extend)` pieces, for gaps no longer than `limit` if that is set.

    Costs `along` a are added to that. Their own scale is 1.
    """

    pieces: tuple[tuple[int, int], ...]
    limit: int | None = None
    along: Along | None = None


class IntegerScores(NamedTuple):
    """A square table over the codes, and the costs of inner gaps, a_start, a_end, b_start and b_end.

    `wide` codes, those of tokens, have 32 bits and are only compared. Their table has two letters.
    """

    table: NDArray[np.int64]
    gaps: tuple[GapCost, ...]
    local: bool = False
    wide: bool = False
    #: The cost of inner insertions, if it is not that of inner deletions, the first of `gaps`.
    insertion: GapCost | None = None
    positions: Positions | None = None

    @property
    def all_gaps(self) -> tuple[GapCost, ...]:
        """A cost for each place of `gap_models`."""
        return *self.gaps, self.insertion or self.gaps[0]

    def with_gaps(self, costs: Sequence[GapCost]) -> "IntegerScores":
        """The same with these as `all_gaps`."""
        return self._replace(gaps=tuple(costs[:5]), insertion=None if costs[5] == costs[0] else costs[5])

    @property
    def largest_step(self) -> int:
        """No column of an alignment changes the score by more, but for what goes by position."""
        first_columns = (open + extend for gap in self.all_gaps for open, extend in gap.pieces)
        return max(1, int(abs(self.table).max()), *first_columns)

    @property
    def symmetric(self) -> bool:
        """Whether the two sequences can change places without changing any score."""
        return self.gaps[1:3] == self.gaps[3:] and bool((self.table == self.table.T).all())

    def transposed(self) -> "IntegerScores":
        """The scores for the two sequences in the other order."""
        inner, a_start, a_end, b_start, b_end = self.gaps
        return self._replace(table=self.table.T, gaps=(inner, b_start, b_end, a_start, a_end))

    def reversed(self) -> "IntegerScores":
        """The scores for both sequences read backwards."""
        inner, a_start, a_end, b_start, b_end = self.gaps
        return self._replace(gaps=(inner, a_end, a_start, b_end, b_start))


def follows_a(scores: IntegerScores) -> bool:
    """Whether anything goes by the positions of a, which therefore cannot be reverse-complemented."""
    return scores.positions is not None or any(gap.along for gap in scores.all_gaps)


def scale_of(scheme: Scheme) -> int:
    """The least factor that makes every score and cost of the scheme whole."""
    return scheme._scale


def integer_scores(scheme: Scheme, alphabet: Alphabet, mode: str) -> IntegerScores:
    """The scheme over the alphabet's codes, times its scale."""
    positions = add_positions([positions_of(scheme)], [scheme._scale // scheme.matrix._scale])
    costs = gap_costs(scheme, mode)
    insertion = None if costs[5] == costs[0] else costs[5]
    return IntegerScores(table_of(scheme, alphabet), costs[:5], mode == "local", False, insertion, positions)


def add_gap_costs(costs: Sequence[GapCost], factors: Sequence[int]) -> GapCost:
    """The sum of each cost times its factor, without any limit on the length."""
    pieces: tuple[tuple[int, int], ...] = ((0, 0),)
    for cost, factor in zip(costs, factors, strict=True):
        pieces = tuple((o + factor * p, e + factor * f) for o, e in pieces for p, f in cost.pieces)
        if len(pieces) > 1:
            pieces = lower_envelope(pieces)
    return GapCost(pieces, None, add_along(zip(factors, (cost.along for cost in costs), strict=True)))


def canonical_form(scheme: Scheme) -> list[object]:
    """A scheme's scores and costs as JSON can hold them, whatever its name and the order of its letters.

    Stored space models hold a digest of this, so it cannot change.
    """
    letters = fold(scheme.matrix.letters or "--")
    order = sorted(range(len(letters)), key=letters.__getitem__)
    table = scheme.matrix._table[np.ix_(order, order)].tolist()
    gaps = [cost[:2] for cost in gap_costs(scheme, "global")[:5]]
    return [sorted(letters), table, scheme.matrix._scale, scheme._scale, gaps]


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
        return _any_letters(letters or ASCII_LETTERS, matrix._table is NO_LETTER_SCORES)
    own = fold(matrix.letters)
    aliases = {}
    if matrix._is_nucleotide:
        aliases = {alias: letter for alias, letter in ("UT", "TU") if alias not in own}
    stand_in = "N" if matrix._is_nucleotide and "N" in own else "X" if "X" in own else own[-1]
    return Alphabet(own, aliases=aliases, unknown=scheme.unknown, source=matrix._title, stand_in=stand_in)


@functools.lru_cache(maxsize=8)
def _any_letters(letters: str, all_alike: bool) -> Alphabet:
    if all_alike:
        return Alphabet(letters[0], aliases=dict.fromkeys(letters, letters[0]), source="a sequence")
    return Alphabet(letters, source="a sequence")


def table_of(scheme: Scheme, alphabet: Alphabet) -> NDArray[np.int64]:
    """The scores of the alphabet's codes, times the scheme's scale."""
    if scheme.matrix._table is NO_LETTER_SCORES:
        return np.zeros((len(alphabet.letters),) * 2, np.int64)
    table: NDArray[np.int64] = scheme.matrix._table * (scheme._scale // scheme.matrix._scale)
    if scheme.matrix.letters is not None:
        return table
    uniform = np.full((len(alphabet.letters),) * 2, table[0, 1])
    uniform.ravel()[:: len(uniform) + 1] = table[0, 0]
    return uniform


def gap_costs(scheme: Scheme, mode: str) -> tuple[GapCost, ...]:
    """The cost for each place of `gap_models`, times the scheme's scale."""
    return _gap_costs(scheme.gap, scheme.end_gap, check_mode(mode), scheme._scale)


@functools.lru_cache(maxsize=16)
def _gap_costs(inner: Gap, end_gap: Gap | EndGaps | None, mode: str, scale: int) -> tuple[GapCost, ...]:
    gaps = models_by_place(inner, end_gap, mode)
    costs = {
        gap: GapCost(
            tuple((int(open * scale), int(extend * scale)) for open, extend in gap._pieces),
            gap._limit if gap._limit is not None and gap._limit < MAX_LENGTH else None,
            add_along([(scale, gap._along)]),
        )
        for gap in set(gaps)
    }
    return tuple(costs[gap] for gap in gaps)
