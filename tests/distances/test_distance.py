import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from Bio import Align
from msa_oracle import all_alignments, random_model, random_sequences, relatives

import seqlattice as sl
from seqlattice.multiple import least_cost


def test_every_method_against_enumeration():
    rng = random.Random(0)
    for _ in range(60):
        model, (a, b) = random_model(rng), random_sequences(rng, 2, 4)
        found = [model.pair(*rows) for rows in all_alignments([a, b])]
        least = min(cost for cost, _ in found)
        longest = max(length for cost, length in found if cost == least)
        ratio = min(Fraction(cost, length or 1) for cost, length in found)
        for method in ("exact", "table"):
            assert sl.distance(a, b, model.costs(), method=method) == least
            assert sl.distance(a, b, model.costs(), normalized=True, method=method) == ratio
        assert sl.distance(a, b, model.costs(), normalized=True, method="approximate") == Fraction(
            least, longest or 1
        )


def test_dinkelbach_against_the_table_on_longer_pairs():
    rng = random.Random(1)
    for length in (15, 16, 17, 33, 64, 65, 130):
        costs, (a, b) = random_model(rng).costs(), relatives(rng, 2, length, change=0.6)
        assert sl.distance(a, b, costs, normalized=True) == sl.distance(
            a, b, costs, normalized=True, method="table"
        )


def test_against_biopython():
    aligner = Align.PairwiseAligner(match_score=0, mismatch_score=-3, open_gap_score=-7, extend_gap_score=-2)
    a, b = relatives(random.Random(2), 2, 700, "ACGT")
    assert sl.distance(a, b, sl.Costs.uniform(3, 2, open=5)) == -aligner.score(a, b)


def test_known_values():
    assert sl.distance("kitten", "SITTING") == 3
    assert sl.distance("", "") == sl.distance("", "", normalized=True) == 0
    assert sl.distance("naïve café", "naive cafe") == 2
    assert sl.distance("a", "b", sl.Costs.uniform(0.1, 0.2)) == Fraction(1, 10)


def test_the_approximation_is_as_tight_as_theorem_2_1_says():
    costs = sl.Costs.uniform(199, 100)
    exact, rough = (
        sl.distance("aaa", "bbb", costs, normalized=True, method=m) for m in ("exact", "approximate")
    )
    assert rough == (2 - Fraction(1, 100)) * exact


@pytest.mark.parametrize("normalized", [False, True])
def test_the_matrix_holds_each_distance(normalized):
    rng = random.Random(3)
    for costs in (None, random_model(rng).costs(), random_model(rng).costs(), sl.Costs.uniform("1/3", 1)):
        sequences = random_sequences(rng, 6, 20)
        expected = [
            [float(sl.distance(a, b, costs, normalized=normalized)) for b in sequences] for a in sequences
        ]
        assert sl.distance_matrix(sequences, costs, normalized=normalized, threads=2).tolist() == expected
        with ThreadPoolExecutor(2) as pool:
            assert (
                sl.distance_matrix(sequences, costs, normalized=normalized, executor=pool).tolist()
                == expected
            )
    assert sl.distance_matrix([], normalized=normalized).shape == (0, 0)
    assert sl.distance_matrix(["a"], normalized=normalized).dtype == (np.float64 if normalized else np.int64)


def test_bad_requests():
    with pytest.raises(sl.InputError, match="normalized"):
        sl.distance("a", "b", method="approximate")
    with pytest.raises(sl.InputError, match="method must be one of"):
        sl.distance("a", "b", method="fast")
    with pytest.raises(sl.LimitError, match="entries"):
        sl.distance("a" * 20_000, "b" * 20_000, normalized=True, method="table")


@pytest.mark.parametrize("narrow", [0, 3_000, 10_000, 30_000])
def test_rates_with_small_denominators_do_not_change_the_distance(narrow, monkeypatch):
    monkeypatch.setattr(least_cost, "_NARROW_LANES", narrow)
    rng = random.Random(narrow)
    for _ in range(30):
        costs, (a, b) = random_model(rng).costs(), random_sequences(rng, 2, 30, 10)
        assert sl.distance(a, b, costs, normalized=True) == sl.distance(
            a, b, costs, normalized=True, method="table"
        )
