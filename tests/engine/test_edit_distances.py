"""Edit distances by bit vectors, of one pair and of many, against Biopython."""

import random

import numpy as np
import pytest
import samples
from Bio import Align

import seqlattice as sl
from seqlattice.engine import edit_distance

AROUND_WORDS = [
    0,
    1,
    2,
    15,
    16,
    17,
    31,
    32,
    33,
    63,
    64,
    65,
    96,
    97,
    127,
    128,
    129,
    255,
    256,
    257,
    511,
    512,
    513,
]
BIOPYTHON = Align.PairwiseAligner(match_score=0, mismatch_score=-1, gap_score=-1)


def levenshtein(a, b):
    return -BIOPYTHON.score(a.upper(), b.upper()) if a and b else len(a + b)


@pytest.mark.parametrize("letters", ["AC", "ACGTacgt", "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"])
def test_distance_around_every_word_and_strip(backend, letters):
    rng = random.Random(letters)
    for length in [*AROUND_WORDS, 2500]:
        a = samples.sequence(rng, length, letters)
        for b in (samples.relative(rng, a, letters), samples.sequence(rng, rng.randint(0, length), letters)):
            assert sl.distance(a, b) == sl.distance(b.encode(), a.encode()) == levenshtein(a, b), (a, b)


def test_a_band_is_widened_until_it_holds_a_long_gap(backend):
    rng = random.Random(0)
    a, extra = (samples.sequence(rng, length, "ACGT") for length in (3000, 700))
    a, b = extra + a, samples.relative(rng, a, "ACGT", change=0.1) + extra[::-1]
    assert sl.distance(a, b) == levenshtein(a, b)


def test_codes_of_32_bits(backend):
    rng, letters = random.Random(0), "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
    code_of = {letter: rng.getrandbits(32) for letter in letters}
    for length in (0, 5, 70, 900):
        a = samples.sequence(rng, length, letters)
        for b in (a[1:-3] + "Q", samples.relative(rng, a, letters)):
            codes = (np.array([code_of[letter] for letter in text], np.uint32).tobytes() for text in (a, b))
            assert edit_distance(*codes, wide=True) == levenshtein(a, b)


@pytest.mark.parametrize("character", ["-", "\n", "\0"])
def test_what_is_no_letter_is_refused_at_any_length(backend, character):
    for length in (3, 63, 64, 200):
        with pytest.raises(sl.InputError, match=f"position {length + 1}"):
            sl.distance("A" * length + character, "A")


@pytest.mark.parametrize("character", "@[`{1*")
def test_characters_beside_the_letters_are_told_apart_in_long_text(backend, character):
    others = "AZaz@[`{1*".replace(character, "")
    assert [sl.distance("Q" * 99 + character, "q" * 99 + other) for other in others] == [1] * len(others)


def test_a_matrix_of_all_lengths(backend):
    rng = random.Random(1)
    root = samples.sequence(rng, 1400, "ACDEF")
    lengths = [*AROUND_WORDS, *(rng.randint(0, 16) for _ in range(35)), 1024, 1025, 1300]
    texts = [samples.relative(rng, root, "ACDEF")[:length] for length in rng.sample(lengths, len(lengths))]
    expected = np.array([[sl.distance(a, b) for b in texts] for a in texts])
    assert [*expected[0]] == [levenshtein(texts[0], b) for b in texts]
    assert np.array_equal(sl.distance_matrix(texts, threads=1), expected)
    assert np.array_equal(sl.distance_matrix(texts * 2, threads=3), np.tile(expected, (2, 2)))
    assert np.array_equal(sl.distance_matrix(texts, sl.Costs.uniform(1.5, 1.5)), expected * 1.5)


@pytest.mark.parametrize("count", [3, 40])
def test_long_similar_sequences_go_pair_by_pair_to_the_same_scores(count):
    rng = random.Random(count)
    root = samples.sequence(rng, 1100, "ACGT")
    texts = [samples.relative(rng, root, "ACGT", change=0.003, indel=0.001) for _ in range(count)]
    expected = [[sl.score(a, b) for b in texts] for a in texts]
    assert sl.score_matrix(texts).tolist() == expected
    assert sl.score_matrix(texts[:2], texts, threads=2).tolist() == expected[:2]


def test_the_normalized_distance_of_a_long_similar_pair():
    """Two swaps of neighbours cost 2 each either way, and as two gaps each adds a column."""
    start, middle, end = (samples.sequence(random.Random(seed), 6000, "ACGT") for seed in range(3))
    a, b = start + "KL" + middle + "MN" + end, start + "LK" + middle + "NM" + end
    assert sl.distance(a, b, normalized=True) * (len(a) + 2) == 4
