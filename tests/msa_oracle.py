"""Every alignment of a few short sequences, priced by definition. Shares no code with the package."""

import re
from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

import seqlattice as sl

OBJECTIVES = ("sp", "per-column", "per-pair", "pooled")
LETTERS = "abc"


class Model(NamedTuple):
    """Costs over `LETTERS` and the gap."""

    table: list
    open: object = 0
    end_open: object = None
    end_discount: object = 0

    def costs(self):
        return sl.Costs(
            LETTERS, self.table, open=self.open, end_open=self.end_open, end_discount=self.end_discount
        )

    def pair(self, x, y):
        """The cost and the length of the alignment that two rows induce."""
        columns = [column for column in zip(x, y, strict=True) if column != ("-", "-")]
        cost = sum(self.table[LETTERS.find(a)][LETTERS.find(b)] for a, b in columns)
        for row in map("".join, zip(*columns, strict=True)):
            for gap in re.finditer("-+", row):
                if gap.start() == 0 or gap.end() == len(row):
                    cost += self.open if self.end_open is None else self.end_open
                    cost -= self.end_discount * len(gap.group())
                else:
                    cost += self.open
        return cost, len(columns)


def all_alignments(sequences):
    if not any(sequences):
        yield ("",) * len(sequences)
    for takes in product(*((0, 1) if each else (0,) for each in sequences)):
        if any(takes):
            column = [each[0] if take else "-" for each, take in zip(sequences, takes, strict=True)]
            for rows in all_alignments([each[take:] for each, take in zip(sequences, takes, strict=True)]):
                yield tuple(map(str.__add__, column, rows))


def values(rows, model, known=None):
    """All four objectives; `model` may be a list with one for each pair. `known` remembers pairs."""
    known = {} if known is None else known
    pairs = []
    for number, (x, y) in enumerate(combinations(rows, 2)):
        if (number, x, y) not in known:
            known[number, x, y] = (model if isinstance(model, Model) else model[number]).pair(x, y)
        pairs.append(known[number, x, y])
    total = sum(cost for cost, _ in pairs)
    return {
        "sp": total,
        "per-column": Fraction(total, len(rows[0]) or 1),
        "per-pair": sum(Fraction(cost, length or 1) for cost, length in pairs),
        "pooled": Fraction(total, sum(length for _, length in pairs) or 1),
    }


def optima(sequences, model):
    known = {}
    everything = [values(rows, model, known) for rows in all_alignments(sequences)]
    return {objective: min(each[objective] for each in everything) for objective in OBJECTIVES}


def random_model(rng, affine=None):
    """Asymmetric; at times fractional, with negative entries, or with end gaps of their own."""
    denominator, low = rng.choice([1, 1, 2, 6]), rng.choice([0, 0, 0, -4])

    def number(low, high):
        whole = rng.randint(low, high)
        return whole if denominator == 1 else Fraction(whole, denominator)

    table = [[number(low, 2 if a == b else 9) for b in range(4)] for a in range(4)]
    table[3][3] = 0
    affine = rng.random() < 0.5 if affine is None else affine
    opening = number(1, 9) if affine else 0
    if rng.random() < 0.6:
        return Model(table, opening)
    return Model(table, opening, number(0, 9) if affine else 0, number(-2, 4))


def random_sequences(rng, k, longest, shortest=0):
    return ["".join(rng.choices(LETTERS, k=rng.randint(shortest, longest))) for _ in range(k)]


def relatives(rng, k, length, letters=LETTERS, change=0.3):
    """Copies of one ancestor with substitutions, insertions and deletions."""
    ancestor = rng.choices(letters, k=length)

    def mutated(letter):
        if rng.random() > change:
            return letter
        return "".join(rng.choices(letters, k=rng.choice([0, 1, 1, 1, 1, 3])))

    return ["".join(map(mutated, ancestor)) for _ in range(k)]


def check(found, sequences, model):
    """The result is an alignment of the sequences, and costs what it says."""
    assert [row.replace("-", "") for row in found.rows] == list(sequences)
    assert all(set(column) != {"-"} for column in zip(*found.rows, strict=True))
    assert found.cost == values(found.rows, model)[found.objective]
    assert found.lower_bound <= found.cost
