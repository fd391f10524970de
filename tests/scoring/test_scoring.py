import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from Bio.Align import substitution_matrices
from hypothesis import given
from hypothesis import strategies as st

import seqlattice as sl
from seqlattice.scoring import catalog
from seqlattice.scoring.gaps import add_gaps, parse_gap
from seqlattice.scoring.scheme import as_scheme

SCORES = [[2, -1, 0], [-3, 4, 1], [0, -2, 5]]


@pytest.mark.parametrize(
    "scores",
    [
        *(np.array(SCORES, dtype=dtype) for dtype in (np.int8, np.int64, np.float16, np.float64, object)),
        np.array(SCORES).T.copy().T,
        [[Fraction(score) for score in row] for row in SCORES],
        [[Decimal(score) for score in row] for row in SCORES],
    ],
)
def test_any_number_type_and_layout_is_the_same_matrix(scores):
    matrix = sl.Matrix("acg", scores)
    assert matrix == sl.Matrix("ACG", SCORES, "named") and hash(matrix) == hash(sl.Matrix("ACG", SCORES))
    assert sl.score("AGC", "CGG", sl.Scheme(matrix, sl.Linear(9))) == -1 + 5 + 1


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_decimals_count_as_written(dtype):
    matrix = sl.Matrix("AC", np.array([[0.1, -0.15], [-0.15, 0.1]], dtype=dtype))
    assert sl.score("A" * 10, "A" * 10, sl.Scheme(matrix, sl.Linear(0.2))) == 1.0


def test_scores_are_int_only_where_the_whole_scheme_is():
    assert type(sl.score("AW", "AW", sl.Scheme("BLOSUM62", sl.Affine(11.0, 1.0)))) is int
    assert type(sl.score("AW", "AW", "BLOSUM62:10,0.5")) is float


def test_built_in_matrices_match_biopythons():
    for name in ("BLOSUM62", "pam250", "Blosum45", "nuc.4.4"):
        theirs, ours = substitution_matrices.load(name.upper()), sl.Matrix.load(name)
        assert all(ours[x, y] == theirs[x][y] for x in "ACGTWN" for y in "ACGTWN")
    assert sl.Matrix.load("PFASUM60")["A", "A"] == 4.5976


@pytest.mark.filterwarnings("error")
def test_every_built_in_matrix_loads_with_small_scores():
    assert all(abs(sl.Matrix.load(name).scores).max() < 100 for name in catalog.names())
    assert set(catalog.DEFAULT_GAPS) <= set(catalog.names())


def test_a_default_gap_follows_the_scores_and_not_the_name():
    assert sl.Scheme(substitution_matrices.load("BLOSUM62")).gap == sl.Affine(11, 1)
    for matrix in (sl.Matrix("ACG", SCORES, "BLOSUM62"), sl.Matrix.uniform(1, -1), "PAM10"):
        with pytest.raises(sl.InputError, match="no default gap"):
            sl.Scheme(matrix)


def test_a_matrix_file_is_read_anew_each_time(tmp_path):
    path = tmp_path / "own:matrix"
    for match in (3, 7):
        path.write_text(f"  A C\nA {match} -1\nC -1 {match}\n")
        assert sl.score("AC", "AC", f"{path}:5,1") == 2 * match


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sl.Matrix("AC", [[1, 0]]), "2 rows"),
        (lambda: sl.Matrix("AC", [[1, 0], [1]]), "row 'C'"),
        (lambda: sl.Matrix("AC", [1, 0]), "a row of the scores"),
        (lambda: sl.Matrix("AC", [[1, 0], [0, np.nan]]), "'C' and 'C'.*finite"),
        (lambda: sl.Matrix("Aa", [[1, 0], [0, 1]]), "twice"),
        (lambda: sl.Matrix("A\t", [[1, 0], [0, 1]]), "cannot be a letter"),
        (lambda: sl.Matrix("", []), "at least one"),
        (lambda: sl.Matrix.load("BLOSSUM62"), "did you mean BLOSUM62"),
        (lambda: sl.Scheme(substitution_matrices.load("SCHNEIDER")), "single characters"),
        (lambda: sl.Affine(-11, -1), "open must not be negative"),
        (lambda: sl.Linear(float("inf")), "finite"),
        (lambda: sl.Linear("1e999999999"), "finite"),
        (lambda: sl.Restricted(1, 1, 0), "cap"),
        (lambda: sl.Limited(1, 1, 2.5), "max_length"),
        (lambda: sl.Scheme("BLOSUM62", 11), "gap model"),
        (lambda: sl.Scheme("BLOSUM62", unknown="U"), "letter of BLOSUM62"),
        (lambda: sl.EndGaps(0), "a_start"),
        (lambda: as_scheme("BLOSUM62:11"), "MATRIX:OPEN,EXTEND"),
        (lambda: as_scheme("BLOSUM62:x,1"), "open"),
        (lambda: parse_gap("convex:1,2"), "linear:EXTEND"),
    ],
)
def test_bad_scoring_names_its_cause(make, message):
    with pytest.raises(sl.InputError, match=message):
        make()


@pytest.mark.parametrize("score", [2**41, 1 / 3, 1e-30, 1e300])
def test_scores_that_cannot_be_exact_are_refused(score):
    with pytest.raises(sl.LimitError, match=r"2\*\*40"):
        sl.Matrix.uniform(score, -1)
    with pytest.raises(sl.LimitError, match=r"2\*\*40"):
        sl.Scheme("BLOSUM62", sl.Linear(score))


def test_schemes_are_immutable_values_that_pickle():
    ends = sl.EndGaps(sl.Linear(0), None, sl.Limited(1, 0.5, 3), sl.Constant(Fraction(1, 3)))
    for scheme in (
        sl.Scheme("BLOSUM62", sl.Restricted(3, 1, 2), end_gap=ends, unknown="x"),
        sl.Scheme(sl.Matrix.uniform(0.1, -0.15), sl.Linear(0.2)),
    ):
        copy = pickle.loads(pickle.dumps(scheme))
        assert copy == scheme and hash(copy) == hash(scheme) and repr(copy) == repr(scheme)
        assert sl.align("MKUVWW", "KCVW", copy) == sl.align("MKUVWW", "KCVW", scheme)
        for target, name in ((scheme, "gap"), (scheme.matrix, "name"), (scheme.gap, "extend")):
            with pytest.raises(AttributeError):
                setattr(target, name, None)


COSTS = st.integers(0, 6)
GAPS = st.one_of(
    st.builds(sl.Linear, COSTS),
    st.builds(sl.Affine, COSTS, COSTS),
    st.builds(sl.Constant, COSTS),
    st.builds(sl.Restricted, COSTS, COSTS, st.integers(1, 6)),
    st.builds(sl.Limited, COSTS, COSTS, st.integers(1, 9)),
)


@given(st.lists(st.tuples(st.integers(1, 3).map(Fraction), GAPS), min_size=1, max_size=4))
def test_a_sum_of_gap_models_costs_the_sum(terms):
    total = add_gaps(terms)
    for length in range(1, 12):
        assert total.cost(length) == sum(weight * gap.cost(length) for weight, gap in terms)
        if length <= (total._limit or length):
            assert min(open + length * extend for open, extend in total._pieces) == total.cost(length)
