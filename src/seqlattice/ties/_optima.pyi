from seqlattice.dp._model import Model
from seqlattice.ties._graph import Graph

def few_optima(model: Model, optimum: int, graph: Graph) -> Graph | None: ...
