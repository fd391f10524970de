"""Restricted spaces: how often they are right, how many cells they fill, and when they save time."""

import itertools
import random

import common
import numpy as np
import scop_pairs

import seqlattice as sl

SPACES = ("uniform", "adaptive", "slack")
LEVELS = (0.88, 0.93, 0.98)
IDENTITY_GROUPS = (0.185, 0.235, 0.256, 0.277, 0.307, 0.701)
EIGHT = [
    *("BLOSUM62:7,1", "BLOSUM50:10,2", "PAM120:16,4", "PAM250:11,1"),
    *("BLOSUM45:15,2", "BLOSUM90:10,1", "GONNET:11,1", "VTML160:12,2"),
]


def outcome(pair, optima, panel, **options):
    """The share of the other schemes that reach their optimum, and the share of cells."""
    found = sl.sweep(*pair, panel, **options)
    right = [each.score == best for each, best in zip(found.alignments[1:], optima[1:], strict=True)]
    return np.mean(right), found.cell_fraction


def optima_of(pairs, panel):
    return [[each.score for each in sl.sweep(*pair, panel).alignments] for pair in pairs]


def accuracy(data):
    pairs = scop_pairs.related(data, held_out=True)
    group = np.digitize([scop_pairs.identity(*pair) for pair in pairs], IDENTITY_GROUPS)
    subsets = {
        f"{low:.1%} to {high:.1%}": group == number
        for number, (low, high) in enumerate(itertools.pairwise(IDENTITY_GROUPS), 1)
    }
    lengths = np.array([(len(a) + len(b)) / 2 for a, b in pairs])
    subsets |= {"under 150 residues": lengths < 150, "300 and more": lengths >= 300, "all": group > 0}
    settings = [(space, level) for level in LEVELS for space in SPACES]
    for panel in ("hong-tewfik", "protein"):
        optima = optima_of(pairs, panel)
        results = np.array(
            [
                [outcome(pair, best, panel, space=space, confidence=level) for space, level in settings]
                for pair, best in zip(pairs, optima, strict=True)
            ]
        )
        for column, what in enumerate(("Correct", "Cells")):
            rows = [
                [name, chosen.sum(), *(f"{value:.3f}" for value in results[chosen, :, column].mean(axis=0))]
                for name, chosen in subsets.items()
                if chosen.any()
            ]
            common.table(f"{what}, {panel}", ["Identity", "Pairs", *(f"{s} {c}" for s, c in settings)], rows)


def long_pairs(data, length, count):
    """Related pairs of about this length: held-out pairs of domains, joined as in multi-domain proteins."""
    rng, pool, pairs = random.Random(length), scop_pairs.related(data, held_out=True), []
    for _ in range(count):
        a = b = ""
        while len(a) < length:
            x, y = rng.choice(pool)
            room = min((length - len(a)) / len(x), 1)
            a, b = a + x[: length - len(a)], b + y[: round(room * len(y))]
        pairs.append((a, b))
    return pairs


def speed(data):
    model = sl.SpaceModel.train(scop_pairs.related(data, held_out=False)[::3], EIGHT)
    rows = []
    for length in (150, 300, 1000, 2000, 4000):
        pairs = long_pairs(data, length, max(20_000 // length, 12))
        for panel in (EIGHT[:4], EIGHT):
            options = {space: {"space": space, "model": model} for space in ("full", *SPACES)}
            times, _ = common.race(
                {
                    space: lambda own=own, pairs=pairs, panel=panel: [
                        sl.sweep(*p, panel, **own) for p in pairs
                    ]
                    for space, own in options.items()
                },
                rounds=9,
            )
            optima = optima_of(pairs, panel)
            row = [length, len(panel), f"{times['full'] / len(pairs) * 1e3:.2f}"]
            for space in SPACES:
                shares = [
                    outcome(p, best, panel, **options[space]) for p, best in zip(pairs, optima, strict=True)
                ]
                right, cells = np.mean(shares, axis=0)
                row.append(f"{times['full'] / times[space]:.1f}x ({right:.0%} on {cells:.0%})")
            rows.append(row)
    common.table("Gain over full (correct, on cells)", ["Residues", "Schemes", "Full, ms", *SPACES], rows)


def calibration(data):
    pairs = scop_pairs.unrelated(data, 3000)
    levels, rows = (0.5, 0.1, 0.05, 0.01, 0.001), []
    for mode in ("global", "local", "overlap", "infix"):
        p = np.array([sl.significance(*pair, "BLOSUM62:11,1", mode=mode).p_value for pair in pairs])
        rows.append([mode, *(f"{(p <= level).mean():.4f}" for level in levels)])
    common.table(f"Share of {len(pairs)} unrelated pairs with p at most", ["Mode", *levels], rows)


if __name__ == "__main__":
    options = common.arguments(__doc__, "accuracy", "speed", "calibration")
    for section in options.only:
        globals()[section](options.data)
