"""Costs as the kernels take them: whole numbers over the codes of one family."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import gcd
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import LimitError
from seqlattice.scoring.alphabet import Alphabet
from seqlattice.scoring.costs import Costs
from seqlattice.scoring.integer import GapCost, IntegerScores
from seqlattice.scoring.numbers import MAX_TOTAL

Integers = NDArray[np.int64]
Codes = NDArray[np.uint8]


def check_total(total: int, limit: int = MAX_TOTAL) -> None:
    """No sum over an alignment may come near the end of 64 bits."""
    if total > limit:
        raise LimitError(
            f"scaled to whole numbers, the costs could add up to {total:.1e}, past the limit of {limit:.1e}; "
            "round them to fewer digits"
        )


class ScoreForm(NamedTuple):
    """Scores to maximize in place of costs to minimize.

    For any alignment:

        scale * cost - rebate * length = scale * indels - per_residue * residues - unit * score
    """

    scores: IntegerScores
    unit: int
    per_residue: int


@dataclass(frozen=True, eq=False)
class IntegerCosts:
    """What one pair of rows pays. The last row and column of the table are the gap's."""

    table: Integers
    open: int
    end_open: int
    end_discount: int
    #: As for `IntegerScores`.
    wide: bool = False

    @property
    def gaps(self) -> tuple[int, int, int]:
        return self.open, self.end_open, self.end_discount

    @property
    def affine(self) -> bool:
        return bool(self.open or self.end_open)

    @cached_property
    def max_cost(self) -> int:
        """No column of the pair costs more, or less than minus this."""
        return int(np.abs(self.table).max()) + max(self.open, self.end_open) + abs(self.end_discount)

    @cached_property
    def match(self) -> Integers:
        """What two residues cost together, less what they cost against gaps."""
        return self.table[:-1, :-1] - self.table[:-1, -1:] - self.table[-1:, :-1]

    @cached_property
    def divisor(self) -> int:
        """The greatest common divisor of `match` and `gaps`."""
        return gcd(int(np.gcd.reduce(self.match, axis=None)), *self.gaps)

    def length(self, codes: bytes) -> int:
        return len(codes) // 4 if self.wide else len(codes)

    def indels(self, a: bytes, b: bytes) -> tuple[int, int]:
        """What all residues of the first and of the second sequence cost against inner gaps."""
        if self.wide:
            return int(self.table[0, -1]) * self.length(a), int(self.table[-1, 0]) * self.length(b)
        return int(self.table[:, -1].take(as_codes(a)).sum()), int(self.table[-1].take(as_codes(b)).sum())

    def as_scores(self, rebate: int = 0, scale: int = 1) -> ScoreForm:
        """The scores whose optimal alignments minimize `scale` * cost - `rebate` * length.

        Every alignment pays each residue's indel, except that pairing two saves indel + indel - cost. The
        score is that saving. The kernels' extensions cannot be negative, so a discount at the ends is
        expressed by charging each residue `shift` more as a gap, and taking that back beforehand.
        """
        check_total(5 * self.max_cost * scale + abs(rebate))
        shift = max(self.end_discount, 0)
        unit = gcd(scale * self.divisor, rebate) or 1
        inner = GapCost(((scale * self.open // unit, scale * shift // unit),))
        end = GapCost(((scale * self.end_open // unit, scale * (shift - self.end_discount) // unit),))
        table = self.match * -scale - (2 * scale * shift + rebate)
        scores = IntegerScores(
            table // unit if unit > 1 else table, (inner, end, end, end, end), wide=self.wide
        )
        return ScoreForm(scores, unit, scale * shift + rebate)

    def rebated(self, scale: int, paired: int, unpaired: int) -> "IntegerCosts":
        """These costs times `scale`, less a rebate for two residues and one for a residue against a gap."""
        check_total(self.max_cost * scale + abs(paired) + abs(unpaired))
        table = self.table * scale - unpaired
        table[:-1, :-1] += unpaired - paired
        table[-1, -1] = 0
        return IntegerCosts(
            table, scale * self.open, scale * self.end_open, scale * self.end_discount, self.wide
        )

    def divided(self, divisor: int) -> "IntegerCosts":
        """Each cost is rounded down, so no alignment costs more than its exact share."""
        return replace(
            self,
            table=self.table // divisor,
            open=self.open // divisor,
            end_open=self.end_open // divisor,
            end_discount=-(-self.end_discount // divisor),
        )


def cost_alphabet(costs: Costs, texts: Iterable[str]) -> Alphabet:
    """The alphabet of the costs. Uniform costs cover just the letters of the texts."""
    return costs._alphabet(texts)


def cost_scale(costs: Costs) -> int:
    """The least factor that makes all the costs whole."""
    return costs._whole.scale


@lru_cache(maxsize=64)
def integer_costs(costs: Costs, alphabet: Alphabet) -> IntegerCosts:
    """The costs over the alphabet's codes, times their scale."""
    return IntegerCosts(costs._table_over(alphabet), *costs._whole.gaps)


@lru_cache(maxsize=64)
def wide_costs(costs: Costs) -> IntegerCosts:
    """Uniform costs for the codes of tokens, times their scale."""
    return IntegerCosts(costs._whole.table, *costs._whole.gaps, wide=True)


def as_codes(sequence: bytes) -> Codes:
    return np.frombuffer(sequence, dtype=np.uint8)
