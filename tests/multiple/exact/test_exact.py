"""Enumeration against the full tables against the pruned search."""

import random
from fractions import Fraction
from math import comb

import pytest
from msa_oracle import OBJECTIVES, Model, check, optima, random_model, random_sequences, relatives

import seqlattice as sl
from seqlattice.multiple.budget import Budget, Incumbent
from seqlattice.multiple.encode import family_of, members
from seqlattice.multiple.exact import bounds, search
from seqlattice.multiple.heuristic.star import star
from seqlattice.multiple.pair_optima import PairOptima

UNIT = sl.Costs.uniform()
PROTEIN = "ACDEFGHIKLMNPQRSTVWY"


def searched(sequences, costs, objective, **budget):
    """The search alone, from the star, so that refinement does not do its work for it."""
    family = family_of(members(sequences), costs, objective)
    pairs = PairOptima(family, 1)
    best = Incumbent(family, star(pairs))
    best.raise_bound(pairs.lower_bound(best.value) - 1)
    search.search(pairs, best, Budget(**budget))
    return best.value / family.scale, best.lower_bound / family.scale


@pytest.mark.parametrize("affine", [False, True])
@pytest.mark.parametrize(("k", "residues", "cases"), [(2, 8, 8), (3, 7, 7), (4, 6, 5), (5, 6, 3)])
def test_enumeration_table_and_search_agree(k, residues, cases, affine):
    rng = random.Random(k * 2 + affine)
    for _ in range(cases):
        sequences = random_sequences(rng, k, 4)
        while not 0 < sum(map(len, sequences)) <= residues:
            sequences = random_sequences(rng, k, 4)
        model = random_model(rng, affine)
        for objective, optimum in optima(sequences, model).items():
            assert searched(sequences, model.costs(), objective) == (optimum, optimum)
            for method in ("table", "exact", "auto"):
                found = sl.msa(sequences, model.costs(), objective=objective, method=method)
                check(found, sequences, model)
                assert (found.cost, found.optimal, found.guarantee) == (optimum, True, 1)


@pytest.mark.parametrize("beams", [(), (1, 2)])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_search_agrees_with_the_table_beyond_enumeration(objective, beams, monkeypatch):
    monkeypatch.setattr(search, "_BEAMS", beams)
    rng = random.Random(objective + str(beams))
    sizes = (
        [(2, 25), (3, 6), (3, 5), (4, 2)] if objective == "per-pair" else [(2, 30), (3, 12), (4, 5), (5, 2)]
    )
    for k, longest in sizes * 4:
        sequences, costs = random_sequences(rng, k, longest, longest // 2), random_model(rng).costs()
        optimum = sl.msa(sequences, costs, objective=objective, method="table").cost
        assert searched(sequences, costs, objective) == (optimum, optimum)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_bounds_from_pairs_alone_and_rounded_bounds_give_the_same_optimum(objective, monkeypatch):
    rng = random.Random(objective)
    for k in (3, 4, 4, 5):
        sequences, costs = relatives(rng, k, 28 // k), random_model(rng).costs()
        expected = searched(sequences, costs, objective)
        assert expected[0] == expected[1]
        with monkeypatch.context() as patch:
            patch.setattr(bounds.Bounds, "add_triples", lambda self, value: None)
            assert searched(sequences, costs, objective) == expected
        with monkeypatch.context() as patch:
            patch.setattr(bounds, "_TABLE_RANGE", 2**12)
            assert searched(sequences, costs, objective) == expected


@pytest.mark.parametrize("method", ["table", "exact"])
def test_one_table_for_each_pair(method):
    rng = random.Random(5)
    for k in (2, 3, 3, 3, 4):
        sequences, models = random_sequences(rng, k, 6 // k), [random_model(rng) for _ in range(comb(k, 2))]
        costs = [model.costs() for model in models]
        for objective, optimum in optima(sequences, models).items():
            found = sl.msa(sequences, costs, objective=objective, method=method)
            check(found, sequences, models)
            assert found.cost == optimum == sl.msa_cost(found.rows, costs, objective=objective)


@pytest.mark.parametrize("method", ["table", "exact"])
@pytest.mark.parametrize(
    ("sequences", "costs", "expected"),
    [
        (["a", "b", "c"], (9, 10), ["27", "20", "27", "9"]),
        (["abc", "acb", "cba"], (7, 9), ["49", "68/5", "61/4", "61/12"]),
        (["AC", "CA"], (1, 1), ["2", "2/3", "2/3", "2/3"]),
    ],
)
def test_the_papers_examples(sequences, costs, expected, method):
    for objective, value in zip(OBJECTIVES, expected, strict=True):
        found = sl.msa(sequences, sl.Costs.uniform(*costs), objective=objective, method=method)
        assert found.cost == Fraction(value)
        assert type(found.cost) is (Fraction if "/" in value else int)


@pytest.mark.parametrize("costs", [UNIT, sl.Costs.uniform(2, 1, open=2)])
def test_threads_do_not_change_the_result(costs, monkeypatch):
    monkeypatch.setattr(search, "_NODES_WORTH_THREADS", 0)
    monkeypatch.setattr(search, "_BEAMS", ())
    sequences = relatives(random.Random(1), 5, 16, change=0.7)
    results = {sl.msa(sequences, costs, method="exact", threads=threads) for threads in (1, 2, 3)}
    assert len(results) == 1
    assert results.pop().optimal


def test_eleven_sequences_are_searched_and_more_are_refined():
    sequences = ["abca", "bca", "acba", "aba", "cab", "abcb", "bcab", "aca", "abc", "cbca", "bac", "cba"]
    assert sl.msa(sequences[:11], UNIT, method="exact").optimal
    found = sl.msa(sequences, UNIT, method="exact")
    assert (found.optimal, found.guarantee) == (False, 2)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_limits_leave_a_valid_alignment_and_a_true_bound(objective):
    rng = random.Random(3)
    sequences, model = (
        relatives(rng, 4, 10, change=0.8),
        Model([[0, 3, 4, 2], [3, 0, 3, 3], [4, 3, 0, 2], [2, 3, 2, 0]], 2),
    )
    optimum = sl.msa(sequences, model.costs(), objective=objective, method="exact").cost
    for limit in ({"time_limit": 0}, {"memory_limit": 1000}):
        found = sl.msa(sequences, model.costs(), objective=objective, method="exact", **limit)
        check(found, sequences, model)
        assert found.lower_bound < optimum <= found.cost
        assert not found.optimal
    for memory in range(30_000, 300_000, 30_000):
        cost, bound = searched(sequences, model.costs(), objective, memory=memory)
        assert bound <= optimum <= cost
    for work in range(100_000, 2_000_000, 300_000):
        cost, bound = searched(sequences, model.costs(), objective, work=work)
        assert bound <= optimum <= cost


def test_a_table_out_of_time_gives_the_best_found():
    sequences = ["abcabca", "acbbcab", "cbacbac"]
    found = sl.msa(sequences, UNIT, objective="per-pair", method="table", time_limit=0)
    assert found.lower_bound < found.cost == sl.msa_cost(found.rows, UNIT, objective="per-pair")


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("k", [5, 200])
def test_a_large_table_is_refused_with_its_size(objective, k):
    with pytest.raises(sl.LimitError, match=r"table has \d\.\de\d+ entries"):
        sl.msa(["ACGT" * 100] * k, UNIT, objective=objective, method="table")


def test_a_table_obeys_the_memory_limit():
    with pytest.raises(sl.LimitError, match="1,331 entries and takes 10,648 bytes"):
        sl.msa(["ACGTACGTAC"] * 3, UNIT, method="table", memory_limit=10_000)


def test_progress_shows_the_bounds_closing():
    seen = []
    sequences = relatives(random.Random(4), 4, 40, PROTEIN, 0.7)
    found = sl.msa(sequences, method="exact", progress=lambda cost, bound: seen.append((cost, bound)))
    costs, floors = map(list, zip(*seen, strict=True))
    assert costs == sorted(costs, reverse=True)
    assert floors == sorted(floors)
    assert floors[0] < floors[-1] == costs[-1] == found.cost < costs[0]


@pytest.mark.parametrize("method", ["exact", "auto"])
def test_an_interrupt_passes_through_the_search(method):
    sequences = relatives(random.Random(4), 4, 40, PROTEIN, 0.7)
    first_bound = sl.msa(sequences, method="star").lower_bound

    def interrupt(cost, bound):
        if bound > first_bound:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sl.msa(sequences, method=method, threads=2, progress=interrupt)
