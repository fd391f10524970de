"""The least distance of one sequence to any part of another."""

import numpy as np

from seqlattice.engine import Plan, Problem
from seqlattice.scoring.defaults import edit_scheme
from seqlattice.scoring.gaps import Along
from seqlattice.scoring.integer import GapCost, IntegerScores
from seqlattice.scoring.integer_costs import IntegerCosts, as_codes
from seqlattice.scoring.sequences import Record
from seqlattice.sites.finder import finder_for

#: The limit that is tried first, for which the filter needs only one word.
_FIRST_LIMIT = 8


def fewest_edits_inside(a: Record, b: Record, cut_off: int) -> int:
    """Under unit costs. With a `cut_off` other than 0, any distance from that on may be given as that."""
    length = len(a[1])
    if not length:
        Problem(a[1], b[1], edit_scheme("any"), "infix", (a[0], b[0]))  # checks the letters
        return 0
    most = min(cut_off or length, length) - 1
    limit = min(most, _FIRST_LIMIT)
    while True:
        finder = finder_for(a, limit, "+", None)
        if (edits := finder.fewest_edits(b)) is not None or limit == most:
            return most + 1 if edits is None else edits
        limit = min(4 * limit, most)


def least_cost_inside(costs: IntegerCosts, a: bytes, b: bytes) -> int:
    """The lattice is turned so that b runs down it, where the cost of a gap may go by position.

    Each residue of a pays its indel, less `shift`, beforehand, and gets that back if it is paired.
    """
    shift, (a_indels, b_indels) = max(costs.end_discount, 0), (costs.table[:-1, -1], costs.table[-1, :-1])
    table = (a_indels[:, None] - shift - costs.table[:-1, :-1]).T
    deletion = GapCost(((costs.open, int(b_indels.min())),))
    if np.ptp(b_indels):
        extra = (b_indels - b_indels.min())[as_codes(b)]
        deletion = deletion._replace(along=Along(np.column_stack([0 * extra, extra]).tobytes(), 1))
    overhang, free = GapCost(((costs.end_open, shift - costs.end_discount),)), GapCost(((0, 0),))
    gaps = deletion, overhang, overhang, free, free
    plan = Plan(IntegerScores(table, gaps, wide=costs.wide, insertion=GapCost(((costs.open, shift),))))
    return costs.indels(a, b)[0] - shift * costs.length(a) - plan.score(b, a)
