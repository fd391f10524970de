# cython: initializedcheck=False
"""The best chain of exact matches between two sequences, and anchors within those matches."""

import numpy as np

from libc.stdint cimport int64_t, uint8_t, uint64_t

from seqlattice.base cimport Buffer, poll
from seqlattice.engine cimport KmerIndex, sl_kmers_unique, sl_run_after, sl_run_before


cdef extern from "platform.h" nogil:
    int sl_highest_bit(uint64_t bits)

cdef enum:
    LOOK_BACK = 16  # the matches before one that are tried as its predecessor, beside the best so far
    # A link must beat chance by this many bits: one that stays near its diagonal, and one that goes anywhere.
    NEAR_MARGIN = 3
    FAR_MARGIN = 11
    # An anchor stays so far inside a long match, because a gap next to the match could lie a little further
    # in.
    INSET = 16
    # Two gaps cost about as much as five mismatches, so they cannot pay in a piece with only this many.
    FEW_MISMATCHES = 2
    POLL_STEPS = 1 << 18


# a[i : i + length] equals b[j : j + length]. `bits` is the evidence of the best chain that ends with it.
cdef struct Match:
    int64_t i, j, length, before
    double bits


cdef inline int bits_of(int64_t count) noexcept nogil:
    return sl_highest_bit(count + 1) + 1


cdef inline double link_cost(int64_t rows, int64_t columns) noexcept nogil:
    """The bits that it takes to say where the next match starts, this many rows and columns further on."""
    cdef int64_t shift = max(rows - columns, columns - rows)
    cdef int64_t near = NEAR_MARGIN + bits_of(min(rows, columns)) + 2 * bits_of(shift) - 2 + shift // 4
    return min(near, FAR_MARGIN + bits_of(rows) + bits_of(columns))


cdef inline int64_t overlap(const Match *before, const Match *match) noexcept nogil:
    """How many of a match's first pairs must go, for it to follow another."""
    return max(before.i + before.length - match.i, before.j + before.length - match.j, 0)


cdef inline void try_link(Match *matches, int64_t earlier, Match *match, double letter_bits) noexcept nogil:
    cdef const Match *before = matches + earlier
    cdef int64_t cut = overlap(before, match)
    if cut >= match.length:
        return
    cdef int64_t rows = match.i + cut - before.i - before.length
    cdef int64_t columns = match.j + cut - before.j - before.length
    cdef double bits = before.bits + (match.length - cut) * letter_bits - link_cost(rows, columns)
    if bits > match.bits:
        match.bits, match.before = bits, earlier


def chained_matches(KmerIndex index not None, bytes b not None, double letter_bits):
    """Rows of `(i, j, length)` that rise in both sequences; none if chance could explain the best chain.

    A match holds a k-mer that the indexed sequence has just once. Each of its letters is evidence of
    `letter_bits`, and each step of the chain costs the bits that say where it goes.
    """
    cdef const uint8_t *x = index.codes
    cdef const uint8_t *y = b
    cdef int64_t m = len(index.codes), n = len(b), i, j = 0, back, length, count = 0, best = -1, earlier
    cdef int64_t reached = 0, steps = 0
    cdef double first_cost = FAR_MARGIN + bits_of(m) + bits_of(n)
    cdef Buffer memory = Buffer()
    cdef Match *matches = NULL
    cdef Match *match
    with nogil:
        while j + index.c.k <= n:
            steps = poll() if steps > POLL_STEPS else steps + 1
            i = sl_kmers_unique(&index.c, y + j)
            if i < 0:
                j += 1
                continue
            back = known_run(x + i - 1, -1, sl_run_before(x + i, y + j, min(i, j - reached)), index.letters)
            length = known_run(x + i, 1, sl_run_after(x + i, y + j, min(m - i, n - j)), index.letters)
            matches = <Match *>memory.reserve((count + 1) * sizeof(Match))
            match = matches + count
            match[0] = Match(i - back, j - back, back + length, -1, 0)
            match.bits = match.length * letter_bits - first_cost
            for earlier in range(max(count - LOOK_BACK, 0), count):
                try_link(matches, earlier, match, letter_bits)
            if best >= 0:
                try_link(matches, best, match, letter_bits)
            if best < 0 or match.bits > matches[best].bits:
                best = count
            reached, j, count = j, j + length - index.c.k + 1, count + 1

    result = np.empty((count, 3), dtype=np.int64)
    cdef int64_t[:, ::1] chain = result
    cdef int64_t cut
    if best >= 0 and matches[best].bits <= 0:
        best = -1
    while best >= 0:
        match, count = matches + best, count - 1
        cut = overlap(matches + match.before, match) if match.before >= 0 else 0
        chain[count, 0], chain[count, 1], chain[count, 2] = match.i + cut, match.j + cut, match.length - cut
        best = match.before
    return result[count:]


cdef inline int64_t known_run(const uint8_t *codes, int step, int64_t most, int letters) noexcept nogil:
    cdef int64_t run = 0
    while run < most and codes[run * step] < letters:
        run += 1
    return run


def anchors_in(KmerIndex index not None, const int64_t[:, ::1] matches, int64_t spacing):
    """Rising pairs `(i, j)`: one near each end of a long match, and the middle of a short one.

    Each is the middle of a k-mer that occurs once, and so not inside a repeat along which a gap could slide.
    The anchor of a short match is left out if it comes less than `spacing` after the one before.
    """
    result = np.empty((2 * matches.shape[0], 2), dtype=np.int64)
    cdef int64_t[:, ::1] anchors = result
    cdef const uint8_t *a = index.codes
    cdef int64_t half = index.c.k // 2, rest = index.c.k - half, count = 0, z, first, last, inset, length
    for z in range(matches.shape[0]):
        length = matches[z, 2]
        if length < index.c.k:
            continue
        inset = min(INSET, (length - index.c.k) // 2)
        first, last = matches[z, 0] + half + inset, matches[z, 0] + length - rest - inset
        while first <= last and sl_kmers_unique(&index.c, a + first - half) < 0:
            first += 1
        while first <= last and sl_kmers_unique(&index.c, a + last - half) < 0:
            last -= 1
        if last - first >= INSET:
            anchors[count, 0], anchors[count, 1] = first, first + matches[z, 1] - matches[z, 0]
            count += 1
        elif last < first or (count and last - anchors[count - 1, 0] < spacing):
            continue
        anchors[count, 0], anchors[count, 1] = last, last + matches[z, 1] - matches[z, 0]
        count += 1
    return result[:count]


def gapless_pieces(bytes a not None, bytes b not None, const int64_t[:, ::1] anchors, int letters):
    """For each piece, whether it plainly has no gap: its two anchors lie on one diagonal, along which nearly
    all known letters match. The pieces before the first anchor and after the last never count."""
    result = np.zeros(anchors.shape[0] + 1, dtype=np.uint8)
    cdef uint8_t[::1] gapless = result
    cdef const uint8_t *x = a
    cdef const uint8_t *y
    cdef int64_t z, i, mismatches
    for z in range(1, anchors.shape[0]):
        if anchors[z, 0] - anchors[z, 1] == anchors[z - 1, 0] - anchors[z - 1, 1]:
            y, mismatches = <const uint8_t *>b + anchors[z, 1] - anchors[z, 0], 0
            for i in range(anchors[z - 1, 0], anchors[z, 0]):
                mismatches += (x[i] != y[i]) & (x[i] < letters) & (y[i] < letters)
            gapless[z] = mismatches <= FEW_MISMATCHES
    return result.view(bool)
