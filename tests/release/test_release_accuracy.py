"""Floors for accuracy on simulated sequences, so that a change that ruins quality fails.

Each floor is about 0.02 below what a release has reached. Raise it when a release does better.
"""

from statistics import mean

import pytest
from simulate import Family, accuracy, evolve

import seqlattice as sl

PROTEIN = {"kind": "protein", "length": 120, "distance": 1.3}  # about 30% identity
DNA = {"kind": "nucleotide", "length": 150, "distance": 0.4, "indel_rate": 0.1}  # about 70%


def mean_accuracy(aligner, size, count, settings):
    families = [evolve(seed, size, **settings) for seed in range(count)]
    return mean(accuracy(aligner(family.sequences).rows, family) for family in families)


@pytest.mark.parametrize(("settings", "floor"), [(PROTEIN, 0.8), (DNA, 0.895)], ids=["protein", "dna"])
def test_the_default_alignment_of_a_pair(settings, floor):
    assert mean_accuracy(lambda pair: sl.align(*pair), 2, 40, settings) >= floor


@pytest.mark.parametrize(("settings", "floor"), [(PROTEIN, 0.755), (DNA, 0.91)], ids=["protein", "dna"])
def test_the_default_winner(settings, floor):
    assert mean_accuracy(lambda pair: sl.winner(*pair), 2, 40, settings) >= floor


@pytest.mark.parametrize(("settings", "floor"), [(PROTEIN, 0.76), (DNA, 0.92)], ids=["protein", "dna"])
def test_the_posterior_winner(settings, floor):
    assert mean_accuracy(lambda pair: sl.winner(*pair, rule="posterior"), 2, 40, settings) >= floor


@pytest.mark.parametrize("method", ["auto", "refine"])
@pytest.mark.parametrize(("settings", "floor"), [(PROTEIN, 0.92), (DNA, 0.945)], ids=["protein", "dna"])
def test_families(settings, floor, method):
    assert mean_accuracy(lambda family: sl.msa(family, method=method, threads=1), 12, 4, settings) >= floor


def test_accuracy_is_the_share_of_true_pairs():
    assert accuracy(["ACG-", "A-GT"], Family(("ACG", "AGT"))) == 1 / 3


def test_the_simulation_changes_as_much_as_asked():
    a, b = evolve(0, 2, 20_000, 0.02, kind="nucleotide", indel_rate=0).rows
    assert mean(x != y for x, y in zip(a, b, strict=True)) == pytest.approx(0.02, rel=0.15)


def test_true_rows_pair_only_descendants_of_one_residue():
    family = evolve(0, 8, 400, 0.01, indel_rate=10)  # many indels and hardly a substitution
    columns = [set(column) for column in zip(*family.rows, strict=True)]
    assert sum("-" in column for column in columns) > 100
    assert mean(len(column - {"-"}) == 1 for column in columns) > 0.95
