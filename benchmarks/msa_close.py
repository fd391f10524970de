"""Close sequences, on one thread: the consensus of noisy reads beside abPOA, thousands of partly sequenced
genomes, and the posterior winner of two mitochondria."""

import random
import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from common import arguments, fasta, race, random_sequence, relative, table
from msa_common import timed

import seqlattice as sl
from seqlattice.dp import piecewise


def noisy_read(rng, template, rate):
    """With wrong, missing and extra bases in equal parts."""
    shares = [1 - rate, rate / 3, rate / 3, rate / 3]
    outcomes = ([x, "", rng.choice("ACGT".replace(x, "")), x + rng.choice("ACGT")] for x in template)
    return "".join(rng.choices(each, shares)[0] for each in outcomes)


def reads(_):
    import pyabpoa

    lines = []
    for count, length, templates in (
        (10, 500, 30),
        (100, 500, 6),
        (30, 1500, 6),
        (10, 5000, 3),
        (100, 5000, 1),
    ):
        rng = random.Random(count + length)
        truths = [random_sequence(rng, length, "ACGT") for _ in range(templates)]
        rates = [(0.1, 0.05, 0.15)[number % 3] for number in range(templates)]
        sets = [[noisy_read(rng, *case) for _ in range(count)] for case in zip(truths, rates, strict=True)]
        contenders = {
            "ours": lambda sets=sets: [sl.msa(each, threads=1).consensus().replace("-", "") for each in sets],
            "abPOA": lambda sets=sets: [
                pyabpoa.msa_aligner().msa(each, True, False).cons_seq[0] for each in sets
            ],
        }
        times, answers = race(contenders, rounds=3 if count * length < 10**4 else 1)
        errors = [sum(map(sl.distance, found, truths)) for found in answers.values()]
        milliseconds = [f"{1000 * seconds / templates:.1f}" for seconds in times.values()]
        lines.append([count, length, templates, *milliseconds, *errors])
    header = ["reads", "bases", "templates", "ms", "abPOA's ms", "errors", "abPOA's errors"]
    table("The consensus of reads with 5% to 15% errors", header, lines)


def outbreak(count, length=30_000):
    """Each genome descends from an earlier one, and has runs of N and ends that were not sequenced."""
    rng = random.Random(count)
    genomes = [random_sequence(rng, length, "ACGT")]
    while len(genomes) < count:
        parent, at = rng.choice(genomes), rng.randrange(length - 1000)
        genomes.append(
            parent[:at] + relative(rng, parent[at : at + 500], 0.01, 0.0002, "ACGT") + parent[at + 500 :]
        )
    for number, genome in enumerate(genomes):
        for _ in range(rng.randint(0, 6)):
            at, run = rng.randrange(length - 3000), rng.randint(20, 1500)
            genome = genome[:at] + "N" * run + genome[at + run :]
        genomes[number] = genome[rng.randint(0, 300) : len(genome) - rng.randint(0, 300)]
    return genomes


def _aligned_outbreak(count, adding):
    members = outbreak(count)
    given = sl.msa(members[:20], threads=1) if adding else None
    found, seconds = timed(sl.msa, members[20 * adding :], add_to=given, threads=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    return [count, "to 20 of them" if adding else "no", len(found), f"{seconds:.1f}", f"{peak:.0f}"]


def genomes(_):
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        lines = list(pool.map(_aligned_outbreak, [500, 2000, 500, 2000], [False, False, True, True]))
    table("Simulated genomes of 30 kb", ["genomes", "added", "columns", "seconds", "MB"], lines)


def mitochondria(data):
    if data:
        pair = [fasta(data / "long-dna" / f"MT-{name}.fa")[0][1] for name in ("human", "orang")]
    else:
        rng = random.Random(0)
        pair = [text := random_sequence(rng, 16_500, "ACGT"), relative(rng, text, 0.18, 0.003, "ACGT")]

    def winner(whole_cells):
        piecewise.WHOLE_CELLS = whole_cells
        return sl.winner(*pair, rule="posterior").rows

    usual = piecewise.WHOLE_CELLS
    times, rows = race({"whole": lambda: winner(10**12), "anchored": lambda: winner(usual)}, rounds=2)
    line = [*(f"{seconds:.3f}" for seconds in times.values()), rows["whole"] == rows["anchored"]]
    table("The posterior winner", ["seconds for all alignments", "through anchors", "the same rows"], [line])


if __name__ == "__main__":
    # The genomes come first, since a new process inherits the peak memory of this one.
    sections = {"genomes": genomes, "reads": reads, "mitochondria": mitochondria}
    options = arguments(__doc__, *sections)
    for name in options.only:
        sections[name](options.data)
