from seqlattice.batch.calibration import Calibration
from seqlattice.engine import Path, Plan

MOST_GAIN: float

def unbiased_score(
    plan: Plan, a: bytes, b: bytes, path: Path, score: float, calibration: Calibration
) -> float: ...
