"""What a notebook shows of each kind of result."""

import pickle

import pytest
from samples import globins

import seqlattice as sl

A, B = globins()[0], globins()[4]

RESULTS = {
    "align": (lambda: sl.align(A, B), "MYG_PHYCA"),
    "winner": (lambda: sl.winner(A, B), "GONNET"),
    "pareto": (lambda: sl.pareto(A, B, ["BLOSUM45", "PAM30"]), "PAM30"),
    "sweep": (lambda: sl.sweep(A, B), "agreement"),
    "significance": (lambda: sl.significance(A, B), "shuffles"),
    "Lattice": (lambda: sl.Lattice(A, B), "BLOSUM62"),
    "search": (lambda: sl.search(A, globins(), mode="local", evalue=1e-3), "E-value"),
    "global search": (lambda: sl.search(A, globins()), "LGB2_LUPLU"),
    "local_hits": (lambda: sl.local_hits(A, B), "E-value"),
    "no hits": (lambda: sl.local_hits("WWWW", "AAAA", "BLOSUM62"), "none"),
    "msa": (lambda: sl.msa(globins()[:3]), "HBA_HUMAN"),
    "compare": (lambda: sl.compare(["AC", "A-"], ["AC", "A-"]), "TC"),
}


@pytest.mark.parametrize(("make", "word"), RESULTS.values(), ids=RESULTS)
def test_every_result_has_html(make, word):
    assert word in make()._repr_html_()


def test_hits_are_still_a_list_and_their_names_stay_text():
    hits = sl.search(A, {"<b>bold</b>": B}, mode="local")
    assert isinstance(hits, list) and hits == [hits[0]] == pickle.loads(pickle.dumps(hits))
    assert "&lt;b&gt;bold" in hits._repr_html_() and "<b>bold" not in hits._repr_html_()
