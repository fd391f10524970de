"""A pair under each scheme of a panel, and under their weighted sum."""

import copy
from collections.abc import Iterable

from seqlattice.base.errors import LimitError
from seqlattice.engine import Problem
from seqlattice.scoring.alphabet import letters_of
from seqlattice.scoring.defaults import named_panel
from seqlattice.scoring.numbers import MAX_TOTAL, Number
from seqlattice.scoring.panels import PanelLike, check_weights, resolve_panel
from seqlattice.scoring.positions import MAX_BY_POSITION, check_by_position
from seqlattice.scoring.scheme import own_scheme, positions_of
from seqlattice.scoring.sequence_type import detect
from seqlattice.scoring.sequences import UNNAMED, SequenceLike, record
from seqlattice.scoring.summed_scheme import summed_scheme
from seqlattice.scoring.tokens import TOKEN_TYPE, TokensLike


def member_problems(
    a: SequenceLike | TokensLike,
    b: SequenceLike | TokensLike,
    schemes: PanelLike,
    mode: str,
    names: tuple[str, str] = UNNAMED,
    given_type: str | None = None,
) -> tuple[Problem, ...]:
    """The pair under each scheme of the panel."""
    (a_name, a), (b_name, b) = record(a, names[0]), record(b, names[1])
    own = None if type(a_name) is str is type(b_name) else own_scheme((a_name, b_name))
    schemes = own if schemes is None else schemes
    detected = detect((a, b), given_type) if schemes is None else None
    panel = named_panel(detected) if detected else resolve_panel(schemes)
    notes = own is None or not any(map(positions_of, panel))
    return tuple([Problem(a, b, each, mode, (a_name, b_name), detected, given_type, notes) for each in panel])


class PanelProblem:
    """One `Problem` per scheme in `members`, and in `total` that under their weighted sum.

    Member z's integer score times `factors[z]` is its weighted score times `scale`. A factor may be 0.
    The sum could be multiplied by `headroom` without passing a limit.
    """

    __slots__ = ("factors", "headroom", "members", "scale", "total", "weights")

    def __init__(
        self,
        a: SequenceLike | TokensLike,
        b: SequenceLike | TokensLike,
        schemes: PanelLike = None,
        weights: Iterable[Number] | None = None,
        mode: str = "global",
        names: tuple[str, str] = UNNAMED,
        given_type: str | None = None,
    ) -> None:
        self.members = members = member_problems(a, b, schemes, mode, names, given_type)
        self.weights = check_weights(weights, len(members))
        texts = members[0].texts
        is_ascii = members[0].scheme_type == TOKEN_TYPE or (texts[0].isascii() and texts[1].isascii())
        extra = "" if is_ascii else letters_of(texts)
        panel = tuple([member.scheme for member in members])
        scheme, self.factors, self.scale = summed_scheme(panel, self.weights, extra)
        self.total = members[0].under(scheme)
        step = sum([max(f, 1) * member.plan.step for f, member in zip(self.factors, members, strict=True)])
        self.headroom = MAX_TOTAL // (step * (len(texts[0]) + len(texts[1]) + 64))
        if self.total.plan.general:
            check_by_position(2 * step * len(members))
            self.headroom = min(self.headroom, MAX_BY_POSITION // (2 * step))
        if self.headroom < len(members):
            raise LimitError(
                f"the panel's summed scores of up to {step:,} could pass the limit of 2**58 on sequences "
                "this long; use smaller scores or weights, or fewer decimals"
            )

    def in_bytes(self, what: str) -> "PanelProblem":
        """The same for a kernel that reads no wide codes."""
        if not self.total.plan.scores.wide:
            return self
        panel = copy.copy(self)
        panel.members = tuple([member.in_bytes(what) for member in self.members])
        panel.total = self.total.in_bytes(what)
        return panel

    def with_texts(self, a: str, b: str) -> "PanelProblem":
        """The same panel for another strand or rotation of the pair."""
        panel = copy.copy(self)
        panel.members = tuple([member.with_text(0, a).with_text(1, b) for member in self.members])
        panel.total = panel.members[0].under(self.total.scheme)
        return panel
