import pickle
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from msa_oracle import OBJECTIVES, random_model, relatives, values

import seqlattice as sl
from seqlattice.multiple.encode import aligned_family, members


def classes_by_definition(table):
    letters, gap = range(len(table) - 1), len(table) - 1
    positive = all(
        (table[a][b] > 0 if a != b else table[a][b] == 0) for a, b in product(range(gap + 1), repeat=2)
    )
    found = set()
    if positive and all(
        table[a][b] == table[b][a] and table[a][c] <= table[a][b] + table[b][c]
        for a, b, c in product(range(gap + 1), repeat=3)
    ):
        found.add("C")
    if positive and all(
        table[a][gap] == table[gap][a]
        and (table[a][b] >= table[a][gap] + table[gap][b] or table[a][b] == table[b][a])
        and table[a][gap] <= table[a][b] + table[b][gap]
        and min(table[a][c], table[a][gap] + table[gap][c]) <= table[a][b] + table[b][c]
        for a, b, c in product(letters, repeat=3)
    ):
        found.add("W")
        if all(table[a][gap] <= 2 * table[b][gap] for a, b in product(letters, repeat=2)):
            found.add("N")
    return found


def test_classes_against_their_definitions():
    rng, seen = random.Random(0), set()
    for _ in range(200):
        table = np.triu(np.array(rng.choices(range(1, 9), k=16)).reshape(4, 4), 1)
        table += table.T
        table[rng.randrange(4), rng.randrange(3)] += rng.choice([0, 0, 5, -1])
        costs = sl.Costs("abc", table)
        assert costs.classes == classes_by_definition(table.tolist())
        assert {name for name in "CWN" if not costs.violations(name)} == costs.classes
        seen.add("".join(sorted(costs.classes)))
    assert seen == {"", "W", "CW", "NW", "CNW"}


def test_violations_name_the_letters():
    costs = sl.Costs("xy", [[0, 9, 1], [9, 0, 3], [1, 3, 0]])
    (broken,) = costs.violations("C")
    assert broken.letters == ("x", "-", "y")
    assert str(broken) == "cost(x, y) = 9 is above cost(x, -) = 1 plus cost(-, y) = 3"
    assert [each.letters for each in costs.violations("N")] == [("y", "x")]
    assert sl.Costs.uniform().classes == {"C", "W", "N"}
    assert sl.Costs.uniform(3, 1).classes == {"W", "N"}


@pytest.mark.parametrize(
    "scheme",
    [
        sl.Scheme("BLOSUM62"),
        sl.Scheme("GONNET", sl.Affine(10, 0.5), end_gap=sl.Linear(0.25)),
        sl.Scheme("PAM250", sl.Linear(2), end_gap=sl.Affine(3, 4)),
        sl.Scheme(sl.Matrix.uniform(2, -3), sl.Constant(4)),
        sl.Scheme(sl.Matrix("ACDW", np.arange(16).reshape(4, 4) % 5 - 1), sl.Affine(2, 1)),
    ],
)
def test_costs_from_a_scheme_have_its_optima(scheme):
    a, b = relatives(random.Random(1), 2, 60, "ACDW")
    own = sum(Fraction(str(scheme.matrix[x, x])) for x in a + b)
    assert sl.distance(a, b, sl.Costs.from_scheme(scheme)) == own - 2 * Fraction(str(sl.score(a, b, scheme)))


def test_schemes_that_costs_cannot_express():
    with pytest.raises(sl.InputError, match="Restricted"):
        sl.Costs.from_scheme(sl.Scheme("BLOSUM62", sl.Restricted(5, 1, 3)))
    with pytest.raises(sl.InputError, match="four ends"):
        sl.Costs.from_scheme(sl.Scheme("BLOSUM62", end_gap=sl.EndGaps(a_start=sl.Linear(0))))


def test_costs_from_a_file(tmp_path):
    path = tmp_path / "costs.txt"
    path.write_text("# gap first\n  - a c\n- 0 1 2\na 3 0 1/3\nc 4 0.5 0\n")
    assert sl.Costs.load(path, open=2) == sl.Costs("AC", [[0, "1/3", 3], [0.5, 0, 4], [1, 2, None]], open=2)
    path.write_text("  a c\na 0 1\nc 1 0\n")
    with pytest.raises(sl.InputError, match="no row and column for the gap"):
        sl.Costs.load(path)


@pytest.mark.parametrize(
    "costs",
    [
        sl.Costs.uniform(2, "1/2", open=1),
        sl.Costs.from_scheme("PAM30"),
        random_model(random.Random(2)).costs(),
    ],
)
def test_costs_are_values(costs):
    copy = pickle.loads(pickle.dumps(costs))
    assert (copy, hash(copy), repr(copy), str(copy)) == (costs, hash(costs), repr(costs), str(costs))
    assert costs != sl.Costs.uniform()
    with pytest.raises(AttributeError):
        costs.open = 3


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sl.Costs("ab", [[0, 1], [1, 0]]), "need 3 rows"),
        (lambda: sl.Costs("a", [[0, 1], [1]]), "row '-' has 1"),
        (lambda: sl.Costs("a", [[0, float("nan")], [1, 0]]), "finite"),
        (lambda: sl.Costs("aA", np.ones((3, 3))), "twice"),
        (lambda: sl.Costs.uniform(open=-1), "negative"),
        (lambda: sl.Costs.uniform().violations("X"), "C, W, N"),
    ],
)
def test_bad_costs(make, message):
    with pytest.raises(sl.InputError, match=message):
        make()


def test_costs_of_random_rows_against_the_definition():
    rng = random.Random(3)
    for _ in range(100):
        model, width = random_model(rng), rng.randint(0, 12)
        rows = ["".join(rng.choices("abc---", k=width)) for _ in range(rng.randint(1, 7))]
        filled = [column for column in zip(*rows, strict=True) if set(column) != {"-"}]
        expected = values(["".join(column[row] for column in filled) for row in range(len(rows))], model)
        for objective in OBJECTIVES:
            assert sl.msa_cost(rows, model.costs(), objective=objective) == expected[objective]
            family, grid = aligned_family(members(rows), model.costs(), objective)
            assert family.value(grid) / family.scale == expected[objective]


def test_the_values_of_the_papers_figure_3():
    figure = [["abc", "acb", "cba"], ["abc-", "a-cb", "cba-"], ["abc--", "a-cb-", "--cba"]]
    found = [sl.msa_cost(rows, sl.Costs.uniform(7, 9), objective="per-pair") for rows in figure]
    assert found == [Fraction(49, 3), Fraction(103, 6), Fraction(81, 5)]


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_large_costs_stay_exact_or_are_refused(objective):
    sequences = relatives(random.Random(4), 4, 8, change=0.6)
    small = sl.msa(sequences, sl.Costs.uniform(3, 2, open=1), objective=objective, method="exact").cost
    for factor in (10**3, 10**6, 10**9, 10**11):
        costs = sl.Costs.uniform(3 * factor, 2 * factor, open=factor)
        try:
            assert sl.msa(sequences, costs, objective=objective, method="exact").cost == small * factor
        except sl.LimitError:
            assert factor > 10**6


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_large_costs_do_not_overflow_the_bound(objective):
    sequences, factor = relatives(random.Random(5), 12, 60), 10**12
    found = sl.msa(sequences, sl.Costs.uniform(factor, factor - 1), objective=objective, method="star")
    refined = sl.msa(sequences, sl.Costs.uniform(), objective=objective, method="refine")
    assert 0 < found.lower_bound <= refined.cost * factor
