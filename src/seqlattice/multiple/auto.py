"""What "auto" tries before the method "posterior": to prove an optimum, in a family without fragments."""

from dataclasses import replace

import numpy as np

from seqlattice.multiple.budget import Budget, Incumbent
from seqlattice.multiple.encode import MAX_ALL_PAIRS, Resolved
from seqlattice.multiple.exact.bounds import pair_table_work
from seqlattice.multiple.exact.search import searchable
from seqlattice.multiple.family import Family
from seqlattice.multiple.heuristic.star import star
from seqlattice.multiple.minimize import minimize
from seqlattice.multiple.pair_optima import PairOptima
from seqlattice.multiple.progressive.align import Origin, origins, shortest_fragment, shuffled

#: A sequence is a fragment if it has at most this share of the length of the longest one, or at most the
#: second share of one that it is an exact part of.
_FRAGMENT_SHARE, _EXACT_FRAGMENT_SHARE = 0.5, 0.75

#: The search is not started if the refined alignment is so many gap openings above the pairs' bound. Among
#: the BAliBASE families, the widest distance that it closes with the work of "auto" is 22 openings.
_HOPELESS_FOR_SEARCH = 64
#: Refinement mends single gaps. It does not reach the bound from a star that is so many openings per row
#: above.
_HOPELESS_FOR_REFINEMENT = 10


def proven_optimum(family: Family, costs: Resolved, sequence_type: str, budget: Budget) -> Incumbent | None:
    """An optimal alignment, if the budget's work proves one and it misplaces no fragment.

    The sum of pairs charges for each end of a short sequence, and so would rather stretch it than leave it
    under its origin.
    """
    if len(family) > MAX_ALL_PAIRS:
        return None
    distinct = shuffled(set(family.codes) - {b""})
    parts = origins([], distinct, sequence_type)
    if distinct and _has_fragments(distinct, parts, sequence_type):
        return None

    can_search = searchable(family) and pair_table_work(family) <= budget.work
    if not can_search and not _may_reach_bound(family, distinct, costs, budget):
        return None
    best = minimize(family, costs, "auto", budget, widest_gap=_HOPELESS_FOR_SEARCH * _opening(family))
    return best if best.proven and _under_origins(best, parts) else None


def _opening(family: Family) -> int:
    return family.costs[0].open


def _has_fragments(sequences: list[bytes], parts: dict[bytes, Origin], sequence_type: str) -> bool:
    lengths = list(map(len, sequences))
    least, most = shortest_fragment(sum(lengths), sequence_type), _FRAGMENT_SHARE * max(lengths)
    return any(least <= length <= most for length in lengths) or any(
        len(part) <= _EXACT_FRAGMENT_SHARE * len(origin.sequence) for part, origin in parts.items()
    )


def _under_origins(best: Incumbent, parts: dict[bytes, Origin]) -> bool:
    """Whether each sequence that is an exact part of another shares all its columns and letters with it."""
    rows = dict(zip(best.family.codes, best.grid, strict=True))
    for part, origin in parts.items():
        columns = np.flatnonzero(rows[origin.sequence] != best.family.gap)
        own = np.flatnonzero(rows[part] != best.family.gap)
        start = int(np.searchsorted(columns, own[0]))
        if not (
            np.array_equal(own, columns[start : start + len(own)]) and origin.sequence.startswith(part, start)
        ):
            return False
    return True


def _may_reach_bound(family: Family, distinct: list[bytes], costs: Resolved, budget: Budget) -> bool:
    """Without a search, only an alignment that is optimal for every pair is proven. So is each subset of its
    rows then. Most families fail that with their first three, long before all pairs would be compared."""
    size = 3
    while size <= len(distinct):
        some = replace(family, codes=distinct[:size])
        pairs = PairOptima(some, budget.threads)
        cost = some.value(star(pairs))
        excess = cost - pairs.lower_bound(cost)
        if excess > _HOPELESS_FOR_REFINEMENT * size * _opening(family):
            return False
        if excess and size < len(family) and not minimize(some, costs, "refine", budget).proven:
            return False
        size *= 2
    return True
