"""A search in rounds, each with a profile of the sure hits before it, as in PSI-BLAST and jackhmmer.

Two things lead such a search into unrelated families. Stretches of low complexity are therefore left out of
the profile, and cannot make a hit sure. And a hit may run on past its true end into a neighbouring domain,
which the profile would learn a little more of in each round. So a target only ever gives the residues that it
first gave, without weak ends (Li and others, "PSI-Search: iterative HOE-reduced profile SSEARCH searching").
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError, SeqlatticeError
from seqlattice.engine import DELETE, INSERT, PAIR
from seqlattice.hits.embedding_search import is_by_embeddings
from seqlattice.hits.ranking import Limits, as_hit
from seqlattice.hits.scan_targets import search_each
from seqlattice.pairwise.alignment import Alignment, orientation_of, parts_of
from seqlattice.pairwise.solve import Settings
from seqlattice.parallel.streams import Outcome
from seqlattice.scoring.family_scores import DELETED, MISSING, Family, letter_codes
from seqlattice.scoring.profile import Profile, family_behind, profile_of
from seqlattice.scoring.sequence_type import guess_type
from seqlattice.scoring.sequences import Header, Record, description_of, source_of
from seqlattice.statistics.evalues import KnownChance
from seqlattice.statistics.low_complexity import of_low_complexity, score_within
from seqlattice.view.report import Chance

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: A hit up to this E-value is sure enough to shape the next round's profile, unless the caller's limit is
#: lower.
INCLUDED = 0.02
#: A profile is made from no more hits than this, spread evenly from the best to the worst.
_MOST_ROWS = 2000
#: A hit's ends count only as far as their columns score this share of the hit's mean.
_LEAST_DENSITY = 0.3
#: Past a place where this many hits stop for each that goes on, a hit needs this many more bits to count.
_STOPPED_PER_COVERING, _STRONG_BITS = 2, 35

#: A target's name and text.
_Key = tuple[str, str]


class _Search:
    """One query's state from round to round."""

    def __init__(self, query: Record) -> None:
        self.first = self.query = query
        self.outcome = Outcome([])
        #: For each target that has shaped a profile, the first and last residue with which it first did.
        self._included: dict[_Key, tuple[int, int]] = {}
        #: For each target, the round from which on it has been a hit.
        self._rounds: dict[_Key, int] = {}

    def take(self, outcome: Outcome, number: int, limits: Limits, is_last: bool) -> bool:
        """Keeps a round's hits, and makes the next query from them. Returns whether there is one."""
        hits = outcome.results
        self._rounds = {_key(hit): self._rounds.get(_key(hit), number) for hit in hits}
        chances = (Chance(hit.evalue, hit.bits, self._rounds[_key(hit)]) for hit in hits)
        numbered = [
            as_hit(hit, KnownChance(each)) for hit, each in zip(hits[: limits.top], chances, strict=False)
        ]
        self.outcome = Outcome(numbered, outcome.error)
        if is_last or outcome.error or not hits:
            return False
        name, text = self.first
        kind = parts_of(hits[0])[0].known_type or guess_type([text]).type
        codes, most = letter_codes(name, text, kind), min(limits.evalue or INCLUDED, INCLUDED)
        simple = of_low_complexity(codes, kind)
        sure = [hit for hit in hits if hit.evalue <= most and _evalue_without(hit, simple) <= most]
        if all(_key(hit) in self._included for hit in sure):
            return False
        self._included = (
            dict(zip(map(_key, sure), _sure_parts(sure, len(text)), strict=True)) | self._included
        )
        own = family_behind(source_of(name)) if isinstance(source_of(name), Profile) else None
        own = own or Family(kind, codes[None], np.zeros((1, len(text) + 1), bool))
        family = own.joined(self._rows_of(sure[:: len(sure) // _MOST_ROWS + 1], kind))
        family.grid[:, simple] = MISSING
        self.query = Header(name, description_of(name), source=profile_of(family, str(name), text)), text
        return True

    def _rows_of(self, hits: Sequence[Alignment], sequence_type: str) -> Family:
        """The hits over the positions of the query as it was given."""
        length = len(self.first[1])
        grid = np.full((len(hits), length), MISSING, np.uint8)
        inserts = np.zeros((len(hits), length + 1), bool)
        for row, inserted, hit in zip(grid, inserts, hits, strict=True):
            (problem, _, path), (first, last) = parts_of(hit), self._included[_key(hit)]
            (i, j), positions = path.cells()[:, :-1], _in_target(hit)
            moves = np.where((first <= positions) & (positions <= last), path.moves(), _LEFT_OUT)
            codes = letter_codes(problem.names[1], problem.texts[1][j[0] : j[-1] + 1], sequence_type)
            row[i[moves == PAIR]] = codes[j[moves == PAIR] - j[0]]
            row[i[moves == DELETE]], inserted[i[moves == INSERT]] = DELETED, True
            if _query_is_turned(hit):
                row[:], inserted[:] = np.where(row < 4, 3 - row, row)[::-1], inserted[::-1].copy()
        return Family(sequence_type, grid, inserts)


_LEFT_OUT = max(PAIR, DELETE, INSERT) + 1


def _key(hit: Alignment) -> _Key:
    return hit.names[1], hit.sequences[1]


def _query_is_turned(hit: Alignment) -> bool:
    return hit.strand == "-" and orientation_of(hit).read == 0


def _in_target(hit: Alignment) -> NDArray[np.int64]:
    """For each column, its position in the target as that was given."""
    problem, _, path = parts_of(hit)
    positions = path.cells()[1, :-1]
    return problem.n - 1 - positions if hit.strand == "-" and not _query_is_turned(hit) else positions


def _dense_part(hit: Alignment) -> slice:
    """The hit's columns without its weak ends."""
    problem, _, path = parts_of(hit)
    columns, first, end = np.array(problem.column_scores(path)), 0, len(path)
    for _ in range(3):  # weak ends dilute the mean, so it is taken again without them
        gains = np.append(0, np.cumsum(columns[first:end] - _LEAST_DENSITY * columns[first:end].mean()))
        last = int((gains - np.minimum.accumulate(gains)).argmax())
        first, end = first + int(gains[:last].argmin()), first + last
    return slice(first, end)


def _sure_parts(hits: Sequence[Alignment], length: int) -> Iterator[tuple[int, int]]:
    """The first and last position in the target of each hit's dense part.

    Where most hits end although their targets go on, a domain ends. A hit passes that only with strong
    evidence.
    """
    parts = list(map(_dense_part, hits))
    covering, stopped = np.zeros((2, length), np.int64)
    for hit, part in zip(hits, parts, strict=True):
        problem, _, path = parts_of(hit)
        (i, i_end), (j, j_end) = path.cells()[:, [part.start, part.stop]].tolist()
        own, beyond = (covering[::-1], stopped[::-1]) if _query_is_turned(hit) else (covering, stopped)
        own[i:i_end] += 1
        beyond[max(i - j, 0) : i] += 1
        beyond[i_end : i_end + problem.n - j_end] += 1
    shared = stopped <= _STOPPED_PER_COVERING * covering
    for hit, part in zip(hits, parts, strict=True):
        problem, score, path = parts_of(hit)
        inside = np.flatnonzero((shared[::-1] if _query_is_turned(hit) else shared)[path.cells()[0, part]])
        positions = _in_target(hit)[part]
        bits = np.array(problem.column_scores(path))[part] * (hit.bits or 0) / score
        if len(inside):
            first = inside[0] if bits[: inside[0]].sum() < _STRONG_BITS else 0
            positions = positions[
                first : inside[-1] + 1 if bits[inside[-1] + 1 :].sum() < _STRONG_BITS else None
            ]
        yield int(positions.min()), int(positions.max())


def _evalue_without(hit: Alignment, simple: NDArray[np.bool_]) -> float:
    """About what the hit's E-value would be if these residues of the query scored nothing."""
    problem, score, path = parts_of(hit)
    lost = score_within(problem, path, simple[::-1] if _query_is_turned(hit) else simple)
    return float(hit.evalue or 1e-300) * 2 ** min(float(hit.bits or 0) * lost / score, 1000)


def search_in_rounds(
    queries: Sequence[Record],
    passes: Iterator[Iterable[Record]],
    settings: Settings,
    limits: Limits,
    rounds: int,
    threads: int | None,
    executor: "Executor | None",
) -> Iterator[Outcome]:
    """`search_each` in up to this many rounds. `passes` gives the targets anew for each."""
    if settings.translate:
        raise InputError("a profile cannot be aligned with DNA, so a translated search has only one round")
    if settings.circular:
        raise InputError(
            "a profile cannot be aligned with a circle, so a search of circles has only one round"
        )
    if rounds > 1 and queries and is_by_embeddings(queries[0], settings):
        raise InputError(
            "the later rounds use profiles of letters, so a search by embeddings has only one round"
        )
    searches = going = list(map(_Search, queries))
    refusal = None
    for number in range(1, rounds + 1):
        wanted = Limits(None, limits.evalue, filtered=rounds > 1)
        outcomes: list[Outcome] = []
        try:
            outcomes.extend(
                search_each([each.query for each in going], next(passes), settings, wanted, threads, executor)
            )
        except SeqlatticeError as error:  # a bad query is refused in its turn
            if number > 1:
                raise
            searches, refusal = searches[: len(outcomes)], error
        going = [
            each
            for each, outcome in zip(going, outcomes, strict=False)
            if each.take(outcome, number, limits, number == rounds)
        ]
        if not going:
            break
        settings = settings._replace(scheme=None)
    yield from (each.outcome for each in searches)
    if refusal:
        raise refusal
