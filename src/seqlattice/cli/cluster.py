"""The executor behind `--scheduler`."""

import argparse
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from seqlattice._errors import InputError
from seqlattice.cli.options import UsageError


@contextmanager
def executor(args: argparse.Namespace) -> Iterator[Executor | None]:
    """An executor on the Dask scheduler that the arguments name, or `None` to work on this machine."""
    if args.scheduler is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise UsageError("--scheduler needs Dask: install seqlattice with its 'cluster' extra") from None
    try:
        client = Client(args.scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {args.scheduler!r}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
