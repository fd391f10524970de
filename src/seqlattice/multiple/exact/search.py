"""The exact method: beam searches find a good alignment, then a complete search proves or beats it."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from math import inf
from threading import Event

from seqlattice.base.errors import LimitError
from seqlattice.base.interrupt import current_checks, stop_when
from seqlattice.base.stages import announce, in_stage
from seqlattice.multiple.budget import Budget, BudgetExhausted, Incumbent
from seqlattice.multiple.exact import _block_search
from seqlattice.multiple.exact._bounds import UNREACHED
from seqlattice.multiple.exact._layered_search import LayeredSearch
from seqlattice.multiple.exact._layers import MAX_LENGTH, MAX_ROWS, MAX_SHARDS
from seqlattice.multiple.exact.bounds import Bounds, Terms, most_exact_scale, unfilled_pairs
from seqlattice.multiple.exact.multipliers import Multipliers
from seqlattice.multiple.family import Family
from seqlattice.multiple.pair_optima import PairOptima
from seqlattice.multiple.relaxation import Relaxation, dinkelbach, per_pair, plain

#: The widths of the beams. Which of several optima is returned depends on them, so they are fixed.
_BEAMS = (16, 256)
_COMPLETE = 0  # the width of a search that is no beam
#: A layer with fewer nodes takes no longer than waking the threads.
_NODES_WORTH_THREADS = 2000
#: Reading the bound off the waiting nodes is cheap, but each change is reported.
_LAYERS_PER_BOUND = 16

# The rest is for a hard sum of pairs. It sets speed only, never a result.
#: The steps in each round of multipliers.
_ROUNDS = (24, 144)
#: A search may take this many times the work of making the tables, for each step of the round that it would
#: save. That is about what the step takes.
_WORK_PER_STEP = 0.1
#: Multipliers are whole numbers, so the costs are scaled up to about this, as far as the tables stay exact.
_FINEST_COST = 2**15
#: The work of a block of `_block_search`, for each move of all sequences, the blocks tried in vain included.
_BLOCK_WORK_PER_MOVE = 8

Nodes = set[tuple[int, ...]]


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


class _TooMuchWork(Exception):
    """A search is given up, in favour of better bounds or a quicker way."""


class _Allotment:
    """The work that one search may take. With `layers`, it ends as soon as it is likely to need more."""

    def __init__(self, work: float = inf, layers: int = 0) -> None:
        self.left, self.layers = work, layers

    def spend(self, work: int, layer: int) -> None:
        """Layers shrink toward the end, as the estimates rise: on average to a third of the present one."""
        self.left -= work
        if self.left < work * max(self.layers - layer, 0) / 3:
            raise _TooMuchWork


class _Search:
    """Per-column and pooled follow Dinkelbach: a better alignment lowers the ratio, and the search repeats.

    That only raises the linear costs, so the bounds of an earlier ratio stay true. They are `stale`, and
    are made anew once using them takes more work than making them.
    """

    def __init__(self, pairs: PairOptima, best: Incumbent, budget: Budget, pool: ThreadPoolExecutor) -> None:
        self.pairs, self.family, self.best, self.budget, self.pool = pairs, pairs.family, best, budget, pool
        self.iterates = self.family.objective in ("per-column", "pooled")
        self.last_layer = int(self.family.lengths.sum())

    @property
    def stale(self) -> bool:
        return self.iterates and self.bounds.terms.relaxation.origin != self.best.value

    def run(self) -> None:
        self._bound_pairs()
        while _BEAMS and self._search(_BEAMS[0]) and self.stale:
            self._bound_pairs()
        self._bound_triples()
        for width in _BEAMS:
            while self._search(width) and self.stale:
                pass
        if self.family.objective == "sp" and len(self.bounds.triples) > 1 and self.budget.work == inf:
            self._finish_sum_of_pairs()
        while not self.best.proven:
            with suppress(_TooMuchWork):
                if self._search(_COMPLETE, _Allotment(self.bounds.work if self.stale else inf)):
                    continue
            if not self.best.proven:
                self._bound_pairs()
                self._bound_triples()

    def _finish_sum_of_pairs(self) -> None:
        """Each search is given up if it would take longer than the next, costlier means of shortening it.

        Any true bound keeps all optimal paths, and no other path bears on the choice among them. So the
        alignment is the same whichever search finishes.
        """
        table_work = self.bounds.work
        with suppress(_TooMuchWork, MemoryError):
            self._search(_COMPLETE, _Allotment(table_work, self.last_layer))
        rounds = self._rounds_of_multipliers()
        for steps in _ROUNDS:
            with suppress(_TooMuchWork, MemoryError):
                self._search_quickest_way(_WORK_PER_STEP * steps * table_work)
            if self.best.proven or not next(rounds, False):
                break
        if self._blocks_apply():
            with suppress(MemoryError):  # single nodes may still fit
                self._search_quickest_way(inf)

    def _rounds_of_multipliers(self) -> Iterator[bool]:
        """Tightens the bound by one more round each time, if there is memory for that."""
        whole = plain(self.family)
        scales = (
            _FINEST_COST // whole.max_cost,
            most_exact_scale(self.family, whole),
            self._block_scale(whole),
        )
        self._bound_pairs(max(min(scales), 1))
        self._bound_triples()
        bounds, terms = self.bounds, self.bounds.terms
        if self.best.proven or not bounds.triples or max(bounds.triple_roots) >= UNREACHED:
            return
        try:
            multipliers = Multipliers(bounds, self._limit(terms) // terms.unit - bounds.root)
        except MemoryError:
            return
        for steps in _ROUNDS:
            multipliers.improve(steps)
            self._raise_bound(terms, terms.unit * bounds.root)
            yield True

    def _bound_pairs(self, scale: int = 1) -> None:
        family, value = self.family, self.best.value
        if family.objective == "per-pair":
            relaxation = per_pair(family, self.pairs.least_ratios, value)
        else:
            relaxation = dinkelbach(family, value) if self.iterates else plain(family, scale)
        vars(self).pop("bounds", None)  # frees their memory for the new ones
        self.bounds: Bounds = Bounds(
            family, relaxation, self.budget, self.pool.map if self.budget.threads > 1 else map
        )
        self._raise_bound(self.bounds.terms, self.bounds.terms.unit * self.bounds.root)

    def _bound_triples(self) -> None:
        bounds = self.bounds
        if len(self.family) > 2 and not self.best.proven:
            bounds.add_triples(self.best.value)
            self._raise_bound(bounds.terms, bounds.terms.unit * bounds.root)

    def _raise_bound(self, terms: Terms, estimate: int) -> None:
        """Every better alignment has at least this estimate."""
        self.best.raise_bound(terms.relaxation.bound(terms.indels - -estimate // self.bounds.share))

    def _limit(self, terms: Terms) -> int:
        """The highest estimate of an alignment that beats the best one."""
        return self.bounds.share * (terms.relaxation.limit(self.best.value) - terms.indels)

    def _block_scale(self, relaxation: Relaxation) -> int:
        """The greatest factor on the costs at which a whole path fits the blocks, or 0."""
        return _block_search.MAX_COST // (relaxation.max_cost * self.family.most_pooled_length)

    def _blocks_apply(self) -> bool:
        family, terms = self.family, self.bounds.terms
        return (
            bool(self.bounds.triples)
            and _block_search.MIN_ROWS <= len(family) <= _block_search.MAX_ROWS
            and not any(any(each.gaps) for each in family.costs)
            and terms.unit == 1
            and self._block_scale(terms.relaxation) > 0
            and _block_search.keys_fit(family.lengths.tolist())
        )

    def _search_quickest_way(self, work: float) -> None:
        """Blocks find the nodes of all optimal paths, and the search by nodes then chooses among those."""
        if self.best.proven:
            return
        if not self._blocks_apply():
            self._search(_COMPLETE, _Allotment(work, self.last_layer))
        elif nodes := self._optimal_nodes(work):
            self._search(_COMPLETE, only=nodes)
        else:
            self.best.raise_bound(self.best.value)

    def _optimal_nodes(self, work: float) -> Nodes:
        bounds, lengths = self.bounds, self.family.lengths.tolist()
        limit = self._limit(bounds.terms)
        blocks = _block_search.BlockSearch(
            lengths, bounds.pairs, bounds.triples, bounds.root, limit, bounds.memory
        )
        allotment = _Allotment(work, blocks.layer_count)
        for layer in in_stage("searching", range(blocks.layer_count), blocks.layer_count):
            allotment.spend(blocks.add_layer() * _BLOCK_WORK_PER_MOVE << len(lengths), layer)
        return blocks.optimal_nodes()

    def _search(self, width: int, allotment: _Allotment | None = None, only: Nodes | None = None) -> bool:
        """Search by nodes, and return whether a better alignment was found."""
        family, best, bounds = self.family, self.best, self.bounds
        if best.proven:
            return False
        try:
            terms = bounds.terms_at(best.value) if self.stale else bounds.terms
        except LimitError:
            return False
        ratios = None
        if family.objective == "per-pair" and width == _COMPLETE:
            least, gap = list(map(float, self.pairs.least_ratios)), best.value - terms.relaxation.origin
            ratios = unfilled_pairs(family, family.costs, 1)[0], least, terms.relaxation.longest, float(gap)
        layers = LayeredSearch(
            family.lengths.tolist(),
            terms.pair_costs,
            terms.relaxation.extra,
            bounds.pairs,
            bounds.triples,
            unit=terms.unit,
            root=terms.unit * bounds.root,
            limit=self._limit(terms),
            width=width,
            memory=bounds.memory,
            ratios=ratios,
        )
        self._advance(layers, terms, width, allotment or _Allotment(), only)
        before, least_left = best.value, min(layers.least_waiting(), layers.least_dropped)
        for masks in layers.paths(self.last_layer):
            best.keep_if_cheaper(family.grid_of_masks(masks))
        if ratios:
            best.raise_bound(best.value)
        self._raise_bound(terms, least_left)
        return best.value < before

    def _advance(
        self, layers: LayeredSearch, terms: Terms, width: int, allotment: _Allotment, only: Nodes | None
    ) -> None:
        family, budget = self.family, self.budget
        workers = min(budget.threads, MAX_SHARDS) if width == _COMPLETE else 1
        node_work = (10 + (1 << len(family))) * (2 if family.affine else 1)  # as measured
        for layer in range(self.last_layer):
            if not (waiting := layers.waiting(layer)):
                continue
            if width == _COMPLETE and layer % _LAYERS_PER_BOUND == 0:
                announce(f"searching, {100 * layer // self.last_layer}%")
                self._raise_bound(terms, layers.least_waiting())
            allotment.spend(waiting * node_work, layer)
            budget.spend(waiting * node_work)
            if only:
                layers.keep_only(layer, only)
            if workers == 1 or waiting < _NODES_WORTH_THREADS:
                layers.advance(layer)
            else:
                list(self.pool.map(layers.advance, [layer] * workers, range(workers), [workers] * workers))
            layers.discard(layer)
