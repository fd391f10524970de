"""Ordinary scores over the codes of the built-in models, for the steps that need no probabilities."""

import functools
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from seqlattice.dp.odds import built_in_model
from seqlattice.engine import Plan
from seqlattice.scoring.defaults import family_scheme
from seqlattice.scoring.gaps import Affine
from seqlattice.scoring.integer import alphabet_of, integer_scores
from seqlattice.scoring.integer_costs import Integers
from seqlattice.scoring.scheme import Scheme

Cells = TypeVar("Cells", int, Integers)

#: Between random sequences, the best local score under `scoring_plan` gains the first number each time that
#: their cells double. It passes what this many more doublings would give about once in 10,000 times.
_CHANCE_SCORES = {"protein": (10, 2), "nucleotide": (5, 8)}


@functools.cache
def scoring_plan(sequence_type: str, mode: str) -> Plan:
    """The default matrix of families, in which the unknown letter scores 0 with every other."""
    scheme = family_scheme(sequence_type)
    if sequence_type == "protein":  # under the family's cheaper gaps, unrelated proteins align at any length
        scheme = Scheme(scheme.matrix, Affine(16, 2), unknown="X")
    alphabet = alphabet_of(scheme, None)
    scores = integer_scores(scheme, alphabet, mode)
    codes = list(alphabet.encode(built_in_model(sequence_type).alphabet.letters, "the model's letters"))
    table = scores.table[np.ix_(codes, codes)]
    table[-1] = table[:, -1] = 0
    return Plan(scores._replace(table=table))


def significant_score(sequence_type: str, cells: Cells) -> NDArray[np.float64]:
    """The least local score that shows two sequences with this many cells to be related."""
    per_doubling, margin = _CHANCE_SCORES[sequence_type]
    return np.asarray(per_doubling * (np.frexp(cells)[1] + margin))


def standard_letters(sequence_type: str) -> int:
    """How many of the model's codes stand for one residue each. They come before the ambiguous ones."""
    return len(built_in_model(sequence_type).background)


def unknown_code(sequence_type: str) -> int:
    """The code of N or X."""
    return len(built_in_model(sequence_type).alphabet.letters) - 1


def kmer_size(sequence_type: str, rarity: int) -> int:
    """The least k at which one random k-mer in `rarity` is a given one."""
    letters, size = standard_letters(sequence_type), 1
    while letters**size < rarity:
        size += 1
    return size
