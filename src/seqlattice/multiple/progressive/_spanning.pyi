import numpy as np
from numpy.typing import NDArray

def spanning_tree(similarity: NDArray[np.float64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
