"""Families whose true alignment is known, because they were evolved along a tree.

    >>> family = evolve(seed=1, size=6, length=120, distance=0.8)
    >>> family.sequences, family.rows  # doctest: +SKIP

Nothing here uses seqlattice, so a family is an independent reference for it.
"""

import functools
import itertools
import random
from dataclasses import dataclass

from Bio.Align import substitution_matrices

# Percentages of the amino acids in proteins, rounded.
AMINO_ACID_SHARES = dict(
    zip("ARNDCQEGHILKMFPSTWYV", (8, 5, 4, 5, 2, 4, 6, 7, 2, 6, 9, 6, 2, 4, 5, 7, 6, 1, 3, 7), strict=True)
)
TRANSITION_BIAS = 4  # a transition against each of the two transversions, so two changes in three


@dataclass(frozen=True)
class Family:
    """`rows` is the true alignment: residues share a column if they descend from one residue."""

    rows: tuple[str, ...]

    @property
    def sequences(self):
        return tuple(row.replace("-", "") for row in self.rows)


@dataclass(frozen=True)
class Substitutions:
    """`shares[x]` is how common x is. `rates[x][y]` is how often x becomes y; the mean total rate is 1."""

    shares: dict
    rates: dict

    def draw(self, rng, count):
        return rng.choices(list(self.shares), list(self.shares.values()), k=count)

    def after(self, rng, letter, time):
        """What a letter has become after this time."""
        while (time := time - rng.expovariate(sum(self.rates[letter].values()))) > 0:
            (letter,) = rng.choices(list(self.rates[letter]), list(self.rates[letter].values()))
        return letter


@functools.cache
def substitutions(kind):
    """Proteins change by the odds of BLOSUM62, which is in half bits; DNA by Kimura's two rates."""
    if kind == "protein":
        shares, blosum = AMINO_ACID_SHARES, substitution_matrices.load("BLOSUM62")
        odds = {(x, y): 2 ** (blosum[x, y] / 2) for x in shares for y in shares}
    else:
        shares = dict.fromkeys("ACGT", 1)
        odds = {(x, y): TRANSITION_BIAS if (x in "AG") == (y in "AG") else 1 for x in shares for y in shares}
    rates = {x: {y: shares[y] * odds[x, y] for y in shares if y != x} for x in shares}
    mean = sum(shares[x] * sum(rates[x].values()) for x in shares) / sum(shares.values())
    return Substitutions(shares, {x: {y: rate / mean for y, rate in rates[x].items()} for x in shares})


def evolve(seed, size, length, distance, *, kind="protein", indel_rate=0.04, indel_length=3):
    """Evolve `size` sequences of `kind` "protein" or "nucleotide" from a random root of `length` letters.

    The tree is random, with all leaves equally far from the root. `distance` is the expected number of
    substitutions per site between two leaves on either side of the root. There are `indel_rate` insertions
    and deletions for each substitution, of geometric lengths with the mean `indel_length`.
    """
    rng, model = random.Random(seed), substitutions(kind)
    columns = list(range(length))  # every site that has ever existed, in the alignment's order
    new_sites = itertools.count(length)

    def add_indel(sites):
        count = 1
        while rng.random() > 1 / indel_length:
            count += 1
        at = rng.randrange(len(sites) + 1)
        if rng.random() < 0.5:
            if count < len(sites):
                del sites[at : at + count]
            return
        inserted = [(next(new_sites), letter) for letter in model.draw(rng, count)]
        place = columns.index(sites[at][0]) if at < len(sites) else len(columns)
        columns[place:place] = [site for site, _ in inserted]
        sites[at:at] = inserted

    def branch(parent, time):
        sites = [(site, model.after(rng, letter, time)) for site, letter in parent]
        while indel_rate and (time := time - rng.expovariate(indel_rate * len(sites))) > 0:
            add_indel(sites)
        return sites

    def leaves(sites, count, height):
        if count == 1:
            return [dict(sites)]
        left, found = rng.randint(1, count - 1), []
        for part in left, count - left:
            below = height * rng.uniform(0.4, 0.9) if part > 1 else 0
            found += leaves(branch(sites, height - below), part, below)
        return found

    members = leaves(list(enumerate(model.draw(rng, length))), size, distance / 2)
    kept = [site for site in columns if any(site in member for member in members)]
    return Family(tuple("".join(member.get(site, "-") for site in kept) for member in members))


def aligned_pairs(rows):
    """Every two residues that share a column, each as its row and its place in its sequence."""
    places = [itertools.count() for _ in rows]
    pairs = set()
    for column in zip(*rows, strict=True):
        residues = [(row, next(places[row])) for row, letter in enumerate(column) if letter != "-"]
        pairs.update(itertools.combinations(residues, 2))
    return pairs


def accuracy(rows, family):
    """Q: the share of the family's true residue pairs that these rows have."""
    assert tuple(row.replace("-", "") for row in rows) == family.sequences
    true = aligned_pairs(family.rows)
    return len(true & aligned_pairs(rows)) / len(true)
