"""Many pairs: ten queries against a database beside pyopal, threads, and growth with the record count."""

import functools
import multiprocessing
import random
import resource
import subprocess
import sys
import time

import common
import pyopal

import seqlattice as sl

SCHEME = "BLOSUM62:11,1"


def database(data):
    targets = sorted((sequence for _, sequence in common.domains(data)), key=len)
    return random.Random(0).sample(targets, 10), targets


def scan(data):
    """pyopal gets its database encoded and sorted beforehand; seqlattice starts from strings."""
    queries, targets = database(data)
    cells = sum(map(len, queries)) * sum(map(len, targets))
    aligner, encoded = pyopal.Aligner("BLOSUM62", gap_open=12, gap_extend=1), pyopal.Database(targets)
    rows = []
    for mode, algorithm in (("global", "nw"), ("local", "sw"), ("overlap", "ov")):
        times, answers = common.race(
            {
                "seqlattice": lambda mode=mode: sl.score_matrix(
                    queries, targets, SCHEME, mode=mode, threads=1
                ),
                "pyopal": lambda how=algorithm: [
                    aligner.align(query, encoded, algorithm=how) for query in queries
                ],
            },
            rounds=3,
        )
        theirs = [[result.score for result in results] for results in answers["pyopal"]]
        if mode == "overlap":  # pyopal must pair at least one letter; two sequences may also not overlap
            theirs = [[max(score, 0) for score in scores] for scores in theirs]
        common.require_equal({"seqlattice": answers["seqlattice"].tolist(), "pyopal": theirs})
        speeds = [f"{cells / seconds / 1e9:.1f}" for seconds in times.values()]
        rows.append([mode, *speeds, f"{times['pyopal'] / times['seqlattice']:.2f}"])
    common.table("Billions of cells a second", ["Mode", "seqlattice", "pyopal", "Times faster"], rows)


def thread_jobs(data):
    queries, targets = database(data)
    rng = random.Random(0)
    pairs = [rng.sample(targets[-1500:], 2) for _ in range(4000)]
    return {
        "score_matrix": lambda count: sl.score_matrix(queries, targets, SCHEME, threads=count).tobytes(),
        "search": lambda count: sl.search(targets[-100], targets * 3, SCHEME, threads=count),
        "align_many": lambda count: [each.score for each in sl.align_many(pairs, SCHEME, threads=count)],
        "winner_many": lambda count: [each.losses for each in sl.winner_many(pairs[:1500], threads=count)],
    }


def serve(jobs, pipe):
    """Runs each job that is named, on one thread, until it gets None."""
    while name := pipe.recv():
        jobs[name](1)
        pipe.send(None)


def threads(data):
    """Two processes that each run the whole job show what the machine's two cores can give."""
    jobs, rows, pipes = thread_jobs(data), [], []
    for _ in range(2):
        ours, theirs = multiprocessing.Pipe()
        multiprocessing.get_context("fork").Process(target=serve, args=(jobs, theirs), daemon=True).start()
        pipes.append(ours)

    def in_both_processes(name):
        for pipe in pipes:
            pipe.send(name)
        return [pipe.recv() for pipe in pipes]

    for name, job in jobs.items():
        contenders = {count: functools.partial(job, count) for count in (1, 2)}
        times, answers = common.race(
            {**contenders, "processes": functools.partial(in_both_processes, name)}, 7
        )
        common.require_equal({count: answers[count] for count in contenders})
        gain, possible = times[1] / times[2], 2 * times[1] / times["processes"]
        rows.append(
            [name, f"{times[1] * 1e3:.0f}", f"{gain:.2f}", f"{possible:.2f}", f"{gain / possible:.0%}"]
        )
    for pipe in pipes:
        pipe.send(None)
    header = ["Job", "One thread, ms", "Two threads", "Two processes", "Share"]
    common.table("Times as fast as one thread", header, rows)


def stream(count):
    """Runs in a process of its own, and prints its seconds and peak megabytes."""
    rng = random.Random(0)
    pool = [common.random_sequence(rng, 300) for _ in range(100)]
    pairs = ((rng.choice(pool)[1:], rng.choice(pool)[1:]) for _ in range(count))
    sl.score("A", "A", SCHEME)
    start = time.perf_counter()
    done = sum(1 for _ in sl.align_many(pairs, SCHEME, threads=1))
    print(
        done, f"{time.perf_counter() - start:.2f}", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    )


def growth(data):
    command = [sys.executable, __file__, "stream"]
    rows = [subprocess.check_output([*command, str(count)], text=True).split() for count in (20_000, 200_000)]
    common.table("align_many on a stream of pairs of 300 residues", ["Pairs", "Seconds", "Peak MB"], rows)


if __name__ == "__main__":
    if sys.argv[1:2] == ["stream"]:
        stream(int(sys.argv[2]))
    else:
        options = common.arguments(__doc__, "growth", "scan", "threads")
        for section in options.only:
            globals()[section](options.data)
