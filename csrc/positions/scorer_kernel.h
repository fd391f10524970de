/* The rows of scorer.h, in lanes of 32 bits. They equal what sl_pair_score gives one by one. See kernels.h. */
#include "positions/scorer.h"
#include "simd/floats.h"

#define BLOCK_PARTS (SL_SLOT_BLOCK / FLOAT_LANES)

/* The scores that go by b's letter: those of the matrix, and of the profile. */
TARGET SL_INLINE void score_letters(const sl_scorer *scorer, int64_t i, int32_t *restrict row)
{
    const sl_plan *plan = scorer->plan;
    const uint32_t *codes = scorer->codes, code = sl_code_at(scorer->pair.a, i, plan->wide);
    const int64_t slots = scorer->slots;
    if (plan->wide) {
        const int32_t equal = (int32_t)plan->scores[0], unequal = (int32_t)plan->scores[1];
        for (int64_t x = 0; x < slots; x++) row[x] = codes[x] == code ? equal : unequal;
        return;
    }
    const int32_t *profile = plan->positions.profile ? plan->positions.profile + i * plan->letters : NULL;
    const int64_t *matrix = plan->scores + code * plan->letters;
    int32_t table[256];
    memset(table, 0, 32 * sizeof *table);
    for (int y = 0; y < plan->letters; y++) table[y] = (int32_t)matrix[y];
    for (int y = 0; profile && y < plan->letters; y++)
        table[y] = profile[y] == SL_FORBIDDEN ? SL_FORBIDDEN : table[y] + profile[y];
#if VECTOR_BYTES > 1
    if (plan->letters <= 32)
        for (int64_t x = 0; x < slots; x += FLOAT_LANES)
            store32(row + x, lookup32((const uint8_t *)table, load32(codes + x)));
    else
#endif
        for (int64_t x = 0; x < slots; x++) row[x] = table[codes[x]];
}

/* SL_FORBIDDEN prevails in a sum. */
TARGET SL_INLINE void add_cells(const sl_scorer *scorer, int32_t factor, ints *row)
{
    for (int64_t x = 0, count = scorer->slots / FLOAT_LANES; x < count; x++) {
        const ints own = ((const ints *)scorer->cells)[x], forbidden = (own == SL_FORBIDDEN) | (row[x] == SL_FORBIDDEN);
        row[x] = ((ints)((words)row[x] + (words)own * (uint32_t)factor) & ~forbidden) | (SL_FORBIDDEN & forbidden);
    }
}

TARGET SL_INLINE void add_dot_products(const sl_scorer *scorer, int64_t i, int32_t *row)
{
    const sl_vectors vectors = scorer->plan->positions.vectors;
    const int16_t *own = vectors.a + i * vectors.width;
    const int32_t *others = scorer->vectors;
    const ints least = splat_ints(vectors.least), negated_most = splat_ints(-vectors.most);
    for (ints *out = (ints *)row; out < (ints *)(row + scorer->slots); out += BLOCK_PARTS) {
        ints products[BLOCK_PARTS] = {0};
#pragma GCC unroll 2
        for (int d = 0; d < vectors.width; d += 2, others += SL_SLOT_BLOCK) {
            uint32_t two;
            memcpy(&two, own + d, sizeof two);
            for (int part = 0; part < BLOCK_PARTS; part++)
                products[part] += as_ints(dot16(splat32(two), load32(others + part * FLOAT_LANES)));
        }
        for (int part = 0; part < BLOCK_PARTS; part++) {
            const ints score = -max_ints(-max_ints(products[part] >> vectors.shift, least), negated_most);
            out[part] += score * vectors.factor & (out[part] != SL_FORBIDDEN);
        }
    }
}

/* The scores of a[i], from 0. */
TARGET static const int32_t *score_row(const sl_scorer *scorer, int64_t i)
{
    const sl_positions *positions = &scorer->plan->positions;
    const int by_letters = scorer->plan->has_letter_scores || positions->profile;
    int32_t *row = scorer->row;
    if (!by_letters && !positions->vectors.width && positions->array_count == 1 && positions->arrays->factor == 1) {
        sl_stripe_array(scorer, positions->arrays, i);
        return scorer->cells;
    }
    score_letters(scorer, i, row);
    for (const sl_array *array = positions->arrays; array < positions->arrays + positions->array_count; array++) {
        sl_stripe_array(scorer, array, i);
        add_cells(scorer, array->factor, (ints *)row);
    }
    if (positions->vectors.width) add_dot_products(scorer, i, row);
    for (int64_t x = 0, count = scorer->slots / FLOAT_LANES; x < count; x++)
        ((ints *)row)[x] &= ((const ints *)scorer->residues)[x] >= 0;
    return row;
}

#undef BLOCK_PARTS
