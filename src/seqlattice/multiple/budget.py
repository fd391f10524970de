"""What a job may still spend, and the best that it has found and proven so far."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from math import inf

from seqlattice.multiple.family import Family, Grid

DEFAULT_MEMORY = 2 * 2**30

#: However short the time limit, the first alignment may take this many seconds. Most families need less.
FIRST_ALIGNMENT_SECONDS = 0.5
#: What it takes on a slow core to turn a cell of an alignment into text. That happens after the work ends.
_SECONDS_PER_CELL = 1e-8


class BudgetExhausted(Exception):
    """A limit on time or work is reached. The job ends with what it has."""


@dataclass
class Budget:
    """`work` counts steps of about a nanosecond on a fast core, and so does not depend on the machine.

    To hold a block of work to the deadline, run it in `with checking(budget.check)`.
    """

    deadline: float = inf
    memory: int = DEFAULT_MEMORY
    threads: int = 1
    work: float = inf
    timed_out: bool = field(default=False, init=False)
    _started: float = field(default_factory=lambda: time.monotonic(), init=False)
    _output_seconds: float = field(default=0, init=False)

    def check(self) -> None:
        if time.monotonic() + self._output_seconds >= self.deadline:
            self.timed_out = True
            raise BudgetExhausted

    def check_first_alignment(self) -> None:
        if time.monotonic() >= self._started + FIRST_ALIGNMENT_SECONDS:
            self.check()

    def allow_for_output(self, grid: Grid) -> None:
        """End early enough that an alignment of this size can still be returned in time."""
        self._output_seconds = max(self._output_seconds, grid.size * _SECONDS_PER_CELL)

    def spend(self, work: int) -> None:
        self.work -= work
        if self.work < 0:
            raise BudgetExhausted
        self.check()


class Incumbent:
    """An alignment whose cost only falls, and a lower bound that only rises."""

    def __init__(self, family: Family, grid: Grid, value: Fraction | None = None) -> None:
        self.family, self.grid, self.value = family, grid, family.value(grid) if value is None else value
        self.lower_bound: Fraction | None = None
        self.timed_out = False  # whether the time limit ended the method before it had proven the optimum
        self.on_change: Callable[[Incumbent], None] = lambda best: None

    @property
    def proven(self) -> bool:
        return self.lower_bound == self.value

    def keep_if_cheaper(self, grid: Grid) -> bool:
        value = self.family.value(grid)
        if value >= self.value:
            return False
        self.grid, self.value = grid, value
        self.on_change(self)
        return True

    def raise_bound(self, bound: Fraction) -> None:
        """Record that any alignment cheaper than ours costs at least `bound`."""
        if self.lower_bound is None or bound > self.lower_bound:
            self.lower_bound = min(bound, self.value)
            self.on_change(self)
