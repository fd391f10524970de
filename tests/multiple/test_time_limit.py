"""A time limit may strike anywhere. The clock here is simulated, and ticks whenever it is read."""

import itertools
import random
import time

import pytest
from msa_oracle import OBJECTIVES, check, random_model, random_sequences, relatives, values

import seqlattice as sl
from seqlattice.base.stages import listening
from seqlattice.multiple.encode import family_of, members
from seqlattice.multiple.heuristic.left_justified import bound_from_lengths, left_justified
from seqlattice.multiple.least_cost import CostAligner

UNIT = sl.Costs.uniform()


@pytest.fixture
def limited(monkeypatch):
    """Calls `msa` with a limit in ticks, and gives its result and the ticks that it took."""

    def call(ticks, *arguments, **options):
        clock = itertools.count()
        with monkeypatch.context() as patch:
            patch.setattr(time, "monotonic", lambda: next(clock))
            return sl.msa(*arguments, time_limit=ticks, threads=1, **options), next(clock)

    return call


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("method", ["star", "split-star", "refine", "exact", "table"])
def test_wherever_it_strikes_the_result_is_valid_and_its_claims_are_true(method, objective, limited):
    rng = random.Random(method + objective)
    small = method == "table" or objective == "per-pair"
    sequences = random_sequences(rng, 3, 4, 3) if small else random_sequences(rng, 4, 7, 5)
    model, options = random_model(rng), {"method": method, "objective": objective}
    optimum = sl.msa(sequences, model.costs(), objective=objective, method="exact").cost
    whole, ticks = limited(10**9, sequences, model.costs(), **options)
    assert whole == sl.msa(sequences, model.costs(), **options)
    assert not whole.timed_out
    stopped = 0
    for limit in range(0, ticks, 1 + ticks // 12):
        found, taken = limited(limit, sequences, model.costs(), **options)
        check(found, sequences, model)
        assert found.lower_bound <= optimum <= found.cost
        assert found.timed_out or found.optimal or found == whole
        assert taken <= limit + 7  # each block of work reads the clock once more, and ends
        stopped += found.timed_out
    assert stopped


@pytest.mark.parametrize(("method", "factor"), [("star", 2), ("split-star", 6), ("refine", 2), ("exact", 2)])
def test_a_stopped_method_claims_only_the_factor_that_it_has_proven(method, factor, limited):
    sequences = ["abcabcabcabcab", "bcabcabcabcabc", "cabcabcabcabca"]
    assert sl.msa(sequences, UNIT, method=method).guarantee in (1, factor)
    found, _ = limited(0, sequences, UNIT, method=method)
    assert (found.cost, found.lower_bound, found.guarantee, found.timed_out) == (42, 0, None, True)
    assert "stopped by the time limit" in str(found)


def test_a_star_is_ready_long_before_all_pairs_are(limited):
    sequences = relatives(random.Random(0), 30, 40, "ACGT", 0.2)
    options = {"objective": "per-pair", "method": "star"}
    whole, ticks = limited(10**9, sequences, UNIT, **options)
    unaligned, early = (limited(limit, sequences, UNIT, **options)[0] for limit in (0, ticks // 3))
    assert (early.timed_out, len(unaligned)) == (True, max(map(len, sequences)))
    assert early.cost < 1.2 * whole.cost < unaligned.cost


def test_the_limit_reaches_into_one_long_pair(monkeypatch):
    """The clock jumps once the pair is begun, so only the kernel can notice."""
    begun, finished, path = [], [], CostAligner.path

    def watched(*arguments):
        begun.append(True)
        finished.append(path(*arguments))
        return finished[-1]

    monkeypatch.setattr(CostAligner, "path", watched)
    monkeypatch.setattr(time, "monotonic", lambda: 100 * len(begun))
    rng = random.Random(0)
    found = sl.msa(["".join(rng.choices("ACGT", k=30_000)) for _ in range(2)], method="star", time_limit=50)
    assert (found.timed_out, len(begun), len(finished)) == (True, 1, 0)


def test_each_stage_is_announced():
    stages = []
    with listening(lambda stage: stages.append(stage.partition(",")[0])):
        sl.msa(relatives(random.Random(1), 5, 16, change=0.7), UNIT, method="exact")
    assert list(dict.fromkeys(stages)) == [
        "scoring pairs",
        "aligning with the centre",
        "summing the cost",
        "building the guide tree",
        "merging groups",
        "refining",
        "searching",
    ]


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_left_justified_alignment_and_the_bound_from_lengths(objective):
    rng = random.Random(objective)
    for k in [2, 3, 4] * 6 + [9, 20] * 3:
        sequences, model = [*random_sequences(rng, k - 1, 5), "ab"], random_model(rng)
        family = family_of(members(sequences), model.costs(), objective)
        rows = [each.ljust(max(map(len, sequences)), "-") for each in sequences]
        assert left_justified(family).value / family.scale == values(rows, model)[objective]
        best = sl.msa(sequences, model.costs(), objective=objective, method="exact" if k < 5 else "star")
        assert bound_from_lengths(family) / family.scale <= best.cost


def test_the_bound_from_lengths_is_met_by_prefixes():
    assert bound_from_lengths(family_of(members(["abcde", "ab", "abc"]), UNIT, "sp")) == 6
