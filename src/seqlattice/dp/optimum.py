"""The optimum of a problem as it stands, under any gap model.

The engine's solver ignores limits on the length of gaps. If its alignment happens to obey them it is the
answer, and the tie rule's too, since it came first among more. Otherwise the recurrence with sliding windows
takes over.
"""

from collections.abc import Sequence
from typing import Any

from seqlattice.dp._rows import best_path, best_score
from seqlattice.dp._scored_pair import ScoredPair
from seqlattice.dp.tables import checked_optimum
from seqlattice.engine import Path, Problem, solve_all


def optimum(problem: Problem) -> int:
    """The best score, on the plan's scale."""
    plan = problem.plan
    if not plan.limited:
        return plan.score(problem.a, problem.b)
    if found := _unlimited(problem):
        return found[0]
    return checked_optimum(problem, best_score(ScoredPair(plan, problem.a, problem.b)))


def optimal_path(problem: Problem) -> tuple[int, Path]:
    """The best score, and the path that the tie rule picks."""
    plan = problem.plan
    if not plan.limited:
        return plan.align(problem.a, problem.b)
    score, path = _unlimited(problem) or best_path(ScoredPair(plan, problem.a, problem.b))
    return checked_optimum(problem, score), path


def _unlimited(problem: Problem) -> tuple[int, Path] | None:
    if problem.plan.general:  # the solver would take the same recurrence
        return None
    score, path = problem.plan.align(problem.a, problem.b)
    return (score, path) if problem.path_score(path) == score else None


def optima(jobs: Sequence[tuple[Problem, bool]]) -> list[Any]:
    """`optimal_path` of each flagged problem and `optimum` of the others, with one release of the GIL."""
    if any(problem.plan.limited for problem, _ in jobs):
        return [optimal_path(problem) if trace else optimum(problem) for problem, trace in jobs]
    return solve_all([(problem.plan, problem.a, problem.b, trace) for problem, trace in jobs])
