import itertools
import random
import statistics

import numpy as np
import pytest
import samples

import seqlattice as sl


@pytest.mark.parametrize("gap", [sl.Affine(3, 0.5), sl.Limited(3, 1, 2)])
def test_shuffles_sample_all_permutations_evenly(gap):
    scheme = sl.Scheme("BLOSUM62", gap)
    every = [sl.score("WCHAK", "".join(order), scheme) for order in itertools.permutations("WCHKD")]
    found = sl.significance("WCHAK", "WCHKD", scheme, shuffles=4000)
    assert found.score == every[0]
    assert found.mean == pytest.approx(statistics.mean(every), abs=0.4)
    assert found.deviation == pytest.approx(statistics.pstdev(every), rel=0.05)
    assert found.z == pytest.approx((found.score - found.mean) / found.deviation)


def test_the_seed_alone_decides(every_backend):
    a, b = samples.globins()[0:5:4]
    (found,) = {sl.significance(a, b, threads=threads) for _ in every_backend() for threads in (1, 2)}
    assert found.p_value < 1e-3 < 5 < found.z != sl.significance(a, b, seed=1).z


@pytest.mark.parametrize("mode", ["global", "local"])
def test_p_values_of_unrelated_pairs_are_about_uniform(mode):
    rng = random.Random(0)
    pairs = [[samples.sequence(rng, 60) for _ in "ab"] for _ in range(400)]
    p = np.array([sl.significance(a, b, mode=mode, shuffles=128).p_value for a, b in pairs])
    assert 0.4 < (p < 0.5).mean() < 0.65 and 0.015 < (p < 0.05).mean() < 0.09


@pytest.mark.parametrize("pair", [("AAAA", "AAAA"), ("MKV", ""), ("", "")])
def test_nothing_to_shuffle_is_not_significant(pair):
    found = sl.significance(*pair)
    assert (found.z, found.p_value) == (0, 1)


def test_bad_arguments():
    for arguments in ({"shuffles": 1}, {"seed": -1}):
        with pytest.raises(sl.InputError, match=next(iter(arguments))):
            sl.significance("MKV", "MKV", **arguments)
    with pytest.raises(sl.LimitError, match="shuffles"):
        sl.significance("MKV", "MKV", shuffles=10**9)
