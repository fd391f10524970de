"""Distances and multiple alignments of tokens."""

import random
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pytest
from token_cases import edited, table_distance, table_ratio, unit_value, without_gaps

import seqlattice as sl
from seqlattice.multiple import token_family
from seqlattice.multiple.family import OBJECTIVES


@pytest.mark.parametrize("distinct", [3, 254, 255, 256, 257, 600])
def test_distance_on_both_sides_of_a_byte(distinct):
    rng = random.Random(distinct)
    a = [f"w{number}" for number in range(distinct)]
    for b in ["new", *a[1:]], edited(rng, a, distinct // 2, ["new", *a]), a[::-1], []:
        assert sl.distance(a, b) == sl.distance(b, a) == table_distance(a, b)
        assert sl.distance(a, b, sl.Costs.uniform(1.5, 1)) * 2 == table_distance(a, b, 3, 2)


@pytest.mark.parametrize(("mismatch", "indel"), [(1, 1), (3, 2), (0, 1)])
def test_normalized_distance(mismatch, indel):
    rng, costs = random.Random(0), sl.Costs.uniform(mismatch, indel)
    for length in (0, 1, 5, 20, 280):
        a = rng.sample(range(1000), length)
        b = edited(rng, a, length // 12 + 2, range(1000))
        expected = table_ratio(a, b, mismatch, indel)
        assert sl.distance(a, b, costs, normalized=True) == expected
        assert expected <= sl.distance(a, b, costs, normalized=True, method="approximate") <= 2 * expected
        assert sl.distance_matrix([a, b], costs, normalized=True)[1, 0] == float(expected)
        assert length > 20 or sl.distance(a, b, costs, normalized=True, method="table") == expected


def test_the_textbook_table_needs_letters_only_for_shared_items():
    assert sl.distance(range(400), range(300, 700), method="table") == 400
    with pytest.raises(sl.LimitError, match='method="exact"'):
        sl.distance(range(400), range(400), method="table")


def test_matrix_under_any_costs_and_on_an_executor():
    rng = random.Random(1)
    lines = [edited(rng, range(length), 9, range(900)) for length in (0, 5, 5, 40, 300, 310)]
    with ThreadPoolExecutor(2) as pool:
        for mismatch, indel, executor in (3, 2, None), (2, 2, None), (1, 1, pool):
            found = sl.distance_matrix(lines, sl.Costs.uniform(mismatch, indel), executor=executor)
            assert found.tolist() == [[table_distance(a, b, mismatch, indel) for b in lines] for a in lines]


def test_matrix_of_more_items_than_sixteen_bits_hold():
    lines = [list(range(first, first + 100)) for first in range(0, 70_000, 99)] + [[65_536, 1, 2]]
    found = sl.distance_matrix(lines)
    assert found[-1, 0] == 98
    assert np.array_equal(found[:-1, :-1], 100 * (1 - np.eye(len(lines) - 1)))


def check(found, sequences):
    assert without_gaps(found.rows) == sequences
    assert found.lower_bound <= found.cost == unit_value(found.rows, found.objective)
    assert found.cost == sl.msa_cost(found, objective=found.objective)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_family_costs_what_the_same_letters_do(objective):
    rng = random.Random(2)
    for costs in (
        sl.Costs.uniform(),
        sl.Costs.uniform(3, 1, open=2),
        [sl.Costs.uniform(n / 2) for n in (1, 2, 3)],
    ):
        family = [rng.choices("abcdefgh", k=rng.randint(0, 6)) for _ in range(3)]
        found, letters = (sl.msa(each, costs, objective=objective) for each in (family, map("".join, family)))
        assert found.optimal and found.cost == letters.cost == sl.msa_cost(
            found.rows, costs, objective=objective
        )


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("method", ["auto", "refine", "star", "split-star"])
def test_shared_letters_never_falsify_a_cost_or_a_bound(objective, method, monkeypatch):
    """With three letters for six words, false matches are everywhere."""
    rng = random.Random(3)
    families = [[rng.choices(range(6), k=rng.randint(3, 6)) for _ in range(k)] for k in (2, 3, 3)]
    optima = [sl.msa(family, objective=objective, method="exact").cost for family in families]
    monkeypatch.setattr(token_family, "MAX_LETTERS", 3)
    for family, optimum in zip(families, optima, strict=True):
        seen = []
        found = sl.msa(family, objective=objective, method=method, progress=lambda *both: seen.append(both))  # noqa: B023
        check(found, family)
        assert all(bound <= optimum <= cost for cost, bound in [*seen, (found.cost, found.lower_bound)])
        assert found.guarantee is None or found.cost <= found.guarantee * optimum


@pytest.mark.parametrize("count", [2, 3, 4])
def test_versions_of_a_text_with_many_words_are_proven_optimal(count):
    rng = random.Random(count)
    text = rng.sample(range(5000), 500)
    family = [edited(rng, text, 60, text) for _ in range(count)]
    found = sl.msa(family, method="exact")
    check(found, family)
    assert found.optimal and found.cost >= sum(table_distance(*pair) for pair in combinations(family, 2))


def test_a_time_limit_still_gives_a_true_cost():
    rng = random.Random(4)
    family = [rng.sample(range(400), 300) for _ in range(5)]
    found = sl.msa(family, time_limit=0)
    check(found, family)
    assert found.timed_out and not found.optimal
