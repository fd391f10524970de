"""The offline phase: how large a space had to be for the pairs of a training set."""

import bisect
import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from seqlattice.dp.optimum import optimal_path
from seqlattice.panel.problem import member_problems
from seqlattice.panel.spaces import NEAR, Floats, Reference, adaptive_shape, holds
from seqlattice.scoring.scheme import Scheme
from seqlattice.scoring.sequences import Record
from seqlattice.scoring.tokens import has_tokens, not_for_tokens

#: The confidence levels at which a model keeps sizes.
LEVELS = (
    0,
    0.3,
    0.5,
    0.6,
    0.7,
    0.75,
    0.8,
    0.83,
    0.86,
    0.88,
    0.9,
    0.93,
    0.95,
    0.96,
    0.97,
    0.98,
    0.99,
    0.995,
    1,
)

#: As in the paper, pairs fall into up to 5 groups by identity, each into up to 4 by distance.
_IDENTITY_GROUPS, _DISTANCE_GROUPS, _LEAST_PAIRS_IN_GROUP = 5, 4, 150

#: The reference path's deviation is cut into this many bands, from the peak below the diagonal to that above.
_BANDS = 16

#: The level at which method II's shape is fitted, and the least share that it may get.
_SHAPE_LEVEL, _LEAST_SHARE = 0.93, 0.25


class Sample(NamedTuple):
    """What one pair teaches, for each scheme but the reference."""

    identity: float
    distance: float
    #: (schemes, bands): how far a path strayed to one side, where the reference had that deviation toward it.
    strayed: Floats
    #: The least bound on slack that held each path, in the reference scheme's points per `slack_unit`.
    slack: list[float]


def observe(schemes: tuple[Scheme, ...], pair: tuple[Record, Record]) -> Sample:
    """Aligns one pair in full under every scheme and measures the paths against the reference."""
    (a_name, a), (b_name, b) = pair
    if has_tokens(pair):
        raise not_for_tokens("a space model")
    first, *others = member_problems(a, b, schemes, "global", (a_name, b_name))
    reference = Reference(first, tables=True)
    rows, columns = reference.path.cells()
    band = np.clip(((reference.deviations() + 1) * _BANDS / 2).astype(int), 0, _BANDS - 1)
    strayed = np.zeros((len(others), _BANDS))
    slack = []
    for own, member in zip(strayed, others, strict=True):
        cells = optimal_path(member)[1].cells()
        above = (rows - np.interp(rows + columns, cells.sum(axis=0), cells[0])) / reference.unit
        np.maximum.at(own, band, above)
        np.maximum.at(own, _BANDS - 1 - band, -above)
        slack.append(_least_slack(reference, cells) / first.scale / reference.slack_unit)
    return Sample(reference.identity, reference.distance, strayed, slack)


def _least_slack(reference: Reference, cells: Any) -> int:
    enough = reference.problem.plan.step
    while not holds(reference.slack(enough), cells):
        enough *= 2
    return bisect.bisect_left(range(enough), True, key=lambda bound: holds(reference.slack(bound), cells))


def fit(samples: Sequence[Sample]) -> dict[str, Any]:
    """The trained part of a model's file."""
    edges, groups = _split(samples, "identity", _IDENTITY_GROUPS, _LEAST_PAIRS_IN_GROUP)
    rows = []
    for group in groups:
        distance_edges, cells = _split(group, "distance", _DISTANCE_GROUPS, _LEAST_PAIRS_IN_GROUP)
        rows.append({"distance_edges": distance_edges, "cells": [_fit_cell(cell) for cell in cells]})
    return {
        "pairs": len(samples),
        "least_identity": min(sample.identity for sample in samples),
        "greatest_distance": max(sample.distance for sample in samples),
        "levels": list(LEVELS),
        "identity_edges": edges,
        "groups": rows,
    }


def _split(
    samples: Sequence[Sample], predictor: str, most: int, least_size: int
) -> tuple[list[float], list[list[Sample]]]:
    """Groups of about equal size by one predictor, and the values at which each but the first begins."""
    values = sorted(getattr(sample, predictor) for sample in samples)
    count = min(most, len(values) // least_size)
    edges = sorted({values[len(values) * k // count] for k in range(1, count)} - {values[0]})
    groups: list[list[Sample]] = [[] for _ in range(len(edges) + 1)]
    for sample in samples:
        groups[bisect.bisect_right(edges, getattr(sample, predictor))].append(sample)
    return edges, groups


def _fit_cell(samples: list[Sample]) -> dict[str, Any]:
    strayed = np.concatenate([sample.strayed for sample in samples])
    deviation = (np.arange(_BANDS) + 0.5) * 2 / _BANDS - 1

    def typical(bands: Any) -> float:
        return float(np.quantile(strayed[:, bands].max(axis=1), _SHAPE_LEVEL))

    everywhere = typical(slice(None)) or 1
    stretches = (abs(deviation - 0.5) < 0.25, deviation > 0.75)
    away = [round(min(max(typical(bands) / everywhere, _LEAST_SHARE), NEAR), 2) for bands in stretches]
    shape = np.interp(deviation, [-1, -0.5, 0, 0.5, 1], adaptive_shape(away))
    return {
        "away": away,
        "uniform": _sizes(strayed.max(axis=1), len(samples)),
        "adaptive": _sizes((strayed / shape).max(axis=1), len(samples)),
        "slack": _sizes((bound for sample in samples for bound in sample.slack), len(samples)),
    }


def _sizes(needed: Iterable[float], pairs: int) -> list[float]:
    """The size that sufficed at each level, which is raised by its standard error to hold on new pairs."""
    levels = np.array(LEVELS)
    levels = np.minimum(levels + np.sqrt(levels * (1 - levels) / pairs), 1)
    return [math.ceil(1000 * size) / 1000 for size in np.quantile(list(needed), levels, method="higher")]
