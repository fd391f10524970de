"""Keeps the best hits of one query while its targets stream past: by score, or by E-value."""

import heapq
import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.batch.scores import NO_SCORE
from seqlattice.pairwise.aligner import align_records
from seqlattice.pairwise.alignment import Alignment, orientation_of, parts_of
from seqlattice.pairwise.report import Statistics
from seqlattice.pairwise.solve import Settings
from seqlattice.scoring.sequences import Record
from seqlattice.statistics.evalues import HitStatistics, KnownChance, Screen
from seqlattice.ties.criteria import rank_key
from seqlattice.view.report import Chance

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: How many candidates may wait for the alignments that decide among them.
_MOST_WAITING = 1024

#: Candidates are aligned in batches of at least this many, until the rest cannot be among the best.
_BATCH = 64

#: A hit is beyond doubt if the log of the number of such hits that chance would give is below this.
_BEYOND_DOUBT = math.log(1e-9)
#: Such a hit never ranks below one that has this many bits fewer, and only a shorter target to its credit.
_CLEARLY_MORE_BITS = 3


class _Judged(NamedTuple):
    """A hit with its statistics. Hits sort by E-value, but those that are beyond doubt by their bits."""

    first_key: tuple[float, float]
    #: The log of the number of such hits that are expected by chance.
    log: float
    #: By score, by the criteria and by input order.
    rank: tuple[int, ...]
    bits: float
    alignment: Alignment

    def is_close_to(self, better: "_Judged") -> bool:
        """Whether it may still come before a hit that has more bits."""
        return self.log < _BEYOND_DOUBT and self.bits > better.bits - _CLEARLY_MORE_BITS


class Limits(NamedTuple):
    """How many hits to give, and up to which E-value. None is no limit."""

    top: int | None
    evalue: float | None = None
    #: Whether a target may be passed over for want of a good stretch without gaps, which is a heuristic.
    filtered: bool = False


class Candidate(NamedTuple):
    """A target that has a score but no alignment yet. Candidates sort best first."""

    #: A lower bound on the log of the hits that are expected by chance, or 0 in a ranking by score.
    bound: float
    negated_score: int
    place: int
    target: Record


class Request(NamedTuple):
    """What a worker needs in order to pick a query's candidates from a chunk of targets."""

    query: Record
    settings: Settings
    top: int | None
    screen: Screen | None
    filtered: bool = False

    def candidates(
        self, scores: NDArray[np.int64], targets: list[Record], lengths: NDArray[np.int64], before: int
    ) -> list[Candidate]:
        """All that could be hits, whatever follows. This many targets came `before`."""
        if self.screen:
            kept, bounds = self.screen.passing(scores, len(self.query[1]), lengths, before + len(targets))
        else:
            least = np.sort(scores)[-self.top] if self.top and self.top < len(scores) else NO_SCORE
            kept = np.flatnonzero((scores >= least) & (scores != NO_SCORE))
            bounds = np.zeros(len(kept))
        found = [
            Candidate(bound, -score, before + at, targets[at])
            for at, bound, score in zip(kept.tolist(), bounds.tolist(), scores[kept].tolist(), strict=True)
        ]
        return found if self.screen else self.leaders(found)

    def leaders(self, candidates: list[Candidate]) -> list[Candidate]:
        """The best by score, and those tied with the last if criteria will rank them."""
        if self.top is None or len(candidates) <= self.top:
            return candidates
        ordered = sorted(candidates)
        last, rest = ordered[self.top - 1].negated_score, ordered[self.top :] if self.settings.ties else []
        return [*ordered[: self.top], *itertools.takewhile(lambda each: each.negated_score == last, rest)]


class Ranking(ABC):
    def __init__(self, request: Request, statistics: HitStatistics | None, threads: int | None) -> None:
        self.request, self._statistics, self._threads = request, statistics, threads
        self._waiting: list[Candidate] = []
        self._count = 0

    def add(self, candidates: list[Candidate], count: int, executor: "Executor | None") -> None:
        """Take the candidates among this many further targets."""
        self._waiting += candidates
        self._count += count
        self._prune(executor)

    @abstractmethod
    def finish(self, executor: "Executor | None") -> list[Alignment]:
        """The hits, best first."""

    @abstractmethod
    def _prune(self, executor: "Executor | None") -> None:
        """Drop what can no longer be a hit, so that memory stays flat."""

    def _aligned(
        self, candidates: list[Candidate], executor: "Executor | None"
    ) -> Iterator[tuple[tuple[int, ...], Candidate, Alignment]]:
        """Each candidate with its alignment, after its rank by score, by the criteria and by input order."""
        query, settings, *_ = self.request
        found = align_records(
            ((query, each.target) for each in candidates), settings, self._threads, executor
        )
        for candidate, alignment in zip(candidates, found, strict=True):
            problem, _, path = parts_of(alignment)
            criteria = rank_key(problem, path, settings.ties) if settings.ties else ()
            yield (candidate.negated_score, *criteria, candidate.place), candidate, alignment


class _ByScore(Ranking):
    def _prune(self, executor: "Executor | None") -> None:
        self._waiting = self.request.leaders(self._waiting)
        if self.request.top and len(self._waiting) > self.request.top + _MOST_WAITING:
            ranked = sorted(self._aligned(self._waiting, executor))
            self._waiting = [candidate for _, candidate, _ in ranked[: self.request.top]]

    def finish(self, executor: "Executor | None") -> list[Alignment]:
        ranked = sorted(self._aligned(self._waiting, executor))
        statistics = self._statistics and replace(self._statistics, targets=self._count)
        return [as_hit(alignment, statistics) for *_, alignment in ranked[: self.request.top]]


class _ByEvalue(Ranking):
    """The guard against bias needs a hit's alignment, so candidates wait with a bound until that is made."""

    _statistics: HitStatistics

    def __init__(self, request: Request, statistics: HitStatistics, threads: int | None) -> None:
        super().__init__(request, statistics, threads)
        assert request.screen
        self._screen = request.screen
        self._judged: list[_Judged] = []

    def _prune(self, executor: "Executor | None") -> None:
        if len(self._waiting) > _MOST_WAITING:
            self._judge(executor)

    def _judge(self, executor: "Executor | None") -> None:
        top, limit = self.request.top, self._screen.limit(self._count)
        waiting = sorted(self._waiting)
        judged = [each for each in self._judged if each.log <= limit]
        size = max(top, _BATCH) if top else len(waiting)
        for start in range(0, len(waiting), size or 1):
            worst = judged[top - 1].first_key[0] if top and len(judged) >= top else math.inf
            batch = [each for each in waiting[start : start + size] if each.bound <= min(limit, worst)]
            if not batch:
                break
            for rank, _, alignment in self._aligned(batch, executor):
                log, bits = self._statistics.judge(*parts_of(alignment))
                if log <= limit:
                    key = (_BEYOND_DOUBT, -bits) if log < _BEYOND_DOUBT else (log, 0)
                    judged.append(_Judged(key, log, rank, bits, alignment))
            judged.sort()
            if top and len(judged) > top:
                close = [each for each in judged[top:] if each.is_close_to(judged[top - 1])]
                judged[top:] = close[:_MOST_WAITING]
        self._waiting, self._judged = [], judged

    def _in_order(self) -> Iterator[_Judged]:
        """Each next hit has the least E-value among those whose bits are close to the most that are left."""
        judged, given, first, end = self._judged, set[int](), 0, 0
        close: list[tuple[float, tuple[int, ...], int]] = []
        while first < len(judged):
            while end < len(judged) and (end == first or judged[end].is_close_to(judged[first])):
                heapq.heappush(close, (judged[end].log, judged[end].rank, end))
                end += 1
            given.add(at := heapq.heappop(close)[-1])
            yield judged[at]
            while first in given:
                first += 1

    def finish(self, executor: "Executor | None") -> list[Alignment]:
        self._judge(executor)
        evalue = replace(self._statistics, targets=self._count).evalue
        return [
            as_hit(each.alignment, KnownChance(Chance(evalue(each.log), each.bits)))
            for each in itertools.islice(self._in_order(), self.request.top)
            if evalue(each.log) <= self._screen.evalue
        ]


def as_hit(alignment: Alignment, statistics: Statistics | None) -> Alignment:
    return Alignment(*parts_of(alignment), orientation_of(alignment), statistics)


def ranking_for(query: Record, settings: Settings, limits: Limits, threads: int | None) -> Ranking:
    """An empty ranking. An E-value is refused if the scheme has none."""
    problem = settings.problem_of_records((query, ("", query[1][:0])))
    statistics = HitStatistics.of(problem, settings.strand) if settings.mode == "local" else None
    if limits.evalue is None:
        return _ByScore(Request(query, settings, limits.top, None), statistics, threads)
    assert statistics
    screen = statistics.screen(problem, limits.evalue)
    filtered = limits.filtered and settings.strand == "+" and not problem.plan.limited
    return _ByEvalue(Request(query, settings, limits.top, screen, filtered), statistics, threads)
