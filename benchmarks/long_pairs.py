"""Long pairs with traceback, beside parasail, each in its own process for its peak memory."""

import multiprocessing
import random
import resource
import time

import common

import seqlattice as sl

DNA = sl.Scheme(sl.Matrix.uniform(2, -4), sl.Affine(4, 2))

#: parasail keeps four bytes for each cell.
PEER_CELLS = 10**9


def ours(a, b, protein):
    found = sl.align(a, b, "BLOSUM62:11,1" if protein else DNA)
    return found.score, found.cigar


def our_winner(a, b, protein):
    found = sl.winner(a, b, [DNA, "NUC.4.4"])
    return found.optima[0], found.alignment.cigar


def by_parasail(a, b, protein):
    import parasail

    scheme = (
        (12, 1, parasail.blosum62) if protein else (6, 2, parasail.matrix_create("".join(set(a + b)), 2, -4))
    )
    found = parasail.nw_trace_scan_32(a, b, *scheme)
    return found.score, found.cigar.decode


def timed(function, a, b, protein):
    function(a[:50], b[:50], protein)
    seconds = []
    while len(seconds) < 5 and sum(seconds) < 3:
        start = time.perf_counter()
        score, _ = function(a, b, protein)
        seconds.append(time.perf_counter() - start)
    return score, min(seconds), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def pairs(data):
    rng = random.Random(0)

    def simulated(length, change):
        a = common.random_sequence(rng, length, "ACGT")
        return a, common.relative(rng, a, change, 0.005, "ACGT")

    def real(path):
        return common.fasta(data / path)[0][1]

    if data:
        yield "Human and orangutan mitochondria", real("long-dna/MT-human.fa"), real("long-dna/MT-orang.fa")
        for other in ("RaTG13", "SARS-CoV", "MERS-CoV"):
            yield f"SARS-CoV-2 and {other}", real("long-dna/SARS-CoV-2.fa"), real(f"long-dna/{other}.fa")
        yield (
            "Titin and Q9UKN1 (proteins)",
            real("long-protein/titin_human.fa"),
            real("long-protein/Q9UKN1.fasta"),
        )
        titin = real("long-dna/titin_human_mRNA.fa")
        yield "Titin mRNA and a mutated copy", titin, common.relative(rng, titin, 0.1, 0.005, "ACGT")
    else:
        yield "Simulated, 16 kb", *simulated(16_500, 0.2)
    yield "Simulated, 100 kb", *simulated(100_000, 0.1)


if __name__ == "__main__":
    rows = []
    for name, a, b in pairs(common.arguments(__doc__).data):
        protein, in_reach = "proteins" in name, len(a) * len(b) < PEER_CELLS
        runs = {
            ours: True,
            by_parasail: in_reach,
            our_winner: "100 kb" in name,
        }
        results = {}
        for function in filter(runs.get, runs):
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                results[function] = pool.apply(timed, (function, a, b, protein))
        common.require_equal({function.__name__: result[0] for function, result in results.items()})
        cells = ["{1:.3f} s, {2} MB".format(*results[f]) if f in results else "" for f in runs]
        rows.append([name, results[ours][0], *cells])
    common.table("Time and peak memory", ["Pair", "Score", "align", "parasail", "Sum winner of two"], rows)
