"""The tables that bound a relaxation from below, within a budget: from all pairs, then from all triples."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import combinations
from math import comb
from typing import Any, NamedTuple

from seqlattice.base.interrupt import interruptible
from seqlattice.multiple.budget import Budget
from seqlattice.multiple.exact._bounds import PairTable, TripleTable
from seqlattice.multiple.family import Family
from seqlattice.multiple.relaxation import Relaxation, dinkelbach
from seqlattice.scoring.integer_costs import IntegerCosts, as_codes, check_total

#: Entries stay within this, which leaves room in 32 bits for multipliers and for the mark of no path.
_TABLE_RANGE = 2**27
#: A triple's path costs at most this many times `max_cost` for each residue of the longest sequence.
_COSTS_PER_RESIDUE = 6
#: In the units of `Budget.work`.
_WORK_PER_ENTRY = 3
_WORK_WORTH_THREADS = 2 * 10**7
#: The triples may take this share of the memory and of the work that is left. The search needs the rest.
_SHARE_FOR_TRIPLES = Fraction(3, 4)

Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


class Terms(NamedTuple):
    """How a search counts: a path's linear cost is `indels` plus what `pair_costs` charge for it, and the
    bounds are in multiples of `unit`."""

    relaxation: Relaxation
    pair_costs: list[PairTable]
    indels: int
    unit: int


def unfilled_pairs(
    family: Family, costs: Sequence[IntegerCosts], unit: int, kept: int = 0
) -> tuple[list[PairTable], int]:
    """Tables for all pairs, and the sum of the indels that they leave out: each less `kept`."""
    tables, indels = [], 0
    for number, (first, second) in enumerate(family.pairs):
        own, a, b = costs[number % len(costs)], family.codes[first], family.codes[second]
        padded = as_codes(a + b"\0"), as_codes(b + b"\0")
        steps, opens = (kept, kept - own.end_discount), (own.open, own.end_open)
        tables.append(PairTable(*padded, own.match + 2 * kept, steps, opens, unit, family.affine))
        indels += sum(own.indels(a, b)) - kept * (len(a) + len(b))
    return tables, indels


def most_exact_scale(family: Family, relaxation: Relaxation) -> int:
    """The greatest factor on the costs at which the tables need no rounding, or 0."""
    return (_TABLE_RANGE - 1) // (relaxation.max_cost * _COSTS_PER_RESIDUE * int(family.lengths.max()))


def _check_range(family: Family, relaxation: Relaxation, unit: int) -> None:
    """Refuse a relaxation whose estimates could overflow in a search."""
    check_total(relaxation.max_cost * family.most_pooled_length * len(family))
    check_total(unit * comb(len(family) + 1, 3) << 31, 2**62)


def _pair_table_size(family: Family) -> tuple[int, int]:
    """The states of a cell, and the cells of all pairs' tables."""
    area = sum((len(family.codes[a]) + 2) * (len(family.codes[b]) + 2) for a, b in family.pairs)
    return 3 if family.affine else 1, area


def pair_table_work(family: Family) -> int:
    """The work that every search starts with."""
    states, area = _pair_table_size(family)
    return 2 * _WORK_PER_ENTRY * states * area


class Bounds:
    """`root` is the sum of the tables at the origin, in which each pair counts `share` times.

    `memory` is what the tables leave of the budget's. Raises `MemoryError` if the pairs' do not fit.
    """

    def __init__(self, family: Family, relaxation: Relaxation, budget: Budget, threaded: Map) -> None:
        self.family, self._budget, self._threaded = family, budget, threaded
        states, area = _pair_table_size(family)
        self.memory = budget.memory - 4 * (2 * states + 1) * area  # suffixes, prefixes and slack
        if self.memory < 0:
            raise MemoryError
        self.work = pair_table_work(family)
        budget.spend(self.work)
        unit = 1 + relaxation.max_cost * _COSTS_PER_RESIDUE * int(family.lengths.max()) // _TABLE_RANGE
        _check_range(family, relaxation, unit)
        self.pairs, indels = unfilled_pairs(family, relaxation.costs, unit)
        self.terms = Terms(relaxation, self.pairs, indels, unit)
        self.root: int = sum(self.each(PairTable.fill, self.pairs))
        self.triples: list[TripleTable] = []
        self.share = 1

    def each(self, function: Callable[[Any], Any], tables: Iterable[Any]) -> Iterable[Any]:
        """`map`, on threads if the tables are large."""
        mapper = self._threaded if self.work > _WORK_WORTH_THREADS else map
        return interruptible(mapper(function, tables))

    def terms_at(self, ratio: Fraction) -> Terms:
        """The terms for a lower ratio than the tables were made for. Each pair of residues costs what it did,
        and each residue against a gap somewhat more, so the tables still bound from below."""
        old = self.terms.relaxation
        new = dinkelbach(self.family, ratio, 2 * old.origin.denominator)
        factor = new.scale // old.scale
        _check_range(self.family, new, self.terms.unit * factor)
        kept = (factor * int(old.costs[0].match[0, 0]) - int(new.costs[0].match[0, 0])) // 2
        return Terms(
            new,
            *unfilled_pairs(self.family, new.costs, self.terms.unit * factor, kept),
            self.terms.unit * factor,
        )

    def add_triples(self, value: Fraction) -> None:
        """Tabulate every triple wherever an alignment that beats `value` can go, if that fits.

        The slacks of all pairs of such an alignment add up to `allowance` at most (Carrillo and Lipman).
        """
        family, budget, (relaxation, _, indels, unit) = self.family, self._budget, self.terms
        allowance = min((relaxation.limit(value) - indels) // unit - self.root, 2 * _TABLE_RANGE)
        self.allowance = allowance
        list(self.each(lambda table: table.measure_slack(allowance), self.pairs))
        extra = [each // unit for each in relaxation.extra] if len(family) == 3 else [0] * 4
        pairs = dict(zip(family.pairs, self.pairs, strict=True))
        room = self.memory * _SHARE_FOR_TRIPLES
        triples, cells, overhead = [], 0, 0
        for a, b, c in interruptible(combinations(range(len(family)), 3)):
            triples.append(TripleTable(pairs[a, b], pairs[a, c], pairs[b, c], allowance, extra))
            states, cells = triples[-1].states, cells + triples[-1].cells
            overhead += triples[-1].overhead
            work = _WORK_PER_ENTRY * cells * states
            if 4 * cells + overhead > room or cells >= 2**32 or work > budget.work * _SHARE_FOR_TRIPLES:
                return
        budget.spend(work)
        self.work += work
        # Keeping each state tightens the bound, which a single triple has no need of.
        self.stored = states if len(family) > 3 and 4 * cells * states + overhead <= room else 1
        self.triples, self.share = triples, len(family) - 2
        self.memory -= 4 * cells * self.stored + overhead
        self.fill_triples()

    def fill_triples(self) -> None:
        self.triple_roots = list(self.each(lambda triple: triple.fill(self.stored), self.triples))
        self.root = sum(self.triple_roots)
