"""The scores of every query with every target."""

import contextlib
import functools
import itertools
import random
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError, LimitError, NoAlignmentError
from seqlattice.base.notes import warn
from seqlattice.base.stages import in_stage
from seqlattice.batch._scan import scan
from seqlattice.dp.optimum import optimum
from seqlattice.engine import Plan, Problem, solve_all
from seqlattice.engine.compiled import compile_for_tokens, compile_scheme
from seqlattice.pairwise.orientation import read_index
from seqlattice.pairwise.solve import check_settings
from seqlattice.pairwise.strands import Strand, check_turnable, orient
from seqlattice.parallel.pool import ordered_map, thread_count
from seqlattice.scoring.defaults import default_scheme
from seqlattice.scoring.integer import follows_a, scale_of
from seqlattice.scoring.nucleotides import reverse_complement
from seqlattice.scoring.scheme import Mode, Scheme, SchemeLike, as_scheme, check_plain, own_scheme
from seqlattice.scoring.sequence_type import SequenceType, check_type, detect, note_wrong_scheme
from seqlattice.scoring.sequences import Record, SequenceLike, records
from seqlattice.scoring.tokens import (
    TokensLike,
    all_as_tokens,
    has_tokens,
    items_of,
    not_for_tokens,
    number_items,
)

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: The most scores in one matrix: 8 GB.
MAX_SCORES = 10**9
_WAY_OUT = "take the queries in parts, or use search"

#: Stands for the score of a pair that a gap limit leaves without an alignment.
NO_SCORE = np.iinfo(np.int64).min

#: Cells per task: some milliseconds on a thread, and long enough for an executor to be worth sending.
_THREAD_CELLS, _EXECUTOR_CELLS = 1 << 27, 1 << 29

#: Targets come in groups that fill the widest lanes.
_GROUP = 64

#: From this mean length on, wavefronts on one pair can beat lanes across targets. A few pairs are tried.
_LONG, _PROBES = 1000, 4


def score_matrix(
    queries: Iterable[SequenceLike | TokensLike],
    targets: Iterable[SequenceLike | TokensLike] | None = None,
    scheme: "SchemeLike | None" = None,
    *,
    mode: Mode = "global",
    strand: Strand = "+",
    circular: bool = False,
    type: SequenceType | None = None,
    threads: int | None = None,
    executor: "Executor | None" = None,
) -> NDArray[Any]:
    """The optimal score of each query with each target.

    Parameters
    ----------
    queries : iterable of sequences
        Each may be a `Profile`, which is then scored by itself.
    targets : iterable of sequences, optional
        The default is the queries themselves. Every record is checked before any work starts.
    scheme, mode, strand, circular, type
        As for `align`, with each query as `a`.
    threads : int, optional
        The default is every core.
    executor : concurrent.futures.Executor, optional
        Runs the work in place of local threads, on other processes or on a cluster.

    Returns
    -------
    numpy.ndarray
        A row for each query and a column for each target. It holds `int64` for a whole-numbered scheme, and
        else `float64`.

    Raises
    ------
    InputError
        If a sequence has a letter that the scheme lacks, or an argument cannot be used.
    NoAlignmentError
        If a limit on gaps admits no alignment of some pair.
    LimitError
        If there would be more than 10**9 scores.

    Examples
    --------
    >>> sl.score_matrix(["HEAGAWGHEE", "PAWHEAE"], scheme="BLOSUM62:11,1").tolist()
    [[62, 1], [1, 44]]
    """
    rows = list(records(queries, "query"))
    columns = None if targets is None else list(records(targets, "target"))
    others = rows if columns is None else columns
    brought = [own_scheme((name, others[0][0] if others else "")) for name, _ in rows]
    if scheme is not None:
        given = as_scheme(scheme)
        note_wrong_scheme(given.sequence_type, _texts(rows, columns), check_type(type))
    elif not (brought and all(brought)):
        given = default_scheme(detect(_texts(rows, columns), type))
    schemes = [own if own and scheme is None else given for own in brought]

    def under(chosen: Scheme, part: list[Record]) -> NDArray[Any]:
        check_settings(chosen, mode, strand, circular)
        against = columns if len(part) == len(rows) else others
        scores = oriented_scores(
            part, against, chosen, mode, strand, circular, read_index(mode), threads, executor
        )
        if scores.size and scores.min() == NO_SCORE:
            row, column = divmod(int(scores.argmin()), scores.shape[1])
            raise NoAlignmentError(
                f"the gap limit admits no alignment of {part[row][0]!r} with {others[column][0]!r}"
            )
        return scores if scale_of(chosen) == 1 else scores / scale_of(chosen)

    if len(set(map(id, schemes))) <= 1:
        return under(schemes[0] if schemes else given, rows)
    _check_size(len(rows), len(others))
    return np.vstack([under(own, [row]) for own, row in zip(schemes, rows, strict=True)])


def _texts(rows: list[Record], columns: list[Record] | None) -> Iterator[str]:
    return map(itemgetter(1), itertools.chain(rows, columns or ()))


def oriented_scores(
    rows: list[Record],
    columns: list[Record] | None,
    scheme: Scheme,
    mode: str,
    strand: str,
    circular: bool,
    read: int,
    threads: int | None = 1,
    executor: "Executor | None" = None,
) -> NDArray[np.int64]:
    """`record_scores`, each the best over the strands and rotations.

    The rows are the reads if `read` is 0.
    """
    if strand == "+" and not circular:
        return record_scores(rows, columns, scheme, mode, threads, executor)
    sides = [rows, rows if columns is None else columns]
    if has_tokens(itertools.chain(*sides)):
        raise not_for_tokens("a circle" if circular else "the other strand")
    if circular:
        check_plain(scheme, "a circle")
        _check_size(*map(len, sides))
        work = functools.partial(_row_on_circles, sides[1], scheme, mode, strand, read)
        found = list(ordered_map(work, rows, threads=threads, executor=executor))
        if not all(proven for row in found for _, proven in row):
            warn("the rotations of some circles are the best that were found, but are not proven")
        return np.array([[score for score, _ in row] for row in found], np.int64).reshape(*map(len, sides))
    if scheme.sequence_type == "protein":
        raise InputError("only nucleotides have another strand, and the scheme is for proteins")
    if follows_a(compile_scheme(scheme, mode).plan.scores):
        check_turnable(scheme)
        read = 1
    sides[read] = [(name, reverse_complement(text, name)) for name, text in sides[read]]
    scores = record_scores(sides[0], sides[1], scheme, mode, threads, executor)
    if strand == "both":
        np.maximum(scores, record_scores(rows, columns, scheme, mode, threads, executor), out=scores)
    return scores


def _row_on_circles(
    targets: list[Record], scheme: Scheme, mode: str, strand: str, read: int, query: Record
) -> list[tuple[int, bool]]:
    """The score with each target, and whether its rotation is proven."""
    row = [(NO_SCORE, True)] * len(targets)
    for index, (name, text) in enumerate(targets):
        with contextlib.suppress(NoAlignmentError):
            found = orient(Problem(query[1], text, scheme, mode, (query[0], name)), strand, True, read)
            row[index] = found.score, found.orientation.proven
    return row


def record_scores(
    rows: list[Record],
    columns: list[Record] | None,
    scheme: Scheme,
    mode: str,
    threads: int | None = 1,
    executor: "Executor | None" = None,
) -> NDArray[np.int64]:
    """`score_matrix` on the plan's scale, with `NO_SCORE` where there is no alignment."""
    _check_size(len(rows), len(rows if columns is None else columns))
    named = rows + (columns or [])
    if has_tokens(named):
        plan = compile_for_tokens(scheme, mode).plan
        codes, _ = number_items(list(map(items_of, all_as_tokens(named))))
    else:
        alphabet, plan, *_ = compile_scheme(scheme, mode, _texts(rows, columns))
        codes = alphabet.encode_all(named)
    queries, targets = codes[: len(rows)], None if columns is None else codes[len(rows) :]
    if plan.general:
        for name in {name for name, _ in columns or rows if type(name) is not str}:
            own_scheme(("", name))  # no target is a profile
    if not (plan.limited or plan.needs_vectors):
        return plan_scores(plan, queries, targets, threads, executor)
    others = rows if columns is None else columns
    found = ordered_map(
        functools.partial(_row_by_pairs, others, scheme, mode), rows, threads=threads, executor=executor
    )
    return np.array(list(found), dtype=np.int64).reshape(len(rows), len(others))


def _row_by_pairs(targets: list[Record], scheme: Scheme, mode: str, query: Record) -> list[int]:
    scores = [NO_SCORE] * len(targets)
    for index, (name, text) in enumerate(targets):
        with contextlib.suppress(NoAlignmentError):
            scores[index] = optimum(Problem(query[1], text, scheme, mode, (query[0], name), notes=False))
    return scores


def _check_size(rows: int, columns: int) -> None:
    if rows * columns > MAX_SCORES:
        raise LimitError(
            f"{rows:,} x {columns:,} scores need {rows * columns * 8 / 1e9:,.0f} GB, past the limit of "
            f"{MAX_SCORES:,} scores; {_WAY_OUT}"
        )


def plan_scores(
    plan: Plan,
    queries: Sequence[bytes],
    targets: Sequence[bytes] | None = None,
    threads: int | None = None,
    executor: "Executor | None" = None,
) -> NDArray[np.int64]:
    """The plan's score of each query with each target, or with each other query, all given as codes."""
    # The many should fill the lanes.
    if targets is not None and len(targets) < min(len(queries), _GROUP) and not plan.general:
        return plan_scores(Plan(plan.scores.transposed()), targets, queries, threads, executor).T.copy()
    mirrored = targets is None and not plan.general and plan.scores.symmetric
    targets = queries if targets is None else targets
    _check_size(len(queries), len(targets))
    budget = _thread_budget(queries, targets, thread_count(threads)) if executor is None else _EXECUTOR_CELLS
    by_pairs = _better_by_pairs(plan, queries, targets)
    blocks = list((_row_parts if by_pairs else _blocks)(queries, targets, mirrored, budget))
    tasks = (
        ([queries[q] for q in rows.tolist()], [targets[t] for t in columns.tolist()])
        for rows, columns in blocks
    )
    if executor is None:
        threads = min(thread_count(threads), len(blocks) or 1)
    work = functools.partial(_solve_block if by_pairs else _scan_block, plan)
    found = ordered_map(work, tasks, threads=threads, executor=executor)
    scores = empty_scores(len(queries), len(targets))
    for block, (rows, columns) in in_stage("scoring pairs", zip(found, blocks, strict=True), len(blocks)):
        scores[rows[:, None], columns] = block
        if mirrored:
            scores[columns, rows[:, None]] = block
    return scores


def filtered_scores(
    plan: Plan, query: bytes, targets: list[bytes], least: NDArray[np.float64]
) -> NDArray[np.int64]:
    """Local scores with targets of rising length; but 0 where none reaches the `least` without gaps."""
    passing = np.flatnonzero(scan(plan, [query], targets, ungapped=True)[0] >= least)
    scores = np.zeros(len(targets), np.int64)
    scores[passing] = scan(plan, [query], [targets[place] for place in passing.tolist()])[0]
    return scores


def _thread_budget(queries: Sequence[bytes], targets: Sequence[bytes], threads: int) -> int:
    """The cells of a task. A small job is cut finer, so that its threads finish at about the same time."""
    if threads == 1:
        return _THREAD_CELLS
    cells = sum(map(len, queries)) * sum(map(len, targets))
    return min(max(cells // (16 * threads), _THREAD_CELLS // 8), _THREAD_CELLS)


def empty_scores(rows: int, columns: int) -> NDArray[np.int64]:
    try:
        return np.empty((rows, columns), dtype=np.int64)
    except MemoryError:
        size = rows * columns * 8 / 1e9
        raise LimitError(f"the scores need {size:,.1f} GB, more than the system gives; {_WAY_OUT}") from None


def _better_by_pairs(plan: Plan, queries: Sequence[bytes], targets: Sequence[bytes]) -> bool:
    """Whether the sequences are long, and either too few for the lanes or so alike that wavefronts win."""
    if any(sum(map(len, group)) <= _LONG * len(group) for group in (queries, targets)):
        return False
    if plan.counts_edits or len(targets) < _GROUP // 2:
        return True
    rng = random.Random(0)
    probes = min(_PROBES, len(queries))
    pairs = zip(rng.choices(queries, k=probes), rng.choices(targets, k=probes), strict=True)
    return all(plan.solve_by("any", a, b, False)[0] == "wavefronts" for a, b in pairs)


def _solve_block(plan: Plan, task: tuple[list[bytes], list[bytes]]) -> NDArray[np.int64]:
    (query,), targets = task
    return np.array([solve_all([(plan, query, target, False) for target in targets])], dtype=np.int64)


def _row_parts(
    queries: Sequence[bytes], targets: Sequence[bytes], mirrored: bool, budget: int
) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
    """Cuts each row into parts of about `budget` cells. A mirrored matrix ends at its diagonal."""
    mean_length = sum(map(len, targets)) // len(targets)
    for row, query in enumerate(queries):
        end, size = row + 1 if mirrored else len(targets), budget // (len(query) * mean_length + 1) + 1
        for first in range(0, end, size):
            yield np.array([row]), np.arange(first, min(first + size, end))


def _scan_block(plan: Plan, task: tuple[list[bytes], list[bytes]]) -> NDArray[np.int64]:
    return scan(plan, *task)


def _blocks(
    queries: Sequence[bytes], targets: Sequence[bytes], mirrored: bool, budget: int
) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
    """Cuts the matrix into rows and columns of about `budget` cells, the longest targets first.

    A block's targets rise in length. Of a mirrored matrix, it has only the queries no longer than those.
    """
    if not queries or not targets:
        return
    (query_order, query_ends), (target_order, target_ends) = _by_length(queries), _by_length(targets)
    end = len(targets)
    while end:
        rows = end if mirrored else len(queries)
        fitting = end - int(target_ends.searchsorted(target_ends[end] - budget // query_ends[rows]))
        start = max(end - max(fitting // _GROUP, 1) * _GROUP, 0)
        letters = max(budget // int(target_ends[end] - target_ends[start]), 1)
        first = 0
        while first < rows:
            last = min(max(int(query_ends.searchsorted(query_ends[first] + letters)), first + 1), rows)
            yield query_order[first:last], target_order[start:end]
            first = last
        end = start


def _by_length(sequences: Sequence[bytes]) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
    """The order by length, and the running sum of the work in that order, from 0."""
    lengths = np.fromiter(map(len, sequences), np.int64, len(sequences))
    order = lengths.argsort(kind="stable")
    return order, np.concatenate([[0], np.cumsum(lengths[order] + 8)])
