"""Streams of pairs, aligned in parallel and given back in order."""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from seqlattice.base.errors import SeqlatticeError, in_context
from seqlattice.batch.pool import chunks, ordered_map
from seqlattice.dp.optimum import optimal_path
from seqlattice.engine import Problem, solve_all
from seqlattice.engine.compiled import compile_scheme
from seqlattice.pairwise.align import align
from seqlattice.pairwise.alignment import Alignment
from seqlattice.scoring.numbers import Number
from seqlattice.scoring.scheme import Mode, Scheme, SchemeLike, as_scheme
from seqlattice.scoring.sequence_type import SequenceType
from seqlattice.scoring.sequences import Record, SequenceLike, pair_records
from seqlattice.ties.criteria import preferred

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: Cells per task, on a thread and on an executor. Each sequence counts as 256 letters longer than it is.
_THREAD_CELLS, _EXECUTOR_CELLS = 1 << 25, 1 << 26


class Outcome(NamedTuple):
    """The results of a chunk's pairs up to the first that failed, and its error."""

    results: list[Any]
    error: SeqlatticeError | None = None


def each_pair(solve: Callable[[Record, Record], Any], chunk: list[tuple[Record, Record]]) -> Outcome:
    """Solves a chunk pair by pair."""
    results = []
    try:
        for a, b in chunk:
            results.append(solve(a, b))
    except SeqlatticeError as error:
        return Outcome(results, error)
    return Outcome(results)


def stream(
    solve: Callable[[list[tuple[Record, Record]]], Outcome],
    pairs: Iterable[tuple[Record, Record]],
    threads: int | None,
    executor: "Executor | None",
) -> Iterator[Any]:
    """The result of each pair, from chunks solved in parallel. An error comes in its pair's turn."""
    budget = _THREAD_CELLS if executor is None else _EXECUTOR_CELLS
    parts = chunks(pairs, lambda pair: (len(pair[0][1]) + 256) * (len(pair[1][1]) + 256), budget)
    return _in_turn(ordered_map(solve, parts, threads=threads, executor=executor))


def _in_turn(outcomes: Iterator[Outcome]) -> Iterator[Any]:
    done = 0
    try:
        for results, error in outcomes:
            yield from results
            done += len(results)
            if error:
                raise in_context(error, f"pair {done + 1}")
    finally:
        getattr(outcomes, "close", lambda: None)()


def align_many(
    pairs: Iterable[Iterable[SequenceLike]],
    scheme: SchemeLike | None = None,
    *,
    mode: Mode = "global",
    prefer: str | Sequence[str] = (),
    within: Number = 0,
    power: int = 2,
    threshold: Number = 0,
    type: SequenceType | None = None,
    threads: int | None = None,
    executor: "Executor | None" = None,
) -> Iterator[Alignment]:
    """What `align` gives for each pair, in parallel.

    Parameters
    ----------
    pairs : iterable of two sequences
        Read only a little ahead, so memory stays flat on a stream of any length.
    scheme, mode, prefer, within, power, threshold, type
        As for `align`.
    threads : int, optional
        The default is every core.
    executor : concurrent.futures.Executor, optional
        Runs the work in place of local threads, on other processes or on a cluster.

    Returns
    -------
    iterator of Alignment
        In the order of the pairs.

    Raises
    ------
    SeqlatticeError
        What `align` raises for a pair, with the pair's number, after all earlier results have been given.

    Examples
    --------
    >>> [x.cigar for x in sl.align_many([("ACGT", "AGT"), ("ACGT", "ACGA")])]
    ['1=1D2=', '3=1X']
    """
    chosen = None if scheme is None else as_scheme(scheme)
    options: dict[str, Any] = {"prefer": prefer, "within": within, "power": power, "threshold": threshold}
    align("", "", chosen, mode=mode, type=type, **options)  # bad arguments are refused at once
    return align_records(pair_records(pairs), chosen, mode, options, threads, executor, None, type)


def align_records(
    pairs: Iterable[tuple[Record, Record]],
    scheme: Scheme | None,
    mode: str,
    options: dict[str, Any],
    threads: int | None,
    executor: "Executor | None",
    detected: str | None = None,
    given_type: str | None = None,
) -> Iterator[Alignment]:
    """`align_many` for checked arguments; `options` are those of `preferred`."""
    encode = functools.partial(_encode_problem, scheme, mode, detected, given_type)
    if options["prefer"] or (scheme and compile_scheme(scheme, mode).plan.limited):
        solve = functools.partial(each_pair, functools.partial(_align_one, encode, options))
    else:
        solve = functools.partial(_align_together, encode)
    return stream(solve, pairs, threads, executor)


def _encode_problem(
    scheme: Scheme | None, mode: str, detected: str | None, given_type: str | None, a: Record, b: Record
) -> Problem:
    return Problem(a[1], b[1], scheme, mode, (a[0], b[0]), detected, given_type)


def _align_one(
    encode: Callable[[Record, Record], Problem], options: dict[str, Any], a: Record, b: Record
) -> Alignment:
    problem = encode(a, b)
    found = preferred(problem, **{"within": 0, **options}) if options["prefer"] else optimal_path(problem)
    return Alignment(problem, *found)


def _align_together(
    encode: Callable[[Record, Record], Problem], chunk: list[tuple[Record, Record]]
) -> Outcome:
    """Gives up the GIL once for the whole chunk, which is what lets threads scale on short pairs."""
    problems, error = each_pair(encode, chunk)
    try:
        found = solve_all([(problem.plan, problem.a, problem.b, True) for problem in problems])
    except SeqlatticeError:  # one pair is past a limit: keep those before it
        return each_pair(functools.partial(_align_one, encode, {"prefer": ()}), chunk)
    return Outcome([Alignment(problem, *each) for problem, each in zip(problems, found, strict=True)], error)
