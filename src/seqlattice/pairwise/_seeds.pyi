from seqlattice.engine import Plan, Problem

class Seeds:
    found: int
    floor: int
    ceiling: int
    diagonals: list[int] | None
    allowance: int

def find_seeds(
    plan: Plan, read: bytes, reference: bytes, read_is_a: bool, circular: bool
) -> Seeds | None: ...
def suggests_other_strand(problem: Problem, score: int) -> bool: ...
def shares_more_when_turned(a: str, b: str) -> bool: ...
