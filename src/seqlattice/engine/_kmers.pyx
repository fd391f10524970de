# cython: initializedcheck=False
"""K-mers of encoded sequences: an index of them, sketches, and which sequence lies inside which.

Codes from `letters` on stand for ambiguous or unknown residues, and a k-mer that holds one is left out.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcmp

from seqlattice.base cimport Buffer, poll
from seqlattice.engine._csrc cimport (
    sl_kmer_hash, sl_kmers_add, sl_kmers_bytes, sl_kmers_first, sl_kmers_next, sl_kmers_start,
)

#: Letters between two checks for Ctrl-C: some milliseconds.
cdef int64_t POLL_LETTERS = 1 << 20


# Runs through the k-mers of a sequence that have only known letters.
cdef struct Walk:
    const uint8_t *codes
    int64_t length, start, end  # the current k-mer starts at `start`; the letters before `end` were read
    int64_t known  # how many known letters come just before `end`
    int k, letters


cdef inline Walk walk_over(const uint8_t *codes, int64_t length, int k, int letters) noexcept nogil:
    return Walk(codes, length, 0, 0, 0, k, letters)


cdef inline bint advance(Walk *walk) noexcept nogil:
    """Go to the next k-mer. Returns whether there is one."""
    while walk.end < walk.length:
        walk.known = walk.known + 1 if walk.codes[walk.end] < walk.letters else 0
        walk.end += 1
        if walk.known >= walk.k:
            walk.start = walk.end - walk.k
            return True
    return False


cdef inline uint64_t current_hash(const Walk *walk) noexcept nogil:
    """With a second round of mixing, since a sketch uses the lower bits too."""
    cdef uint64_t value = sl_kmer_hash(walk.codes + walk.start, walk.k)
    return (value ^ value >> 32) * 0x9E3779B97F4A7C15ULL


@cython.final
cdef class KmerIndex:
    """All k-mers of a sequence, for compiled code to look up as csrc/kmers.h describes."""

    def __init__(self, bytes codes not None, int k, int letters):
        cdef Walk walk = walk_over(codes, len(codes), k, letters)
        self.codes, self.letters, self.memory = codes, letters, Buffer()
        cdef void *memory = self.memory.reserve(sl_kmers_bytes(walk.length, 1, walk.length))
        with nogil:
            self.c = sl_kmers_start(walk.codes, k, 1, walk.length, memory)
            while advance(&walk):
                sl_kmers_add(&self.c, walk.start)
                if walk.end % POLL_LETTERS == 0:
                    poll()

    def find(self, bytes kmer not None):
        """The first position of a k-mer, or -1."""
        if len(kmer) != self.c.k:
            raise ValueError(f"the index is of {self.c.k}-mers")
        cdef int64_t first = -1, position = sl_kmers_first(&self.c, kmer)
        while position >= 0:
            first, position = position, sl_kmers_next(&self.c, kmer, position)
        return first


def kmer_sketch(bytes codes not None, int k, int letters, double share):
    """The distinct hashes of the k-mers, in rising order, but only those in the lowest `share` of the range.

    So two sketches keep the same k-mers of whatever their sequences have in common.
    """
    cdef Walk walk = walk_over(codes, len(codes), k, letters)
    cdef uint32_t top = <uint32_t>(min(share, 1) * 0xFFFFFFFF), value
    cdef int64_t count = 0, distinct = 0, at
    result = np.empty(len(codes) + 1, dtype=np.uint32)
    cdef uint32_t[::1] hashes = result
    with nogil:
        while advance(&walk):
            hashes[count] = value = current_hash(&walk) >> 32
            count += value <= top
    result[:count].sort()
    for at in range(count):
        hashes[distinct] = hashes[at]
        distinct += at + 1 == count or hashes[at + 1] != hashes[at]
    return result[:distinct].copy()


def shared_kmers(list queries, list targets):
    """For each query and each target, which are sketches, how many hashes they have in common.

    The targets' hashes go into one table, in which each has a bit for every target that holds it. A query
    then takes one lookup for each of its hashes and 64 targets.
    """
    result = np.zeros((len(queries), len(targets)), dtype=np.int64)
    for first in range(0, len(targets), 64):
        count_shared(queries, targets[first : first + 64], result[:, first : first + 64])
    return result


cdef extern from "platform.h" nogil:
    int sl_lowest_bit(uint64_t bits)


cdef inline int64_t slot_of(
    const uint32_t *keys, const uint64_t *holders, int64_t mask, uint32_t value
) noexcept nogil:
    """Open addressing: the slot that has the hash, or else the empty one where it belongs."""
    cdef int64_t slot = value & mask
    while holders[slot] and keys[slot] != value:
        slot = (slot + 1) & mask
    return slot


cdef int count_shared(list queries, list targets, int64_t[:, :] counts) except -1:
    cdef int64_t size = 2 << int(sum(map(len, targets))).bit_length(), row, at, slot
    cdef uint32_t[::1] keys = np.empty(size, dtype=np.uint32)
    cdef uint64_t[::1] holders = np.zeros(size, dtype=np.uint64)
    cdef const uint32_t[::1] sketch
    cdef uint64_t bits
    for row, sketch in enumerate(targets):
        for at in range(sketch.shape[0]):
            slot = slot_of(&keys[0], &holders[0], size - 1, sketch[at])
            keys[slot] = sketch[at]
            holders[slot] |= <uint64_t>1 << row
    # Among close relatives most targets hold a hash. Then all are counted at once, less those that lack it.
    cdef uint64_t everyone = ~<uint64_t>0 >> 64 - len(targets), ends = 1 | <uint64_t>1 << len(targets) - 1
    cdef int64_t common, step
    for row, sketch in enumerate(queries):
        common = 0
        with nogil:
            for at in range(sketch.shape[0]):
                bits, step = holders[slot_of(&keys[0], &holders[0], size - 1, sketch[at])], 1
                if bits & ends == ends:
                    bits, step, common = everyone & ~bits, -1, common + 1
                while bits:
                    counts[row, sl_lowest_bit(bits)] += step
                    bits &= bits - 1
            for at in range(counts.shape[1]):
                counts[row, at] += common
            poll()
    return 0


def containers(list sequences, int64_t fixed, int k, int letters):
    """For each sequence, another that it is a part of, or -1, and where it starts there.

    The first `fixed` sequences get none, nor do those without a k-mer. Of several, the first is taken. To
    avoid trying all pairs, a sequence is only compared where the rarest of its k-mers occurs.
    """
    cdef int64_t count = len(sequences), host, part, start, slot, rarest, total = 0
    cdef Buffer memory = Buffer()
    cdef Walk *walks = <Walk *>memory.reserve(count * sizeof(Walk))
    cdef Walk walk
    cdef bytes codes
    for host, codes in enumerate(sequences):
        walks[host], total = walk_over(codes, len(codes), k, letters), total + len(codes)
    cdef int bits = min(int(total).bit_length() + 1, 24)
    cdef uint16_t[::1] uses = np.zeros(1 << bits, dtype=np.uint16)
    # The sequences whose rarest k-mer has one slot form a linked list. Links count from 1.
    cdef int32_t[::1] heads = np.zeros(1 << bits, dtype=np.int32), following = np.zeros(count, np.int32)
    cdef int64_t[::1] rarest_at = np.zeros(count, dtype=np.int64)
    found = np.full(count, -1, dtype=np.int64), np.zeros(count, dtype=np.int64)
    cdef int64_t[::1] hosts = found[0], offsets = found[1]
    cdef int64_t work = 0
    with nogil:
        for host in range(count):
            walk = walks[host]
            while advance(&walk):
                slot = current_hash(&walk) >> 64 - bits
                uses[slot] += uses[slot] < 0xFFFF
            work = polled(work + walk.length)
        for part in range(fixed, count):
            walk, rarest = walks[part], -1
            while advance(&walk):
                slot = current_hash(&walk) >> 64 - bits
                if rarest < 0 or uses[slot] < uses[rarest]:
                    rarest, rarest_at[part] = slot, walk.start
            if rarest >= 0 and uses[rarest] > 1:
                following[part], heads[rarest] = heads[rarest], part + 1
            work = polled(work + walk.length)
        for host in range(count):
            walk = walks[host]
            while advance(&walk):
                part = heads[current_hash(&walk) >> 64 - bits] - 1
                while part >= 0:
                    start = walk.start - rarest_at[part]
                    if hosts[part] < 0 and part != host and lies_at(&walks[part], &walk, start):
                        hosts[part], offsets[part] = host, start
                    part, work = following[part] - 1, work + 1
            work = polled(work + walk.length)
    return found


cdef inline int64_t polled(int64_t work) except -1 nogil:
    return poll() if work > POLL_LETTERS else work


cdef inline bint lies_at(const Walk *part, const Walk *host, int64_t start) noexcept nogil:
    if start < 0 or start + part.length > host.length:
        return False
    return memcmp(host.codes + start, part.codes, part.length) == 0
