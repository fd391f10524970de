import random

import numpy as np
import pytest
import samples
from samples import MODES

import seqlattice as sl
from seqlattice.batch import _scan


def pair_by_pair(queries, targets, scheme, mode):
    return [[sl.score(query, target, scheme, mode=mode) for target in targets] for query in queries]


@pytest.mark.parametrize("mode", MODES)
def test_lanes_across_targets_match_single_pairs(backend, mode):
    rng = random.Random(mode)
    for trial in range(24):
        scheme = samples.scheme(rng, "ACGT", size=rng.choice([1, 1, 3, 6, 50]))
        if trial % 2:  # ends no dearer than inner gaps, which is what lanes take
            ends = sl.EndGaps(*rng.choices([None, sl.Linear(0), sl.Linear(1), sl.Constant(2)], k=4))
            scheme = sl.Scheme(scheme.matrix, sl.Affine(rng.randint(1, 20), rng.randint(1, 3)), end_gap=ends)
        queries = [samples.sequence(rng, length, "ACGT") for length in (0, 1, rng.randint(2, 90))]
        targets = [samples.sequence(rng, rng.randint(0, 60), "ACGT") for _ in range(60)]
        targets += [samples.relative(rng, queries[2], "ACGT", change=0.05) for _ in range(11)]
        found = sl.score_matrix(queries, targets, scheme, mode=mode, threads=1)
        assert found.tolist() == pair_by_pair(queries, targets, scheme, mode), scheme


@pytest.mark.parametrize("mode", ["global", "overlap", "infix"])
@pytest.mark.parametrize("scheme", ["BLOSUM62:11,1", "PAM250:0,8", "PAM120:16,4", "BLOSUM62:50,1"])
def test_bytes_hold_extreme_sequences_of_any_length(backend, scheme, mode, monkeypatch):
    rng = random.Random(1)
    runs = ["".join(rng.choice("WWCD") * rng.randint(1, 40) for _ in range(40))[:400] for _ in range(62)]
    targets = ["W" * 400, "D" * 400, *runs]
    expected = pair_by_pair(targets[:3], targets, scheme, mode)
    monkeypatch.setattr(_scan, "solve_all", None)  # so the lanes must serve every pair
    assert sl.score_matrix(targets[:3], targets, scheme, mode=mode).tolist() == expected


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    "scheme",
    [
        sl.Scheme("BLOSUM62", sl.Restricted(11, 1, 10)),
        sl.Scheme("BLOSUM62", sl.Restricted(0, 9, 3), end_gap=sl.Restricted(0, 4, 5)),
        sl.Scheme("BLOSUM62", sl.Restricted(11, 1, 150)),
        sl.Scheme("BLOSUM62", sl.Affine(10.5, 0.3)),
        sl.Scheme("PFASUM43"),
        sl.Scheme("PFASUM43", sl.Restricted(13, 1.5, 7)),
    ],
    ids=["8 bits", "8 bits, ends", "16 bits, long cap", "16 bits", "32 bits", "32 bits, restricted"],
)
def test_lanes_serve_restricted_gaps_and_decimals(backend, scheme, mode, monkeypatch):
    rng = random.Random(2)
    runs = ["".join(rng.choice("WWCD") * rng.randint(1, 30) for _ in range(40))[:190] for _ in range(30)]
    targets = [
        "W" * 200,
        "D" * 200,
        *runs,
        *(samples.sequence(rng, rng.randint(150, 200)) for _ in range(32)),
    ]
    queries = [targets[0], targets[2], targets[-1][:20] + targets[-1][180:]]
    expected = pair_by_pair(queries, targets, scheme, mode)
    if backend != "scalar" and mode != "local":  # only vectors have wide lanes, and local ones may overflow
        monkeypatch.setattr(_scan, "solve_all", None)
    assert sl.score_matrix(queries, targets, scheme, mode=mode).tolist() == expected


@pytest.mark.parametrize("match", [125, 2**23])
def test_local_scores_past_a_wide_lane_are_exact(backend, match):
    scheme = sl.Scheme(sl.Matrix.uniform(match, -match), sl.Affine(match, 1))
    found = sl.score_matrix(["A" * 300], ["A" * length for length in range(230, 294)], scheme, mode="local")
    assert found.tolist() == [[match * length for length in range(230, 294)]]


def test_local_scores_past_a_byte_are_exact(backend):
    targets = ["A" * length for length in range(230, 294)]
    found = sl.score_matrix(["A" * 300], targets, samples.UNIT, mode="local")
    assert found.tolist() == [list(range(230, 294))]


def test_real_proteins_match_biopython():
    globins = samples.globins() * 6
    aligner = samples.for_biopython(sl.Scheme("BLOSUM62"))
    found = sl.score_matrix(globins)
    assert found.dtype == np.int64
    assert found[:7, :7].tolist() == [[aligner.score(a, b) for b in globins[:7]] for a in globins[:7]]
    assert (found == np.tile(found[:7, :7], (6, 6))).all()


@pytest.mark.parametrize("symmetric", [True, False])
def test_all_against_all_in_many_blocks_and_threads(symmetric, monkeypatch):
    monkeypatch.setattr("seqlattice.batch.scores._THREAD_CELLS", 20_000)
    rng = random.Random(3)
    scheme = samples.UNIT if symmetric else samples.scheme(rng, "ACGT")
    family = [samples.sequence(rng, rng.randint(0, 30), "ACGT") for _ in range(140)]
    expected = pair_by_pair(family, family, scheme, "global")
    for threads in (1, 3):
        assert sl.score_matrix(family, scheme=scheme, threads=threads).tolist() == expected
    assert sl.score_matrix(family, family[:2], scheme).tolist() == [row[:2] for row in expected]


def test_more_letters_than_a_lane_table_holds():
    rng = random.Random(4)
    words = [samples.sequence(rng, 12, "abcdefghijklmnopqrstuvwxyz0123456789αβγ") for _ in range(70)]
    found = sl.score_matrix(words[:2], words, samples.UNIT)
    assert found.tolist() == pair_by_pair(words[:2], words, samples.UNIT, "global")


def test_decimal_schemes_give_floats_and_empty_lists_give_shapes():
    scheme = sl.Scheme(sl.Matrix.uniform(0.1, -0.15), sl.Linear(0.2))
    assert sl.score_matrix(["AC"], ["CA", "AC"], scheme).tolist() == [[-0.3, 0.2]]
    assert sl.score_matrix([], ["A"]).shape == (0, 1)
    assert sl.score_matrix(["A"], []).shape == (1, 0)
    assert sl.score_matrix([]).shape == (0, 0)


def test_bad_input_is_named():
    with pytest.raises(sl.InputError, match=r"'target2' has 'U' at position 3"):
        sl.score_matrix(["MKV"], ["MKV", "MKUV"], "BLOSUM62")
    with pytest.raises(sl.InputError, match="list of sequences"):
        sl.score_matrix("MKV", ["MKV"])
    with pytest.raises(sl.InputError, match="threads"):
        sl.score_matrix(["MKV"], threads=0)
    with pytest.raises(sl.LimitError, match="GB"):
        sl.score_matrix(["A"] * 40_000)
