"""`local_hits` as a user calls it. Its tiles are checked in tests/dp."""

import random
import re
import shutil
import subprocess

import pytest
from test_evalues import DNA, mutated, text, uniform

import seqlattice as sl
from seqlattice.scoring.nucleotides import reverse_complement


@pytest.fixture(scope="module")
def repeats():
    """A domain, and a protein with a copy of it at every 150th position."""
    rng = random.Random(0)
    domain = text(rng, 90)
    return domain, "".join(mutated(rng, domain, 0.55) + text(rng, 60) for _ in range(20))


def test_every_repeat_is_found_once(repeats):
    hits = sl.local_hits(*repeats)
    assert sorted((hit.span[1][0] + 20) // 150 for hit in hits) == list(range(20))
    assert hits[0] == sl.align(*repeats, mode="local")
    assert [hit.score for hit in hits] == sorted((hit.score for hit in hits), reverse=True)
    assert sl.local_hits(*repeats, top=3) == hits[:3]


@pytest.mark.parametrize("most", [1e-20, 1e-3, 5])
def test_the_limits(repeats, most):
    every = sl.local_hits(*repeats, min_score=15)
    assert min(hit.score for hit in every) == 15 and every == sl.local_hits(
        *repeats, evalue=None, top=len(every)
    )
    assert sl.local_hits(*repeats, evalue=most) == [hit for hit in every if hit.evalue <= most] != []


def test_a_least_score_serves_any_scheme():
    hits = sl.local_hits("ACA", "ACA", uniform(0.5, 0, sl.Linear(1)), min_score=0.4)
    assert [(hit.score, hit.evalue) for hit in hits] == [(1.5, None), (0.5, None), (0.5, None)]
    assert sl.local_hits("", "ACA") == sl.local_hits("", "", evalue=None) == []


def test_an_inversion():
    rng = random.Random(1)
    first, second = text(rng, 80, DNA), text(rng, 60, DNA)
    a, b = first + "A" * 9 + second, first + "C" * 9 + reverse_complement(second, "") + "C" * 5
    hits = sl.local_hits(a, b, uniform(1, -3, sl.Affine(5, 2)), strand="both")
    assert [(hit.strand, hit.span) for hit in hits] == [
        ("+", ((0, 80), (0, 80))),
        ("-", ((89, 149), (89, 149))),
    ]


def test_too_much_is_refused_at_once():
    with pytest.raises(sl.LimitError, match="take shorter parts"):
        sl.local_hits("ACGT" * 50_000, "ACGT" * 50_000)


@pytest.mark.skipif(not shutil.which("lalign36"), reason="needs lalign36")
def test_scores_are_those_of_lalign(repeats, tmp_path):
    for name, sequence in zip("ab", repeats, strict=True):
        (tmp_path / name).write_text(f">{name}\n{sequence}\n")
    command = ["lalign36", "-q", "-p", "-s", "BP62", "-E", "0.001", tmp_path / "a", tmp_path / "b"]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    scores = sorted(map(int, re.findall(r"Waterman-Eggert score: (\d+)", report)), reverse=True)
    assert [hit.score for hit in sl.local_hits(*repeats, "BLOSUM62:11,1")] == scores[:20]
