"""What `msa` and `compare` take and give."""

import pickle
import random

import pytest
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from msa_oracle import OBJECTIVES, relatives

import seqlattice as sl
from seqlattice.multiple.msa import METHODS

UNIT = sl.Costs.uniform()


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("method", METHODS)
def test_trivial_families(method, objective):
    def rows(*sequences):
        found = sl.msa(sequences, UNIT, objective=objective, method=method)
        assert found.optimal
        return found.rows

    assert rows("ACG") == ("ACG",)
    assert rows("", "") == ("", "")
    assert rows("ACG", "acg", "ACG") == ("ACG", "acg", "ACG")
    assert rows("", "ACG") == ("---", "ACG")


def test_names_order_and_case_come_back():
    given = [SeqRecord(Seq("mwhcdWYC"), id="z"), SeqRecord(Seq("MWHCWYC"), id="a"), b"MWHCDWYCU", ""]
    found = sl.msa(given)
    assert found.names == ("z", "a", "seq3", "seq4")
    assert found.rows == ("mwhcdWYC-", "MWHC-WYC-", "MWHCDWYCU", "---------")
    assert found.cost == sl.msa_cost(found.rows) == sl.msa_cost(found) == sl.msa_cost(found.to_biopython())
    assert [(each.id, str(each.seq)) for each in found.to_biopython()] == list(
        zip(found.names, found.rows, strict=True)
    )
    assert pickle.loads(pickle.dumps(found)) == found
    assert len(found) == 9
    assert "optimal" in repr(found)


def test_default_costs_follow_the_type():
    dna = sl.msa(["GATTACAGGCTTAACG", "GAUUACACUUAACG", "TTACAGGCTTAACGN"])
    assert dna.rows == ("GATTACAGGCTTAACG-", "GAUUACA--CUUAACG-", "--TTACAGGCTTAACGN")
    assert "NUC" in str(dna.costs)
    assert dna.costs != sl.msa(["MKVLE", "MKLE"]).costs


def test_auto_says_what_it_did():
    rng = random.Random(0)
    small, large = sl.msa(relatives(rng, 3, 50, "ACGT")), sl.msa(sequences := relatives(rng, 15, 50, "ACGT"))
    assert (small.method, small.optimal, small.guarantee) == ("exact", True, 1)
    assert (large.method, large.optimal, large.guarantee) == ("posterior", False, None)
    assert large == sl.msa(sequences, threads=1)
    assert sl.msa(sequences, large.costs).method == sl.msa(sequences, objective="pooled").method == "refine"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sl.msa([]), "no sequences"),
        (lambda: sl.msa("ACGT"), "list of sequences"),
        (lambda: sl.msa(["A", "C"], method="best"), "method must be"),
        (lambda: sl.msa(["A", "C"], objective="v1"), "objective must be"),
        (lambda: sl.msa(["A", "C"], time_limit=-1), "time_limit"),
        (lambda: sl.msa(["A", "C"], memory_limit="lots"), "memory_limit"),
        (lambda: sl.msa(["A", "C"], threads=0), "threads"),
        (lambda: sl.msa(["A", "C", "G"], [UNIT, UNIT]), "3 pairs"),
        (lambda: sl.msa(["MKV", "MKU"], "BLOSUM62"), "'seq2' has 'U' at position 3"),
        (lambda: sl.msa(["A-C", "AC"]), "gap from an earlier alignment"),
        (lambda: sl.msa_cost(["AC", "A"]), "'seq2' has 1 columns"),
        (lambda: sl.msa_cost([]), "at least one row"),
        (lambda: sl.compare(["AC", "AG"], ["AC", "AT"]), "'seq2' has a sequence that no row"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(sl.InputError, match=message):
        call()


def test_too_many_sequences_are_refused():
    with pytest.raises(sl.LimitError, match="200,000"):
        sl.msa("A" for _ in range(10**9))
    for options in (
        {"method": "star"},
        {"costs": "BLOSUM62"},
        {"method": "posterior", "objective": "per-pair"},
    ):
        with pytest.raises(sl.LimitError, match="5,000"):
            sl.msa(["A"] * 5001, **options)


def test_compare_counts_pairs_and_columns():
    reference = ["ACGT", "AC-T", "A-GT"]
    assert sl.compare(reference, reference) == sl.compare(reference[::-1], reference) == sl.Comparison(1, 1)
    assert sl.compare(["ACGT", "A-CT", "A-GT"], reference) == sl.Comparison(7 / 8, 3 / 4)
    assert sl.compare(["ACGT-", "AC-T-", "A-G-T"], reference) == sl.Comparison(6 / 8, 3 / 4)


def test_compare_scores_only_the_core():
    rows = ["ACGT", "A-CT", "A-GT", "TTTT"]
    assert sl.compare(rows, ["AcgT", "Ac.T", "A.gT"]) == sl.Comparison(1, 1)
    assert sl.compare(rows, ["acgt", "ac.t", "a.gt"]) == sl.Comparison(7 / 8, 3 / 4)


@pytest.mark.parametrize("objective", ["sp", "per-column", "per-pair", "pooled"])
def test_given_rows_have_a_cost_and_a_true_bound(objective):
    costs, rows = sl.Costs.uniform(7, 9), ["abc--", "-acb-", "--cba"]
    given = sl.MultipleAlignment.from_rows(rows, costs, objective=objective)
    optimum = sl.msa([row.replace("-", "") for row in rows], costs, objective=objective, method="table").cost
    assert 0 < given.lower_bound <= optimum < given.cost == sl.msa_cost(rows, costs, objective=objective)
    assert (given.rows, given.method, given.optimal) == (tuple(rows), "given", False)
    assert pickle.loads(pickle.dumps(given)) == given
    with pytest.raises(AttributeError, match="immutable"):
        given.cost = 0
