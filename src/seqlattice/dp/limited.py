"""The score and the alignment when gaps have a limit on their length.

The vector kernels ignore limits. If their alignment happens to obey them it is the answer, and the tie
rule's too, since it came first among more. Otherwise the recurrence with sliding windows takes over.
"""

from seqlattice.dp._rows import best_path, best_score
from seqlattice.dp._scored_pair import ScoredPair
from seqlattice.dp.tables import checked_optimum
from seqlattice.engine import Path, Problem


def _unlimited(problem: Problem) -> tuple[int, Path] | None:
    score, path = problem.plan.align(problem.a, problem.b)
    return (score, path) if problem.path_score(path) == score else None


def limited_score(problem: Problem) -> int:
    """The best score that obeys the limits, on the plan's scale."""
    found = _unlimited(problem)
    if found is not None:
        return found[0]
    return checked_optimum(problem, best_score(ScoredPair(problem.plan, problem.a, problem.b)))


def limited_path(problem: Problem) -> tuple[int, Path]:
    """The best score that obeys the limits, and the path that the tie rule picks."""
    score, path = _unlimited(problem) or best_path(ScoredPair(problem.plan, problem.a, problem.b))
    return checked_optimum(problem, score), path
