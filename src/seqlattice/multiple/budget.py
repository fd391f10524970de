"""What a job may still spend, and the best that it has found and proven so far."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import inf

from seqlattice.multiple.family import Family, Grid

DEFAULT_MEMORY = 2 * 2**30


class BudgetExhausted(Exception):
    """A limit on time or work is reached. The job ends with what it has."""


@dataclass
class Budget:
    """`work` counts steps of about a nanosecond on a fast core, and so does not depend on the machine."""

    deadline: float = inf
    memory: int = DEFAULT_MEMORY
    threads: int = 1
    work: float = inf

    def check(self) -> None:
        if time.monotonic() >= self.deadline:
            raise BudgetExhausted

    def spend(self, work: int) -> None:
        self.work -= work
        if self.work < 0:
            raise BudgetExhausted
        self.check()


class Incumbent:
    """An alignment whose cost only falls, and a lower bound that only rises."""

    def __init__(self, family: Family, grid: Grid) -> None:
        self.family, self.grid, self.value = family, grid, family.value(grid)
        self.lower_bound: Fraction | None = None
        self.watch: Callable[[Incumbent], None] = lambda best: None

    @property
    def proven(self) -> bool:
        return self.lower_bound == self.value

    def offer(self, grid: Grid) -> bool:
        """Take an alignment if it costs less."""
        value = self.family.value(grid)
        if value >= self.value:
            return False
        self.grid, self.value = grid, value
        self.watch(self)
        return True

    def prove(self, bound: Fraction) -> None:
        """Record that any alignment cheaper than ours costs at least `bound`."""
        if self.lower_bound is None or bound > self.lower_bound:
            self.lower_bound = min(bound, self.value)
            self.watch(self)
