import pickle
import random
from fractions import Fraction

import oracle
import pytest
import samples
from samples import MODES

import seqlattice as sl

#: Table 1 of "Finding Winner Alignments with Multiple Scoring Matrices".
PAPER = [
    sl.Scheme(sl.Matrix("abcd", scores), sl.Linear(1))
    for scores in (
        [[4, 1, 0, 2], [1, 3, 0, -2], [0, 0, 2, 1], [2, -2, 1, 1]],
        [[4, -2, 0, 2], [-2, 3, 0, 3], [0, 0, 2, -2], [2, 3, -2, 5]],
        [[1, 2, 0, 2], [2, 1, 0, 1], [0, 0, 1, 3], [2, 1, 3, 1]],
    )
]
STEPS = ("vote", "sum", "minimax", "priority")
ALL_GAPS = (sl.Linear, sl.Affine, sl.Constant, sl.Restricted, sl.Limited)


@pytest.mark.parametrize(
    ("rule", "rows", "losses"),
    [
        ("vote", ("abdcd-", "bacddb"), (1, 16, 0)),
        ("sum", ("-abdcd", "bacddb"), (2, 3, 5)),
        ("minimax", ("-abdcd", "bacddb"), (2, 3, 5)),
        (["sum", "vote"], ("-abdcd", "bacddb"), (2, 3, 5)),
        ("priority", ("abdc-d-", "-bacddb"), (0, 3, 8)),
        (["priority", "sum"], ("abdc-d-", "-bacddb"), (0, 3, 8)),
    ],
)
def test_the_papers_example(backend, rule, rows, losses):
    found = sl.winner("abdcd", "bacddb", PAPER, rule=rule)
    assert (found.alignment.rows, found.losses, found.optima) == (rows, losses, (5, 12, 10))
    assert found.alignment.score == sum(found.scores) == 27 - sum(losses)


@pytest.mark.parametrize("mode", MODES)
def test_the_sum_winner_has_the_least_total_loss_of_all_alignments(mode):
    rng = random.Random(mode)
    for _ in range(50):
        schemes = [samples.scheme(rng, kinds=ALL_GAPS) for _ in range(rng.randint(1, 3))]
        weights = [Fraction(rng.randint(1, 4), 2), *(rng.randint(0, 2) for _ in schemes[1:])]
        a, b = (samples.sequence(rng, rng.randint(0, 3 if mode == "local" else 4), "ACG") for _ in "ab")
        scorings = [samples.for_oracle(scheme, mode) for scheme in schemes]
        table = [[s.score(each.rows) for s in scorings] for each in oracle.all_placed(a, b, mode)]
        allowed = [scores for scores in table if min(scores) > -oracle.inf]
        if not allowed:
            with pytest.raises(sl.NoAlignmentError):
                sl.winner(a, b, schemes, weights=weights, mode=mode)
            continue
        if not a or not b:  # each scheme prices a row of dashes by its own cheaper end
            assert sl.winner(a, b, schemes, weights=weights, mode=mode).losses == (0,) * len(schemes)
            continue
        found = sl.winner(a, b, schemes, weights=weights, mode=mode)
        total = max(sum(w * s for w, s in zip(weights, scores, strict=True)) for scores in allowed)
        assert found.optima == tuple(map(max, zip(*table, strict=True)))
        assert found.scores == tuple(scoring.score(found.rows) for scoring in scorings)
        assert (
            found.alignment.score == total == sum(w * s for w, s in zip(weights, found.scores, strict=True))
        )
        assert sl.rescore(found.rows, found.alignment.scheme, mode=mode) == total


def test_default_panels_follow_the_type_of_the_sequences():
    protein, nucleotide = sl.winner("MKUVOJ*BZXLE", "MKCVLE"), sl.winner("ACGURYNacgt", "ACGTACGT")
    assert (protein.alignment.detected, nucleotide.alignment.detected) == ("protein", "nucleotide")
    assert protein.rows[0].replace("-", "") == "MKUVOJ*BZXLE"
    for found in (protein, nucleotide):
        assert len({scheme.matrix for scheme in found.schemes}) >= 3
        assert found.scores == tuple(sl.rescore(found.rows, scheme) for scheme in found.schemes)
        assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize("letter", "XUBZJ")
def test_the_default_panel_pairs_unknown_residues_and_opens_no_gaps_around_them(letter):
    a = str(samples.globins()[0].seq)
    assert sl.winner(a, a[:60] + letter * 20 + a[80:]).alignment.cigar == "60=20X66="


def test_panels_mix_alphabets_scales_and_uniform_matrices():
    tenths = sl.Scheme(sl.Matrix.uniform(0.1, -0.15), sl.Linear(0.2))
    for a, b, panel in [
        ("MKUVé", "MKOVÉ", [sl.Scheme("BLOSUM62", unknown="X"), tenths]),
        ("naïve", "naive", [samples.UNIT, tenths]),
        ("HEAGAW", "PAWHE", ["GONNET", "PFASUM60", "PAM250:11,0.5"]),
    ]:
        for rule in STEPS:
            found = sl.winner(a, b, panel, rule=rule)
            assert found.scores == tuple(sl.rescore(found.rows, scheme) for scheme in panel)
            assert found.optima == tuple(sl.score(a, b, scheme) for scheme in panel)
            assert found.alignment.score == pytest.approx(sum(found.scores))


@pytest.mark.parametrize("rule", STEPS)
def test_empty_sequences(rule):
    assert sl.winner("", "abc", PAPER, rule=rule).rows == ("---", "abc")
    assert sl.winner("", "", PAPER, rule=rule).losses == (0, 0, 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"rule": "best"}, "rule must be"),
        ({"rule": []}, "rule must be"),
        ({"rule": ["minimax", "sum"]}, "minimax cannot be the first"),
        ({"rule": ["sum", "sum"]}, "only once"),
        ({"rule": "vote", "schemes": [sl.Scheme("BLOSUM62", sl.Limited(3, 1, 2))]}, "'vote'.*Limited"),
        ({"weights": [1]}, "needs 3 weights"),
        ({"weights": [1, -1, 1]}, "negative"),
        ({"weights": [0, 0, 0]}, "above zero"),
        ({"schemes": []}, "at least one scheme"),
        ({"schemes": "hong"}, "neither a built-in"),
    ],
)
def test_bad_arguments_are_refused_by_name(arguments, message):
    with pytest.raises(sl.InputError, match=message):
        sl.winner("MKLE", "MKE", **arguments)
    with pytest.raises(sl.InputError, match=message):
        sl.winner_many([], **arguments)
