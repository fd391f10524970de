"""A thread's checks reach compiled loops and worker threads, and end with their block."""

import pytest

import seqlattice as sl
from seqlattice.base.interrupt import checking
from seqlattice.base.stages import in_stage, listening
from seqlattice.parallel.pool import ordered_map

LONG = "ACGT" * 2000, "TTGCA" * 1600


def refuse():
    raise TimeoutError


def score_long_pair(_=None):
    return sl.score(*LONG, "BLOSUM62:11,1")


def test_a_check_ends_a_kernel_only_within_its_block():
    expected = score_long_pair()
    with pytest.raises(TimeoutError), checking(refuse):
        score_long_pair()
    assert score_long_pair() == expected


def test_workers_obey_the_checks_of_their_caller():
    with pytest.raises(TimeoutError), checking(refuse):
        list(ordered_map(score_long_pair, range(3), threads=2))


def test_a_stage_says_how_far_it_is():
    heard = []
    with listening(heard.append):
        assert list(in_stage("counting", "ab", 2)) == ["a", "b"]
    list(in_stage("unheard", "ab", 2))
    assert heard == ["counting", "counting, 50%", "counting, 100%"]
