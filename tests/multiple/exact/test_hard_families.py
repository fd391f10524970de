"""Blocks and multipliers serve only hard families. Forced on easy ones, they must change nothing."""

import random
from fractions import Fraction
from itertools import combinations
from math import comb, inf

import pytest
from msa_oracle import Model, check, random_model, random_sequences, relatives

import seqlattice as sl
from seqlattice.multiple import minimize
from seqlattice.multiple.budget import Budget
from seqlattice.multiple.encode import family_of, members
from seqlattice.multiple.exact import bounds, search
from seqlattice.multiple.exact.multipliers import Multipliers
from seqlattice.multiple.relaxation import plain

UNIT = sl.Costs.uniform()


@pytest.fixture
def both_ways(monkeypatch):
    """The results by nodes alone and as for a hard family. Only complete searches improve the star."""
    monkeypatch.setattr(search, "_BEAMS", ())
    monkeypatch.setattr(minimize, "refine", lambda best, joins: None)
    monkeypatch.setattr(minimize, "progressive_alignment", lambda best, joins: best.grid)

    def give_up(allotment, work, layer):
        if allotment.left < inf:
            raise search._TooMuchWork

    def run(sequences, costs, rounds, **options):
        with monkeypatch.context() as patch:
            patch.setattr(search._Search, "_finish_sum_of_pairs", lambda self: None)
            by_nodes = sl.msa(sequences, costs, method="exact", threads=1)
        with monkeypatch.context() as patch:
            patch.setattr(search._Allotment, "spend", give_up)
            patch.setattr(search, "_ROUNDS", rounds)
            return by_nodes, sl.msa(sequences, costs, method="exact", **options)

    return run


@pytest.mark.parametrize("rounds", [(), (3, 6)])
@pytest.mark.parametrize(("k", "lengths"), [(4, (7, 8, 9, 15, 16, 17, 33)), (5, (7, 8, 17)), (6, (8, 9))])
def test_blocks_find_the_same_alignment_ties_included(k, lengths, rounds, both_ways, monkeypatch):
    rng, found_nodes, optimal_nodes = random.Random(k), [], search._Search._optimal_nodes

    def recording(self, work):
        found_nodes.append(optimal_nodes(self, work))
        return found_nodes[-1]

    monkeypatch.setattr(search._Search, "_optimal_nodes", recording)
    for length in lengths:  # of the last sequence, on both sides of a block's edge
        sequences = random_sequences(rng, k - 1, length, length // 2) + random_sequences(
            rng, 1, length, length
        )
        for costs in (UNIT, Model(random_model(rng).table).costs()):
            by_nodes, by_blocks = both_ways(sequences, costs, rounds)
            assert by_blocks.optimal
            assert (by_blocks.rows, by_blocks.cost) == (by_nodes.rows, by_nodes.cost)
    assert sum(map(bool, found_nodes)) >= len(lengths)


@pytest.mark.parametrize("table_range", [2**27, 2**13])
def test_multipliers_keep_the_optimum_under_any_costs(table_range, both_ways, monkeypatch):
    monkeypatch.setattr(bounds, "_TABLE_RANGE", table_range)
    rng = random.Random(table_range)
    for k, longest in [(4, 5), (4, 12), (5, 6)] * 2 + [(7, 2)]:
        sequences, models = random_sequences(rng, k, longest), [random_model(rng) for _ in range(comb(k, 2))]
        models = models if rng.random() < 0.3 else models[:1] * len(models)
        costs = [model.costs() for model in models]
        by_nodes, found = both_ways(sequences, costs, (3, 6), threads=2)
        check(found, sequences, models)
        assert (found.rows, found.optimal) == (by_nodes.rows, True)
        if longest == 5:
            assert found.cost == sl.msa(sequences, costs, method="table").cost


def test_little_memory_leaves_a_true_bound(both_ways):
    sequences = relatives(random.Random(1), 5, 14, change=0.7)
    outcomes = set()
    for memory in (60_000, 200_000, 400_000, 5_000_000):
        by_nodes, found = both_ways(sequences, UNIT, (3,), memory_limit=memory)
        assert found.lower_bound <= by_nodes.cost <= found.cost
        outcomes.add(found.optimal)
    assert outcomes == {False, True}


@pytest.mark.parametrize("costs", [UNIT, sl.Costs.uniform(2, 1, open=2)])
def test_multipliers_close_most_of_the_gap_that_the_triples_leave(costs):
    sequences = relatives(random.Random(2), 5, 18, "ACGT", 0.8)
    optimum = sl.msa(sequences, costs, method="exact").cost
    family, scale, share = family_of(members(sequences), costs, "sp"), 1000, 3
    tables = bounds.Bounds(family, plain(family, scale), Budget(), map)
    tables.add_triples(Fraction(optimum + 30))

    def gap():
        return share * (scale * optimum - tables.terms.indels) - tables.root

    triples = sum(sl.msa(each, costs, method="table").cost for each in combinations(sequences, 3))
    before = gap()
    assert before == scale * (share * optimum - triples) > 0
    Multipliers(tables, before).improve(40)
    assert 0 <= gap() < before / 2
