"""A scoring scheme: a matrix with its gap costs."""

import functools
import math
import os
import re
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from seqlattice.base.errors import InputError, Option
from seqlattice.base.frozen import Frozen
from seqlattice.scoring.alphabet import Alphabet
from seqlattice.scoring.gaps import FREE, Affine, Along, EndGaps, Gap, as_gap, check_along
from seqlattice.scoring.matrix import (
    ONLY_AMINO_ACIDS,
    Matrix,
    Scores,
    as_matrix,
    is_built_in,
    type_of_letters,
)
from seqlattice.scoring.numbers import check_size, common_scale
from seqlattice.scoring.positions import (
    EMBEDDING,
    EMBEDDING_SCALE,
    NO_LETTER_SCORES,
    Positions,
    PositionScores,
)
from seqlattice.scoring.sequences import Annotated, fold, source_of

Mode: TypeAlias = Literal["global", "local", "overlap", "infix"]
MODES: tuple[str, ...] = get_args(Mode)

#: The scheme "embedding" adds this many of its units for each of BLOSUM62's. The maps are fitted to suit
#: these.
_LETTER_WEIGHT, _EMBEDDING_GAP, _EMBEDDING_END_GAP = 12, Affine(3.5, 0.3), Affine(0, 0.2)


class Scheme(Frozen):
    """A scoring scheme: a substitution matrix with gap costs.

    An alignment scores the sum of the matrix's scores for its pairs, minus the cost of each gap.

    Parameters
    ----------
    matrix : Matrix, str, path, PairScores or Profile
        A `Matrix`, a built-in name, a file, or a substitution matrix of Biopython, Biotite or scikit-bio.
        `PairScores` and a `Profile` score by position, and `"embedding"` scores `Embedded` proteins, in nats.
    gap : gap model or str, optional
        Such as ``Affine(11, 1)`` or ``"affine:11,1"``. The common built-in matrices have a default.
    end_gap : gap model, EndGaps or str, optional
        The cost of gaps at the ends: one model for all four, or one for each. By default they cost as much
        as any other gap.
    unknown : str, optional
        Letters that the matrix lacks are scored as this one, such as "X". Without it they are an error.

    Raises
    ------
    InputError
        If the matrix cannot be found or read, or has no default gap cost and none is given.
    LimitError
        If the scores and costs have too many digits to be held exactly.

    Examples
    --------
    >>> print(sl.Scheme("BLOSUM62"))
    BLOSUM62, gap cost 11 + n * 1
    >>> print(sl.Scheme(sl.Matrix.uniform(2, -3), sl.Affine(5, 2), end_gap="free"))
    match 2, mismatch -3, gap cost 5 + n * 2, at the ends 0
    """

    __slots__ = ("__weakref__", "_hash", "_scale", "end_gap", "gap", "matrix", "unknown")

    matrix: Matrix | Any
    gap: Gap
    end_gap: Gap | EndGaps | None
    unknown: str | None
    #: The least factor that makes every score and cost whole.
    _scale: int
    _hash: int

    def __init__(
        self,
        matrix: Any,
        gap: Gap | str | None = None,
        *,
        end_gap: Gap | EndGaps | str | None = None,
        unknown: str | None = None,
    ) -> None:
        if isinstance(matrix, str) and matrix.lower() == EMBEDDING:
            matrix = _embedding_scores()
            gap, end_gap = (_EMBEDDING_GAP, end_gap or _EMBEDDING_END_GAP) if gap is None else (gap, end_gap)
        table = matrix if isinstance(matrix, Scores) else as_matrix(matrix)
        inner = table._default_gap() if gap is None else as_gap(gap, "gap")
        if inner is None:
            raise InputError(
                f"{table._title} has no default gap cost; give one, as in ",
                Option("gap", "affine:11,1", "Scheme(matrix, Affine(11, 1))"),
                " or MATRIX:11,1",
            )
        if end_gap is not None and not isinstance(end_gap, EndGaps):
            end_gap = as_gap(end_gap, "end_gap")
        if unknown is not None:
            is_single = isinstance(unknown, str) and len(unknown) == 1
            if not is_single or fold(unknown) not in fold(table.letters or unknown):
                raise InputError(f"unknown={unknown!r} must be one letter of {table._title}")
            unknown = fold(unknown)
        self._set(matrix=table, gap=inner, end_gap=end_gap, unknown=unknown)
        self._set(_scale=self._find_scale(), _hash=hash(self._key()))

    def _find_scale(self) -> int:
        own, dearest = _scale_of_costs(self.gap, self.end_gap)
        scale = math.lcm(own, self.matrix._scale)
        best = 0 if self.matrix._table is NO_LETTER_SCORES else int(abs(self.matrix._table).max())
        largest = max(best * (scale // self.matrix._scale), dearest * (scale // own))
        check_size(largest, scale, "the scheme's scores and costs")
        return scale

    @property
    def name(self) -> str:
        """A short label, such as `BLOSUM62:11,1`. It leaves out end gaps."""
        matrix = self.matrix.name or "matrix"
        if isinstance(self.gap, Affine):
            return f"{matrix}:{self.gap.open},{self.gap.extend}"
        return f"{matrix}, gap {self.gap}"

    @property
    def sequence_type(self) -> str | None:
        """`"nucleotide"` or `"protein"`, by the matrix's letters; None if they show neither."""
        if isinstance(self.matrix, PositionScores):
            return self.matrix._type
        if (self.matrix.name or "").startswith("edits of "):
            return "nucleotide"
        if (by_letters := type_of_letters(self.matrix.letters or "")) != "protein":
            return by_letters
        # The sum of a nucleotide panel spells out that it takes any other letter for N.
        rows = [fold(self.matrix.letters or "").index(letter) for letter in ONLY_AMINO_ACIDS + "N"]
        if not np.ptp(self.matrix._table[rows], axis=0).any():
            return "nucleotide"
        # A table that spells out one match and one mismatch score for the whole alphabet serves any text.
        block, same = self.matrix._table[np.ix_(rows[:-1], rows[:-1])], np.eye(len(rows) - 1, dtype=bool)
        is_uniform = not np.ptp(block[same]) and not np.ptp(block[~same])
        return None if is_uniform and "U" in fold(self.matrix.letters or "") else "protein"

    def _key(self) -> Hashable:
        return self.matrix, self.gap, self.end_gap, self.unknown

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Scheme, end_gap=self.end_gap, unknown=self.unknown), (self.matrix, self.gap)

    def __repr__(self) -> str:
        extras = {"end_gap": self.end_gap, "unknown": self.unknown}
        keywords = "".join(f", {name}={value!r}" for name, value in extras.items() if value is not None)
        return f"Scheme({self.matrix!r}, {self.gap!r}{keywords})"

    def __str__(self) -> str:
        ends = f", at the ends {self.end_gap}" if str(self.end_gap or "") else ""
        return f"{self.matrix.name or 'matrix'}, gap cost {self.gap}{ends}"


#: A scheme, a matrix with its default gap cost, its file, or the text `MATRIX` or `MATRIX:OPEN,EXTEND`.
SchemeLike: TypeAlias = Scheme | Scores | str | os.PathLike[str]


@functools.cache
def embedding_alphabet() -> Alphabet:
    """Its codes are those of the built-in model for proteins."""
    return Alphabet("ACDEFGHIKLMNPQRSTVWYBZJUOX", aliases={"*": "X"}, source="a protein")


@functools.cache
def _embedding_scores() -> PositionScores:
    letters, blosum = embedding_alphabet().letters + "*", Matrix.load("BLOSUM62")
    table = np.zeros((len(letters),) * 2, np.int64)
    table[:22, :22] = [[_LETTER_WEIGHT * blosum[x, y] for y in letters[:22]] for x in letters[:22]]
    fields = {"name": EMBEDDING, "letters": letters, "_table": table, "_scale": EMBEDDING_SCALE}
    return PositionScores._made({**fields, "_positions": Positions(embedding=1), "_type": "protein"})


def uses_embeddings(scheme: Scheme) -> bool:
    return bool((positions := positions_of(scheme)) and positions.embedding)


def check_mode(mode: str) -> str:
    """The mode, if it is one of the four."""
    if mode not in MODES:
        raise InputError(f"mode must be one of {', '.join(MODES)}, not {mode!r}")
    return mode


#: For each place of `gap_models`, whether a gap there is a deletion.
DELETES = (True, False, False, True, True, False)


def gap_models(scheme: Scheme, mode: str) -> tuple[Gap, ...]:
    """In a mode: the models of inner deletions, a_start, a_end, b_start, b_end and inner insertions."""
    return models_by_place(scheme.gap, scheme.end_gap, check_mode(mode))


def models_by_place(inner: Gap, end_gap: Gap | EndGaps | None, mode: str) -> tuple[Gap, ...]:
    ends = [gap or inner for gap in (end_gap if isinstance(end_gap, EndGaps) else [end_gap] * 4)]
    if mode == "local":
        ends = [inner] * 4
    elif mode == "overlap":
        ends = [FREE] * 4
    elif mode == "infix":
        ends[:2] = FREE, FREE
    return tuple([gap._side(side) for gap, side in zip((inner, *ends, inner), DELETES, strict=True)])


@functools.lru_cache(maxsize=16)
def _scale_of_costs(inner: Gap, end_gap: Gap | EndGaps | None) -> tuple[int, int]:
    """The least factor that makes all costs whole, and the greatest of them times that."""
    gaps = set(models_by_place(inner, end_gap, "global"))
    costs = [cost for gap in gaps for piece in gap._pieces for cost in piece]
    for along in filter(None, (gap._along for gap in gaps)):
        costs += [Fraction(1, along.scale), Fraction(int(along.table.max(initial=0)), along.scale)]
    scale = common_scale(costs, "the scheme's scores and costs")
    return scale, int(max(costs) * scale)


def positions_of(scheme: Scheme) -> Positions | None:
    """What the scheme scores by position, on the scale of its matrix."""
    return scheme.matrix._positions if isinstance(scheme.matrix, PositionScores) else None


def is_general(scheme: Scheme) -> bool:
    """Whether scores or gap costs go by position, or insertions cost other than deletions."""
    deletion, *_, insertion = gaps = gap_models(scheme, "global")
    differ = deletion is not insertion and (deletion._pieces, deletion._limit) != (
        insertion._pieces,
        insertion._limit,
    )
    return differ or positions_of(scheme) is not None or any(gap._along for gap in gaps)


def check_plain(scheme: Scheme, what: str, instead: str = "") -> None:
    """Refuse a general scheme for a job that knows only a matrix and one gap cost."""
    if is_general(scheme):
        raise InputError(
            f"{what} needs a matrix and one cost for all inner gaps, but the scheme {scheme.name} goes by "
            f"position or prices insertions and deletions apart{instead and '; ' + instead}"
        )


def check_lengths(positions: Positions | None, costs: Sequence[Along | None], m: int, n: int) -> None:
    """Refuse scores, and costs for the places of `gap_models`, that are for sequences of other lengths."""
    if positions and positions.profile and (length := len(positions.profile.values)) != m:
        raise InputError(f"the profile has {length:,} positions, but a has {m:,} residues")
    for cells, _ in positions.arrays if positions else ():
        if cells.values.shape != (m, n):
            raise InputError(
                f"the array of scores has the shape {cells.values.shape}, but these sequences need "
                f"(len(a), len(b)) = {m, n}"
            )
    for along, deletes in zip(costs, DELETES, strict=True):
        if along:
            check_along(len(along.table), m, deletes)


def own_scheme(names: Sequence[str]) -> Scheme | None:
    """The scheme that a pair with these names brings, if it brings one."""
    first, second = source_of(names[0]), source_of(names[1])
    if second is not None and isinstance(second, Scores):
        raise InputError("a profile stands for a, the first sequence or the query, and cannot be the second")
    own: Scheme | None = next((each._scheme for each in (first, second) if each is not None), None)
    return own


_TEXT = re.compile(r"(?P<matrix>.+):(?P<open>[^:,/\\]*),(?P<extend>[^:,/\\]*)")

#: Texts that name a built-in matrix, with the scheme that each stood for.
schemes_by_text: dict[str, Scheme] = {}


def split_scheme(text: str) -> tuple[str, Affine | None]:
    """The matrix and the gap model, if any, in `MATRIX` or `MATRIX:OPEN,EXTEND`."""
    parts = _TEXT.fullmatch(text)
    if parts:
        return parts["matrix"], Affine(parts["open"], parts["extend"])  # type: ignore[arg-type]
    if ":" in text and not os.path.exists(text):
        raise InputError(f"cannot read the scheme {text!r}; write MATRIX or MATRIX:OPEN,EXTEND")
    return text, None


def as_scheme(scheme: Any) -> Scheme:
    """The scheme that an argument stands for: itself, a matrix, `MATRIX` or `MATRIX:OPEN,EXTEND`."""
    if isinstance(scheme, Scheme):
        return scheme
    if isinstance(scheme, Annotated) and isinstance(scheme, Scores):
        own: Scheme = scheme._scheme
        return own
    if not isinstance(scheme, str):
        return Scheme(scheme)
    known = schemes_by_text.get(scheme)
    if known is None:
        matrix, gap = split_scheme(scheme)
        known = Scheme(matrix, gap)
        if is_built_in(matrix) or matrix.lower() == EMBEDDING:  # a file may change between calls
            if len(schemes_by_text) >= 256:
                schemes_by_text.clear()
            schemes_by_text[scheme] = known
    return known
