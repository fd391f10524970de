"""The time of posterior alignments beside parasail's one best path, and their memory on long pairs."""

import multiprocessing
import resource
import time

import common
import long_pairs
import pairs
import parasail

import seqlattice as sl


def short_pairs(data):
    """The jobs differ, so unlike other benchmarks this one cannot require equal answers."""
    chosen = pairs.protein_pairs(data)
    ours = {
        "Posterior winner": lambda a, b: sl.winner(a, b, rule="posterior").alignment.cigar,
        "The same, and its losses": lambda a, b: sl.winner(a, b, rule="posterior").losses,
        "The same, and its confidence": lambda a, b: sl.winner(a, b, rule="posterior").confidence(),
        "posterior": lambda a, b: sl.posterior(a, b).shape,
    }
    peers = {
        name: lambda a, b, f=f: pairs.score_and_cigar(f(a, b, 12, 1, parasail.blosum62))
        for name, f in pairs.parasail_functions("nw_trace").items()
    }
    contenders = {name: lambda f=f: [f(a, b) for a, b in chosen] for name, f in (ours | peers).items()}
    times, _ = common.race(contenders, rounds=7)
    peer = min(peers, key=times.get)
    rows = [
        [name, f"{times[name] / len(chosen) * 1e6:.0f}", f"{times[name] / times[peer]:.2f}"]
        for name in [peer, *ours]
    ]
    common.table("Proteins of 250 to 400 residues", ["Job", "Microseconds", "Times parasail's"], rows)


def measured(a, b):
    start = time.perf_counter()
    found = sl.winner(a, b, rule="posterior")
    aligned = time.perf_counter()
    found.confidence()
    seconds = aligned - start, time.perf_counter() - aligned
    return [
        *(f"{each:.1f} s" for each in seconds),
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB",
    ]


def long(data):
    rows = []
    for name, a, b in long_pairs.pairs(data):
        if len(a) * len(b) < 3e8:
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                rows.append([name, f"{len(a):,} by {len(b):,}", *pool.apply(measured, (a, b))])
    common.table("Long pairs", ["Pair", "Letters", "Winner", "Confidence", "Peak memory"], rows)


if __name__ == "__main__":
    options = common.arguments(__doc__, "short", "long")
    for section in options.only:
        {"short": short_pairs, "long": long}[section](options.data)
