"""A proven bound on the probability of a hit that nearly spans a short query, such as a primer or a peptide.

The fitted tail knows no query, and does not see that such a hit has no room to be made in any other way.
Chernoff's bound does: for any t, the expected number of alignments that score s or more at one place of a
random target is at most exp(-t s) times the sum of E[exp(t score)] over all shapes of an alignment.
"""

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.dp.odds import background_of
from seqlattice.engine.compiled import compile_scheme
from seqlattice.scoring.scheme import Scheme

#: Longer queries have hits that are beyond doubt under the fitted tail too.
LONGEST = {"nucleotide": 200, "protein": 40}
#: The values of t that are tried, as multiples of lambda.
_FACTORS = np.geomspace(1, 24, 16)


class Bound(NamedTuple):
    rates: NDArray[np.float64]
    log_sums: NDArray[np.float64]

    def log_expected(self, score: Any, length: Any) -> Any:
        """For targets of this length. Single precision drops the digits in which libraries differ."""
        logs = (self.log_sums - np.multiply.outer(score, self.rates)).min(axis=-1) + np.log(
            np.maximum(length, 1)
        )
        return np.float32(logs).astype(float)


@functools.lru_cache(maxsize=1024)
def bound_for(scheme: Scheme, sequence_type: str | None, nats: float, query: bytes) -> Bound | None:
    """`nats` is the scheme's lambda without gaps, and `query` is in its codes."""
    alphabet, plan, *_ = compile_scheme(scheme, "local")
    (opening, extension), *flatter = plan.scores.gaps[0].pieces
    if not 0 < len(query) <= LONGEST.get(sequence_type or "", 0) or plan.general or flatter or not extension:
        return None
    rates, shares = nats * _FACTORS, background_of(alphabet, sequence_type)
    scores = plan.scores.table[:, shares > 0, None] * rates + np.log(shares[shares > 0, None])
    pairs = np.logaddexp.reduce(scores, axis=1)
    opened = -rates * (opening + extension)
    extended = -rates * extension
    inserted = np.logaddexp(0, opened - np.log1p(-np.exp(extended)))  # no insertion, or one of any length
    total = paired = deleted = np.full(len(rates), -np.inf)
    for code in query:
        before = np.logaddexp(paired, deleted) + inserted
        deleted = np.logaddexp(before + opened, deleted + extended)
        paired = np.logaddexp(0, before) + pairs[code]
        total = np.logaddexp(total, paired)
    return Bound(rates, total)
