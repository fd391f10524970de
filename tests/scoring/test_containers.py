"""A container is taken by its content or refused, and never by its labels."""

import numpy as np
import pandas as pd
import pytest
from Bio.Align import substitution_matrices
from samples import AMINO_ACIDS

import seqlattice as sl

TABLE = pd.DataFrame({"name": ["one", "two"], "seq": ["WCHYVFCWE", "WCHYFCWE"]})


@pytest.mark.parametrize(
    "call",
    [
        sl.msa,
        sl.msa_cost,
        sl.score_matrix,
        sl.distance_matrix,
        sl.align_many,
        sl.winner_many,
        lambda x: sl.search("MKV", x),
    ],
)
@pytest.mark.parametrize("table", [TABLE, TABLE.to_records(index=False)], ids=["pandas", "numpy"])
def test_a_whole_table_is_refused(call, table):
    with pytest.raises(sl.InputError, match="pass a column"):
        list(call(table))


def test_labels_become_names():
    column = TABLE.set_index("name")["seq"]
    for labelled in column, column.to_dict():
        found = sl.msa(labelled)
        assert (found.names, found.rows) == (("one", "two"), ("WCHYVFCWE", "WCHY-FCWE"))
    assert sl.msa(TABLE["seq"]).names == ("seq1", "seq2")


def test_a_mapping_as_a_pair_gives_its_values():
    (found,) = sl.align_many([{"query": "MKVE", "target": "MKIE"}])
    assert (found.names, found.rows) == (("query", "target"), ("MKVE", "MKIE"))


@pytest.mark.parametrize(
    "pairs", [[{"MKV", "MKI"}], ["MK"], {"MKV": "MKI"}, {"x": "MKV"}.items(), [dict.fromkeys("abc", "MK")]]
)
def test_what_is_no_ordered_pair_is_refused(pairs):
    with pytest.raises(sl.InputError):
        list(sl.align_many(pairs))


@pytest.mark.parametrize("weights", [{2: 1, 5: 1}, {2, 5}, "25", b"25"])
def test_weights_must_be_in_order(weights):
    with pytest.raises(sl.InputError, match="list or a tuple"):
        sl.winner("MKVE", "MKE", ["BLOSUM62", "PAM250"], weights=weights)


def test_a_table_with_letters_of_its_own_is_read_by_them():
    array = substitution_matrices.load("BLOSUM62")
    frame = pd.DataFrame(np.array(array), list(array.alphabet), list(array.alphabet))
    for table in array, frame, dict(array.items()):
        matrix = sl.Matrix(AMINO_ACIDS, table)
        assert matrix["C", "C"] == 9
        assert all(matrix[x, y] == array[x, y] for x in AMINO_ACIDS for y in AMINO_ACIDS)


def test_sequences_of_biotite():
    sequence = pytest.importorskip("biotite.sequence")
    pair = sequence.ProteinSequence("WCHYVFCWE"), sequence.ProteinSequence("WCHYFCWE")
    assert sl.align(*pair).rows == sl.msa(pair).rows == ("WCHYVFCWE", "WCHY-FCWE")
    with pytest.raises(sl.InputError, match="not one ProteinSequence"):
        sl.msa(pair[0])


def test_sequences_of_scikit_bio():
    skbio = pytest.importorskip("skbio")
    pair = skbio.DNA("CAAAG", {"id": "one"}), skbio.DNA("CAAG")
    assert (sl.align(*pair).names, sl.align(*pair).rows) == (("one", "b"), ("CAAAG", "C-AAG"))
    with pytest.raises(sl.InputError, match="not one DNA"):
        sl.msa(pair[0])
