"""Gap costs that differ between insertions and deletions, or from one position of a to the next."""

from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError
from seqlattice.base.frozen import Frozen
from seqlattice.scoring.gaps import Along, Gap, Piece, as_gap
from seqlattice.scoring.numbers import non_negative, plain, whole_numbers
from seqlattice.scoring.positions import number_table


@dataclass(frozen=True)
class Gaps(Gap):
    """One gap model for insertions and another for deletions. Use it in place of a single gap model.

    Parameters
    ----------
    insertion : gap model or str
        For residues of `b` opposite dashes.
    deletion : gap model or str
        For residues of `a` opposite dashes.

    Raises
    ------
    InputError
        If one of them is no gap model.

    Examples
    --------
    >>> scheme = sl.Scheme("NUC.4.4", sl.Gaps(insertion=sl.Linear(1), deletion=sl.Affine(12, 4)))
    >>> sl.score("ACGT", "ACCGT", scheme), sl.score("ACCGT", "ACGT", scheme)
    (19, 4)
    """

    insertion: Gap
    deletion: Gap

    def __post_init__(self) -> None:
        for name, gap in vars(self).items():
            object.__setattr__(self, name, as_gap(gap, name)._side(name == "deletion"))

    def _side(self, deletes: bool) -> Gap:
        return self.deletion if deletes else self.insertion

    @property
    def _pieces(self) -> tuple[Piece, ...]:
        return self.insertion._pieces + self.deletion._pieces

    def _cost(self, length: int) -> Fraction | None:
        raise InputError("insertions and deletions have their own costs; ask gaps.insertion or gaps.deletion")

    def __str__(self) -> str:
        return f"{self.insertion} for insertions and {self.deletion} for deletions"


class ByPosition(Gap, Frozen):
    """Position-specific affine gap costs along `a`, usually as one side of `Gaps`.

    Inserting k residues before `a[s]` costs `open[s] + k * extend[s]`, so the arrays for insertions have
    `len(a) + 1` entries. Deleting `a[s:t]` costs `open[s] + sum(extend[s:t])`. The arrays for deletions have
    `len(a)` entries, or one more that is not used.

    Parameters
    ----------
    open, extend : number or one-dimensional array
        A number holds at every position. Decimals count as they are written, so round long ones.

    Raises
    ------
    InputError
        If a cost is negative or no finite number, or the two arrays differ in length.
    LimitError
        If the costs have too many digits to be held exactly.

    Examples
    --------
    >>> cheap_at_the_cut = sl.ByPosition([12, 12, 12, 2, 12, 12], 1)
    >>> scheme = sl.Scheme("NUC.4.4", sl.Gaps(insertion=sl.Affine(12, 1), deletion=cheap_at_the_cut))
    >>> sl.align("CAAAAG", "CAAAG", scheme).rows
    ('CAAAAG', 'CAA-AG')
    """

    __slots__ = ("_along", "_everywhere")

    #: The costs if any is an array; else they are `_everywhere`.
    _along: Along | None
    _everywhere: Piece

    def __init__(self, open: Any, extend: Any) -> None:
        names = "ByPosition's open", "ByPosition's extend"
        if all(isinstance(each, str) or not hasattr(each, "__len__") for each in (open, extend)):
            self._set(_along=None, _everywhere=tuple(map(non_negative, (open, extend), names)))
            return
        arrays = list(map(number_table, (open, extend), names))
        shapes = {each.shape for each in arrays} - {()}
        if len(shapes) > 1 or any(len(shape) > 1 for shape in shapes):
            raise InputError(
                "ByPosition's open and extend must be numbers, or one-dimensional arrays of one length, but "
                f"have the shapes {arrays[0].shape} and {arrays[1].shape}"
            )
        for costs, name in zip(arrays, names, strict=True):
            non_negative(costs.min(initial=0).item(), name)
        if not shapes:
            self._set(_along=None, _everywhere=tuple(map(non_negative, (each[()] for each in arrays), names)))
            return
        columns, scale = whole_numbers(arrays, "ByPosition's costs")
        along = Along(np.stack(np.broadcast_arrays(*columns), axis=1).tobytes(), scale)
        self._set(_along=along, _everywhere=(Fraction(0), Fraction(0)))

    def _column(self, index: int) -> Any:
        if self._along is None:
            return plain(self._everywhere[index])
        costs: NDArray[Any] = self._along.table[:, index]
        return costs if self._along.scale == 1 else costs / self._along.scale

    @property
    def open(self) -> Any:
        """The cost of a gap that starts at each position."""
        return self._column(0)

    @property
    def extend(self) -> Any:
        """The cost of each of its dashes."""
        return self._column(1)

    @property
    def _pieces(self) -> tuple[Piece, ...]:
        return (self._everywhere,)

    def _cost(self, length: int) -> Fraction:
        return self._everywhere[0] + length * self._everywhere[1]

    def _key(self) -> Hashable:
        return self._along, self._everywhere

    def __getstate__(self) -> dict[str, Any]:
        return {"_along": self._along, "_everywhere": self._everywhere}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**state)

    def __repr__(self) -> str:
        return f"<ByPosition {self}>" if self._along else f"ByPosition({self.open!r}, {self.extend!r})"

    def __str__(self) -> str:
        if self._along is None:
            return f"{self.open} + n * {self.extend}"
        opening, extension = (
            f"{least:g}" if least == most else f"({least:g} to {most:g})"
            for least, most in ((each.min(initial=np.inf), each.max(initial=0)) for each in self._floats())
        )
        return f"{opening} + n * {extension} by position"

    def _floats(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        return self.open.astype(np.float64), self.extend.astype(np.float64)
