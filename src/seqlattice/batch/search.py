"""The targets that align best with one query."""

import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from seqlattice.base.errors import InputError, SeqlatticeError
from seqlattice.batch.many import Outcome, Settings, align_records, each_pair
from seqlattice.batch.pool import chunks, ordered_map
from seqlattice.batch.scores import NO_SCORE, oriented_scores
from seqlattice.engine.compiled import compile_scheme
from seqlattice.pairwise.align import align
from seqlattice.pairwise.alignment import Alignment, parts_of
from seqlattice.pairwise.strands import Strand, check_orientation, note_other_strand, shares_more_when_turned
from seqlattice.scoring.defaults import default_scheme
from seqlattice.scoring.numbers import Number, whole
from seqlattice.scoring.scheme import Mode, Scheme, SchemeLike, as_scheme
from seqlattice.scoring.sequence_type import SequenceType, detect
from seqlattice.scoring.sequences import Record, SequenceLike, record, records
from seqlattice.ties.criteria import rank_key

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: Letters read at a time: enough targets that those of like length fill the lanes.
_CHUNK_LETTERS = 1 << 19

#: How many targets tied at the last place may wait before `prefer` decides among them.
_TIES_HELD = 1024

_Hit = tuple[int, Record]


def search(
    query: SequenceLike,
    targets: Iterable[SequenceLike],
    scheme: SchemeLike | None = None,
    *,
    mode: Mode = "global",
    top: int | None = 10,
    prefer: str | Sequence[str] = (),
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
        How many hits to give; None is all.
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
        Best first. A target that a gap limit leaves without an alignment is no hit.

    Raises
    ------
    InputError
        If a sequence has a letter that the scheme lacks, or an argument cannot be used.
    LimitError
        If a hit would pass a limit on memory or on the size of scores.

    Examples
    --------
    >>> [hit.sequences[1] for hit in sl.search("HEAGAWGHEE", ["PAWHEAE", "HEAGWGHE"], "BLOSUM62", top=1)]
    ['HEAGWGHE']
    """
    ties = {"prefer": prefer, "power": power, "threshold": threshold}
    settings = Settings(None if scheme is None else as_scheme(scheme), mode, ties, strand, circular, type)
    hits, error = search_until_error(query, targets, settings, top, threads, executor)
    if error:
        raise error
    return hits


def search_until_error(
    query: SequenceLike,
    targets: Iterable[SequenceLike],
    settings: Settings,
    top: int | None,
    threads: int | None,
    executor: "Executor | None",
) -> Outcome:
    """`search` among the targets before the first bad one, with the error of that."""
    places = None if top is None else whole(top, "top", 1)
    wanted = record(query, "query")
    parts = chunks(records(targets, "target"), lambda target: len(target[1]) + 32, _CHUNK_LETTERS)
    first = next(parts, [])
    if settings.scheme is None:
        detected = detect((text for _, text in [wanted, *first]), settings.given_type)
        settings = settings._replace(scheme=default_scheme(detected), detected=detected)
    options = settings.ties or {}
    prefer = options.get("prefer")
    settings = settings._replace(ties={"within": 0, **options} if prefer else None, read=0)
    # A bad query or argument is refused before any target.
    problem = settings.problem(wanted, ("", ""))
    check_orientation(problem, settings.strand, settings.circular)
    align("", "", settings.scheme, **options)
    could_turn = settings.strand == "+" and problem.scheme_type != "protein"
    if could_turn and any(shares_more_when_turned(wanted[1], text) for _, text in first):
        note_other_strand()

    def by_criteria(alignment: Alignment) -> tuple[int, ...]:
        problem, _, path = parts_of(alignment)
        return rank_key(problem, path, **options) if prefer else ()

    def ranked(hits: list[_Hit], executor: "Executor | None") -> list[tuple[_Hit, Alignment]]:
        pairs = ((wanted, target) for _, target in hits)
        found = align_records(pairs, settings, threads, executor)
        aligned = zip(hits, found, strict=True)
        return sorted(aligned, key=lambda each: (-each[0][0], by_criteria(each[1])))[:places]

    hits: list[_Hit] = []
    failure = None
    work = functools.partial(_best_of, wanted, settings, places)
    try:
        for more, error in ordered_map(
            work, itertools.chain([first], parts), threads=threads, executor=executor
        ):
            hits += more
            if places is not None:
                hits = list(_leaders(hits, places, bool(prefer)))
                if len(hits) > places + _TIES_HELD:
                    hits = [hit for hit, _ in ranked(hits, executor)]
            if error:
                raise error
    except SeqlatticeError as error:
        failure, executor = error, None  # it may be the cluster that failed
    return Outcome([alignment for _, alignment in ranked(hits, executor)], failure)


def _leaders(hits: list[_Hit], places: int, keep_ties: bool) -> Iterator[_Hit]:
    """The best hits, in a stable order, and those tied with the last if something else will rank them."""
    hits = sorted(hits, key=lambda hit: -hit[0])
    yield from hits[:places]
    if keep_ties:
        yield from itertools.takewhile(lambda hit: hit[0] == hits[places - 1][0], hits[places:])


def _best_of(query: Record, settings: Settings, places: int | None, targets: list[Record]) -> Outcome:
    """The hits among the targets of one chunk, up to the first that the scheme cannot read."""
    failure, scheme, keep_ties = None, as_scheme(settings.scheme), bool(settings.ties)
    scored = functools.partial(
        oriented_scores,
        scheme=scheme,
        mode=settings.mode,
        strand=settings.strand,
        circular=settings.circular,
        read=0,
    )
    try:
        scores = scored([query], targets)[0]
    except InputError:
        readable, failure = each_pair(
            lambda _, target: _checked(target, scheme), [(query, each) for each in targets]
        )
        scores = scored([query], readable)[0]
    least = np.sort(scores)[-places] if places and places < len(scores) else NO_SCORE
    kept = np.flatnonzero((scores >= least) & (scores != NO_SCORE)).tolist()
    hits = [(int(scores[index]), targets[index]) for index in kept]
    return Outcome(hits if places is None else list(_leaders(hits, places, keep_ties)), failure)


def _checked(target: Record, scheme: Scheme) -> Record:
    name, text = target
    compile_scheme(scheme, "global", [text]).alphabet.encode(text, name)
    return target
