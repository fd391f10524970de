from collections.abc import Sequence

from seqlattice.multiple.exact._bounds import PairTable, TripleTable

MIN_ROWS: int
MAX_ROWS: int
MAX_COST: int

def keys_fit(lengths: Sequence[int]) -> bool: ...

class BlockSearch:
    layer_count: int
    def __init__(
        self,
        lengths: Sequence[int],
        pairs: Sequence[PairTable],
        triples: Sequence[TripleTable],
        root: int,
        limit: int,
        memory: int,
    ) -> None: ...
    def add_layer(self) -> int: ...
    def optimal_nodes(self) -> set[tuple[int, ...]]: ...
