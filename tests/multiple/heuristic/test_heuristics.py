"""Stars and refinement: their factors against exact optima, and that no step raises the cost."""

import random
from itertools import combinations

import numpy as np
import pytest
from msa_oracle import (
    OBJECTIVES,
    Model,
    all_alignments,
    check,
    random_model,
    random_sequences,
    relatives,
    values,
)

import seqlattice as sl
from seqlattice.multiple import pair_optima
from seqlattice.multiple.budget import Incumbent
from seqlattice.multiple.encode import aligned_family, members, spelled
from seqlattice.multiple.heuristic import refine, star
from seqlattice.multiple.heuristic.tree import average_linkage

UNIT = sl.Costs.uniform()


def model_in(rng, wanted, unwanted=""):
    while True:
        table = [[0] * 4 for _ in range(4)]
        for a, b in combinations(range(4), 2):
            table[a][b] = table[b][a] = rng.randint(1, 12)
        if unwanted and rng.random() < 0.5:
            table[0][1] += 9
        classes = Model(table).costs().classes
        if wanted in classes and classes.isdisjoint(unwanted):
            return Model(table)


@pytest.mark.parametrize(
    ("wanted", "unwanted", "method", "objective", "factor"),
    [
        ("C", "", "star", "sp", 2),
        ("C", "", "split-star", "sp", 6),
        ("W", "C", "split-star", "sp", 6),
        ("N", "", "split-star", "per-pair", 12),
        ("N", "C", "split-star", "per-pair", 12),
    ],
)
def test_factors_hold_and_refinement_keeps_them(wanted, unwanted, method, objective, factor):
    rng = random.Random(wanted + unwanted + method)
    for _ in range(12):
        model, sequences = model_in(rng, wanted, unwanted), random_sequences(rng, rng.randint(3, 5), 5)
        exact, found, refined = (
            sl.msa(sequences, model.costs(), objective=objective, method=each)
            for each in ("exact", method, "refine")
        )
        check(found, sequences, model)
        assert found.guarantee == factor
        assert found.lower_bound <= exact.cost <= refined.cost <= found.cost <= factor * found.lower_bound
        assert refined.guarantee == (2 if (wanted, objective) == ("C", "sp") else factor)


def test_no_guarantee_outside_the_theorems():
    rng = random.Random(0)
    sequences = ["abca", "cba", "bbac"]
    for costs, method, objective in [
        (model_in(rng, "W", "C").costs(), "star", "sp"),
        (model_in(rng, "W", "N").costs(), "split-star", "per-pair"),
        (UNIT, "star", "per-pair"),
        (UNIT, "split-star", "pooled"),
        (UNIT, "refine", "per-column"),
        (sl.Costs.uniform(open=1), "star", "sp"),
        (sl.Costs.uniform(open=1), "refine", "sp"),
        (sl.Costs.uniform(end_discount=1), "split-star", "sp"),
        (sl.Costs.uniform(0, 1), "split-star", "sp"),
    ]:
        assert sl.msa(sequences, costs, objective=objective, method=method).guarantee is None


def test_the_papers_compatible_alignment():
    rows = [("aaa-", "-ddd"), ("bb-bbb", "-dd--d"), ("cc-", "ddd"), ("ddd", "ddd"), ("eeee-ee", "---ddd-")]
    paths = [
        np.array([2 * (d == "-") + (x == "-") for x, d in zip(*path, strict=True)], np.uint8) for path in rows
    ]
    filled = star.compatible(paths, shared=False)
    drawn = [
        "".join(letter if full else "-" for full in row) for letter, row in zip("abcde", filled, strict=True)
    ]
    assert drawn == ["a----aa----", "-b---b-bbb-", "-----cc----", "-----dd--d-", "--eeee---ee"]


def test_splitting_parts_each_mismatch_under_unit_costs():
    found = sl.msa(["abc", "aac", "abc"], UNIT, method="split-star")
    assert (found.rows, found.cost) == (("ab-c", "a-ac", "ab-c"), 4)


def test_a_star_is_optimal_against_its_centre():
    rng = random.Random(1)
    for _ in range(20):
        model, sequences = random_model(rng), random_sequences(rng, 5, 12)
        found = sl.msa(sequences, model.costs(), method="star")
        check(found, sequences, model)
        least = {
            (a, b): sl.distance(sequences[a], sequences[b], model.costs())
            for a, b in combinations(range(5), 2)
        }
        centre = min(range(5), key=lambda row: sum(cost for pair, cost in least.items() if row in pair))
        assert found.lower_bound == sum(least.values())
        for (a, b), cost in least.items():
            assert centre not in (a, b) or model.pair(found.rows[a], found.rows[b])[0] == cost


def test_a_wide_split_star_is_refused():
    sequences = relatives(random.Random(2), 2000, 100, "ACGT", 0.9)
    with pytest.raises(sl.LimitError, match=r"about [\d,]+ columns of 2,000 rows"):
        sl.msa(sequences, UNIT, method="split-star")


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("few_pairs", [0, 100])
def test_every_method_carries_a_true_bound(objective, few_pairs, monkeypatch):
    rng = random.Random(objective)
    for _ in range(10):
        model, sequences = random_model(rng), random_sequences(rng, rng.randint(2, 4), 6)
        optimum = sl.msa(sequences, model.costs(), objective=objective, method="exact").cost
        with monkeypatch.context() as patch:
            patch.setattr(pair_optima, "_FEW_PAIRS", few_pairs)
            for method in ("star", "split-star", "refine"):
                found = sl.msa(sequences, model.costs(), objective=objective, method=method)
                check(found, sequences, model)
                assert found.lower_bound <= optimum <= found.cost


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_refining_step_raises_the_cost(objective, monkeypatch):
    rng, steps, lowered = random.Random(objective), [], 0
    realign = refine.realign

    def recording(best, rows):
        steps.append([spelled(*each, best.family.gap) for each in zip(sequences, best.grid, strict=True)])
        return realign(best, rows)

    monkeypatch.setattr(refine, "realign", recording)
    for model in (
        random_model(rng),
        random_model(rng),
        model_in(rng, "C"),
        model_in(rng, "C")._replace(open=3),
    ):
        sequences = relatives(rng, 7, 20, change=0.5)
        steps.clear()
        found = sl.msa(sequences, model.costs(), objective=objective, method="refine")
        start = sl.msa(sequences, model.costs(), objective=objective, method="star")
        costs = [values(rows, model)[objective] for rows in (start.rows, *steps, found.rows)]
        assert costs == sorted(costs, reverse=True)
        lowered += costs[-1] < costs[1]
    assert lowered


@pytest.mark.parametrize("affine", [False, True])
def test_a_step_finds_the_best_merge_of_small_groups(affine):
    rng = random.Random(affine)
    for _ in range(25):
        model, sequences = random_model(rng, affine), random_sequences(rng, 4, 2, 1)
        groups = [rng.choice(list(all_alignments(part))) for part in (sequences[:2], sequences[2:])]

        def merged(path, groups=groups):
            return [
                "".join("-" if step == "-" else next(letters) for step in steps)
                for steps, group in zip(path, groups, strict=True)
                for letters in map(iter, group)
            ]

        merges = [merged(path) for path in all_alignments(["x" * len(group[0]) for group in groups])]
        family, grid = aligned_family(members(rng.choice(merges)), model.costs(), "sp")
        best = Incumbent(family, grid)
        better, _ = refine.realign(best, [0, 1])
        cost = family.value(grid if better is None else better) / family.scale
        assert cost == min(values(rows, model)["sp"] for rows in merges)


def test_long_sequences_are_merged_within_a_band(monkeypatch):
    sequences = relatives(random.Random(3), 6, 300, "ACGT", 0.15)
    full = sl.msa(sequences, method="refine")
    monkeypatch.setattr(refine, "_MERGE_CELLS", 20_000)
    monkeypatch.setattr(refine, "_STEP_CELLS", 10_000)
    assert sl.msa(sequences, method="refine").cost == full.cost


def test_average_linkage():
    points = np.array([0, 10, 1, 13, 4.5])
    assert average_linkage(abs(points[:, None] - points)) == [(0, 2), (5, 4), (1, 3), (6, 7)]
