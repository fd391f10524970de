"""How unusual a score is among those of shuffles. Unlike a raw score, that compares across matrices."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError, LimitError
from seqlattice.batch.scores import plan_scores, record_scores
from seqlattice.dp.optimum import optimum
from seqlattice.engine import Problem
from seqlattice.io.result import Figures
from seqlattice.scoring.numbers import unscale, whole
from seqlattice.scoring.scheme import Mode, SchemeLike
from seqlattice.scoring.sequence_type import SequenceType
from seqlattice.scoring.sequences import SequenceLike
from seqlattice.scoring.tokens import Tokens, TokensLike
from seqlattice.view.values import Row

MAX_SHUFFLES = 10**7

#: The greatest p-value at which a sweep calls a scheme the best fit: the customary level.
SIGNIFICANT = 0.05

#: Letters shuffled at a time.
_BATCH_LETTERS = 1 << 20

_EULER_GAMMA = 0.5772156649015329


@dataclass(frozen=True, slots=True)
class Significance(Figures):
    """How a score compares with those of shuffled sequences. `significance` makes these.

    Attributes
    ----------
    score : int or float
        The optimal score of the pair itself.
    mean, deviation, shuffles : float, float, int
        The mean and the standard deviation of the shuffled pairs' scores, and their number.
    z : float
        The score's distance from that mean, in deviations.
    p_value : float
        An estimate, from a fitted tail, of the probability that unrelated sequences of these lengths and
        compositions score as high.

    Examples
    --------
    >>> found = sl.significance("HEAGAWGHEE", "HEAGAWGHEE")
    >>> found.score, found.z > 4
    (62, True)
    """

    score: int | float
    z: float
    p_value: float
    mean: float
    deviation: float
    shuffles: int

    def _figures(self) -> Row:
        shuffled = f"{self.shuffles} with mean {self.mean:.1f} and deviation {self.deviation:.1f}"
        return {
            "score": self.score,
            "z": round(self.z, 1),
            "p-value": f"{self.p_value:.2g}",
            "shuffles": shuffled,
        }

    def __repr__(self) -> str:
        return f"<Significance: score {self.score}, z {self.z:.1f}, p {self.p_value:.2g}>"

    def __str__(self) -> str:
        return (
            f"score {self.score}, z = {self.z:.1f}, p = {self.p_value:.2g} (estimated from {self.shuffles} "
            f"shuffles with mean {self.mean:.1f} and deviation {self.deviation:.1f})"
        )


def significance(
    a: SequenceLike | TokensLike,
    b: SequenceLike | TokensLike,
    scheme: SchemeLike | None = None,
    *,
    mode: Mode = "global",
    shuffles: int = 200,
    seed: int = 0,
    threads: int | None = 1,
    type: SequenceType | None = None,
) -> Significance:
    """Test whether two sequences are related, by comparing their score with those of shuffled sequences.

    Parameters
    ----------
    a, b, scheme, mode, type
        As for `align`.
    shuffles : int
        How many shuffles of `b` to score.
    seed : int
        The same seed gives the same result on every machine and with any number of threads.
    threads : int or None
        None is every core.

    Returns
    -------
    Significance

    Raises
    ------
    InputError
        If a sequence has a letter that the scheme lacks, or an argument cannot be used.
    NoAlignmentError
        If a limit on the length of gaps admits no alignment.
    LimitError
        If the job would pass a limit on memory or on the size of scores.

    Examples
    --------
    >>> sl.significance("HEAGAWGHEE", "HEAGAWGHEE").p_value < 0.01
    True
    """
    problem = Problem(a, b, scheme, mode, given_type=type)
    if (positions := problem.plan.scores.positions) and (positions.arrays or positions.embedding):
        raise InputError(
            f"{problem.scheme.name} scores the positions of b, so shuffling its letters tests nothing"
        )
    count = whole(shuffles, "shuffles", 2)
    if count > MAX_SHUFFLES:
        raise LimitError(f"{count:,} shuffles pass the limit of {MAX_SHUFFLES:,}; the fitted tail needs few")
    bits = np.random.PCG64(whole(seed, "seed", 0))
    score = optimum(problem)
    batch = max(_BATCH_LETTERS // (problem.n + 64) // 64, 1) * 64
    total = squares = 0
    for done in range(0, count, batch):
        for other in _shuffled_scores(problem, bits, min(batch, count - done), threads).tolist():
            total += other
            squares += other * other
    mean = total / count
    deviation = math.sqrt((count * squares - total * total) / (count * (count - 1)))
    lead = (count * score - total) / count
    if deviation:
        z, p_value = lead / deviation, _tail(lead / deviation)
    else:  # all shuffles scored alike, so there is no tail to fit
        z, p_value = math.copysign(math.inf, lead) if lead else 0.0, 1 / (count + 1) if lead > 0 else 1.0
    scale = problem.scale
    return Significance(unscale(score, scale), z, p_value, mean / scale, deviation / scale, count)


def _shuffled_scores(
    problem: Problem, bits: "np.random.PCG64", count: int, threads: int | None
) -> NDArray[np.int64]:
    """Shuffles by sorting raw random bits, whose stream NumPy keeps the same from release to release."""
    length = problem.n
    place_bits = np.uint64(length.bit_length())
    keys = bits.random_raw((count, length)) << place_bits | np.arange(length, dtype=np.uint64)
    keys.sort(axis=1)
    orders = (keys & np.uint64((1 << length.bit_length()) - 1)).astype(np.intp)
    if problem.plan.limited:
        a, b = problem.texts
        spell: Any = "".join if isinstance(b, str) else Tokens
        shuffled = [("b", spell(map(b.__getitem__, order))) for order in orders.tolist()]
        return record_scores([("a", a)], shuffled, problem.scheme, problem.mode, threads).ravel()
    codes = np.frombuffer(problem.b, dtype=np.uint32 if problem.plan.scores.wide else np.uint8)[orders]
    return plan_scores(problem.plan, [problem.a], [row.tobytes() for row in codes], threads).ravel()


def _tail(z: float) -> float:
    """The probability of at least `z` deviations above the mean under Gumbel's distribution."""
    reduced = z * math.pi / math.sqrt(6) + _EULER_GAMMA
    return max(-math.expm1(-math.exp(min(-reduced, 700))), 1e-300)
