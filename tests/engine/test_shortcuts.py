"""Every method of the solver against the full table: the same score, and the same alignment among ties."""

import random

import pytest
import samples
from samples import MODES

import seqlattice as sl
from seqlattice.engine import Problem, Table
from seqlattice.engine._kernels import METHODS

PENALTIES = sl.Scheme(sl.Matrix.uniform(0, -4), sl.Affine(6, 2))
EDITS = sl.Scheme(sl.Matrix.uniform(0, -1), sl.Linear(1))
NUCLEOTIDE = sl.Scheme("NUC.4.4", unknown="N")
SCHEMES = {
    "penalties": PENALTIES,
    "edits": EDITS,
    "nucleotide": NUCLEOTIDE,
    "cheap ends": sl.Scheme("NUC.4.4", sl.Affine(16, 2), end_gap=sl.Linear(1)),
    "two pieces": sl.Scheme(sl.Matrix.uniform(2, -3), sl.Restricted(4, 2, 6)),
    "protein": sl.Scheme("BLOSUM62", unknown="X"),
}


def bases(rng, length, letters="ACGT"):
    return samples.sequence(rng, length, letters)


def mutated(rng, text, count, letters="ACGT"):
    for _ in range(count):
        at = rng.randrange(len(text))
        text = text[:at] + bases(rng, rng.randint(0, 2), letters) + text[at + rng.randint(0, 2) :]
    return text


def hard_pairs(rng):
    """Pairs with many ties, and pairs whose best path lies far from the main diagonal."""
    a, unit = bases(rng, 400), bases(rng, rng.randint(2, 7))
    poor = bases(rng, 300, "AAAAAAAC")
    yield a, mutated(rng, a, 12)
    yield mutated(rng, a, 5, "NRYK"), mutated(rng, a[:100] + "N" * 30 + a[130:], 5, "NRYK")
    yield poor, mutated(rng, poor, 10, "AC")
    yield "A" * 200, "A" * 170
    yield a[:90] + unit * 50 + a[90:150], mutated(rng, a[:90] + unit * 41 + a[90:150], 4)
    yield mutated(rng, unit * 60, 5), mutated(rng, unit * 60, 5)
    yield a[:50] + bases(rng, 150) + a[50:], mutated(rng, a[:350] + bases(rng, 150) + a[350:], 3)
    yield a[:330], mutated(rng, a[40:], 4)
    yield mutated(rng, a[200:290], 3), a
    yield a[:200], bases(rng, 220)


def methods_that_agree(a, b, scheme, mode="global", asked=METHODS, grains=(0, 7)):
    """Checks each method that is asked for, and returns those that answered."""
    problem = Problem(a, b, scheme, mode, detected="nucleotide")
    plan, codes = problem.plan, (problem.a, problem.b)
    expected = Table(plan, *codes).trace()
    used = set()
    for method in asked:
        for align, grain in [(False, 0), *((True, grain) for grain in grains)]:
            answered, found = plan.solve_by(method, *codes, align, grain)
            assert found == (expected if align else expected[0]), (answered, a, b)
            used.add(answered)
    return used


@pytest.mark.parametrize("name", SCHEMES)
def test_each_method_gives_the_alignment_of_the_full_table(backend, name):
    rng, used = random.Random(name + backend), set()
    for a, b in hard_pairs(rng):
        for mode in ("global", rng.choice(MODES)):
            used |= methods_that_agree(*rng.sample([a, b], 2), SCHEMES[name], mode)
    assert "bound" in used
    assert ("wavefronts" in used) == (name not in ("two pieces", "protein"))
    assert ("bit vectors" in used) == (name == "edits")


@pytest.mark.parametrize("mode", ["global", "overlap", "infix"])
def test_a_similar_pair_with_ambiguous_bases_takes_wavefronts_by_itself(mode):
    rng = random.Random(mode)
    a = bases(rng, 6000)
    b = mutated(rng, a[:3000] + "N" * 20 + a[3020:], 10, "ACGTRYN")
    assert methods_that_agree(a[10:], b, None, mode, ["any"], [0]) == {"wavefronts"}


@pytest.mark.parametrize("name", ["penalties", "edits", "nucleotide", "cheap ends"])
def test_pairs_of_one_length_where_gaps_barely_win_tie_or_lose(name):
    rng = random.Random(name)
    for changes in range(7):
        for _ in range(20):
            a = bases(rng, 200)
            at = rng.choice([0, 90, 200 - changes])
            moved = a[at + 1 : at + changes] + bases(rng, min(changes, 1))
            b = a[:at] + moved + a[at + changes :]
            methods_that_agree(a, b, SCHEMES[name], rng.choice(["global", "overlap", "infix"]), ["any"], [0])


def test_two_long_gaps_that_a_narrow_band_would_miss_are_found():
    rng = random.Random(1)
    start, middle, end = (bases(rng, length) for length in (500, 5000, 500))
    a, b = start + "A" * 700 + middle + end, start + middle + "C" * 700 + end
    assert "table" not in methods_that_agree(
        a, b, NUCLEOTIDE, asked=["any", "bound", "wavefronts"], grains=[0]
    )
    found = sl.align(a, b, NUCLEOTIDE)
    assert found.score == samples.for_biopython(NUCLEOTIDE, "global").score(a, b)
    assert "700D" in found.cigar
    assert "700I" in found.cigar


def test_a_pair_far_too_long_for_the_table_is_aligned():
    a = bases(random.Random(2), 1000) * 2000
    a = a[:500_000] + "CAG" + a[500_000:1_500_000] + "GAAAAC" + a[1_500_000:]
    b = a[:500_001] + "T" + a[500_002:1_500_004] + a[1_500_006:]
    found = sl.align(a, b, PENALTIES)
    assert (found.score, found.cigar) == (-14, "500001=1X1000002=2D500003=")
