"""Gap models: what a run of dashes in one row costs.

Each model is the least of a few affine pieces, with an optional limit on the length, so that one
recurrence serves them all (Chao, "A Class Note on the Scoring Schemes").
"""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError
from seqlattice.scoring.numbers import Number, check_size, exact, non_negative, plain, whole

#: `(open, extend)`: a gap of length n costs open + n * extend.
Piece = tuple[Fraction, Fraction]

_Cost = TypeVar("_Cost", int, Fraction)


class Along(NamedTuple):
    """An opening and an extension for each position of a, times `scale`. Bytes can be hashed and compared."""

    packed: bytes
    scale: int

    @property
    def table(self) -> NDArray[np.int64]:
        return np.frombuffer(self.packed, np.int64).reshape(-1, 2)


def add_along(terms: Iterable[tuple[Fraction | int, Along | None]]) -> Along | None:
    """The weighted sum. Only an entry that deletions do not use can make one of them longer."""
    parts = [(Fraction(weight, along.scale), along.table) for weight, along in terms if along]
    if not parts:
        return None
    scale, rows = math.lcm(*(share.denominator for share, _ in parts)), min(len(table) for _, table in parts)
    largest = sum(share * scale * max(int(table.max(initial=0)), 1) for share, table in parts)
    check_size(largest, scale, "the gap costs by position")
    return Along(
        np.sum([table[:rows] * int(share * scale) for share, table in parts], axis=0).tobytes(), scale
    )


def check_along(entries: int, length: int, deletes: bool) -> None:
    """Refuse costs by position that are for an `a` of another length."""
    if entries != length + 1 and not (deletes and entries == length):
        kind, needed = (
            ("deletions", f"{length:,}") if deletes else ("insertions", f"len(a) + 1 = {length + 1:,}")
        )
        raise InputError(
            f"the costs of {kind} have {entries:,} entries, but a has {length:,} residues and needs {needed}"
        )


class Gap(ABC):
    """What a gap of length n costs. Costs are never negative."""

    __slots__ = ()

    @property
    def _along(self) -> Along | None:
        """What a gap costs by its position, besides its `_pieces`."""
        return None

    def _side(self, deletes: bool) -> "Gap":
        """The model for deletions, or that for insertions."""
        return self

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            what = f"{type(self).__name__}'s {name}"
            is_length = name in ("cap", "max_length")
            checked = whole(value, what, 1) if is_length else plain(non_negative(value, what))
            object.__setattr__(self, name, checked)

    @property
    @abstractmethod
    def _pieces(self) -> tuple[Piece, ...]:
        """The affine pieces whose minimum is the cost."""

    @property
    def _limit(self) -> int | None:
        return None

    @abstractmethod
    def _cost(self, length: int) -> Fraction | None:
        """The cost by its definition, without `_along`. It is None if no gap may be this long."""

    def cost(self, length: int) -> int | float:
        """What a gap costs.

        Parameters
        ----------
        length : int
            Its number of dashes.

        Returns
        -------
        int or float
            `inf` if no gap may be so long.

        Raises
        ------
        InputError
            If the length is not a whole number from 0 up.

        Examples
        --------
        >>> sl.Affine(11, 1).cost(4)
        15
        """
        length = whole(length, "a gap's length", 0)
        if self._along:
            raise InputError("what this gap costs depends on its position, and not only on its length")
        cost = self._cost(length) if length else Fraction(0)
        if cost is None:
            return math.inf
        return int(cost) if cost.denominator == 1 else float(cost)


def _affine(open: Number, extend: Number, length: int) -> Fraction:
    return exact(open, "open") + length * exact(extend, "extend")


def _piece(open: Number, extend: Number) -> Piece:
    return exact(open, "open"), exact(extend, "extend")


@dataclass(frozen=True)
class Linear(Gap):
    """A gap of length n costs `n * extend`.

    Parameters
    ----------
    extend : number
        The cost of each dash.

    Raises
    ------
    InputError
        If a cost is negative or no finite number.

    Examples
    --------
    >>> [sl.Linear(2).cost(n) for n in (1, 2, 3)]
    [2, 4, 6]
    """

    extend: Number

    @property
    def _pieces(self) -> tuple[Piece, ...]:
        return (_piece(0, self.extend),)

    def _cost(self, length: int) -> Fraction:
        return _affine(0, self.extend, length)

    def __str__(self) -> str:
        return f"n * {self.extend}" if self.extend else "0"


@dataclass(frozen=True)
class Affine(Gap):
    """Affine gap costs, as in Gotoh's algorithm: a gap of length n costs `open + n * extend`.

    This is BLAST's convention. Biopython, EMBOSS and parasail count the first column in the
    opening, so their 12/1 is `Affine(11, 1)`.

    Parameters
    ----------
    open, extend : number
        The cost of each gap, and that of each of its dashes.

    Raises
    ------
    InputError
        If a cost is negative or no finite number.

    Examples
    --------
    >>> [sl.Affine(11, 1).cost(n) for n in (1, 2, 3)]
    [12, 13, 14]
    """

    open: Number
    extend: Number

    @property
    def _pieces(self) -> tuple[Piece, ...]:
        return (_piece(self.open, self.extend),)

    def _cost(self, length: int) -> Fraction:
        return _affine(self.open, self.extend, length)

    def __str__(self) -> str:
        return f"{self.open} + n * {self.extend}"


@dataclass(frozen=True)
class Constant(Gap):
    """A gap of any length costs `open`.

    Parameters
    ----------
    open : number
        The cost of each gap.

    Raises
    ------
    InputError
        If a cost is negative or no finite number.

    Examples
    --------
    >>> [sl.Constant(4).cost(n) for n in (1, 2, 3)]
    [4, 4, 4]
    """

    open: Number

    @property
    def _pieces(self) -> tuple[Piece, ...]:
        return (_piece(self.open, 0),)

    def _cost(self, length: int) -> Fraction:
        return _affine(self.open, 0, length)

    def __str__(self) -> str:
        return f"{self.open}"


@dataclass(frozen=True)
class Restricted(Gap):
    """A gap of length n costs `open + min(n, cap) * extend`, so a long one, such as an intron, is cheap.

    Parameters
    ----------
    open, extend : number
        The cost of each gap, and that of each of its dashes.
    cap : int
        The length past which a gap costs no more.

    Raises
    ------
    InputError
        If a cost is negative, or the length is not a whole number from 1 up.

    Examples
    --------
    >>> [sl.Restricted(3, 1, 2).cost(n) for n in (1, 2, 3)]
    [4, 5, 5]
    """

    open: Number
    extend: Number
    cap: int

    @property
    def _pieces(self) -> tuple[Piece, ...]:
        return lower_envelope([_piece(self.open, self.extend), _piece(self._cost(self.cap), 0)])

    def _cost(self, length: int) -> Fraction:
        return _affine(self.open, self.extend, min(length, self.cap))

    def __str__(self) -> str:
        return f"{self.open} + min(n, {self.cap}) * {self.extend}"


@dataclass(frozen=True)
class Limited(Gap):
    """A gap of length n costs `open + n * extend`, and none is longer than `max_length`.

    Parameters
    ----------
    open, extend : number
        The cost of each gap, and that of each of its dashes.
    max_length : int
        The longest gap allowed.

    Raises
    ------
    InputError
        If a cost is negative, or the length is not a whole number from 1 up.

    Examples
    --------
    >>> [sl.Limited(3, 1, 2).cost(n) for n in (1, 2, 3)]
    [4, 5, inf]
    """

    open: Number
    extend: Number
    max_length: int

    @property
    def _pieces(self) -> tuple[Piece, ...]:
        return (_piece(self.open, self.extend),)

    @property
    def _limit(self) -> int:
        return self.max_length

    def _cost(self, length: int) -> Fraction | None:
        return _affine(self.open, self.extend, length) if length <= self.max_length else None

    def __str__(self) -> str:
        return f"{self.open} + n * {self.extend}, n <= {self.max_length}"


@dataclass(frozen=True)
class GapSum(Gap):
    """A weighted sum of gap models that is none of the five, as a panel's sum can be."""

    terms: tuple[tuple[Fraction, Gap], ...]

    def __post_init__(self) -> None:
        """The terms were checked when they were made."""

    @property
    def _pieces(self) -> tuple[Piece, ...]:
        pieces: tuple[Piece, ...] = (_piece(0, 0),)
        for weight, gap in self.terms:
            pieces = lower_envelope(
                (o + weight * p, e + weight * f) for o, e in pieces for p, f in gap._pieces
            )
        return pieces

    @property
    def _along(self) -> Along | None:
        return add_along((weight, gap._along) for weight, gap in self.terms)

    @property
    def _limit(self) -> int | None:
        return min((gap._limit for _, gap in self.terms if gap._limit is not None), default=None)

    def _cost(self, length: int) -> Fraction | None:
        total = Fraction(0)
        for weight, gap in self.terms:
            cost = gap._cost(length)
            if cost is None:
                return None
            total += weight * cost
        return total

    def __str__(self) -> str:
        return " + ".join(f"({gap})" if w == 1 else f"{plain(w)} * ({gap})" for w, gap in self.terms)


def lower_envelope(pieces: Iterable[tuple[_Cost, _Cost]]) -> tuple[tuple[_Cost, _Cost], ...]:
    """The pieces that alone are least somewhere, from the steepest to the flattest."""
    kept: list[tuple[_Cost, _Cost]] = []
    for open, extend in sorted(set(pieces)):
        if kept and extend >= kept[-1][1]:
            continue
        while len(kept) > 1:
            (open0, extend0), (open1, extend1) = kept[-2:]
            if (open - open0) * (extend0 - extend1) > (open1 - open0) * (extend0 - extend):
                break
            kept.pop()
        kept.append((open, extend))
    return tuple(kept)


def add_gaps(terms: Iterable[tuple[Fraction, Gap]]) -> Gap:
    """The weighted sum of gap models, as one of the five where it is one."""
    total = GapSum(tuple(terms))
    (open, extend), *flatter = total._pieces
    if total._along:
        return total
    if not flatter:
        if total._limit is not None:
            return Limited(open, extend, total._limit)
        return Linear(extend) if not open else Constant(open) if not extend else Affine(open, extend)
    if total._limit is None and len(flatter) == 1 and flatter[0][1] == 0:
        return Restricted(open, extend, int((flatter[0][0] - open) / extend))
    return total


FREE = Linear(0)


@dataclass(frozen=True)
class EndGaps:
    """A gap model for each end, as a scheme's `end_gap`.

    Parameters
    ----------
    a_start, a_end, b_start, b_end : gap model or str, optional
        Each is named for the row that holds the dashes. One that is left out costs as any other gap does.

    Raises
    ------
    InputError
        If one of them is no gap model.

    Examples
    --------
    >>> scheme = sl.Scheme("NUC.4.4", end_gap=sl.EndGaps(a_start="free"))
    >>> sl.score("ACG", "TTACG", scheme), sl.score("ACG", "ACGTT", scheme)
    (15, -5)
    """

    a_start: Gap | None = None
    a_end: Gap | None = None
    b_start: Gap | None = None
    b_end: Gap | None = None

    def __post_init__(self) -> None:
        for name, gap in vars(self).items():
            if gap is not None:
                object.__setattr__(self, name, as_gap(gap, name))

    def __iter__(self) -> Iterator[Gap | None]:
        return iter((self.a_start, self.a_end, self.b_start, self.b_end))

    def __str__(self) -> str:
        return ", ".join(f"{name} {gap}" for name, gap in vars(self).items() if gap is not None)


_MODELS: dict[str, Any] = {
    model.__name__.lower(): model for model in (Linear, Affine, Constant, Restricted, Limited)
}


def parse_gap(text: str) -> Gap:
    """A gap model from text such as `affine:11,1`, `11,1` or `free`."""
    name, _, values = text.strip().lower().rpartition(":")
    if not name and values == "free":
        return FREE
    model = _MODELS.get(name or "affine")
    fields = values.split(",")
    if model is None or len(fields) != len(dataclasses.fields(model)):
        raise InputError(
            f"cannot read the gap model {text!r}; write linear:EXTEND, affine:OPEN,EXTEND, constant:OPEN, "
            "restricted:OPEN,EXTEND,CAP, limited:OPEN,EXTEND,MAX_LENGTH or free"
        )
    gap: Gap = model(*fields)
    return gap


def as_gap(gap: object, what: str) -> Gap:
    """The gap model that an argument stands for."""
    if isinstance(gap, Gap):
        return gap
    if isinstance(gap, str):
        return parse_gap(gap)
    raise InputError(f"{what} must be a gap model such as Affine(11, 1) or Linear(1), not {gap!r}")


def is_affine(gap: Gap) -> bool:
    """Whether a gap of any length n costs open + n * extend, as linear and constant ones do too."""
    return len(gap._pieces) == 1 and gap._limit is None and gap._along is None
