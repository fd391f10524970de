"""How an alignment lies on the sequences that were given: its strand, its rotation and its positions.

The engine aligns two linear texts as they stand. For the other strand it is given the read's reverse
complement, for a circle a rotation of the reference, and for a site or a mapped read a window of it.
An `Orientation` leads back from those texts.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError
from seqlattice.engine import DELETE, INSERT, PAIR, Path, Problem
from seqlattice.scoring.integer import GapCost

#: Where an alignment starts and ends on one sequence: from 0, with the end excluded.
Interval = tuple[int, int]

_FREE = GapCost(((0, 0),))


class Orientation(NamedTuple):
    #: Which sequence is the read: 0 for a, 1 for b. The other is the reference.
    read: int
    #: The two texts as they were given.
    given: tuple[str, str]
    strand: str = "+"
    #: How many bases were moved from the start of a circular reference to its end; None if it is linear.
    rotation: int | None = None
    #: Whether no other rotation can score higher.
    proven: bool = True
    #: Where the aligned text starts in the reference, if it is only a window of that.
    offset: int = 0
    #: If the aligned text is the read's translation: where each codon starts and the last ends, on the
    #: strand.
    codons: NDArray[np.intp] | None = None

    @property
    def reference(self) -> int:
        return 1 - self.read

    @property
    def shift(self) -> int:
        """The position in the given reference at which the aligned text starts."""
        return self.rotation or self.offset

    @property
    def is_as_given(self) -> bool:
        return self.strand == "+" and not self.shift

    def corners(self, path: Path) -> NDArray[np.intp]:
        """The path's corners on the given sequences. They fall on the minus strand, and pass the origin."""
        corners = path.corners()
        if self.codons is not None:
            corners[self.read] = self.codons[corners[self.read]]
        if self.strand == "-":
            corners[self.read] = len(self.given[self.read]) - corners[self.read]
        if self.shift:
            corners[self.reference] = self.on_circle(corners[self.reference])
        return corners

    def on_circle(self, positions: NDArray[np.intp]) -> NDArray[np.intp]:
        """Rising positions in the rotated reference, as positions in the given one.

        The first is within it.
        """
        if not self.shift or self.rotation is None:
            return positions + self.shift
        first = int(positions[0])
        return positions + ((first + self.shift) % len(self.given[self.reference]) - first)

    def position(self, index: int, residues: int) -> int:
        """The position, from 1, on a given sequence of the last of this many residues of its aligned text."""
        length = len(self.given[index])
        if index == self.read:
            return length + 1 - residues if self.strand == "-" else residues
        return (residues - 1 + self.shift) % length + 1 if self.shift else residues

    def span(self, path: Path) -> tuple[Interval, Interval]:
        a, b = (sorted(ends) for ends in self.corners(path)[:, [0, -1]].tolist())
        return (a[0], a[1]), (b[0], b[1])

    def partners(self, path: Path, positions: Any, to: str) -> NDArray[np.intp]:
        """For positions in the other sequence, the positions in `to` that they are paired with, or -1."""
        if to not in ("a", "b"):
            raise InputError(f'to must be "a" or "b", not {to!r}')
        target = "ab".index(to)
        source, wanted = 1 - target, _checked_positions(positions)
        length = len(self.given[source])
        is_circle = self.rotation is not None and source == self.reference
        if wanted.size and not 0 <= wanted.min() <= wanted.max() < length * (2 if is_circle else 1):
            bad = wanted.min() if wanted.min() < 0 else wanted.max()
            raise InputError(
                f"position {bad} is outside {'ab'[source]}, which has {length} letters counted from 0"
            )
        if source == self.read:
            wanted = length - 1 - wanted if self.strand == "-" else wanted
            wanted = wanted if self.codons is None else self.codons.searchsorted(wanted, "right") - 1
        elif self.rotation is not None and length:
            wanted = (wanted - self.shift) % length
        else:
            wanted = wanted - self.offset

        corners = path.corners()
        is_pair = np.append(np.diff(corners).all(axis=0), False)
        run = corners[source].searchsorted(wanted, "right") - 1  # -1 before the path, which is no pair either
        found = corners[target, run] + wanted - corners[source, run]
        if target == self.read:
            found = found if self.codons is None else self.codons.take(found, mode="clip")
            found = len(self.given[target]) - 1 - found if self.strand == "-" else found
        elif self.shift:
            found = (found + self.shift) % len(self.given[target])
        return np.where(is_pair[run], found, -1)


def _checked_positions(positions: Any) -> NDArray[np.intp]:
    array = np.asarray(positions)
    if array.size and array.dtype.kind not in "iu":
        raise InputError(f"positions must be whole numbers, not {array.dtype.name}")
    return array.astype(np.intp)


def read_index(mode: str) -> int:
    """The read is a in infix mode, and else b."""
    return 0 if mode == "infix" else 1


def as_given(problem: Problem, read: int | None = None) -> Orientation:
    return Orientation(read_index(problem.mode) if read is None else read, problem.texts)


def free_overhangs(problem: Problem, path: Path) -> tuple[int, int]:
    """How many columns at the start and at the end of the path are end gaps that cost nothing."""
    deletion, a_start, a_end, b_start, b_end, insertion = problem.plan.scores.all_gaps
    runs, mode, all_free = path.runs(), problem.mode, deletion == insertion == _FREE
    if mode == "local" or not runs or (mode == "global" and all_free):
        return 0, 0
    if mode == "infix" and deletion == _FREE:
        b_start = b_end = GapCost(())
    (first, before), (last, after) = runs[0], runs[-1]
    corners = path.corners()
    starts_free = {
        INSERT: a_start == _FREE and path.i == 0,
        DELETE: b_start == _FREE and path.j == 0,
        PAIR: False,
    }
    ends_free = {
        INSERT: a_end == _FREE and corners[0, -1] == problem.m,
        DELETE: b_end == _FREE and corners[1, -1] == problem.n,
        PAIR: False,
    }
    before = before if starts_free[first] else 0
    return before, after if ends_free[last] and not (before and len(runs) == 1) else 0


def _without_runs(path: Path, first: int, last: int) -> Path:
    """The path without this many runs at its start and at its end."""
    if not first and not last:
        return path
    runs = path.runs()
    return Path.from_runs(runs[first : len(runs) - last], *path.corners()[:, first].tolist())


def core_path(problem: Problem, path: Path) -> Path:
    """The path without its free overhangs."""
    before, after = free_overhangs(problem, path)
    return _without_runs(path, min(before, 1), min(after, 1))


def between_pairs(path: Path) -> Path:
    """The path from its first pair of residues to its last."""
    moves = [move for move, _ in path.runs()]
    return _without_runs(path, moves.index(PAIR), moves[::-1].index(PAIR)) if PAIR in moves else Path()
