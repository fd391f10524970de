"""A real Dask cluster of processes on loopback."""

import itertools
import os
import random
import signal
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor

import pytest
import samples

import seqlattice as sl
from seqlattice.parallel.pool import ordered_map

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
    there, here = (
        sl.search(globins[0], globins, mode="local", evalue=1, executor=each) for each in (executor, None)
    )
    assert [(hit, hit.evalue) for hit in there] == [(hit, hit.evalue) for hit in here] != []
    assert list(sl.winner_many(pairs, executor=executor)) == list(sl.winner_many(pairs))
    with pytest.raises(sl.InputError, match="pair 22"):
        list(sl.align_many([*pairs, ("MK1", "MK")], executor=executor))


def test_a_worker_killed_midway_changes_nothing(client, monkeypatch):
    monkeypatch.setattr("seqlattice.parallel.streams._EXECUTOR_CELLS", 1 << 21)
    rng = random.Random(0)
    pairs = [[samples.sequence(rng, 300) for _ in "ab"] for _ in range(300)]
    victim, pid = min(client.run(os.getpid).items())
    results = sl.align_many(pairs, "BLOSUM62", executor=client.get_executor(), threads=4)
    found = list(itertools.islice(results, 50))
    os.kill(pid, signal.SIGKILL)
    assert found + list(results) == list(sl.align_many(pairs, "BLOSUM62", threads=1))
    assert victim not in client.run(os.getpid, on_error="ignore")


#: A cluster in a process of its own, which closes when its input does.
CLUSTER = """
import distributed, sys
settings = dict(host="127.0.0.1", protocol="tcp://", dashboard_address=None, silence_logs=50)
with distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **settings) as cluster:
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
"""
PIPES = {"stdout": subprocess.PIPE, "text": True}


@pytest.fixture
def doomed():
    with subprocess.Popen([sys.executable, "-c", CLUSTER], stdin=subprocess.PIPE, **PIPES) as process:
        yield process, process.stdout.readline().strip()
        process.kill()


@pytest.mark.parametrize("end", ["closes", "dies"])
def test_the_command_ends_with_one_line_when_the_cluster_does(doomed, tmp_path, end):
    cluster, address = doomed
    rng = random.Random(0)
    texts = [samples.sequence(rng, 400) for _ in range(1000)]
    (tmp_path / "many.fa").write_text("".join(f">s{n}\n{text}\n" for n, text in enumerate(texts)))
    words = [
        "align",
        tmp_path / "many.fa",
        "--all-pairs",
        "-f",
        "tsv",
        "--threads",
        "2",
        "--scheduler",
        address,
    ]
    command = subprocess.Popen([sys.executable, "-m", "seqlattice", *words], stderr=subprocess.PIPE, **PIPES)
    try:
        first = os.read(command.stdout.fileno(), 1).decode()
        cluster.stdin.close() if end == "closes" else cluster.kill()
        rest, messages = command.communicate(timeout=120)
    finally:
        command.kill()
    assert messages == "seqlattice: error: the cluster or executor stopped before the work was done\n"
    assert command.returncode == 1
    rows = [line.split("\t") for line in (first + rest).splitlines()[1:]]
    expected = itertools.islice(itertools.combinations(range(1000), 2), len(rows))
    assert rows and [row[:2] for row in rows] == [[f"s{a}", f"s{b}"] for a, b in expected]


def test_results_come_before_the_error_when_the_cluster_closes():
    settings = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "silence_logs": 50}
    cluster = distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **settings)
    with cluster, distributed.Client(cluster.scheduler_address, set_as_default=False) as client:
        results = ordered_map(abs, itertools.count(), threads=2, executor=client.get_executor())
        found = [next(results)]
        cluster.close()
        with pytest.raises(sl.SeqlatticeError, match="stopped before the work was done"):
            found.extend(results)
    assert found == list(range(len(found)))


def test_an_executor_that_cancels_its_tasks():
    class Cancelling(ThreadPoolExecutor):
        def submit(self, function, item):
            future = super().submit(function, item) if item < 2 else Future()
            if item >= 2:
                future.cancel()
            return future

    with Cancelling(1) as executor:
        results = ordered_map(abs, range(5), executor=executor)
        assert [next(results), next(results)] == [0, 1]
        with pytest.raises(sl.SeqlatticeError, match="stopped before the work was done"):
            next(results)
