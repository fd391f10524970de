"""Accuracy and time of the method "posterior" on families of real size, beside a peer, on one thread.

The built-in models were fitted on every second family of balibase3 and bali2dna, from the first. So Q is
also given for the other half of each set.
"""

from statistics import mean

from common import arguments, table
from msa_common import PEERS, command, cpu_timed, families

import seqlattice as sl

SETS = ("balifam100", "balifam1000", "balifam10000", "homfam", "balibase3", "bali2dna")

#: MUSCLE 5 takes so long that its published figure is for the families of up to so many residues.
MUSCLE_RESIDUES = 20_000


def posterior(sequences):
    return sl.msa(sequences, method="posterior", threads=1).rows


def measure(data, name):
    peer = {"FAMSA": PEERS["FAMSA"]}
    if name == "bali2dna":
        peer = {"MAFFT L-INS-i": command("mafft --nuc --localpair --maxiterate 1000 --quiet {source}")}
    aligners, cases = {"posterior": posterior, **peer}, families(data, name)
    results = {label: [] for label in aligners}
    for sequences, reference in cases:  # in turns, so that both meet the same load on the machine
        for label, align in aligners.items():
            rows, seconds = cpu_timed(align, sequences)
            found = sl.compare(rows, reference)
            results[label].append((found.q, found.tc, seconds))
    parts = {"all": range(len(cases)), "held-out half": range(1, len(cases), 2)}
    if name == "balifam100":
        sizes = [sum(map(len, sequences)) for sequences, _ in cases]
        parts["up to 20,000 residues"] = [at for at, size in enumerate(sizes) if size <= MUSCLE_RESIDUES]
    lines = []
    for part, chosen in parts.items():
        for label, own in results.items() if chosen else ():
            q, tc, seconds = zip(*(own[at] for at in chosen), strict=True)
            lines.append([part, len(q), label, f"{mean(q):.3f}", f"{mean(tc):.3f}", f"{sum(seconds):.1f}"])
    table(name, ["part", "families", "aligner", "Q", "TC", "CPU seconds"], lines)
    ours, theirs = results.values()
    worst = min(x[0] - y[0] for x, y in zip(ours, theirs, strict=True))
    print(f"\nIn its worst family, Q differs from the peer's by {worst:+.3f}")


if __name__ == "__main__":
    options = arguments(__doc__, *SETS)
    for name in options.only:
        measure(options.data, name)
