"""Places the runs of N or X, once the known residues are aligned.

Nothing shows where such a run has its gaps. So it takes the columns that most other rows fill, and no column
is ever added for it that the rest could do without.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.interrupt import interruptible
from seqlattice.multiple.posterior.library import Places
from seqlattice.scoring.integer_costs import Integers, as_codes


def place_unknown(
    sequences: Sequence[bytes], places: list[Places], width: int, fixed: int, unknown: int
) -> int:
    """Complete `places`, which lacks the unknown letters at the ends of all but the first `fixed` sequences.

    The columns are numbered anew. Returns their number.
    """
    letter = bytes([unknown])
    room = max(len(codes) - len(own) for codes, own in zip(sequences, places, strict=True))
    filled, masked, entering = np.zeros((3, width + 2 * room + 1), dtype=np.int64)
    with_unknown = [row for row in range(fixed, len(sequences)) if letter in sequences[row]]

    def is_unknown(row: int) -> NDArray[np.bool_]:
        return np.asarray(as_codes(sequences[row].strip(letter)) == unknown)

    for row, own in enumerate(interruptible(places)):
        places[row] = own = own + np.int32(room)
        if len(own):
            filled[own if row < fixed else own[~is_unknown(row)]] += 1
            entering[own[0]] += 1
            entering[own[-1] + 1] -= 1
    for row in interruptible(with_unknown):
        _place_inner_runs(inner := is_unknown(row), places[row], filled)
        masked[places[row][inner]] += 1

    # At its ends a row has no reason to enter the insertions of a few others, so those come last.
    present = filled + masked
    ranks = np.where(2 * present >= np.maximum(np.cumsum(entering), 1), present.max() + 1, present)[:-1]
    for row in interruptible(with_unknown):
        codes, own = sequences[row], places[row]
        before = len(codes) - len(codes.lstrip(letter)) if len(own) else 0
        first, end = (own[0], own[-1] + 1) if len(own) else (room, room)
        start = first - 1 - _best(ranks[:first][::-1], before)[::-1]
        rest = end + _best(ranks[end:], len(codes) - len(own) - before)
        places[row] = np.concatenate([start, own, rest], dtype=np.int32)

    used = np.zeros(len(filled), dtype=bool)
    for own in interruptible(places):
        used[own] = True
    numbers = np.concatenate([[0], np.cumsum(used)]).astype(np.int32)
    for row, own in enumerate(interruptible(places)):
        places[row] = numbers[own]
    return int(numbers[-1])


def _place_inner_runs(is_unknown: NDArray[np.bool_], places: Places, filled: Integers) -> None:
    edges = np.flatnonzero(np.diff(is_unknown)) + 1
    starts, ends = edges[::2], edges[1::2]
    has_choice = places[ends] - places[starts - 1] - 1 > ends - starts
    for start, end in zip(starts[has_choice].tolist(), ends[has_choice].tolist(), strict=True):
        first = places[start - 1] + 1
        places[start:end] = first + _best(filled[first : places[end]], end - start)


def _best(ranks: Integers, count: int) -> Integers:
    """Where the `count` highest ranks are, in rising order. Of equal ones, the first are taken."""
    return np.sort(np.argsort(-ranks, kind="stable")[:count]) if count else np.empty(0, dtype=np.int64)
