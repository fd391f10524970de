"""A real Dask cluster of processes on loopback."""

import itertools
import os
import random
import signal

import pytest
import samples

import seqlattice as sl

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **settings)
    with cluster, distributed.Client(cluster) as client:
        yield client


def test_batches_give_the_same_answers_on_a_cluster(client):
    globins, executor = samples.globins(), client.get_executor()
    pairs = list(itertools.combinations(globins, 2))
    assert (sl.score_matrix(globins, executor=executor) == sl.score_matrix(globins)).all()
    assert sl.search(globins[0], globins, executor=executor) == sl.search(globins[0], globins)
    assert list(sl.winner_many(pairs, executor=executor)) == list(sl.winner_many(pairs))
    with pytest.raises(sl.InputError, match="pair 22"):
        list(sl.align_many([*pairs, ("MK1", "MK")], executor=executor))


def test_a_worker_killed_midway_changes_nothing(client, monkeypatch):
    monkeypatch.setattr("seqlattice.batch.many._EXECUTOR_CELLS", 1 << 21)
    rng = random.Random(0)
    pairs = [[samples.sequence(rng, 300) for _ in "ab"] for _ in range(300)]
    victim, pid = min(client.run(os.getpid).items())
    results = sl.align_many(pairs, "BLOSUM62", executor=client.get_executor(), threads=4)
    found = list(itertools.islice(results, 50))
    os.kill(pid, signal.SIGKILL)
    assert found + list(results) == list(sl.align_many(pairs, "BLOSUM62", threads=1))
    assert victim not in client.run(os.getpid, on_error="ignore")
