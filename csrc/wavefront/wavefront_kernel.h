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
#include "wavefront/wavefront.h"

#define WAVE_LANES (VECTOR_BYTES > 1 ? VECTOR_BYTES / 4 : 1)

/* Diagonals are stepped in blocks, with one bit of a word for each that moved. */
#define WAVE_BLOCK 64

/* The diagonals of a block that moved, and those that have a word of letters left. */
typedef struct {
    uint64_t moved, roomy;
} block_bits;

/* The recurrence for the vector of diagonals from entry block + bit on. */
TARGET SL_INLINE void step_diagonals(const sl_wave *w, int64_t block, int64_t bit, block_bits *bits, const int uniform)
{
    const int64_t x = block + bit;
    const vec previous = load32(w->previous + x), ends = load32(w->ends + x), due = load32(w->due + x);
    const vec inserts = max_signed32(load32(w->insert_from + x - 1), load32(w->old_inserts + x - 1));
    const vec deletes = add32(max_signed32(load32(w->delete_from + x + 1), load32(w->old_deletes + x + 1)), splat32(1));
    const vec paired = sub32(previous, greater32(splat32((uint32_t)w->penalty + 1), due));
    const vec furthest = min_signed32(max_signed32(paired, max_signed32(inserts, deletes)), ends);
    const vec before = max_signed32(previous, splat32(UINT32_MAX)); /* a negative row is not reached */
    store32(w->inserts + x, inserts);
    store32(w->deletes + x, deletes);
    store32(w->furthest + x, furthest);
    if (uniform) { /* whichever pair stops a diagonal, its penalty is known */
        const vec moved = greater32(furthest, before);
        store32(w->due + x, either(both(moved, splat32((uint32_t)(w->penalty + w->mismatch))), unless(moved, due)));
    }
    bits->moved |= greater_bits32(furthest, before) << bit;
    bits->roomy |= greater_bits32(ends, add32(furthest, splat32(SL_WORD - 1))) << bit;
}

/* The usual case of sl_wave_extend, in which a pair with a penalty lies within the next word. It serves the
 * diagonals of a block that have a bit in `wanted`, and returns the bits of those where it is not the case. */
TARGET SL_INLINE uint64_t extend_diagonals(const sl_wave *w, int64_t block, uint64_t wanted, const int uniform)
{
    int32_t *furthest = w->furthest + block, *due = w->due + block;
    const int64_t first = w->first + block;
    uint64_t unusual = 0;
    for (; wanted; wanted &= wanted - 1) {
        const int64_t x = (uint32_t)__builtin_ctzll(wanted), i = furthest[x], j = i + first + x;
        const uint64_t different = sl_word_at(w->a + i) ^ sl_word_at(w->b + j);
        if (__builtin_expect(different != 0, 1)) {
            const int64_t run = (uint32_t)__builtin_ctzll(different) / 8;
            const int32_t penalty = uniform ? 1 : sl_wave_penalty(w, w->a[i + run], w->b[j + run]);
            furthest[x] = (int32_t)(i + run);
            if (!uniform) due[x] = w->penalty + penalty;
            if (__builtin_expect(penalty != 0, 1)) continue;
        }
        unusual |= wanted & -wanted;
    }
    return unusual;
}

TARGET SL_INLINE void step_blocks(sl_wave *wave, int64_t from, int64_t to, const int uniform)
{
    const sl_wave w = *wave; /* a copy, which the stores below cannot change */
    for (int64_t block = from & -WAVE_LANES; block <= to; block += WAVE_BLOCK) {
        const int64_t count = sl_min(to + 1 - block, WAVE_BLOCK);
        block_bits bits = {0, 0};
#pragma GCC unroll 1
        for (int64_t bit = 0; bit < count; bit += WAVE_LANES) step_diagonals(&w, block, bit, &bits, uniform);
        const uint64_t usual = w.shift ? 0 : bits.moved & bits.roomy;
        for (uint64_t rest = (bits.moved ^ usual) | extend_diagonals(&w, block, usual, uniform); rest; rest &= rest - 1) {
            const int64_t x = block + __builtin_ctzll(rest);
            sl_wave_extend(wave, x, w.furthest[x]);
        }
    }
}

/* Steps the entries `from` .. `to`, and their neighbours within the same vectors. */
TARGET static void wave_step(sl_wave *wave, int64_t from, int64_t to)
{
    if (wave->pairs)
        step_blocks(wave, from, to, 0);
    else
        step_blocks(wave, from, to, 1);
}
