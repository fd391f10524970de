"""Streams of pairs, aligned in parallel and given back in order."""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from seqlattice.base.errors import InputError, SeqlatticeError, in_context
from seqlattice.batch.pool import chunks, ordered_map
from seqlattice.dp.optimum import optimal_path
from seqlattice.engine import Problem, solve_all
from seqlattice.engine.compiled import compile_scheme
from seqlattice.pairwise.align import align
from seqlattice.pairwise.alignment import Alignment
from seqlattice.scoring.numbers import Number
from seqlattice.scoring.scheme import Scheme, SchemeLike, as_scheme
from seqlattice.scoring.sequences import Record, SequenceLike, is_sequence, record
from seqlattice.ties.criteria import preferred

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: Cells per task, on a thread and on an executor. Each sequence counts as 256 letters longer than it is.
_THREAD_CELLS, _EXECUTOR_CELLS = 1 << 25, 1 << 26


class Outcome(NamedTuple):
    """The results of a chunk's pairs up to the first that failed, and its error."""

    results: list[Any]
    error: SeqlatticeError | None = None


def pair_records(pairs: Iterable[Iterable[SequenceLike]]) -> Iterator[tuple[Record, Record]]:
    """The two records of each pair."""
    if is_sequence(pairs) or not isinstance(pairs, Iterable):
        raise InputError(f"expected an iterable of pairs of sequences, not {type(pairs).__name__}")
    return (_two_records(pair, number) for number, pair in enumerate(pairs, 1))


def _two_records(pair: Any, number: int) -> tuple[Record, Record]:
    if type(pair) is not tuple and isinstance(pair, Iterable) and not is_sequence(pair):
        pair = tuple(pair)
    if type(pair) is not tuple or len(pair) != 2:
        raise InputError(f"pair {number} must be two sequences, as in [(a, b), ...]")
    try:
        return record(pair[0], "a"), record(pair[1], "b")
    except InputError as error:
        raise in_context(error, f"pair {number}") from None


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
    scheme: "SchemeLike | None" = None,
    *,
    mode: str = "global",
    prefer: str | Sequence[str] = (),
    within: Number = 0,
    power: int = 2,
    threshold: Number = 0,
    threads: int | None = None,
    executor: "Executor | None" = None,
) -> Iterator[Alignment]:
    """What `align` gives for each pair, in input order.

    Pairs are read only a little ahead, so memory stays flat on a stream of any length. At a bad pair,
    all earlier results have been given before the error, which has the pair's number.

    >>> [x.cigar for x in align_many([("ACGT", "AGT"), ("ACGT", "ACGA")])]
    ['1=1D2=', '3=1X']
    """
    chosen = None if scheme is None else as_scheme(scheme)
    options: dict[str, Any] = {"prefer": prefer, "within": within, "power": power, "threshold": threshold}
    align("", "", chosen, mode=mode, **options)  # bad arguments are refused now, not at the first result
    return align_records(pair_records(pairs), chosen, mode, options, threads, executor)


def align_records(
    pairs: Iterable[tuple[Record, Record]],
    scheme: Scheme | None,
    mode: str,
    options: dict[str, Any],
    threads: int | None,
    executor: "Executor | None",
    detected: str | None = None,
) -> Iterator[Alignment]:
    """`align_many` for checked arguments; `options` are those of `preferred`."""
    encode = functools.partial(_encode_problem, scheme, mode, detected)
    if options["prefer"] or (scheme and compile_scheme(scheme, mode).plan.limited):
        solve = functools.partial(each_pair, functools.partial(_align_one, encode, options))
    else:
        solve = functools.partial(_align_together, encode)
    return stream(solve, pairs, threads, executor)


def _encode_problem(scheme: Scheme | None, mode: str, detected: str | None, a: Record, b: Record) -> Problem:
    return Problem(a[1], b[1], scheme, mode, (a[0], b[0]), detected)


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
