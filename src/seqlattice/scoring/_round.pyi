import numpy as np
from numpy.typing import NDArray

def round_scores(
    values: NDArray[np.float64], scale: float, out: NDArray[np.int32]
) -> tuple[int, int] | None: ...
