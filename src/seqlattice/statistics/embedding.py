"""How high unrelated proteins score by their embeddings. It is fitted on SCOP domains of different folds."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqlattice.engine import Path, Problem
from seqlattice.scoring.embedded import embedded_records
from seqlattice.scoring.positions import EMBEDDING_SCALE
from seqlattice.scoring.residue_map import fitted
from seqlattice.statistics.low_complexity import of_low_complexity, score_within


def log_chance(model: str | None, score: Any, m: Any, n: Any, cosine: Any) -> NDArray[np.float64]:
    """The log of the probability that unrelated proteins look this much alike. `score` is a local one,
    and `cosine` the greatest between a mean vector of each."""
    stored = fitted(model)
    evidence = features(score, m, n, cosine) @ stored["evidence"]
    levels, logs = stored["levels"], stored["log_chances"]
    beyond = np.maximum(evidence - levels[-1], 0) * (logs[-1] - logs[-2]) / (levels[-1] - levels[-2])
    return np.asarray(np.where(np.greater(score, 0), np.interp(evidence, levels, logs) + beyond, 0))


@functools.lru_cache(maxsize=16)
def simple_residues(protein: str) -> NDArray[np.bool_]:
    """Those of low complexity."""
    return of_low_complexity(np.frombuffer(protein.upper().encode(), np.uint8), "protein")


def log_chance_of_hit(problem: Problem, score: int, path: Path, cosine: float) -> float:
    """`log_chance` without what the hit owes to stretches of low complexity in `a`.

    The fit has seen few of those, and in unrelated proteins they have much the same vectors. They bring the
    mean vectors nearer too, so the cosine loses the same share as the score.
    """
    a, b = embedded_records(problem.names)
    kept = max(score - score_within(problem, path, simple_residues(a.seq)), 0)
    return float(log_chance(a.model, kept, len(a), len(b), min(cosine, cosine * (kept / max(score, 1)))))


def features(score: Any, m: Any, n: Any, cosine: Any) -> NDArray[np.float64]:
    """What the evidence for a relationship is a weighted sum of."""
    nats = np.maximum(score, 0) / EMBEDDING_SCALE
    sizes = np.log(np.maximum(np.multiply(m, n), 1)), np.log(np.clip(np.minimum(m, n), 30, 400))
    return np.stack(np.broadcast_arrays(np.sqrt(nats), *sizes, cosine), axis=-1)


def bits_of(log: float, m: int, n: int) -> float:
    """The bit score at which BLAST's formula gives this probability."""
    return round((math.log(max(m * n, 1)) - log) / math.log(2), 2)
