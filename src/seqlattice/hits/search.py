"""The targets that align best with one query."""

import functools
import itertools
from collections.abc import Iterable, Iterator
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError, SeqlatticeError
from seqlattice.batch.scores import oriented_scores
from seqlattice.engine import Problem
from seqlattice.hits.hit_lists import hit_list
from seqlattice.hits.ranking import Candidate, Limits, Ranking, Request, ranking_for
from seqlattice.pairwise.alignment import Alignment
from seqlattice.pairwise.solve import Settings, check_settings
from seqlattice.pairwise.strands import Strand, check_orientation, note_other_strand, shares_more_when_turned
from seqlattice.parallel.pool import chunks, ordered_map
from seqlattice.parallel.streams import Outcome, until_error
from seqlattice.scoring.defaults import default_scheme
from seqlattice.scoring.numbers import Number, whole
from seqlattice.scoring.scheme import Mode, Scheme, SchemeLike, as_scheme
from seqlattice.scoring.sequence_type import Guess, SequenceType, detect, guess_type
from seqlattice.scoring.sequences import Record, SequenceLike, record, records
from seqlattice.scoring.tokens import TokensLike
from seqlattice.statistics.evalues import check_evalue
from seqlattice.ties.criteria import Criteria

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: Letters read at a time: enough targets that those of like length fill the lanes.
_CHUNK_LETTERS = 1 << 19

#: Cells in a task of several queries: about a fifth of a second, beside which encoding the targets is little.
_TASK_CELLS = 1 << 31


def search(
    query: SequenceLike | TokensLike,
    targets: Iterable[SequenceLike | TokensLike],
    scheme: SchemeLike | None = None,
    *,
    mode: Mode = "global",
    top: int | None = 10,
    evalue: float | None = None,
    prefer: Criteria = (),
    power: int = 2,
    threshold: Number = 0,
    strand: Strand = "+",
    circular: bool = False,
    type: SequenceType | None = None,
    threads: int | None = None,
    executor: "Executor | None" = None,
) -> list[Alignment]:
    """The alignments of a query with its best targets.

    Parameters
    ----------
    query : str, bytes or record
    targets : iterable of sequences
        They are streamed, and only the best are kept and aligned.
    scheme, mode, type
        As for `align`, with the query as `a`.
    strand, circular
        As for `align`. In every mode the query is the read, and each target a reference.
    top : int or None
        How many hits to give at most; None is all.
    evalue : float, optional
        Gives only hits up to this E-value, and ranks them by it and not by score. It needs local mode, and
        is the way to find homologs.
    prefer, power, threshold
        As for `align`. The criteria also rank targets of equal score, as Tseng, Yang and Huang rank
        templates; input order settles the rest.
    threads : int, optional
        The default is every core.
    executor : concurrent.futures.Executor, optional
        Runs the work in place of local threads, on other processes or on a cluster.

    Returns
    -------
    list of Alignment
        Best first. A target that a gap limit leaves without an alignment is no hit. Local hits have
        `evalue` and `bits` if the scheme has local statistics.

    Raises
    ------
    InputError
        If a sequence has a letter that the scheme lacks, an argument cannot be used, or `evalue` is given
        under a scheme that has no local statistics.
    LimitError
        If a hit would pass a limit on memory or on the size of scores.

    Examples
    --------
    >>> [hit.sequences[1] for hit in sl.search("HEAGAWGHEE", ["PAWHEAE", "HEAGWGHE"], "BLOSUM62", top=1)]
    ['HEAGWGHE']
    >>> hits = sl.search("HEAGAWGHEECYF", ["PLKMNDQ", "HEAGSWGHDECYF"], mode="local", evalue=1e-3)
    >>> [hit.sequences[1] for hit in hits]
    ['HEAGSWGHDECYF']
    """
    settings = check_settings(scheme, mode, strand, circular, type, (prefer, 0, power, threshold))
    limits = Limits(
        None if top is None else whole(top, "top", 1), None if evalue is None else check_evalue(evalue)
    )
    ((hits, error),) = search_each([record(query, "query")], targets, settings, limits, threads, executor)
    if error:
        raise error
    return hit_list(hits)


def search_each(
    queries: Iterable[Record],
    targets: Iterable[SequenceLike | TokensLike],
    settings: Settings,
    limits: Limits,
    threads: int | None,
    executor: "Executor | None",
) -> Iterator[Outcome]:
    """`search` for each query, in one pass over the targets.

    If a target is bad, a query has its hits among those before it, and the error. A bad query is refused in
    its turn.
    """
    parts = chunks(records(targets, "target"), lambda target: len(target[1]) + 32, _CHUNK_LETTERS)
    first = next(parts, [])
    rankings: list[Ranking] = []
    refusal = None
    try:
        for query, own in _with_settings(queries, first, settings):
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
    queries: Iterable[Record], first: list[Record], settings: Settings
) -> Iterator[tuple[Record, Settings]]:
    """Each query with its checked settings. The first targets help to choose a default scheme."""
    settings = settings._replace(read=0)
    texts = [text for _, text in first]
    among_proteins = settings.scheme is None and guess_type(texts) == Guess("protein")
    for query in queries:
        own = settings
        if settings.scheme is None:
            is_plain = among_proteins and guess_type([query[1]]) == Guess("protein")
            detected = detect([query[1]] if is_plain else [query[1], *texts], settings.given_type)
            own = settings._replace(scheme=default_scheme(detected), detected=detected)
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
    """For one query: its candidates among so many targets, which end at the first bad one."""

    candidates: list[Candidate]
    targets: int
    error: SeqlatticeError | None


def _tasks(requests: list[Request], parts: Iterable[list[Record]]) -> Iterator[_Task]:
    """Each chunk of targets with each group of queries that share their settings."""
    before = 0
    for targets in parts:
        lengths = np.fromiter(map(len, map(itemgetter(1), targets)), np.int64, len(targets))
        query_letters = _TASK_CELLS // (int(lengths.sum()) + 32 * len(targets) + 1)
        for _, alike in itertools.groupby(enumerate(requests), lambda each: each[1].settings.detected):
            for group in chunks(alike, lambda each: len(each[1].query[1]), query_letters):
                yield _Task(dict(group), targets, lengths, before)
        before += len(targets)


def _scan(task: _Task) -> dict[int, _Scanned]:
    """Scores the queries together, or one by one if that fails, so that each has its own error."""
    requests, targets, lengths, before = task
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


def _checked(query: Record, target: Record, scheme: Scheme) -> Record:
    Problem(query[1], target[1], scheme, names=(query[0], target[0]), notes=False)
    return target
