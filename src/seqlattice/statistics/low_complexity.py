"""Stretches of few kinds of letters, such as runs of Q, in which unrelated sequences match."""

import numpy as np
from numpy.typing import NDArray

from seqlattice.engine import Path, Problem

#: A stretch has low complexity if a window of this many k-mers has less entropy than this many bits: k,
#: window, bits.
_LOW_COMPLEXITY = {"protein": (1, 20, 2.5), "nucleotide": (2, 32, 2.2)}


def of_low_complexity(codes: NDArray[np.uint8], sequence_type: str) -> NDArray[np.bool_]:
    """Which residues lie in a window of little entropy (Wootton and Federhen's SEG works alike)."""
    k, window, bits = _LOW_COMPLEXITY[sequence_type]
    kmers = codes.astype(np.int32) if k == 1 else codes[:-1].astype(np.int32) << 8 | codes[1:]
    if len(kmers) < window:
        return np.zeros(len(codes), bool)
    entropy = np.zeros(len(kmers) - window + 1)
    for kmer in np.unique(kmers):
        running = np.cumsum(np.append(0, kmers == kmer))
        share = (running[window:] - running[:-window]) / window
        entropy -= share * np.log2(np.maximum(share, 1 / window))
    return np.convolve(entropy.round(6) < bits, np.ones(window + k - 1)) > 0


def score_within(problem: Problem, path: Path, chosen: NDArray[np.bool_]) -> int:
    """What a local alignment gains from these residues of `a`."""
    inside = chosen[path.cells()[0, :-1]]
    return max(int(np.array(problem.column_scores(path))[inside].sum()), 0) if inside.any() else 0
