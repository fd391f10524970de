"""Standard error: notes, and progress when it is a terminal."""

import os
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import IO, TYPE_CHECKING, TypeVar

from seqlattice.base.text import printable

if TYPE_CHECKING:
    from rich.progress import Progress

Item = TypeVar("Item")

#: A job that says nothing for this long gets a progress bar. A quicker one never loads the code for it.
SILENT_SECONDS = 1.0
_SECONDS_PER_FRAME = 0.1

_shown: "list[Meter]" = []


def note(message: str) -> None:
    clear_progress()
    print(f"seqlattice: {printable(message)}", file=sys.stderr)


def wants_colour(stream: IO[str], choice: str) -> bool:
    if choice != "auto":
        return choice == "always"
    if os.name == "nt" and "WT_SESSION" not in os.environ and "TERM" not in os.environ:
        return False  # the old console of Windows would print the colour codes
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


class Meter:
    """How the work is going. Any thread may tell it, and a thread of its own draws it.

    The bar appears once the terminal has been silent for a while, and makes way whenever a result or a note
    is written. Without a total above 1 it pulses beside the time that has passed.
    """

    def __init__(self) -> None:
        self.description, self.status = "working", ""
        self.total: int | None = None
        self.done = 0
        self._started = self._silent_since = time.monotonic()
        self._bar: Progress | None = None
        self._lock = threading.Lock()

    def describe(self, description: str) -> None:
        """Show a text before the bar."""
        self.description = description

    def say(self, status: str) -> None:
        """Show a text beside the bar."""
        self.status = printable(status)

    def count(self, items: Iterable[Item], unit: str) -> Iterator[Item]:
        """The items, advancing the bar as each passes."""
        for item in items:
            self.done += 1
            self.status = f"{self.done:,} {unit}"
            yield item

    def hide(self) -> None:
        with self._lock:
            self._silent_since = time.monotonic()
            if self._bar:
                self._bar.stop()
                self._bar = None

    def draw_until(self, over: threading.Event) -> None:
        while not over.wait(_SECONDS_PER_FRAME):
            with self._lock:
                if time.monotonic() - self._silent_since >= SILENT_SECONDS:
                    self._draw()

    def _draw(self) -> None:
        bar = self._bar = self._bar or _new_bar()
        elapsed, total = time.monotonic() - self._started, self.total if (self.total or 0) > 1 else None
        clock = f"{timedelta(seconds=round(elapsed))}"
        if total and 0 < self.done < total:
            clock += f", about {timedelta(seconds=round(elapsed * (total / self.done - 1)))} to go"
        bar.update(
            bar.task_ids[0],
            description=self.description,
            total=total,
            completed=self.done,
            status=self.status,
            clock=clock,
            refresh=True,
        )


def _new_bar() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TextColumn("{task.fields[clock]}  {task.fields[status]}", markup=False),
        console=Console(file=sys.stderr),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task("", total=None, status="", clock="")
    bar.start()
    return bar


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show on a terminal how the block is going, if it takes long. The whole command runs in this."""
    if not sys.stderr.isatty():
        yield
        return
    meter, over = Meter(), threading.Event()
    drawer = threading.Thread(target=meter.draw_until, args=(over,), daemon=True)
    _shown.append(meter)
    try:
        with suppress(RuntimeError):  # the system may allow no thread, and the work needs no bar
            drawer.start()
        yield
    finally:
        over.set()
        if drawer.ident:
            drawer.join()
        _shown.pop().hide()


@contextmanager
def progress(description: str, total: int | None = None) -> Iterator[Meter]:
    """Say what the block does, and of how many items."""
    meter = _shown[-1] if _shown else Meter()
    meter.description, meter.total, meter.done, meter.status = description, total, 0, ""
    yield meter


def clear_progress() -> None:
    """Take the bar away for a while, as other text on the same terminal would run into it."""
    for meter in _shown:
        meter.hide()
