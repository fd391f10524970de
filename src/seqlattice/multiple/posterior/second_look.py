"""Mends a join that has missed something which the two groups plainly share.

The pair model expects two sequences to be related from end to end, and a sample of pairs sees only what most
members have. A significant local alignment shows where either has failed.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from seqlattice.dp.anchors import significant_match
from seqlattice.dp.plain_scores import scoring_plan, significant_score
from seqlattice.multiple.posterior._columns import Group, long_inner_gaps
from seqlattice.multiple.posterior._sparse import Sparse
from seqlattice.multiple.posterior.library import Library, Places, Term
from seqlattice.scoring.integer_costs import Integers, as_codes

#: A path has found a local alignment if it comes within so many residues of this share of its pairs.
_NEAR, _FOUND_SHARE = 8, 0.25
#: A shorter insertion cannot be shown to be shared.
_SHORTEST_INSERTION = {"protein": 10, "nucleotide": 20}
#: So many shared insertions are looked for in one join.
_MOST_INSERTIONS = 8


def missed_overlap(
    library: Library, left: tuple[bytes, Places], right: tuple[bytes, Places], partners: Places
) -> Term | None:
    """Support that leads through the best local alignment of two consensus sequences, if the path does not.

    That happens where groups overlap only at their ends, or share only one domain.
    """
    (a, a_columns), (b, b_columns) = left, right
    if not a or not b:
        return None
    # The path as pairs of positions in the two sequences.
    in_b = np.full(max(partners.max(), b_columns[-1]) + 2, -1)
    in_b[b_columns] = np.arange(len(b))
    own = in_b[partners[a_columns]]
    rows = np.flatnonzero(own >= 0)
    rival = _best_local_score(library.type, a, b, rows, own[rows])
    if rival >= significant_score(library.type, len(a) * len(b)):  # anything better would be a repeat
        return None
    pairs, anchors = significant_match(a, b, library.type, rival)
    if not len(anchors):
        return None
    near = (own[pairs[:, 0]] >= 0) & (np.abs(own[pairs[:, 0]] - pairs[:, 1]) <= _NEAR)
    return (
        None if near.mean() >= _FOUND_SHARE else (library.support_of(a, b, anchors), 1, a_columns, b_columns)
    )


def _best_local_score(sequence_type: str, a: bytes, b: bytes, i: Integers, j: Integers) -> int:
    """The best score of any stretch of the path that pairs each a[i] with its b[j]."""
    scores = scoring_plan(sequence_type, "local").scores
    (opening, extension), *_ = scores.gaps[0].pieces
    skipped = np.diff(i + j, prepend=-2) - 2
    after_gaps = np.cumsum(np.where(skipped, -opening - skipped * extension, 0))
    gains = scores.table[as_codes(a)[i], as_codes(b)[j]]
    totals = after_gaps + np.cumsum(gains)
    return int((totals - np.minimum.accumulate(totals - gains)).max(initial=0))


def with_shared_insertions(
    sequence_type: str, left: Group, right: Group, partners: Places, path_with: Callable[[list[Term]], Places]
) -> Places:
    """The path, improved by insertions that both groups have but that no compared pair of sequences had.

    `path_with` gives the path when some more pairs of columns have full support.
    """
    terms: list[Term] = []
    for _ in range(_MOST_INSERTIONS):
        runs = long_inner_gaps(partners, _SHORTEST_INSERTION[sequence_type])
        if not all(runs):
            break
        rows, columns = map(_all_columns, runs)
        pairs, _ = significant_match(left.root_letters(rows), right.root_letters(columns), sequence_type)
        if not len(pairs):
            break
        terms.append((Sparse.identity(len(pairs)), 1, rows[pairs[:, 0]], columns[pairs[:, 1]]))
        before, partners = partners, path_with(terms)
        if np.array_equal(before, partners):
            break
    return partners


def _all_columns(runs: list[tuple[int, int]]) -> NDArray[np.int32]:
    return np.concatenate([np.arange(*run, dtype=np.int32) for run in runs])
