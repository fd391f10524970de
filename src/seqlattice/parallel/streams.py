"""Streams of pairs, solved in parallel and given back in order."""

import functools
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from seqlattice.base.errors import SeqlatticeError, in_context
from seqlattice.parallel.pool import chunks, ordered_map
from seqlattice.scoring.sequences import Record

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: Cells per task, on a thread and on an executor.
_THREAD_CELLS, _EXECUTOR_CELLS = 1 << 25, 1 << 26
#: Each sequence counts as this many letters longer than it is, for the work that does not depend on its
#: length.
_OVERHEAD_LETTERS = 256

Pair = tuple[Record, Record]


class Outcome(NamedTuple):
    """The results of some items up to the first that failed, and its error."""

    results: list[Any]
    error: SeqlatticeError | None = None


def until_error(function: Callable[[Any], Any], items: Iterable[Any]) -> Outcome:
    results = []
    try:
        for item in items:
            results.append(function(item))
    except SeqlatticeError as error:
        return Outcome(results, error)
    return Outcome(results)


def stream(
    prepare: Callable[[Pair], Any],
    solve_together: Callable[[list[Any]], list[Any]],
    pairs: Iterable[Pair],
    threads: int | None,
    executor: "Executor | None",
    passes: int = 1,
) -> Generator[Any, None, None]:
    """The result of each pair. An error comes in its pair's turn.

    The pairs of a task are prepared one by one and then solved in one call. That can release the GIL once for
    all of them, so that threads scale on short pairs. `passes` is how often a pair's lattice is filled, which
    makes the tasks of threads that much smaller.
    """
    budget = _THREAD_CELLS // passes if executor is None else _EXECUTOR_CELLS
    work = functools.partial(_solve_task, prepare, solve_together)
    return _in_turn(ordered_map(work, chunks(pairs, _cells, budget), threads=threads, executor=executor))


def _cells(pair: Pair) -> int:
    return (len(pair[0][1]) + _OVERHEAD_LETTERS) * (len(pair[1][1]) + _OVERHEAD_LETTERS)


def _solve_task(
    prepare: Callable[[Pair], Any], solve_together: Callable[[list[Any]], list[Any]], pairs: list[Pair]
) -> Outcome:
    prepared, error = until_error(prepare, pairs)
    try:
        return Outcome(solve_together(prepared), error)
    except SeqlatticeError:  # one pair has no solution: keep those before it
        return until_error(lambda each: solve_together([each])[0], prepared)


def _in_turn(outcomes: Iterator[Outcome]) -> Generator[Any, None, None]:
    done = 0
    try:
        for results, error in outcomes:
            yield from results
            done += len(results)
            if error:
                raise in_context(error, f"pair {done + 1}")
    finally:
        getattr(outcomes, "close", lambda: None)()
