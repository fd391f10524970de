# cython: initializedcheck=False
"""The sites of patterns in texts.

E(j) is the fewest edits with which a pattern ends at position j of a text. The filter of csrc/edits/sites.h
marks where it may be within the limit. Myers's bit vectors then compute it exactly there, and each of its
local minima is aligned within a band.
"""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING
from cpython.unicode cimport PyUnicode_DATA
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t, uintptr_t
from libc.stdlib cimport llabs
from libc.string cimport memcpy, memset

from seqlattice.base cimport Buffer, poll
from seqlattice.engine cimport SL_DELETE, SL_INSERT, SL_PAIR, PathBuilder, kernels, sl_backend


cdef extern from "edits/sites.h" nogil:
    enum:
        SL_ALIGNMENT, SL_SITE_CLASSES, SL_SITE_BLOCK, SL_SITE_STEP

    ctypedef struct sl_site_tile:
        int64_t piece, columns
        void *letters

    ctypedef struct sl_site_filter:
        int64_t words, rows, limit
        const uint32_t *masks

    ctypedef struct sl_site_kernels:
        int lanes
        int (*only_letters)(const uint8_t *, int64_t) noexcept nogil
        void (*transpose)(const uint8_t *, const sl_site_tile *) noexcept nogil
        void (*mark)(const sl_site_tile *, const sl_site_filter *, void *, int64_t, uint64_t *) noexcept nogil

    const sl_site_kernels *sl_sites_of(const sl_backend *backend)
    int sl_lowest_bit(uint64_t bits)
    size_t sl_round_up(size_t size, size_t unit)


cdef extern from "Python.h":
    bint PyUnicode_IS_ASCII(object text)

cdef enum:
    # A lane takes at least this many letters of a long text, which keeps a tile in the processor's cache.
    PIECE = 1008
    # A text shorter than this is not filtered. Less work than the second number keeps the GIL.
    SHORTEST_FILTERED = 48
    BRIEF = 1 << 15
    # The work between two checks for Ctrl-C, in words or cells.
    POLL_WORK = 1 << 22
    FAR = 1 << 30
    # `quick_sites` keeps this many patterns of up to this length, and gives up at this many sites.
    MOST_KEPT = 2048
    LONGEST_KEPT = 2000
    MOST_QUICK_SITES = 100_000


@cython.final
cdef class Pattern:
    """`rows` has the codes that match each item of the pattern. All of them are below `codes`."""

    cdef readonly int64_t length, limit
    cdef int64_t words
    cdef uint64_t *equal  # for each code, `words` words that mark the rows which it matches
    cdef sl_site_filter filter
    cdef Buffer memory

    def __init__(self, list rows, int64_t codes, int64_t limit):
        cdef int64_t m = len(rows), row, code, bit
        self.length, self.limit, self.words, self.memory = m, limit, (m + 63) // 64, Buffer()
        # Random DNA has about one edit in two rows. These many leave it under one place in 10,000.
        cdef int64_t words = (min(m, 9 * limit // 4 + 12) + 31) // 32, used = min(m, 32 * words)
        cdef size_t size = 8 * (codes * self.words + words * SL_SITE_CLASSES)
        self.equal = <uint64_t *>memset(self.memory.reserve(size), 0, size)
        cdef uint32_t *masks = <uint32_t *>(self.equal + codes * self.words)
        self.filter = sl_site_filter(words, used, limit, masks)
        for code in range(2 * SL_SITE_CLASSES):
            masks[code] = (<uint64_t>1 << (32 * words - used)) - 1
        for row in range(m):
            for code in rows[row]:
                self.equal[code * self.words + row // 64] |= <uint64_t>1 << row % 64
                if row >= m - used:
                    bit, code = 32 * words - m + row, code % SL_SITE_CLASSES
                    masks[bit // 32 * 2 * SL_SITE_CLASSES + code] |= <uint32_t>1 << bit % 32
                    masks[bit // 32 * 2 * SL_SITE_CLASSES + code + SL_SITE_CLASSES] |= <uint32_t>1 << bit % 32


cpdef bint only_letters(text) except -1:
    """Whether it is a str of the letters A to Z, in either case."""
    if type(text) is not str or not PyUnicode_IS_ASCII(text):
        return False
    return sl_sites_of(kernels().backend).only_letters(<uint8_t *>PyUnicode_DATA(text), len(<str>text))


cdef struct End:
    int64_t position, edits


@cython.final
@cython.freelist(4)
@cython.no_gc
cdef class Search:
    """One text, or several one after the other, and the pattern that is being looked for in them."""

    cdef const uint8_t *text  # a code for each item, or the low byte of its `wide` one
    cdef const uint32_t *wide
    cdef int64_t length, work, count
    cdef Pattern pattern
    cdef Buffer ends, scratch  # `count` of End, where E is within the limit

    cdef inline int spend(self, int64_t work) except -1 nogil:
        self.work += work
        if self.work > POLL_WORK:
            self.work = poll()
        return 0

    cdef inline const uint64_t *rows_at(self, int64_t position) noexcept nogil:
        cdef int64_t code = self.wide[position] if self.wide else self.text[position]
        return self.pattern.equal + code * self.pattern.words

    cdef inline bint differs(self, int64_t row, int64_t position) noexcept nogil:
        return not self.rows_at(position)[row >> 6] >> (row & 63) & 1

    cdef int mark(self, const sl_site_kernels *kernel, sl_site_filter *filters, int64_t count,
                  uint64_t *marks, int64_t stride) except -1 nogil:
        """Runs each filter over the whole text. Their marks are `stride` words apart."""
        cdef int64_t overlap = 0, words = 0, start = 0, z, size
        for z in range(count):
            overlap, words = max(overlap, filters[z].rows + filters[z].limit), max(words, filters[z].words)
        overlap = sl_round_up(overlap, SL_SITE_BLOCK)
        cdef int64_t most = min(max(<int64_t>PIECE, 4 * overlap), self.length // kernel.lanes // 16 * 16 + 16)
        cdef int64_t room = kernel.lanes * (most + overlap + SL_SITE_STEP)
        cdef uint8_t *memory = <uint8_t *>self.scratch.reserve(
            2 * room + 8 * kernel.lanes * words + 3 * SL_ALIGNMENT
        )
        cdef uint8_t *padded = <uint8_t *>sl_round_up(<uintptr_t>memory, SL_ALIGNMENT)
        cdef sl_site_tile tile
        tile.letters = padded + sl_round_up(room, SL_ALIGNMENT)
        cdef void *state = <uint8_t *>tile.letters + sl_round_up(room, SL_ALIGNMENT)
        while start == 0 or start + overlap < self.length:
            size = max(self.length - start - overlap, 1)
            tile.piece = min(most, <int64_t>sl_round_up((size - 1) // kernel.lanes + 1, SL_SITE_BLOCK))
            tile.columns = tile.piece + overlap
            size = kernel.lanes * tile.piece + overlap + SL_SITE_STEP  # no lane reads further
            if start + size <= self.length:
                kernel.transpose(self.text + start, &tile)
            else:
                memcpy(padded, self.text + start, self.length - start)
                memset(padded + self.length - start, 0, start + size - self.length)
                kernel.transpose(padded, &tile)
            for z in range(count):
                kernel.mark(&tile, &filters[z], state, start // SL_SITE_BLOCK, marks + z * stride)
                self.spend(tile.columns * filters[z].words)
            start += kernel.lanes * tile.piece
        return 0

    cdef int find_ends(self, const uint64_t *marks, int64_t first, int64_t last) except -1 nogil:
        """Lists E where it is within the limit, for the text from `first` up to `last`."""
        cdef int64_t m = self.pattern.length, limit = self.pattern.limit, words = self.pattern.words
        cdef int64_t block = first // SL_SITE_BLOCK, position = -FAR, edits = m, start, end, w
        cdef uint64_t *state = <uint64_t *>self.scratch.reserve(16 * words)
        cdef uint64_t rest, rise, fall, rises = 0, falls = 0, up, down, vertical, horizontal
        cdef const uint64_t *equal
        self.count = 0
        while block * SL_SITE_BLOCK < last:
            rest = marks[block >> 6] >> (block & 63)
            if not rest & 1:
                block = block + sl_lowest_bit(rest) if rest else (block | 63) + 1
                continue
            start, end = max(block * SL_SITE_BLOCK - m - limit, first), min((block + 1) * SL_SITE_BLOCK, last)
            if start > position:
                position, edits = start, m
                for w in range(words):
                    state[2 * w], state[2 * w + 1] = ~<uint64_t>0, 0
            self.spend((end - position) * words)
            while position < end:
                equal, rise, fall = self.rows_at(position), 0, 0
                for w in range(words):
                    up, down = state[2 * w], state[2 * w + 1]
                    vertical, horizontal = equal[w] | down, equal[w] | fall
                    horizontal |= ((horizontal & up) + up) ^ up
                    rises, falls = down | ~(horizontal | up), up & horizontal
                    state[2 * w] = falls << 1 | fall | ~(vertical | rises << 1 | rise)
                    state[2 * w + 1] = (rises << 1 | rise) & vertical
                    rise, fall = rises >> 63, falls >> 63
                edits += <int64_t>(rises >> ((m - 1) & 63) & 1) - <int64_t>(falls >> ((m - 1) & 63) & 1)
                position += 1
                if edits <= limit:
                    self.count += 1
                    ends = <End *>self.ends.reserve(self.count * sizeof(End))
                    ends[self.count - 1] = End(position, edits)
            block += 1
        return 0

    cdef int32_t *fill_band(self, int64_t origin, int way, int64_t most, int64_t reach) except NULL nogil:
        """The edit distances of the pattern and up to `most` items of the text from `origin` on, both read
        backwards if `way` is -1. Cell (i, j) is entry i * (2 * reach + 2) + j - i + reach."""
        cdef int64_t m = self.pattern.length, width = 2 * reach + 2, i, j, at, row
        cdef int32_t *cells = <int32_t *>self.scratch.reserve(((m + 1) * width + 1) * sizeof(int32_t)) + 1
        (cells - 1)[0] = FAR
        for i in range(m + 1):
            row = i - 1 if way > 0 else m - i
            for j in range(i - reach, i + reach + 2):
                at = i * width + j - i + reach
                if j < 0 or j > most or j > i + reach:
                    cells[at] = FAR
                elif i == 0 or j == 0:
                    cells[at] = i + j
                else:
                    cells[at] = min(
                        cells[at - width] + self.differs(row, origin + (j - 1 if way > 0 else -j)),
                        min(cells[at - width + 1], cells[at - 1]) + 1,
                    )
            self.spend(width)
        return cells

    cdef tuple align(self, const End *ends, int64_t count, int64_t first, int64_t longest):
        """`(start, end, path)` of the alignment that is nearest to the pattern's length, of all that have one
        of these ends. Ties go to one without gaps, then to the first end, then to the shorter. None if all
        are too long."""
        cdef int64_t m = self.pattern.length, edits = ends.edits, width = 2 * edits + 2
        cdef int64_t best = -FAR, end = 0, z, i, j, at, wrong
        cdef PathBuilder builder = PathBuilder()
        cdef int32_t *cells
        for z in range(count if m <= longest else 0):
            end, wrong = ends[z].position, 0
            for i in range(m if end - m >= first else 0):
                wrong += self.differs(i, end - m + i)
            self.spend(m)
            if end - m >= first and wrong == edits:
                return end - m, end, None
        with nogil:
            for z in range(count):
                cells = self.fill_band(ends[z].position, -1, min(ends[z].position - first, longest), edits)
                for j in range(m - edits, m + edits + 1):
                    if cells[m * width + j - m + edits] == edits and llabs(j - m) < llabs(best - m):
                        best, end = j, ends[z].position
        if best < 0:
            return None
        with nogil:
            cells, i, j = self.fill_band(end - best, 1, best, edits), m, best
            while i or j:
                at = i * width + j - i + edits
                if i and j and cells[at] == cells[at - width] + self.differs(i - 1, end - best + j - 1):
                    builder.prepend(SL_PAIR, 1)
                    i, j = i - 1, j - 1
                elif i and cells[at] == cells[at - width + 1] + 1:
                    builder.prepend(SL_DELETE, 1)
                    i -= 1
                else:
                    builder.prepend(SL_INSERT, 1)
                    j -= 1
        return end - best, end, builder.starting_at(0, 0)

    cdef int list_sites(self, list sites, tuple key, int64_t first, int64_t last, int64_t circle,
                        int64_t most) except -1:
        """A run of ends with equal edits is one site, if E is greater on both sides of it."""
        cdef End *ends = <End *>self.ends.reserve(2 * self.count * sizeof(End))
        cdef int64_t count = self.count, start = 0, stop, z
        while circle and count and ends.position <= last - circle:
            ends, count = ends + 1, count - 1
        # On a circle, a run over the origin is listed in one piece, and the list wraps round.
        while (circle and start < count - 1 and is_next(ends + start, ends + start + 1, 0)
               and ends[start + 1].edits == ends.edits):
            start += 1
        if (circle and start < count - 1 and is_next(ends + count - 1, ends, circle)
                and ends[count - 1].edits == ends.edits):
            memcpy(ends + count, ends, (start + 1) * sizeof(End))
            ends += start + 1
        start = 0
        while start < count and not 0 < most < len(sites):
            stop = start + 1
            while (stop < count and ends[stop].edits == ends[start].edits > 0
                   and is_next(ends + stop - 1, ends + stop, circle)):
                stop += 1
            z = (start + count - 1) % count
            if not (
                ends[z].edits < ends[start].edits and is_next(ends + z, ends + start, circle)
                or ends[stop % count].edits < ends[start].edits
                and is_next(ends + stop - 1, ends + stop % count, circle)
            ):
                if site := self.align(ends + start, stop - start, first, circle or last):
                    sites.append((*key, site[0] - first, site[1] - first, ends[start].edits, site[2]))
            start = stop
        return 0


cdef inline bint is_next(const End *end, const End *other, int64_t circle) noexcept:
    return other.position - end.position == 1 or (circle and end.position - other.position == circle - 1)


cpdef find_sites(list patterns, text, list ends=None, bytes wide=None, int64_t circle=0, int64_t most=-1):
    """`(text, pattern, start, end, edits, path)` for each site, with the numbers of its text and its pattern.

    `text` is an ASCII str, or bytes. It may hold several texts, which have these `ends`. Codes above a byte
    come in `wide`. A `circle` of that length is the text's end, and has as much of itself before it as a site
    can span. The path is None if it has no gap. Once there are more than `most` sites, it stops.

    With `most` 0, it gives the fewest edits of the one pattern, or None if they are past its limit.
    """
    cdef Search search = Search.__new__(Search)
    cdef const sl_site_kernels *kernel = sl_sites_of(kernels().backend)
    search.text = <uint8_t *>(PyUnicode_DATA(text) if type(text) is str else PyBytes_AS_STRING(text))
    search.wide = NULL if wide is None else <uint32_t *>PyBytes_AS_STRING(wide)
    search.length, search.ends, search.scratch = len(text), Buffer(), Buffer()
    cdef int64_t count = len(patterns), rows = 0, z, first, last, number, at
    for z in range(count):
        rows = max(rows, (<Pattern?>patterns[z]).filter.rows)
    cdef int64_t stride = (search.length + 2 * rows) // (64 * SL_SITE_BLOCK) + 3
    cdef int64_t texts = 1 if ends is None else len(ends)
    cdef Buffer memory = Buffer()
    cdef uint64_t *marks = <uint64_t *>memory.reserve(
        count * (8 * stride + sizeof(sl_site_filter)) + 8 * (texts + 1)
    )
    cdef sl_site_filter *filters = <sl_site_filter *>(marks + count * stride)
    cdef bint is_brief = search.length * count * (rows // 32 + 1) < BRIEF
    for z in range(count):
        filters[z] = (<Pattern>patterns[z]).filter
    memset(marks, -(search.length < SHORTEST_FILTERED), 8 * count * stride)
    if not is_brief:
        with nogil:
            search.mark(kernel, filters, count, marks, stride)
    elif search.length >= SHORTEST_FILTERED:
        search.mark(kernel, filters, count, marks, stride)
    cdef list sites = []
    cdef int64_t *border = <int64_t *>(filters + count)
    border[0], border[1] = 0, search.length
    for number in range(0 if ends is None else texts):
        border[number + 1] = ends[number]
    for z in range(count):
        search.pattern, number = patterns[z], 0
        while number < texts and not 0 < most < len(sites):
            first, last = border[number], border[number + 1]
            if is_brief:
                search.find_ends(marks + z * stride, first, last)
            else:
                with nogil:  # on to the next text that has any end
                    search.find_ends(marks + z * stride, first, last)
                    while not search.count and number + 1 < texts:
                        number += 1
                        first, last = border[number], border[number + 1]
                        search.find_ends(marks + z * stride, first, last)
            if most == 0:
                return min([(<End *>search.ends.data)[at].edits for at in range(search.count)], default=None)
            if search.count:
                search.list_sites(sites, (number, z), first, last, circle, most)
            number += 1
    return sites


cdef dict recent = {}


def quick_sites(finder_of, pattern, text, max_edits, strand, iupac):
    """For plain arguments, the pattern's finder and its sites, or just `()` if it has none; else None.

    Many calls search one short read, which takes less time than these checks and a lookup do in Python.
    `finder_of(pattern, max_edits, strand, iupac)` makes a finder, and the last of each pattern is kept.
    """
    if not (type(pattern) is str and type(strand) is str and type(max_edits) is int and type(iupac) is bool):
        return None
    if not (only_letters(text) and len(<str>text) < FAR and len(<str>pattern) <= LONGEST_KEPT):
        return None
    cdef tuple known = recent.get(pattern)
    if known is None or known[0] != max_edits or known[1] != strand or known[2] is not iupac:
        finder = finder_of(pattern, max_edits, strand, iupac)
        if len(recent) >= MOST_KEPT:
            recent.clear()
        recent[pattern] = known = max_edits, strand, iupac, finder, finder.in_ascii
    if known[4] is None:
        return None
    cdef list found = find_sites(known[4], text, None, None, 0, MOST_QUICK_SITES)
    if len(found) > MOST_QUICK_SITES:
        return None
    return (known[3], found) if found else ()
