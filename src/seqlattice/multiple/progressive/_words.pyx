# cython: initializedcheck=False
"""What exact matches of words tell: which sequence lies inside which, and where two long ones surely pair."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcmp

from seqlattice.base cimport poll

#: An odd number with well-mixed bits, 2^64 over the golden ratio. The top bits of a product with it are a
#: hash.
cdef uint64_t MIXER = 0x9E3779B97F4A7C15ULL

#: A shared word counts as a sure match if, in the window of 2 * FLANK residues around it, SURE_MATCHES are
#: the same. Among random bases, about one shared word in ten million passes.
cdef int FLANK = 32, SURE_MATCHES = 44


cdef void hash_words(const uint8_t *codes, int64_t count, int size, uint32_t *hashes) noexcept nogil:
    cdef uint64_t value = 0, leaving = 1
    cdef int64_t at
    for at in range(size - 1):
        value, leaving = (value + codes[at] + 1) * MIXER, leaving * MIXER
    for at in range(count):
        value = (value + codes[at + size - 1] + 1) * MIXER
        hashes[at] = value >> 32
        value -= (codes[at] + 1) * leaving * MIXER


def word_hashes(bytes codes, int size):
    """A hash of each word of `size` letters, from left to right."""
    result = np.empty(max(len(codes) - size + 1, 0), dtype=np.uint32)
    cdef uint32_t[::1] hashes = result
    if hashes.shape[0]:
        hash_words(codes, hashes.shape[0], size, &hashes[0])
    return result


cdef int shift_for(int64_t words) noexcept:
    """Hashes shifted down by this many bits index a table with two to four slots for each word, up to
    2^26."""
    cdef int bits = 4
    while bits < 26 and 1 << bits < 2 * words:
        bits += 1
    return 32 - bits


def containers(list sequences, int64_t fixed, int size):
    """For each sequence, another that it is a part of, or -1, and where it starts there.

    The first `fixed` sequences get none, nor do those shorter than `size`. Of several, the first is taken. To
    avoid trying all pairs, a sequence is only compared where the rarest of its words occurs.
    """
    cdef int64_t count = len(sequences), host, part, at, start, rarest
    cdef const uint8_t[::1] letters = b"".join(sequences) + b"\0"
    cdef const uint32_t[::1] hashes = word_hashes(letters.base, size)
    cdef const int64_t[::1] starts = np.cumsum([0, *map(len, sequences)], dtype=np.int64)
    cdef int shift = shift_for(hashes.shape[0])
    cdef uint16_t[::1] uses = np.zeros(1 << 32 - shift, dtype=np.uint16)
    # The sequences whose rarest word has one slot form a linked list. Links count from 1.
    cdef int32_t[::1] heads = np.zeros(1 << 32 - shift, dtype=np.int32), following = np.zeros(count, np.int32)
    cdef int64_t[::1] word_at = np.zeros(count, dtype=np.int64)
    found = np.full(count, -1, dtype=np.int64), np.zeros(count, dtype=np.int64)
    cdef int64_t[::1] hosts = found[0], offsets = found[1]
    with nogil:
        for at in range(hashes.shape[0]):
            uses[hashes[at] >> shift] += uses[hashes[at] >> shift] < 0xFFFF
        for part in range(fixed, count):
            rarest = starts[part]
            if starts[part + 1] - rarest < size:
                continue
            for at in range(rarest, starts[part + 1] - size + 1):
                if uses[hashes[at] >> shift] < uses[hashes[rarest] >> shift]:
                    rarest = at
            word_at[part], following[part] = rarest - starts[part], heads[hashes[rarest] >> shift]
            heads[hashes[rarest] >> shift] = part + 1

        for host in range(count):
            for at in range(starts[host], starts[host + 1] - size + 1):
                part = heads[hashes[at] >> shift] - 1
                while part >= 0:
                    start = at - word_at[part]
                    if hosts[part] < 0 and lies_at(&letters[0], &starts[0], part, host, start):
                        hosts[part], offsets[part] = host, start - starts[host]
                    part = following[part] - 1
            if host % 256 == 255:
                poll()
    return found


cdef inline bint lies_at(
    const uint8_t *letters, const int64_t *starts, int64_t part, int64_t host, int64_t start
) noexcept nogil:
    cdef int64_t length = starts[part + 1] - starts[part]
    if part == host or start < starts[host] or start + length > starts[host + 1]:
        return False
    return memcmp(letters + start, letters + starts[part], length) == 0


cdef int32_t[::1] sole_places(const uint32_t[::1] hashes, int shift):
    """For each slot, 1 more than the place of its word; 0 if it has none, and -1 if it has several."""
    cdef int32_t[::1] places = np.zeros(1 << 32 - shift, dtype=np.int32)
    cdef int64_t at
    for at in range(hashes.shape[0]):
        places[hashes[at] >> shift] = -1 if places[hashes[at] >> shift] else at + 1
    return places


cdef inline bint surely_paired(const uint8_t *a, const uint8_t *b) noexcept nogil:
    cdef int matches = 0, step
    for step in range(-FLANK, FLANK):
        matches += a[step] == b[step]
    return matches >= SURE_MATCHES


def sure_pairs(bytes a, bytes b, int size):
    """The longest rising chain of pairs `(i, j)` that are the middle of a word which each sequence has once,
    with similar letters on both sides."""
    cdef const uint32_t[::1] a_words = word_hashes(a, size), b_words = word_hashes(b, size)
    cdef int shift = shift_for(max(len(a), len(b)))
    cdef const int32_t[::1] in_a = sole_places(a_words, shift), in_b = sole_places(b_words, shift)
    cdef const uint8_t *a_codes = a
    cdef const uint8_t *b_codes = b
    cdef int64_t m = len(a), n = len(b), i, j, at, length = 0, low, high, middle
    # By i: its partner, and the i before it in the chain. By length: the i that ends such a chain at the
    # least j.
    cdef int64_t[::1] partners, before, ends
    partners, before, ends = np.empty((3, m), dtype=np.int64)
    with nogil:
        for at in range(a_words.shape[0]):
            j = in_b[a_words[at] >> shift] - 1
            if j < 0 or in_a[a_words[at] >> shift] < 0 or b_words[j] != a_words[at]:
                continue
            i, j = at + size // 2, j + size // 2
            if min(i, j, m - i, n - j) < FLANK or not surely_paired(a_codes + i, b_codes + j):
                continue
            low, high = length if length and partners[ends[length - 1]] < j else 0, length
            while low < high:
                middle = (low + high) // 2
                if partners[ends[middle]] < j:
                    low = middle + 1
                else:
                    high = middle
            partners[i], before[i], ends[low] = j, ends[low - 1] if low else -1, i
            length = max(length, low + 1)
    result = np.empty((length, 2), dtype=np.int64)
    cdef int64_t[:, ::1] chain = result
    i = ends[length - 1] if length else -1
    for at in range(length - 1, -1, -1):
        chain[at, 0], chain[at, 1], i = i, partners[i], before[i]
    return result


def shared_words(list queries, list targets):
    """For each query and target, which are rising arrays of hashes, how many they have in common."""
    result = np.empty((len(queries), len(targets)), dtype=np.int64)
    cdef int64_t[:, ::1] counts = result
    cdef const uint32_t[::1] a, b
    cdef int64_t row, column, i, j, shared
    cdef uint32_t x, y
    for row, a in enumerate(queries):
        for column, b in enumerate(targets):
            i = j = shared = 0
            while i < a.shape[0] and j < b.shape[0]:
                x, y = a[i], b[j]
                shared, i, j = shared + (x == y), i + (x <= y), j + (y <= x)
            counts[row, column] = shared
        poll()
    return result
