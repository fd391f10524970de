"""Panels of schemes and their weights, as callers give them."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from seqlattice.base.errors import InputError, LimitError
from seqlattice.scoring.containers import in_order, own_letters
from seqlattice.scoring.defaults import PANEL_NAMES, named_panel
from seqlattice.scoring.matrix import Scores
from seqlattice.scoring.numbers import Number, non_negative, plain
from seqlattice.scoring.scheme import Scheme, SchemeLike, as_scheme
from seqlattice.scoring.sequence_type import detect

#: Schemes in order of priority, one scheme, the name of a panel, or None for the default.
PanelLike: TypeAlias = Iterable[SchemeLike] | SchemeLike | None

MAX_SCHEMES = 256


def resolve_panel(
    schemes: Any, texts: Iterable[str] = (), given_type: str | None = None
) -> tuple[Scheme, ...]:
    """The schemes that an argument stands for. For None, the type of the texts picks a default panel."""
    if schemes is None:
        return named_panel(detect(texts, given_type))
    if isinstance(schemes, str) and schemes.lower() in PANEL_NAMES:
        return named_panel(schemes.lower())
    if isinstance(schemes, str | Scores) or own_letters(schemes) or not isinstance(schemes, Iterable):
        return (as_scheme(schemes),)
    if isinstance(schemes, Mapping):
        raise InputError("a panel is a list of schemes, not a mapping; give any weights apart")
    panel = tuple(map(as_scheme, schemes))
    if not panel:
        raise InputError("a panel needs at least one scheme")
    if len(panel) > MAX_SCHEMES:
        raise LimitError(f"{len(panel):,} schemes pass the limit of {MAX_SCHEMES} in one panel; use fewer")
    return panel


def check_weights(weights: Iterable[Number] | None, count: int) -> tuple[Number, ...]:
    """One weight per scheme, none negative and not all zero."""
    if weights is None:
        return (1,) * count
    checked = tuple(plain(non_negative(weight, "a weight")) for weight in in_order(weights, "weights"))
    if len(checked) != count:
        raise InputError(f"the panel has {count} schemes, so it needs {count} weights, not {len(checked)}")
    if not any(checked):
        raise InputError("at least one weight must be above zero")
    return checked
