"""Q, the share of a reference's core pairs that an alignment has, for the default winner and others."""

import itertools
from statistics import mean

import common

import seqlattice as sl

NEEDLE = sl.Scheme("BLOSUM62", sl.Affine(9.5, 0.5), end_gap=sl.Linear(0), unknown="X")


def aligners():
    panel = sl.winner("L", "L").schemes
    return {
        "Default winner": lambda a, b: sl.winner(a, b, panel),
        **{f"Its member {s.name}": lambda a, b, s=s: sl.align(a, b, s) for s in panel},
        "BLOSUM62:11,1": lambda a, b: sl.align(a, b, sl.Scheme("BLOSUM62", unknown="X")),
        "EMBOSS needle's settings": lambda a, b: sl.align(a, b, NEEDLE),
    }


def quality(aligner, families):
    """The mean over families of the mean over each family's pairs."""
    shares = [
        [len(core & common.residue_pairs(aligner(*pair).rows)) / len(core) for pair, core in family]
        for family in families
    ]
    return mean(mean(family) for family in shares if family)


def cases(data, name):
    return [
        [
            (list(map(common.ungapped, rows)), core)
            for rows in itertools.combinations(family, 2)
            if (core := common.residue_pairs(rows, core_only=True))
        ]
        for family in common.references(data, name)
    ]


if __name__ == "__main__":
    data = common.arguments(__doc__).data
    sets = [cases(data, name) for name in ("prefab4", "balibase3")]
    rows = [[name, *(f"{quality(f, families):.3f}" for families in sets)] for name, f in aligners().items()]
    common.table("Q", ["Aligner", "PREFAB", "BAliBASE pairs"], rows)
