"""Choosing among tied alignments (Tseng, Yang and Huang, "The Better Alignment among Output Alignments")."""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate, groupby, pairwise
from typing import Any, Literal, NamedTuple, TypeAlias

from seqlattice.base.errors import InputError, LimitError
from seqlattice.dp.optimum import optimal_path
from seqlattice.engine import PAIR, Path, Problem
from seqlattice.scoring.numbers import Number, exact, non_negative, unscale, whole
from seqlattice.ties import _criteria
from seqlattice.ties._graph import Graph
from seqlattice.ties.graph import allowance, is_forced, near_optimal, pair_with_prefix_bounds

_LEAST, _MOST = 1, -1
_SOUGHT = {
    "smoothest": _LEAST,
    "conserved": _MOST,
    "lowest-cliff": _LEAST,
    "shortest": _LEAST,
    "largest-block": _MOST,
    "positive-blocks": _MOST,
    "loser-region": _MOST,
    "longest": _MOST,
    "most-identical": _MOST,
    "gaps-left": _LEAST,
    "gaps-right": _LEAST,
}
#: The names that `prefer` takes.
CRITERIA = tuple(_SOUGHT)
Criterion: TypeAlias = Literal[
    "smoothest",
    "conserved",
    "lowest-cliff",
    "shortest",
    "largest-block",
    "positive-blocks",
    "loser-region",
    "longest",
    "most-identical",
    "gaps-left",
    "gaps-right",
]
Criteria: TypeAlias = Criterion | Sequence[Criterion]
_IN_SCORE_UNITS = ("smoothest", "lowest-cliff", "loser-region")

MAX_POWER = 100
_BEYOND_ANY_SCORE = 1 << 62


class Preference(NamedTuple):
    """The checked arguments of `align` that choose among tied alignments. There is at least one criterion."""

    prefer: tuple[str, ...]
    within: Number
    power: int
    threshold: Number


def check_preference(prefer: object, within: Any, power: Any, threshold: Any) -> Preference | None:
    """None if there is no criterion, so that the tie rule alone decides."""
    names = criteria_named(prefer)
    if not (type(within) is int and within == 0) and within != math.inf:
        non_negative(within, "within")
    _block_shape(1, power, threshold)
    return Preference(names, within, power, threshold) if names else None


def criteria_named(prefer: object) -> tuple[str, ...]:
    """The criteria that the argument `prefer` names."""
    if type(prefer) is str and prefer in _SOUGHT:
        return (prefer,)
    if prefer is None:
        return ()
    if isinstance(prefer, set | frozenset):
        raise InputError("prefer is applied in order, so give a list or a tuple, not a set")
    names = (
        (prefer,) if isinstance(prefer, str | bytes) or not isinstance(prefer, Iterable) else tuple(prefer)
    )
    for name in names:
        if not isinstance(name, str) or name not in _SOUGHT:
            raise InputError(f"prefer takes {', '.join(CRITERIA)}; not {name!r}")
    return names


def _block_shape(scale: int, power: object, threshold: object) -> tuple[int, int, int]:
    """The power, and the whole scores just below and just above the threshold, which may both equal it."""
    exponent = power if type(power) is int and power >= 1 else whole(power, "power", 1)
    if exponent > MAX_POWER:
        raise LimitError(f"power={exponent} passes the limit of {MAX_POWER}; prefer 'largest-block' instead")
    if type(threshold) is int and threshold == 0:
        return exponent, 0, 0
    level = exact(threshold, "threshold") * scale
    low = max(-_BEYOND_ANY_SCORE, min(math.floor(level), _BEYOND_ANY_SCORE))
    return exponent, low, low + (level.denominator > 1)


def _whole_measures(problem: Problem, path: Path, power: object, threshold: object) -> dict[str, int]:
    exponent, low, high = _block_shape(problem.scale, power, threshold)
    columns = problem.column_scores(path)
    cliffs = [abs(after - before) for before, after in pairwise(columns)]
    blocks = [(side, len(list(run))) for side, run in groupby((c > low) - (c < high) for c in columns)]
    residues = problem.m + problem.n
    passed, left, right = path.i + path.j, 0, 0
    for move, length in path.runs():
        if move != PAIR:
            to_the_left = length * passed + length * (length - 1) // 2
            left, right = left + to_the_left, right + length * (residues - 1) - to_the_left
        passed += length * (2 if move == PAIR else 1)
    return {
        "smoothest": sum(cliffs),
        "conserved": sum(length**exponent for _, length in blocks),
        "lowest-cliff": max(cliffs, default=0),
        "shortest": len(columns),
        "largest-block": max((length for _, length in blocks), default=0),
        "positive-blocks": sum(length**exponent for side, length in blocks if side > 0),
        "loser-region": min(accumulate(columns, lambda run, score: min(0, run + score), initial=0)),
        "longest": len(columns),
        "most-identical": problem.cigar(path)[1],
        "gaps-left": left,
        "gaps-right": right,
    }


def measures(
    problem: Problem, path: Path, power: object = 2, threshold: object = 0
) -> dict[str, int | float]:
    """The value of each criterion."""
    scale = problem.scale
    return {
        name: unscale(value, scale) if name in _IN_SCORE_UNITS else value
        for name, value in _whole_measures(problem, path, power, threshold).items()
    }


def sought(name: str) -> str:
    """Which value of a criterion is preferred."""
    return "least" if _SOUGHT[name] == _LEAST else "greatest"


def rank_key(problem: Problem, path: Path, ties: Preference) -> tuple[int, ...]:
    """Orders alignments under one scheme by a chain of criteria; smaller is better."""
    values = _whole_measures(problem, path, ties.power, ties.threshold)
    return tuple(_SOUGHT[name] * values[name] for name in ties.prefer)


def _narrow(graph: Graph, name: str, problem: Problem, power: int, low: int, high: int) -> Graph:
    """The graph of the alignments that are best by one criterion."""
    if name == "lowest-cliff":
        return _criteria.lowest_cliff(graph)
    if name == "loser-region":
        return _criteria.loser_region(graph)
    if name == "largest-block":
        return _criteria.largest_block(graph, low, high)
    if name in ("conserved", "positive-blocks"):
        residues = problem.m + problem.n
        return _criteria.block_powers(graph, low, high, power, name == "positive-blocks", residues)
    a, b = problem.letters() if name == "most-identical" else ("", "")
    return _criteria.least_sum(graph, name, problem.m + problem.n, a, b)


def preferred(problem: Problem, ties: Preference) -> tuple[int, Path]:
    """The score and the path that the criteria choose within a loss; then the score, then the tie rule."""
    names, loss = ties.prefer, allowance(problem, ties.within)
    block_shape = _block_shape(problem.scale, ties.power, ties.threshold)
    scored, optimum = pair_with_prefix_bounds(problem)
    if is_forced(problem, optimum):
        return optimal_path(problem)
    graph = near_optimal(scored, optimum, loss)
    for name in (*names, "score") if loss else names:
        graph = _narrow(graph, name, problem, *block_shape)
    return next(graph.paths())
