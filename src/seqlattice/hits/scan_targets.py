"""One pass over a stream of targets, for any number of queries."""

import contextlib
import functools
import itertools
from collections.abc import Iterable, Iterator
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError, Option, SeqlatticeError
from seqlattice.batch.scores import filtered_scores, oriented_scores
from seqlattice.engine import Problem
from seqlattice.engine.compiled import compile_scheme
from seqlattice.hits.embedding_search import is_by_embeddings, search_embedded
from seqlattice.hits.ranking import Candidate, Limits, Ranking, Request, ranking_for
from seqlattice.hits.translated_search import search_translated
from seqlattice.pairwise.solve import Settings
from seqlattice.pairwise.strands import check_orientation, note_other_strand, shares_more_when_turned
from seqlattice.parallel.pool import chunks, ordered_map
from seqlattice.parallel.streams import Outcome, until_error
from seqlattice.scoring.defaults import default_scheme, sensitive_scheme
from seqlattice.scoring.embedded import embedded_records
from seqlattice.scoring.scheme import Scheme, as_scheme, own_scheme, positions_of, uses_embeddings
from seqlattice.scoring.sequence_type import Guess, detect, guess_type
from seqlattice.scoring.sequences import Record

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: Letters read at a time: enough targets that those of like length fill the lanes.
_CHUNK_LETTERS = 1 << 19

#: Cells in a task of several queries: about a fifth of a second, beside which encoding the targets is little.
_TASK_CELLS = 1 << 31

#: In a filtered search, a target needs a score without gaps of this many nats more than the log of its cells.
#: About one unrelated protein in eight has that.
_FILTER_NATS = -0.5


def search_each(
    queries: Iterable[Record],
    targets: Iterable[Record],
    settings: Settings,
    limits: Limits,
    threads: int | None,
    executor: "Executor | None",
) -> Iterator[Outcome]:
    """`search` for each query, in one pass over the targets.

    If a target is bad, a query has its hits among those before it, and the error. A bad query is refused in
    its turn.
    """
    queries = list(queries)
    if limits.evalue and settings.mode != "local":
        raise InputError(f"{settings.mode} alignments have no E-values; give ", Option("mode", "local"))
    if settings.translate:
        yield from search_translated(queries, targets, settings, limits, threads, executor)
        return
    if queries and is_by_embeddings(queries[0], settings):
        yield from search_embedded(queries, targets, settings, limits, threads, executor)
        return
    parts = chunks(targets, lambda target: len(target[1]) + 32, _CHUNK_LETTERS)
    first = next(parts, [])
    rankings: list[Ranking] = []
    refusal = None
    try:
        for query, own in _with_settings(queries, first, settings, limits.filtered):
            rankings.append(ranking_for(query, own, limits, threads))
    except SeqlatticeError as error:
        if not rankings:
            raise
        refusal = error

    tasks = _tasks([ranking.request for ranking in rankings], itertools.chain([first], parts))
    errors: dict[int, SeqlatticeError] = {}
    try:
        for found in ordered_map(_scan, tasks, threads=threads, executor=executor):
            for place, scanned in found.items():
                if place not in errors:
                    rankings[place].add(scanned.candidates, scanned.targets, executor)
                    errors |= {place: scanned.error} if scanned.error else {}
            if 0 in errors:
                raise errors[0]
    except SeqlatticeError as error:
        errors = dict.fromkeys(range(len(rankings)), error) | errors
        executor = None  # it may be the cluster that failed
    for place, ranking in enumerate(rankings):
        yield Outcome(ranking.finish(executor), errors.get(place))
    if refusal:
        raise refusal


def _with_settings(
    queries: Iterable[Record], first: list[Record], settings: Settings, sensitive: bool
) -> Iterator[tuple[Record, Settings]]:
    """Each query with its checked settings. The first targets help to choose a default scheme."""
    settings = settings._replace(read=0)
    texts = [text for _, text in first]
    among_proteins = settings.scheme is None and guess_type(texts) == Guess("protein")
    for query in queries:
        own = settings
        if settings.scheme is None and (brought := own_scheme((query[0], first[0][0] if first else ""))):
            own = settings._replace(scheme=brought)
        elif settings.scheme is None:
            is_plain = among_proteins and guess_type([query[1]]) == Guess("protein")
            detected = detect([query[1]] if is_plain else [query[1], *texts], settings.given_type)
            scheme = sensitive_scheme() if sensitive and detected == "protein" else default_scheme(detected)
            own = settings._replace(scheme=scheme, detected=detected)
        if own.scheme and uses_embeddings(own.scheme):
            embedded_records([query[0]])  # raises, since only the targets are embedded
        if own.scheme and (positions := positions_of(own.scheme)) and positions.arrays:
            raise InputError("an array of scores is for one pair of sequences; to search, make a Profile")
        # A bad query or argument is refused before any target.
        problem = own.problem_of_records((query, ("", query[1][:0])))
        check_orientation(problem, own.strand, own.circular)
        could_turn = own.strand == "+" and problem.scheme_type not in ("protein", "token")
        if could_turn and any(
            shares_more_when_turned(query[1], text) for text in texts if isinstance(text, str)
        ):
            note_other_strand()
        yield query, own


class _Task(NamedTuple):
    #: By the places of their queries.
    requests: dict[int, Request]
    targets: list[Record]
    lengths: NDArray[np.int64]
    #: How many targets come before these.
    before: int


class _Scanned(NamedTuple):
    """For one query: its candidates among this many targets, which end at the first bad one."""

    candidates: list[Candidate]
    targets: int
    error: SeqlatticeError | None


def _tasks(requests: list[Request], parts: Iterable[list[Record]]) -> Iterator[_Task]:
    """Each chunk of targets with each group of queries that share their settings."""
    before = 0
    for targets in parts:
        lengths = np.fromiter(map(len, map(itemgetter(1), targets)), np.int64, len(targets))
        query_letters = _TASK_CELLS // (int(lengths.sum()) + 32 * len(targets) + 1)
        for _, alike in itertools.groupby(
            enumerate(requests), lambda each: each[1].filtered or id(each[1].settings.scheme)
        ):
            for group in chunks(alike, lambda each: len(each[1].query[1]), query_letters):
                yield _Task(dict(group), targets, lengths, before)
        before += len(targets)


def _scan(task: _Task) -> dict[int, _Scanned]:
    """Scores the queries together, or one by one if that fails, so that each has its own error."""
    requests, targets, lengths, before = task
    if next(iter(requests.values())).filtered:
        with contextlib.suppress(SeqlatticeError):
            return _scan_filtered(task)
        if len(requests) > 1:
            return {at: _scan(task._replace(requests={at: each}))[at] for at, each in requests.items()}
    queries = [request.query for request in requests.values()]
    settings = next(iter(requests.values())).settings
    scheme, failure = as_scheme(settings.scheme), None
    scored = functools.partial(
        oriented_scores,
        scheme=scheme,
        mode=settings.mode,
        strand=settings.strand,
        circular=settings.circular,
        read=0,
    )
    try:
        scores = scored(queries, targets)
    except SeqlatticeError as error:
        if len(requests) > 1:
            return {at: _scan(task._replace(requests={at: each}))[at] for at, each in requests.items()}
        if not isinstance(error, InputError):
            return {place: _Scanned([], 0, error) for place in requests}
        targets, failure = until_error(lambda target: _checked(queries[0], target, scheme), targets)
        scores, lengths = scored(queries, targets), lengths[: len(targets)]
    return {
        place: _Scanned(request.candidates(row, targets, lengths, before), len(targets), failure)
        for (place, request), row in zip(requests.items(), scores, strict=True)
    }


def _scan_filtered(task: _Task) -> dict[int, _Scanned]:
    """Each query may have a scheme of its own. The targets are encoded once for each alphabet."""
    requests, targets, lengths, before = task
    order, found = lengths.argsort(kind="stable"), {}
    encoded: dict[bytes, list[bytes]] = {}
    for place, request in requests.items():
        assert request.screen
        name, text = request.query
        alphabet, plan, *_ = compile_scheme(as_scheme(request.settings.scheme), "local")
        if alphabet.ascii_codes not in encoded:
            encoded[alphabet.ascii_codes] = alphabet.encode_all(targets[index] for index in order.tolist())
        nats = np.log(np.maximum(len(text) * lengths[order], 1)) + _FILTER_NATS
        least, scores = nats / request.screen.calibration.ungapped, np.empty(len(targets), np.int64)
        scores[order] = filtered_scores(
            plan, alphabet.encode(text, name), encoded[alphabet.ascii_codes], least
        )
        found[place] = _Scanned(request.candidates(scores, targets, lengths, before), len(targets), None)
    return found


def _checked(query: Record, target: Record, scheme: Scheme) -> Record:
    Problem(query[1], target[1], scheme, names=(query[0], target[0]), notes=False)
    return target
