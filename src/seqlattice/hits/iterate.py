"""A search in rounds, each with a profile of the sure hits of the one before, as in PSI-BLAST and
jackhmmer."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from seqlattice.base.errors import InputError, SeqlatticeError
from seqlattice.engine import DELETE, INSERT, PAIR
from seqlattice.hits.ranking import Limits, as_hit
from seqlattice.hits.scan_targets import search_each
from seqlattice.pairwise.alignment import Alignment, parts_of
from seqlattice.pairwise.solve import Settings
from seqlattice.parallel.streams import Outcome
from seqlattice.scoring.family_scores import DELETED, MISSING, Family, letter_codes
from seqlattice.scoring.profile import Profile, family_behind, profile_of
from seqlattice.scoring.sequence_type import guess_type
from seqlattice.scoring.sequences import Header, Record, description_of, source_of
from seqlattice.statistics.evalues import KnownChance
from seqlattice.view.report import Chance

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: A hit up to this E-value is sure enough to shape the next round's profile.
INCLUDED = 0.001
#: A profile is made from no more hits than this, spread evenly from the best to the worst.
_MOST_ROWS = 2000
#: A hit's ends count only as far as they score this share of its mean for each column. Past its true end, a
#: hit drifts on through unrelated residues, and a profile that took those in would find their relatives.
_LEAST_DENSITY = 0.3


class _Search:
    """One query's state from round to round."""

    def __init__(self, query: Record) -> None:
        self.first = self.query = query
        self.outcome = Outcome([])
        self._included: set[tuple[str, str]] = set()
        #: For each target, the round from which on it has been a hit.
        self._rounds: dict[tuple[str, str], int] = {}

    def take(self, outcome: Outcome, number: int, limits: Limits) -> list[Alignment]:
        """Keeps a round's hits. Gives the sure ones, or none if there is no new one among them."""
        chances = [(hit, Chance(hit.evalue, hit.bits)) for hit in outcome.results]
        shown = [(hit, chance) for hit, chance in chances if chance.evalue <= (limits.evalue or 0)]
        self._rounds = {_key(hit): self._rounds.get(_key(hit), number) for hit, _ in shown}
        numbered = [
            as_hit(hit, KnownChance(chance._replace(round=self._rounds[_key(hit)])))
            for hit, chance in shown[: limits.top]
        ]
        self.outcome = Outcome(numbered, outcome.error)
        sure = [hit for hit, chance in chances if chance.evalue <= INCLUDED]
        known = len(self._included)
        self._included.update(map(_key, sure))
        return sure if len(self._included) > known and not outcome.error else []

    def learn(self, sure: Sequence[Alignment]) -> None:
        """Makes the query a profile of itself and these hits. It keeps its own letters and positions."""
        (name, text), problem = self.first, parts_of(sure[0])[0]
        kind = problem.known_type or guess_type([text]).type
        own = family_behind(source_of(name)) if isinstance(source_of(name), Profile) else None
        own = own or Family(kind, letter_codes(name, text, kind)[None], np.zeros((1, len(text) + 1), bool))
        family = own.joined(_rows_of(sure[:: len(sure) // _MOST_ROWS + 1], len(text), kind))
        self.query = Header(name, description_of(name), source=profile_of(family, str(name), text)), text


def _key(hit: Alignment) -> tuple[str, str]:
    return hit.names[1], hit.sequences[1]


def _rows_of(hits: Sequence[Alignment], length: int, sequence_type: str) -> Family:
    """The hits over the positions of the query as it was given, each without its weak ends."""
    grid, inserts = np.full((len(hits), length), MISSING, np.uint8), np.zeros((len(hits), length + 1), bool)
    for row, inserted, hit in zip(grid, inserts, hits, strict=True):
        problem, score, path = parts_of(hit)
        gains = np.cumsum([0, *problem.column_scores(path)]) - np.arange(
            len(path) + 1
        ) * _LEAST_DENSITY * score / len(path)
        end = int((gains - np.minimum.accumulate(gains)).argmax())
        kept = slice(int(gains[:end].argmin()), end)
        moves, (i, j) = path.moves()[kept], path.cells()[:, kept]
        codes = letter_codes(problem.names[1], problem.texts[1][j[0] : j[-1] + 1], sequence_type)
        row[i[moves == PAIR]] = codes[j[moves == PAIR] - j[0]]
        row[i[moves == DELETE]], inserted[i[moves == INSERT]] = DELETED, True
        if problem.texts[0] != hit.sequences[0]:  # the query's reverse complement was aligned
            row[:], inserted[:] = np.where(row < 4, 3 - row, row)[::-1], inserted[::-1].copy()
    return Family(sequence_type, grid, inserts)


def search_in_rounds(
    queries: Sequence[Record],
    passes: Iterator[Iterable[Record]],
    settings: Settings,
    limits: Limits,
    rounds: int,
    threads: int | None,
    executor: "Executor | None",
) -> Iterator[Outcome]:
    """`search_each` in up to so many rounds. `passes` gives the targets anew for each."""
    if settings.circular:
        raise InputError(
            "a profile cannot be aligned with a circle, so a search of circles has only one round"
        )
    searches = going = list(map(_Search, queries))
    refusal = None
    for number in range(1, rounds + 1):
        wanted = Limits(None, max(limits.evalue or 0, INCLUDED), filtered=rounds > 1)
        outcomes: list[Outcome] = []
        try:
            outcomes.extend(
                search_each([each.query for each in going], next(passes), settings, wanted, threads, executor)
            )
        except SeqlatticeError as error:  # a bad query is refused in its turn
            if number > 1:
                raise
            searches, refusal = searches[: len(outcomes)], error
        found = [
            (each, each.take(outcome, number, limits)) for each, outcome in zip(going, outcomes, strict=False)
        ]
        going = [each for each, sure in found if sure]
        if number == rounds or not going:
            break
        for each, sure in found:
            if sure:
                each.learn(sure)
        settings = settings._replace(scheme=None)
    yield from (each.outcome for each in searches)
    if refusal:
        raise refusal
