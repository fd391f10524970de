"""A note says when a protein is aligned with what is plainly DNA, and only then."""

import warnings

import pytest

import seqlattice as sl


def test_a_short_text_of_bases_may_be_a_peptide():
    with warnings.catch_warnings(action="error"):
        assert sl.align("MKVLEQ", "ACGT").detected == "protein"


def test_plain_dna_beside_a_protein_gets_a_note():
    with pytest.warns(UserWarning, match="some of them look like nucleotides"):
        sl.align("MKVLEQ", "ACGTACGTAC")
