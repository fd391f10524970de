import json
import math
import pickle
import random

import numpy as np
import pytest
import samples

import seqlattice as sl
from seqlattice.engine import Problem
from seqlattice.panel import spaces, sweep

SPACES = ("uniform", "adaptive", "slack")
PANEL = ["BLOSUM62:9,1", "PAM250:11,1", "GONNET:10,0.5"]


def related(count, seed, length=120):
    rng = random.Random(seed)
    return [(a := samples.sequence(rng, length), samples.relative(rng, a, change=0.65)) for _ in range(count)]


@pytest.fixture(scope="module")
def model():
    return sl.SpaceModel.train(related(320, seed=0), PANEL)


def best_inside(scoring, a, b, bounds):
    """The best score of a path in the space, by the cubic recurrence over whole gaps."""
    m, n = len(a), len(b)
    best = {(0, 0, "d"): 0}

    def before(i, j, moves):
        return max(best.get((i, j, move), -math.inf) for move in moves)

    for i, (first, last) in enumerate(bounds.tolist()):
        for j in range(first, last + 1):
            if i and j:
                best[i, j, "d"] = before(i - 1, j - 1, "dvh") + scoring.pair(a[i - 1], b[j - 1])
            down, right = scoring.gap_cost("b", 1, j == 0, j == n), scoring.gap_cost("a", 1, i == 0, i == m)
            best[i, j, "v"] = max((before(k, j, "dh") - down(i - k) for k in range(i)), default=-math.inf)
            best[i, j, "h"] = max((before(i, k, "dv") - right(j - k) for k in range(j)), default=-math.inf)
    return before(m, n, "dvh")


@pytest.mark.parametrize("size", [1, 3000, 10**9], ids=["16 bits", "32 bits", "64 bits"])
def test_the_kernel_finds_the_best_path_inside_a_space(size, every_backend):
    rng = random.Random(size)
    for count in (1, 2, 3, 4) * 4:
        a, b = (
            samples.sequence(rng, rng.choice([1, 2, 7, 8, 15, 16, 33, rng.randint(1, 14)]), "ACG")
            for _ in "ab"
        )
        first, *members = (Problem(a, b, samples.scheme(rng, size=size)) for _ in range(count + 1))
        reference = spaces.Reference(first)
        bounds = reference.band(rng.choice([0, 0.1, 0.3]), rng.choice([None, (0.5, 0.25)]))
        expected = [best_inside(samples.for_oracle(member.scheme), a, b, bounds) for member in members]
        (found,) = {tuple(sweep._align_within(members, reference, bounds)) for _ in every_backend()}
        assert [each.score for each in found] == [sl.rescore(each, each.scheme) for each in found] == expected
        everywhere = sweep._align_within(members, reference, spaces.whole_lattice(len(a), len(b)))
        assert everywhere == [sl.align(a, b, member.scheme) for member in members]


@pytest.mark.parametrize("scheme", ["BLOSUM62:7,1", sl.Scheme("GONNET", end_gap=sl.Linear(0.5))])
def test_the_slack_space_is_the_least_that_holds_the_lattices_slack(scheme):
    for a, b in related(4, seed=1):
        problem, slack = Problem(a, b, scheme), sl.Lattice(a, b, scheme).slack
        for bound in (0, 10, 40):
            inside = [np.flatnonzero(row <= bound) for row in slack]
            first = np.minimum.accumulate([row[0] for row in inside][::-1])[::-1]
            last = np.maximum.accumulate([row[-1] for row in inside])
            found = spaces.Reference(problem, tables=True).slack(bound * problem.scale)
            assert found.T.tolist() == [first.tolist(), last.tolist()]


def test_the_slack_space_of_a_long_pair_holds_the_lattices_slack_and_little_more():
    ((a, b),) = related(1, seed=1, length=900)
    bounds = spaces.Reference(Problem(a, b, "BLOSUM62"), tables=True).slack(30)
    inside = sl.Lattice(a, b, "BLOSUM62").slack <= 30
    assert spaces.holds(bounds, np.array(inside.nonzero()))
    assert sweep.cell_fraction(bounds) < 3 * inside.mean()


def test_a_full_sweep_is_exact():
    a, b = samples.globins()[0:5:4]
    found = sl.sweep(a, b, PANEL)
    assert found.alignments == tuple(sl.align(a, b, scheme) for scheme in PANEL)
    assert (found.exact, found.cell_fraction, found.agreement[0]) == (True, 1, 1)
    assert sl.sweep("AW", "WA", ["BLOSUM62:0,1", "BLOSUM62:50,1"]).agreement == (1, 0)


@pytest.mark.parametrize("mode", samples.MODES[1:])
def test_a_full_sweep_takes_every_mode(mode):
    a, b = samples.globins()[0:5:4]
    found = sl.sweep(a, b, PANEL, mode=mode)
    assert found.exact and found.alignments == tuple(sl.align(a, b, scheme, mode=mode) for scheme in PANEL)
    with pytest.raises(sl.InputError, match=f'{mode} mode, use space="full"'):
        sl.sweep(a, b, "hong-tewfik", mode=mode, space="adaptive")


def test_local_alignments_agree_by_the_pairs_that_they_share():
    lenient, strict = (sl.Scheme(sl.Matrix.uniform(1, mismatch), sl.Linear(9)) for mismatch in (-1, -9))
    a, b = "TTACGACCGT", "ACGATCGTAA"  # all of ACGACCGT, or only ACGA
    assert sl.sweep(a, b, [lenient, strict], mode="local").agreement == (1, 0.5)
    assert sl.sweep(a, b, [strict, lenient], mode="local").agreement == (1, 1)
    assert sl.sweep("AAA", "CCC", [strict, lenient], mode="local").agreement == (1, 1)


def test_the_kernel_scores_long_rows_as_the_full_lattice_does(every_backend):
    for a, b in related(3, seed=5, length=300):
        members = [Problem(a, b, scheme) for scheme in (*PANEL, "PFASUM60", *sl.winner(a, b).schemes)]
        reference = spaces.Reference(members[0])
        expected = [sl.align(a, b, member.scheme) for member in members]
        for _ in every_backend():
            assert sweep._align_within(members, reference, reference.band(1.5)) == expected


@pytest.mark.parametrize(("space", "at_2000"), [("adaptive", 1.26), ("slack", 1.62)])
def test_only_pairs_longer_than_a_domain_get_a_wider_space(space, at_2000):
    short, long = (
        spaces.Reference(Problem("W" * n, "W" * n, "BLOSUM62")).widening(space) for n in (150, 2000)
    )
    assert (short, round(long, 2)) == (1, at_2000)


@pytest.mark.parametrize("space", SPACES)
def test_a_trained_model_keeps_its_confidence_on_new_pairs(model, space):
    pairs, shares = related(150, seed=2), []
    optima = [[sl.score(a, b, scheme) for scheme in PANEL] for a, b in pairs]
    for confidence in (0.5, 0.9):
        sweeps = [sl.sweep(a, b, PANEL, space=space, confidence=confidence, model=model) for a, b in pairs]
        scores = np.array([[each.score for each in found.alignments] for found in sweeps])
        assert (scores <= optima).all() and (scores == optima)[:, 0].all()
        assert (scores == optima)[:, 1:].mean() > confidence - 0.06
        assert all(found.exact == (found.cell_fraction == 1) for found in sweeps)
        shares.append(np.mean([found.cell_fraction for found in sweeps]))
    assert shares[0] < shares[1] < 0.4


@pytest.mark.parametrize("panel", [None, "hong-tewfik", ["BLOSUM62:7,1", "PAM250:11,1"]])
@pytest.mark.parametrize("space", SPACES)
def test_shipped_models_serve_their_panels(panel, space):
    a, b = samples.globins()[0:3:2]
    found = sl.sweep(a, b, panel, space=space)
    assert not found.exact and found.cell_fraction < 0.4 and "not proven" in repr(found)
    assert found.alignments == sl.sweep(a, b, panel).alignments
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("pair", [("W" * 50, "D" * 50), ("", "MKV"), ("", "")])
def test_a_pair_outside_the_trained_range_is_aligned_in_full(space, pair):
    found = sl.sweep(*pair, "hong-tewfik", space=space)
    assert found.exact and found.alignments == sl.sweep(*pair, "hong-tewfik").alignments


def test_gap_models_that_lanes_cannot_hold_are_aligned_in_full():
    gaps = (sl.Limited(9, 1, 20), sl.Restricted(9, 1, 3), sl.Affine(5, 2), sl.Limited(5, 1, 9))
    panel, pairs = [sl.Scheme("BLOSUM62", gap) for gap in gaps], related(5, seed=3)
    found = sl.sweep(
        *pairs[0], panel, space="slack", confidence=0.01, model=sl.SpaceModel.train(pairs, panel)
    )
    assert not found.exact and found.alignments[1::2] == sl.sweep(*pairs[0], panel).alignments[1::2]


def test_a_model_survives_its_file_and_any_thread_count(model, tmp_path):
    model.save(tmp_path / "model.json")
    assert sl.SpaceModel.load(tmp_path / "model.json") == model == pickle.loads(pickle.dumps(model))
    assert json.loads((tmp_path / "model.json").read_text())["version"] == 1
    assert len({sl.SpaceModel.train(related(9, seed=4), PANEL, threads=threads) for threads in (1, 2)}) == 1


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[:200], "not JSON"),
        (lambda text: "[]", "no space model"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "version 2"),
        (lambda text: text.replace('"away"', '"far"'), "damaged.*away"),
        (lambda text: text.replace('"slack": [', '"slack": [NaN, '), "damaged.*slack"),
        (lambda text: text.replace('"identity_edges": [', '"identity_edges": [0, '), "damaged.*groups"),
    ],
)
def test_a_bad_model_file_is_named(model, tmp_path, spoil, message):
    path = tmp_path / "model.json"
    model.save(path)
    path.write_text(spoil(path.read_text()))
    with pytest.raises(sl.InputError, match=rf"model\.json.*{message}"):
        sl.SpaceModel.load(path)


def test_bad_arguments(model):
    for arguments, message in [
        ({"schemes": PANEL, "space": "slack"}, "SpaceModel.train.*train-space"),
        ({"schemes": "hong-tewfik", "space": "slack", "model": model}, "another panel"),
        ({"space": "band"}, "space must be"),
        ({"confidence": 93}, "confidence"),
    ]:
        with pytest.raises(sl.InputError, match=message):
            sl.sweep("MKLE", "MKE", **arguments)
    with pytest.raises(sl.InputError, match="at least one pair"):
        sl.SpaceModel.train([], PANEL)
