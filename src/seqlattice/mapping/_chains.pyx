"""Exact matches of a read with the references, and the best chains of them.

The method is that of Li, "Minimap2: pairwise alignment for nucleotide sequences", with maximal exact matches
as the anchors and one price for a long gap of any length.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.stdlib cimport llabs, qsort

from seqlattice.base cimport Buffer, poll
from seqlattice.engine cimport sl_kmers_add, sl_kmers_bytes, sl_kmers_first, sl_kmers_next, sl_kmers_start


cdef extern from "runs.h" nogil:
    int64_t sl_run_after(const uint8_t *x, const uint8_t *y, int64_t most)
    int64_t sl_run_before(const uint8_t *x, const uint8_t *y, int64_t most)

cdef enum:
    # K-mers are looked up this far apart: where the last one had no match, and where it had.
    STEP = 2
    MATCHED_STEP = 7
    # Only this many places of a k-mer count, and only this many anchors of a strand of a read.
    MOST_PLACES = 48
    MOST_ANCHORS = 1 << 23
    # An anchor tries to follow this many before it, and the best of its reference.
    LOOK_BACK = 48
    # Each base of an anchor scores 2. A gap of up to LONG_GAP bases costs what the alignment will pay. A
    # longer one costs just less than 20 exact bases gain, of which up to SHARED may also match on its other
    # side.
    LONG_GAP = 13
    LONG_GAP_COST = 39
    SHARED = 8


cdef inline bint is_alike(const Anchor *x, const Anchor *y) noexcept nogil:
    return x.strand == y.strand and x.reference == y.reference


@cython.final
cdef class Index:
    """The k-mers of references, each of which is given as its codes and whether it is a circle."""

    def __init__(self, list references):
        cdef bytes text = b"".join([codes * (3 if circular else 1) for codes, circular in references])
        cdef Buffer places = Buffer(), memory = Buffer()
        cdef int64_t first = 0, length, at, known, number, k = 11
        cdef Reference *own
        self.text, self.count, self.held = text, len(references), (text, places, memory)
        self.references = <Reference *>places.reserve(self.count * sizeof(Reference))
        for number, (codes, circular) in enumerate(references):
            length = len(codes)
            self.references[number] = Reference(
                first, first + length * (3 if circular else 1), first + length * circular, length, circular
            )
            first, self.bases = self.references[number].last, self.bases + length
        while k < 16 and <int64_t>1 << 2 * (k - 3) < self.bases:  # one lookup in 64 succeeds by chance
            k += 1
        cdef void *table = memory.reserve(sl_kmers_bytes(first, 1, max(self.bases, 1 << 12)))
        with nogil:
            self.kmers = sl_kmers_start(self.text, k, 1, max(self.bases, 1 << 12), table)
            for number in range(self.count - 1, -1, -1):  # backwards, so that each list is in order
                own, known = self.references + number, 0
                for at in range(min(own.origin + own.length + k - 1, own.last) - 1, own.origin - 1, -1):
                    known = known + 1 if self.text[at] < UNKNOWN_IN_REFERENCE else 0
                    if known >= k:
                        sl_kmers_add(&self.kmers, at)
                    if at % (1 << 20) == 0:
                        poll()


cdef int64_t reference_at(Index index, int64_t position) noexcept nogil:
    cdef int64_t low = 0, high = index.count - 1, middle
    while low < high:
        middle = (low + high) // 2
        if index.references[middle].last <= position:
            low = middle + 1
        else:
            high = middle
    return low


cdef int by_end(const void *first, const void *second) noexcept nogil:
    cdef const Anchor *x = <const Anchor *>first
    cdef const Anchor *y = <const Anchor *>second
    return x.strand - y.strand or x.i - y.i or x.j - y.j or x.length - y.length


cdef inline int64_t gain(const Anchor *before, const Anchor *anchor, const Reference *own) noexcept nogil:
    """What an anchor adds to a chain that ends with another. It is far below 0 if it cannot follow that."""
    cdef int64_t along = anchor.i - before.i, across = anchor.j - before.j, gap = llabs(along - across)
    cdef int64_t fresh = min(min(along, across), anchor.length), unmatched = min(along, across) - fresh
    cdef int64_t reach = anchor.i if along - across > LONG_GAP else anchor.i - anchor.length
    if fresh <= 0 or (own.circular and reach - before.start > own.length):  # no chain goes round twice
        return -(1 << 30)
    if gap > LONG_GAP:
        return 2 * min(fresh + SHARED, anchor.length) - LONG_GAP_COST - min(unmatched // 8, 8)
    return 2 * fresh - (4 + 2 * gap if gap else 0) - min(unmatched // 8, 8)


@cython.final
cdef class Chainer:
    """Holds the anchors of one read at a time. Set `count` to 0 for the next."""

    def __init__(self, Index index not None):
        self.index, self.memory = index, Buffer()

    cdef int add(self, Anchor anchor) except -1 nogil:
        self.anchors = <Anchor *>self.memory.reserve((self.count + 1) * sizeof(Anchor))
        self.anchors[self.count] = anchor
        self.count += 1
        return 0

    cdef int add_anchors(self, const uint8_t *read, int64_t length, int strand) except -1 nogil:
        cdef const uint8_t *text = self.index.text
        cdef int64_t j = 0, i, places, slot, before, after, number, start, lookups = 0, first = self.count
        cdef const Reference *own
        self.stamp += 1  # it tells the diagonals of this strand from those of earlier ones
        while j + self.index.kmers.k <= length and self.count - first < MOST_ANCHORS:
            i, places = sl_kmers_first(&self.index.kmers, read + j), 0
            while i >= 0 and places < MOST_PLACES:
                slot = <uint32_t>((i - j) * 0x9E3779B1u) >> 22
                if self.seen_diagonals[slot] != (self.stamp << 33) + i - j or self.seen_ends[slot] <= j:
                    number = reference_at(self.index, i)
                    own = self.index.references + number
                    before = sl_run_before(text + i, read + j, min(i - own.first, j))
                    after = sl_run_after(text + i, read + j, min(own.last - i, length - j))
                    self.seen_diagonals[slot], self.seen_ends[slot] = (self.stamp << 33) + i - j, j + after
                    start = i - before + own.length * (i - before < own.origin)
                    while start < (own.last if own.circular else i + 1):  # on a circle, also one round later
                        after = min(before + after, own.last - start) - before
                        self.add(Anchor(
                            strand, start + before + after, j + after, before + after, number, 0, -1, start, 0
                        ))
                        start += own.length if own.circular else own.last
                i, places = sl_kmers_next(&self.index.kmers, read + j, i), places + 1
            j, lookups = j + (MATCHED_STEP if places else STEP), lookups + 1
            if lookups % (1 << 16) == 0:
                poll()
        return 0

    cdef void chain(self) noexcept nogil:
        cdef int64_t z, other, best = -1, tried, score
        cdef Anchor *anchor
        cdef const Reference *own
        if self.count > 1:
            qsort(self.anchors, self.count, sizeof(Anchor), by_end)
        for z in range(self.count):
            anchor = self.anchors + z
            own = self.index.references + anchor.reference
            anchor.score = 2 * anchor.length if anchor.start < own.origin + own.length else -(1 << 29)
            if best >= 0 and not is_alike(self.anchors + best, anchor):
                best = -1
            for tried in range(min(z, LOOK_BACK) + 1 if best >= 0 else 0):
                other = z - 1 - tried if tried < min(z, LOOK_BACK) else best
                if is_alike(self.anchors + other, anchor):
                    score = self.anchors[other].score + gain(self.anchors + other, anchor, own)
                    if score > anchor.score:
                        anchor.score, anchor.before, anchor.start = score, other, self.anchors[other].start
            if best < 0 or anchor.score > self.anchors[best].score:
                best = z

    cdef int64_t take_best(self) noexcept nogil:
        """The last anchor of the best chain that shares none with those taken before, or -1."""
        cdef int64_t best, z, _attempt
        for _attempt in range(32):
            best = -1
            for z in range(self.count):
                if (not self.anchors[z].used
                        and self.anchors[z].score > (self.anchors[best].score if best >= 0 else 0)):
                    best = z
            z = best
            while z >= 0 and not self.anchors[z].used:
                self.anchors[z].used, z = True, self.anchors[z].before
            if z < 0:
                return best
        return -1
