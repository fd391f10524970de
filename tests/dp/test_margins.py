import math
from itertools import islice

import oracle
import pytest
from samples import MODES
from small_cases import GAPS, cases, placed, uniform

import seqlattice as sl


def pairs_of(each):
    return {cell for cell, move in zip(each.cells()[1:], oracle.moves(each.rows), strict=True) if move == "d"}


def margins_by_enumeration(alignment, everything):
    """`everything` holds the score and the pairs of every alignment."""
    optimum, own = max(score for score, _ in everything), placed(alignment)
    margins = []
    for (i, j), move in zip(own.cells()[1:], oracle.moves(own.rows), strict=True):
        rivals = [
            score
            for score, pairs in everything
            if (
                (i, j) not in pairs
                if move == "d"
                else any(p == i if move == "v" else q == j for p, q in pairs)
            )
        ]
        margins.append(optimum - max(rivals, default=-math.inf))
    return margins


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("kind", GAPS)
def test_margins_against_enumeration(kind, mode):
    for case in cases(kind, mode, 7):
        everything = [
            (case.scoring.score(each.rows), pairs_of(each))
            for each in oracle.all_placed(case.a, case.b, mode)
        ]
        if max(score for score, _ in everything) > -math.inf:
            for alignment in islice(sl.Lattice(*case[:3], mode=mode).alignments(3), 0, 9, 4):
                assert alignment.margins().tolist() == margins_by_enumeration(alignment, everything)


def test_a_tie_has_no_margin_and_a_forced_column_an_infinite_one():
    scheme = uniform(1, -1, sl.Linear(1))
    assert sl.align("CAAAG", "CAAG", scheme).margins().tolist() == [2, 0, 0, 0, 2]
    assert sl.align("", "AC", scheme).margins().tolist() == [math.inf, math.inf]
    assert sl.align("", "", scheme).margins().tolist() == []


def test_margins_of_a_long_pair_are_refused():
    alignment = sl.align("ACGT" * 2000, "ACGT" * 2000)
    with pytest.raises(sl.LimitError, match="margins of 8,000 by 8,000"):
        alignment.margins()
