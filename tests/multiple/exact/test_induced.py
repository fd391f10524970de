import random
from itertools import combinations, product

import pytest
from msa_oracle import all_alignments

import seqlattice as sl


def induced(rows):
    return tuple(
        sum(column != ("-", "-") for column in zip(*pair, strict=True)) for pair in combinations(rows, 2)
    )


@pytest.mark.parametrize("lengths", [(0, 2), (2, 2, 3), (1, 2, 2, 2), (1, 1, 1, 1, 2)])
def test_against_enumeration(lengths):
    real = set(map(induced, all_alignments(["x" * length for length in lengths])))
    for vector in product(*(range(max(a, b), a + b + 1) for a, b in combinations(lengths, 2))):
        assert sl.induced_lengths_exist(lengths, vector) == (vector in real)


def test_the_papers_examples():
    assert not sl.induced_lengths_exist([4, 3, 5], [4, 7, 5])
    assert sl.induced_lengths_exist([5, 5, 5], [8, 8, 10])
    assert not sl.induced_lengths_exist([5, 5, 5], [7, 7, 10])
    assert not sl.induced_lengths_exist([2, 2], [5])
    assert not sl.induced_lengths_exist([2, 2], [1])


@pytest.mark.parametrize(("k", "width"), [(4, 1000), (5, 300), (6, 50), (7, 8)])
def test_real_alignments_of_any_length_are_recognized(k, width):
    rng = random.Random(k)
    rows = ["".join(rng.choices("xx-", k=width)) for _ in range(k)]
    assert sl.induced_lengths_exist([row.count("x") for row in rows], induced(rows))


def test_block_designs():
    assert sl.induced_lengths_exist([3] * 4, [4] * 6)
    assert sl.induced_lengths_exist([3] * 7, [5] * 21)  # the Fano plane
    assert not sl.induced_lengths_exist([2, 2, 2, 2], [3, 3, 4, 4, 3, 2])


@pytest.mark.parametrize(("lengths", "vector"), [([1, 2, 3], [2]), ([1, -1], [1]), ([1.5, 2], [2]), (3, [])])
def test_bad_input(lengths, vector):
    with pytest.raises(sl.InputError):
        sl.induced_lengths_exist(lengths, vector)
