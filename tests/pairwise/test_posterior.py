"""`posterior`, the rule of that name, and `confidence`, as their users meet them."""

import pickle
import random
from statistics import mean

import numpy as np
import oracle
import posterior_oracle as exact
import pytest
import samples
import simulate
from samples import MODES, UNIT
from small_cases import placed, uniform

import seqlattice as sl
from seqlattice.base.interrupt import checking
from seqlattice.dp.odds import built_in_model

A, B = (str(samples.globins()[index].seq) for index in (0, 4))


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(("a", "b", "kind"), [("MKWLV", "KWV", "protein"), ("ACGTT", "ACT", "nucleotide")])
def test_chances_and_confidence_against_enumeration(a, b, kind, mode):
    chances = np.array(
        exact.chances(exact.under_model(a, b, built_in_model(kind).stored, mode), len(a), len(b))
    )
    assert sl.posterior(a, b, mode=mode, type=kind) == pytest.approx(chances, abs=1e-5)
    for alignment in sl.align(a, b, UNIT, mode=mode, type=kind), sl.align(a, b, mode=mode, type=kind):
        columns = zip(placed(alignment).cells()[:-1], oracle.moves(alignment.rows), strict=True)
        expected = [
            chances[i, j] if move == "d" else 1 - (chances[i] if move == "v" else chances[:, j]).sum()
            for (i, j), move in columns
        ]
        assert alignment.confidence() == pytest.approx(expected, abs=1e-5)


def test_a_residue_of_either_sequence_can_face_a_gap():
    forward, backward = sl.align(A, B), sl.align(B, A)
    assert forward.rows == backward.rows[::-1] and all("-" in row for row in forward.rows)
    assert forward.confidence() == pytest.approx(backward.confidence(), abs=1e-5)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("schemes", [None, ["BLOSUM62", "GONNET"]])
def test_a_winner_keeps_the_meaning_of_its_scores(schemes, mode):
    found = sl.winner(A[20:120], B, schemes, rule="posterior", mode=mode)
    assert found.rule == "posterior" and pickle.loads(pickle.dumps(found)) == found
    for scheme, score, optimum, loss in zip(
        found.schemes, found.scores, found.optima, found.losses, strict=True
    ):
        assert score == sl.rescore(found.rows, scheme, mode=mode)
        assert optimum == sl.score(A[20:120], B, scheme, mode=mode) == score + loss


def test_weights_choose_among_the_schemes():
    panel = ["BLOSUM62", sl.Scheme("PAM30", sl.Linear(1))]
    alone = [sl.winner(A, B, scheme, rule="posterior").rows for scheme in panel]
    assert [sl.winner(A, B, panel, rule="posterior", weights=w).rows for w in ([1, 0], [0, 1])] == alone
    assert alone[0] != alone[1]


def test_the_same_rows_on_every_backend_and_thread_count(every_backend):
    pairs = [simulate.evolve(seed, 2, 90, 1.5).sequences for seed in range(12)]
    expected = [sl.winner(*pair, rule="posterior").rows for pair in pairs]
    for threads, _ in enumerate(every_backend(), 1):
        assert [each.rows for each in sl.winner_many(pairs, rule=["posterior"], threads=threads)] == expected


@pytest.mark.parametrize(("kind", "distance"), [("protein", 1.6), ("nucleotide", 0.4)])
def test_it_is_more_accurate_than_the_sum_and_about_as_sure_as_it_is_right(kind, distance):
    families = [simulate.evolve(seed, 2, 200, distance, kind=kind) for seed in range(40)]
    shares = {"sum": [], "posterior": []}
    expected = found = 0
    for family in families:
        for rule in shares:
            winner = sl.winner(*family.sequences, rule=rule)
            shares[rule].append(simulate.accuracy(winner.rows, family))
        expected += winner.confidence()[
            ["-" not in column for column in zip(*winner.rows, strict=True)]
        ].sum()
        found += len(simulate.aligned_pairs(winner.rows) & simulate.aligned_pairs(family.rows))
    assert mean(shares["posterior"]) > mean(shares["sum"])
    assert expected == pytest.approx(found, rel=0.1)


@pytest.mark.parametrize(("letters", "length"), [(samples.AMINO_ACIDS, 15), ("ACGT", 40)])
@pytest.mark.parametrize("mode", MODES)
def test_a_fragment_lies_under_its_origin(letters, length, mode):
    whole = samples.sequence(random.Random(mode), 300, letters)
    for start in (0, 2, 140, 298 - length, 300 - length):
        found = sl.winner(whole[start : start + length], whole, rule="posterior", mode=mode).alignment
        assert exact.pairs_of(placed(found)) == tuple((i, start + i) for i in range(length))


def test_a_local_winner_spans_the_shared_part_only():
    rng = random.Random(0)
    a, b = (samples.sequence(rng, 150) + core + samples.sequence(rng, 150) for core in (A[:60], A[:60]))
    start, end = sl.winner(a, b, rule="posterior", mode="local").alignment.coordinates[0, [0, -1]]
    assert 135 <= start <= 150 and 210 <= end <= 225


def test_a_local_winner_of_unrelated_sequences_is_short():
    rng = random.Random(1)
    pairs = [[samples.sequence(rng, 200, "ACGT") for _ in "ab"] for _ in range(9)]
    lengths = sorted(len(each.alignment) for each in sl.winner_many(pairs, rule="posterior", mode="local"))
    assert lengths[0] > 0 and lengths[4] < 100


def test_case_u_and_unknown_letters():
    assert np.array_equal(sl.posterior("acguuacg", "ACGTACG"), sl.posterior("ACGTTACG", "ACGTACG"))
    assert np.array_equal(sl.posterior("MKW*LV", "MKWLV"), sl.posterior("MKWXLV", "MKWLV"))
    masked = sl.winner(
        "CAGATTGC" + "N" * 18 + "TCTACTGA", "CAGATTGCTTCATATTATGCAGAAAATCTACTGA", rule="posterior"
    )
    assert masked.alignment.cigar == "8=18X8="


def test_empty_sequences():
    assert sl.posterior("", "ACG").shape == (0, 3)
    found = sl.winner("", "ACG", rule="posterior")
    assert found.rows == ("---", "ACG") and found.confidence().tolist() == [1, 1, 1]
    assert sl.winner("ACG", "", rule="posterior", mode="local").confidence().tolist() == []


def test_other_alphabets_need_schemes():
    own = sl.Scheme(sl.Matrix("ab", [[1, -2], [-2, 1]]), sl.Linear(2))
    for alignment in sl.align("abba", "aba", own), sl.align("1221", "121", UNIT):
        with pytest.raises(sl.InputError, match="schemes="):
            alignment.confidence()
        chances = sl.posterior(*alignment.sequences, alignment.scheme)
        assert alignment.confidence(schemes=alignment.scheme)[[0, -1]].tolist() == [
            chances[0, 0],
            chances[3, 2],
        ]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sl.posterior("ACGT", "AGT", uniform(1, 0, sl.Linear(1))), "random pairs average 0 or more"),
        (
            lambda: sl.posterior("ACGT", "AGT", uniform(0, -1, sl.Linear(1))),
            "no pair of letters scores above 0",
        ),
        (lambda: sl.posterior("ACGT", "AGT", weights=[1]), "no use for weights"),
        (lambda: sl.winner_many([], rule="posterior", weights=[1, 2, 3]), "no use for weights"),
        (lambda: sl.posterior("ACGT", "AGT", mode="both"), "mode"),
        (lambda: sl.posterior("ACGT", "AGT", "NUC.4.4", type="dna"), "type must be"),
        (lambda: sl.posterior("AC-GT", "AGT"), "position 3"),
        (lambda: sl.winner("ACGT", "AGT", rule=["vote", "posterior"]), "a whole rule"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(sl.InputError, match=message):
        call()


def test_a_limit_on_gaps_that_admits_no_alignment():
    for b in ("A", ""):
        with pytest.raises(sl.NoAlignmentError):
            sl.winner("A" * 8, b, uniform(2, -3, sl.Limited(3, 1, 2)), rule="posterior")


def test_work_past_the_limits_is_refused():
    with pytest.raises(sl.LimitError, match="500,000,000 cells"):
        sl.posterior("ACGT" * 6000, "ACGT" * 6000)
    with pytest.raises(sl.LimitError, match="4,000,000,000"):
        sl.winner("ACGT" * 20_000, "ACGT" * 20_000, rule="posterior")


def test_a_long_call_can_be_stopped():
    def stop():
        raise TimeoutError

    with pytest.raises(TimeoutError), checking(stop):
        sl.winner("ACGT" * 3000, "TTGCA" * 3000, rule="posterior")
