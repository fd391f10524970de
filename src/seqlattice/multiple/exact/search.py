"""The exact method: narrow beams find a good alignment, then an unbounded sweep proves or beats it."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from math import inf
from threading import Event

from seqlattice.base.errors import LimitError
from seqlattice.base.interrupt import current_checks, stop_when
from seqlattice.base.stages import announce
from seqlattice.multiple.budget import Budget, BudgetExhausted, Incumbent
from seqlattice.multiple.exact._layered_search import LayeredSearch
from seqlattice.multiple.exact._layers import MAX_LENGTH, MAX_ROWS, MAX_SHARDS
from seqlattice.multiple.exact.bounds import Bounds, Terms, priced_pairs
from seqlattice.multiple.family import Family
from seqlattice.multiple.pair_optima import PairOptima
from seqlattice.multiple.relaxation import dinkelbach, per_pair, plain

_BEAMS = (16, 256)
_UNBOUNDED = 0
_NODES_WORTH_THREADS = 2000


def searchable(family: Family) -> bool:
    return len(family) <= MAX_ROWS and bool(family.lengths.max() <= MAX_LENGTH)


def search(pairs: PairOptima, best: Incumbent, budget: Budget) -> None:
    """Close the gap between `best` and its lower bound, as far as the budget allows."""
    family = pairs.family
    if best.proven or not searchable(family):
        return
    announce("searching")
    stop, workers = Event(), min(budget.threads, MAX_SHARDS)
    with ThreadPoolExecutor(workers, "seqlattice", stop_when, (stop, current_checks())) as pool:
        try:
            with suppress(BudgetExhausted, MemoryError):
                _Search(pairs, best, budget, pool).run()
        finally:
            stop.set()


class _Search:
    """Per-column and pooled follow Dinkelbach: each better alignment lowers the ratio, and the sweep repeats.

    That only raises the linear costs, so the bounds of an earlier ratio stay true. They are `stale`, and
    are made anew once using them takes more work than making them.
    """

    def __init__(self, pairs: PairOptima, best: Incumbent, budget: Budget, pool: ThreadPoolExecutor) -> None:
        self.pairs, self.family, self.best, self.budget, self.pool = pairs, pairs.family, best, budget, pool
        self.iterates = self.family.objective in ("per-column", "pooled")

    @property
    def stale(self) -> bool:
        return self.iterates and self.bounds.terms.relaxation.origin != self.best.value

    def run(self) -> None:
        best = self.best
        self._bound_pairs()
        while _BEAMS and self._sweep(_BEAMS[0]) and self.stale:
            del self.bounds
            self._bound_pairs()
        self._bound_triples()
        for width in _BEAMS:
            while self._sweep(width) and self.stale:
                pass
        while not best.proven:
            if not self._sweep(_UNBOUNDED, self.bounds.work if self.stale else inf) and not best.proven:
                del self.bounds
                self._bound_pairs()
                self._bound_triples()

    def _bound_pairs(self) -> None:
        family, value = self.family, self.best.value
        if family.objective == "per-pair":
            relaxation = per_pair(family, self.pairs.least_ratios, value)
        else:
            relaxation = dinkelbach(family, value) if self.iterates else plain(family)
        self.bounds: Bounds = Bounds(
            family, relaxation, self.budget, self.pool.map if self.budget.threads > 1 else map
        )
        self._prove(self.bounds.terms, self.bounds.terms.unit * self.bounds.root)

    def _bound_triples(self) -> None:
        bounds = self.bounds
        if len(self.family) > 2 and not self.best.proven:
            bounds.add_triples(self.best.value)
            self._prove(bounds.terms, bounds.terms.unit * bounds.root)

    def _prove(self, terms: Terms, estimate: int) -> None:
        """Every better alignment has at least this estimate."""
        self.best.raise_bound(terms.relaxation.bound(terms.indels - -estimate // self.bounds.share))

    def _sweep(self, width: int, most_work: float = inf) -> bool:
        """Whether a better alignment was found."""
        family, best, bounds = self.family, self.best, self.bounds
        if best.proven:
            return False
        try:
            terms = bounds.terms_at(best.value) if self.stale else bounds.terms
        except LimitError:
            return False
        ratios = None
        if family.objective == "per-pair" and not width:
            least, gap = (
                list(map(float, self.pairs.least_ratios)),
                float(best.value - terms.relaxation.origin),
            )
            ratios = priced_pairs(family, family.costs, 1)[0], least, terms.relaxation.longest, gap
        sweep = LayeredSearch(
            family.lengths.tolist(),
            terms.priced,
            terms.relaxation.extra,
            bounds.pairs,
            bounds.triples,
            unit=terms.unit,
            root=terms.unit * bounds.root,
            limit=bounds.share * (terms.relaxation.limit(best.value) - terms.indels),
            width=width,
            memory=bounds.memory,
            check=self.budget.check,
            ratios=ratios,
        )
        if not self._advance(sweep, terms, width, most_work):
            return False
        before, least_left = best.value, min(sweep.least_waiting(), sweep.least_dropped)
        for masks in sweep.paths(int(family.lengths.sum())):
            best.keep_if_cheaper(family.grid_of_masks(masks))
        if ratios:
            best.raise_bound(best.value)
        self._prove(terms, least_left)
        return best.value < before

    def _advance(self, sweep: LayeredSearch, terms: Terms, width: int, most_work: float) -> bool:
        """Whether the sweep reached the last layer within `most_work`."""
        family, budget = self.family, self.budget
        workers = 1 if width else min(budget.threads, MAX_SHARDS)
        node_work = (10 + (1 << len(family))) * (2 if family.affine else 1)
        for layer in range(int(family.lengths.sum())):
            if not (waiting := sweep.waiting(layer)):
                continue
            if not width and layer % 16 == 0:
                self._prove(terms, sweep.least_waiting())
            if (most_work := most_work - waiting * node_work) < 0:
                return False
            budget.spend(waiting * node_work)
            if workers == 1 or waiting < _NODES_WORTH_THREADS:
                sweep.advance(layer)
            else:
                list(self.pool.map(sweep.advance, [layer] * workers, range(workers), [workers] * workers))
            sweep.discard(layer)
        return True
