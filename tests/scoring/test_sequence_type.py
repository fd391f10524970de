"""Proteins or nucleotides, and the letters that stand for several."""

import warnings

import numpy as np
import pytest
from samples import AMINO_ACIDS

import seqlattice as sl

PEPTIDES = "MGCGGCSGGCGSCCKGC", "MGCGGCSGCGSCCKGC"


@pytest.mark.parametrize(
    ("a", "b", "expected", "is_doubtful"),
    [
        ("ACGT", "acgu", "nucleotide", False),
        ("ACGTACGT*", "ACGTACGT", "nucleotide", False),
        ("ACGTXXXXXXACGTTGCA", "ACGTTGCA", "nucleotide", False),
        ("ACGTNNNNNNRYKM", "", "nucleotide", True),
        ("GGWACWGGWTGAACWGTWTAYCCYCC", "", "nucleotide", True),
        ("GGNGAYTAYGGNAARGG", "", "nucleotide", True),
        (*PEPTIDES, "protein", True),
        ("GAGAGSGAGAGSGAGAGY", "GAGAGSGAGAGY", "protein", True),
        ("ACGTACGTACGT", "ACGTE", "protein", True),
        ("KRKRHHHHHH", "MRGSHHHHHH", "protein", False),
        ("MKUV", "MKCV", "protein", False),
        ("", "", "protein", False),
    ],
)
def test_the_type_is_guessed_with_a_note_if_in_doubt(a, b, expected, is_doubtful):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        assert sl.align(a, b).detected == expected
    assert len(notes) == is_doubtful and all("type=" in str(note.message) for note in notes)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("given", "score"), [("protein", 96), ("nucleotide", 42)])
def test_the_type_can_be_given_to_every_call_that_detects(given, score):
    a, b = PEPTIDES
    found = sl.align(a, b, type=given)
    assert [
        found.score,
        sl.score(a, b, type=given),
        sl.rescore(found.rows, type=given),
        sl.Lattice(a, b, type=given).score,
        sl.significance(a, b, type=given).score,
        sl.score_matrix([a], [b], type=given)[0, 0],
        sl.search(a, [b], type=given)[0].score,
        next(sl.align_many([(a, b)], type=given)).score,
    ] == [score] * 8
    panel = sl.winner(a, b, given).schemes
    assert sl.winner(a, b, type=given).schemes == sl.pareto(a, b, type=given)[0].schemes == panel
    assert next(sl.winner_many([(a, b)], type=given)).schemes == panel
    assert tuple(each.scheme for each in sl.sweep(a, b, type=given).alignments) == panel
    family = sl.msa([a, b], type=given)
    assert ("E" in family.costs.letters) == (given == "protein")
    assert (
        sl.msa_cost(family, type=given)
        == sl.MultipleAlignment.from_rows(family, type=given).cost
        == family.cost
    )


def test_an_unknown_type_is_refused():
    with pytest.raises(sl.InputError, match="protein or nucleotide, not 'dna'"):
        sl.align("ACGT", "ACGT", type="dna")


def test_dna_under_a_scheme_for_proteins_is_aligned_with_a_note():
    with pytest.warns(UserWarning, match="the scheme is for proteins"):
        assert sl.score("ACGTACGT", "ACGTACGT", "BLOSUM62") == 2 * (4 + 9 + 6 + 5)


@pytest.mark.parametrize("name", ["PFASUM31", "PFASUM43", "PFASUM60"])
def test_ambiguous_amino_acids_score_as_the_mean_of_their_members(name):
    text, matrix = "MKVLAAGWWCHXXXXXXDEFGHIKWW", sl.Matrix.load(name)
    assert sl.align(text, text, name).cigar == "26="
    for letter, members in {"B": "DN", "Z": "EQ", "J": "IL", "X": AMINO_ACIDS}.items():
        for other in AMINO_ACIDS:
            mean = np.mean([float(matrix[member, other]) for member in members])
            assert matrix[letter, other] == matrix[other, letter] == pytest.approx(mean, abs=1e-4)


def test_a_run_of_n_does_not_break_an_overlap():
    found = sl.winner("CAGATT" + "N" * 18 + "TCTACT", "CAGATTTTCATATTATGCAGAAAATCTACT", mode="overlap")
    assert found.alignment.cigar == "6=18X6="


@pytest.mark.parametrize("costs", [None, sl.Costs.uniform(), "BLOSUM62"])
def test_a_dot_in_given_rows_is_a_gap_under_any_costs(costs):
    assert sl.msa_cost(["MK.VE", "M.LVE"], costs) == sl.msa_cost(["MK-VE", "M-LVE"], costs)
    assert sl.MultipleAlignment.from_rows(["MK.VE", "M.LVE"], costs).rows == ("MK-VE", "M-LVE")


@pytest.mark.filterwarnings("error")
def test_the_sum_of_a_nucleotide_panel_is_for_nucleotides():
    found = sl.winner("ACGUACGUAC", "ACGTACGTAC").alignment
    assert (found.scheme.sequence_type, found.cigar) == ("nucleotide", "10=")
    assert sl.score("ACGTACGTAC", "ACGTACGTAC", found.scheme) == found.score
