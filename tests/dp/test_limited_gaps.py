from math import inf

import pytest
from samples import MODES
from small_cases import cases, related_pair, scored, uniform

import seqlattice as sl
from seqlattice.dp import _rows, optimum

GAP_MODELS = sl.Linear(2), sl.Affine(3, 1), sl.Constant(4), sl.Restricted(3, 1, 2), sl.Limited(3, 1, 2)


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ("ACGTTTTA", "ACA", [(-4, 1), (-2, 1), (2, 1), (1, 1), (-18, 6)]),
        ("AAAAAAAA", "A", [(-12, 8), (-8, 2), (-2, 2), (-3, 2), None]),
        ("", "ACG", [(-6, 1), (-6, 1), (-4, 1), (-5, 1), None]),
    ],
)
def test_score_and_number_of_optima_under_the_five_models(a, b, expected):
    for gap, right in zip(GAP_MODELS, expected, strict=True):
        scheme = uniform(2, -3, gap)
        if right is None:
            for call in sl.score, sl.align, sl.Lattice:
                with pytest.raises(sl.NoAlignmentError, match="max_length"):
                    call(a, b, scheme)
        else:
            assert (sl.score(a, b, scheme), sl.Lattice(a, b, scheme).count()) == right


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("shortcut", [True, False])
def test_alignment_is_the_first_of_all_that_obey_the_limits(mode, shortcut, monkeypatch):
    if not shortcut:
        monkeypatch.setattr(optimum, "_unlimited", lambda problem: None)
    for case in cases("limited", mode, 30 + shortcut):
        ranked = case.scoring.ranked(case.a, case.b)
        if ranked:
            assert scored(sl.align(*case[:3], mode=mode)) == ranked[0]
            assert sl.score(*case[:3], mode=mode) == ranked[0][0]
        else:
            with pytest.raises(sl.NoAlignmentError):
                sl.align(*case[:3], mode=mode)


def cubic_score(a, b, gap):
    """Global, match 2 and mismatch -3, trying every length of every gap."""
    costs = [gap.cost(length) for length in range(gap.max_length + 1)]
    pair, delete, insert = ([[-inf] * (len(b) + 1) for _ in range(len(a) + 1)] for _ in range(3))
    pair[0][0] = 0
    for i in range(len(a) + 1):
        for j in range(len(b) + 1):
            if i and j:
                before = max(pair[i - 1][j - 1], delete[i - 1][j - 1], insert[i - 1][j - 1])
                pair[i][j] = before + (2 if a[i - 1] == b[j - 1] else -3)
            for n in range(1, min(i, gap.max_length) + 1):
                delete[i][j] = max(delete[i][j], max(pair[i - n][j], insert[i - n][j]) - costs[n])
            for n in range(1, min(j, gap.max_length) + 1):
                insert[i][j] = max(insert[i][j], max(pair[i][j - n], delete[i][j - n]) - costs[n])
    return max(pair[-1][-1], delete[-1][-1], insert[-1][-1])


@pytest.mark.parametrize(
    "gap", [sl.Limited(3, 1, 3), sl.Limited(0, 0, 7), sl.Limited(4, 0, 9), sl.Limited(2, 3, 6)]
)
def test_sliding_window_against_trying_every_length(gap):
    for seed in range(3):
        a, b = related_pair(seed, 70)
        alignment = sl.align(a, b[20:], uniform(2, -3, gap))
        assert alignment.score == cubic_score(a, b[20:], gap) == sl.rescore(alignment, alignment.scheme)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    "strips", [(1, 9), (7, 2), (90, 0), (16, 99)], ids="{0[0]} rows, {0[1]} checkpoints".format
)
def test_checkpoints_give_the_alignment_of_the_whole_table(mode, strips, monkeypatch):
    for seed, gap in enumerate([sl.Limited(3, 1, 2), sl.Limited(0, 1, 5), sl.Limited(2, 0, 9)]):
        arguments = *related_pair(seed, 400), uniform(2, -3, gap)
        whole = next(sl.Lattice(*arguments, mode=mode).alignments())
        with monkeypatch.context() as patch:
            patch.setattr(_rows, "STRIPS", strips)
            assert sl.align(*arguments, mode=mode) == whole


def test_two_gaps_in_one_row_cannot_touch():
    scheme = uniform(1, -10, sl.Limited(0, 1, 2))
    assert sl.align("CCCA", "A", scheme).rows == ("CC-CA", "--A--")
