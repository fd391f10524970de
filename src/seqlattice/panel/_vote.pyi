from collections.abc import Sequence

from seqlattice.engine import Path
from seqlattice.panel.problem import PanelProblem

MAX_VOTE_BYTES: int

def vote(panel: PanelProblem, steps: Sequence[int]) -> tuple[Path, list[int]]: ...
