"""Q of the posterior winner, and how often its columns are right at each confidence."""

from statistics import mean

import common
import numpy as np
import reference_pairs
from reference_pairs import held_out_half

import seqlattice as sl

ALIGNERS = {
    "Posterior winner": lambda a, b, kind: sl.winner(a, b, rule="posterior", type=kind).alignment,
    "Sum winner": lambda a, b, kind: sl.winner(a, b, type=kind).alignment,
    "align": lambda a, b, kind: sl.align(a, b, type=kind),
}


def reference_sets(data):
    """For each set, its type and its families."""
    balibase = reference_pairs.families(data, "balibase3")
    sets = {
        "PREFAB": ("protein", reference_pairs.families(data, "prefab4")),
        "BAliBASE, first pairs": ("protein", [family[:1] for family in balibase]),
        "BAliBASE, all pairs": ("protein", balibase),
        "Simulated DNA": ("nucleotide", reference_pairs.simulated_dna()),
    }
    if data:
        sets["Coding DNA"] = "nucleotide", reference_pairs.families(data, "bali2dna/ref", most=6)
    return sets


def paired(alignment):
    """Which columns are pairs, and the positions of their residues in a and in b."""
    present = np.array([list(row) for row in alignment.rows]) != "-"
    columns = present.all(axis=0)
    return columns, *(present.cumsum(axis=1)[:, columns] - 1)


def quality(aligner, kind, family):
    def share(case):
        _, i, j = paired(aligner(case.a, case.b, kind))
        return (case.partners[i] == j).sum() / (case.partners >= 0).sum()

    return mean(map(share, family))


def accuracy(sets):
    rows = []
    for name, (kind, families) in sets.items():
        rows.append([name])
        for aligner in ALIGNERS.values():
            shares = [quality(aligner, kind, family) for family in families]
            rows[-1].append(f"{mean(shares):.3f} ({mean(held_out_half(shares)):.3f})")
    common.table("Q on all references (on the held-out half)", ["References", *ALIGNERS], rows)


def judged(aligner, kind, families, measure=sl.Alignment.confidence):
    """The measure of each pair column that has a residue of the core, and whether the column is right."""
    found = []
    for case in (case for family in held_out_half(families) for case in family):
        alignment = aligner(case.a, case.b, kind)
        columns, i, j = paired(alignment)
        known, right = case.judge(i, j)
        found.append([measure(alignment)[columns][known], right[known]])
    return np.hstack(found)


def calibration(sets):
    posterior, plain = ALIGNERS["Posterior winner"], ALIGNERS["align"]
    runs = {name: judged(posterior, *each) for name, each in sets.items() if "first" not in name}
    runs["PREFAB, by align"] = judged(plain, *sets["PREFAB"])
    curves = {name: reference_pairs.by_tenths(*run) for name, run in runs.items()}
    reference_pairs.show_calibration("calibration", curves, "pairs")

    measures = {
        "Confidence": runs["PREFAB, by align"],
        "Margin": judged(plain, *sets["PREFAB"], sl.Alignment.margins),
    }
    rows = []
    for name, (values, right) in measures.items():
        ranked = right[np.argsort(-values, kind="stable")]
        rows.append(
            [name, *(f"{ranked[: int(len(ranked) * part)].mean():.3f}" for part in (0.25, 0.5, 0.75, 1))]
        )
    header = ["Ranked by", "Top quarter", "Top half", "Top three quarters", "All"]
    common.table("Held out: the share of align's columns that is right, on PREFAB", header, rows)


if __name__ == "__main__":
    options = common.arguments(__doc__, "accuracy", "calibration")
    sets = reference_sets(options.data)
    for section in options.only:
        {"accuracy": accuracy, "calibration": calibration}[section](sets)
