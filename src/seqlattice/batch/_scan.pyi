import numpy as np
from numpy.typing import NDArray

from seqlattice.engine import Plan

def scan(plan: Plan, queries: list[bytes], targets: list[bytes]) -> NDArray[np.int64]: ...
