import numpy as np
from numpy.typing import NDArray

from seqlattice.scoring.integer_costs import Codes, Integers

class Profile:
    length: int
    def __init__(self, grid: Codes, gap: int) -> None: ...

class Merger:
    def __init__(
        self, a: Profile, b: Profile, match: NDArray[np.float64], gaps: NDArray[np.float64], shared: float
    ) -> None: ...
    def path_with_estimated_openings(self, band: Integers) -> Codes: ...
    def path_with_counted_openings(self, band: Integers) -> Codes: ...
