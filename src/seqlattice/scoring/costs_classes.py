"""The classes C, W and N of cost tables (Araujo and others, "Algorithms for normalized multiple sequence
alignments"), as rules that name the letters which break them."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

CLASSES = ("C", "W", "N")


class Violation(NamedTuple):
    """Some letters, perhaps with the gap `-`, and the rule that their costs break."""

    letters: tuple[str, ...]
    reason: str

    def __str__(self) -> str:
        return self.reason


_Rule = tuple[NDArray[np.bool_], str]
"""Where the rule is broken, by the indices of a, b and c; and a reason, in which {ab} is cost(a, b)."""


def _rules(name: str, table: NDArray[np.int64]) -> Iterator[_Rule]:
    same = np.eye(len(table), dtype=bool)
    yield table.diagonal() != 0, "{aa} is not 0"
    yield (table <= 0) & ~same, "{ab} is not above 0"
    if name == "C":
        yield table != table.T, "{ab} differs from {ba}"
        yield _shortcuts(table, table), "{ac} is above {ab} plus {bc}"
        return
    pairs, deleted, inserted = table[:-1, :-1], table[:-1, -1], table[-1, :-1]
    apart = deleted[:, None] + inserted
    yield deleted != inserted, "{a_} differs from {_a}"
    yield (pairs < apart) & (pairs != pairs.T), "{ab} is below {a_} plus {_b}, but differs from {ba}"
    yield deleted[:, None] > pairs + deleted, "{a_} is above {ab} plus {b_}"
    yield _shortcuts(np.minimum(pairs, apart), pairs), "{ac}, and {a_} plus {_c} too, is above {ab} plus {bc}"
    if name == "N":
        yield deleted[:, None] > 2 * deleted, "{a_} is above twice {b_}"


def _shortcuts(direct: NDArray[np.int64], steps: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Where going from a to c by way of b is cheaper than directly."""
    return np.array([direct[a] > steps[a, :, None] + steps for a in range(len(steps))])


def violations(
    name: str, symbols: str, table: NDArray[np.int64], unscaled: Callable[[int], object]
) -> Iterator[Violation]:
    for broken, reason in _rules(name, table):
        if broken.any():
            indices = np.unravel_index(broken.argmax(), broken.shape)
            places = {**dict(zip("abc", map(int, indices), strict=False)), "_": -1}
            costs = {
                x + y: f"cost({symbols[i]}, {symbols[j]}) = {unscaled(int(table[i, j]))}"
                for x, i in places.items()
                for y, j in places.items()
            }
            yield Violation(tuple(symbols[index] for index in indices), reason.format(**costs))
