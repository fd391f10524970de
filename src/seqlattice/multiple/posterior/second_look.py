"""Mends a join that has missed something which the two groups plainly share, or has strayed in a run of N.

The pair model expects two sequences to be related from end to end, and a sample of pairs sees only what most
members have. A significant local alignment shows where either has failed.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from seqlattice.dp.anchors import significant_match
from seqlattice.dp.plain_scores import scoring_plan, significant_score, unknown_code
from seqlattice.multiple.posterior._columns import Group, long_inner_gaps
from seqlattice.multiple.posterior._sparse import Sparse
from seqlattice.multiple.posterior.library import Library, Places, Term
from seqlattice.scoring.integer_costs import Integers, as_codes

#: A sequence from each of two groups, with the columns of its residues there.
PlacedPair = tuple[tuple[bytes, Places], tuple[bytes, Places]]

#: A path has found a local alignment if it comes within this many residues of this share of its pairs.
_NEAR, _FOUND_SHARE = 8, 0.25
#: With fewer residues left in a sequence, no further domain is looked for.
_SHORTEST_DOMAIN = 30
#: A shorter insertion cannot be shown to be shared.
_SHORTEST_INSERTION = {"protein": 10, "nucleotide": 20}
#: This many shared insertions are looked for in one join.
_MOST_INSERTIONS = 8
#: This many unknown letters in a row are a masked stretch.
_SHORTEST_MASK = 5
#: A part of a path between masked stretches must score better than chance would at this many offsets. One
#: with the second number of pairs is not tested.
_OFFSETS, _SURELY_REAL = 16, 2000


def missed_overlap(
    library: Library, consensuses: PlacedPair, partners: Places, nearest: PlacedPair | None = None
) -> Term | None:
    """Support that leads through a significant local alignment of the two groups, if the path does not.

    That happens where groups overlap only at their ends, share only one domain, or have a long insertion
    between two. The alignment is looked for in the consensus sequences, and then in the nearest two members:
    the overlap of two reads can be too short to stand out between two long contigs.
    """
    (a, a_columns), (b, b_columns) = consensuses
    if not a or not b:
        return None
    for pair in filter(None, (consensuses, nearest)):
        anchors = _missed_anchors(library.type, pair, partners)
        if anchors is None:
            return None
        if not len(anchors):
            continue
        columns = pair[0][1][anchors[:, 0]], pair[1][1][anchors[:, 1]]
        in_both = np.isin(columns[0], a_columns) & np.isin(columns[1], b_columns)
        if in_both.any():
            through = np.column_stack(
                [a_columns.searchsorted(columns[0]), b_columns.searchsorted(columns[1])]
            )
            return library.support_of(a, b, through[in_both]), 1, a_columns, b_columns
    return None


def _missed_anchors(sequence_type: str, pair: PlacedPair, partners: Places) -> Integers | None:
    """Anchors on a local alignment of the pair that the path lacks. There are none if chance explains the
    best one, and the result is None if the path has all that is significant."""
    (a, _), (b, _) = pair
    paired_with = _path_in(pair, partners)
    rows = np.flatnonzero(paired_with >= 0)
    rival, stretch = _best_stretch(sequence_type, a, b, rows, paired_with[rows])
    if rival < significant_score(sequence_type, len(a) * len(b)):
        return _anchors_off_path(sequence_type, a, b, paired_with, rival)

    # Anything better that crosses this stretch would be a repeat. Before and after it, the path may have
    # missed a further domain, by pairing a long insertion with what the other sequence has beyond it.
    i = rows[stretch]
    j = paired_with[i]
    found = []
    for top, bottom, left, right in (0, i[0], 0, j[0]), (i[-1] + 1, len(a), j[-1] + 1, len(b)):
        if min(bottom - top, right - left) < _SHORTEST_DOMAIN:
            continue
        x, y, own = a[top:bottom], b[left:right], np.maximum(paired_with[top:bottom] - left, -1)
        rows = np.flatnonzero(own >= 0)
        rival, _ = _best_stretch(sequence_type, x, y, rows, own[rows])
        least = int(significant_score(sequence_type, len(x) * len(y)))
        if rival < least:
            # A path through unrelated letters reaches about half of that by chance, and is then no rival.
            anchors = _anchors_off_path(sequence_type, x, y, own, max(2 * rival - least, 0))
            if anchors is not None and len(anchors):
                found.append(anchors + np.array([top, left]))
    if not found:
        return None
    anchors = np.vstack([*found, [i[len(i) // 2], j[len(j) // 2]]])
    return anchors[np.argsort(anchors[:, 0])]


def _anchors_off_path(
    sequence_type: str, a: bytes, b: bytes, paired_with: Integers, rival: int
) -> Integers | None:
    """Those of the best local alignment, if it is significant beyond `rival`; None if the path has it."""
    pairs, anchors = significant_match(a, b, sequence_type, rival)
    on_path = paired_with[pairs[:, 0]]
    near = (on_path >= 0) & (np.abs(on_path - pairs[:, 1]) <= _NEAR)
    return None if len(anchors) and near.mean() >= _FOUND_SHARE else anchors


def _path_in(pair: PlacedPair, partners: Places) -> Integers:
    """For each position of the first sequence, that of the second which the path pairs it with, or -1."""
    (_, a_columns), (b, b_columns) = pair
    in_b = np.full(max(partners.max(), b_columns[-1]) + 2, -1)
    in_b[b_columns] = np.arange(len(b))
    return in_b[partners[a_columns]]


def _best_stretch(sequence_type: str, a: bytes, b: bytes, i: Integers, j: Integers) -> tuple[int, slice]:
    """The best score of any stretch of the path that pairs each a[i] with its b[j], and that stretch."""
    if not len(i):
        return 0, slice(0)
    scores = scoring_plan(sequence_type, "local").scores
    (opening, extension), *_ = scores.gaps[0].pieces
    skipped = np.diff(i + j, prepend=-2) - 2
    after_gaps = np.cumsum(np.where(skipped, -opening - skipped * extension, 0))
    gains = scores.table[as_codes(a)[i], as_codes(b)[j]]
    totals = after_gaps + np.cumsum(gains)
    ending_here = totals - np.minimum.accumulate(totals - gains)
    end = int(ending_here.argmax()) + 1
    return max(int(ending_here[end - 1]), 0), slice(int((totals - gains)[:end].argmin()), end)


def straight_through_masks(sequence_type: str, consensuses: PlacedPair, partners: Places) -> Places:
    """The path, without the gaps that it has only because a group is masked by N or X.

    No letters guide a path along a masked stretch, so it wanders there, and takes chance matches beyond it.
    The masked stretches cut the path into parts. Those that chance could explain are dropped, and the path
    goes on along the diagonals of the others. Where the known letters on such a diagonal disagree, the mask
    may hide a gap, and half as good a part is kept.
    """
    (a, a_columns), (b, b_columns) = consensuses
    unknown = unknown_code(sequence_type)
    if not (a and b and any(bytes([unknown]) * _SHORTEST_MASK in codes for codes in (a, b))):
        return partners
    a_masked, b_masked = as_codes(a) == unknown, as_codes(b) == unknown
    paired_with = _path_in(consensuses, partners)
    i = np.flatnonzero((paired_with >= 0) & ~a_masked & ~b_masked[paired_with])
    j = paired_with[i]
    jumps = np.flatnonzero(np.diff(i + j) > _SHORTEST_MASK).tolist()
    cuts = [
        at + 1
        for at in jumps
        if a_masked[i[at] : i[at + 1]].sum() + b_masked[j[at] : j[at + 1]].sum() >= _SHORTEST_MASK
    ]
    parts = [
        (rows, columns)
        for rows, columns in zip(np.split(i, cuts), np.split(j, cuts), strict=True)
        if len(rows) >= _SURELY_REAL
        or _best_stretch(sequence_type, a, b, rows, columns)[0]
        >= significant_score(sequence_type, _OFFSETS * len(rows))
    ]
    if not parts:
        return partners

    partners, table = partners.copy(), scoring_plan(sequence_type, "local").scores.table
    after = [(0, 0), *((rows[-1] + 1, columns[-1] + 1) for rows, columns in parts)]
    before = [*((rows[0], columns[0]) for rows, columns in parts), (len(a), len(b))]
    for (row, column), (end_row, end_column) in zip(after, before, strict=True):
        if a_masked[row:end_row].sum() + b_masked[column:end_column].sum() < _SHORTEST_MASK:
            continue
        first = a_columns[row - 1] + 1 if row else 0
        length, dropped = min(end_row - row, end_column - column), slice(*i.searchsorted([row, end_row]))
        if not row:  # the first part's diagonal is followed backwards
            row, column = end_row - length, end_column - length
        if table[as_codes(a)[row : row + length], as_codes(b)[column : column + length]].sum() < 0:
            found = _best_stretch(sequence_type, a, b, i[dropped], j[dropped])[0]
            if 2 * found >= significant_score(sequence_type, _OFFSETS * len(i[dropped])):
                continue
        partners[first : a_columns[end_row] if end_row < len(a) else None] = -1
        partners[a_columns[row : row + length]] = b_columns[column : column + length]
    return partners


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
