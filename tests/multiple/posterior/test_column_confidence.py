"""The confidence of columns, against that of pairs and against true alignments."""

from collections import Counter
from math import comb

import numpy as np
import pytest
from simulate import evolve

import seqlattice as sl

from_rows = sl.MultipleAlignment.from_rows


@pytest.mark.parametrize("schemes", [None, "BLOSUM62"])
def test_two_rows_have_the_confidence_of_their_pair(schemes):
    pair = sl.align(*evolve(0, 2, 60, 1.5, indel_rate=0.1).sequences)
    assert "-" in "".join(pair.rows)
    assert from_rows(pair.rows).confidence(schemes) == pytest.approx(pair.confidence(schemes), abs=0.02)


def right_pairs(rows, true_rows):
    """For each column, how many of its pairs are true, and how many it has."""
    places = [iter([at for at, letter in enumerate(row) if letter != "-"]) for row in true_rows]
    for column in zip(*rows, strict=True):
        origins = Counter(next(own) for own, letter in zip(places, column, strict=True) if letter != "-")
        yield sum(comb(count, 2) for count in origins.values()), comb(origins.total(), 2)


@pytest.mark.parametrize("method", ["posterior", "star"])
def test_it_tells_right_columns_from_wrong_ones(method):
    confidence, counts = [], []
    for family in (evolve(seed, 8, 100, 2.2) for seed in range(6)):
        found = sl.msa(family.sequences, method=method)
        confidence += list(found.confidence())
        counts += right_pairs(found.rows, family.rows)
    (right, pairs), confidence = np.array(counts).T, np.array(confidence)
    assert confidence @ pairs / pairs.sum() == pytest.approx(right.sum() / pairs.sum(), abs=0.08)
    sure = confidence > 0.9
    assert right[sure].sum() / pairs[sure].sum() > max(0.9, right[~sure].sum() / pairs[~sure].sum() + 0.1)


def test_neither_order_nor_case_nor_threads_matter():
    rows = evolve(1, 40, 40, 1.5).rows
    expected = from_rows(rows, threads=1).confidence()
    assert np.array_equal(from_rows([*rows[:0:-1], rows[0].lower()], threads=3).confidence(), expected)


def test_columns_of_few_rows_are_judged_too():
    rows = [row.replace("-", "A") for row in evolve(2, 400, 30, 0.5, indel_rate=0).rows]
    inserts = {7: "WCHYWC", 300: "WCHYWC"}
    padded = [f"{row[:15]}{inserts.get(number, '------')}{row[15:]}-" for number, row in enumerate(rows)]
    confidence = from_rows(padded).confidence()
    assert confidence[15:21].min() > 0.9
    assert confidence[-1] == 0


def test_the_caller_cannot_change_the_kept_values():
    given = from_rows(["MKV", "MKV"])
    given.confidence()[:] = 0
    assert given.confidence().tolist() == [1, 1, 1]


def test_other_text_needs_a_scheme():
    given = from_rows(["1234-5", "123465", "-23465"], sl.Costs.uniform())
    with pytest.raises(sl.InputError, match="schemes"):
        given.confidence()
    assert given.confidence(sl.Scheme(sl.Matrix.uniform(2, -3), sl.Linear(3))).min() > 0.5
