import random
from fractions import Fraction
from math import inf

import oracle
import pytest
from samples import AMINO_ACIDS, MODES
from small_cases import GAPS, placed, random_pair, random_scheme, related_pair

import seqlattice as sl
from seqlattice.panel import front

TABLE_1 = [
    [[4, 1, 0, 2], [1, 3, 0, -2], [0, 0, 2, 1], [2, -2, 1, 1]],
    [[4, -2, 0, 2], [-2, 3, 0, 3], [0, 0, 2, -2], [2, 3, -2, 5]],
    [[1, 2, 0, 2], [2, 1, 0, 1], [0, 0, 1, 3], [2, 1, 3, 1]],
]
PAPER = "abdcd", "bacddb", [sl.Scheme(sl.Matrix("abcd", table), sl.Linear(1)) for table in TABLE_1]


def test_the_papers_example():
    minimax, priority = (sl.winner(*PAPER, rule=rule) for rule in ("minimax", "priority"))
    assert (minimax.rows, minimax.losses) == (("-abdcd", "bacddb"), (2, 3, 5))
    assert (priority.rows, priority.losses) == (("abdc-d-", "-bacddb"), (0, 3, 8))
    assert [each.losses for each in sl.pareto(*PAPER)] == [
        (0, 3, 8), (1, 7, 6), (1, 10, 5), (1, 16, 0), (2, 1, 10), (2, 3, 5), (4, 11, 2), (5, 9, 4), (7, 0, 9)
    ]  # fmt: skip


def first_by_losses(a, b, scorings, mode):
    """For each vector of losses that an alignment has, the first such by the tie rule."""
    everything = sorted(oracle.all_placed(a, b, mode), key=oracle.tie_order)
    scores = [[scoring.score(each.rows) for scoring in scorings] for each in everything]
    optima = [max(column) for column in zip(*scores, strict=True)]
    first = {}
    for each, own in zip(everything, scores, strict=True):
        if -inf not in own:
            first.setdefault(tuple(top - score for top, score in zip(optima, own, strict=True)), each)
    return first


def dominates(one, other):
    return one != other and all(x <= y for x, y in zip(one, other, strict=True))


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("kind", [*GAPS, "mixed"])
def test_priority_minimax_and_front_against_enumeration(kind, mode):
    rng = random.Random(kind + mode)
    for _ in range(7):
        a, b = random_pair(rng, 4)
        kinds = [rng.choice(GAPS) if kind == "mixed" else kind for _ in range(rng.randint(1, 4))]
        schemes, scorings = zip(*(random_scheme(rng, each, mode) for each in kinds), strict=True)
        weights = [1] + [rng.choice([0, 1, 1, 2, Fraction(1, 2)]) for _ in schemes[1:]]
        rng.shuffle(weights)
        first = first_by_losses(a, b, scorings, mode)
        if not first:
            with pytest.raises(sl.NoAlignmentError):
                sl.pareto(a, b, schemes, mode=mode)
            continue

        def minimax_order(losses, weights=weights):
            weighted = [weight * loss for weight, loss in zip(weights, losses, strict=True)]
            return max(weighted), sum(weighted), losses

        for rule, best in ("priority", min(first)), ("minimax", min(first, key=minimax_order)):
            found = sl.winner(a, b, schemes, rule=rule, weights=weights, mode=mode)
            assert (found.losses, placed(found.alignment)) == (best, first[best])
        undominated = [losses for losses in sorted(first) if not any(dominates(x, losses) for x in first)]
        found = [(each.losses, placed(each.alignment)) for each in sl.pareto(a, b, schemes, mode=mode)]
        assert found == [(losses, first[losses]) for losses in undominated]


@pytest.mark.parametrize("mode", MODES)
def test_the_front_of_proteins_holds_the_other_winners(mode):
    for seed in range(4):
        arguments = *related_pair(seed, 70, AMINO_ACIDS, 0.75), "hong-tewfik"
        losses = [each.losses for each in sl.pareto(*arguments, mode=mode)]
        assert [min(column) for column in zip(*losses, strict=True)] == [0] * 4
        assert not any(dominates(one, other) for one in losses for other in losses)
        assert sl.winner(*arguments, mode=mode).losses in losses
        assert sl.winner(*arguments, mode=mode, rule="priority").losses == losses[0]
        best = min(losses, key=lambda each: (max(each), sum(each)))
        assert sl.winner(*arguments, mode=mode, rule="minimax").losses == best


@pytest.mark.parametrize(
    ("limit", "what"),
    [("MAX_FRONT", "undominated"), ("MAX_SUFFIXES", "nodes"), ("MAX_COMPARISONS", "comparisons")],
)
def test_a_front_past_a_limit_is_refused(limit, what, monkeypatch):
    monkeypatch.setattr(front, limit, 8)
    with pytest.raises(sl.LimitError, match=f"limit of 8 {what}"):
        sl.pareto(*PAPER)
