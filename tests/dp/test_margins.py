import math
import random
from itertools import islice

import oracle
import pytest
from samples import MODES, sequence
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


def test_margins_of_a_pair_too_long_for_whole_tables():
    """Between long runs that must match, the margins are those between short ones."""
    rng = random.Random(0)
    before, after = sequence(rng, 4000, "ACGT") + "CG", "GC" + sequence(rng, 4000, "ACGT")
    scheme = uniform(2, -3, sl.Affine(5, 2))
    long, short = (
        sl.align(f"{before[-flank:]}AAATT{after[:flank]}", f"{before[-flank:]}AATT{after[:flank]}", scheme)
        for flank in (4002, 30)
    )
    assert long.margins()[3992:4017].tolist() == short.margins()[20:45].tolist()
    assert long.margins()[4002:4005].tolist() == [0, 0, 0]


@pytest.mark.parametrize(
    ("length", "gap", "estimate"),
    [(150_000, sl.Affine(3, 1), "22,500,000,000 cells"), (60_000, sl.Limited(3, 1, 20_000), r"[\d.]+ GB")],
)
def test_margins_past_a_limit_are_refused(length, gap, estimate):
    text = sequence(random.Random(0), length, "ACGT")
    alignment = sl.align(text, text, uniform(1, -1, gap))
    with pytest.raises(
        sl.LimitError, match=f"margins of {length:,} by {length:,} letters would take {estimate}"
    ):
        alignment.margins()
