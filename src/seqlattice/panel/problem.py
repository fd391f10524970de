"""A pair under each scheme of a panel, and under their weighted sum."""

import functools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from seqlattice.base.errors import InputError, LimitError
from seqlattice.engine.compiled import Problem, compile_scheme
from seqlattice.scoring.alphabet import ASCII_LETTERS, letters_of
from seqlattice.scoring.gaps import EndGaps, Gap, add_gaps
from seqlattice.scoring.integer import alphabet_of, table_of
from seqlattice.scoring.matrix import Matrix
from seqlattice.scoring.numbers import MAX_TOTAL, Number, check_size, non_negative, plain
from seqlattice.scoring.panels import PanelLike, resolve_panel
from seqlattice.scoring.scheme import Scheme, detect
from seqlattice.scoring.sequences import SequenceLike, record


class WeightedSum(NamedTuple):
    """A panel's sum. A member's integer score times its factor is its weighted score times `scale`."""

    scheme: Scheme
    factors: tuple[int, ...]
    scale: int


def check_weights(weights: Iterable[Number] | None, count: int) -> tuple[Number, ...]:
    """One weight per scheme, none negative and not all zero."""
    if weights is None:
        return (1,) * count
    if isinstance(weights, str) or not isinstance(weights, Iterable):
        raise InputError(f"weights must be a sequence with one number per scheme, not {weights!r}")
    checked = tuple(plain(non_negative(weight, "a weight")) for weight in weights)
    if len(checked) != count:
        raise InputError(f"the panel has {count} schemes, so it needs {count} weights, not {len(checked)}")
    if not any(checked):
        raise InputError("at least one weight must be above zero")
    return checked


@functools.lru_cache(maxsize=64)
def weighted_sum(
    schemes: tuple[Scheme, ...], weights: tuple[Number, ...], beyond_ascii: str = ""
) -> WeightedSum:
    """The one scheme whose scores are the weighted sum of the panel's (Lemma 1 of the winner paper)."""
    exact = [non_negative(weight, "a weight") for weight in weights]
    shares = [weight / scheme._scale for weight, scheme in zip(exact, schemes, strict=True)]
    scale = math.lcm(*(share.denominator for share in shares))
    factors = tuple(int(share * scale) for share in shares)
    steps = (compile_scheme(scheme, "global").plan.step for scheme in schemes)
    check_size(
        sum(f * step for f, step in zip(factors, steps, strict=True)), scale, "the panel's summed scores"
    )

    def summed(gaps: Iterable[Gap]) -> Gap:
        return add_gaps(zip(exact, gaps, strict=True))

    inner, *ends = map(summed, zip(*(scheme._gaps("global") for scheme in schemes), strict=True))
    end_gap = EndGaps(*ends) if len(set(ends)) > 1 else None if ends[0] == inner else ends[0]
    matrix = _summed_matrix(schemes, factors, scale, beyond_ascii)
    return WeightedSum(Scheme(matrix, inner, end_gap=end_gap), factors, scale)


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


def pose_members(
    a: SequenceLike, b: SequenceLike, schemes: PanelLike, mode: str, names: tuple[str, str] = ("a", "b")
) -> tuple[Problem, ...]:
    """The pair under each scheme of the panel."""
    (a_name, a), (b_name, b) = record(a, names[0]), record(b, names[1])
    detected = detect((a, b)) if schemes is None else None
    panel = resolve_panel(detected or schemes)
    return tuple([Problem(a, b, scheme, mode, (a_name, b_name), detected) for scheme in panel])


class PanelProblem:
    """One `Problem` per scheme in `members`, and in `total` that under their weighted sum.

    Member z's integer score times `factors[z]` is its weighted score times `scale`. A factor may be 0.
    """

    __slots__ = ("factors", "members", "scale", "total", "weights")

    def __init__(
        self,
        a: SequenceLike,
        b: SequenceLike,
        schemes: PanelLike = None,
        weights: Iterable[Number] | None = None,
        mode: str = "global",
        names: tuple[str, str] = ("a", "b"),
    ) -> None:
        self.members = members = pose_members(a, b, schemes, mode, names)
        self.weights = check_weights(weights, len(members))
        texts = members[0].texts
        extra = "" if texts[0].isascii() and texts[1].isascii() else letters_of(texts)
        panel = tuple([member.scheme for member in members])
        scheme, self.factors, self.scale = weighted_sum(panel, self.weights, extra)
        self.total = members[0].under(scheme)
        step = sum([max(f, 1) * member.plan.step for f, member in zip(self.factors, members, strict=True)])
        if step * len(members) * (len(texts[0]) + len(texts[1]) + 64) > MAX_TOTAL:
            raise LimitError(
                f"the panel's summed scores of up to {step:,} could pass the limit of 2**58 on sequences "
                "this long; use smaller scores or weights, or fewer decimals"
            )
