"""By how much `msa` overshoots its time limit, on many sequences and on few long ones."""

import random

from common import arguments, evolve, fasta, random_sequence, table, ungapped
from msa_common import simulated, timed

import seqlattice as sl

METHODS = ("star", "split-star", "refine", "exact", "posterior")
OBJECTIVES = ("sp", "per-column", "per-pair", "pooled")


def proteins(data, count):
    if data:
        return [text for _, text in fasta(data / "scop40.fa")][:count]
    return simulated(random.Random(0), count, 180, 0.06, 0.004)


def long_dna(count, length):
    rng = random.Random(0)
    ancestor = random_sequence(rng, length, "ACGT")
    return [ungapped(evolve(rng, ancestor, 0.2, 0.02, "ACGT")[1]) for _ in range(count)]


def overshoot(sequences, method, objective, limit):
    try:
        found, seconds = timed(sl.msa, sequences, method=method, objective=objective, time_limit=limit)
    except sl.LimitError:
        return "refused"
    if [ungapped(row) for row in found.rows] != sequences or found.lower_bound > found.cost:
        raise SystemExit(f"{method} gave an invalid result for {objective}")
    return f"{seconds - limit:+.2f}" if found.timed_out else "finished"


def main():
    jobs = {  # a title, the sequences, and a limit; between them the limits fall in each stage of the work
        "many": ("3,000 proteins", lambda data: proteins(data, 3000), 1),
        "most": ("5,000 proteins", lambda data: proteins(data, 5000), 3),
        "some": ("300 proteins", lambda data: proteins(data, 300), 1),
        "long": ("4 DNA sequences of 300,000", lambda data: long_dna(4, 300_000), 1),
        "search": ("4 DNA sequences of 4,000", lambda data: long_dna(4, 4000), 2),
    }
    options = arguments(__doc__, *jobs)
    for title, make, limit in map(jobs.get, options.only):
        sequences = make(options.data)
        rows = [
            [method, limit, *(overshoot(sequences, method, objective, limit) for objective in OBJECTIVES)]
            for method in METHODS
        ]
        table(f"Seconds past the limit, {title}", ["method", "limit", *OBJECTIVES], rows)


if __name__ == "__main__":
    main()
