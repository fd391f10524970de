"""The method "auto" tries to prove an optimum, if that is quick and the sum of pairs suits the family."""

import re
from dataclasses import replace

import numpy as np

from seqlattice.multiple.budget import Budget, Incumbent
from seqlattice.multiple.encode import MAX_ALL_PAIRS, Resolved
from seqlattice.multiple.exact.bounds import pair_table_work
from seqlattice.multiple.exact.search import searchable
from seqlattice.multiple.family import Family
from seqlattice.multiple.heuristic.star import star
from seqlattice.multiple.minimize import minimize
from seqlattice.multiple.pair_optima import PairOptima, quick_to_bound
from seqlattice.multiple.posterior.align import Origin, origins, shortest_fragment, shuffled
from seqlattice.scoring.alphabet import MAX_LETTERS
from seqlattice.scoring.sequence_type import UNKNOWN_LETTERS

#: A sequence is a fragment if it has at most this share of the length of the longest one, or at most the
#: second share of one that it is an exact part of.
_FRAGMENT_SHARE, _EXACT_FRAGMENT_SHARE = 0.5, 0.75

#: Sequences only overlap if each has at least this share of its residues beyond the ends of some other.
_OVERHANG_SHARE = 0.15

#: No proof is tried if the number of distinct gaps, times that of the rows beyond two, is above the first
#: number. That is twice the most in a family of BAliBASE that was proven. A few gaps never rule a proof out.
_HOPELESS_GAPS, _FEW_GAPS = 120, 12
_INNER_GAP = re.compile(r"(?<=[^-])-+(?=[^-])")

#: The search is not started if the refined alignment is this many gap openings above the pairs' bound. Among
#: the BAliBASE families, the widest distance that it closes with the work of "auto" is 22 openings.
_HOPELESS_FOR_SEARCH = 64
#: Refinement mends single gaps. It does not reach the bound from a star that is this many openings per row
#: above.
_HOPELESS_FOR_REFINEMENT = 10


def proven_optimum(
    family: Family, costs: Resolved, sequence_type: str, budget: Budget, rows: list[str]
) -> Incumbent | None:
    """An optimal alignment, if the budget's work proves one and it misplaces nothing. `rows` are the
    posterior alignment.

    The sum of pairs charges for overhangs and takes unknown letters for wrong ones. So it would rather
    stretch a fragment than leave it under its origin, and it stacks reads that only overlap.
    """
    if len(family) > MAX_ALL_PAIRS or (len(family) > 2 and not quick_to_bound(family.lengths.tolist())):
        return None
    unknown_run = 2 * UNKNOWN_LETTERS[sequence_type]
    if _has_too_many_gaps(rows) or any(unknown_run in row.upper().replace("-", "") for row in rows):
        return None
    if _only_overlap([row for row in rows if row.strip("-")], sequence_type):
        return None
    distinct = shuffled(set(family.codes) - {b""})
    parts = origins([], distinct, sequence_type, MAX_LETTERS)
    if distinct and _has_fragments(distinct, parts, sequence_type):
        return None

    can_search = searchable(family) and pair_table_work(family) <= budget.work
    if not can_search and not _may_reach_bound(family, distinct, costs, budget):
        return None
    best = minimize(family, costs, "auto", budget, widest_gap=_HOPELESS_FOR_SEARCH * _opening(family))
    return best if best.proven and _under_origins(best, parts) else None


def _has_too_many_gaps(rows: list[str]) -> bool:
    gaps: set[tuple[int, int]] = set()
    for row in rows if len(rows) > 3 else ():
        gaps.update(gap.span() for gap in _INNER_GAP.finditer(row))
        if len(gaps) * (len(rows) - 2) > _HOPELESS_GAPS and len(gaps) > _FEW_GAPS:
            return True
    return False


def _only_overlap(rows: list[str], sequence_type: str) -> bool:
    """Whether every row has a good part of its residues outside the columns that all rows span."""
    if not rows:
        return False
    start = max(len(row) - len(row.lstrip("-")) for row in rows)
    end = min(len(row.rstrip("-")) for row in rows)
    lengths = [len(row) - row.count("-") for row in rows]
    inside = [len(row[start:end].replace("-", "")) for row in rows]
    least = shortest_fragment(sum(lengths), sequence_type)
    return all(
        length - own >= max(least, _OVERHANG_SHARE * length)
        for length, own in zip(lengths, inside, strict=True)
    )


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
