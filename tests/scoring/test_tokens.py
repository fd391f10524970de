"""What counts as tokens, and what is refused."""

import array
import io
import pickle
from fractions import Fraction

import numpy as np
import pytest

import seqlattice as sl
from seqlattice import InputError, Tokens

WORDS = ["the", "cat", "sat"]


@pytest.mark.parametrize(
    ("a", "b", "edits"),
    [
        ("room 101", "room 237", 3),
        ("Polish", "polish", 1),
        ("e-mail", "email", 1),
        ("kitten", "sitting", 3),
        ("lewenstein", "levenshtein", 2),
        ("ACGU", "ACGT", 1),
        ("a\0b\n", "a\u200bb", 2),
        ("stra\u00dfe", "STRASSE", 7),
        ("\U0001f600\ud800", "\U0001f601\ud800", 1),
        ("", "--", 2),
    ],
)
def test_characters_count_exactly(a, b, edits):
    assert sl.distance(Tokens(a), Tokens(b)) == sl.distance(list(a), b) == sl.distance(a, Tokens(b)) == edits
    assert sl.distance_matrix([Tokens(a), Tokens(b)])[0, 1] == sl.msa([Tokens(a), Tokens(b)]).cost == edits
    assert sum(x != y for x, y in zip(*sl.align(Tokens(a), Tokens(b)).rows, strict=True)) == edits


@pytest.mark.parametrize(
    "make", [list, tuple, Tokens, np.array, lambda x: np.array(x, np.uint8), lambda x: array.array("q", x)]
)
def test_containers_of_one_sequence(make):
    found = sl.align(make([1, 2, 3]), range(1, 4, 2))
    assert found.rows == ((1, 2, 3), (1, None, 3)) and type(found.rows[0][0]) is int
    assert found.sequences == (Tokens([1, 2, 3]), Tokens([1, 3]))
    assert sl.distance(make([1, 2, 3]), make([1, 3])) == 1


def test_items_are_compared_by_equality_and_kept_as_given():
    assert hash(-1) == hash(-2)
    assert sl.distance([-1, 2**64, "1", b"a"], [-2, 0, 1, "a"]) == 4
    found = sl.align([1, 0.5, (2, 3)], [True, Fraction(1, 2), (2.0, 3)])
    assert found.cigar == "3=" and found.rows[1][0] is True
    assert sl.distance([float("nan")], [float("nan")]) == 1


def test_an_error_of_an_item_reaches_the_caller():
    class Touchy:
        def __hash__(self):
            return 0

        def __eq__(self, other):
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        sl.distance([Touchy()], [Touchy()])


def test_tokens_are_an_immutable_sequence():
    items = list(WORDS)
    tokens = Tokens(items)
    items.clear()
    assert (len(tokens), list(tokens), tokens[-1], tokens[1:]) == (3, WORDS, "sat", Tokens(iter(WORDS[1:])))
    assert {pickle.loads(pickle.dumps(tokens)), tokens} == {tokens}
    assert [repr(Tokens(each)) for each in ("a-", [1], "")] == ["Tokens('a-')", "Tokens([1])", "Tokens([])"]


def test_results_survive_pickling():
    for found in sl.align(WORDS, WORDS[::2]), sl.msa([WORDS, WORDS[::2], []]):
        copy = pickle.loads(pickle.dumps(found))
        assert copy == found and hash(copy) == hash(found) and str(copy) == str(found)


def test_a_list_of_texts_is_still_a_family_or_a_pair():
    assert sl.distance_matrix(["ab", "AB"])[0, 1] == 0
    assert sl.distance_matrix([["ab"], ["AB"]])[0, 1] == 1
    assert sl.distance_matrix(np.array([[1, 2], [2, 1]]))[0, 1] == 2
    assert sl.msa({"x": WORDS, "y": WORDS[1:]}).names == ("x", "y")
    letters, tokens = sl.align_many([["MKV", "MV"], [WORDS, WORDS[::2]]])
    assert (letters.rows[1], tokens.rows[1]) == ("M-V", ("the", None, "sat"))


def test_none_can_be_measured_but_not_aligned():
    assert (sl.distance([None, 1], [None, 2]), sl.score([None], [None])) == (1, 2)
    for call in (lambda: sl.align([1], [1, None]), lambda: sl.msa([[1], [1, None]])):
        with pytest.raises(InputError, match="None at position 2"):
            call()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Tokens({1, 2}), "not set"),
        (lambda: Tokens({1: 2}), "not dict"),
        (lambda: Tokens(io.StringIO("a")), "not StringIO"),
        (lambda: Tokens(5), "not int"),
        (lambda: sl.distance([1], [1, [2]]), "'b': item 2 is a list"),
        (lambda: sl.distance(np.eye(2, dtype=int), [1]), "shape"),
        (lambda: sl.distance(np.ones(2), [1]), "not ndarray"),
        (lambda: sl.distance(WORDS, "the cat"), r"text\.split"),
        (lambda: sl.msa(["the cat", WORDS]), r"text\.split"),
        (lambda: sl.msa(Tokens(WORDS)), "not one Tokens"),
        (lambda: sl.align(WORDS, WORDS, "BLOSUM62"), "Matrix.uniform"),
        (lambda: sl.align(WORDS, WORDS, mode="glocal"), "mode must be"),
        (lambda: sl.distance(WORDS, WORDS, "BLOSUM62"), "Costs.uniform"),
        (lambda: sl.msa([WORDS, WORDS], [sl.Costs.iupac()]), "Costs.uniform"),
        (lambda: sl.score(WORDS, WORDS, type="protein"), "neither"),
        (lambda: sl.msa([WORDS], type="protein"), "neither"),
        (lambda: sl.msa_cost([["a"], "a"]), "is text"),
        (lambda: sl.msa_cost([["a"], ["a", None]]), "2 columns"),
        (lambda: sl.msa([WORDS]).to_biopython(), "letters only"),
        (lambda: sl.align(WORDS, WORDS, strand="both"), "not for tokens"),
        (lambda: sl.score(WORDS, WORDS, circular=True), "not for tokens"),
        (lambda: sl.align(WORDS, WORDS).confidence(), "not for tokens"),
        (lambda: sl.align(WORDS, WORDS).variants(), "not for tokens"),
        (lambda: sl.plot(sl.align(WORDS, WORDS)), "not for tokens"),
        (lambda: sl.msa([WORDS], method="posterior"), "not for tokens"),
        (lambda: sl.msa([WORDS], add_to=["MKV"]), "not for tokens"),
        (lambda: sl.msa([WORDS]).confidence(), "not for tokens"),
        (lambda: sl.msa([WORDS]).consensus(), "not for tokens"),
        (lambda: sl.msa([WORDS]).tree(), "not for tokens"),
        (lambda: sl.msa([WORDS]).trim(0.5), "not for tokens"),
        (lambda: sl.local_hits(WORDS, WORDS), "no known frequencies"),
        (lambda: sl.posterior(WORDS, WORDS), "not for tokens"),
        (lambda: sl.sweep(WORDS, WORDS, ["BLOSUM62"]), "only equal or not"),
        (lambda: sl.rescore([WORDS, WORDS], "BLOSUM62"), "Matrix.uniform"),
        (lambda: sl.compare(sl.msa([WORDS]), sl.msa([WORDS])), "not for tokens"),
        (lambda: sl.MultipleAlignment.from_rows([WORDS]), "not for tokens"),
    ],
)
def test_refusals_name_their_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
