"""What is known before any pair is aligned: an alignment with all gaps at the right, and a lower bound.

They take time in proportion to the input, and so are what a time limit leaves if nothing else is ready.
"""

from fractions import Fraction
from math import comb

import numpy as np

from seqlattice.multiple import _tally
from seqlattice.multiple.budget import Incumbent
from seqlattice.multiple.family import Family, sum_of_ratios


def left_justified(family: Family) -> Incumbent:
    """Column c holds residue c of each sequence."""
    lengths = family.lengths
    grid = family.grid(np.arange(lengths.max()) < lengths[:, None])
    if len(family.costs) > 1 or family.objective != "per-pair":
        return Incumbent(family, grid)
    # A pair is as long as its longer row, so the pairs need not be costed one by one.
    costs = _tally.left_justified_pairs(grid, lengths, family.costs[0].table, np.array(family.costs[0].gaps))
    return Incumbent(family, grid, sum_of_ratios(costs, lengths))


def bound_from_lengths(family: Family) -> Fraction:
    """A pair pays at least the least cost for each of its columns, and more for the gaps that it must have:
    one for each residue by which the lengths differ."""
    gap_cost = min(
        int(min(each.table[:-1, -1].min(), each.table[-1, :-1].min())) - max(each.end_discount, 0)
        for each in family.costs
    )
    least = min(gap_cost, *(int(each.table[:-1, :-1].min()) for each in family.costs))
    k, lengths = len(family), np.sort(family.lengths)
    longer_lengths, shorter_lengths = int(lengths @ np.arange(k)), int(lengths[::-1] @ np.arange(k))
    for_gaps = (gap_cost - least) * (longer_lengths - shorter_lengths)
    if family.objective == "pooled":
        return least + Fraction(for_gaps, family.most_pooled_length)
    if family.objective == "per-pair":
        pairs_with_residues = comb(k, 2) - comb(int((lengths == 0).sum()), 2)
        return least * pairs_with_residues + Fraction(for_gaps, int(lengths[-2:].sum()))
    total = least * (longer_lengths if least >= 0 else family.most_pooled_length) + for_gaps
    if family.objective == "per-column":
        return Fraction(total, int(lengths.sum() if total >= 0 else lengths.max()))
    return Fraction(total)
