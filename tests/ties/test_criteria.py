import random
from fractions import Fraction
from itertools import groupby

import oracle
import pytest
from samples import MODES
from small_cases import GAPS, cases, related_pair, scored, uniform

import seqlattice as sl
from seqlattice.engine._kernels import Table
from seqlattice.pairwise.alignment import parts_of
from seqlattice.ties import graph
from seqlattice.ties.criteria import CRITERIA, check_preference, rank_key

LEAST = {"smoothest", "lowest-cliff", "shortest", "gaps-left", "gaps-right"}
PAPER = uniform(1, -2, sl.Linear(1))


def by_definition(case, each, power, threshold):
    c = case.scoring.columns(each.rows)
    steps = [abs(c[k + 1] - c[k]) for k in range(len(c) - 1)]
    blocks = [list(run) for _, run in groupby(c, key=lambda score: (score > threshold, score < threshold))]
    cells = each.cells()
    gaps = [k for k, move in enumerate(oracle.moves(each.rows)) if move != "d"]
    return {
        "smoothest": sum(steps),
        "conserved": sum(len(block) ** power for block in blocks),
        "lowest-cliff": max(steps, default=0),
        "shortest": len(c),
        "largest-block": max(map(len, blocks), default=0),
        "positive-blocks": sum(len(block) ** power for block in blocks if block[0] > threshold),
        "loser-region": min(sum(c[start:end]) for end in range(len(c) + 1) for start in range(end + 1)),
        "longest": len(c),
        "most-identical": sum(x == y for x, y in zip(*each.rows, strict=True)),
        "gaps-left": sum(sum(cells[k]) for k in gaps),
        "gaps-right": sum(len(case.a + case.b) - sum(cells[k + 1]) for k in gaps),
    }


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("kind", GAPS)
def test_criteria_and_chains_against_enumeration(kind, mode):
    rng = random.Random(kind + mode)
    for case in cases(kind, mode, 8):
        ranked = case.scoring.ranked(case.a, case.b)
        for within in (0, rng.choice([1, 2, 4])) if ranked else ():
            shape = {
                "power": rng.choice([1, 2, 2, 3]),
                "threshold": rng.choice([0, 0, -1, 1, Fraction(-1, 2)]),
            }
            rivals = [
                (each, by_definition(case, each[1], **shape))
                for each in ranked
                if each[0] >= ranked[0][0] - within
            ]
            chains = [[name] for name in CRITERIA] + [
                rng.sample(CRITERIA, rng.randint(2, 4)) for _ in range(11)
            ]
            for chain in chains:
                best, values = min(rivals, key=lambda x: [x[1][n] * (1 if n in LEAST else -1) for n in chain])
                found = sl.align(*case[:3], mode=mode, prefer=chain, within=within, **shape)
                assert scored(found) == best, (chain, within, shape)
            assert found.measures(**shape) == values


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("gap", [sl.Linear(1), sl.Affine(1, 1), sl.Restricted(1, 1, 3), sl.Limited(1, 1, 3)])
def test_longer_pairs_against_the_listing(gap, mode):
    rng = random.Random(mode)
    pair = related_pair(3, 24, "AC", 0.5)
    scheme = uniform(2, -1, gap)
    listed = [(x, x.measures()) for x in sl.Lattice(*pair, scheme, mode=mode).alignments(1)]
    for first in CRITERIA:
        chain = [first, *rng.sample(CRITERIA, 2)]
        best, _ = min(listed, key=lambda x: [x[1][n] * (1 if n in LEAST else -1) for n in chain])
        assert sl.align(*pair, scheme, mode=mode, prefer=chain, within=1) == best


def test_the_papers_example():
    best = {"smoothest": 2, "lowest-cliff": 2, "shortest": 5, "conserved": 18}
    best |= {"positive-blocks": 9, "largest-block": 3, "loser-region": -2}
    assert sl.Lattice("caagt", "caaa", PAPER).count() == 7
    assert {name: sl.align("caagt", "caaa", PAPER, prefer=name).measures()[name] for name in best} == best


@pytest.mark.parametrize(("a", "b", "right"), [("aaacc", "cgg", 21), ("aacaccc", "ccag", 33)])
def test_conserved_where_one_label_per_edge_fails(a, b, right):
    assert sl.align(a, b, PAPER, prefer="conserved").measures()["conserved"] == right


def test_gaps_left_and_right():
    assert sl.align("CAAAG", "CAAG", PAPER, prefer="gaps-left").rows[1] == "C-AAG"
    assert sl.align("CAAAG", "CAAG", PAPER, prefer="gaps-right").rows[1] == "CAA-G"


def test_identity_ignores_case_and_is_not_fooled_by_unknown_letters():
    scheme = sl.Scheme(sl.Matrix("AX", [[0, 0], [0, 0]]), sl.Linear(1), unknown="X")
    assert sl.align("uO", "U", scheme, prefer="most-identical").rows[1] == "U-"


def test_astronomically_many_ties():
    best = {"smoothest": 2, "conserved": 2 * 150**2, "largest-block": 150, "positive-blocks": 150**2}
    best |= {"loser-region": -1, "gaps-right": 150 * 149 // 2}
    for name, value in best.items():
        assert sl.align("A" * 300, "A" * 150, PAPER, prefer=name).measures()[name] == value


def test_high_powers_are_exact_or_refused():
    found = sl.align("A" * 200, "A" * 100, PAPER, prefer="conserved", power=18)
    assert found.measures(power=18)["conserved"] == 2 * 100**18
    with pytest.raises(sl.LimitError, match="power=30"):
        sl.align("A" * 200, "A" * 100, PAPER, prefer="conserved", power=30)


@pytest.mark.parametrize("mode", MODES)
def test_a_table_of_checkpoints_gives_the_same_choice(mode, monkeypatch):
    pair = related_pair(4, 2600, rate=0.2)
    whole = sl.align(*pair, mode=mode, prefer=["conserved", "gaps-right"])
    monkeypatch.setattr(graph, "WHOLE_TABLE_CELLS", 0)
    assert sl.align(*pair, mode=mode, prefer=["conserved", "gaps-right"]) == whole
    assert whole.score == sl.score(*pair, mode=mode) == sl.rescore(whole, mode=mode)


def test_rank_key_puts_the_better_template_first():
    def key(alignment, prefer):
        problem, _, path = parts_of(alignment)
        return rank_key(problem, path, check_preference(prefer, 0, 2, 0))

    split, joined = (sl.align("aaggcct", template, PAPER) for template in ("aagct", "agcct"))
    assert split.score == joined.score
    assert key(joined, "conserved") < key(split, "conserved")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"prefer": "smooth"}, "prefer takes smoothest"),
        ({"prefer": ["shortest", 3]}, "not 3"),
        ({"prefer": 3}, "not 3"),
        ({"prefer": {"shortest", "conserved"}}, "in order"),
        ({"prefer": "shortest", "within": -1}, "within"),
        ({"prefer": "conserved", "power": 0}, "power"),
        ({"prefer": "conserved", "power": 1.5}, "power"),
        ({"prefer": "conserved", "threshold": float("nan")}, "threshold"),
    ],
)
def test_bad_arguments(keywords, message):
    with pytest.raises(sl.InputError, match=message):
        sl.align("caagt", "caaa", PAPER, **keywords)


def test_ties_too_wide_for_checkpoints_switch_to_the_whole_table(monkeypatch):
    """Each of the gap's 601 places is a path of its own, so one antidiagonal crosses many tiles."""
    monkeypatch.setattr(graph, "Table", lambda plan, a, b, whole: Table(plan, a, b, False, 64))
    scheme = uniform(1, -1, sl.Affine(5, 2))
    assert sl.align("A" * 1200, "A" * 600, scheme, prefer="gaps-right").cigar == "600=600D"
