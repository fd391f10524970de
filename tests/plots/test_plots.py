"""The pictures show the results' own data."""

import io
import sys

import numpy as np
import pytest
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from samples import ROOT, UNIT, globins

import seqlattice as sl
from seqlattice.cli.main import main

pytest.importorskip("matplotlib")

A, B = globins()[0], globins()[4]


def paths(axes):
    return [np.array(line.get_data())[::-1].tolist() for line in axes.lines]


def test_posterior_picture_has_the_chances_the_path_and_the_confidence():
    for schemes in None, ["BLOSUM45", "PAM250"]:
        winner = sl.winner(A, B, schemes, rule="posterior")
        whole, close, strip, _ = sl.plot(winner, "posterior").axes
        assert np.abs(whole.images[0].get_array() - sl.posterior(A, B, schemes)).max() < 0.006
        assert paths(whole) == paths(close) == [winner.alignment.coordinates.tolist()]
        assert sum(each.get_data().values for each in strip.patches) == pytest.approx(
            winner.confidence(schemes)
        )


@pytest.mark.parametrize(
    ("a", "b", "mode"), [("", "", "global"), ("", "ACG", "global"), ("12", "2", "local")]
)
def test_posterior_picture_of_odd_pairs(a, b, mode):
    figure = sl.plot(sl.align(a, b, UNIT, mode=mode), "posterior")
    assert figure.axes[0].images[0].get_array().shape == (max(len(a), 1), max(len(b), 1))


def test_slack_map_has_the_slack_and_every_path():
    winner = sl.winner(A, B, "hong-tewfik")
    whole = sl.plot(winner).axes[0]
    assert np.array_equal(whole.images[0].get_array(), sl.Lattice(A, B, winner.alignment.scheme).slack)
    alignments = [winner.alignment, *(sl.align(A, B, scheme) for scheme in winner.schemes)]
    assert paths(whole) == [alignment.coordinates.tolist() for alignment in alignments]


def test_margins_shade_each_column():
    alignment = sl.align(A[:40], B[:40])
    axes = sl.plot(alignment, "margins").axes[0]
    assert axes.images[0].get_array()[0].compressed().tolist() == np.minimum(alignment.margins(), 20).tolist()
    assert "".join(text.get_text() for text in axes.texts) == "".join(alignment.rows)


def test_front_has_every_loss_vector():
    front = sl.pareto(A, B, "hong-tewfik")
    lines = sl.plot(front).axes[0].collections[0].get_segments()
    assert [tuple(line[:, 1]) for line in lines] == [winner.losses for winner in front]
    front = sl.pareto(A, B, ["BLOSUM62:7,1", "PAM120:16,4"])
    assert list(zip(*sl.plot(front).axes[0].lines[0].get_data(), strict=True)) == [w.losses for w in front]


def test_space_holds_every_path():
    sweep = sl.sweep(A, globins()[2], "hong-tewfik", space="adaptive")
    axes = sl.plot(sweep).axes[0]
    assert paths(axes) == [alignment.coordinates.tolist() for alignment in sweep.alignments]
    outline = axes.collections[0].get_paths()[0]
    assert outline.contains_points(sweep.alignments[1].coordinates[::-1, 1:-1].T).all()
    assert not outline.contains_point((130, 5))


@pytest.mark.parametrize(("a", "b", "mode"), [("", "", "global"), ("A", "CCC", "local")])
def test_empty_alignments_and_odd_names(a, b, mode):
    first = SeqRecord(Seq(a), id=r"$\nonsense{$")
    for kind in "slack", "margins":
        picture = io.StringIO()
        sl.plot(sl.align(first, b, UNIT, mode=mode), kind).savefig(picture, format="svg")
        assert "nonsense" in picture.getvalue()


def test_wrong_kind():
    with pytest.raises(sl.InputError, match="slack or margins or posterior, not 'space'"):
        sl.plot(sl.align("A", "A"), "space")


@pytest.mark.parametrize(
    ("words", "title"),
    [
        (["align"], "The whole lattice"),
        (["winner", "--margins"], "Margins"),
        (["winner", "--pareto"], "Pareto front"),
        (["sweep", "--shuffles", "0"], "Search space"),
    ],
)
def test_plot_option(tmp_path, capsys, words, title):
    files = [str(ROOT / "examples" / name) for name in ("hemoglobin.fa", "myoglobin.fa")]
    assert main([*words, *files, "--plot", str(tmp_path / "picture.svg")]) == 0
    assert title in (tmp_path / "picture.svg").read_text() and "MYG_PHYCA" in capsys.readouterr().out


def test_a_picture_too_large_is_refused_before_the_work(tmp_path, capsys):
    (tmp_path / "long.fa").write_text((">a\n" + "ACGT" * 8000 + "\n") * 2)
    assert main(["align", str(tmp_path / "long.fa"), "-f", "tsv", "--plot", str(tmp_path / "map.png")]) == 1
    captured = capsys.readouterr()
    assert not captured.out and "the picture of 32,000 by 32,000 letters" in captured.err
    assert [path.name for path in tmp_path.iterdir()] == ["long.fa"]


def test_a_picture_without_matplotlib_is_refused_before_the_work(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert main(["align", "-a", "ACGT", "-b", "AGT", "--plot", str(tmp_path / "map.png")]) == 2
    captured = capsys.readouterr()
    assert not captured.out and "matplotlib" in captured.err
