"""The normalized distance of two sequences of 1,000 letters, beside one alignment and the full table."""

import random

from common import AMINO_ACIDS, arguments, fasta, race, random_sequence, relative, require_equal, table

import seqlattice as sl

LENGTH = 1000


def pairs(data):
    rng = random.Random(0)
    for kind, letters in {"DNA": "ACGT", "protein": AMINO_ACIDS}.items():
        a = random_sequence(rng, 2 * LENGTH, letters)
        yield f"related {kind}", a, relative(rng, a, 0.2, 0.03, letters)
        yield f"unrelated {kind}", a, random_sequence(rng, LENGTH, letters)
    if data:
        yield "mitochondria", *(fasta(path)[0][1] for path in sorted(data.glob("long-dna/MT-*")))


def main():
    rows = []
    for name, *texts in pairs(arguments(__doc__).data):
        a, b = (text[:LENGTH] for text in texts)
        quick = {
            "align": lambda a=a, b=b: sl.align(a, b),
            "exact": lambda a=a, b=b: sl.distance(a, b, normalized=True),
        }
        times, answers = race(quick, rounds=200)
        slow, by_table = race(
            {"table": lambda a=a, b=b: sl.distance(a, b, normalized=True, method="table")}, 1
        )
        require_equal({"exact": answers["exact"], **by_table})
        micros = [f"{times[each] * 1e6:.0f}" for each in quick]
        factors = f"{times['exact'] / times['align']:.1f}x", f"{slow['table'] / times['exact']:.0f}x"
        rows.append([name, *micros, *factors])
    header = ["pair", "align, us", "normalized, us", "over align", "table over normalized"]
    table("Unit costs", header, rows)


if __name__ == "__main__":
    main()
