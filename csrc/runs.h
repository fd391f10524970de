/* Compares two sequences of bytes, a word at a time. */
#ifndef SL_RUNS_H
#define SL_RUNS_H

#include <stdint.h>
#include <string.h>

#include "platform.h"

enum { SL_WORD = 8 };

/* Eight bytes from any address, the first in the lowest bits. */
static inline uint64_t sl_word_at(const uint8_t *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    return word;
}

/* How many bytes from x and y on are equal, up to `most`. */
static inline int64_t sl_run_after(const uint8_t *x, const uint8_t *y, int64_t most)
{
    int64_t run = 0;
    for (; run + SL_WORD <= most; run += SL_WORD) {
        const uint64_t different = sl_word_at(x + run) ^ sl_word_at(y + run);
        if (different) return run + sl_lowest_bit(different) / 8;
    }
    while (run < most && x[run] == y[run]) run++;
    return run;
}

/* How many bytes just before x and y are equal, up to `most`. */
static inline int64_t sl_run_before(const uint8_t *x, const uint8_t *y, int64_t most)
{
    int64_t run = 0;
    for (; run + SL_WORD <= most; run += SL_WORD) {
        const uint64_t different = sl_word_at(x - run - SL_WORD) ^ sl_word_at(y - run - SL_WORD);
        if (different) return run + __builtin_clzll(different) / 8;
    }
    while (run < most && x[-run - 1] == y[-run - 1]) run++;
    return run;
}

#endif
