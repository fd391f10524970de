"""How high unrelated proteins score by their embeddings. It is fitted on SCOP domains of different folds."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqlattice.scoring.embedded import Embedded, rounded_of
from seqlattice.scoring.positions import EMBEDDING_SCALE
from seqlattice.scoring.residue_map import FULL, fitted


def nearness(a: Embedded, b: Embedded) -> float:
    """The greatest cosine of a mean vector of each."""
    x, y = (rounded_of(each).means.astype(np.float32) for each in (a, b))  # these sums are exact
    return float((x @ y.T).max()) / FULL**2


def log_chance(model: str | None, score: Any, m: Any, n: Any, cosine: Any) -> NDArray[np.float64]:
    """The log of the probability that unrelated proteins look this much alike. `score` is a local one."""
    stored = fitted(model)
    evidence = features(score, m, n, cosine) @ stored["evidence"]
    levels, logs = stored["levels"], stored["log_chances"]
    beyond = np.maximum(evidence - levels[-1], 0) * (logs[-1] - logs[-2]) / (levels[-1] - levels[-2])
    return np.asarray(np.where(np.greater(score, 0), np.interp(evidence, levels, logs) + beyond, 0))


def features(score: Any, m: Any, n: Any, cosine: Any) -> NDArray[np.float64]:
    """What the evidence for a relationship is a weighted sum of."""
    nats = np.maximum(score, 0) / EMBEDDING_SCALE
    sizes = np.log(np.maximum(np.multiply(m, n), 1)), np.log(np.clip(np.minimum(m, n), 30, 400))
    return np.stack(np.broadcast_arrays(np.sqrt(nats), *sizes, cosine), axis=-1)


def bits_of(log: float, m: int, n: int) -> float:
    """The bit score at which BLAST's formula gives this probability."""
    return round((math.log(max(m * n, 1)) - log) / math.log(2), 2)
