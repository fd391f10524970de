"""Tables of costs, which edit distances and multiple alignment minimize."""

import functools
import os
from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError
from seqlattice.base.frozen import Frozen
from seqlattice.scoring.alphabet import Alphabet, check_letters, letters_of
from seqlattice.scoring.containers import rows_for
from seqlattice.scoring.costs_classes import CLASSES, Violation, violations
from seqlattice.scoring.gaps import is_affine
from seqlattice.scoring.integer import alphabet_of
from seqlattice.scoring.nucleotides import IUPAC_LETTERS, iupac_matches
from seqlattice.scoring.numbers import Number, common_scale, exact, non_negative
from seqlattice.scoring.scheme import Scheme, SchemeLike, as_scheme, check_plain, gap_models
from seqlattice.scoring.sequences import fold

Exact = int | Fraction


class _Whole(NamedTuple):
    """A table and (open, end_open, end_discount), all times `scale`."""

    table: NDArray[np.int64]
    gaps: tuple[int, int, int]
    scale: int


def simplest(number: Fraction) -> Exact:
    return number.numerator if number.denominator == 1 else number


class Costs(Frozen):
    """The costs of substitutions and gaps, which edit distances and exact multiple alignment minimize.

    Parameters
    ----------
    letters : str or iterable of str
        In the order of the rows. The letter of the earlier sequence picks the row.
    table : square table
        (n + 1) x (n + 1) for n letters, with the gap last. Its entries may be any rationals, and gap against
        gap is always 0.
    open : number
        What each gap costs once, besides its dashes.
    end_open : number, optional
        What a gap at either end of a row costs once, if not `open`.
    end_discount : number
        How much less each dash of such a gap costs.

    Raises
    ------
    InputError
        If a letter is repeated, the table does not fit the letters, or an opening is negative.
    LimitError
        If there are more than 255 letters, or the costs have too many digits to be held exactly.

    Examples
    --------
    >>> costs = sl.Costs("AC", [[0, 3, 2], [3, 0, "1/2"], [2, "1/2", 0]])
    >>> costs["c", "-"], sorted(costs.classes)
    (Fraction(1, 2), ['W'])
    """

    __slots__ = ("_scheme", "_whole", "letters")

    #: The letters in the order of the rows; None for uniform costs, which take any.
    letters: str | None
    #: Uniform costs keep their table over two letters.
    _whole: _Whole
    #: The scheme that the costs were made from. It says how to read letters outside the table.
    _scheme: Scheme | None

    def __init__(
        self,
        letters: Iterable[str],
        table: Any,
        *,
        open: Number = 0,
        end_open: Number | None = None,
        end_discount: Number = 0,
    ) -> None:
        checked = check_letters(letters)
        rows = _exact_rows(checked + "-", table)
        opening = non_negative(open, "open")
        at_end = opening if end_open is None else non_negative(end_open, "end_open")
        gaps = opening, at_end, exact(end_discount, "end_discount")
        scale = common_scale([*gaps, *(cost for row in rows for cost in row)], "the costs")
        whole = np.array([[cost.numerator * (scale // cost.denominator) for cost in row] for row in rows])
        first, second, third = (int(cost * scale) for cost in gaps)
        self._fill(checked, _Whole(whole.astype(np.int64), (first, second, third), scale), None)

    def _fill(self, letters: str | None, whole: _Whole, scheme: Scheme | None) -> None:
        whole.table.flags.writeable = False
        self._set(letters=letters, _whole=whole, _scheme=scheme)

    @classmethod
    def _made(cls, letters: str | None, whole: _Whole, scheme: Scheme | None) -> "Costs":
        costs = cls.__new__(cls)
        costs._fill(letters, whole, scheme)
        return costs

    @classmethod
    def uniform(
        cls,
        mismatch: Number = 1,
        indel: Number = 1,
        *,
        open: Number = 0,
        end_open: Number | None = None,
        end_discount: Number = 0,
    ) -> "Costs":
        """One cost for any mismatch and one for any indel. The defaults give Levenshtein's distance.

        Parameters
        ----------
        mismatch, indel : number
            The cost of two different letters, and that of a letter against a dash.
        open, end_open, end_discount
            As for `Costs`.

        Returns
        -------
        Costs

        Raises
        ------
        InputError
            If a cost is negative.

        Examples
        --------
        >>> sl.distance("kitten", "sitting", sl.Costs.uniform(mismatch=2))
        5
        """
        other, gap = non_negative(mismatch, "mismatch"), non_negative(indel, "indel")
        table = [[0, other, gap], [other, 0, gap], [gap, gap, 0]]
        return cls._made(
            None, cls("01", table, open=open, end_open=end_open, end_discount=end_discount)._whole, None
        )

    @classmethod
    def iupac(
        cls,
        mismatch: Number = 1,
        indel: Number = 1,
        *,
        open: Number = 0,
        end_open: Number | None = None,
        end_discount: Number = 0,
    ) -> "Costs":
        """Costs for nucleotides: 0 for two IUPAC codes that have a base in common.

        Parameters
        ----------
        mismatch, indel, open, end_open, end_discount
            As for `uniform`.

        Returns
        -------
        Costs

        Raises
        ------
        InputError
            If a cost is negative.

        Examples
        --------
        >>> sl.distance("ACRTGYNA", "ACGTGCAA", sl.Costs.iupac())
        0
        """
        other, gap = non_negative(mismatch, "mismatch"), non_negative(indel, "indel")
        table = [[0 if meet else other for meet in row] + [gap] for row in iupac_matches()]
        table.append([gap] * len(table) + [0])
        return cls(IUPAC_LETTERS, table, open=open, end_open=end_open, end_discount=end_discount)

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str],
        *,
        open: Number = 0,
        end_open: Number | None = None,
        end_discount: Number = 0,
    ) -> "Costs":
        """The table in a file.

        Parameters
        ----------
        path : str or path
            Laid out like a matrix file, with a row and a column for the gap, `-`.
        open, end_open, end_discount
            As for `Costs`.

        Returns
        -------
        Costs

        Raises
        ------
        InputError
            If the file cannot be read, or is no such table.

        Examples
        --------
        >>> import pathlib
        >>> _ = pathlib.Path("costs.txt").write_text("A C -\\nA 0 3 2\\nC 3 0 2\\n- 2 2 0")
        >>> sl.Costs.load("costs.txt")["A", "C"]
        3
        """
        from seqlattice.scoring.table_file import read_table

        if not isinstance(path, str | os.PathLike):
            raise InputError(f"costs are loaded from a path, not from {type(path).__name__}")
        letters, rows = read_table(path)
        if "-" not in letters:
            raise InputError(
                f"{os.fspath(path)} has no row and column for the gap, '-', so it is no table of costs; "
                "if it holds scores, give it as a scheme"
            )
        order = sorted(range(len(letters)), key=lambda index: letters[index] == "-")
        table = [[rows[first][second] for second in order] for first in order]
        return cls(letters.replace("-", ""), table, open=open, end_open=end_open, end_discount=end_discount)

    @classmethod
    def from_scheme(cls, scheme: SchemeLike) -> "Costs":
        """Costs with the same sum-of-pairs optima as a scheme.

        cost(a, b) = s(a, a) + s(b, b) - 2 s(a, b), cost(a, -) = s(a, a) + 2 extend, and twice the opening.

        Parameters
        ----------
        scheme : Scheme or str
            With linear, affine or constant gaps, and one model for all four ends.

        Returns
        -------
        Costs

        Raises
        ------
        InputError
            If the scheme has other gaps.

        Examples
        --------
        >>> sl.Costs.from_scheme("BLOSUM62")["I", "V"]
        2
        """
        scheme = as_scheme(scheme)
        return cls._made(scheme.matrix.letters, _whole_of_scheme(scheme), scheme)

    def _unscaled(self, whole: int) -> Exact:
        return simplest(Fraction(whole, self._whole.scale))

    @property
    def table(self) -> tuple[tuple[Exact, ...], ...]:
        """The rows, with the gap last. Uniform costs give their table over two letters."""
        return tuple(tuple(map(self._unscaled, row)) for row in self._whole.table.tolist())

    @property
    def open(self) -> Exact:
        """What each inner gap costs once."""
        return self._unscaled(self._whole.gaps[0])

    @property
    def end_open(self) -> Exact:
        """What each gap at an end costs once."""
        return self._unscaled(self._whole.gaps[1])

    @property
    def end_discount(self) -> Exact:
        """How much less each dash of a gap at an end costs."""
        return self._unscaled(self._whole.gaps[2])

    def __getitem__(self, pair: tuple[str, str] | str) -> Exact:
        alphabet = self._alphabet(pair)
        first, second = (-1 if letter == "-" else alphabet.encode(letter, letter)[0] for letter in pair)
        return self._unscaled(int(self._table_over(alphabet)[first, second]))

    @property
    def classes(self) -> frozenset[str]:
        """The classes of Araujo and others that the table belongs to.

        In C it is a metric on the letters and the gap. In W its edit distance is a metric, and in N its
        normalized edit distance is one.
        """
        return frozenset(name for name in CLASSES if next(self._violations(name), None) is None)

    def violations(self, name: str) -> list[Violation]:
        """Why the table is not in a class.

        Parameters
        ----------
        name : {"C", "W", "N"}
            One of the `classes`.

        Returns
        -------
        list
            For each rule that the table breaks, the first `letters` that break it, and the `reason`.

        Raises
        ------
        InputError
            If there is no such class.

        Examples
        --------
        >>> print(*sl.Costs.uniform(3, 1).violations("C"))
        cost(a, b) = 3 is above cost(a, -) = 1 plus cost(-, b) = 1
        """
        if name not in CLASSES:
            raise InputError(f"the class must be one of {', '.join(CLASSES)}, not {name!r}")
        return list(self._violations(name))

    def _violations(self, name: str) -> Any:
        return violations(name, (self.letters or "ab") + "-", self._whole.table, self._unscaled)

    def _alphabet(self, texts: Iterable[str]) -> Alphabet:
        """Uniform costs cover just the letters of the texts."""
        return _alphabet(self.letters or letters_of(texts) or "A", self._scheme if self.letters else None)

    def _table_over(self, alphabet: Alphabet) -> NDArray[np.int64]:
        table, size = self._whole.table, len(alphabet.letters)
        if self.letters is not None:
            return table
        wide = np.full((size + 1, size + 1), table[0, 1])
        wide[-1] = wide[:, -1] = table[0, 2]
        np.fill_diagonal(wide, 0)
        return wide

    def _key(self) -> Hashable:
        table, gaps, scale = self._whole
        reading = self.letters and self._alphabet(()).ascii_codes
        return self.letters and fold(self.letters), table.tobytes(), gaps, scale, reading

    def __reduce__(self) -> tuple[Any, ...]:
        return Costs._made, (self.letters, self._whole, self._scheme)

    def _gap_keywords(self) -> list[tuple[str, Exact]]:
        usual = {"open": 0, "end_open": self.open, "end_discount": 0}
        return [(name, getattr(self, name)) for name in usual if getattr(self, name) != usual[name]]

    def _is_negated(self) -> bool:
        """Under `from_scheme`, a letter costs 0 with itself."""
        return bool(self._whole.table[0, 0])

    def __repr__(self) -> str:
        if self._scheme is not None and not self._is_negated():
            return f"Costs.from_scheme({self._scheme!r})"
        if self.letters is not None:
            return f"<Costs: {self}>"
        keywords = "".join(f", {name}={value!r}" for name, value in self._gap_keywords())
        return f"Costs.uniform({self['A', 'C']!r}, {self['A', '-']!r}{keywords})"

    def __str__(self) -> str:
        if self._scheme is not None:
            return f"minus the scores of {self._scheme}" if self._is_negated() else f"from {self._scheme}"
        table = f"table over {self.letters}" if self.letters else f"mismatch {self['AC']}, indel {self['A-']}"
        return table + "".join(f", {name} {value}" for name, value in self._gap_keywords())


def _exact_rows(symbols: str, table: Any) -> list[list[Fraction]]:
    shape = f"{len(symbols) - 1} letters and the gap need {len(symbols)} rows of {len(symbols)} costs"
    rows = rows_for(symbols, table, "costs")
    if len(rows) != len(symbols):
        raise InputError(f"{shape}, not {len(rows)} rows")
    for symbol, row in zip(symbols, rows, strict=True):
        if len(row) != len(symbols):
            raise InputError(f"{shape}, but row {symbol!r} has {len(row)}")
    rows[-1][-1] = 0
    return [
        [
            exact(cost, f"the cost of {first!r} and {second!r}")
            for second, cost in zip(symbols, row, strict=True)
        ]
        for first, row in zip(symbols, rows, strict=True)
    ]


@functools.lru_cache(maxsize=64)
def _alphabet(letters: str, scheme: Scheme | None) -> Alphabet:
    return Alphabet(letters, source="the costs") if scheme is None else alphabet_of(scheme)


@functools.lru_cache(maxsize=64)
def _whole_of_scheme(scheme: Scheme, negated: bool = False) -> _Whole:
    """Twice the negated scores and the gap costs. Unless `negated`, each residue also pays its own score."""
    check_plain(scheme, "a table of costs")
    inner, *ends = gaps = gap_models(scheme, "global")[:5]
    for gap in gaps:
        if not is_affine(gap):
            raise InputError(f"costs can express linear, affine and constant gaps, but not {gap!r}")
    if len({gap._pieces for gap in ends}) > 1:
        raise InputError("costs price all four ends alike; give the scheme one model as end_gap")
    open, extend, end_open, end_extend = (
        int(2 * cost * scheme._scale) for gap in (inner, ends[0]) for cost in gap._pieces[0]
    )
    scores = scheme.matrix._table * (scheme._scale // scheme.matrix._scale)
    own = 0 * scores.diagonal() if negated else scores.diagonal()
    table = np.zeros((len(own) + 1, len(own) + 1), dtype=np.int64)
    table[:-1, :-1] = own[:, None] + own - 2 * scores
    table[-1, :-1] = table[:-1, -1] = own + extend
    scale = scheme._scale * (2 if negated else 1)
    divisor = int(np.gcd.reduce([*table.flat, open, end_open, end_extend - extend, scale]))
    scaled_gaps = open // divisor, end_open // divisor, (extend - end_extend) // divisor
    return _Whole(table // divisor, scaled_gaps, scale // divisor)


def negated_scores(scheme: Scheme) -> Costs:
    """Costs under which every pair of rows costs exactly minus its score."""
    return Costs._made(scheme.matrix.letters, _whole_of_scheme(scheme, True), scheme)


def as_costs(costs: "Costs | SchemeLike") -> Costs:
    return costs if isinstance(costs, Costs) else Costs.from_scheme(costs)
