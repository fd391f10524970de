"""The rotation of a circular reference that aligns best, end to end, with a read."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import NoAlignmentError
from seqlattice.dp.optimum import optimum
from seqlattice.engine import KmerIndex, Plan, Problem, Table
from seqlattice.scoring.alphabet import MAX_LETTERS
from seqlattice.scoring.integer import GapCost, IntegerScores

#: Bounds on all rotations take two tables of the read against the circle twice over. Past this many cells in
#: one alignment (about 70,000 bases each) that would take minutes, and shared k-mers suggest a rotation
#: instead.
MAX_CELLS_FOR_A_PROOF = 5 * 10**9
#: The search for a proof ends after aligning this many cells, or this many rotations if that is more.
_SEARCH_CELLS, _LEAST_TRIES = 2 * 10**10, 8
#: K-mers from each end of the read suggest a rotation. They are long enough to be unique in a bacterial
#: genome.
_KMER_SIZE, _KMERS = 20, 50


class Rotation(NamedTuple):
    score: int
    #: Which of the problems it belongs to.
    choice: int
    bases: int
    proven: bool


def rotated(problem: Problem, read: int, bases: int) -> Problem:
    reference = problem.texts[1 - read]
    return problem.with_text(1 - read, reference[bases:] + reference[:bases]) if bases else problem


def _codes(problem: Problem, read: int) -> tuple[IntegerScores, bytes, bytes]:
    """The scores, the read and the reference, with the read as the first sequence."""
    scores = problem.plan.scores
    return (scores.transposed(), problem.b, problem.a) if read else (scores, problem.a, problem.b)


def _bounds(problem: Problem, read: int) -> NDArray[np.int64]:
    """For each rotation, a score that it cannot pass.

    Rotation r ends at position n + r of the circle written twice. The last row of a table whose start is free
    bounds it, since the true start is one choice. That stays so if each base that the alignment starts late
    by costs a gap's extension, and each that it starts early by earns as much. Both tables leave out any
    limit on gaps.
    """
    scores, codes, reference = _codes(problem, read)
    gap, n = GapCost(scores.gaps[0].pieces), len(reference)
    bounds = []
    for price in {0, gap.pieces[-1][1]}:
        plan = Plan(IntegerScores(scores.table, (gap, GapCost(((0, price),)), gap, gap, gap)))
        table = Table(plan, codes, reference * 2)
        bounds.append([table.at(len(codes), n + bases) + price * bases for bases in range(n)])
    return np.minimum(bounds[0], bounds[-1], dtype=np.int64)


def _suggested(problem: Problem, read: int) -> tuple[int, list[int]]:
    """How many k-mers from the read's ends occur in the circle, and the rotations that most of them imply."""
    _, codes, reference = _codes(problem, read)
    circle = KmerIndex(reference + reference[:_KMER_SIZE], _KMER_SIZE, MAX_LETTERS)
    last = len(codes) - _KMER_SIZE
    offsets = range(0, min(_KMERS * _KMER_SIZE, last), _KMER_SIZE)
    votes: list[Counter[int]] = [Counter(), Counter()]
    for offset in offsets:
        for end, (at, shift) in enumerate([(offset, offset), (last - offset, last - offset - len(codes))]):
            if (place := circle.find(codes[at : at + _KMER_SIZE])) >= 0:
                votes[end][(place - shift) % len(reference)] += 1
    rotations = {bases for counter in votes for bases, _ in counter.most_common(1)}
    return sum(counter.total() for counter in votes), sorted(rotations) or [0]


def best_rotation(problems: Sequence[Problem], read: int) -> Rotation:
    """The best rotation over one problem for each strand. Rotations are aligned in the order of their bounds.

    Among equal scores, the earlier problem wins, and then the rotation that was tried first.
    """
    length = len(problems[0].texts[1 - read])
    cells = length * len(problems[0].texts[read])
    if not cells:
        return Rotation(optimum(problems[0]), 0, 0, True)
    candidates: list[tuple[float, int, int]]
    if cells > MAX_CELLS_FOR_A_PROOF:
        suggestions = [_suggested(problem, read) for problem in problems]
        choice = max(range(len(problems)), key=lambda index: suggestions[index][0])
        candidates, proven = [(np.inf, choice, bases) for bases in suggestions[choice][1]], False
    else:
        bounds = np.concatenate([_bounds(problem, read) for problem in problems])
        order = np.argsort(-bounds, kind="stable").tolist()
        candidates, proven = [(int(bounds[index]), index // length, index % length) for index in order], True

    best: tuple[int, int, int] | None = None  # the score, minus the problem's index, and the rotation
    tries = max(_SEARCH_CELLS // cells, _LEAST_TRIES)
    for bound, choice, bases in candidates:
        if best and (bound, -choice) <= best[:2]:
            break
        if not tries:
            proven = False
            break
        tries -= 1
        with suppress(NoAlignmentError):
            found = optimum(rotated(problems[choice], read, bases)), -choice, bases
            best = found if best is None or found[:2] > best[:2] else best
    if best is None:
        raise NoAlignmentError("the limit on gaps admits no alignment with any rotation that was tried")
    return Rotation(best[0], -best[1], best[2], proven)
