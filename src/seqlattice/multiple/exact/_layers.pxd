from libc.stdint cimport int64_t, uint64_t

cdef extern from *:
    int __builtin_popcountll(unsigned long long) nogil

cdef enum:
    ROWS = 11  # one bit for each of the 55 pairs fits a word
    PAIRS = 55
    TRIPLES = 165
    SHARDS = 8
    RING = 16  # more than ROWS layers
    LENGTH_BITS = 18
    # The words of a node. The positions, 16 bits each, follow LINK; with gap opening or ratios, the
    # cost so far and the pairs within a gap of their second and of their first row come next; with
    # ratios, then one word per pair: its own cost << LENGTH_BITS | its length.
    ESTIMATE = 0
    LINK = 1  # (the parent's place in its shard's trail * SHARDS + that shard) << 16 | mask, or DROPPED
    POSITION = 2
    DROPPED = -1

cdef struct Words:
    int64_t* data
    int64_t size
    int64_t capacity

cdef struct Shard:
    Words made[RING][SHARDS]  # the successors made here, by layer and by the shard that receives them
    int64_t least[RING]
    Words trail
    Words slots
    int64_t room

# What is known of one pair's cost / length on the paths that matter.
cdef struct Ratio:
    double least, shortest, longest
    int64_t dearest_open


cdef class Layers:
    cdef int k, pair_count, stride, position_words, cost_word, shard_count
    cdef bint by_ratios
    cdef int64_t width, dearest_open
    cdef double ratio_gap
    cdef Ratio ratios[PAIRS]
    cdef Shard shards[SHARDS]
    cdef object check
    cdef readonly int64_t least_dropped
    cdef int _start(self, int64_t estimate, int64_t memory) except -1
    cdef int _pause(self) except -1 nogil
    cdef int _settle(self, int slot, int index) except -1 nogil
    cdef void _narrow(self, Words* nodes, int64_t* estimates) noexcept nogil


cdef int reserve(Shard* shard, Words* words, int64_t needed) except -1 nogil


cdef inline uint64_t position_hash(const int64_t* position, int words) noexcept nogil:
    """Linear, so that a successor's hash is a sum. Only the high bits are used."""
    cdef uint64_t hash = position[0] * 0x9E3779B97F4A7C15ULL
    if words > 1:
        hash += position[1] * 0xC2B2AE3D27D4EB4FULL
    if words > 2:
        hash += position[2] * 0xD6E8FEB86659FD93ULL
    return hash
