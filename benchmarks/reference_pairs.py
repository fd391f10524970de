"""Pairs with a known alignment. The built-in models are fitted on one half, and the other is held out."""

import itertools
import random
from typing import NamedTuple

import common
import numpy as np
import pictures

BASES = "ACGT"
TRANSITION = dict(zip("ACGT", "GTAC", strict=True))


class Case(NamedTuple):
    """`partners` has, for each residue of a, its partner in b if the pair is in the trusted core, or -1.
    `unpaired` marks the residues of a, and then those of b, that the reference sets against a gap."""

    a: str
    b: str
    partners: np.ndarray
    unpaired: np.ndarray

    @classmethod
    def of(cls, rows):
        a, b = map(common.ungapped, rows)
        partners = np.full(len(a), -1, dtype=np.int32)
        for i, j in common.residue_pairs(rows, core_only=True):
            partners[i] = j
        present = np.array([list(row) for row in rows]) != "-"
        return cls(a, b, partners, np.concatenate([~present[1][present[0]], ~present[0][present[1]]]))

    def judge(self, i, j):
        """For arrays of paired positions: whether either residue is in the core, and whether the pair is."""
        return (self.partners[i] >= 0) | np.isin(j, self.partners), self.partners[i] == j


def families(data, name, most=None):
    """For each reference alignment, its first `most` pairs that have a core."""
    found = []
    for rows in common.references(data, name):
        cases = (case for case in map(Case.of, itertools.combinations(rows, 2)) if case.partners.max() >= 0)
        found.append(list(itertools.islice(cases, most)))
    return found


def by_tenths(confidence, right, weights=None):
    """For each tenth of confidence, its mean and the share that is right; None for under 100 columns."""
    weights = np.ones(len(confidence)) if weights is None else weights
    tenths = np.minimum(confidence * 10, 9).astype(int)
    groups = (weights * (tenths == tenth) for tenth in range(10))
    return [
        (np.average(confidence, weights=own), np.average(right, weights=own))
        if np.count_nonzero(own) >= 100
        else None
        for own in groups
    ]


def show_calibration(name, curves, judged):
    """Prints and draws `by_tenths` of each set of references."""
    rows = [
        [
            f"{tenth / 10:.1f} to {(tenth + 1) / 10:.1f}",
            *("{:.2f}, {:.2f}".format(*x) if x else "" for x in cells),
        ]
        for tenth, cells in enumerate(zip(*curves.values(), strict=True))
    ]
    title = f"Held out: the mean confidence, and the share of the {judged} that is right"
    common.table(title, ["Confidence", *curves], rows)
    pictures.calibration(name, curves, judged)


def fitted_half(items):
    return items[0::2]


def held_out_half(items):
    return items[1::2]


def simulated_dna(count=240):
    """Families of one pair of noncoding DNA, with 3% to 35% of the bases changed.

    The references of real DNA are distant coding sequences, whose gaps are rare and come in threes. These
    stand for the rest: half of the changes are transitions, there is an indel for every 5 to 20 changes, and
    its length follows a power law.
    """
    rng = random.Random(0)
    lengths = range(1, 41)
    length_weights = [length**-1.7 for length in lengths]
    found = []
    for _ in range(count):
        change = rng.uniform(0.03, 0.35)
        indel = change / rng.uniform(5, 20)
        columns = []
        for base in common.random_sequence(rng, rng.randint(100, 400), BASES):
            if rng.random() < indel:
                extra = common.random_sequence(rng, rng.choices(lengths, length_weights)[0], BASES)
                order = rng.choice([1, -1])
                columns += [(letter, "-")[::order] for letter in extra]
            others = BASES.replace(base, "") + TRANSITION[base]
            columns.append((base, rng.choice(others) if rng.random() < change else base))
        found.append([Case.of(["".join(row) for row in zip(*columns, strict=True)])])
    return found
