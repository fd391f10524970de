"""The pair HMM for embedded proteins, whose gap costs have two affine pieces and depend on the position."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqlattice.dp._posterior import Odds
from seqlattice.dp.odds import LogOdds, in_mode
from seqlattice.engine import Plan
from seqlattice.engine.compiled import compile_scheme
from seqlattice.scoring.embedded import Embedded, pair_vectors, rounded_of
from seqlattice.scoring.positions import EMBEDDING, EMBEDDING_SCALE
from seqlattice.scoring.residue_map import SITE_RANGE, UNIT, fitted
from seqlattice.scoring.scheme import as_scheme, check_mode


@functools.cache
def _plan(letter_weight: int) -> Plan:
    """The scheme's plan, in which the letters count this many times."""
    scores = compile_scheme(as_scheme(EMBEDDING), "global").plan.scores
    return Plan(scores._replace(table=scores.table * letter_weight))


def embedding_scores(model: str | None, mode: str, letter_weight: int = 1) -> LogOdds:
    stored, plan = fitted(model), _plan(letter_weight)
    scores = in_mode(np.full((1, 1), stored["any_pair"]), None, stored, check_mode(mode))
    nats, offset = float(stored["sharpness"]) / EMBEDDING_SCALE, float(scores.pairs[0, 0])
    dearest = max(gap.open + gap.extend for gap in scores.inner) + SITE_RANGE * float(stored["sharpness"])
    return scores._replace(
        nats=nats, extremes=(min(offset - plan.step * nats, -dearest), offset + plan.most * nats)
    )


@functools.cache
def embedding_odds(model: str | None, mode: str) -> Odds:
    return Odds(embedding_scores(model, mode))


def by_position(a: Embedded, b: Embedded, letter_weight: int = 1) -> tuple[Any, ...]:
    """What a member of `Sums` has after its share. The plan reads the codes of `embedding_alphabet`."""
    plan = _plan(letter_weight).with_vectors(pair_vectors(a, b))
    return (plan, _sites(a), _sites(b)) if a.model else (plan,)


def _sites(protein: Embedded) -> NDArray[np.float32]:
    terms = np.zeros((2, len(protein.seq) + 1), np.intp)
    terms[:, 1:] = rounded_of(protein).residues[:, -2:].T.view(np.uint8)
    return _site_factors(protein.model).take(terms)


@functools.cache
def _site_factors(model: str) -> NDArray[np.float32]:
    """For each signed byte. Single precision drops the digits in which libraries differ."""
    nats = (np.arange(256).astype(np.int8) / UNIT).clip(-SITE_RANGE, SITE_RANGE) * fitted(model)["sharpness"]
    return np.array(list(map(math.exp, nats)), np.float32)
