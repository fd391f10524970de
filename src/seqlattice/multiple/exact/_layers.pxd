from libc.stdint cimport int64_t, uint64_t

cdef extern from "platform.h" nogil:
    int sl_count_bits(uint64_t bits)

cdef enum:
    ROWS = 11  # one bit for each of the 55 pairs fits a word
    PAIRS = 55
    TRIPLES = 165
    SHARD_BITS = 3
    SHARDS = 1 << SHARD_BITS
    RING = 16  # the layers that are held at once: more than ROWS
    POSITIONS_PER_WORD = 4
    MASK_BITS = 16
    LENGTH_BITS = 18

cdef enum:  # the words of a node
    ESTIMATE
    LINK      # (the parent's place in a trail * SHARDS + its shard) << MASK_BITS | column, or DROPPED
    POSITION  # from here, 16 bits for each sequence; then the label, if there is gap opening or a ratio

cdef enum:
    DROPPED = -1

cdef enum:  # the words of a label
    COST            # so far
    GAPS_IN_SECOND  # a bit for each pair that is within a gap of its second row
    GAPS_IN_FIRST
    OWN_COSTS       # only with ratios: from here, for each pair, its own cost << LENGTH_BITS | its length

cdef struct Words:
    int64_t* data
    int64_t size
    int64_t capacity

cdef struct Shard:
    Words made[RING][SHARDS]  # the successors made here, by layer and by the shard that receives them
    int64_t least[RING]       # their least estimate
    Words trail               # the links of the nodes that were expanded here
    Words slots               # a hash table of the nodes of one layer
    int64_t room              # the bytes that may still be allocated

# What is known of one pair's cost / length on the paths that matter.
cdef struct Ratio:
    double least, shortest, longest
    int64_t max_open


cdef class Layers:
    cdef int k, pair_count, stride, position_words, label_word, shard_count
    cdef bint by_ratios
    cdef int64_t width, max_open
    cdef double ratio_gap
    cdef Ratio ratios[PAIRS]
    cdef Shard shards[SHARDS]
    cdef readonly int64_t least_dropped
    cdef int _start(self, int64_t estimate, int64_t memory) except -1
    cdef int _drop_dominated(self, int slot, int index) except -1 nogil
    cdef void _keep_beam(self, Words* nodes, int64_t* estimates) noexcept nogil


cdef int reserve(Shard* shard, Words* words, int64_t needed) except -1 nogil


cdef inline uint64_t position_hash(const int64_t* position, int words) noexcept nogil:
    """Linear, so that a successor's hash is a sum. The top bits pick the shard, the next ones the slot."""
    cdef uint64_t hash = position[0] * 0x9E3779B97F4A7C15ULL
    if words > 1:
        hash += position[1] * 0xC2B2AE3D27D4EB4FULL
    if words > 2:
        hash += position[2] * 0xD6E8FEB86659FD93ULL
    return hash
