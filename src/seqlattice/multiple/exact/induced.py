"""Whether an alignment with given induced lengths exists (the problem EAIL, which is NP-hard)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from math import comb
from operator import index

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError, LimitError

MAX_INDUCED_WORK = 200_000_000
MAX_COLUMN_KINDS = 5_000

_Pairings = Mapping[tuple[int, int], int]


def induced_lengths_exist(lengths: Iterable[int], induced: Iterable[int]) -> bool:
    """Whether sequences of these lengths have an alignment that induces these lengths on the pairs.

    This is the problem EAIL of Araujo, Rubert, Rozante and Martinez, "Algorithms for normalized multiple
    sequence alignments". The answer is exact.

    Parameters
    ----------
    lengths : iterable of int
        The length of each of k sequences.
    induced : iterable of int
        For each pair, in the order 12, 13, ..., 23, ..., the number of columns in which either of its
        rows has a residue.

    Returns
    -------
    bool

    Raises
    ------
    InputError
        If a length is negative or no whole number, or `induced` does not have k (k - 1) / 2 of them.
    LimitError
        If the case is too hard, which takes more than three sequences. The problem is NP-hard.

    Examples
    --------
    >>> sl.induced_lengths_exist([5, 5, 5], [8, 8, 10]), sl.induced_lengths_exist([5, 5, 5], [7, 7, 10])
    (True, False)
    """
    sizes, spans = _whole_numbers(lengths, "lengths"), _whole_numbers(induced, "induced")
    if len(spans) != comb(len(sizes), 2):
        raise InputError(
            f"{len(sizes)} sequences have {comb(len(sizes), 2)} induced lengths, not {len(spans)}"
        )
    pairs = combinations(range(len(sizes)), 2)
    pairings = {(a, b): sizes[a] + sizes[b] - span for (a, b), span in zip(pairs, spans, strict=True)}
    if not all(0 <= count <= min(sizes[a], sizes[b]) for (a, b), count in pairings.items()):
        return False
    return triples_fit(sizes, pairings) and (len(sizes) <= 3 or _columns_exist(sizes, pairings))


def triples_fit(sizes: Sequence[int], pairings: _Pairings) -> bool:
    """Enough for three sequences, which do best with as many full columns as possible."""
    for a, b, c in combinations(range(len(sizes)), 3):
        ab, ac, bc = pairings[a, b], pairings[a, c], pairings[b, c]
        if max(ab + ac - sizes[a], ab + bc - sizes[b], ac + bc - sizes[c]) > min(ab, ac, bc):
            return False
    return True


def _whole_numbers(values: Iterable[int], what: str) -> list[int]:
    try:
        numbers = [index(value) for value in values]
    except TypeError:
        raise InputError(f"{what} must be a list of whole numbers") from None
    if min(numbers, default=0) < 0:
        raise InputError(f"{what} holds {min(numbers)}, but no length is negative")
    return numbers


def _too_hard() -> LimitError:
    return LimitError("deciding these induced lengths takes more work than the limit; try fewer sequences")


def _kinds(k: int, pairings: _Pairings, rows: tuple[int, ...] = ()) -> Iterator[tuple[int, ...]]:
    """The sets of three or more rows that may share a column."""
    for row in range(rows[-1] + 1 if rows else 0, k):
        if all(pairings[other, row] for other in rows):
            yield from _kinds(k, pairings, (*rows, row))
    if len(rows) > 2:
        yield rows


def _columns_exist(sizes: Sequence[int], pairings: _Pairings) -> bool:
    """An integer program: how many columns of each kind? Columns of two make up missing pairings, so a
    column of r rows saves each of them r - 2 residues, and each row must save enough to get by."""
    kinds = [kind for kind, _ in zip(_kinds(len(sizes), pairings), range(MAX_COLUMN_KINDS + 1), strict=False)]
    if len(kinds) > MAX_COLUMN_KINDS:
        raise _too_hard()
    rows = [[int(a in kind and b in kind) for kind in kinds] + [count] for (a, b), count in pairings.items()]
    for row, size in enumerate(sizes):
        needed = sum(count for pair, count in pairings.items() if row in pair)
        rows.append([(2 - len(kind)) * (row in kind) for kind in kinds] + [size - needed])
    return _has_whole_solution(np.array(rows, dtype=object))


def _has_whole_solution(system: NDArray[np.object_]) -> bool:
    """Whether A x <= b has a solution in whole numbers x >= 0, given [A b]: dual simplex, then branching.

    Row i of a tableau says: divisor * (basic variable i) + row . (free variables) = its last entry. Entries
    stay whole (Bareiss), and taking the lowest-numbered variables (Bland) keeps the pivots from cycling.
    """
    width, work = system.shape[1] - 1, 0
    stack = [(system, 1, list(range(width, width + len(system))), list(range(width)))]
    while stack:
        tableau, divisor, basic, free = stack.pop()
        while violated := np.flatnonzero(tableau[:, -1] < 0).tolist():
            row = min(violated, key=basic.__getitem__)
            if not (helpful := np.flatnonzero(tableau[row, :-1] < 0).tolist()):
                break
            column = min(helpful, key=free.__getitem__)
            work += tableau.size + 500
            if work > MAX_INDUCED_WORK:
                raise _too_hard()
            pivot_row, pivot_column, pivot = tableau[row], tableau[:, column], tableau[row, column]
            tableau = (np.outer(pivot_column, pivot_row) - tableau * pivot) // divisor
            tableau[row], tableau[:, column] = -pivot_row, pivot_column
            tableau[row, column], divisor = -divisor, -pivot
            basic[row], free[column] = free[column], basic[row]
        else:
            broken = [row for row, name in enumerate(basic) if name < width and tableau[row, -1] % divisor]
            if not broken:
                return True
            cut = tableau[min(broken, key=basic.__getitem__)].copy()
            cut[-1] %= divisor
            at_most, at_least = -cut, cut
            at_least[-1] -= divisor
            for branch in (at_most, at_least):
                stack.append(
                    (np.vstack([tableau, branch]), divisor, [*basic, width + len(basic)], free.copy())
                )
    return False
