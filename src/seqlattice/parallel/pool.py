"""Runs tasks on threads or on any executor, in order, with only a few of them in flight."""

import collections
import itertools
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, TypeVar

from seqlattice.base.cores import usable_cores
from seqlattice.base.errors import InputError, LimitError, Option, SeqlatticeError
from seqlattice.base.interrupt import current_checks, stop_when
from seqlattice.parallel.dask_adapter import is_disconnected, killed_workers, mislaid_result
from seqlattice.scoring.numbers import whole

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

Item = TypeVar("Item")
Result = TypeVar("Result")

MAX_THREADS = 1024

#: Tasks in flight on an executor, which does not say how many workers it has.
_EXECUTOR_TASKS = 64
#: How long to wait for a result before asking whether the executor is still there.
_SECONDS_BETWEEN_CHECKS = 0.25
#: How often a task is sent if the cluster mislays its result.
_ATTEMPTS = 3


def thread_count(threads: int | None) -> int:
    """The number asked for; None is every core that this process may use."""
    if threads is None:
        return usable_cores()
    count = whole(threads, "threads", 1)
    if count > MAX_THREADS:
        raise LimitError(
            f"{count:,} threads pass the limit of {MAX_THREADS:,}; use an executor for a cluster"
        )
    return count


def chunks(items: Iterable[Item], weigh: Callable[[Item], int], budget: int) -> Iterator[list[Item]]:
    """The items in lists that each reach the budget. If reading fails, what came before is still given."""
    chunk: list[Item] = []
    weight = 0
    try:
        for item in items:
            chunk.append(item)
            weight += weigh(item)
            if weight >= budget:
                yield chunk
                chunk, weight = [], 0
    except Exception:
        if chunk:
            yield chunk
        raise
    if chunk:
        yield chunk


def ordered_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    threads: int | None = None,
    executor: "Executor | None" = None,
) -> Iterator[Result]:
    """`map`, in parallel. Results that precede a failure, of a task or of `items`, are all given first.

    With an executor, `threads` only sets how many tasks are in flight: twice that many.
    """
    count = thread_count(threads)
    if executor is None:
        return map(function, items) if count == 1 else _on_threads(function, items, count)
    if not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}")
    in_flight = 2 * count if threads else max(2 * count, _EXECUTOR_TASKS)
    return _on_executor(function, iter(items), executor, in_flight)


def _on_threads(function: Callable[[Item], Result], items: Iterable[Item], count: int) -> Iterator[Result]:
    rest, first = iter(items), list[Item]()
    try:
        first.extend(itertools.islice(rest, 2))
    except Exception:
        yield from map(function, first)
        raise
    if len(first) < 2:  # one task needs no threads
        yield from map(function, first)
        return
    from concurrent.futures import ThreadPoolExecutor

    stop = threading.Event()
    with ThreadPoolExecutor(count, "seqlattice", stop_when, (stop, current_checks())) as pool:
        try:
            yield from _on_executor(function, itertools.chain(first, rest), pool, 2 * count)
        finally:
            stop.set()


def _lost() -> SeqlatticeError:
    return SeqlatticeError("the cluster or executor stopped before the work was done")


def _explained(error: Exception, executor: "Executor") -> Exception:
    """The error, or one of ours if it only shows that the executor or its workers are gone."""
    from concurrent.futures import CancelledError

    if isinstance(error, SeqlatticeError):
        return error
    if isinstance(error, RuntimeError) and "start new thread" in str(error):
        return LimitError(
            "the system lets no further thread start; give ", Option("threads", "1", "threads=1")
        )
    if killed_workers(error):
        return SeqlatticeError("the cluster's workers kept dying on one task, perhaps for lack of memory")
    if isinstance(error, CancelledError) or is_disconnected(executor):
        return _lost()
    return error


def _result(
    future: "Future[Result]", function: Callable[[Item], Result], item: Item, executor: "Executor"
) -> Result:
    """The result of the future of `function(item)`, without waiting for ever on a cluster that is gone."""
    from concurrent.futures import wait

    for attempt in range(_ATTEMPTS):
        try:
            if attempt:
                future = executor.submit(function, item)
            while not future.done():
                if not wait([future], _SECONDS_BETWEEN_CHECKS).done and is_disconnected(executor):
                    raise _lost()
            return future.result()
        except Exception as error:
            if (explained := _explained(error, executor)) is not error:
                raise explained from error
            if not mislaid_result(error):
                raise
    raise _lost()


def _on_executor(
    function: Callable[[Item], Result], items: Iterator[Item], executor: "Executor", in_flight: int
) -> Iterator[Result]:
    pending: collections.deque[tuple[Future[Result], Item]] = collections.deque()
    failure = None
    try:
        while True:
            try:
                for item in itertools.islice(items, in_flight - len(pending)):
                    pending.append((executor.submit(function, item), item))
            except Exception as error:
                failure, items = _explained(error, executor), iter(())
            if not pending:
                break
            future, item = pending.popleft()
            yield _result(future, function, item, executor)
    finally:
        if not is_disconnected(executor):  # or Dask would log a traceback for each
            for future, _ in pending:
                future.cancel()
    if failure:
        raise failure
