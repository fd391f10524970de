"""How the default `msa` scales: with the number of sequences, with threads, and to whole genomes."""

import random
import resource
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from common import arguments, fasta, race, random_sequence, relative, require_equal, table
from msa_common import cpu_timed, families, timed

import seqlattice as sl


def short_proteins(count):
    """Proteins of about 50 residues. Each descends from a random earlier one."""
    rng = random.Random(0)
    sequences = [random_sequence(rng, 50)]
    while len(sequences) < count:
        sequences.append(relative(rng, rng.choice(sequences), 0.08, 0.002))
    return sequences


def seconds_and_memory(sequences):
    found, seconds = cpu_timed(sl.msa, sequences, threads=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10
    return len(sequences), len(found), f"{seconds:.1f}", f"{peak:.0f}"


def sizes(data):
    cases = {"simulated": short_proteins(10_000), "simulated, ten times as many": short_proteins(100_000)}
    if data:
        inputs = [sequences for sequences, _ in families(data, "balifam10000")]
        cases["the largest of balifam10000"] = max(inputs, key=lambda each: sum(map(len, each)))
    rows = []
    for name, sequences in cases.items():
        with ProcessPoolExecutor(1, get_context("spawn")) as own_process:  # so that each has its own peak
            rows.append([name, *own_process.submit(seconds_and_memory, sequences).result()])
    table("One thread", ["family", "sequences", "columns", "CPU seconds", "peak MB"], rows)


def threads(data):
    large = [sequences for sequences, _ in families(data, "balifam1000")]
    cases = [families(data, "balifam100")[0][0], large[0], large[2]]  # the last has short sequences
    rows = []
    for sequences in cases:
        times, answers = race({count: partial(sl.msa, sequences, threads=count) for count in (1, 2)}, 3)
        require_equal(answers)
        length = sum(map(len, sequences)) // len(sequences)
        rows.append(
            [len(sequences), length, *(f"{each:.2f}" for each in (*times.values(), times[1] / times[2]))]
        )
    table("Seconds", ["sequences", "mean length", "one thread", "two", "gain"], rows)


def genomes(data):
    if data:
        sequences = [text for _, text in fasta(data / "long-dna" / "coronavirus_genomes.fa")][:10]
    else:
        rng = random.Random(0)
        ancestor = random_sequence(rng, 30_000, "ACGT")
        sequences = [relative(rng, ancestor, 0.15, 0.003, "ACGT") for _ in range(10)]
    rows = []
    for count in (1, 2):
        found, seconds = timed(sl.msa, sequences, threads=count)
        rows.append([count, found.method, len(found), f"{seconds:.1f}"])
    table("Ten genomes of 30,000 bases", ["threads", "method", "columns", "seconds"], rows)


if __name__ == "__main__":
    sections = {"sizes": sizes, "threads": threads, "genomes": genomes}
    options = arguments(__doc__, *sections)
    for section in options.only:
        sections[section](options.data)
