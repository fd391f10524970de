"""Spreads work over `--threads` or the executor behind `--scheduler`."""

import argparse
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from seqlattice.base.errors import InputError, SeqlatticeError, in_context
from seqlattice.base.text import excerpt
from seqlattice.cli.inputs import Pair
from seqlattice.cli.options import UsageError
from seqlattice.parallel.pool import ordered_map

if TYPE_CHECKING:
    from concurrent.futures import Executor

Result = TypeVar("Result")

_SECONDS_TO_CLOSE = 3


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask, Tornado and asyncio log a traceback for each task of a lost cluster. Our error says enough."""
    import logging

    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(before)


@contextmanager
def executor(args: argparse.Namespace) -> "Iterator[Executor | None]":
    """An executor on the Dask scheduler that the arguments name, or `None` to work on this machine."""
    if args.scheduler is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise UsageError("--scheduler needs Dask: install seqlattice with its 'cluster' extra") from None
    with _without_logs():
        try:
            client = Client(args.scheduler, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {args.scheduler!r}: {error}") from None
        try:
            yield client.get_executor(pure=False)
        finally:
            with suppress(Exception):  # the results are in, whatever has become of the scheduler
                client.close(timeout=_SECONDS_TO_CLOSE)


def _naming_the_pair(solve: Callable[[Any, Any], Result], pair: Pair) -> Result:
    try:
        return solve(*pair)
    except SeqlatticeError as error:
        raise in_context(error, f"{excerpt(pair[0].id)} with {excerpt(pair[1].id)}") from None


def for_each(
    solve: Callable[[Any, Any], Result],
    pairs: Iterable[Pair],
    args: argparse.Namespace,
    pool: "Executor | None",
) -> Iterator[Result]:
    """`solve(a, b)` for each pair, in parallel and in order."""
    return ordered_map(partial(_naming_the_pair, solve), pairs, threads=args.threads, executor=pool)
