"""Pairs with few differences, beside pywfa, edlib and RapidFuzz, and what a distant pair pays for the try."""

import itertools
import multiprocessing
import random
import resource
import time

import common
import edlib
import numpy as np
import pictures
import pywfa
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

import seqlattice as sl
from seqlattice.engine import Problem, Table

PENALTIES = sl.Scheme(sl.Matrix.uniform(0, -4), sl.Affine(6, 2))

#: Lengths, and the share of positions that differ.
SIMILAR = [(150, 0.02), (1000, 0.01), (1000, 0.05), (10_000, 0.01), (10_000, 0.05), (10_000, 0.12)]
SIMILAR += [(30_000, 0.001), (100_000, 0.01)]

#: A row has as many pairs as come to this many letters, so that no contender learns one pair's branches.
LETTERS_PER_ROW = 30_000

#: Contenders take turns for about this long, and at least three times.
SECONDS_PER_ROW = 0.8


def mutated(rng, text, differences, letters="ACGT"):
    """A copy with so many differences: eight in ten are substitutions, the rest gaps of 1 to 3 letters."""
    parts, at = [], 0
    for place in sorted(rng.sample(range(len(text)), differences)):
        parts.append(text[at:place])
        kind, length = rng.randrange(10), rng.randint(1, 3)
        if kind == 0:
            parts.append(common.random_sequence(rng, length, letters))
        elif kind > 1:
            parts.append(rng.choice(letters.replace(text[place], "")))
        at = max(at, place + (0 if kind == 0 else length if kind == 1 else 1))
    return "".join([*parts, text[at:]])


def simulated(length, share):
    rng = random.Random(length)
    texts = [common.random_sequence(rng, length, "ACGT") for _ in range(max(LETTERS_PER_ROW // length, 1))]
    return [(text, mutated(rng, text, round(length * share))) for text in texts]


def genome(data, name):
    return common.fasta(data / "long-dna" / f"{name}.fa")[0][1]


def similar_rows(data):
    for length, share in SIMILAR:
        yield f"{length:,} bases, {share * 100:g}% apart", simulated(length, share)
    if data:
        yield "SARS-CoV-2 and RaTG13", [(genome(data, "SARS-CoV-2"), genome(data, "RaTG13"))]


def race_pairs(functions, pairs):
    """Microseconds for a pair by each function, and their answers."""
    contenders = {name: lambda f=f: [f(a, b) for a, b in pairs] for name, f in functions.items()}
    first, _ = common.race(contenders, 1)
    times, answers = common.race(contenders, max(int(SECONDS_PER_ROW / sum(first.values())), 3))
    return {name: seconds * 1e6 / len(pairs) for name, seconds in times.items()}, answers


def wfa_aligner(**options):
    return pywfa.WavefrontAligner(mismatch=4, gap_opening=6, gap_extension=2, span="end-to-end", **options)


def our_alignment(a, b):
    found = sl.align(a, b, PENALTIES)
    return found.score, found.cigar


def wfa_alignment(aligner, a, b):
    return aligner.wavefront_align(b, a), aligner.cigarstring


def full_table(a, b, scheme=None, mode="global"):
    problem = Problem(a, b, scheme, mode)
    return Table(problem.plan, problem.a, problem.b).trace()


def chosen_method(a, b, scheme=None, mode="global"):
    problem = Problem(a, b, scheme, mode)
    return problem.plan.align(problem.a, problem.b)


def align(data):
    rows, aligner = [], wfa_aligner()
    for name, pairs in similar_rows(data):
        functions = {"ours": our_alignment, "pywfa": lambda a, b: wfa_alignment(aligner, a, b)}
        times, answers = race_pairs(functions, pairs)
        common.require_equal({key: [score for score, _ in found] for key, found in answers.items()})
        rows.append([name, *(f"{t:,.1f}" for t in times.values()), f"{times['pywfa'] / times['ours']:.2f}"])
    common.table(
        "align with its CIGAR, in microseconds", ["Pair", "seqlattice", "pywfa", "Times faster"], rows
    )
    pictures.speeds("speed-align", {row[0]: float(row[-1]) for row in rows}, "pywfa")


def distance(data):
    functions = {
        "seqlattice": lambda a, b: sl.distance(a, b),
        "edlib": lambda a, b: edlib.align(a, b)["editDistance"],
        "RapidFuzz": lambda a, b: Levenshtein.distance(a, b),
        "RapidFuzz with a hint": lambda a, b: Levenshtein.distance(a, b, score_hint=31),
    }
    short = [(f"{length} bases, 20% apart", simulated(length, 0.2)) for length in (10, 30)]
    distant = [(f"{length:,} bases, 60% apart", simulated(length, 0.6)) for length in (1000, 10_000)]
    rows = []
    for name, pairs in [*short, *similar_rows(data), *distant]:
        times, answers = race_pairs(functions, pairs)
        common.require_equal(answers)
        ours, *peers = times.values()
        rows.append([name, *(f"{t:,.2f}" for t in times.values()), f"{min(peers) / ours:.2f}"])
    common.table("distance, in microseconds", ["Pair", *functions, "Times faster than the best"], rows)
    ratios = {row[0]: float(row[-1]) for row in rows}
    pictures.speeds("speed-distance", ratios, "the faster of edlib and RapidFuzz")


def matrix(data):
    rng, rows = random.Random(0), []
    for count, shortest, longest in [(2000, 8, 15), (2000, 8, 30), (500, 100, 300)]:
        texts = [common.random_sequence(rng, rng.randint(shortest, longest)) for _ in range(count)]
        for threads in (1, 2):
            times, answers = common.race(
                {
                    "ours": lambda t=texts, n=threads: sl.distance_matrix(t, threads=n),
                    "cdist": lambda t=texts, n=threads: process.cdist(
                        t, t, scorer=Levenshtein.distance, workers=n
                    ),
                },
                rounds=10,
            )
            common.require_equal({key: found.astype(np.int64).tobytes() for key, found in answers.items()})
            millis = [f"{t * 1e3:.1f}" for t in times.values()]
            name = f"{count:,} of {shortest} to {longest} residues"
            rows.append([name, threads, *millis, f"{times['cdist'] / times['ours']:.2f}"])
    header = ["Sequences", "Threads", "seqlattice", "cdist", "Times faster"]
    common.table("distance_matrix, in milliseconds", header, rows)


def default_rows(data):
    """Pairs for the default schemes, each with its mode."""
    rng = random.Random(0)
    for length, share in [(1000, 0.01), (10_000, 0.01), (10_000, 0.12)]:
        yield f"{length:,} bases, {share * 100:g}% apart", simulated(length, share), "global"
    ((a, b),) = simulated(30_000, 0.001)
    b = b[:9000] + "N" * 200 + b[9200:20_000] + "RY" + b[20_002:]
    yield "30,000 bases, 0.1% apart, with 200 N and two other codes", [(a, b)], "global"
    yield "The same, each without 50 bases at one end", [(a[50:], b[:-50])], "overlap"
    yield "The same, 10,000 bases inside the other", [(b[5000:15_000], a)], "infix"
    if data:
        yield "SARS-CoV-2 and RaTG13", [(genome(data, "SARS-CoV-2"), genome(data, "RaTG13"))], "global"
        yield "SARS-CoV-2 and MERS-CoV", [(genome(data, "SARS-CoV-2"), genome(data, "MERS-CoV"))], "global"
    for length in (150, 1000):
        yield f"{length:,} bases, 20% apart", simulated(length, 0.2), "global"
    for kind, letters in {"bases": "ACGT", "residues": common.AMINO_ACIDS}.items():
        for length in (150, 1000, 10_000):
            texts = [common.random_sequence(rng, length, letters) for _ in range(LETTERS_PER_ROW // length)]
            yield f"{length:,} {kind}, unrelated", list(itertools.pairwise(texts)), "global"


def defaults(data):
    rows = []
    for name, pairs, mode in default_rows(data):
        functions = {
            f.__name__: lambda a, b, f=f, m=mode: f(a, b, None, m) for f in (chosen_method, full_table)
        }
        times, answers = race_pairs(functions, pairs)
        common.require_equal(answers)
        chosen, full = times.values()
        rows.append([name, mode, f"{chosen:,.0f}", f"{full:,.0f}", f"{full / chosen:.2f}"])
    header = ["Pair", "Mode", "Chosen method", "Full table", "Times faster"]
    common.table("Alignment under the default scheme, in microseconds", header, rows)


def other_calls(data):
    """Calls that are built on the same solver."""
    ((a, b),) = simulated(30_000, 0.001)
    pairs = {"30,000 bases, 0.1% apart": (a, b)}
    if data:
        pairs["SARS-CoV-2 and RaTG13"] = genome(data, "SARS-CoV-2"), genome(data, "RaTG13")
    functions = {
        "align": sl.align,
        "winner": sl.winner,
        "normalized distance": lambda a, b: sl.distance(a, b, normalized=True),
        "star": lambda a, b: sl.msa([a, b, a[100:]], method="star", threads=1),
        "one full table": full_table,
    }
    rows = [
        [name, *(f"{t / 1e3:,.1f}" for t in race_pairs(functions, [pair])[0].values())]
        for name, pair in pairs.items()
    ]
    common.table("With all defaults, in milliseconds", ["Pair", *functions], rows)


def genome_run(peer, length, differences):
    """The score, the seconds and the peak memory in MB. It runs in a process of its own."""
    a = np.frombuffer(b"ACGT", np.uint8)[np.random.default_rng(0).integers(4, size=length, dtype=np.uint8)]
    a = a.tobytes().decode()
    b = mutated(random.Random(0), a, differences)
    aligner, seconds = wfa_aligner(memory_mode="biwfa"), []
    for _ in range(3):
        start = time.perf_counter()
        score, _ = wfa_alignment(aligner, a, b) if peer else our_alignment(a, b)
        seconds.append(time.perf_counter() - start)
    return score, min(seconds), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def genomes(data):
    rows = []
    for length in (500_000, 5_000_000, 50_000_000):
        results = {}
        for peer in (False, True):
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                results[peer] = pool.apply(genome_run, (peer, length, 5000))
        common.require_equal({peer: result[0] for peer, result in results.items()})
        rows.append([f"{length:,}", *("{1:.2f} s, {2} MB".format(*result) for result in results.values())])
    common.table("Genomes with 5,000 differences", ["Bases", "seqlattice", "pywfa, bidirectional"], rows)


#: `genomes` is first, since a new process inherits the peak memory of this one.
SECTIONS = {
    section.__name__: section for section in (genomes, align, distance, matrix, defaults, other_calls)
}

if __name__ == "__main__":
    options = common.arguments(__doc__, *SECTIONS)
    for section in options.only:
        SECTIONS[section](options.data)
