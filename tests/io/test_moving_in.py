"""Runs each line of the table in docs/moving-in.md, skipping the tools that are not installed."""

import re
import shlex
import shutil
import subprocess

import pytest
from Bio.Align import PairwiseAligner, substitution_matrices
from samples import ROOT

import seqlattice as sl

FILES = {"a.fa": ROOT / "examples" / "hemoglobin.fa", "b.fa": ROOT / "examples" / "myoglobin.fa"}
MANUAL = (ROOT / "docs" / "moving-in.md").read_text()
LINES = re.findall(r"\| (\S+) \| `(.+)` \| (\d+) \|", MANUAL)


def command_score(spelling):
    words = [FILES.get(word, word) for word in shlex.split(spelling)]
    if not shutil.which(words[0]):
        pytest.skip(f"{words[0]} is not installed")
    printed = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    return float(re.search(r"^(?:# Score: )?([\d.]+)$", printed, re.MULTILINE)[1])


def python_score(tool, spelling):
    a, b = (str(sl.read(path)[0].seq) for path in FILES.values())
    blosum = substitution_matrices.load("BLOSUM62")
    same = {"substitution_matrix": blosum, "open_gap_score": -12, "extend_gap_score": -1}
    names = {"sl": sl, "a": a, "b": b, "same": same, "PairwiseAligner": PairwiseAligner}
    if tool == "parasail":
        names["parasail"] = pytest.importorskip("parasail")
    if tool == "scikit-bio":
        names["pair_align"] = pytest.importorskip("skbio.alignment").pair_align
    return eval(spelling, names)


@pytest.mark.parametrize(("tool", "spelling", "score"), LINES, ids=[tool for tool, _, _ in LINES])
def test_line_gives_its_score(tool, spelling, score):
    if "insertion_score" in spelling and not hasattr(PairwiseAligner, "insertion_score"):
        pytest.skip("the manual has the names of Biopython 1.86")
    found = command_score(spelling) if tool in ("EMBOSS", "BLAST") else python_score(tool, spelling)
    assert found == int(score)


def test_every_tool_is_in_the_table():
    assert {tool for tool, _, _ in LINES} == {
        "seqlattice",
        "Biopython",
        "parasail",
        "scikit-bio",
        "EMBOSS",
        "BLAST",
    }


GAPS = re.findall(r"(?m)^\| ([A-Z]+\d+) \| ([\d, ]+) \| ?([\d, ]*?) \| ?([\d, ]*?) \|$", MANUAL)


def test_our_default_gap_costs():
    assert len(GAPS) == 12
    for matrix, ours, _, _ in GAPS:
        assert sl.Scheme(matrix).gap == sl.Affine(*map(int, ours.split(",")))


@pytest.mark.parametrize("program", ["blastp", "ssearch36"])
def test_default_gap_costs_of_the_programs(program):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    a, b = FILES.values()
    for matrix, _, blast, ssearch in GAPS:
        if program == "blastp":
            costs, words = blast, ["-query", a, "-subject", b, "-matrix", matrix]
        else:
            short = matrix.replace("BLOSUM", "BL").replace("PAM", "P").replace("VTML", "VT")
            costs, words = ssearch, ["-q", "-z", "-1", "-s", short, a, b]
        if costs:
            printed = subprocess.run([program, *words], capture_output=True, text=True, check=True).stdout
            found = re.search(r"(?:Existence: |open/ext: -)(\d+)(?:, Extension: |/-)(\d+)", printed)
            assert ", ".join(found.groups()) == costs, matrix
