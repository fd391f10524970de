from seqlattice.dp import ScoredPair
from seqlattice.ties._graph import Graph

def few_optima(scored: ScoredPair, optimum: int, graph: Graph) -> Graph | None: ...
