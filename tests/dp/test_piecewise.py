"""Sums through anchors, against the sums over all alignments."""

import json
import random

import numpy as np
import pytest
from simulate import evolve

import seqlattice as sl
from seqlattice.dp import piecewise


def pairs():
    rng = random.Random(0)
    a, b = evolve(0, 2, 2500, 0.12, kind="nucleotide", indel_rate=0.15).sequences
    x, y, z = ("".join(rng.choices("ACGT", k=150)) for _ in range(3))
    yield a, b
    yield x + a + z, y + b[:-200]
    yield a[:900] + "CAG" * 60 + a[900:], b[:900] + "CAG" * 45 + b[900:1500] + "N" * 200 + b[1700:]
    yield a, a[:1200] + a[1210:]
    yield evolve(1, 2, 2500, 0.15).sequences


@pytest.mark.parametrize("mode", ["global", "overlap", "infix"])
@pytest.mark.parametrize("pair", list(pairs()), ids=["genes", "overhangs", "repeat", "one gap", "proteins"])
def test_anchors_change_no_probability_that_matters(pair, mode, monkeypatch):
    whole = sl.winner(*pair, rule="posterior", mode=mode)
    expected = whole.confidence()
    assert not json.loads(whole.format("json"))["anchored"]
    monkeypatch.setattr(piecewise, "WHOLE_CELLS", 0)
    found = sl.winner(*pair, rule="posterior", mode=mode)
    assert json.loads(found.format("json"))["anchored"] and "a heuristic" in str(found)
    assert np.abs(whole.confidence() - expected).max() < 0.005
    assert sl.compare(found.rows, whole.rows).q > 0.995


def test_unrelated_sequences_are_summed_whole(monkeypatch):
    monkeypatch.setattr(piecewise, "WHOLE_CELLS", 0)
    pair = (evolve(seed, 1, 800, 1, kind="nucleotide").sequences[0] for seed in (1, 2))
    assert "heuristic" not in str(sl.winner(*pair, rule="posterior"))
