from seqlattice.engine import Path, Plan
from seqlattice.statistics.calibration import Calibration

MOST_GAIN: float

def unbiased_score(
    plan: Plan, a: bytes, b: bytes, path: Path, score: float, calibration: Calibration
) -> float: ...
