"""Large families of simulated proteins of about 300 residues, and the default costs on simulated DNA."""

import random
import resource
from statistics import mean

from common import arguments, table, ungapped
from msa_common import PEERS, command, timed, true_alignment

import seqlattice as sl


def proteins():
    rows = []
    for method, size, change in [("star", 1000, 0.06), ("refine", 100, 0.06), ("refine", 100, 0.15)]:
        truth = true_alignment(random.Random(size), size, 300, change, change / 15)
        sequences = list(map(ungapped, truth))
        for threads in (1, 2):
            found, seconds = timed(sl.msa, sequences, method=method, threads=threads)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10
            q, excess = sl.compare(found, truth).q, 100 * float(found.cost / found.lower_bound - 1)
            rows.append(
                [method, size, change, threads, f"{seconds:.1f}", f"{q:.3f}", f"{peak:.0f}", f"{excess:.0f}%"]
            )
        found, seconds = timed(PEERS["FAMSA"], sequences)
        rows.append(["FAMSA", size, change, 1, f"{seconds:.1f}", f"{sl.compare(found, truth).q:.3f}", "", ""])
    header = [
        "method",
        "sequences",
        "change per branch",
        "threads",
        "seconds",
        "Q",
        "peak MB so far",
        "over bound",
    ]
    table("Proteins", header, rows)


def dna():
    aligners = {
        "refine": lambda sequences: sl.msa(sequences, method="refine", threads=1).rows,
        "MAFFT L-INS-i": command("mafft --nuc --localpair --maxiterate 1000 --quiet {source}"),
    }
    rows = []
    for change in (0.03, 0.08, 0.15):
        rng = random.Random(0)
        truths = [true_alignment(rng, 8, 500, change, change / 8, "ACGT") for _ in range(8)]
        means = [
            mean(sl.compare(align(list(map(ungapped, truth))), truth).q for truth in truths)
            for align in aligners.values()
        ]
        rows.append([change, *(f"{q:.3f}" for q in means)])
    table("Q on families of 8 DNA sequences of 500", ["change per branch", *aligners], rows)


if __name__ == "__main__":
    for section in arguments(__doc__, "proteins", "dna").only:
        {"proteins": proteins, "dna": dna}[section]()
