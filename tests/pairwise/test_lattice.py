import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np
import oracle
import pytest
from Bio import Align
from samples import MODES, UNIT
from small_cases import GAPS, cases, placed, random_scheme, related_pair, scored, uniform

import seqlattice as sl
from seqlattice.ties import graph
from seqlattice.ties.criteria import CRITERIA

every_model = pytest.mark.parametrize(("kind", "mode"), [(kind, mode) for kind in GAPS for mode in MODES])


@every_model
def test_counts_and_listings_against_enumeration(kind, mode):
    for case in cases(kind, mode, 9):
        ranked = case.scoring.ranked(case.a, case.b)
        if not ranked:
            with pytest.raises(sl.NoAlignmentError):
                sl.Lattice(*case[:3], mode=mode)
            continue
        lattice = sl.Lattice(*case[:3], mode=mode)
        assert lattice.score == ranked[0][0]
        assert next(lattice.alignments()) == sl.align(*case[:3], mode=mode)
        for within in 0, 0.7, 1, 3, math.inf:
            expected = [each for each in ranked if ranked[0][0] - each[0] <= within]
            assert lattice.count(within) == len(expected)
            assert list(map(scored, islice(lattice.alignments(within), 60))) == expected[:60]


def tables_by_enumeration(case):
    """The best score through each cell, and of the prefixes that enter it by h, d, v or not at all."""
    through = np.full((len(case.a) + 1, len(case.b) + 1), -math.inf)
    entering = np.full((*through.shape, 4), -math.inf)
    for each in oracle.all_placed(case.a, case.b, case.mode):
        score = case.scoring.score(each.rows)
        for cell in each.cells():
            through[cell] = max(through[cell], score)
        if case.mode == "local":
            index = (*each.cells()[-1], "hdv.".index(oracle.moves(each.rows)[-1:] or "."))
            entering[index] = max(entering[index], score)
    for i, j in np.ndindex(through.shape) if case.mode != "local" else ():
        # A gap that ends a prefix is an end gap only if it ends the whole sequence.
        ends = {
            end: oracle.linear(0) if end in oracle.FREE_ENDS[case.mode] else case.scoring.ends.get(end)
            for end in oracle.ENDS
        }
        ends["a_end"] = ends["a_start"] if i == 0 else ends["a_end"] if i == len(case.a) else None
        ends["b_end"] = ends["b_start"] if j == 0 else ends["b_end"] if j == len(case.b) else None
        scoring = oracle.Scoring(case.scoring.pair, case.scoring.gap, {k: v for k, v in ends.items() if v})
        for rows in oracle.all_alignments(case.a[:i], case.b[:j]):
            index = (i, j, "hdv.".index(oracle.moves(rows)[-1:] or "."))
            entering[index] = max(entering[index], scoring.score(rows))
    return through, entering


@every_model
def test_tables_against_enumeration(kind, mode):
    for case in cases(kind, mode, 8, longest=4):
        through, entering = tables_by_enumeration(case)
        if through.max() == -math.inf:
            continue
        lattice = sl.Lattice(*case[:3], mode=mode)
        assert lattice.slack.tolist() == (through.max() - through).tolist()
        if case.a and case.b:
            best = entering.max(axis=2)
            assert lattice.scores.tolist() == best.tolist()
            assert lattice.losses.tolist() == (np.maximum(best, -1e9)[..., None] - entering[..., :3]).tolist()


@pytest.mark.parametrize("limit", [1, 2, 3, 4, 5])
def test_slack_in_the_middle_of_limited_gaps(limit):
    a, b = "ACGGCACGAAGC"[: 2 * limit + 2], "GC"
    scoring = oracle.Scoring(lambda x, y: 3 if x == y else -1, oracle.limited(2, 1, limit))
    expected = np.full((len(a) + 1, len(b) + 1), math.inf)
    ranked = scoring.ranked(a, b)
    for score, each in ranked:
        for cell in each.cells():
            expected[cell] = min(expected[cell], ranked[0][0] - score)
    scheme = uniform(3, -1, sl.Limited(2, 1, limit))
    assert sl.Lattice(a, b, scheme).slack.tolist() == expected.tolist()
    assert sl.Lattice(b, a, scheme).slack.tolist() == expected.T.tolist()


def test_losing_scores_of_the_winner_papers_table_2():
    matrix = sl.Matrix("abcd", [[4, 1, 0, 2], [1, 3, 0, -2], [0, 0, 2, 1], [2, -2, 1, 1]])
    lattice = sl.Lattice("abdcd", "bacddb", sl.Scheme(matrix, sl.Linear(1)))
    assert lattice.scores[3].tolist() == [-3, 1, 4, 3, 4, 3, 2]
    assert lattice.losses[0, :2].tolist() == [[math.inf] * 3, [0, math.inf, math.inf]]
    assert lattice.losses[1:, 1:].tolist() == [
        [[3, 0, 3], [3, 0, 6], [0, 4, 6], [0, 2, 6], [0, 2, 6], [0, 3, 6]],
        [[5, 0, 2], [1, 0, 0], [2, 0, 2], [0, 2, 2], [0, 2, 2], [3, 0, 5]],
        [[5, 5, 0], [4, 0, 3], [0, 0, 1], [2, 0, 3], [0, 0, 3], [0, 3, 0]],
        [[5, 3, 0], [4, 2, 0], [4, 0, 4], [0, 1, 2], [1, 0, 3], [0, 1, 3]],
        [[5, 5, 0], [4, 0, 0], [4, 1, 0], [3, 0, 3], [0, 0, 2], [0, 2, 2]],
    ]


@pytest.mark.parametrize("mode", ["global", "local"])
@pytest.mark.parametrize("opening", [0, 2])
def test_number_of_optima_is_biopythons(mode, opening):
    peer = Align.PairwiseAligner(
        mode=mode, match_score=2, mismatch_score=-1, open_gap_score=-opening - 1, extend_gap_score=-1
    )
    for seed in range(25):
        a, b = related_pair(seed, 60, rate=0.6)
        lattice = sl.Lattice(a, b, uniform(2, -1, sl.Affine(opening, 1)), mode=mode)
        assert lattice.count() == len(peer.align(a, b))


@pytest.mark.parametrize("mode", MODES)
def test_cells_without_slack_are_those_of_the_listed_optima(mode):
    for seed, gap in enumerate([sl.Affine(3, 1), sl.Restricted(3, 1, 4), sl.Limited(3, 1, 5)]):
        lattice = sl.Lattice(*related_pair(seed, 60), uniform(2, -3, gap), mode=mode)
        alignments = list(lattice.alignments())
        cells = {cell for alignment in alignments for cell in placed(alignment).cells()}
        unslack = set(map(tuple, np.argwhere(lattice.slack == 0).tolist()))
        assert len(set(alignments)) == len(alignments) == lattice.count()
        assert cells <= unslack if mode == "local" else cells == unslack


@pytest.mark.parametrize("mode", MODES)
def test_the_short_cut_for_few_ties_agrees_with_the_general_search(mode, monkeypatch):
    def results(pair, scheme):
        lattice = sl.Lattice(*pair, scheme, mode=mode)
        chosen = [sl.align(*pair, scheme, mode=mode, prefer=name) for name in CRITERIA]
        return lattice.count(), list(islice(lattice.alignments(), 30)), chosen

    rng = random.Random(mode)
    for seed in range(40):
        problem = related_pair(seed, 50, "ACG", 0.5), random_scheme(rng, rng.choice(GAPS[:4]), mode)[0]
        quick = results(*problem)
        with monkeypatch.context() as patch:
            patch.setattr(graph, "few_optima", lambda *_: None)
            assert results(*problem) == quick


def test_counts_of_any_size():
    assert sl.Lattice("A" * 70, "A" * 35, UNIT).count() == 112186277816662845432
    assert sl.Lattice("A" * 500, "A" * 250, UNIT).count() == math.comb(500, 250)
    delannoy = sum(math.comb(40, k) * math.comb(50, k) * 2**k for k in range(41))
    assert sl.Lattice("A" * 40, "C" * 50, uniform(0, 0, sl.Constant(0))).count() == delannoy


def test_known_ties():
    assert sl.Lattice("AC", "AG", uniform(1, -10, sl.Affine(1, 1))).count() == 2
    decimal = sl.Lattice("AC", "CA", uniform(0.1, -0.15, sl.Linear(0.2)))
    assert (decimal.score, decimal.count()) == (-0.3, 3)


def test_listing_is_lazy_however_wide(monkeypatch):
    monkeypatch.setattr(graph, "MAX_NODES", 20_000)
    lattice = sl.Lattice(*related_pair(1, 300), UNIT)
    assert [alignment.score for alignment in islice(lattice.alignments(math.inf), 3)] == [lattice.score] * 3
    with pytest.raises(sl.LimitError, match=r"20,000 nodes; lower `within`"):
        lattice.count(40)


def test_a_large_lattice_is_refused_with_an_estimate():
    with pytest.raises(sl.LimitError, match=r"10,000,200,001 cells and up to [\d.]+ GB"):
        sl.Lattice("A" * 100_000, "C" * 100_000, UNIT)


@pytest.mark.parametrize("within", [-1, math.nan, "wide", None])
def test_bad_within_is_refused_at_the_call(within):
    lattice = sl.Lattice("AC", "A", UNIT)
    for method in lattice.count, lattice.alignments:
        with pytest.raises(sl.InputError, match="within"):
            method(within)


def test_a_lattice_is_a_value():
    lattice = sl.Lattice(*related_pair(2, 50), UNIT, mode="overlap")
    twin = pickle.loads(pickle.dumps(lattice))
    assert twin == lattice != sl.Lattice(*lattice.sequences, UNIT)
    assert hash(twin) == hash(lattice)
    assert "overlap" in repr(lattice)
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(twin.count, range(4))) == [lattice.count(within) for within in range(4)]
    with pytest.raises(AttributeError):
        lattice.score = 0
    with pytest.raises(ValueError, match="read-only"):
        lattice.slack[0, 0] = 1
