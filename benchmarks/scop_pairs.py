"""Related pairs of SCOP domains, split by fold into those that train the models and those that test."""

import itertools
import random
import zlib

import common

import seqlattice as sl

IDENTITY = (0.185, 0.70)
PAIRS_PER_FAMILY = 60


def identity(a, b, scheme="BLOSUM62:7,1"):
    """Identical pairs per letter of the shorter sequence, as Hong and Tewfik define it."""
    alignment = sl.align(a, b, scheme)
    return alignment.identity * len(alignment) / min(len(a), len(b))


def related(data, held_out):
    """Same-family pairs within IDENTITY. One fold in three is held out."""
    families = {}
    for name, sequence in common.domains(data):
        families.setdefault(name.partition("/")[2], []).append(sequence)
    chosen = []
    for family, members in sorted(families.items()):
        fold = ".".join(family.split(".")[:2])
        if (zlib.crc32(fold.encode()) % 3 == 0) == held_out:
            pairs = list(itertools.combinations(members, 2))
            chosen += random.Random(family).sample(pairs, min(len(pairs), PAIRS_PER_FAMILY))
    return [pair for pair in chosen if IDENTITY[0] <= identity(*pair) <= IDENTITY[1]]


def unrelated(data, count):
    """Pairs of domains from different structural classes, or different folds if there is one class."""
    rng, domains, pairs = random.Random(0), common.domains(data), []
    depth = 1 if data else 2
    while len(pairs) < count:
        pair = rng.sample(domains, 2)
        if len({tuple(name.partition("/")[2].split(".")[:depth]) for name, _ in pair}) == 2:
            pairs.append([sequence for _, sequence in pair])
    return pairs
