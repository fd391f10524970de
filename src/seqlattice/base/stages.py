"""Lets a long job say what it is doing, to whoever listens on its thread. The command shows it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from seqlattice.base.interrupt import interruptible

Item = TypeVar("Item")

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Callable[[str], None]) -> Iterator[None]:
    """Pass on each stage that is announced while the block runs."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def announce(stage: str) -> None:
    if listener := _listener.get():
        listener(stage)


def in_stage(stage: str, items: Iterable[Item], total: int) -> Iterator[Item]:
    """The items of a loop that announces how far it is, and that can be interrupted between them."""
    announce(stage)
    for done, item in enumerate(interruptible(items), 1):
        yield item
        announce(f"{stage}, {100 * done // total}%")
