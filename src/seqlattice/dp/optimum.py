"""The optimum of a problem under any gap model: from the engine, or by rows where gaps have a limit."""

from seqlattice.dp.limited import limited_path, limited_score
from seqlattice.engine import Path, Problem


def optimum(problem: Problem) -> int:
    """The best score, on the plan's scale."""
    if problem.plan.limited:
        return limited_score(problem)
    return problem.plan.score(problem.a, problem.b)


def optimal_path(problem: Problem) -> tuple[int, Path]:
    """The best score, and the path that the tie rule picks."""
    if problem.plan.limited:
        return limited_path(problem)
    return problem.plan.align(problem.a, problem.b)
