"""Standard error: notes, and progress when it is a terminal."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING, TypeVar

from seqlattice.base.text import printable

if TYPE_CHECKING:
    from rich.progress import Progress

Item = TypeVar("Item")

_shown: "list[Progress]" = []


def note(message: str) -> None:
    print(f"seqlattice: {printable(message)}", file=sys.stderr)


def wants_colour(stream: IO[str], choice: str) -> bool:
    if choice != "auto":
        return choice == "always"
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


class Meter:
    """Tells the progress bar, if there is one, how the work is going. Any thread may call it."""

    def __init__(self, bar: "Progress | None") -> None:
        self._bar = bar
        self._done = 0

    def say(self, status: str) -> None:
        """Show a text beside the bar."""
        if self._bar:
            self._bar.update(self._bar.task_ids[0], status=printable(status))

    def count(self, items: Iterable[Item], unit: str) -> Iterator[Item]:
        """The items, advancing the bar as each passes."""
        for item in items:
            self._done += 1
            if self._bar:
                self._bar.update(self._bar.task_ids[0], completed=self._done, status=f"{self._done:,} {unit}")
            yield item


@contextmanager
def progress(description: str, total: int | None = None) -> Iterator[Meter]:
    """Show a progress bar on a terminal while the block runs."""
    if not sys.stderr.isatty():
        yield Meter(None)
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn, TimeRemainingColumn

    bar = Progress(
        TextColumn(description, markup=False),
        BarColumn(),
        TextColumn("{task.fields[status]}", markup=False),
        TimeRemainingColumn() if total else TimeElapsedColumn(),
        console=Console(file=sys.stderr),
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task(description, total=total, status="")
    _shown.append(bar)
    try:
        bar.start()
        yield Meter(bar)
    finally:
        clear_progress()


def clear_progress() -> None:
    """Take the bar away for good, as results on the same terminal would run into it."""
    while _shown:
        _shown.pop().stop()
