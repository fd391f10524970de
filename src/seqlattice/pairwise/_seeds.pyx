"""Seeds: k-mers of a read that occur exactly in a reference. They bound the score, and show the strand.

The read is cut into k-mers that do not overlap. Let `perfect` be its score if each letter had its best
partner. An alignment that does not match a k-mer letter for letter falls short of that by at least `loss`
for the k-mer. So, by the pigeonhole principle:

- no alignment scores above `perfect - loss * (the k-mers that occur nowhere)`;
- one that scores above `perfect - loss * (all the k-mers)` runs through an occurrence of some k-mer.
"""

cimport cython
from cpython.unicode cimport PyUnicode_DATA
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memset

from seqlattice.base cimport Buffer
from seqlattice.engine cimport SL_A_END, SL_A_START, SL_B_END, SL_B_START, SL_INNER, SL_NONE, Plan
from seqlattice.engine cimport sl_gap, sl_gap_cost, sl_max, sl_min, sl_plan
from seqlattice.engine cimport (
    sl_kmers, sl_kmers_add, sl_kmers_bytes, sl_kmers_first, sl_kmers_next, sl_kmers_start,
)

cdef enum:
    SHORTEST_KMER = 8
    MOST_DIAGONALS = 128  # a read with more occurrences lies in a repeat, which no narrow window holds
    SAMPLED_KMERS = 64  # enough to tell the strand


cdef int kmer_size(int64_t reference_length) noexcept nogil:
    """So long that a k-mer occurs in the reference by chance less than once in a thousand times."""
    cdef int length = SHORTEST_KMER
    while (<int64_t>1 << 2 * length) < 1024 * reference_length:
        length += 1
    return length


@cython.final
cdef class Kmers:
    """An index of some k-mers of a read, which do not overlap."""

    cdef Buffer buffer
    cdef sl_kmers index
    cdef uint8_t *found  # for each k-mer, at its offset over k: whether the text has it
    cdef int64_t count, occurrences
    cdef int64_t diagonals[MOST_DIAGONALS]

    cdef int start(self, const uint8_t *read, int64_t m, int k, int64_t most) except -1:
        # Nearly every lookup is of an absent k-mer, and is quickest if its list is empty. So there are many.
        cdef int64_t lists = sl_max(sl_min(32 * most, 1024), 2 * most)
        cdef size_t size = sl_kmers_bytes(m, k, lists)
        self.buffer = Buffer()
        self.found = <uint8_t *>self.buffer.reserve(size + m // k + 1) + size
        self.index = sl_kmers_start(read, k, k, lists, self.buffer.data)
        memset(self.found, 0, m // k + 1)
        return 0

    cdef void add(self, int64_t offset) noexcept nogil:
        sl_kmers_add(&self.index, offset)
        self.count += 1

    cdef int64_t search(self, const uint8_t *text, int64_t length) noexcept nogil:
        """How many of the k-mers occur in the text. Notes where the read would start for each occurrence."""
        cdef sl_kmers index = self.index
        cdef int64_t found = 0, at, offset
        for at in range(length - index.k + 1):
            offset = sl_kmers_first(&index, text + at)
            while offset >= 0 and (self.occurrences <= MOST_DIAGONALS or not self.found[offset // index.k]):
                found += not self.found[offset // index.k]
                self.found[offset // index.k] = True
                if self.occurrences < MOST_DIAGONALS:
                    self.diagonals[self.occurrences] = at - offset
                self.occurrences += 1
                offset = sl_kmers_next(&index, text + at, offset)
        return found


@cython.final
cdef class Seeds:
    """What the k-mers of one read prove.

    No alignment scores above `ceiling`. One that scores above `floor` starts within `allowance` letters
    before one of the `diagonals`, and ends within as many after the read would end there. `diagonals` is None
    if there are too many, or if gaps are so cheap that no allowance holds. `found` counts the k-mers that
    occur.
    """

    cdef readonly int64_t found, floor, ceiling, allowance
    cdef readonly object diagonals


cdef int64_t least_extension(const sl_gap *gap) noexcept:
    return gap.piece[gap.count - 1].extend


cdef int64_t longest_gap(const sl_gap *gap, int64_t cost) noexcept:
    """The most letters that gaps of this total cost can hold, or -1 if there is no end to them."""
    cdef int64_t longest = 0
    for p in range(gap.count):
        if gap.piece[p].extend == 0 and gap.piece[p].open <= cost:
            return -1
        if gap.piece[p].extend:
            longest = sl_max(longest, (cost - gap.piece[p].open) // gap.piece[p].extend)
    return longest


cdef int64_t overhang_cost(const sl_plan *plan, bint read_is_a) noexcept:
    """The least that it costs to leave one more letter at an end of the read without a partner."""
    if plan.local:
        return 0
    cdef int start = SL_B_START if read_is_a else SL_A_START, end = SL_B_END if read_is_a else SL_A_END
    return sl_min(least_extension(plan.gap + start), least_extension(plan.gap + end))


ctypedef struct Letter:
    int64_t best  # the most that it can add
    int64_t loss  # the least that it loses in a mismatch or an inner gap; 0 if it may lose nothing anywhere
    int64_t end_loss  # the least that it loses in an overhang


cdef void judge_letters(
    const sl_plan *plan, bint read_is_a, const uint8_t *in_read, const uint8_t *in_reference, Letter *letters
) noexcept:
    cdef int64_t own, rival, overhanging = -overhang_cost(plan, read_is_a)
    cdef int x, y, cell
    for x in range(plan.letters):
        if not in_read[x]:
            continue
        own = plan.scores[x * plan.letters + x] if in_reference[x] else SL_NONE
        rival = -least_extension(plan.gap + SL_INNER)
        for y in range(plan.letters):
            if in_reference[y] and y != x:
                cell = x * plan.letters + y if read_is_a else y * plan.letters + x
                rival = sl_max(rival, plan.scores[cell])
        letters[x].best = sl_max(own, sl_max(rival, overhanging))
        letters[x].loss = own - rival if own > sl_max(rival, overhanging) else 0
        letters[x].end_loss = own - overhanging


cdef void mark_letters(const uint8_t *codes, int64_t length, uint8_t *present) noexcept nogil:
    memset(present, 0, 256)
    for at in range(length):
        present[codes[at]] = True


def find_seeds(
    Plan plan not None, bytes read not None, bytes reference not None, bint read_is_a, bint circular
):
    """The `Seeds` of a read in a reference, both as codes; None if no k-mer of it proves anything."""
    cdef int64_t m = plan.pair(read, reference).m
    cdef int length = kmer_size(len(reference))
    if m < length or len(reference) < length:
        return None
    if circular:
        reference += reference[: length - 1]
    cdef const uint8_t *codes = read
    cdef const uint8_t *text = reference
    cdef int64_t n = len(reference), perfect = 0, at, run = 0
    cdef uint8_t in_read[256]
    cdef uint8_t in_reference[256]
    cdef Letter letters[256]
    cdef Letter *letter
    mark_letters(codes, m, in_read)
    mark_letters(text, n, in_reference)
    judge_letters(&plan.c, read_is_a, in_read, in_reference, letters)

    # A k-mer is also broken by a gap in it. Letters such as N, which lose nothing, stand in no k-mer.
    cdef int64_t loss = sl_gap_cost(plan.c.gap + SL_INNER, 1), end_loss = loss
    cdef Kmers kmers = Kmers()
    kmers.start(codes, m, length, m // length)
    for at in range(m):
        letter = letters + codes[at]
        perfect += letter.best
        run = run + 1 if letter.loss else 0
        if run:
            loss, end_loss = sl_min(loss, letter.loss), sl_min(end_loss, letter.end_loss)
        if run == length:
            kmers.add(at + 1 - length)
            run = 0
    loss = sl_min(loss, length * end_loss)
    if not kmers.count or not loss:
        return None

    cdef Seeds seeds = Seeds()
    with nogil:
        seeds.found = kmers.search(text, n)
    # At each end, one k-mer may be broken by a single letter that overhangs.
    seeds.floor = perfect - loss * kmers.count + 2 * sl_max(loss - end_loss, 0)
    seeds.ceiling = seeds.floor + loss * seeds.found
    seeds.allowance = longest_gap(plan.c.gap + SL_INNER, loss * kmers.count)
    if kmers.occurrences <= MOST_DIAGONALS and seeds.allowance >= 0:
        seeds.diagonals = sorted({kmers.diagonals[at] for at in range(kmers.occurrences)})
    return seeds


cdef enum:
    NO_BASE = 4

cdef uint8_t BASE_CODES[256]
memset(BASE_CODES, NO_BASE, 256)
for code, spellings in enumerate([b"Aa", b"Cc", b"Gg", b"TtUu"]):  # a complement is 3 minus the code
    for spelling in spellings:
        BASE_CODES[spelling] = code


cdef int64_t sample_and_search(const uint8_t *read, int64_t m, const uint8_t *text, int64_t n, int length,
                               int64_t count) except -1:
    """How many of `count` evenly spaced k-mers of plain bases from the read occur in the text."""
    cdef Kmers kmers = Kmers()
    cdef int64_t kmer, offset, at
    kmers.start(read, m, length, count)
    for kmer in range(count):
        offset = kmer * (m // count)
        for at in range(offset, offset + length):
            if read[at] == NO_BASE:
                break
        else:
            kmers.add(offset)
    return kmers.search(text, n) if kmers.count else 0


def shares_more_when_turned(str a not None, str b not None):
    """Whether the two texts plainly share more k-mers if one of them is reverse-complemented."""
    if len(a) > len(b):
        a, b = b, a
    cdef int64_t m = len(a), n = len(b), at
    cdef int length = kmer_size(n)
    if m < length + 2 or not (a.isascii() and b.isascii()):
        return False
    if m < 2 * length:  # a primer: it must occur whole
        length = m
    cdef Buffer buffer = Buffer()
    cdef uint8_t *forward = <uint8_t *>buffer.reserve(2 * m + n)
    cdef uint8_t *turned = forward + m
    cdef uint8_t *text = turned + m
    cdef const uint8_t *letters = <const uint8_t *>PyUnicode_DATA(a)
    for at in range(m):
        forward[at] = BASE_CODES[letters[at]]
        turned[m - 1 - at] = NO_BASE if forward[at] == NO_BASE else 3 - forward[at]
    letters = <const uint8_t *>PyUnicode_DATA(b)
    for at in range(n):
        text[at] = BASE_CODES[letters[at]]

    # Unrelated sequences reach this many about once in 100,000 times.
    cdef int64_t count = sl_min(m // length, SAMPLED_KMERS)
    cdef int64_t beyond_chance = sl_min(count, 2 + count // 16)
    cdef int64_t found = sample_and_search(turned, m, text, n, length, count)
    if found < beyond_chance:
        return False
    return found >= beyond_chance + 2 * sample_and_search(forward, m, text, n, length, count)


def suggests_other_strand(problem, int64_t score):
    """`shares_more_when_turned` for nucleotides, unless the score is over half of the highest possible."""
    if problem.scheme_type in ("protein", "token"):
        return False
    a, b = problem.texts
    cdef Plan plan = problem.plan
    if plan.c.positions.array_count:
        return False
    # Where matches score nothing, a quarter of the pairs as mismatches stands for half of the highest score.
    cdef double most = plan.c.most, least = plan.c.least
    cdef double half = most / 2 if most > 0 else most - (most - least) / 4
    if score > half * min(len(a), len(b)):
        return False
    return shares_more_when_turned(a, b)
