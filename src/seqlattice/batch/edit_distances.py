"""The edit distance of each sequence to each other, by bit vectors."""

import numpy as np
from numpy.typing import NDArray

from seqlattice.batch._scan import EditMatrix
from seqlattice.batch.scores import empty_scores
from seqlattice.engine import edit_distance
from seqlattice.parallel.pool import ordered_map, thread_count

#: Past this length a pair fills vectors by itself, and gains from a band. So it goes alone.
_LONGEST_IN_A_LANE = 1024

#: A lane's word has up to 32 letters, and a vector up to 32 lanes.
_WORD, _LANES = 32, 32

#: Fewer pairs of letters than this take less time than starting threads.
_CELLS_FOR_THREADS = 1 << 26

#: Parts for each thread, so that all end at about the same time.
_PARTS = 4


def edit_distances(
    sequences: list[bytes], letters: int, wide: bool, threads: int | None, cut_off: int = 0
) -> NDArray[np.int64]:
    """The matrix for sequences of codes below `letters`: bytes or, if `wide`, 32-bit numbers.

    `cut_off` is as for `edit_distance`.
    """
    lengths = np.fromiter(map(len, sequences), np.int64, len(sequences)) // (4 if wide else 1)
    count = thread_count(threads)
    if int(lengths.sum()) ** 2 < _CELLS_FOR_THREADS:
        count = 1
    # Sorting by words rather than by length keeps neighbours together, which makes storing distances quicker.
    order = (np.maximum(lengths - 1, 0) // _WORD).argsort(kind="stable").astype(np.int64)
    in_lanes = int((lengths <= _LONGEST_IN_A_LANE).sum())
    matrix = empty_scores(len(sequences), len(sequences))

    if in_lanes:
        job = EditMatrix(sequences, letters, wide, order[:in_lanes], matrix)
        size = _LANES * -(-in_lanes // (_LANES * _PARTS * count))
        parts = [range(first, min(first + size, in_lanes)) for first in range(0, in_lanes, size)]
        list(ordered_map(job.fill, parts[::-1], threads=count))

    def fill_by_pairs(end: int) -> None:
        row, others = order[end - 1], order[:end]
        found = [edit_distance(sequences[row], sequences[other], wide, cut_off) for other in others.tolist()]
        matrix[row, others] = matrix[others, row] = found

    list(ordered_map(fill_by_pairs, list(range(len(sequences), in_lanes, -1)), threads=count))
    return matrix
