"""The tiles behind `local_hits`, against enumeration and against a table that is filled anew for each hit."""

import random
from itertools import islice, pairwise

import oracle
import pytest

import seqlattice as sl
from seqlattice.dp import LocalHits
from seqlattice.engine import Problem

GAPS = {
    "linear": (sl.Linear(1), oracle.linear(1)),
    "free": (sl.Linear(0), oracle.linear(0)),
    "affine": (sl.Affine(1, 1), oracle.affine(1, 1)),
    "constant": (sl.Constant(2), oracle.constant(2)),
    "restricted": (sl.Restricted(0, 1, 2), oracle.restricted(0, 1, 2)),
    "limited": (sl.Limited(1, 0, 2), oracle.limited(1, 0, 2)),
    "single": (sl.Limited(0, 1, 1), oracle.limited(0, 1, 1)),
}


def score_pair(x, y):
    return 4 if x == y else -3


def hits_of(a, b, gap, side=0):
    problem = Problem(a, b, sl.Scheme(sl.Matrix.uniform(4, -3), gap), "local")
    found = LocalHits(problem.plan, problem.a, problem.b, 1, side)
    return ((score, oracle.Placed(path.rows(a, b), (path.i, path.j))) for score, path in found)


def pairs_of(placed):
    return {after for before, after in pairwise(placed.cells()) if after == (before[0] + 1, before[1] + 1)}


def text(rng, length):
    return "".join(rng.choices("ACG", k=length))


@pytest.mark.parametrize("name", GAPS)
def test_hits_are_those_of_enumeration(name):
    gap, cost = GAPS[name]
    rng = random.Random(name)
    for _ in range(12):
        a, b = text(rng, rng.randint(0, 4)), text(rng, rng.randint(1, 5))
        expected, taken = [], set()
        for score, placed in oracle.Scoring(score_pair, cost, mode="local").ranked(a, b):
            if score > 0 and not pairs_of(placed) & taken:
                expected.append((score, placed))
                taken |= pairs_of(placed)
        for side in (1, 2, 0):
            assert list(hits_of(a, b, gap, side)) == expected


def best_score(a, b, cost, taken):
    """The recurrence for any gap cost, in which each cell looks back along its row and its column."""
    none = float("-inf")
    paired, deleted, inserted = ([[none] * (len(b) + 1) for _ in range(len(a) + 1)] for _ in range(3))
    for i in range(1, len(a) + 1):
        for j in range(1, len(b) + 1):
            before = max(0, paired[i - 1][j - 1], deleted[i - 1][j - 1], inserted[i - 1][j - 1])
            paired[i][j] = none if (i, j) in taken else before + score_pair(a[i - 1], b[j - 1])
            deleted[i][j] = max(max(paired[k][j], inserted[k][j]) - cost(i - k) for k in range(i))
            inserted[i][j] = max(max(paired[i][k], deleted[i][k]) - cost(j - k) for k in range(j))
    return max(map(max, paired))


@pytest.mark.parametrize("name", GAPS)
def test_each_hit_is_the_best_that_is_left(name):
    gap, cost = GAPS[name]
    rng = random.Random(name)
    a, b, taken = text(rng, 17), text(rng, 22), set()
    found = list(islice(hits_of(a, b, gap, 4), 12))
    for score, placed in found:
        assert score == best_score(a, b, cost, taken)
        assert score == oracle.Scoring(score_pair, cost, mode="local").score(placed.rows)
        assert not pairs_of(placed) & taken
        taken |= pairs_of(placed)
    assert len(found) == 12


@pytest.mark.parametrize("name", GAPS)
def test_tiles_change_nothing_and_the_first_hit_is_the_alignment(name):
    gap, _ = GAPS[name]
    rng = random.Random(name)
    for _ in range(5):
        a, b = text(rng, rng.randint(30, 70)), text(rng, rng.randint(30, 70))
        whole = list(hits_of(a, b, gap, 100))
        assert all(list(hits_of(a, b, gap, side)) == whole for side in (3, 0))
        assert whole[0][1].rows == sl.align(a, b, sl.Scheme(sl.Matrix.uniform(4, -3), gap), mode="local").rows


def test_a_hit_costs_far_less_than_a_table():
    rng = random.Random(0)
    unit = "".join(rng.choices("ACDEFGHIKLMNPQRSTVWY", k=90))
    repeats = "".join(rng.choice("AGS") if rng.random() < 0.6 else letter for letter in unit * 100)
    problem = Problem(unit, repeats, "BLOSUM62", "local")
    found = LocalHits(problem.plan, problem.a, problem.b, 60)
    assert len(list(found)) > 90
    assert found.work < 5 * len(unit) * len(repeats)
