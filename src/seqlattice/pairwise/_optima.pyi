from seqlattice.pairwise._graph import Graph
from seqlattice.pairwise._model import Model

def few_optima(model: Model, optimum: int, graph: Graph) -> Graph | None: ...
