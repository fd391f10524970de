"""`--confidence` and `--rule posterior`."""

import csv
import io

import pytest
from command import HEMOGLOBIN, MYOGLOBIN, PAIR, UNIT, objects, run

import seqlattice as sl

A, B = sl.read(HEMOGLOBIN) + sl.read(MYOGLOBIN)


@pytest.mark.parametrize(
    ("words", "call"),
    [
        (["align"], sl.align),
        (["winner", "--rule", "posterior"], lambda a, b: sl.winner(a, b, rule="posterior")),
    ],
)
def test_every_format_has_the_confidence_that_python_gives(words, call):
    result = call(A, B)
    expected = result.confidence().tolist()
    (found,) = objects(*words, *PAIR, "--confidence")
    assert (tuple(found["rows"]), found["confidence"]) == (result.rows, expected)

    (line,) = csv.DictReader(io.StringIO(run(*words, *PAIR, "--confidence", "-f", "tsv").out), delimiter="\t")
    assert list(map(float, line["confidence"].split(";"))) == pytest.approx(expected, abs=5e-5)

    text = run(*words, *PAIR, "--confidence", "--margins").out
    digits = "".join(each.split()[1] for each in text.splitlines() if each.startswith("confidence "))
    assert [10 if digit == "*" else int(digit) for digit in digits] == [round(10 * each) for each in expected]
    assert "the probability that the column is right" in run(*words, *PAIR, "--confidence", "-f", "html").out


def test_other_letters_are_judged_by_the_given_scores():
    words = "align", "-a", "ABBA!", "-b", "ABA!", *UNIT, "--confidence"
    assert "the probability under these scores" in run(*words).out


def test_refusals():
    assert "no place for --confidence" in run("align", *PAIR, "--confidence", "-f", "fasta").err
    assert "a whole rule" in run("winner", *PAIR, "--rule", "posterior,sum").err


@pytest.mark.parametrize(
    "words", [("winner", "--rule", "posterior"), ("align", "--confidence", "-f", "fasta")]
)
def test_the_picture_follows_the_options(words, tmp_path):
    pytest.importorskip("matplotlib")
    assert run(*words, *PAIR, "--plot", tmp_path / "x.svg").status == 0
    assert "chance of the pair" in (tmp_path / "x.svg").read_text()
