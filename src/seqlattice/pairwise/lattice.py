"""The whole lattice of one pair: its tables, and all its optimal and near-optimal alignments."""

from collections.abc import Callable, Hashable, Iterator

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.frozen import Frozen
from seqlattice.dp import tables
from seqlattice.dp.optimum import optimal_path, optimum
from seqlattice.engine import Problem
from seqlattice.io.result import Figures
from seqlattice.pairwise.alignment import Alignment
from seqlattice.scoring.numbers import Number, unscale
from seqlattice.scoring.scheme import Mode, Scheme, SchemeLike
from seqlattice.scoring.sequence_type import SequenceType
from seqlattice.scoring.sequences import SequenceLike
from seqlattice.scoring.tokens import TokensLike
from seqlattice.ties.graph import allowance, is_forced, near_optimal, pair_with_prefix_bounds
from seqlattice.view.values import Row

Array = NDArray[np.float64]


class Lattice(Figures, Frozen):
    """The dynamic programming table of two sequences, to count and list their co-optimal alignments.

    Cell (i, j) stands after i residues of `a` and j residues of `b`.

    The tables `scores`, `losses` and `slack` are read-only arrays of floats, each computed on first use.

    Parameters
    ----------
    a, b, scheme, mode, type
        As for `align`.

    Raises
    ------
    InputError
        If a sequence has a letter that the scheme lacks, or an argument cannot be used.
    NoAlignmentError
        If a limit on the length of gaps admits no alignment.
    LimitError
        If a table would take more than 4 GiB: from 536 million cells on, and sooner when `losses`, or
        `slack` under a limit on gaps, is first used.

    Examples
    --------
    >>> lattice = sl.Lattice("CAAAG", "CAAG")
    >>> lattice.score, lattice.slack.shape
    (4, (6, 5))
    """

    __slots__ = ("_optimum", "_problem", "_tables")

    _problem: Problem
    _optimum: int
    _tables: dict[Callable[[Problem], Array], Array]

    def __init__(
        self,
        a: SequenceLike | TokensLike,
        b: SequenceLike | TokensLike,
        scheme: SchemeLike | None = None,
        *,
        mode: Mode = "global",
        type: SequenceType | None = None,
    ) -> None:
        problem = Problem(a, b, scheme, mode, given_type=type)
        tables.check_cells(problem, "the lattice", "align and score work at any length, in little memory")
        self.__setstate__((problem, optimum(problem)))

    def __getstate__(self) -> tuple[Problem, int]:
        return self._problem, self._optimum

    def __setstate__(self, state: tuple[Problem, int]) -> None:
        self._set(_problem=state[0], _optimum=state[1], _tables={})

    @property
    def sequences(self) -> tuple[str, str]:
        """Both sequences, as they were given."""
        return self._problem.texts

    @property
    def names(self) -> tuple[str, str]:
        """The records' names; `a` and `b` for sequences without one."""
        a, b = self._problem.names
        return str(a), str(b)

    @property
    def scheme(self) -> Scheme:
        """The scoring scheme that was used."""
        return self._problem.scheme

    @property
    def mode(self) -> str:
        """`"global"`, `"local"`, `"overlap"` or `"infix"`."""
        return self._problem.mode

    @property
    def score(self) -> int | float:
        """The optimal score."""
        return unscale(self._optimum, self._problem.scale)

    def _table(self, compute: Callable[[Problem], Array]) -> Array:
        if compute not in self._tables:
            table = compute(self._problem)
            table.flags.writeable = False
            self._tables[compute] = table
        return self._tables[compute]

    @property
    def scores(self) -> Array:
        """Shape (m+1, n+1): the best score of each pair of prefixes; `-inf` if a limit admits none."""
        return self._table(tables.score_table)

    @property
    def losses(self) -> Array:
        """Shape (m+1, n+1, 3): the losing score of entering each cell by h, d and v; `inf` where impossible.

        It is the cell's score minus the best score of the alignments of its prefixes that end in that
        move (Tseng, Yang, Peng and Tseng, "Finding Winner Alignments with Multiple Scoring Matrices").
        """
        return self._table(tables.loss_table)

    @property
    def slack(self) -> Array:
        """Shape (m+1, n+1): the least loss of any alignment through each cell; `inf` if there is none."""
        return self._table(tables.slack_table)

    def count(self, within: Number = 0) -> int:
        """The exact number of distinct optimal, or nearly optimal, alignments.

        Parameters
        ----------
        within : number
            How far below the optimum an alignment may score.

        Returns
        -------
        int

        Raises
        ------
        LimitError
            If the graph of these alignments grows past its limit.

        Examples
        --------
        >>> sl.Lattice("A" * 70, "A" * 35, sl.Scheme("NUC.4.4", sl.Linear(1))).count()
        112186277816662845432
        """
        loss = allowance(self._problem, within)
        if is_forced(self._problem, self._optimum):
            return 1
        return near_optimal(pair_with_prefix_bounds(self._problem)[0], self._optimum, loss).count()

    def alignments(self, within: Number = 0) -> Iterator[Alignment]:
        """The alignments that `count` counts, one at a time.

        Parameters
        ----------
        within : number
            How far below the optimum an alignment may score.

        Returns
        -------
        iterator of Alignment
            Best first, and those of equal score in the order of the tie rule.

        Raises
        ------
        LimitError
            If the graph of these alignments grows past its limit.

        Examples
        --------
        >>> [alignment.rows[1] for alignment in sl.Lattice("CAAAG", "CAAG").alignments()]
        ['C-AAG', 'CA-AG', 'CAA-G']
        """
        return self._list(allowance(self._problem, within))

    def _list(self, loss: int) -> Iterator[Alignment]:
        """Each round doubles the loss that the graph covers, so a wide `within` costs nothing up front."""
        problem = self._problem
        if is_forced(problem, self._optimum):
            yield Alignment(problem, *optimal_path(problem))
            return
        scored, _ = pair_with_prefix_bounds(problem)
        listed = -1
        while listed < loss:
            reach = min(max(2 * listed, listed + 1), loss)
            graph = near_optimal(scored, self._optimum, reach)
            for outcome, (score,) in enumerate(graph.outcomes):
                if self._optimum - score > listed:
                    for _, path in graph.only(outcome).paths():
                        yield Alignment(problem, score, path)
            listed = reach

    def _figures(self) -> Row:
        (a, b), (rows, columns) = self.names, tables.shape(self._problem)
        return {
            "a": a,
            "b": b,
            "mode": self.mode,
            "scheme": self.scheme,
            "score": self.score,
            "cells": f"{rows} x {columns}",
        }

    def _key(self) -> Hashable:
        return self.sequences, self.names, self.mode, self.scheme

    def __repr__(self) -> str:
        (a, b), (rows, columns) = self.names, tables.shape(self._problem)
        return f"<Lattice of {a!r} and {b!r}: {self.mode}, score {self.score}, {rows} x {columns} cells>"
