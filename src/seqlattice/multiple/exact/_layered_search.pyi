from collections.abc import Sequence

from seqlattice.multiple.exact._bounds import PairTable, TripleTable
from seqlattice.multiple.exact._layers import Layers

class LayeredSearch(Layers):
    def __init__(
        self,
        lengths: Sequence[int],
        pair_costs: Sequence[PairTable],
        extra: Sequence[int],
        pairs: Sequence[PairTable],
        triples: Sequence[TripleTable],
        *,
        unit: int,
        root: int,
        limit: int,
        width: int,
        memory: int,
        ratios: tuple[Sequence[PairTable], Sequence[float], Sequence[int], float] | None,
    ) -> None: ...
    def advance(self, layer: int, start: int = 0, step: int = 1) -> None: ...
