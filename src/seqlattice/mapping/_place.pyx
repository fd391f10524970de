"""Turns a read's best chains into alignments, clips their ends, and picks one."""

cimport cython
from libc.math cimport frexp
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy, memset

from seqlattice.base cimport Buffer, poll
from seqlattice.engine cimport (
    SL_DELETE, SL_INNER, SL_INSERT, SL_PAIR, Plan, Solver, sl_gap_cost, sl_pair, sl_path,
)
from seqlattice.mapping._chains cimport MARKER, UNKNOWN_IN_REFERENCE, Anchor, Chainer, Index, Reference

# The kinds of columns.
cdef enum:
    MATCH, MISMATCH, UNKNOWN, DELETION, INSERTION

cdef enum:
    # This many bases at each end of an anchor are aligned anew with what lies beside it.
    LOOSE = 10
    # An alignment runs on past its outer anchors for at most this many bases, with this many more in the
    # reference.
    LONGEST_TAIL = 2000
    TAIL_SLACK = 24
    # A stretch between two anchors with more cells than this is a deletion and an insertion.
    MOST_CELLS = 1 << 30
    # This many chains are aligned at most, and this many if chance could explain the best.
    MOST_CHAINS = 8
    MOST_WEAK_CHAINS = 3
    # The most matches that a gap needs between itself and a clipped end. Of 20, some may lie on its other
    # side.
    GAP_WEIGHT = 12
    # No base with this Phred quality is poor, nor one with half of what the read's best tenth has.
    GOOD_QUALITY = 20


# An alignment starts at position `i` of the index's text and `j` of its strand of the read.
cdef struct Found:
    int64_t score, reference, strand, i, j, last_i, last_j, quality
    int64_t first, end  # its columns; and then, in the results, its corners


cdef void good_part(const uint8_t *qualities, int64_t length, int64_t *first, int64_t *end) noexcept nogil:
    """The stretch in which the qualities most exceed that of a poor base: Mott's rule, as phred has it."""
    cdef int counts[256]
    cdef int64_t at, poor = 255, above = 0, total = 0, best = 0, start = 0
    memset(counts, 0, sizeof(counts))
    for at in range(length):
        counts[qualities[at]] += 1
    while poor and 10 * (above + counts[poor]) < length:
        above, poor = above + counts[poor], poor - 1
    poor = min(poor // 2, GOOD_QUALITY)
    for at in range(length):
        total += qualities[at] - poor
        if total < 0:
            total, start = 0, at + 1
        elif total >= best:
            best, first[0], end[0] = total, start, at + 1


cdef int64_t poor_end(const uint8_t *columns, int way, int64_t count, int64_t weight,
                      int64_t least) noexcept nogil:
    """How many columns to clip from one end, where edits are far denser than in the rest of the read.

    A match counts 1 and a mismatch `-weight`. The end is clipped to where the sum is lowest, if that is below
    `least`.
    """
    cdef int64_t at, total = 0, lowest = 0, clipped = 0
    cdef uint8_t kind
    for at in range(count):
        kind = columns[way * at]
        if kind == MATCH:
            total += 1
        elif kind == MISMATCH:
            total -= weight
        elif kind != UNKNOWN and (at == 0 or columns[way * (at - 1)] != kind):
            total -= min(weight, GAP_WEIGHT)
        if total <= lowest and kind != MATCH and kind != UNKNOWN:
            lowest, clipped = total, at + 1
        if total > lowest + 200:
            break
    clipped *= lowest < least
    while clipped < count and columns[way * clipped] > MISMATCH:
        clipped += 1
    return clipped


cdef int64_t unbiased(int64_t score, const uint8_t *bases, int64_t length) noexcept nogil:
    """The score, lowered for a short match of low complexity by its share of distinct 5-mers."""
    cdef uint8_t seen[1024]
    cdef int64_t at, kmer = 0, distinct = 0
    if length > 200 or length < 5:
        return score
    memset(seen, 0, sizeof(seen))
    for at in range(length):
        kmer = (kmer << 2 | bases[at] & 3) & 1023
        if at >= 4:
            distinct, seen[kmer] = distinct + (not seen[kmer]), True
    return min(score, score * distinct * 10 // (9 * (length - 4)))


@cython.final
cdef class Placer:
    """Keeps its memory from one read to the next, so each thread needs its own.

    The plan `between` aligns what lies between two anchors, and the local one `outwards` what lies beyond
    them. Under that, the code MARKER scores so well with itself that an alignment has to start or end there.
    """

    cdef Index index
    cdef Chainer chainer
    cdef Plan between, outwards
    cdef Solver solver
    cdef Buffer strands, order, window, columns, best_columns, corners
    cdef int64_t count, corner_count
    cdef const uint8_t *read  # the strand that is being aligned
    cdef int64_t i, j  # where the columns so far end

    def __init__(self, Index index not None, Plan between not None, Plan outwards not None):
        self.index, self.chainer, self.between, self.outwards = index, Chainer(index), between, outwards
        self.solver, self.strands, self.order, self.window = Solver(), Buffer(), Buffer(), Buffer()
        self.columns, self.best_columns, self.corners = Buffer(), Buffer(), Buffer()

    def place_all(self, list reads):
        """For each `(codes, qualities)`: None, or `(reference, strand, score, mapping quality, corners)`."""
        cdef Py_ssize_t z, at, count = len(reads)
        cdef Buffer memory = Buffer()
        cdef Found *found = <Found *>memory.reserve(count * (sizeof(Found) + sizeof(sl_pair)))
        cdef sl_pair *given = <sl_pair *>(found + count)
        cdef bytes codes, qualities
        for z, (codes, qualities) in enumerate(reads):
            given[z] = sl_pair(codes, NULL, len(codes), 0)
            if qualities is not None and len(qualities) == len(codes):
                given[z].b = qualities
        self.corner_count = 0
        with nogil:
            for z in range(count):
                self.place(given[z].a, given[z].b, given[z].m, found + z)
                if z % 256 == 255:
                    poll()
        cdef const int64_t *corners = <int64_t *>self.corners.data
        return [
            (
                found[z].reference, found[z].strand, found[z].score, found[z].quality,
                [(corners[2 * at], corners[2 * at + 1]) for at in range(found[z].first, found[z].end)],
            ) if found[z].score else None
            for z in range(count)
        ]

    cdef int place(self, const uint8_t *codes, const uint8_t *qualities, int64_t length,
                   Found *best) except -1 nogil:
        cdef int64_t first = 0, end = length, at, last, tried = 0, top = 0, rival = 0, overlap
        cdef Found found
        best.score = 0
        if qualities != NULL:
            good_part(qualities, length, &first, &end)
        while first < end and codes[first] >= UNKNOWN_IN_REFERENCE:
            first += 1
        while first < end and codes[end - 1] >= UNKNOWN_IN_REFERENCE:
            end -= 1
        cdef int64_t size = end - first
        cdef uint8_t *other = <uint8_t *>self.strands.reserve(size)
        for at in range(size):
            other[at] = codes[end - 1 - at] ^ (3 if codes[end - 1 - at] < UNKNOWN_IN_REFERENCE else 0)
        self.chainer.count = 0
        self.chainer.add_anchors(codes + first, size, 0)
        self.chainer.add_anchors(other, size, 1)
        self.chainer.chain()

        # A score gains 1.08 for each doubling of the cells. This one is reached by chance once in 1,000
        # reads.
        cdef int doublings
        frexp(<double>size * self.index.bases, &doublings)
        cdef int64_t least = 13 * (doublings + 9) // 12
        while (tried < (MOST_CHAINS if top >= least else MOST_WEAK_CHAINS)
               and (last := self.chainer.take_best()) >= 0):
            top, tried = max(top, self.chainer.anchors[last].score), tried + 1
            if self.chainer.anchors[last].score < max(top // 2 - 20, top - top // 8 - 500):
                break
            self.read = <const uint8_t *>other if self.chainer.anchors[last].strand else codes + first
            self.align(last, size, &found)
            if found.strand:  # as on the plus strand, to compare what two alignments cover
                found.j, found.last_j = size - found.last_j, size - found.j
            if best.score and not self.is_same_place(&found, best):
                overlap = min(found.last_j, best.last_j) - max(found.j, best.j)
                if 2 * overlap >= min(found.last_j - found.j, best.last_j - best.j):
                    rival = max(rival, min(found.score, best.score))
            if (found.score > best.score
                    and unbiased(found.score, self.index.text + found.i, found.last_i - found.i) >= least):
                best[0] = found
                self.columns.swap(self.best_columns)
        if best.score:
            best.quality = min(4 * (best.score - max(rival, least - 8)), 60)
            self.add_corners(best, length - first - best.last_j if best.strand else first + best.j)
        return 0

    cdef bint is_same_place(self, const Found *x, const Found *y) noexcept nogil:
        """On a circle, the two may lie a round apart."""
        cdef int64_t length = self.index.references[x.reference].length
        if x.reference != y.reference or x.strand != y.strand:
            return False
        return (x.i - y.i) % length == 0 or (x.last_i - y.last_i) % length == 0

    cdef int add_corners(self, Found *best, int64_t j) except -1 nogil:
        """`j` is where the alignment starts on its strand of the whole read."""
        cdef const Reference *own = self.index.references + best.reference
        cdef const uint8_t *columns = <uint8_t *>self.best_columns.data
        cdef int64_t i = (best.i - own.first) % own.length, first = self.corner_count, at
        cdef int64_t *corner
        for at in range(best.first, best.end + 1):
            if (at == best.first or at == best.end
                    or max(columns[at], UNKNOWN) != max(columns[at - 1], UNKNOWN)):
                self.corner_count += 1
                corner = <int64_t *>self.corners.reserve(16 * self.corner_count) + 2 * self.corner_count - 2
                corner[0], corner[1] = i, j
            if at < best.end:
                i, j = i + (columns[at] != INSERTION), j + (columns[at] != DELETION)
        best.first, best.end = first, self.corner_count
        return 0

    cdef int align(self, int64_t last, int64_t size, Found *found) except -1 nogil:
        """The alignment through the chain that ends with this anchor, in `columns`."""
        cdef const Anchor *anchors = self.chainer.anchors
        cdef const Anchor *anchor = anchors + last
        cdef const Reference *own = self.index.references + anchor.reference
        cdef int64_t count = 0, z = last, fresh, loose
        while z >= 0:
            count += 1
            (<int64_t *>self.order.reserve(8 * count))[count - 1], z = z, anchors[z].before
        found.reference, found.strand, self.count = anchor.reference, anchor.strand, 0
        for z in range(count - 1, -1, -1):
            anchor = anchors + (<int64_t *>self.order.data)[z]
            if z == count - 1:
                fresh, loose = anchor.length, min(LOOSE, (anchor.length - 1) // 2)
                self.i, self.j = anchor.i - fresh + loose, anchor.j - fresh + loose
                self.extend(-1, self.i - own.first, self.j, &found.i, &found.j)
            else:
                fresh = min(min(anchor.i - self.i, anchor.j - self.j), anchor.length)
                loose = min(LOOSE, (fresh - 1) // 2)
                self.fill(anchor.i - fresh + loose - self.i, anchor.j - fresh + loose - self.j)
            self.add(MATCH, fresh - 2 * loose)
        self.extend(1, own.last - self.i, size - self.j, NULL, NULL)
        self.clip(found, own, size)
        return 0

    cdef int add(self, int kind, int64_t length) except -1 nogil:
        """This many columns. For UNKNOWN, they are pairs of any kind."""
        cdef uint8_t *columns = <uint8_t *>self.columns.reserve(self.count + length + 1) + self.count
        cdef const uint8_t *x = self.index.text + self.i
        cdef const uint8_t *y = self.read + self.j
        cdef int64_t at
        memset(columns, kind, length)
        for at in range(length if kind == UNKNOWN else 0):
            columns[at] = UNKNOWN if (x[at] | y[at]) >= UNKNOWN_IN_REFERENCE else x[at] != y[at]
        self.count += length
        self.i += length * (kind != INSERTION)
        self.j += length * (kind != DELETION)
        return 0

    cdef int add_path(self, const sl_path *path, int64_t first_less, int64_t last_less) except -1 nogil:
        cdef int64_t z, move
        for z in range(path.count):
            move = path.runs[z] & 3
            self.add(
                UNKNOWN if move == SL_PAIR else DELETION if move == SL_DELETE else INSERTION,
                (path.runs[z] >> 2) - first_less * (z == 0) - last_less * (z == path.count - 1),
            )
        return 0

    cdef int64_t mismatches(self, int64_t i, int64_t j, int64_t length) noexcept nogil:
        cdef const uint8_t *x = self.index.text + i
        cdef const uint8_t *y = self.read + j
        cdef int64_t at, count = 0
        for at in range(length):
            count += (x[at] != y[at]) & ((x[at] | y[at]) < UNKNOWN_IN_REFERENCE)
        return count

    cdef int fill(self, int64_t m, int64_t n) except -1 nogil:
        """Aligns the next m bases of the text with the next n of the read."""
        cdef sl_path path
        if m == n and self.mismatches(self.i, self.j, m) <= (2 if m * n <= MOST_CELLS else m // 8):
            return self.add(UNKNOWN, m)
        if m * n > MOST_CELLS:
            self.add(DELETION, m)
            return self.add(INSERTION, n)
        self.solver.align(self.between, sl_pair(self.index.text + self.i, self.read + self.j, m, n), &path)
        return self.add_path(&path, 0, 0)

    cdef int extend(self, int way, int64_t m, int64_t n, int64_t *first_i, int64_t *first_j) except -1 nogil:
        """Aligns outwards over up to m bases of the text and n of the read, and on to the end of either if
        that takes at most one more mismatch. Going left, it tells where the alignment then starts."""
        cdef int64_t i = self.i, j = self.j, rest = min(m, n), rows = 0, columns = 0, z
        cdef sl_path path
        cdef uint8_t *window
        cdef sl_pair pair
        path.count = 0
        if rest > LONGEST_TAIL or self.mismatches(i - rest * (way < 0), j - rest * (way < 0), rest) > 1:
            pair.n = min(min(n, m + TAIL_SLACK), LONGEST_TAIL)
            pair.m = min(m, pair.n + pair.n // 8 + TAIL_SLACK)
            window = <uint8_t *>memset(self.window.reserve(pair.m + pair.n + 2), MARKER, pair.m + pair.n + 2)
            memcpy(window + (way > 0), self.index.text + i - pair.m * (way < 0), pair.m)
            memcpy(window + pair.m + 1 + (way > 0), self.read + j - pair.n * (way < 0), pair.n)
            pair = sl_pair(window, window + pair.m + 1, pair.m + 1, pair.n + 1)
            self.solver.align(self.outwards, pair, &path)
            for z in range(path.count):
                rows += (path.runs[z] >> 2) * (path.runs[z] & 3 != SL_INSERT)
                columns += (path.runs[z] >> 2) * (path.runs[z] & 3 != SL_DELETE)
            if path.i + path.j == 0 if way > 0 else path.i + rows == pair.m and path.j + columns == pair.n:
                rows, columns = rows - 1, columns - 1
            else:  # something apart from the anchor scores even more than the marker
                rows = columns = path.count = 0
            rest = min(m - rows, n - columns)
            z = (rows + rest) * (way < 0) - rows * (way > 0)
            if rest > LONGEST_TAIL or self.mismatches(i - z, j - z + way * (columns - rows), rest) > 1:
                rest = 0
        if way > 0:
            self.add_path(&path, 1, 0)
            return self.add(UNKNOWN, rest)
        self.i = first_i[0] = i - rows - rest
        self.j = first_j[0] = j - columns - rest
        self.add(UNKNOWN, rest)
        return self.add_path(&path, 0, 1)

    cdef void clip(self, Found *found, const Reference *own, int64_t size) noexcept nogil:
        """Clips poor ends and a second round of a circle, and scores the rest.

        The middle half shows how common edits are. Where an alignment has stopped before some adapter, its
        last edit needs its weight in matches. Where it has reached an end, one edit needs none.
        """
        cdef const uint8_t *columns = <uint8_t *>self.columns.data
        cdef int64_t pairs = 1, edits = 0, at, gap = 0, span = 0
        for at in range(self.count // 4 + 1, self.count - self.count // 4):
            pairs += columns[at] <= MISMATCH
            edits += (columns[at] == MISMATCH) | ((columns[at] > UNKNOWN) & (columns[at] != columns[at - 1]))
        # A genome has no qualities to clip by, but its length shows more surely how rare its edits are.
        cdef int64_t weight = 2 + (18 + min(pairs // 500, 10)) * pairs // (pairs + 40 * edits)
        cdef bint reaches = found.j == 0 or found.i == own.first
        found.first = poor_end(columns, 1, self.count, weight, -weight * reaches)
        for at in range(found.first):
            found.i, found.j = found.i + (columns[at] != INSERTION), found.j + (columns[at] != DELETION)
        found.end, reaches = self.count, self.j == size or self.i == own.last
        if self.i - found.i > own.length:
            found.end, reaches = found.first, True
            while span < own.length:
                span, found.end = span + (columns[found.end] != INSERTION), found.end + 1
        at = found.end - found.first
        found.end -= poor_end(columns + found.end - 1, -1, at, weight, -weight * reaches)
        found.score, found.last_i, found.last_j = 0, found.i, found.j
        cdef const int64_t *scores = self.between.c.scores
        for at in range(found.first, found.end):
            found.last_i += columns[at] != INSERTION
            found.last_j += columns[at] != DELETION
            if columns[at] <= MISMATCH:
                found.score += scores[columns[at]]
            elif columns[at] > UNKNOWN:
                gap += 1
                if columns[at + 1] != columns[at]:
                    found.score, gap = found.score - sl_gap_cost(&self.between.c.gap[SL_INNER], gap), 0
