"""Plain scores and words over the codes of the built-in models, for the steps that need no probabilities."""

import functools

import numpy as np

from seqlattice.dp.odds import built_in_model
from seqlattice.engine import Plan
from seqlattice.scoring.defaults import family_scheme
from seqlattice.scoring.integer import alphabet_of, integer_scores


@functools.cache
def scoring_plan(sequence_type: str, mode: str) -> Plan:
    """The default scheme of families."""
    scheme = family_scheme(sequence_type)
    alphabet = alphabet_of(scheme, None)
    scores = integer_scores(scheme, alphabet, mode)
    codes = list(alphabet.encode(built_in_model(sequence_type).alphabet.letters, "the model's letters"))
    return Plan(scores._replace(table=scores.table[np.ix_(codes, codes)]))


def word_size(sequence_type: str, rarity: int) -> int:
    """The least length at which one random word in `rarity` is a given one."""
    letters, size = len(built_in_model(sequence_type).background), 1
    while letters**size < rarity:
        size += 1
    return size
