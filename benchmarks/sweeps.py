"""Restricted spaces: how often they are right, how many cells they fill, and when they save time."""

import functools
import random

import common
import numpy as np
import pictures
import scop_pairs

import seqlattice as sl

SPACES = ("uniform", "adaptive", "slack")
LEVELS = (0.93, 0.98)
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


def mean_outcomes(pairs, panel, settings):
    outcomes = [
        [outcome(pair, best, panel, space=space, confidence=level) for space, level in settings]
        for pair, best in zip(pairs, optima_of(pairs, panel), strict=True)
    ]
    return np.mean(outcomes, axis=0)


def accuracy(data):
    """On held-out pairs of domains, and on long pairs joined from them."""
    pool = scop_pairs.related(data, held_out=True)
    sets = {
        "One domain": pool,
        "One of 300 and more": [pair for pair in pool if sum(map(len, pair)) >= 600],
        **{f"Joined, {length}": long_pairs(pool, length, 300) for length in (1000, 2000, 4000)},
    }
    settings = [(space, level) for level in LEVELS for space in SPACES]
    for panel in ("hong-tewfik", "protein"):
        means = [mean_outcomes(pairs, panel, settings) for pairs in sets.values()]
        rows = [
            [name, len(pairs), *(f"{right:.1%} on {cells:.0%}" for right, cells in own)]
            for (name, pairs), own in zip(sets.items(), means, strict=True)
        ]
        if panel == "hong-tewfik":
            pictures.spaces("spaces", list(sets), settings, means)
        header = ["Pairs", "Count", *(f"{space} {level}" for space, level in settings)]
        common.table(f"Correct, and the share of cells: {panel}", header, rows)


def long_pairs(pool, length, count):
    """Related pairs of about this length: pairs of domains, joined as in multi-domain proteins."""
    rng, pairs = random.Random(length), []
    for _ in range(count):
        a = b = ""
        while len(a) < length:
            x, y = rng.choice(pool)
            room = min((length - len(a)) / len(x), 1)
            a, b = a + x[: length - len(a)], b + y[: round(room * len(y))]
        pairs.append((a, b))
    return pairs


def speed(data):
    """The four schemes have the built-in model, and the eight one that is trained here."""
    pool = scop_pairs.related(data, held_out=True)
    trained = sl.SpaceModel.train(scop_pairs.related(data, held_out=False)[::6], EIGHT)
    rows = [
        speed_row(long_pairs(pool, length, max(20_000 // length, 12)), panel, model)
        for length in (300, 1000, 4000)
        for panel, model in (("hong-tewfik", None), (EIGHT, trained))
    ]
    common.table("Times as fast as full", ["Residues", "Schemes", "Full, ms", *SPACES], rows)


def speed_row(pairs, panel, model):
    def sweeps(space):
        return [sl.sweep(*pair, panel, space=space, model=model) for pair in pairs]

    times, found = common.race({space: functools.partial(sweeps, space) for space in ("full", *SPACES)}, 9)
    gains = [f"{times['full'] / times[space]:.1f}" for space in SPACES]
    return [
        len(pairs[0][0]),
        len(found["full"][0].alignments),
        f"{times['full'] / len(pairs) * 1e3:.2f}",
        *gains,
    ]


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
