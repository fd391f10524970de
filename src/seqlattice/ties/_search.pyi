from collections.abc import Sequence

from seqlattice.dp import ScoredPair
from seqlattice.ties._graph import Graph

class Search:
    def __init__(
        self,
        scored_pairs: list[ScoredPair],
        floors: Sequence[int],
        compared: int = 0,
        ranked: bool = False,
        trimmed: bool = False,
        known: Sequence[Sequence[int]] = (),
        max_undominated: int = 0,
        max_comparisons: int = 0,
    ) -> None: ...
    def run(self, graph: Graph) -> Graph: ...
