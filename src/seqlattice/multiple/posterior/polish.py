"""Polishes the alignment of noisy reads, so that the majority of each column gives their template.

Joins leave the same base of the template in neighbouring columns now and then, as the first of them had few
reads to go by. Anson and Myers, "ReAligner: a program for refining DNA sequence multi-alignments".
"""

import functools

import numpy as np

from seqlattice.dp.anchors import exact_anchors
from seqlattice.dp.plain_scores import scoring_plan
from seqlattice.engine import PAIR, Plan
from seqlattice.multiple.posterior._polish import realign
from seqlattice.multiple.posterior.library import Places
from seqlattice.scoring.integer import GapCost
from seqlattice.scoring.integer_costs import as_codes

#: Two reads are noisy if they have a gap of one base in at least this share of their positions, and at least
#: this many for each wrong base. Between genes, substitutions are several times as common.
_LEAST_GAPS, _GAPS_PER_SUBSTITUTION = 0.005, 0.4
#: This many bases of what two sequences share are enough to tell.
_TESTED_BASES = 2000
#: A third round changes next to nothing.
_ROUNDS = 2
#: What is added to the number of reads with a base, and with a gap, before their ratio is taken. They
#: gave the fewest errors for simulated reads.
_LETTER_PRIOR, _GAP_PRIOR = 2, 3


def are_noisy_reads(a: bytes, b: bytes) -> bool:
    """Whether two similar sequences differ as reads of one template do."""
    if max(len(a), len(b)) > _TESTED_BASES:
        shared = exact_anchors(a, b, "nucleotide")
        if not len(shared):
            return False
        a, b = (codes[start : start + _TESTED_BASES] for codes, start in zip((a, b), shared[0], strict=True))
    path = _read_plan().align(a, b)[1]
    i, j = path.cells()[:, :-1][:, path.moves() == PAIR]
    x, y = as_codes(a)[i], as_codes(b)[j]
    known = (x < 4) & (y < 4)
    single_gaps, substitutions = np.count_nonzero(np.diff(i + j) == 3), np.count_nonzero((x != y) & known)
    return bool(single_gaps >= max(_LEAST_GAPS * len(i), _GAPS_PER_SUBSTITUTION * substitutions, 2))


@functools.cache
def _read_plan() -> Plan:
    """A local alignment, in which a gap of one base costs little more than a wrong base."""
    scores = scoring_plan("nucleotide", "local").scores
    return Plan(scores._replace(gaps=(GapCost(((3, 4),)),) * 5, table=np.minimum(scores.table, 3)))


def polished(sequences: list[bytes], places: list[Places], width: int) -> list[Places]:
    """New columns for the reads. Some of those may be empty."""
    rows = np.arange(len(sequences))
    scores = [np.rint(16 * np.log2(rows + prior)).astype(np.int32) for prior in (_LETTER_PRIOR, _GAP_PRIOR)]
    for _ in range(_ROUNDS):
        used = np.zeros(width, dtype=bool)
        for own in places:
            used[own] = True
        spaced = 2 * np.cumsum(used, dtype=np.int32)  # an empty column before each gives room for insertions
        places, width = [spaced[own] for own in places], int(spaced[-1]) + 1
        realign(sequences, places, width, *scores)
    return places
