"""Random schemes that go by position, each with its definition, which shares no code with the package."""

from itertools import groupby
from math import inf
from typing import NamedTuple

import numpy as np
import oracle

import seqlattice as sl

LETTERS = "ACG"
SOURCES = ("matrix", "profile", "array")
GAPS = ("by position", "affine", "restricted", "limited")


class Case(NamedTuple):
    a: str
    b: str
    scheme: sl.Scheme
    #: The score of a[i] with b[j].
    pairs: np.ndarray
    #: For insertions and deletions, and for those of `oracle.ENDS` that differ: cost(start in a, length).
    costs: dict

    def cost(self, mode, deletes, start, length, first, last):
        names = [f"{'ab'[deletes]}_start"] * first + [f"{'ab'[deletes]}_end"] * last
        inner = self.costs["deletion" if deletes else "insertion"]
        if mode == "local" or not names:
            return inner(start, length)
        free = oracle.FREE_ENDS[mode]
        return min(0 if name in free else self.costs.get(name, inner)(start, length) for name in names)

    def columns(self, placed, mode):
        """The score of each column, or None if the alignment is not allowed."""
        (i, j), scores, moves = placed.start, [], oracle.moves(placed.rows)
        for move, run in groupby(moves):
            at, length = len(scores), len(list(run))
            if move == "d":
                scores += [self.pairs[i + k, j + k] for k in range(length)]
            else:
                ends = at == 0, at + length == len(moves)
                costs = [0, *(self.cost(mode, move == "v", i, k, *ends) for k in range(1, length + 1))]
                if inf in costs:
                    return None
                scores += [costs[k] - costs[k + 1] for k in range(length)]
            i, j = i + length * (move != "h"), j + length * (move != "v")
        return None if -inf in scores else scores

    def scored(self, mode):
        """Each allowed alignment with its score, in the order of the tie rule."""
        every = oracle.all_placed(self.a, self.b, mode)
        return [(sum(own), each) for each in every if (own := self.columns(each, mode)) is not None]


def random_gap(rng, kind, m, deletes, size=1):
    opening, extension, length = size * rng.randint(0, 4), size * rng.randint(0, 3), rng.randint(1, 3)
    if kind == "affine":
        return sl.Affine(opening, extension), lambda _, k: opening + k * extension
    if kind == "restricted":
        return sl.Restricted(opening, extension, length), lambda _, k: opening + min(k, length) * extension
    if kind == "limited":
        return sl.Limited(
            opening, extension, length
        ), lambda _, k: opening + k * extension if k <= length else inf
    opens, extends = ([size * rng.randint(0, most) for _ in range(m + 1 - deletes)] for most in (5, 2))
    if rng.random() < 0.5:
        extends = [extension] * len(extends)
    if deletes:
        return sl.ByPosition(opens, extends), lambda s, k: opens[s] + sum(extends[s : s + k])
    return sl.ByPosition(opens, extends), lambda s, k: opens[s] + k * extends[s]


def random_case(rng, source, m, n, gaps=GAPS, *, forbidding=True, size=1, pair=None):
    a, b = pair or ("".join(rng.choices(LETTERS, k=length)) for length in (m, n))
    shape = {"matrix": (3, 3), "profile": (m, 3), "array": (m, n)}[source]
    table = size * np.array([rng.randint(-5, 3) for _ in range(shape[0] * shape[1])], float).reshape(shape)
    if source != "matrix" and forbidding and rng.random() < 0.4:
        table[table == -size] = -inf
    rows = [LETTERS.index(x) for x in a] if source == "matrix" else range(m)
    columns = range(n) if source == "array" else [LETTERS.index(y) for y in b]
    models, costs = {}, {}
    for name in ("insertion", "deletion", *(end for end in oracle.ENDS if m and n and rng.random() < 0.15)):
        models[name], costs[name] = random_gap(rng, rng.choice(gaps), m, name[0] in "db", size)
    gap = sl.Gaps(models.pop("insertion"), models.pop("deletion"))
    if source == "array":
        matrix = sl.PairScores(table, rng.choice([0, 2]))
    else:
        matrix = sl.Matrix(LETTERS, table) if source == "matrix" else sl.Profile(LETTERS, table, gap)
    scheme = sl.Scheme(matrix, gap, end_gap=sl.EndGaps(**models) if models else None)
    return Case(a, b, scheme, table[np.ix_(list(rows), list(columns))], costs)


def best_by_recurrence(case, mode):
    """The optimum, by trying every length of every gap."""
    m, n = case.pairs.shape
    floor = 0 if mode == "local" else -inf
    pair, deleted, inserted = np.full((3, m + 1, n + 1), -inf)
    pair[:], pair[0, 0] = floor, 0
    for i in range(m + 1):
        before = np.maximum(pair[:i], inserted[:i])
        for columns in slice(0, 1), slice(1, n), slice(n, n + 1):
            ends = columns.stop == 1, columns.start == n
            costs = np.array([case.cost(mode, True, s, i - s, *ends) for s in range(i)])
            deleted[i, columns] = (before[:, columns] - costs[:, None]).max(axis=0, initial=-inf)
        if i:
            above = np.max([pair[i - 1], deleted[i - 1], inserted[i - 1]], axis=0)
            pair[i, 1:] = np.maximum(above[:-1] + case.pairs[i - 1], floor)
        left = np.maximum(pair[i], deleted[i])
        for k in range(1, n + 1):
            inserted[i, k:] = np.maximum(
                inserted[i, k:], left[:-k] - case.cost(mode, False, i, k, i == 0, i == m)
            )
    return pair.max() if mode == "local" else max(pair[m, n], deleted[m, n], inserted[m, n])
