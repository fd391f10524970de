/* One step of the wavefronts, with 32-bit lanes across diagonals. See wavefront.h and kernels.h.
 *
 * For penalty s and diagonal k, each value is the furthest row that is reached with a penalty of at most s:
 *
 *     inserts(s, k)  = max(furthest(s - open - insert, k - 1), inserts(s - insert, k - 1))
 *     deletes(s, k)  = max(furthest(s - open - delete, k + 1), deletes(s - delete, k + 1)) + 1
 *     furthest(s, k) = max(furthest(s - 1, k) + (due(k) <= s), inserts(s, k), deletes(s, k))
 *
 * A diagonal that moved then runs on over free pairs. The pair that stops it has some penalty p, and
 * due(k) becomes s + p; that is how any matrix is served. A gap may overshoot the lattice; since D never
 * falls along a diagonal, the last cell of that diagonal is then reached too. */
#include "wavefront.h"

#define WAVE_LANES (VECTOR_BYTES > 1 ? VECTOR_BYTES / 4 : 1)

/* Diagonals are stepped in blocks, with one bit of a word for each that moved. */
#define WAVE_BLOCK 64

/* The recurrence for one vector of diagonals. Returns a bit for each that moved. */
TARGET SL_INLINE uint64_t step_diagonals(const sl_wave *w, int64_t x)
{
    const vec one = splat32(1), previous = load32(w->previous + x);
    const vec inserts = max_signed32(load32(w->insert_from + x - 1), load32(w->old_inserts + x - 1));
    const vec deletes = add32(max_signed32(load32(w->delete_from + x + 1), load32(w->old_deletes + x + 1)), one);
    const vec paired = sub32(previous, greater32(splat32((uint32_t)w->penalty + 1), load32(w->due + x)));
    const vec furthest = min_signed32(max_signed32(paired, max_signed32(inserts, deletes)), load32(w->ends + x));
    store32(w->inserts + x, inserts);
    store32(w->deletes + x, deletes);
    store32(w->furthest + x, furthest);
    return greater_bits32(furthest, max_signed32(previous, splat32(UINT32_MAX)));
}

/* sl_wave_extend, with its usual case inline: a pair with a penalty lies within the next word. */
TARGET SL_INLINE void extend_diagonal(sl_wave *wave, const sl_wave *w, int64_t x, const int uniform)
{
    const int64_t i = w->furthest[x], j = i + w->first + x;
    if (__builtin_expect(i + SL_WORD <= w->ends[x], 1)) {
        const uint64_t different = sl_word_at(w->a + i) ^ sl_word_at(w->b_matching + j);
        if (__builtin_expect(different != 0, 1)) {
            const int64_t run = (uint32_t)__builtin_ctzll(different) / 8;
            const int32_t penalty = uniform ? w->mismatch : w->pairs[w->a[i + run] * w->letters + w->b[j + run]];
            if (uniform || __builtin_expect(penalty != 0, 1)) {
                w->furthest[x] = (int32_t)(i + run);
                w->due[x] = w->penalty + penalty;
                return;
            }
        }
    }
    sl_wave_extend(wave, x, i);
}

TARGET SL_INLINE void step_blocks(sl_wave *wave, int64_t from, int64_t to, const int uniform, const int wide)
{
    const sl_wave w = *wave; /* a copy, which the stores below cannot change */
    for (int64_t block = from & -WAVE_LANES; block <= to; block += WAVE_BLOCK) {
        const int64_t count = sl_min(to + 1 - block, WAVE_BLOCK);
        uint64_t moved = 0;
        for (int64_t x = 0; x < count; x += WAVE_LANES) moved |= step_diagonals(&w, block + x) << x;
        for (; moved; moved &= moved - 1) {
            const int64_t x = block + __builtin_ctzll(moved);
            if (wide)
                sl_wave_extend(wave, x, w.furthest[x]);
            else
                extend_diagonal(wave, &w, x, uniform);
        }
    }
}

/* Steps the entries `from` .. `to`, and their neighbours within the same vectors. */
TARGET static void wave_step(sl_wave *wave, int64_t from, int64_t to)
{
    if (wave->shift)
        step_blocks(wave, from, to, 1, 1);
    else if (wave->pairs)
        step_blocks(wave, from, to, 0, 0);
    else
        step_blocks(wave, from, to, 1, 0);
}
