"""The targets that align best with one query."""

import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from seqlattice.batch.many import align_records
from seqlattice.batch.pool import chunks, ordered_map
from seqlattice.batch.scores import NO_SCORE, record_scores
from seqlattice.engine import Problem
from seqlattice.pairwise.align import align
from seqlattice.pairwise.alignment import Alignment, parts_of
from seqlattice.scoring.defaults import default_scheme
from seqlattice.scoring.numbers import Number, whole
from seqlattice.scoring.scheme import Scheme, SchemeLike, as_scheme
from seqlattice.scoring.sequences import Record, SequenceLike, detect, record, records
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
    scheme: "SchemeLike | None" = None,
    *,
    mode: str = "global",
    top: int | None = 10,
    prefer: str | Sequence[str] = (),
    power: int = 2,
    threshold: Number = 0,
    threads: int | None = None,
    executor: "Executor | None" = None,
) -> list[Alignment]:
    """The alignments of the query with its `top` best targets (all of them if None), best first.

    Targets are streamed, and only the best are kept and aligned. `prefer` chooses each alignment and
    ranks targets of equal score, as Tseng, Yang and Huang rank templates; input order settles the rest.
    A target that a gap limit leaves without an alignment is no hit.

    >>> [hit.sequences[1] for hit in search("HEAGAWGHEE", ["PAWHEAE", "HEAGWGHE"], "BLOSUM62", top=1)]
    ['HEAGWGHE']
    """
    places = None if top is None else whole(top, "top", 1)
    wanted = record(query, "query")
    parts = chunks(records(targets, "target"), lambda target: len(target[1]) + 32, _CHUNK_LETTERS)
    first = next(parts, [])
    detected = detect(text for _, text in [wanted, *first]) if scheme is None else None
    chosen = default_scheme(detected) if detected else as_scheme(scheme)
    Problem(wanted[1], "", chosen, mode, (wanted[0], ""))  # a bad query is refused before any target
    align("", "", chosen, prefer=prefer, power=power, threshold=threshold)  # and so is a bad criterion

    def by_criteria(alignment: Alignment) -> tuple[int, ...]:
        problem, _, path = parts_of(alignment)
        return rank_key(problem, path, prefer, power, threshold)

    def ranked(hits: list[_Hit]) -> list[tuple[_Hit, Alignment]]:
        pairs = ((wanted, target) for _, target in hits)
        options = {"prefer": prefer, "power": power, "threshold": threshold}
        found = align_records(pairs, chosen, mode, options, threads, executor, detected)
        return sorted(
            zip(hits, found, strict=True),
            key=lambda each: (-each[0][0], by_criteria(each[1]) if prefer else ()),
        )[:places]

    hits: list[_Hit] = []
    work = functools.partial(_best_of, wanted, chosen, mode, places, bool(prefer))
    for more in ordered_map(work, itertools.chain([first], parts), threads=threads, executor=executor):
        hits += more
        if places is not None:
            hits = list(_leaders(hits, places, bool(prefer)))
            if len(hits) > places + _TIES_HELD:
                hits = [hit for hit, _ in ranked(hits)]
    return [alignment for _, alignment in ranked(hits)]


def _leaders(hits: list[_Hit], places: int, keep_ties: bool) -> Iterator[_Hit]:
    """The best hits, in a stable order, and those tied with the last if something else will rank them."""
    hits = sorted(hits, key=lambda hit: -hit[0])
    yield from hits[:places]
    if keep_ties:
        yield from itertools.takewhile(lambda hit: hit[0] == hits[places - 1][0], hits[places:])


def _best_of(
    query: Record, scheme: Scheme, mode: str, places: int | None, keep_ties: bool, targets: list[Record]
) -> list[_Hit]:
    scores = record_scores([query], targets, scheme, mode)[0]
    least = np.sort(scores)[-places] if places and places < len(scores) else NO_SCORE
    kept = np.flatnonzero((scores >= least) & (scores != NO_SCORE)).tolist()
    hits = [(int(scores[index]), targets[index]) for index in kept]
    return hits if places is None else list(_leaders(hits, places, keep_ties))
