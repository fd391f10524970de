"""Substitution matrices, held exactly."""

import functools
import os
from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError
from seqlattice.base.frozen import Frozen
from seqlattice.base.notes import warn
from seqlattice.scoring import catalog
from seqlattice.scoring.alphabet import check_letters
from seqlattice.scoring.containers import is_pairwise_aligner, own_letters, rows_for
from seqlattice.scoring.gaps import Gap
from seqlattice.scoring.nucleotides import IUPAC_LETTERS, iupac_matches
from seqlattice.scoring.numbers import Number, common_scale, exact, plain, unscale
from seqlattice.scoring.sequences import fold

_NUCLEOTIDE_LETTERS = frozenset("ACGTURYSWKMBDHVNX*?.")
ONLY_AMINO_ACIDS = "EFILPQ"


class Scores(Frozen):
    """What scores the pairs of residues in a scheme: a `Matrix`, or scores by position."""

    __slots__ = ("_scale", "_table", "letters", "name")

    #: The letters in the order of the rows; None for a uniform matrix, which takes any.
    letters: str | None
    name: str | None
    #: The scores of pairs of letters times `_scale`. A uniform matrix keeps its table over two letters.
    _table: NDArray[np.int64]
    _scale: int

    @property
    def _title(self) -> str:
        return self.name or "the matrix"

    @property
    def _is_nucleotide(self) -> bool:
        return type_of_letters(self.letters or "") == "nucleotide"

    def _default_gap(self) -> Gap | None:
        return None


def type_of_letters(letters: str) -> str | None:
    """The type of sequence that a table over these letters could be for."""
    distinct = set(fold(letters))
    if distinct <= _NUCLEOTIDE_LETTERS and distinct >= set("ACG") and not distinct.isdisjoint("TU"):
        return "nucleotide"
    return "protein" if distinct >= set(ONLY_AMINO_ACIDS + "N") else None


class Matrix(Scores):
    """A substitution matrix. The letter of the first sequence picks the row, and the other the column.

    Parameters
    ----------
    letters : str or iterable of str
        In the order of the rows. Case never changes a result.
    scores : square table
        Nested lists or an array of any number type, symmetric or not. Decimals count as written, so ties are
        exact. A table with letters of its own, such as Biopython's or a data frame, is read by those.
    name : str, optional
        Shown in results.

    Raises
    ------
    InputError
        If a letter is repeated, the table does not fit the letters, or a score is no finite number.
    LimitError
        If there are more than 255 letters, or the scores have too many digits to be held exactly.

    Examples
    --------
    >>> sl.Matrix("AC", [[2, -1], [-0.5, 2]])["c", "a"]
    -0.5
    """

    __slots__ = ()

    def __init__(self, letters: Iterable[str], scores: Any, name: str | None = None) -> None:
        if isinstance(letters, Iterator):
            letters = list(letters)
        if isinstance(letters, str | list | tuple) and len(letters) > 1 and "-" in letters:
            checked, rows = _without_gap("".join(map(str, letters)), scores, name)
        else:
            checked = check_letters(letters)
            rows = _exact_rows(checked, scores)
        scale = common_scale((score for row in rows for score in row), "the matrix's scores")
        table = [[score.numerator * (scale // score.denominator) for score in row] for row in rows]
        self._fill(checked, table, scale, None if name is None else str(name))

    def _fill(self, letters: str | None, table: Any, scale: int, name: str | None) -> None:
        whole = np.array(table, dtype=np.int64)
        divisor = int(np.gcd.reduce(whole, axis=None, initial=scale))
        whole //= divisor
        whole.flags.writeable = False
        self._set(letters=letters, name=name, _table=whole, _scale=scale // divisor)

    @classmethod
    def _scaled(cls, letters: str | None, table: Any, scale: int, name: str | None) -> "Matrix":
        matrix = cls.__new__(cls)
        matrix._fill(letters, table, scale, name)
        return matrix

    @classmethod
    def uniform(cls, match: Number, mismatch: Number) -> "Matrix":
        """One score for equal letters and one for all others, over any printable characters.

        Parameters
        ----------
        match, mismatch : number
            Both are scores, so a mismatch is usually negative.

        Returns
        -------
        Matrix

        Raises
        ------
        InputError
            If either is no finite number.

        Examples
        --------
        >>> sl.Matrix.uniform(2, -3)["A", "C"]
        -3
        """
        same, other = exact(match, "match"), exact(mismatch, "mismatch")
        pair = cls("01", [[same, other], [other, same]])
        return cls._scaled(None, pair._table, pair._scale, f"match {plain(same)}, mismatch {plain(other)}")

    @classmethod
    def iupac(cls, match: Number, mismatch: Number) -> "Matrix":
        """Scores for nucleotides, in which two IUPAC codes match if they have a base in common.

        Parameters
        ----------
        match, mismatch : number
            Both are scores, so a mismatch is usually negative.

        Returns
        -------
        Matrix

        Raises
        ------
        InputError
            If either is no finite number.

        Examples
        --------
        >>> matrix = sl.Matrix.iupac(2, -3)
        >>> matrix["R", "A"], matrix["R", "C"], matrix["R", "S"]
        (2, -3, 2)
        """
        pair = cls.uniform(match, mismatch)
        table = np.where(iupac_matches(), pair._table[0, 0], pair._table[0, 1])
        return cls._scaled(IUPAC_LETTERS, table, pair._scale, f"IUPAC {pair.name}")

    @classmethod
    def load(cls, name_or_path: str | os.PathLike[str]) -> "Matrix":
        """A built-in matrix, or the matrix in a file.

        Parameters
        ----------
        name_or_path : str or path
            A name in any case, as `seqlattice matrices` lists them, or a file as NCBI, EMBOSS or a
            spreadsheet writes it.

        Returns
        -------
        Matrix

        Raises
        ------
        InputError
            If there is no such matrix, or the file is no table of scores.

        Examples
        --------
        >>> sl.Matrix.load("blosum62")["W", "W"]
        11
        """
        if not isinstance(name_or_path, str | os.PathLike):
            raise InputError(f"a matrix is loaded by name or path, not from {type(name_or_path).__name__}")
        if isinstance(name_or_path, str):
            name = name_or_path.strip().upper()
            if is_built_in(name):
                return _built_in(name)
            if not os.path.exists(name_or_path):
                import difflib

                close = difflib.get_close_matches(name, catalog.names(), 1)
                hint = f"did you mean {close[0]}?" if close else "`seqlattice matrices` lists the names"
                raise InputError(f"{name_or_path!r} is neither a built-in matrix nor a file; {hint}")
        from seqlattice.scoring.table_file import read_table

        letters, rows = read_table(name_or_path)
        return cls(letters, rows, os.path.basename(name_or_path))

    @property
    def scores(self) -> NDArray[Any]:
        """The table, as integers or floats. A uniform matrix gives its table over two letters."""
        return self._table.copy() if self._scale == 1 else self._table / self._scale

    def __getitem__(self, pair: tuple[str, str] | str) -> int | float:
        first, second = map(fold, pair)
        if self.letters is None:
            return unscale(int(self._table[0, int(first != second)]), self._scale)
        index = {letter: i for i, letter in enumerate(fold(self.letters))}
        for letter in (first, second):
            if letter not in index:
                raise InputError(f"{letter!r} is not in {self._title}")
        return unscale(int(self._table[index[first], index[second]]), self._scale)

    def _default_gap(self) -> Gap | None:
        """The default of the built-in matrix with the same scores for the standard letters, if any."""
        standard = "ACGT" if self._is_nucleotide else catalog.AMINO_ACIDS

        def core(matrix: Matrix) -> object:
            index = [fold(matrix.letters or "").find(letter) for letter in standard]
            return None if -1 in index else (matrix._scale, matrix._table[np.ix_(index, index)].tolist())

        own = core(self)
        if own is None:
            return None
        likeliest_first = sorted(catalog.DEFAULT_GAPS, key=lambda name: name != self.name)
        return next((catalog.DEFAULT_GAPS[n] for n in likeliest_first if core(_built_in(n)) == own), None)

    def _key(self) -> Hashable:
        return self.letters and fold(self.letters), self._scale, self._table.tobytes()

    def __reduce__(self) -> tuple[Any, ...]:
        return Matrix._scaled, (self.letters, self._table.tolist(), self._scale, self.name)

    def __repr__(self) -> str:
        if self.letters is None:
            return f"Matrix.uniform({self['A', 'A']}, {self['A', 'C']})"
        return f"<Matrix {self.name or 'over ' + self.letters}>"

    def __str__(self) -> str:
        if self.letters is None:
            return self._title
        rows = [["", *self.letters]]
        for letter, scores in zip(self.letters, self._table.tolist(), strict=True):
            rows.append([letter, *(str(unscale(score, self._scale)) for score in scores)])
        width = 1 + max(len(cell) for row in rows for cell in row)
        return "\n".join(f"{row[0]:1}" + "".join(cell.rjust(width) for cell in row[1:]) for row in rows)


def _without_gap(letters: str, scores: Any, name: str | None) -> tuple[str, list[list[Fraction]]]:
    """The letters and the scores of a table that has a row and a column for the dash too."""
    checked = check_letters(letters.replace("-", "", 1))
    rows, gap = _exact_rows(letters, scores), letters.index("-")
    warn(f"the row and the column for '-' in {name or 'the matrix'} are ignored; the gap model scores gaps")
    return checked, [row[:gap] + row[gap + 1 :] for row in rows[:gap] + rows[gap + 1 :]]


def _exact_rows(letters: str, scores: Any) -> list[list[Fraction]]:
    size = len(letters)
    rows = rows_for(letters, scores, "scores")
    if len(rows) != size:
        raise InputError(f"{size} letters need {size} rows of scores, not {len(rows)}")
    for letter, row in zip(letters, rows, strict=True):
        if len(row) != size:
            raise InputError(f"row {letter!r} of the matrix has {len(row)} scores, not {size}")
    return [
        [
            exact(score, f"the score of {first!r} and {second!r}")
            for second, score in zip(letters, row, strict=True)
        ]
        for first, row in zip(letters, rows, strict=True)
    ]


@functools.lru_cache(maxsize=256)
def is_built_in(name: str) -> bool:
    """Whether the name, in any case, is that of a built-in matrix."""
    return name.strip().upper() in catalog.names()


@functools.cache
def _built_in(name: str) -> Matrix:
    letters, scores = catalog.table(name)
    if (scores == scores.round()).all():
        return Matrix._scaled(letters, scores, 1, name)
    return Matrix(letters, scores, name)


def rounded_pfasum(name: str, parts: int, title: str) -> Matrix:
    """A PFASUM matrix as the defaults use it: the standard letters, rounded to 1 / `parts`, and X as 0.

    Rounded scores align as well and fit narrower lanes.
    """
    letters, scores = catalog.table(name)
    index = [letters.index(letter) for letter in catalog.AMINO_ACIDS]
    table = np.pad((parts * scores[np.ix_(index, index)]).round(), (0, 1))
    return Matrix._scaled(catalog.AMINO_ACIDS + "X", table, parts, title)


def as_matrix(matrix: Any) -> Matrix:
    """The matrix that an argument stands for: itself, a name, a path, or a table with its own letters."""
    if isinstance(matrix, Matrix):
        return matrix
    if isinstance(matrix, str | os.PathLike):
        return Matrix.load(matrix)
    if is_pairwise_aligner(matrix):
        raise InputError("a PairwiseAligner is no scheme or matrix; call Aligner.from_biopython(aligner)")
    if type(matrix).__module__.partition(".")[0] == "parasail":
        raise InputError(
            'parasail matrices do not list their letters; give a name, as in "BLOSUM62:11,1", or call '
            "Matrix(letters, matrix.matrix[: len(letters), : len(letters)])"
        )
    if labelled := own_letters(matrix):
        name = getattr(matrix, "name", None)
        return Matrix(labelled[0], matrix, name if isinstance(name, str) else None)
    if isinstance(matrix, np.ndarray):
        raise InputError("an array needs letters, as in Matrix(letters, array), or is PairScores(array)")
    raise InputError(
        "a matrix must be a Matrix, a name, a path or a substitution matrix of Biopython, Biotite or "
        f"scikit-bio, not {type(matrix).__name__}"
    )
