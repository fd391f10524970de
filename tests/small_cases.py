"""Seeded random problems small enough to enumerate, each as a scheme and as the oracle's scoring."""

import random
from fractions import Fraction
from typing import NamedTuple

import oracle
from samples import relative, sequence

import seqlattice as sl
from seqlattice.scoring.numbers import exact

GAPS = ("linear", "affine", "constant", "restricted", "limited")
LETTERS = "ACG"


class Case(NamedTuple):
    a: str
    b: str
    scheme: sl.Scheme
    scoring: oracle.Scoring

    @property
    def mode(self):
        return self.scoring.mode


def random_gap(rng, kind, unit):
    opening, extension = (rng.choice([0, 0, 1, 1, 2, 3]) * unit for _ in range(2))
    arguments = {
        "linear": (extension,),
        "affine": (opening, extension),
        "constant": (opening,),
    }.get(kind, (opening, extension, rng.randint(1, 3)))
    return getattr(sl, kind.title())(*arguments), getattr(oracle, kind)(*arguments)


def random_scheme(rng, kind, mode):
    """An asymmetric matrix, now and then in halves, and now and then other models at the ends."""
    unit = Fraction(1, 2) if rng.random() < 0.15 else 1
    spread = rng.choice([1, 2, 4])
    table = {(x, y): (rng.randint(-spread, spread) + (x == y)) * unit for x in LETTERS for y in LETTERS}
    gap, cost = random_gap(rng, kind, unit)
    share = rng.choice([0, 0, 0.6])
    ends = {end: random_gap(rng, rng.choice(GAPS), unit) for end in oracle.ENDS if rng.random() < share}
    scheme = sl.Scheme(
        sl.Matrix(LETTERS, [[float(table[x, y]) for y in LETTERS] for x in LETTERS]),
        gap,
        end_gap=sl.EndGaps(**{end: model for end, (model, _) in ends.items()}),
    )
    costs = {end: cost for end, (_, cost) in ends.items()}
    return scheme, oracle.Scoring(lambda x, y: table[x, y], cost, costs, mode)


def random_pair(rng, longest):
    letters = LETTERS[: rng.randint(1, 3)]
    lengths = [rng.randint(0 if rng.random() < 0.2 else 2, longest) for _ in "ab"]
    return [sequence(rng, length, letters) for length in lengths]


def cases(kind, mode, count, longest=5):
    rng = random.Random(f"{kind} {mode} {count}")
    for _ in range(count):
        yield Case(*random_pair(rng, longest - (mode == "local")), *random_scheme(rng, kind, mode))


def placed(alignment):
    return oracle.Placed(alignment.rows, tuple(alignment.coordinates[:, 0].tolist()))


def scored(alignment):
    return exact(alignment.score, "score"), placed(alignment)


def related_pair(seed, length, letters="ACGT", rate=0.3):
    rng = random.Random(seed)
    text = sequence(rng, length, letters)
    return text, relative(rng, text, letters, rate, rate / 4)


def uniform(match, mismatch, gap, **keywords):
    return sl.Scheme(sl.Matrix.uniform(match, mismatch), gap, **keywords)
