"""Every alignment of two short sequences, scored by definition. Shares no code with the package.

A gap cost here is a function from a length to a cost, which is infinite for a length not allowed.
"""

from dataclasses import dataclass, field
from itertools import accumulate, groupby, product
from math import inf
from typing import NamedTuple

ENDS = ("a_start", "a_end", "b_start", "b_end")
FREE_ENDS = {"global": (), "local": (), "overlap": ENDS, "infix": ("a_start", "a_end")}


def linear(extend):
    return lambda n: n * extend


def affine(open, extend):
    return lambda n: open + n * extend


def constant(open):
    return lambda n: open


def restricted(open, extend, cap):
    return lambda n: open + min(n, cap) * extend


def limited(open, extend, max_length):
    return lambda n: open + n * extend if n <= max_length else inf


def all_alignments(a, b):
    """Yield each pair of rows once, in the order of the tie rule.

    Read from the last column backwards, a pair comes before a residue of `a` over a dash, and that
    before a dash over a residue of `b`.
    """
    if not a and not b:
        yield "", ""
    if a and b:
        yield from ((x + a[-1], y + b[-1]) for x, y in all_alignments(a[:-1], b[:-1]))
    if a:
        yield from ((x + a[-1], y + "-") for x, y in all_alignments(a[:-1], b))
    if b:
        yield from ((x + "-", y + b[-1]) for x, y in all_alignments(a, b[:-1]))


class Placed(NamedTuple):
    """Two rows, and how many residues of each sequence come before them."""

    rows: tuple
    start: tuple = (0, 0)

    def cells(self):
        """The cells of the lattice that the alignment visits, its start included."""
        steps = ((x != "-", y != "-") for x, y in zip(*self.rows, strict=True))
        return list(accumulate(steps, lambda at, by: (at[0] + by[0], at[1] + by[1]), initial=self.start))


def all_placed(a, b, mode="global"):
    """Every alignment in a mode. Local ones are those of any two substrings, by their end in b, then in a."""
    if mode != "local":
        return [Placed(rows) for rows in all_alignments(a, b)]
    return [
        Placed(rows, (i, j))
        for end_b, end_a in product(range(len(b) + 1), range(len(a) + 1))
        for i, j in product(range(end_a + 1), range(end_b + 1))
        for rows in all_alignments(a[i:end_a], b[j:end_b])
    ]


def moves(rows):
    """The columns as d (a pair), v (a residue of a over a dash) and h."""
    return "".join("h" if x == "-" else "v" if y == "-" else "d" for x, y in zip(*rows, strict=True))


@dataclass
class Scoring:
    """`pair(x, y)` scores two letters; `ends` maps names in ENDS to costs that replace `gap` there."""

    pair: object
    gap: object
    ends: dict = field(default_factory=dict)
    mode: str = "global"

    def gap_cost(self, row, length, first, last):
        """The cost function of a gap in row "a" or "b" that is or is not first and last in its row."""
        names = [f"{row}_start"] * first + [f"{row}_end"] * last
        if self.mode == "local" or not names:
            return self.gap
        costs = [
            linear(0) if name in FREE_ENDS[self.mode] else self.ends.get(name, self.gap) for name in names
        ]
        return min(costs, key=lambda cost: cost(length))

    def columns(self, rows):
        """The score of each column, or None if a gap is too long."""
        scores = []
        for move, run in groupby(moves(rows)):
            at, length = len(scores), len(list(run))
            if move == "d":
                scores += [self.pair(rows[0][k], rows[1][k]) for k in range(at, at + length)]
                continue
            cost = self.gap_cost("a" if move == "h" else "b", length, at == 0, at + length == len(rows[0]))
            if cost(length) == inf:
                return None
            scores += [(cost(n - 1) if n > 1 else 0) - cost(n) for n in range(1, length + 1)]
        return scores

    def score(self, rows):
        """The sum of the columns, or minus infinity if a gap is too long."""
        columns = self.columns(rows)
        return -inf if columns is None else sum(columns)

    def is_trimmed(self, rows):
        """Whether there are columns, and cutting any number of them off either end lowers the score."""
        columns = self.columns(rows)
        return bool(columns) and min(*accumulate(columns), *accumulate(columns[::-1])) > 0

    def ranked(self, a, b):
        """(score, Placed) for each alignment that counts, best first and then by the tie rule."""
        placed = all_placed(a, b, self.mode)
        if self.mode == "local":
            placed = [each for each in placed if self.is_trimmed(each.rows)] or [Placed(("", ""))]
            placed.sort(key=tie_order)
        scored = [(self.score(each.rows), each) for each in placed]
        return sorted((each for each in scored if each[0] > -inf), key=lambda each: -each[0])


def tie_order(placed):
    """Sorts alignments of equal score as the tie rule does."""
    return placed.cells()[-1][::-1], ["dvh".index(move) for move in reversed(moves(placed.rows))]
