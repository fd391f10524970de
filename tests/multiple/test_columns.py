"""Consensus, identities, trees and trimming, and the page and the picture of a family."""

import base64
import io
import random
import re
from itertools import combinations

import numpy as np
import pytest
import samples
from Bio import Phylo
from Bio.Phylo.TreeConstruction import DistanceMatrix, DistanceTreeConstructor
from matplotlib.colors import to_hex
from matplotlib.image import imread

import seqlattice as sl
from seqlattice.io.result import report_of
from seqlattice.multiple import phylogeny
from seqlattice.view import html
from seqlattice.view.columns import PALETTES
from seqlattice.view.text import render

from_rows = sl.MultipleAlignment.from_rows
ROWS = ["MKV-LE-", "mKI-LDW", "MRI-A--", "-RVCA--"]


def test_consensus():
    assert from_rows(ROWS).consensus() == from_rows(ROWS[::-1]).consensus() == "MKI-AD-"
    assert from_rows(["ACGU", "ACGU", "ACGT", "ACGA", "ACGA"]).consensus() == "ACGT"
    assert from_rows(["ACGU"]).consensus() == "ACGU" and from_rows(["", ""]).consensus() == ""


def test_identities_count_the_columns_where_both_have_a_residue():
    rng = random.Random(1)
    rows = [samples.sequence(rng, 700, "AaCG-") for _ in range(5)] + ["-" * 700, "-" * 400 + "A" * 300]
    found = from_rows(rows).identities()
    for i, j in combinations(range(len(rows)), 2):
        pairs = [x == y for x, y in zip(rows[i].upper(), rows[j].upper(), strict=True) if "-" not in (x, y)]
        assert found[i, j] == found[j, i] == (sum(pairs) / len(pairs) if pairs else 0)
    assert (found.diagonal() == 1).all()


def path_lengths(tree):
    leaves = sorted(tree.get_terminals(), key=lambda leaf: leaf.name)
    return [tree.distance(x, y) for x, y in combinations(leaves, 2)]


@pytest.mark.parametrize("k", [3, 4, 5, 12, 30])
def test_the_tree_is_biopythons(k):
    names, points = [f"s{n}" for n in range(k)], np.random.default_rng(k).random((k, 12))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    theirs = DistanceTreeConstructor().nj(
        DistanceMatrix(names, [list(row[: i + 1]) for i, row in enumerate(distances)])
    )
    ours = Phylo.read(io.StringIO(phylogeny.newick(names, distances)), "newick")
    assert path_lengths(ours) == pytest.approx(path_lengths(theirs), abs=1e-4) and len(ours.root.clades) == 3


@pytest.mark.parametrize("k", [1, 2, 7])
def test_names_survive_newick(k):
    names = ["a (b):1,2;", "it's", "[x]", "plain_name", "12", "tab\there", "é"][:k]
    if Phylo.read(io.StringIO("('a''b');"), "newick").get_terminals()[0].name != "a'b":
        names = [name for name in names if "'" not in name]  # Biopython 1.84 cannot read a quote in a name
    tree = Phylo.read(io.StringIO(from_rows(dict.fromkeys(names, "MKVLE")).tree()), "newick")
    assert {leaf.name for leaf in tree.get_terminals()} == {name.replace("\t", "\\t") for name in names}


def test_the_tree_of_the_globins_has_the_alpha_and_the_beta_chains_apart():
    tree = Phylo.read(io.StringIO(sl.msa(samples.globins(), method="star").tree()), "newick")
    tree.root_with_outgroup("MYG_PHYCA")
    for chain in "HBA", "HBB":
        assert tree.is_monophyletic([leaf for leaf in tree.get_terminals() if leaf.name.startswith(chain)])


def test_too_many_rows_for_identities(monkeypatch):
    monkeypatch.setattr(phylogeny, "MAX_ROWS", 3)
    with pytest.raises(sl.LimitError, match="4 rows"):
        from_rows(ROWS).tree()


def test_trimming_by_gaps():
    whole = from_rows(dict(zip("wxyz", ROWS, strict=True)))
    trimmed, kept = whole.trim(max_gaps=0.25)
    assert (trimmed.rows, trimmed.names) == (("MKVL", "mKIL", "MRIA", "-RVA"), tuple("wxyz"))
    assert kept.tolist() == [0, 1, 2, 4] and trimmed.cost == sl.msa_cost(trimmed.rows, whole.costs)
    assert whole.trim()[0].rows == whole.rows
    with pytest.raises(sl.InputError, match="from 0 to 1"):
        whole.trim(max_gaps=50)


def test_trimming_by_confidence_keeps_that_of_the_whole_sequences():
    whole = sl.msa(samples.globins(), method="star")
    trimmed, kept = whole.trim(min_confidence=0.8)
    assert (
        0 < len(trimmed) < len(whole) and kept.tolist() == np.flatnonzero(whole.confidence() >= 0.8).tolist()
    )
    assert (trimmed.confidence() == whole.confidence()[kept]).all()


def test_the_colours_of_a_page_lie_behind_their_residues():
    page = from_rows(["LKGK-", "IKGA-", "VRPAC", "LEGW-"]).format("html")
    (picture,) = re.findall(r"base64,([^)]*)", page)
    names = {colour.rgb: colour.name[:3] for colour in PALETTES["protein"]} | {"#ffffff": ""}
    found = [[names[to_hex(pixel)] for pixel in row] for row in imread(io.BytesIO(base64.b64decode(picture)))]
    assert found == [
        ["hyd", "pos", "gly", "", ""],
        ["hyd", "pos", "gly", "hyd", ""],
        ["hyd", "pos", "pro", "hyd", "cys"],
        ["hyd", "", "gly", "hyd", ""],
    ]
    assert page.count("<svg") == 2 and ">LKGK-\nIKGA-\nVRPAC\nLEGW-<" in page


def test_names_and_letters_stay_text_on_a_page():
    page = from_rows({'"><script>': "<b>A", "</pre>": "&i>A"}, sl.Costs.uniform()).format("html")
    assert "<script" not in page and "<b>A" not in page and "&lt;b&gt;A\n&amp;i&gt;A" in page


def test_a_notebook_shows_the_first_rows_and_a_width_gives_several_sheets(monkeypatch):
    monkeypatch.setattr(html, "NOTEBOOK_LETTERS", 15)
    assert "the first 2 rows" in from_rows(ROWS)._repr_html_()
    assert from_rows(ROWS).format("html", width=3).count('class="sheet"') == 3


def test_the_terminal_has_the_same_colours_and_a_line_of_conservation():
    family = from_rows(["ACGT", "ACGA", "AC-C", "ATTC"])
    coloured = render(report_of(family), colour=True)
    assert "\x1b[38;5;16;48;5;114mA" in coloured and re.sub(r"\x1b\[[\d;]+m", "", coloured) == str(family)
    assert "\nconserved   *755\n" in str(family)


@pytest.mark.parametrize("rows", [ROWS, ["ACGT" * 10] * 200, ["", ""]], ids=["letters", "overview", "empty"])
def test_the_picture(rows):
    figure = sl.plot(from_rows(rows))
    figure.savefig(io.BytesIO())
    shown = [image.get_array().shape for axes in figure.axes for image in axes.images]
    assert shown == ([(len(rows), len(rows[0]))] if rows[0] else [])
