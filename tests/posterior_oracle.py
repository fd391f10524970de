"""The weight of every alignment of two short sequences, in fractions. Shares no code with the package.

An alignment is known here by its pairs `(i, j)`, from 0. A list of `(weight, pairs)` holds all of them.
"""

import math
from fractions import Fraction
from itertools import combinations, pairwise

import oracle


def odds(nats):
    return Fraction(math.exp(nats))


def pairs_of(placed):
    columns = zip(placed.cells()[:-1], oracle.moves(placed.rows), strict=True)
    return tuple(cell for cell, move in columns if move == "d")


def under_scoring(a, b, scoring, nats):
    """Each alignment weighs e^(nats * score). A local one is empty, or starts and ends with a pair."""
    placed = oracle.all_placed(a, b, scoring.mode)
    if scoring.mode == "local":
        placed = [each for each in placed if (moves := oracle.moves(each.rows))[:1] + moves[-1:] == "dd"]
        placed.append(oracle.Placed(("", "")))
    return [(odds(nats * scoring.score(each.rows)), pairs_of(each)) for each in placed]


def chains(m, n):
    """Every set of pairs that an alignment can have."""
    for size in range(min(m, n) + 1):
        for rows in combinations(range(m), size):
            yield from (tuple(zip(rows, columns, strict=True)) for columns in combinations(range(n), size))


def under_model(a, b, stored, mode):
    """The weights that docs/probabilities.md gives a built-in model, from the content of its file."""
    code, charge = stored["letters"].index, stored["local_charge"] if mode == "local" else 0
    parts = [under_component(a, b, each, code, mode, charge) for each in stored["components"]]
    return [(weight / len(parts), chain) for part in parts for weight, chain in part]


def under_component(a, b, stored, code, mode, charge):
    def inner_gap(length, text, site):
        """`text` has the dashes, after `site` residues."""
        sites = stored.get("sites", [])
        around = zip(range(site - len(sites) // 2, site + len(sites) // 2), sites, strict=True)
        bonus = sum(row[code(text[at])] for at, row in around if 0 <= at < len(text))
        return sum(odds(bonus - opening - length * extension) for opening, extension in stored["gaps"])

    def end(a_left, b_left):
        """The weight of leaving out so many residues at one end."""
        if mode == "local":
            return 1
        if mode == "infix":
            opening, extension = stored["gaps"][1]
            return 1 if not a_left else 0 if b_left else odds(-opening - a_left * extension)
        flush = 0 if a_left and b_left else 1
        if mode == "overlap":
            return flush
        opening, extension = stored["end_gap"]
        fixed = flush * (odds(-opening) if a_left or b_left else 1) + odds(-stored["both_overhang"])
        return fixed * odds(-extension * (a_left + b_left))

    def weight(chain):
        if not chain:
            return int(mode == "local")
        product = end(*chain[0]) * end(len(a) - 1 - chain[-1][0], len(b) - 1 - chain[-1][1])
        product *= odds(-charge * (sum(chain[-1]) - sum(chain[0]) + 2))
        for i, j in chain:
            product *= odds(stored["pairs"][code(a[i])][code(b[j])])
        for (i, j), (next_i, next_j) in pairwise(chain):
            deleted, inserted = next_i - i - 1, next_j - j - 1
            if deleted and inserted:
                return 0
            if deleted or inserted:
                product *= inner_gap(deleted, b, next_j) if deleted else inner_gap(inserted, a, next_i)
        return product

    return [(weight(chain), chain) for chain in chains(len(a), len(b))]


def total(weighted):
    return sum(weight for weight, _ in weighted)


def chances(weighted, m, n):
    """For each pair of residues, the share of the total weight that has it."""
    sums, whole = [[Fraction(0)] * n for _ in range(m)], total(weighted)
    for weight, pairs in weighted:
        for i, j in pairs:
            sums[i][j] += weight
    return [[float(value / whole) for value in row] for row in sums]


def karlin_altschul_lambda(scores, shares):
    """The positive root of sum(share * e^(lambda * score)) = 1, by Newton's method from above."""
    root = 20 / max(scores)
    for _ in range(200):
        terms = [share * math.exp(root * score) for score, share in zip(scores, shares, strict=True)]
        root -= (sum(terms) - 1) / sum(term * score for term, score in zip(terms, scores, strict=True))
    return root
