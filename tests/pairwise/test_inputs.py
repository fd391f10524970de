"""Inputs that break other aligners, and what a result says about itself."""

import itertools
import os
import pickle
import random
import subprocess
import sys

import pytest
import samples
from Bio.Seq import MutableSeq, Seq
from Bio.SeqRecord import SeqRecord
from samples import MODES, UNIT

import seqlattice as sl


def unit(gap, mismatch=-1, **keywords):
    return sl.Scheme(sl.Matrix.uniform(1, mismatch), gap, **keywords)


@pytest.mark.parametrize(
    ("a", "b", "scheme", "mode", "score"),
    [
        ("", "ACG", UNIT, "global", -3),
        ("", "", UNIT, "global", 0),
        ("", "ACG", UNIT, "local", 0),
        ("AATTCC", "AACC", unit(sl.Affine(5, 1)), "global", -3),
        ("A", "AAC", unit(sl.Affine(1, 1)), "global", -2),
        ("AC", "AG", unit(sl.Affine(1, 1), -10), "global", -3),
        ("ACG", "TTACGTT", UNIT, "global", -1),
        ("ACG", "TTACGTT", UNIT, "infix", 3),
        ("TTACGTT", "ACG", UNIT, "infix", -1),
        ("AC", "CA", sl.Scheme(sl.Matrix.uniform(0.1, -0.15), sl.Linear(0.2)), "global", -0.3),
        ("Straße", "STRAßE", UNIT, "global", 6),
        ("naïve 🙂", "NAÏVE🙂", UNIT, "global", 5),
    ],
)
def test_known_scores(a, b, scheme, mode, score):
    found = sl.align(a, b, scheme, mode=mode)
    assert sl.score(a, b, scheme, mode=mode) == found.score == sl.rescore(found, scheme, mode=mode) == score
    if mode != "local":
        assert [row.replace("-", "") for row in found.rows] == [a, b]


def test_case_is_kept_and_changes_nothing():
    found = sl.align("acgt", "ACGT", UNIT)
    assert (found.score, found.cigar, found.identity, found.rows) == (4, "4=", 1, ("acgt", "ACGT"))


def test_u_is_t_under_a_nucleotide_matrix_only():
    assert (sl.align("ACGU", "ACGT", "NUC.4.4").cigar, sl.score("ACGU", "ACGT")) == ("4=", 20)
    assert sl.align("ACGU", "ACGT", UNIT).cigar == "3=1X"


def test_unknown_letters():
    with pytest.raises(sl.InputError, match=r"'a' has 'U' at position 3.*unknown="):
        sl.align("MKUV", "MKCV", "BLOSUM62")
    found = sl.align("MKUV", "MKOV")
    assert (found.rows, found.cigar) == (("MKUV", "MKOV"), "2=1X1=")
    assert found.score == sl.score("MKXV", "MKXV", "BLOSUM62")


@pytest.mark.parametrize("scheme", [None, UNIT, "BLOSUM62"])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("AC\u200bG", r"U\+200B ZERO WIDTH SPACE at position 3"),
        ("AC\xa0G", r"U\+00A0"),
        ("ACG\n", r"U\+000A at position 4"),
        ("A\ud800", r"U\+D800"),
        ("AC-G", "position 3, a gap from an earlier alignment"),
        (b"AC\xffG", "0xFF at position 3"),
        (Seq(None, 5), "no letters"),
        (None, "not NoneType"),
        ({"A", "C"}, "not set"),
    ],
)
def test_what_is_no_sequence_is_named(text, message, scheme):
    sl.score("A", "A", scheme)  # so that the quick way through is tried first
    with pytest.raises(sl.InputError, match=f"'b'.*{message}"):
        sl.score("ACG", text, scheme)


@pytest.mark.parametrize("mode", ["semiglobal", None, ["global"]])
def test_a_bad_mode_lists_the_good_ones(mode):
    with pytest.raises(sl.InputError, match="global, local, overlap, infix"):
        sl.align("A", "A", mode=mode)


def test_all_sixteen_choices_of_free_ends():
    for ends in itertools.product([None, sl.Linear(0)], repeat=4):
        scheme = unit(sl.Linear(1), end_gap=sl.EndGaps(*ends))
        found = sl.align("AT", "AGCAG", scheme)
        assert [row.replace("-", "") for row in found.rows] == ["AT", "AGCAG"]
        assert sl.rescore(found.rows, scheme) == found.score


def test_every_kind_of_sequence_and_its_name():
    kinds = ["MKLE", b"MKLE", bytearray(b"MKLE"), Seq("MKLE"), MutableSeq("MKLE"), SeqRecord(Seq("MKLE"))]
    assert {sl.align(kind, "MKE") for kind in kinds} == {sl.align("MKLE", "MKE")}
    assert sl.align(SeqRecord(Seq("MKLE"), id="z"), "MKE").names == ("z", "b")


@pytest.mark.parametrize("mode", MODES)
def test_results_agree_with_biopythons_view_of_them(mode):
    for a, b in itertools.combinations(samples.globins()[1:5], 2):
        found = sl.align(a, b, mode=mode)
        theirs = found.to_biopython()
        counts = theirs.counts()
        assert (theirs[0], theirs[1], theirs.score, theirs.length) == (*found.rows, found.score, len(found))
        assert found.identity == counts.identities / len(found)
        spelled = [
            "I" if x == "-" else "D" if y == "-" else "=X"[x != y] for x, y in zip(*found.rows, strict=True)
        ]
        assert found.cigar == "".join(f"{len(list(run))}{op}" for op, run in itertools.groupby(spelled))
        assert pickle.loads(pickle.dumps(found)) == found


def test_results_are_immutable():
    with pytest.raises(AttributeError):
        sl.align("A", "A").score = 1


def test_rescore_refuses_what_is_no_alignment():
    assert sl.rescore(["A--C", "A-GC"], UNIT) == 1
    with pytest.raises(sl.InputError, match="equally long"):
        sl.rescore(["AC", "A"])
    with pytest.raises(sl.InputError, match="two rows"):
        sl.rescore(["A", "A", "A"])
    with pytest.raises(sl.NoAlignmentError, match="gap of 3"):
        sl.rescore(["A---", "ACCC"], unit(sl.Limited(1, 1, 2)))


def run(code, **environment):
    command = [sys.executable, "-c", f"import seqlattice as sl\n{code}"]
    return subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, check=True
    ).stdout


def test_the_environment_forces_a_back_end():
    assert run("print(sl.backend(), sl.score('AW', 'AW'))", SEQLATTICE_BACKEND="scalar") == "scalar 15\n"


def test_importing_loads_nothing_heavy():
    heavy = {"Bio", "scoring_matrices", "rich", "matplotlib", "xopen", "distributed", "concurrent"}
    assert not heavy & set(run("import sys; print(*sys.modules)").split())


@pytest.mark.skipif("ASAN_OPTIONS" in os.environ, reason="the sanitizer holds on to freed memory")
@pytest.mark.posix
def test_memory_is_flat_over_many_calls():
    rng = random.Random(0)
    a, b = samples.sequence(rng, 30), samples.sequence(rng, 30)
    code = f"""
import resource
for calls in (2_000, 100_000):
    for _ in range(calls):
        sl.score({a!r}, {b!r}, "BLOSUM62"), sl.align({a!r}, {b!r}, "BLOSUM62").rows
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
    early, late = map(int, run(code).split())
    assert late < 1.05 * early
