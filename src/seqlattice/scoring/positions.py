"""Scores that go by the positions of two residues and not only by their letters, as whole numbers."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple, NoReturn, Self

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError, LimitError
from seqlattice.scoring._round import round_scores
from seqlattice.scoring.matrix import Scores
from seqlattice.scoring.numbers import whole

#: The largest size of a score by position as a whole number, and what marks a pair that no alignment may
#: have. They are SL_MAX_BY_POSITION and SL_FORBIDDEN in C.
MAX_BY_POSITION, FORBIDDEN = 2**30, -(2**31)

#: The name of the scheme that scores by embeddings, and the number of its units in one nat.
EMBEDDING, EMBEDDING_SCALE = "embedding", 100
#: The vectors of two residues score within this range, which lets probabilities take plain floats.
EMBEDDING_RANGE = -800, 500

#: The most cells of an array, which take four bytes each.
MAX_CELLS = 2**30
#: This many cells at a time are rounded, which bounds the memory for converting other types to doubles.
_ROUNDED_CELLS = 1 << 18
_MAX_DECIMALS = 9


class Cells(NamedTuple):
    """A table of 32-bit scores, with bounds on those that are not `FORBIDDEN`."""

    values: NDArray[np.int32]
    least: int
    most: int
    forbids: bool

    @classmethod
    def of(cls, scores: NDArray[np.int64], forbidden: NDArray[np.bool_]) -> "Cells":
        least, most = (int(extreme(scores, initial=0, where=~forbidden)) for extreme in (np.min, np.max))
        check_by_position(max(-least, most))
        values = np.ascontiguousarray(np.where(forbidden, FORBIDDEN, scores), np.int32)
        return cls(values, least, most, bool(forbidden.any()))

    def floats(self, scale: int) -> NDArray[np.float64]:
        return np.where(self.values == FORBIDDEN, -np.inf, self.values / scale)


class Vectors(NamedTuple):
    """A row of numbers for each residue of a and of b. `sl_vectors` in C says how they give a score."""

    a: NDArray[np.int16]
    b: NDArray[np.int16]
    shift: int


class Positions(NamedTuple):
    """The parts whose sum a pair of residues scores besides their letters."""

    #: By the position in a and the code of b's letter.
    profile: Cells | None = None
    #: By the positions in a and in b, each with its factor.
    arrays: tuple[tuple[Cells, int], ...] = ()
    #: The factor of the embeddings' score. A scheme has only this, and each pair brings its `vectors`.
    embedding: int = 0
    vectors: Vectors | None = None

    def over(self, codes: Any) -> "Positions":
        """The same for other codes of b. Each is listed with its present code."""
        if self.profile is None:
            return self
        return self._replace(profile=self.profile._replace(values=self.profile.values.take(codes, axis=1)))


def check_by_position(largest: int) -> None:
    if largest > MAX_BY_POSITION:
        raise LimitError(
            f"the scores by position need {len(str(largest))} digits as exact whole numbers, past the limit "
            "of 2**30; use fewer decimals, or smaller scores and weights"
        )


def add_positions(parts: Sequence[Positions | None], factors: Sequence[int]) -> Positions | None:
    """The sum of each part times its factor. A pair that any part forbids is forbidden."""
    terms = [(part, factor) for part, factor in zip(parts, factors, strict=True) if part is not None]
    if not terms or (len(terms) == 1 and terms[0][1] == 1):
        return terms[0][0] if terms else None
    profiles = [(part.profile, factor) for part, factor in terms if part.profile]
    profile = None
    if profiles:
        if len({len(cells.values) for cells, _ in profiles}) > 1:
            raise InputError("the profiles of one panel must have the same number of positions")
        check_by_position(sum(max(-cells.least, cells.most, 1) * factor for cells, factor in profiles))
        total = np.sum([cells.values.astype(np.int64) * factor for cells, factor in profiles], axis=0)
        profile = Cells.of(total, np.any([cells.values == FORBIDDEN for cells, _ in profiles], axis=0))
    return Positions(
        profile,
        tuple((cells, own * factor) for part, factor in terms for cells, own in part.arrays),
        sum(part.embedding * factor for part, factor in terms),
        next((part.vectors for part, _ in terms if part.vectors), None),
    )


class PositionScores(Scores):
    """What stands in a scheme where a matrix does: a table of letters, and `_positions` on the same scale."""

    __slots__ = ("_positions", "_type")

    _positions: Positions
    #: The type of the sequences that the scores are for, if they are for one.
    _type: str | None

    @classmethod
    def _made(cls, fields: dict[str, Any]) -> Self:
        scores = cls.__new__(cls)
        scores._set(**fields)
        return scores

    def _fields(self) -> dict[str, Any]:
        return {
            name: getattr(self, name)
            for name in ("name", "letters", "_table", "_scale", "_positions", "_type")
        }

    def _tables(self) -> list[Cells]:
        profile, arrays, *_ = self._positions
        return [*filter(None, [profile]), *(cells for cells, _ in arrays)]

    def _key(self) -> Hashable:
        """All but the cells, which would take as long to hash as to align."""
        profile, arrays, embedding, _ = self._positions
        outlines = tuple([(cells.least, cells.most, factor) for cells, factor in arrays])
        return self.letters, self._scale, self._table.tobytes(), profile and profile[1:], outlines, embedding

    def __eq__(self, other: object) -> bool:
        if self is other or not isinstance(other, PositionScores):
            return self is other
        tables = zip(self._tables(), other._tables(), strict=False)
        return self._key() == other._key() and all(np.array_equal(x.values, y.values) for x, y in tables)

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        return self._made, (self._fields(),)

    def __repr__(self) -> str:
        return f"<{self.name}>"


#: The table of a matrix that takes any letters and gives them no score.
NO_LETTER_SCORES = np.zeros((2, 2), np.int64)


def number_table(table: Any, what: str) -> NDArray[Any]:
    """The argument as an array of real numbers, which is not copied if it is one."""
    if type(table) is not np.ndarray and np.ma.is_masked(table):
        raise InputError(f"{what} has masked entries; fill them, with -inf to forbid a pair")
    try:
        array = np.asarray(table)
        if array.dtype.kind == "O":
            array = array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be numbers in rows of one length: {error}") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{what} must be real numbers, not {array.dtype.name}")
    return array


class PairScores(PositionScores):
    """Your own score for each pair of residues, to use in place of a substitution matrix.

    `array[i, j]` is the score of aligning `a[i]` with `b[j]`.

    It fits only sequences of those two lengths, which may be letters or tokens. The array is copied, as
    whole numbers of four bytes.

    Parameters
    ----------
    array : two-dimensional array
        Of any integer or float type, and any strides. Minus infinity forbids a pair.
    decimals : int
        Floats are rounded to this many decimals, from 0 to 9. Everything after that is exact.

    Raises
    ------
    InputError
        If the array has not two dimensions, or holds NaN or plus infinity.
    LimitError
        If it has more than 2**30 cells, or a score times `10 ** decimals` passes 2**30.

    Examples
    --------
    >>> similarity = [[0.9, -0.2], [-0.4, -0.1], [-0.3, 0.8]]
    >>> found = sl.align("ABC", "XY", sl.Scheme(sl.PairScores(similarity), sl.Linear(0.5)))
    >>> found.rows, found.score
    (('ABC', 'X-Y'), 1.2)
    """

    __slots__ = ()

    def __init__(self, array: Any, decimals: int = 3) -> None:
        scores = number_table(array, "the array of scores")
        if scores.ndim != 2:
            raise InputError(
                f"the array of scores needs the shape (len(a), len(b)), but has the shape {scores.shape}"
            )
        if type(decimals) is not int or decimals < 0:
            decimals = whole(decimals, "decimals", 0)
        if decimals > _MAX_DECIMALS:
            raise InputError(f"decimals must be at most {_MAX_DECIMALS}, not {decimals}")
        m, n = scores.shape
        if scores.size > MAX_CELLS:
            raise LimitError(f"{m:,} by {n:,} scores pass the limit of {MAX_CELLS:,}; align shorter parts")
        scale = 10**decimals if scores.dtype.kind == "f" else 1
        positions = Positions(arrays=((_rounded(scores, scale), 1),))
        self._set(
            name=f"{m} x {n} pair scores",
            letters=None,
            _table=NO_LETTER_SCORES,
            _scale=scale,
            _positions=positions,
            _type=None,
        )

    @property
    def scores(self) -> NDArray[np.float64]:
        """The array as it was rounded."""
        return self._positions.arrays[0][0].floats(self._scale)


def _rounded(scores: NDArray[Any], scale: int) -> Cells:
    try:
        values = np.empty(scores.shape, np.int32)
    except MemoryError:
        raise LimitError(f"the scores need {scores.size * 4e-9:.1f} GB, more than the system gives") from None
    least, most, forbids = 0, 0, False
    rows = max(_ROUNDED_CELLS // max(scores.shape[1], 1), 1)
    for first in range(0, len(scores), rows):
        # The view renames a long double that is only a double, as on Windows.
        part = np.ascontiguousarray(scores[first : first + rows], np.float64).view(np.float64)
        out = values[first : first + rows]
        extremes = round_scores(part.ravel(), scale, out.ravel())
        if extremes is None:
            forbidden, forbids = part == -np.inf, True
            part = np.where(forbidden, 0, part)
            if (extremes := round_scores(part.ravel(), scale, out.ravel())) is None:
                i, j = np.unravel_index(abs(part).argmax(), part.shape)  # NaN counts as the greatest
                _refuse(f"the score at [{first + i}, {j}] is {part[i, j]}", part[i, j], scale)
            out[forbidden] = FORBIDDEN
        least, most = min(least, extremes[0]), max(most, extremes[1])
    return Cells(values, least, most, forbids)


def _refuse(fact: str, score: float, scale: int) -> NoReturn:
    if not np.isfinite(score):
        raise InputError(f"{fact}; scores must be finite numbers, or -inf to forbid a pair")
    remedy = f" with {len(str(scale)) - 1} decimals; give fewer decimals" if scale > 1 else ""
    raise LimitError(f"{fact}, which passes the limit of 2**30 as a whole number{remedy}")
