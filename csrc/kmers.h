/* The k-mer index: a hash table from each k-mer to the positions at which it starts in one sequence.
 *
 * The caller chooses which positions to add. Those with the same hash form a linked list, and a lookup compares
 * the letters themselves, so it finds every added occurrence and nothing else. All of it is inline, so that any
 * module may use it without linking to the kernels. */
#ifndef SL_KMERS_H
#define SL_KMERS_H

#include "runs.h"

typedef struct {
    const uint8_t *codes;
    int k, shift; /* a hash, shifted down by `shift`, picks a list */
    int stride;   /* no two added positions have the same quotient by this */
    /* Both hold a position plus 1, or 0 at the end of a list. `links` is indexed by position / stride. */
    int32_t *heads, *links;
} sl_kmers;

/* A hash whose high bits are well mixed. Of a k-mer longer than 16, only the first and last 8 letters count. The
 * factors are odd numbers without a pattern; the first is 2^64 over the golden ratio. */
static inline uint64_t sl_kmer_hash(const uint8_t *codes, int k)
{
    uint64_t head = 0, tail = 0;
    if (k >= SL_WORD)
        head = sl_word_at(codes), tail = sl_word_at(codes + k - SL_WORD);
    else
        for (int x = 0; x < k; x++) head = head << 8 | codes[x];
    return head * UINT64_C(0x9e3779b97f4a7c15) + tail * UINT64_C(0xd6e8feb86659fd93);
}

/* There are two to four lists for each of `count` k-mers, so most lookups of an absent one meet an empty list. */
static inline int sl_kmers_bits(int64_t count)
{
    int bits = 6;
    while (bits < 28 && INT64_C(1) << bits < 2 * count) bits++;
    return bits;
}

/* The memory for an index of about `count` of the positions of a sequence. */
static inline size_t sl_kmers_bytes(int64_t length, int stride, int64_t count)
{
    return (((size_t)1 << sl_kmers_bits(count)) + (size_t)(length / stride) + 1) * sizeof(int32_t);
}

static inline sl_kmers sl_kmers_start(const uint8_t *codes, int k, int stride, int64_t count, void *memory)
{
    const int bits = sl_kmers_bits(count);
    memset(memory, 0, sizeof(int32_t) << bits);
    return (sl_kmers){codes, k, 64 - bits, stride, memory, (int32_t *)memory + ((size_t)1 << bits)};
}

static inline int32_t *sl_kmers_link(const sl_kmers *index, int64_t position)
{
    return &index->links[index->stride == 1 ? (uint32_t)position : (uint32_t)position / (uint32_t)index->stride];
}

static inline void sl_kmers_add(sl_kmers *index, int64_t position)
{
    int32_t *head = &index->heads[sl_kmer_hash(index->codes + position, index->k) >> index->shift];
    *sl_kmers_link(index, position) = *head;
    *head = (int32_t)position + 1;
}

/* The first position in a list, from this entry on, that has the k-mer; or -1. */
static inline int64_t sl_kmers_from(const sl_kmers *index, const uint8_t *kmer, int64_t entry)
{
    while (entry && sl_run_after(index->codes + entry - 1, kmer, index->k) < index->k)
        entry = *sl_kmers_link(index, entry - 1);
    return entry - 1;
}

/* The positions of a k-mer, the last added first, and then -1. */
static inline int64_t sl_kmers_first(const sl_kmers *index, const uint8_t *kmer)
{
    return sl_kmers_from(index, kmer, index->heads[sl_kmer_hash(kmer, index->k) >> index->shift]);
}

static inline int64_t sl_kmers_next(const sl_kmers *index, const uint8_t *kmer, int64_t position)
{
    return sl_kmers_from(index, kmer, *sl_kmers_link(index, position));
}

/* The position of a k-mer that was added just once, or -1. */
static inline int64_t sl_kmers_unique(const sl_kmers *index, const uint8_t *kmer)
{
    const int64_t position = sl_kmers_first(index, kmer);
    return position >= 0 && sl_kmers_next(index, kmer, position) < 0 ? position : -1;
}

#endif
