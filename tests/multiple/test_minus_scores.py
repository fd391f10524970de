"""The costs that suit the normalized objectives, and the note that points to them."""

import pickle
import warnings

import pytest
from command import run
from samples import ROOT, globins

import seqlattice as sl
from seqlattice.scoring.defaults import family_scheme

PROTEINS = [str(each.seq)[:60] for each in globins()[:5:2]]


@pytest.mark.parametrize(
    ("kind", "rows"), [("protein", ("MKW--CHYU", "-RWPPCH-C")), ("nucleotide", ("ACGU--ANC", "-CGTTTAG-"))]
)
def test_a_pair_costs_minus_its_score(kind, rows):
    assert sl.msa_cost(rows, "minus-scores") == -sl.rescore(rows, family_scheme(kind))


@pytest.mark.parametrize("objective", ["per-pair", "pooled"])
def test_the_default_costs_bring_a_note_and_these_keep_the_family_together(objective):
    with pytest.warns(sl.Note, match='costs="minus-scores"'):
        torn = sl.msa(PROTEINS, objective=objective, method="refine")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = sl.msa(PROTEINS, "minus-scores", objective=objective, method="refine")
    assert len(found) < 70 < len(torn)
    assert pickle.loads(pickle.dumps(found)) == found


def test_the_flag():
    done = run("msa", ROOT / "examples" / "globins.fa", "--objective", "pooled", "-c", "minus-scores")
    assert "minus the scores of PFASUM43" in done.out and not done.err
    assert run("distance", "-a", "A", "-b", "C", "-c", "minus-scores").status == 2
