"""The kernels against enumeration and Biopython, on every back end and lane width."""

import random

import pytest
import samples
from samples import MODES

import seqlattice as sl
from seqlattice.engine import Problem, _kernels

CONCAVE = (sl.Linear, sl.Affine, sl.Constant, sl.Restricted)
AROUND_LANES = [1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65, 127, 128, 129]


@pytest.mark.parametrize("mode", MODES)
def test_alignment_is_the_first_of_all_by_the_tie_rule(mode):
    rng = random.Random(mode)
    for _ in range(250):
        scheme = samples.scheme(rng, kinds=CONCAVE)
        a, b = (samples.sequence(rng, rng.randint(0, 4 if mode == "local" else 5), "ACG") for _ in "ab")
        score, best = samples.for_oracle(scheme, mode).ranked(a, b)[0]
        found = sl.align(a, b, scheme, mode=mode)
        assert (found.score, found.rows) == (score, best.rows), (a, b, scheme)
        assert tuple(found.coordinates[:, 0]) == best.start
        assert sl.score(a, b, scheme, mode=mode) == score == sl.rescore(found.rows, scheme, mode=mode)
        assert list(found.column_scores()) == samples.for_oracle(scheme, mode).columns(found.rows)


@pytest.mark.parametrize("size", [1, 40, 10**4, 10**9], ids=["bytes", "16 bits", "32 bits", "64 bits"])
def test_scores_match_biopython_around_every_lane_boundary(backend, size):
    rng = random.Random(size)
    for length in AROUND_LANES:
        for mode in MODES:
            scheme = samples.scheme(rng, "ACGT", size=size)
            a = samples.sequence(rng, length, "ACGT")
            b = rng.choice(
                [samples.relative(rng, a, "ACGT"), samples.sequence(rng, rng.randint(1, 90), "ACGT")]
            )
            expected = samples.for_biopython(scheme, mode).score(a, b)
            found = sl.align(a, b, scheme, mode=mode)
            assert sl.score(a, b, scheme, mode=mode) == found.score == expected, (a, b, scheme, mode)
            assert sl.rescore(found.rows, scheme, mode=mode) == expected


@pytest.mark.parametrize("size", [1, 60, 10**9])
def test_tiles_and_checkpoints_give_the_alignment_of_one_scalar_table(backend, size):
    rng = random.Random(size)
    for length in (63, 64, 65, 66, 128, 129, 193, 300, 450):
        for mode in MODES:
            scheme = samples.scheme(rng, "ACGT", CONCAVE, size)
            a = samples.sequence(rng, length, "ACGT")
            problem = Problem(a, samples.relative(rng, a, "ACGT", indel=0.1), scheme, mode)
            _kernels.use_backend("scalar")
            plain = _kernels.Table(problem.plan, problem.a, problem.b)
            _kernels.use_backend(backend)
            for whole in (False, True):
                tiled = _kernels.Table(problem.plan, problem.a, problem.b, whole, side=64)
                assert tiled.trace() == plain.trace()
                for _ in range(20):
                    cell = rng.randint(0, len(problem.a)), rng.randint(0, len(problem.b))
                    assert tiled.at(*cell) == plain.at(*cell)


@pytest.mark.parametrize("mode", MODES)
def test_a_long_pair_takes_checkpoints_by_itself(mode):
    rng = random.Random(5)
    a = samples.sequence(rng, 4500, "ACGT")
    b = samples.relative(rng, a[:2000] + a[2700:], "ACGT", change=0.1)
    scheme = sl.Scheme("NUC.4.4")
    found, problem = sl.align(a, b, scheme, mode=mode), Problem(a, b, scheme, mode)
    assert found.score == samples.for_biopython(scheme, mode).score(a, b) == sl.score(a, b, scheme, mode=mode)
    assert found == sl.Alignment(
        problem, *_kernels.Table(problem.plan, problem.a, problem.b, whole=True).trace()
    )


@pytest.mark.parametrize("mode", ["global", "local"])
def test_no_lane_overflows(backend, mode):
    for length in (3000, 6000):
        found = sl.align("W" * length, "W" * length, "BLOSUM62", mode=mode)
        assert (found.score, found.cigar) == (11 * length, f"{length}=")
    for match in range(2030, 2060):  # 32 of them straddle the top of 16 bits
        scheme = sl.Scheme(sl.Matrix.uniform(match, -7), sl.Affine(9, 2))
        assert sl.score("A" * 32, "A" * 32, scheme, mode=mode) == 32 * match


def test_scores_that_could_pass_64_bits_are_refused():
    with pytest.raises(sl.LimitError, match="smaller scores"):
        sl.score("A" * 300_000, "A", sl.Scheme(sl.Matrix.uniform(2**40, 0), sl.Linear(1)))


def test_a_pair_too_long_for_memory_is_refused_with_an_estimate():
    with pytest.raises(sl.LimitError, match=r"needs [\d.,]+ GB"):
        sl.align("A" * 5_000_000, "C" * 5_000_000, samples.UNIT)


def test_an_unknown_back_end_is_named():
    with pytest.raises(sl.InputError, match=r"SEQLATTICE_BACKEND is 'mmx'.*scalar"):
        _kernels.use_backend("mmx")
