/* One back end's share of sites.h. Two vectors of lanes advance together, since each step waits for the last. */
#include "edits/sites.h"

enum { SITE_VECTORS = 2 };
#define ALL_LANES _Pragma("GCC unroll 16")

TARGET static int only_letters(const uint8_t *text, int64_t length)
{
    uint8_t most = 0;
    for (int64_t x = 0; x < length; x++) {
        const uint8_t letter = (uint8_t)((text[x] | ('a' - 'A')) - 'a');
        most = letter > most ? letter : most;
    }
    return most <= 'z' - 'a';
}

/* Afterwards, each word of the tile holds four successive letters of its lane. A square of words is transposed by
 * interleaving its two halves once for each bit of its side. */
TARGET static void transpose_pieces(const uint8_t *text, const sl_site_tile *tile)
{
    const ints lower = (lane_numbers() >> 1) + (lane_numbers() & 1) * FLOAT_LANES, upper = lower + FLOAT_LANES / 2;
    for (int64_t column = 0; column < tile->columns; column += 4 * FLOAT_LANES)
        for (int v = 0; v < SITE_VECTORS; v++) {
            ints square[FLOAT_LANES], next[FLOAT_LANES];
            ALL_LANES for (int l = 0; l < FLOAT_LANES; l++)
                memcpy(&square[l], text + (v * FLOAT_LANES + l) * tile->piece + column, sizeof *square);
            UNROLLED for (int side = 1; side < FLOAT_LANES; side *= 2) {
                ALL_LANES for (int l = 0; l < FLOAT_LANES; l++)
                    next[l] = picked(square[l / 2], square[l / 2 + FLOAT_LANES / 2], l % 2 ? upper : lower);
                ALL_LANES for (int l = 0; l < FLOAT_LANES; l++) square[l] = next[l];
            }
            ALL_LANES for (int l = 0; l < FLOAT_LANES; l++)
                ((ints *)tile->letters)[(column / 4 + l) * SITE_VECTORS + v] = square[l];
        }
}

/* The mask of each lane's class, which is in its lowest bits. */
TARGET SL_INLINE words mask_of(const uint32_t *masks, words letters)
{
#if VECTOR_BYTES > 16
    return (words)pick32(load32(masks), (vec)letters);
#elif VECTOR_BYTES > 1
    return (words)lookup8((const uint8_t *)masks, (vec)((letters & 7) * 0x04040404 + 0x03020100));
#else
    return (words){masks[letters[0] & 7]};
#endif
}

/* Myers's step on one word. The horizontal differences enter from the word above, and leave for the next. */
TARGET SL_INLINE void step_word(words equal, words *up, words *down, words *rise, words *fall)
{
    const words vertical = equal | *down, start = equal | *fall, horizontal = (((start & *up) + *up) ^ *up) | start;
    const words rises = *down | ~(horizontal | *up), falls = *up & horizontal, lower_rises = (rises + rises) | *rise;
    *up = (falls + falls) | *fall | ~(vertical | lower_rises);
    *down = lower_rises & vertical;
    *rise = rises >> 31, *fall = falls >> 31;
}

/* The first word stays in registers. `excess` is D in the last row less limit + 1, so its sign marks an end. */
TARGET SL_INLINE void mark_by_words(const sl_site_tile *tile, const sl_site_filter *filter, const int64_t count,
                                    words *restrict state, int64_t first, uint64_t *marks)
{
    const words zero = {0}, *letters = tile->letters;
    const uint32_t *masks = filter->masks;
    words up[SITE_VECTORS], down[SITE_VECTORS], excess[SITE_VECTORS];
    UNROLLED for (int v = 0; v < SITE_VECTORS; v++) {
        up[v] = zero + (UINT32_MAX << (32 * count - filter->rows)), down[v] = zero;
        excess[v] = zero + (uint32_t)(filter->rows - filter->limit - 1);
    }
    for (int64_t x = 0; x < (count - 1) * SITE_VECTORS; x++) state[2 * x] = ~zero, state[2 * x + 1] = zero;
    for (int64_t block = 0; block < tile->columns / SL_SITE_BLOCK; block++) {
        words found[SITE_VECTORS] = {0};
        for (int quarter = 0; quarter < SL_SITE_BLOCK / 4; quarter++, letters += SITE_VECTORS)
            UNROLLED for (int byte = 0; byte < 4; byte++) {
                const int shift = 8 * (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? 3 - byte : byte);
                words rise[SITE_VECTORS] = {0}, fall[SITE_VECTORS] = {0}, *own = state;
                UNROLLED for (int v = 0; v < SITE_VECTORS; v++)
                    step_word(mask_of(masks, letters[v] >> shift), &up[v], &down[v], &rise[v], &fall[v]);
                for (int64_t w = 1; w < count; w++)
                    UNROLLED for (int v = 0; v < SITE_VECTORS; v++, own += 2)
                        step_word(mask_of(masks + 2 * SL_SITE_CLASSES * w, letters[v] >> shift), own, own + 1, &rise[v], &fall[v]);
                UNROLLED for (int v = 0; v < SITE_VECTORS; v++) found[v] |= excess[v] += rise[v] - fall[v];
            }
        UNROLLED for (int v = 0; v < SITE_VECTORS; v++) {
            vec signs = splat32(0);
            memcpy(&signs, &found[v], sizeof *found);
            for (uint64_t lanes = VECTOR_BYTES > 1 ? greater_bits32(splat32(0), signs) : found[v][0] >> 31; lanes; lanes &= lanes - 1) {
                const int64_t at = first + (v * FLOAT_LANES + sl_lowest_bit(lanes)) * tile->piece / SL_SITE_BLOCK + block;
                marks[at / 64] |= UINT64_C(1) << at % 64;
            }
        }
    }
}

TARGET static void mark_ends(const sl_site_tile *tile, const sl_site_filter *filter, void *state, int64_t first,
                             uint64_t *marks)
{
    if (filter->words == 1)
        mark_by_words(tile, filter, 1, state, first, marks);
    else
        mark_by_words(tile, filter, filter->words, state, first, marks);
}

static const sl_site_kernels site_kernels = {SITE_VECTORS * FLOAT_LANES, only_letters, transpose_pieces, mark_ends};
