"""Accuracy on PREFAB under each criterion and each winner rule, and the share of right columns by margin."""

import bisect
import statistics
from collections import Counter

import common

import seqlattice as sl
from seqlattice.ties.criteria import CRITERIA

SCHEME = "BLOSUM62:11,1"
MARGINS = {0: "0", 1: "1 to 4", 5: "5 to 9", 10: "10 to 19", 20: "20 and more"}


def references(data):
    """Each pair of sequences with the pairs of residues in its core."""
    pairs = [
        (rows, common.residue_pairs(rows, core_only=True)) for rows in common.references(data, "prefab4")
    ]
    return [(*map(common.ungapped, rows), core) for rows, core in pairs if core]


def accuracies(pairs, aligner, *arguments, **keywords):
    return [
        len(core & common.residue_pairs(aligner(a, b, *arguments, **keywords).rows)) / len(core)
        for a, b, core in pairs
    ]


def against(own, baseline):
    """Q, and its difference from the baseline's in points, with the standard error of that."""
    gains = [100 * (x - y) for x, y in zip(own, baseline, strict=True)]
    error = statistics.stdev(gains) / len(gains) ** 0.5
    return [f"{statistics.fmean(own):.4f}", f"{statistics.fmean(gains):+.2f} ± {error:.2f}"]


def criteria(pairs):
    plain = accuracies(pairs, sl.align, SCHEME)
    rows = []
    for name in CRITERIA:
        tied, near = (accuracies(pairs, sl.align, SCHEME, prefer=name, within=within) for within in (0, 3))
        rows.append([name, *against(tied, plain), *against(near, plain)])
    title = f"{len(pairs)} pairs under {SCHEME}; Q by the tie rule alone is {statistics.fmean(plain):.4f}"
    common.table(title, ["prefer", "Q", "points", "Q, within=3", "points"], rows)


def rules(pairs):
    rows = {rule: [rule] for rule in ("sum", "vote", "minimax", "priority")}
    for panel in None, "hong-tewfik":
        results = {rule: accuracies(pairs, sl.winner, panel, rule=rule) for rule in rows}
        for rule, row in rows.items():
            row += against(results[rule], results["sum"])
    header = ["rule", "Q, default panel", "points", "Q, hong-tewfik", "points"]
    common.table(f"{len(pairs)} pairs; points are against the sum", header, rows.values())


def margins(pairs):
    """A pair column is judged if either of its residues is in the core."""
    judged, right = Counter(), Counter()
    for a, b, core in pairs:
        alignment = sl.align(a, b, SCHEME)
        in_a, in_b = map(set, zip(*core, strict=True))
        columns = zip(*alignment.rows, alignment.margins(), strict=True)
        of_pairs = [margin for x, y, margin in columns if "-" not in (x, y)]
        for (i, j), margin in zip(sorted(common.residue_pairs(alignment.rows)), of_pairs, strict=True):
            if i in in_a or j in in_b:
                band = bisect.bisect_right(list(MARGINS), margin) - 1
                judged[band] += 1
                right[band] += (i, j) in core
    rows = [
        [label, f"{judged[band] / judged.total():.1%}", f"{right[band] / max(judged[band], 1):.1%}"]
        for band, label in enumerate(MARGINS.values())
    ]
    common.table(f"{judged.total():,} pair columns under {SCHEME}", ["margin", "of columns", "right"], rows)


SECTIONS = {"criteria": criteria, "rules": rules, "margins": margins}

if __name__ == "__main__":
    options = common.arguments(__doc__, *SECTIONS)
    for section in options.only:
        SECTIONS[section](references(options.data))
