"""Cuts a long pair at pairs of residues that are taken as certain.

Only the pieces between the cuts then need sums over all alignments, so the work follows the length of the
sequences and not its square.
"""

import functools
from itertools import pairwise

import numpy as np

from seqlattice.engine import PAIR, Plan
from seqlattice.multiple.progressive._words import sure_pairs
from seqlattice.multiple.progressive.scores import scoring_plan, word_size
from seqlattice.scoring.integer_costs import Integers, as_codes

#: A pair with more cells than this is cut where exact matches show the way, about every so many residues.
_UNCUT_CELLS, _PIECE_LENGTH = 2**20, 128
#: If that leaves more cells than this, the larger pieces are cut too, on the path with the best score: in
#: each stretch of so many residues, amid the window of so many columns that scores most.
_MOST_CELLS, _STRETCH, _WINDOW = 2**24, 256, 32
#: The words that are looked up are so many times rarer than the sequences are long, so most occur once.
_WORD_RARITY = 16


def cuts(a: bytes, b: bytes, sequence_type: str) -> list[tuple[int, int]]:
    """Rising pairs of a position in a and one in b; none for a pair of ordinary size."""
    if len(a) * len(b) <= _UNCUT_CELLS:
        return []
    matches = sure_pairs(a, b, word_size(sequence_type, _WORD_RARITY * max(len(a), len(b))))
    firsts = np.diff(matches[:, 0] // _PIECE_LENGTH, prepend=-1) > 0
    kept = matches[firsts | np.roll(firsts, -1)]  # the first and the last in each stretch
    corners = np.vstack([(-1, -1), kept, (len(a), len(b))])
    parts = [kept]
    if np.diff(corners, axis=0).prod(axis=1).sum() > _MOST_CELLS:
        for (i, j), (i_end, j_end) in pairwise(corners.tolist()):
            if (i_end - i) * (j_end - j) > (2 * _STRETCH) ** 2 and min(i_end - i, j_end - j) > _WINDOW:
                plan = _piece_plan(sequence_type, i < 0, i_end == len(a))
                found = _on_best_path(a[i + 1 : i_end], b[j + 1 : j_end], plan)
                parts.append(found + np.array([i + 1, j + 1]))
    return sorted((i, j) for i, j in np.vstack(parts).tolist())


@functools.cache
def _piece_plan(sequence_type: str, first: bool, last: bool) -> Plan:
    """Overhangs are free at the ends of the pair. A gap beside a cut is an inner one."""
    scores = scoring_plan(sequence_type, "overlap").scores
    inner, free, *_ = scores.gaps
    return Plan(scores._replace(gaps=(inner, *(free if first else inner, free if last else inner) * 2)))


def _on_best_path(a: bytes, b: bytes, plan: Plan) -> Integers:
    path = plan.align(a, b)[1]
    paired = path.moves() == PAIR
    i, j = path.cells()[:, :-1][:, paired]
    scores = np.full(len(path), plan.scores.table.min())  # a gap counts as the worst pair
    scores[paired] = plan.scores.table[as_codes(a)[i], as_codes(b)[j]]
    around = np.convolve(scores, np.ones(_WINDOW, dtype=np.int64), mode="same")[paired]
    best_first = np.argsort(-around, kind="stable")
    best = best_first[np.unique(i[best_first] // _STRETCH, return_index=True)[1]]
    if not len(best):  # unrelated: one sequence goes before the other
        return np.array([(len(a) - 1, 0)])
    return np.stack([i[best], j[best]], axis=1)
