"""`find` beside Sassy, and `distance` with a cut-off beside edlib and RapidFuzz, from Python strings."""

import random

import edlib
import sassy
from common import arguments, race, random_sequence, require_equal, table
from rapidfuzz.distance import Levenshtein

import seqlattice as sl
from seqlattice.sites.finder import Finder

SEARCHER = sassy.Searcher("dna", rc=False)


def dna(rng, length):
    return random_sequence(rng, length, "ACGT")


def with_copies(rng, text, pattern, edits, copies):
    """Each copy has up to so many wrong bases, and lies in a part of its own."""
    items, step = list(text), len(text) // copies
    for start in range(0, step * copies, step):
        start += rng.randrange(step - len(pattern))
        items[start : start + len(pattern)] = pattern
        for at in rng.sample(range(len(pattern)), rng.randint(0, edits)):
            items[start + at] = rng.choice("ACGT")
    return "".join(items)


def compared(name, ours, theirs, rounds=7):
    """Each gives the edits of every site. The two choose differently among a site's tied ends."""
    times, answers = race({"seqlattice": ours, "Sassy": theirs}, rounds)
    require_equal(answers)
    cells = (f"{1000 * seconds:.1f}" for seconds in times.values())
    return [name, len(answers["Sassy"]), *cells, f"{times['Sassy'] / times['seqlattice']:.1f}x"]


def one_by_one(name, patterns, texts, k, rounds=7):
    return compared(
        name,
        lambda: [-x.score for p in patterns for text in texts for x in sl.find(p, text, k)],
        lambda: [
            x.cost
            for p in map(str.encode, patterns)
            for text in texts
            for x in SEARCHER.search(p, text.encode(), k)
        ],
        rounds,
    )


def sites():
    rng, rows = random.Random(0), []
    genome = dna(rng, 10**7)
    for length, k in (23, 3), (100, 5), (100, 15), (1000, 10), (1000, 100):
        pattern = dna(rng, length)
        text = with_copies(rng, genome, pattern, k, 10)
        rows.append(one_by_one(f"{length:,} bases in 10 Mb, k = {k}", [pattern], [text], k))
    pattern = dna(rng, 24)
    reads = [with_copies(rng, genome[at : at + 5000], pattern, 3, 1) for at in range(0, 10**7, 5000)]
    rows.append(one_by_one("24 bases in each of 2,000 reads of 5 kb, k = 3", [pattern], reads, 3))
    barcodes = [dna(rng, 24) for _ in range(96)]
    reads = [
        with_copies(rng, genome[at : at + 150], rng.choice(barcodes), 3, 1) for at in range(0, 99 * 10**5, 99)
    ]
    rows.append(
        one_by_one("96 barcodes in 5,000 reads of 150, a call for each pair", barcodes, reads[:5000], 3, 2)
    )

    def in_batches():
        finder = Finder([("", each) for each in barcodes], 3)
        parts = ([("", read) for read in reads[at : at + 5000]] for at in range(0, len(reads), 5000))
        return sorted(site.edits for part in parts for site in finder.sites(part))

    for mode in "single", "batch_patterns", "batch_texts":

        def theirs(mode=mode):
            searcher = sassy.Searcher("iupac" if mode == "batch_patterns" else "dna", rc=False)
            encoded = ([each.encode() for each in side] for side in (barcodes, reads))
            return sorted(x.cost for x in searcher.search_many(*encoded, 3, 1, mode))

        rows.append(
            compared(f"96 barcodes in 100,000 reads, as the command; Sassy's {mode}", in_batches, theirs, 1)
        )
    table("Sites, in milliseconds", ["", "Sites", "seqlattice", "Sassy", "Faster by"], rows)


def cut_offs():
    rng, rows = random.Random(1), []
    for length in 100, 1000, 10_000, 100_000:
        pairs = [(dna(rng, length), dna(rng, length)) for _ in range(max(100_000 // length, 10))]
        for k in sorted({5, 20, length // 10}):
            contenders = {
                "seqlattice": lambda pairs=pairs, k=k: [
                    sl.distance(a, b, max_distance=k) is None for a, b in pairs
                ],
                "edlib": lambda pairs=pairs, k=k: [
                    edlib.align(a, b, k=k)["editDistance"] < 0 for a, b in pairs
                ],
                "RapidFuzz": lambda pairs=pairs, k=k: [
                    Levenshtein.distance(a, b, score_cutoff=k) > k for a, b in pairs
                ],
            }
            times, answers = race(contenders)
            require_equal(answers)
            rows.append(
                [f"{length:,}", f"{k:,}", *(f"{1e6 * each / len(pairs):,.2f}" for each in times.values())]
            )
    table("Unrelated DNA, in microseconds", ["Length", "Cut-off", *contenders], rows)


if __name__ == "__main__":
    for section in arguments(__doc__, "sites", "cut-offs").only:
        {"sites": sites, "cut-offs": cut_offs}[section]()
