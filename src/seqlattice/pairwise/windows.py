"""Infix and local alignment of a read with a window of its reference, which may be a circle."""

import heapq
from contextlib import suppress
from typing import NamedTuple

from seqlattice.base.errors import NoAlignmentError
from seqlattice.dp.optimum import optimal_path
from seqlattice.engine import DELETE, INSERT, Path, Problem
from seqlattice.pairwise._seeds import Seeds
from seqlattice.scoring.integer import IntegerScores


class Hit(NamedTuple):
    """An alignment without the reference's overhangs. On a circle, `end` may lie past the length."""

    score: int
    runs: list[tuple[int, int]]
    read_start: int
    start: int
    end: int


def best_in_window(problem: Problem, read: int, start: int, end: int) -> Hit:
    """The optimal alignment with this part of the reference, which is taken to repeat after its end."""
    reference = problem.texts[1 - read]
    window = reference[start:end] + reference[max(start - len(reference), 0) : max(end - len(reference), 0)]
    score, path = optimal_path(
        problem if (start, end) == (0, len(reference)) else problem.with_text(1 - read, window)
    )
    runs, first = path.runs(), (path.i, path.j)
    start += first[1 - read]
    if problem.mode == "infix":
        if runs and runs[0][0] == INSERT:
            start += runs.pop(0)[1]
        if runs and runs[-1][0] == INSERT:
            runs.pop()
    of_the_read_only = INSERT if read else DELETE
    used = sum([length for move, length in runs if move != of_the_read_only])
    return Hit(score, runs, first[read], start, start + used)


def seeded_window(seeds: Seeds, read_length: int, length: int, circular: bool) -> tuple[int, int] | None:
    """The one window that holds every alignment through a seed, if that is less than the whole reference."""
    if not seeds.diagonals:
        return None
    first, last = seeds.diagonals[0], seeds.diagonals[-1]
    if circular:  # the shortest arc through all of them lies opposite the longest arc between two
        around = sorted(diagonal % length for diagonal in seeds.diagonals)
        arcs = zip(around, [*around[1:], around[0] + length], strict=True)
        last, first = max(arcs, key=lambda arc: arc[1] - arc[0])
        last += length
    start, end = first - seeds.allowance, last + read_length + seeds.allowance
    if circular:
        start, end = start % length, end - start + start % length
    else:
        start, end = max(start, 0), min(end, length)
    return (start, end) if end - start < length else None


def _longest_span(scores: IntegerScores, read_length: int, length: int) -> int:
    """No optimal alignment covers more of the reference.

    Further gaps would cost more than all else could gain.
    """
    opening, extension = scores.gaps[0].pieces[-1]
    if not extension:
        return length
    without_pairs = 0 if scores.local else opening + read_length * extension
    gain = read_length * max(int(scores.table.max()), 0) + without_pairs
    return length if scores.gaps[0].limit else min(read_length + gain // extension, length)


def _most_from_reference(problem: Problem, read: int) -> int:
    """The score if each letter of the reference had its best partner, and no gap cost anything."""
    best = problem.plan.scores.table.max(axis=read).clip(min=0).tolist()
    codes = (problem.b, problem.a)[read]
    return sum([score * codes.count(code) for code, score in enumerate(best) if score])


def best_on_circle(problem: Problem, read: int) -> Hit:
    """The optimal alignment with any rotation of the reference, by branch and bound over the rotations.

    The rotations from `low` to `high` lie in one window, whose optimum bounds theirs. If that alignment goes
    round the circle at most once, it is theirs too. Otherwise the range is split so that neither half holds
    it. A read that is much shorter than the circle needs only the first window.
    """
    length = len(problem.texts[1 - read])
    longest = _longest_span(problem.plan.scores, len(problem.texts[read]), length)
    hit = best_in_window(problem, read, 0, length + max(longest - 1, 0))
    if hit.end - hit.start <= length:
        return hit
    ceiling = _most_from_reference(problem, read)
    low, high = 0, length - 1
    waiting: list[tuple[int, bool, int, int, Hit]] = []
    while hit.end - hit.start > length:
        middle = min(max((hit.start + hit.end - length) // 2, low), high - 1)
        for first, last in (low, middle), (middle + 1, high):
            with suppress(NoAlignmentError):
                found = best_in_window(problem, read, first, last + length)
                # Among equal bounds, a true alignment comes first, and then the narrowest range.
                is_too_long = found.end - found.start > length
                heapq.heappush(waiting, (-min(found.score, ceiling), is_too_long, last - first, first, found))
        if not waiting:
            raise NoAlignmentError("the limit on gaps admits no alignment with any rotation of the circle")
        _, _, width, low, hit = heapq.heappop(waiting)
        high = low + width
    return hit


def whole_path(problem: Problem, read: int, hit: Hit) -> tuple[Problem, Path, int]:
    """The problem that the hit belongs to, its path there, and the rotation of the reference that it took.

    A hit over the origin is put in the middle of the rotated reference.
    """
    reference = problem.texts[1 - read]
    length, span = len(reference), hit.end - hit.start
    start, rotation = hit.start % length if hit.end > length else hit.start, 0
    if start + span > length:
        rotation = start - (length - span) // 2
        problem = problem.with_text(1 - read, reference[rotation:] + reference[:rotation])
        start -= rotation
    if problem.mode == "infix":
        return (
            problem,
            Path.from_runs([(INSERT, start), *hit.runs, (INSERT, length - start - span)]),
            rotation,
        )
    i, j = (start, hit.read_start) if read else (hit.read_start, start)
    return problem, Path.from_runs(hit.runs, i, j), rotation
