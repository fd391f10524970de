import numpy as np
from numpy.typing import NDArray

RESIDUE: int

def align_codons(
    profile: NDArray[np.int64],
    codons: bytes,
    n: int,
    stop: int,
    gaps: NDArray[np.int64],
    prices: tuple[float, ...],
    local: bool,
    block: int,
) -> tuple[int, int, int, NDArray[np.uint8]]: ...
