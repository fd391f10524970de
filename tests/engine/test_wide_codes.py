"""Tokens have 32-bit codes. Every kernel that takes those must give what it gives for letters."""

import random

import numpy as np
import pytest
from Bio.Align import PairwiseAligner
from token_cases import edited, table_distance, without_gaps

import seqlattice as sl
from seqlattice.engine import Problem, Table

MATRIX = sl.Matrix.uniform(2, -3)
SCHEMES = [
    sl.Scheme(MATRIX, sl.Linear(4)),  # counts edits
    sl.Scheme(MATRIX, sl.Affine(5, 2)),
    sl.Scheme(MATRIX, sl.Affine(1, 1), end_gap=sl.Affine(9, 2)),
    sl.Scheme(MATRIX, sl.Restricted(3, 1, 4)),
    sl.Scheme(MATRIX, sl.Limited(3, 1, 3)),
    sl.Scheme(sl.Matrix.uniform(70_000, -0.5), sl.Affine(90_000, 1)),  # 32-bit lanes
    sl.Scheme(sl.Matrix.uniform(10**10, -(10**10)), sl.Linear(10**10)),  # 64 bits
    sl.Scheme(sl.Matrix.uniform(-1, 2), sl.Linear(1)),  # a mismatch gains
    sl.Scheme(sl.Matrix.uniform(1, 1), sl.Linear(1)),
]
MODES = ("global", "local", "overlap", "infix")


def outcome(a, b, scheme, **options):
    try:
        found = sl.align(a, b, scheme, **options)
    except sl.NoAlignmentError:
        return None
    return found.score, found.cigar, found.span, found.column_scores(), found.core().cigar


@pytest.mark.parametrize("scheme", SCHEMES)
def test_tokens_align_as_the_same_letters_do(scheme, backend):
    rng = random.Random(1)
    for length in (0, 1, 7, 8, 9, 31, 32, 33, 65, 200):
        a = rng.choices("EFIL", k=length)
        for b in edited(rng, a, 1 + length // 20, "EFILP"), rng.choices("EFIL", k=rng.randint(0, 70)):
            for mode in MODES:
                expected = outcome("".join(a), "".join(b), scheme, mode=mode)
                assert outcome(a, b, scheme, mode=mode) == expected
                assert expected is None or sl.score(a, b, scheme, mode=mode) == expected[0]


@pytest.mark.parametrize("mode", MODES)
def test_criteria_and_margins_are_those_of_the_same_letters(mode):
    rng = random.Random(2)
    for scheme in SCHEMES[:4]:
        for length in (0, 3, 12, 30):
            a, b = rng.choices("EF", k=length), rng.choices("EFI", k=rng.randint(0, 20))
            tokens, letters = (sl.align(*pair, scheme, mode=mode) for pair in ((a, b), map("".join, (a, b))))
            assert sl.rescore(tokens, scheme, mode=mode) == tokens.score
            assert tokens.measures() == letters.measures()
            assert tokens.margins().tolist() == letters.margins().tolist()
            for prefer in letters.measures():
                options = {"mode": mode, "prefer": prefer, "within": 2}
                assert outcome(a, b, scheme, **options) == outcome("".join(a), "".join(b), scheme, **options)


@pytest.mark.parametrize("mode", ["global", "local"])
def test_many_distinct_items_score_as_in_biopython_by_every_method(mode, every_backend):
    rng = random.Random(3)
    a = rng.choices(range(3000), k=700)
    peer = PairwiseAligner(
        mode=mode, match_score=2, mismatch_score=-3, open_gap_score=-7, extend_gap_score=-2
    )
    for b in edited(rng, a, 5, range(3000)), edited(rng, a, 400, a), rng.sample(a, 650):
        expected = peer.score(*("".join(chr(0x4E00 + item) for item in each) for each in (a, b)))
        problem = Problem(a, b, SCHEMES[1], mode)
        plan, codes = problem.plan, (problem.a, problem.b)
        for _ in every_backend():
            score, path = found = plan.align(*codes)
            assert score == plan.score(*codes) == problem.path_score(path) == expected
            assert Table(plan, *codes, side=64).trace() == found
            assert plan.solve_by("table", *codes, True) == ("table", found)
            assert plan.solve_by("bound", *codes, True, 64) == ("bound", found)
        if mode == "global":
            assert plan.solve_by("wavefronts", *codes, True) == ("wavefronts", found)


def test_codes_that_agree_in_their_low_bits_are_told_apart():
    """Items are numbered in turn, so these substitutions leave the lowest 8 or 16 bits as they are."""
    a = list(range(70_000))
    b = a.copy()
    b[1000], b[2000], b[69_000] = 1000 + 256, 2000 + 65_536, 69_000 - 65_536
    del b[30_000:30_002]
    found = sl.align(a, b)
    assert found.cigar == "1000=1X999=1X27999=2D38998=1X999="
    assert without_gaps(found.rows) == [a, b]
    assert sl.distance(a, b) == sl.distance(np.array(a), np.array(b)) == 5
    assert sl.score(a, b) == found.score == len(a) + len(b) - 4 * 5
    assert sl.distance(a, b, sl.Costs.uniform(3, 2, open=1)) == 3 * 3 + 1 + 2 * 2

    part = [*a[100:160], 65_536 + 160, *a[161:200]]
    assert sl.align(a, part, mode="local").cigar == "60=1X39="
    assert sl.distance(a, part) == len(a) - 99


def test_long_distant_pairs_cross_strips_and_tiles(every_backend):
    rng = random.Random(4)
    a = rng.choices(range(900), k=2300)
    b = edited(rng, a, 1500, range(1200))
    unit, weighted = table_distance(a, b), table_distance(a, b, 3, 2)
    for _ in every_backend():
        assert (sl.distance(a, b), sl.distance(a, b, sl.Costs.uniform(3, 2))) == (unit, weighted)
        assert sum(x != y for x, y in zip(*sl.align(a, b).rows, strict=True)) == unit


def test_a_matrix_of_wide_codes(every_backend):
    rng = random.Random(5)
    root = rng.choices(range(2000), k=1100)
    lengths = [0, 1, 15, 16, 17, 32, 33, 64, 65, 100, 1100, *rng.choices(range(20), k=35)]
    lines = [edited(rng, root[:length], length // 4, range(2000)) for length in lengths]
    expected = [[table_distance(*sorted((a, b), key=len)) for b in lines] for a in lines]
    for _ in every_backend():
        assert sl.distance_matrix(lines).tolist() == expected
