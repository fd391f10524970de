"""Fits the confidence of columns on half of the families, and checks it on the other half.

A pair of residues is judged if one of them is in the reference's core, as for the confidence of a pair.
"""

import numpy as np
from common import arguments, table, ungapped
from msa_common import PEERS, families
from reference_pairs import by_tenths, show_calibration

import seqlattice as sl
from seqlattice.multiple.posterior.confidence import SHARE_BY_SUPPORT, built_in_chances, evidence
from seqlattice.scoring.sequence_type import UNKNOWN_LETTERS

SETS = {"balibase3": "protein", "balifam100": "protein", "bali2dna": "nucleotide"}
#: Larger families are left out to save time: those whose lengths' squares add up to more.
MOST_CELLS = 10**7
NO_RESIDUE, NOT_CORE = -1, -2


def pairs_among(counts):
    return counts * (counts - 1) // 2


def judged_pairs(rows, reference):
    """For each column, how many of its pairs can be judged, and how many of those are right."""
    by_letters = {ungapped(row): row for row in rows}
    origins = np.full((len(reference), len(rows[0])), NO_RESIDUE)
    for own, trusted in zip(origins, reference, strict=True):
        places = [at for at, letter in enumerate(by_letters[ungapped(trusted)]) if letter != "-"]
        own[places] = [
            at if letter.isupper() else NOT_CORE for at, letter in enumerate(trusted) if letter != "-"
        ]
    judged = pairs_among((origins != NO_RESIDUE).sum(axis=0)) - pairs_among((origins == NOT_CORE).sum(axis=0))
    right = [pairs_among(np.unique(column[column >= 0], return_counts=True)[1]).sum() for column in origins.T]
    return judged, np.array(right)


def columns_of(rows, reference, kind):
    """Named arrays with a value for each column. Weights give each family about the same say."""
    found = evidence([("row", row) for row in rows], UNKNOWN_LETTERS[kind], built_in_chances(kind), 1)
    judged, right = judged_pairs(rows, reference)
    return {
        **found._asdict(),
        "pooled": found.pooled,
        "confidence": found.confidence(),
        "weight": judged / pairs_among(len(reference)),
        "share": right / np.maximum(judged, 1),
    }


def together(measured):
    return {key: np.concatenate([each[key] for each in measured]) for key in measured[0]}


def fit(runs):
    """SHARE_BY_SUPPORT by least squares, with each set weighing the same."""
    parts = [together(measured) for measured in runs.values()]
    scale = np.concatenate([np.sqrt(part["weight"] / part["weight"].sum()) for part in parts])
    columns, knots = together(parts), np.linspace(0, 1, len(SHARE_BY_SUPPORT))
    hats = np.array([np.interp(columns["support"], knots, unit) for unit in np.eye(len(knots))])
    wanted = columns["share"] - (1 - columns["pooled"]) * columns["chance"]
    shares = np.linalg.lstsq((hats * columns["pooled"] * scale).T, wanted * scale, rcond=None)[0]
    lines = [["fitted", *shares.round(2)], ["in use", *SHARE_BY_SUPPORT]]
    table("The share of right pairs, by mean support", ["", *knots.round(1)], lines)


def calibration(runs):
    held_out = {name: together(measured) for name, measured in runs.items()}
    held_out["all"] = together(list(held_out.values()))
    curves = {
        name: by_tenths(own["confidence"], own["share"], own["weight"]) for name, own in held_out.items()
    }
    show_calibration("calibration-families", curves, "columns' pairs")


def trimming(runs):
    lines = []
    for name, measured in runs.items():
        shares = []
        for columns in measured:
            judged = columns["weight"] > 0
            whole = columns["share"][judged] == 1
            # Among columns with equally many gaps, the choice is random.
            orders = [
                np.lexsort((np.random.default_rng(0).random(len(whole)), -columns[key][judged]))
                for key in ("residues", "confidence")
            ]
            shares.append([whole.mean(), *(whole[order[: len(order) * 3 // 4]].mean() for order in orders)])
        lines.append([name, *(f"{share:.3f}" for share in np.mean(shares, axis=0))])
    header = ["set", "untrimmed", "by gaps", "by confidence"]
    table("Held out: the share of wholly right columns, with a quarter trimmed", header, lines)


def main():
    data, runs = arguments(__doc__).data, {}
    for name, kind in SETS.items():
        aligners = {name: lambda sequences: sl.msa(sequences, method="posterior", threads=1).rows}
        if name == "balibase3":
            aligners[f"{name} by FAMSA"] = PEERS["FAMSA"]
        cases = families(data, name)
        small = [sum(len(text) ** 2 for text in sequences) <= MOST_CELLS for sequences, _ in cases]
        halves = [[case for case, ok in list(zip(cases, small, strict=True))[at::2] if ok] for at in (0, 1)]
        for label, align in aligners.items():
            runs[label] = [[columns_of(align(texts), rows, kind) for texts, rows in half] for half in halves]
    fit({name: halves[0] for name, halves in runs.items()})
    held_out = {name: halves[1] for name, halves in runs.items()}
    calibration(held_out)
    trimming(held_out)


if __name__ == "__main__":
    main()
