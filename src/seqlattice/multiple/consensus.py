"""The consensus of an alignment's columns."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.interrupt import interruptible
from seqlattice.view.columns import Columns

#: The Phred quality of a residue whose record has none, among records that have.
_ASSUMED_QUALITY = 30


def consensus(columns: Columns, qualities: Sequence[bytes | None], min_coverage: int | None) -> str:
    """As `MultipleAlignment.consensus` defines it. `qualities` has an entry for each row."""
    counts = columns.counts
    gaps, unknown = counts[0] - columns.overhangs, columns.unknown_counts
    coverage = len(columns.codes) - columns.overhangs - unknown
    votes = _quality_sums(columns, qualities) if any(qualities) else np.vstack([gaps, counts[1:]])
    if columns.unknown_code:
        votes[columns.unknown_code] = 0
    for_gap, total = votes[0].copy(), votes.sum(axis=0)
    votes[0] = 0
    chosen = np.where(votes.any(axis=0), votes.argmax(axis=0), columns.unknown_code * (unknown > 0))

    # The gap has the share for_gap / total of the rows that cover a column. The comparison is in integers.
    overhangs = columns.overhangs if min_coverage is None else 0
    is_gap = 2 * (for_gap * coverage + overhangs * total) > (coverage + overhangs) * total
    is_gap |= (total == 0) & (overhangs > unknown)
    if min_coverage is not None:
        chosen[coverage < min_coverage] = columns.unknown_code
        is_gap |= coverage + unknown < min_coverage
    chosen[is_gap] = 0
    return "".join([columns.letters[code] for code in chosen.tolist()])


def _quality_sums(columns: Columns, qualities: Sequence[bytes | None]) -> NDArray[np.intp]:
    """For each code (the row) and column. A gap has the lower quality of the two residues beside it."""
    sums = np.zeros(columns.counts.shape, dtype=np.intp)
    for codes, own in zip(interruptible(columns.codes), qualities, strict=True):
        places = np.flatnonzero(codes)
        if not len(places):
            continue
        given = own if own and len(own) == len(places) else bytes([_ASSUMED_QUALITY]) * len(places)
        weights = np.maximum(np.frombuffer(given, np.uint8), 1)
        span = np.arange(places[0], places[-1] + 1)
        before, after = places.searchsorted(span, "right") - 1, places.searchsorted(span)
        sums[codes[span], span] += np.minimum(weights[before], weights[after])
    return sums
