from collections.abc import Sequence

from seqlattice.pairwise.problem import Problem

MAX_VOTE_BYTES: int

def vote(
    members: Sequence[Problem], factors: Sequence[int], steps: Sequence[int]
) -> tuple[bytes, list[int]]: ...
