"""How high the local scores of unrelated sequences get under a scheme, from a seeded simulation.

Karlin and Altschul expect K m n exp(-lambda s) local alignments of score s or more. With gaps, lambda and K
are known only by simulation. An alignment also needs room, which short sequences lack, so m and n are reduced
by its likely length, as BLAST does.
"""

import functools
import itertools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError
from seqlattice.batch.scores import plan_scores
from seqlattice.dp.odds import background_of, nats_per_unit, random_scores
from seqlattice.engine import Plan
from seqlattice.engine.compiled import compile_scheme
from seqlattice.scoring.integer import follows_a
from seqlattice.scoring.scheme import Scheme

#: The lengths of the random queries and targets, and how many queries meet the targets. The last two
#: are square, for the test of growth. Together they take about 500 million cells.
_SAMPLES = ((32, 32, 128), (32, 256, 64), (80, 80, 192), (200, 200, 80), (800, 800, 5))
#: A gap cost of several pieces is slower to score, and gets fewer targets.
_TARGETS, _FEWER_TARGETS = 64, 16
#: If a gap of any length costs less than this many nats, it joins the best segments from any distance. That
#: shows only in longer sequences.
_JOINING_NATS, _LONG_SAMPLE = 15, (3200, 3200, 1)

#: A profile meets random targets of these lengths: as many of each as make this many cells, within two
#: bounds.
_TARGET_LENGTHS, _PROFILE_CELLS = (48, 128, 384), 1 << 26
#: One that is longer than those also meets this length.
_LONG_TARGET = 1152
_FEWEST_TARGETS, _MOST_TARGETS = 128, 768

#: The fit uses the scores that these shares of a sample reach, if enough pairs reach them.
_TAIL_SHARES, _FEWEST_PAIRS = 0.6 ** np.arange(1, 14), 8

#: The values tried for the three parameters of an alignment's length. The first is a multiple of the length
#: per nat without gaps.
_LENGTH_GRID = np.geomspace(0.7, 5, 18), (0, 1, 2, 3, 4, 5), (0.1, 0.2, 0.35)

#: At four times the length, scores grow by about a third if they follow its logarithm, and fourfold if gaps
#: are so cheap that they follow the length itself. Past this factor, the fit also tries these inflations.
_LOGARITHMIC_GROWTH = 1.55
_INFLATIONS = np.geomspace(1e-4, 0.1, 32)


class Tail(NamedTuple):
    """The distribution of local scores, which are on the plan's scale."""

    #: Lambda and the log of K.
    nats_per_unit: float
    log_k: float
    #: An alignment's mean length is `length_per_unit * (score - offset)`, but at least 1. Its length has a
    #: logistic distribution whose scale is `spread` times that mean.
    length_per_unit: Any
    offset: Any
    spread: Any
    #: Under cheap gaps, all scores are inflated by this share for each residue of the harmonic mean length.
    inflation: float

    def deflated(self, score: Any, m: Any, n: Any) -> Any:
        return score / (1 + self.inflation * 2 * m * n / np.maximum(m + n, 1)) if self.inflation else score

    def log_room(self, score: Any, m: Any, n: Any) -> Any:
        """The log of the expected number of cells at which an alignment of this deflated score can start."""
        length = np.maximum(self.length_per_unit * (score - self.offset), 1)
        scale = self.spread * length
        rows, columns = np.logaddexp(0, (m - length) / scale), np.logaddexp(0, (n - length) / scale)
        return np.log(rows * columns * scale**2)

    def log_expected(self, score: Any, m: Any, n: Any) -> Any:
        """The log of the number of alignments of at least this score that random sequences have."""
        score = self.deflated(score, m, n)
        return self.log_k + self.log_room(score, m, n) - self.nats_per_unit * score


class Calibration(NamedTuple):
    tail: Tail
    #: The distinct scores of pairs of letters, rising, and the probability of each among random letters.
    scores: NDArray[np.int64]
    chances: NDArray[np.float64]
    #: Lambda without gaps.
    ungapped: float


@functools.lru_cache(maxsize=256)
def calibrate(scheme: Scheme, sequence_type: str | None, length: int = 0) -> Calibration | str:
    """The scheme's local statistics on random sequences of this type, or the reason why it has none.

    Without a type all letters are equally likely. A limit on the length of gaps is ignored, which can only
    overstate the scores of chance. A scheme that follows the positions of a is for queries of that `length`.
    """
    alphabet, plan, scale, _ = compile_scheme(scheme, "local")
    shares, table = background_of(alphabet, sequence_type), plan.scores.table
    if (positions := plan.scores.positions) and positions.profile:
        scores, chances = random_scores(positions.profile.values, shares)
    else:
        scores, places = np.unique(table, return_inverse=True)
        chances = np.bincount(places.ravel(), np.outer(shares, shares).ravel()).astype(np.float64)
    occurs = chances > 0
    try:
        ungapped = nats_per_unit(scores[occurs], chances[occurs], scheme.name)
    except InputError:
        if scores[occurs].max(initial=0) <= 0:
            return "no pair of letters scores above 0"
        return (
            f"the expected score of two random letters is {scores @ chances / scale:+.2g}, which is not "
            "negative, so unrelated sequences align from end to end; lower the scores of mismatches"
        )
    bits = np.random.PCG64(0)
    opening, extension = plan.scores.gaps[0].pieces[-1]
    shapes = [*_SAMPLES, _LONG_SAMPLE] if not extension and opening * ungapped < _JOINING_NATS else _SAMPLES
    if follows_a(plan.scores):
        lengths = [*_TARGET_LENGTHS, _LONG_TARGET] if length > _TARGET_LENGTHS[-1] else _TARGET_LENGTHS
        samples = {(length, n): _scores_by_position(plan, tuple(shares), length, n) for n in lengths}
    else:
        samples = {(m, n): _random_scores(plan, shares, bits, m, n, queries) for m, n, queries in shapes}
    *_, shorter, longer = (sample.mean() for sample in samples.values())
    inflations = [0, *_INFLATIONS] if longer > _LOGARITHMIC_GROWTH * shorter else [0]
    used, used_chances = scores[occurs], chances[occurs]
    score_per_pair = float(used_chances * np.exp(ungapped * used) @ used)
    points = _tail_points(samples)
    if points.size == 0 or np.ptp(points[0]) == 0:
        return "random sequences all score alike under it"
    _, tail = min(_fit(points, ungapped, score_per_pair, inflation) for inflation in inflations)
    return Calibration(tail, scores, chances, ungapped)


def _random_scores(
    plan: Plan, shares: NDArray[np.float64], bits: "np.random.PCG64", m: int, n: int, queries: int
) -> NDArray[np.int64]:
    """Sorted scores of random pairs."""
    targets = _TARGETS if len(plan.scores.gaps[0].pieces) == 1 else _FEWER_TARGETS
    both = _random_sequences(shares, bits, queries, m), _random_sequences(shares, bits, targets, n)
    return np.sort(plan_scores(plan, *both, threads=1), axis=None)


def _random_sequences(
    shares: NDArray[np.float64], bits: "np.random.PCG64", count: int, length: int
) -> list[bytes]:
    """NumPy keeps the stream of raw bits the same from release to release."""
    codes = np.flatnonzero(shares).astype(np.uint8)
    bounds = np.cumsum(shares[codes])[:-1] * 2.0**64
    return [row.tobytes() for row in codes[bounds.searchsorted(bits.random_raw((count, length)))]]


@functools.lru_cache(maxsize=16)
def _random_targets(shares: tuple[float, ...], length: int) -> list[bytes]:
    return _random_sequences(np.array(shares), np.random.PCG64(length), _MOST_TARGETS, length)


def _scores_by_position(plan: Plan, shares: tuple[float, ...], m: int, n: int) -> NDArray[np.int64]:
    """The same for a plan that is for queries of one length. Their letters count only under a matrix."""
    queries = _random_sequences(np.array(shares), np.random.PCG64(0), 8 if plan.scores.table.any() else 1, m)
    pairs = min(max(_PROFILE_CELLS // max(m * n, 1), _FEWEST_TARGETS), _MOST_TARGETS)
    return np.sort(
        plan_scores(plan, queries, _random_targets(shares, n)[: pairs // len(queries)], 1), axis=None
    )


def _tail_points(samples: dict[tuple[int, int], NDArray[np.int64]]) -> NDArray[np.float64]:
    """Five rows: scores, m, n, how many pairs reach each score, and the log of the hits that this implies."""
    points = []
    for (m, n), sample in samples.items():
        for score in np.unique(sample[(len(sample) * (1 - _TAIL_SHARES)).astype(int)]):
            count = len(sample) - sample.searchsorted(score)
            if _FEWEST_PAIRS <= count <= len(sample) - _FEWEST_PAIRS:
                points.append((score, m, n, count, np.log(-np.log1p(-count / len(sample)))))
    return np.array(points).T


def _fit(
    points: NDArray[np.float64], ungapped: float, score_per_pair: float, inflation: float
) -> tuple[float, Tail]:
    """The least squared error, and its tail. At each point of a grid, lambda and K are a regression."""
    score, m, n, count, observed = points
    factors, offsets, spreads = np.array(list(itertools.product(*_LENGTH_GRID))).T[:, :, None]
    lengths = factors / score_per_pair, offsets / ungapped, spreads
    grid = Tail(0, 0, *lengths, inflation)
    score = grid.deflated(score, m, n)
    falling = observed - grid.log_room(score, m, n)  # log K - lambda s, for each point of the grid
    weights = np.sqrt(count) / np.sqrt(count).sum()  # by count alone, the far tail would have no say
    centred = score - weights @ score
    slopes = -falling @ (weights * centred) / (weights @ centred**2)
    if not inflation:  # gaps can only add to the hits
        slopes = np.minimum(slopes, ungapped)
    level = falling + slopes[:, None] * score
    log_ks = level @ weights
    errors = (level - log_ks[:, None]) ** 2 @ weights
    best = errors.argmin()
    fitted = slopes[best], log_ks[best], *(each[best, 0] for each in lengths), inflation
    # Single precision drops the digits in which libraries differ.
    return errors[best], Tail(*(float(np.float32(each)) for each in fitted))
