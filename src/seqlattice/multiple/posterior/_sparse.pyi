from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Places: TypeAlias = NDArray[np.int32]

class Sparse:
    height: int
    width: int
    @staticmethod
    def identity(size: int) -> Sparse: ...
    def arrays(self) -> tuple[_Places, _Places, NDArray[np.float32]]: ...
    def transposed(self) -> Sparse: ...

def side_by_side(matrices: list[Sparse]) -> Sparse: ...
def weighted_sum(
    terms: Sequence[tuple[Sparse, float, _Places, _Places | None]],
    height: int,
    width: int,
    least_share: float = 0,
    least: float = 0,
) -> Sparse: ...
def product(left: Sparse, right: Sparse, factor: float, least: float) -> Sparse: ...
def heaviest_path(
    direct: Sparse, left: Sparse | None = None, right: Sparse | None = None
) -> tuple[_Places, float]: ...
