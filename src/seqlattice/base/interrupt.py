"""Ends long work from outside: at a time limit, or on worker threads, which receive no Ctrl-C.

Each thread has some checks, which are functions that raise when its work should end. Compiled loops call
them through `poll`, and loops in Python through `check_interrupt`.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from threading import Event
from typing import TypeVar

from seqlattice.base._interrupt import check_interrupt, this_thread

__all__ = ["check_interrupt", "checking", "current_checks", "interruptible", "stop_when"]

Check = Callable[[], None]
Item = TypeVar("Item")


def current_checks() -> tuple[Check, ...]:
    return getattr(this_thread, "checks", ())


@contextmanager
def checking(check: Check) -> Iterator[None]:
    """Add a check to this thread while the block runs."""
    outer = current_checks()
    this_thread.checks = (*outer, check)
    try:
        yield
    finally:
        this_thread.checks = outer


def interruptible(items: Iterable[Item]) -> Iterator[Item]:
    """The items, with the checks run before each."""
    for item in items:
        check_interrupt()
        yield item


def stop_when(stop: Event, inherited: tuple[Check, ...] = ()) -> None:
    """Set up a worker thread: it gives up once `stop` is set, and obeys the checks of its caller."""

    def check_stop() -> None:
        if stop.is_set():
            raise KeyboardInterrupt

    this_thread.checks = (check_stop, *inherited)
