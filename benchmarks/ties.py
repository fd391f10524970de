"""Times the choice among ties, the exact minimax winner and the Pareto front."""

import math
import statistics
import time
from collections import defaultdict
from functools import partial

import common

import seqlattice as sl
from seqlattice.ties.criteria import CRITERIA

SCHEME = "BLOSUM62:11,1"


def related_pairs(data):
    """Up to 200 pairs of 250 to 400 residues, each from a family of its own."""
    families = defaultdict(list)
    for name, sequence in common.domains(data):
        if 250 <= len(sequence) <= 400:
            families[name.partition("/")[2]].append(sequence)
    return [members[:2] for members in families.values() if len(members) > 1][:200]


def timed(function, *arguments, **keywords):
    start = time.perf_counter()
    result = function(*arguments, **keywords)
    return time.perf_counter() - start, result


def criteria(data):
    pairs = related_pairs(data)

    def scores(mode, prefer):
        return [sl.align(a, b, SCHEME, mode=mode, prefer=prefer).score for a, b in pairs]

    rows = {prefer: [prefer or "none"] for prefer in ((), *CRITERIA)}
    for mode in "global", "local":
        times, answers = common.race({prefer: partial(scores, mode, prefer) for prefer in rows}, rounds=25)
        common.require_equal(answers)
        for prefer, row in rows.items():
            row += [f"{1e6 * times[prefer] / len(pairs):.0f}", f"{times[prefer] / times[()]:.2f}"]
    tied = sum(sl.Lattice(a, b, SCHEME).count() > 1 for a, b in pairs)
    title = f"{len(pairs)} related pairs under {SCHEME}, of which {tied} have tied global optima"
    common.table(title, ["prefer", "global, us", "x plain", "local, us", "x plain"], rows.values())


def many_ties(_):
    a, b = "A" * 2000, "A" * 1000
    gaps = sl.Linear(1), sl.Affine(5, 2), sl.Restricted(0, 1, 20), sl.Limited(5, 2, 20)
    schemes = [sl.Scheme(sl.Matrix.uniform(1, -1), gap) for gap in gaps]
    rows = []
    for scheme in schemes:
        seconds, count = timed(sl.Lattice(a, b, scheme).count)
        times = [timed(sl.align, a, b, scheme, prefer=name)[0] for name in CRITERIA]
        figures = f"10^{math.log10(count):.0f}", f"{seconds:.2f}", f"{min(times):.2f} to {max(times):.2f}"
        rows.append([repr(scheme.gap), *figures])
    common.table("A x 2000 against A x 1000", ["gap", "optima", "count, s", "one criterion, s"], rows)


def reference_pairs(data):
    return [[common.ungapped(row) for row in rows] for rows in common.references(data, "prefab4")]


def spread(seconds):
    cuts = statistics.quantiles(seconds, n=100, method="inclusive")
    return [f"{1e3 * value:.1f}" for value in (cuts[49], cuts[89], cuts[98], max(seconds))]


SPREAD = ["median, ms", "90%", "99%", "most"]


def minimax(data):
    pairs = reference_pairs(data)
    rows = [
        [rule, *spread([timed(sl.winner, a, b, "hong-tewfik", rule=rule)[0] for a, b in pairs])]
        for rule in ("sum", "priority", "minimax")
    ]
    common.table(f"{len(pairs)} PREFAB pairs, hong-tewfik panel", ["rule", *SPREAD], rows)


def front(data):
    def size(a, b):
        try:
            return len(sl.pareto(a, b, "hong-tewfik"))
        except sl.LimitError:
            return None

    seconds, sizes = zip(*(timed(size, a, b) for a, b in reference_pairs(data)[::20]), strict=True)
    found = [each for each in sizes if each]
    common.table(
        f"The fronts of {len(sizes)} PREFAB pairs, hong-tewfik panel",
        ["refused", "median size", "largest", *SPREAD],
        [[sizes.count(None), statistics.median_low(found), max(found), *spread(seconds)]],
    )


SECTIONS = {"criteria": criteria, "many": many_ties, "minimax": minimax, "front": front}

if __name__ == "__main__":
    options = common.arguments(__doc__, *SECTIONS)
    for section in options.only:
        SECTIONS[section](options.data)
