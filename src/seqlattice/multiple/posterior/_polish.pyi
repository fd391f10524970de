import numpy as np
from numpy.typing import NDArray

def realign(
    sequences: list[bytes],
    places: list[NDArray[np.int32]],
    width: int,
    letter_scores: NDArray[np.int32],
    gap_scores: NDArray[np.int32],
) -> None: ...
