/* One back end's share of posterior.h: the two passes in both kinds of number, and what reads their probabilities. */
#include "posterior/posterior_passes.h"

SL_BEGIN_UNFUSED

#include "posterior/posterior_numbers.h"

#define SCAN_STEPS 4 /* log2 of SL_STRIPES */
#define PIECES(touching) (2 - (touching))

/* Where narrow numbers lie within a float's range of 2^-126 to 2^128. A row's sum is kept between LOW and
 * HIGH, which leaves room for one row's growth. Sums that have risen mostly rise on, so they restart low. */
#define NARROW_HIGH 0x1p100
#define NARROW_START 0x1p84
#define NARROW_AFTER_RISE 0x1p60
#define NARROW_LOW 0x1p56
/* What underflows is 2^36 below this, so even after the smallest odds allowed it changes nothing. */
#define NARROW_FLOOR 0x1p-90
/* The most that the floors of one row may add to any chance. */
#define NARROW_ERROR 0x1p-36

static inline double power_of_two_below(double x)
{
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    bits &= UINT64_C(0x7ff) << 52;
    memcpy(&x, &bits, sizeof bits);
    return x;
}

/* The odds of one letter of a against `count` vectors of codes. The code after the last letter gives 0. */
TARGET static void look_up_narrow(const sl_odds *odds, int letter, const ints *codes, int64_t count, floats *out)
{
    float table[257] __attribute__((aligned(SL_ALIGNMENT)));
    memcpy(table, odds->narrow_pairs + letter * odds->letters, (size_t)odds->letters * sizeof *table);
    table[odds->letters] = 0;
    if (odds->letters < 2 * FLOAT_LANES) {
        const ints *halves = (const ints *)table;
        for (int64_t x = 0; x < count; x++) out[x] = (floats)picked(halves[0], halves[1], codes[x]);
        return;
    }
    for (int64_t x = 0; x < count * FLOAT_LANES; x++) ((float *)out)[x] = table[((const int32_t *)codes)[x]];
}

TARGET static void look_up_wide(const sl_odds *odds, int letter, const ints *codes, int64_t count, number_wide *out)
{
    float fractions[257];
    int32_t exponents[257];
    for (int code = 0; code <= odds->letters; code++) {
        const sl_weight weight = code < odds->letters ? odds->pairs[letter * odds->letters + code] : SL_ZERO;
        fractions[code] = split_weight(weight, &exponents[code]);
    }
    for (int64_t x = 0; x < count; x++)
        for (int l = 0; l < FLOAT_LANES; l++)
            out[x].fraction[l] = fractions[codes[x][l]], out[x].exponent[l] = exponents[codes[x][l]];
}

/* The odds of scores that are worth this many bits each: 2 to the nearest whole power, times a Taylor series for the
 * rest. They are 0 for a forbidden pair, and outside b. */
TARGET SL_INLINE number_wide odds_of_scores(ints scores, ints residues, float bits_per_unit, float factor)
{
    const floats bits = __builtin_convertvector(scores, floats) * bits_per_unit;
    const ints whole = __builtin_convertvector(bits + (floats)((ints)splat_floats(0.5f) | ((ints)bits & INT32_MIN)), ints);
    const floats x = (bits - __builtin_convertvector(whole, floats)) * 0.69314718f, square = x * x;
    const floats series = (1 + x) + square * ((0.5f + x * (1.0f / 6)) +
                                              square * ((1.0f / 24 + x * (1.0f / 120)) + square * (1.0f / 720)));
    const ints allowed = (scores != SL_FORBIDDEN) & (residues >= 0);
    return (number_wide){series * factor, (whole & allowed) | (ZERO_EXPONENT & ~allowed)};
}

TARGET SL_INLINE floats of_wide_narrow(number_wide x)
{
    return (floats)((ints)(x.fraction * power_of_two(x.exponent)) & (x.exponent != ZERO_EXPONENT));
}

TARGET SL_INLINE number_wide of_wide_wide(number_wide x) { return x; }

#define N(name) name##_narrow
#define NARROW 1
#include "posterior/posterior_rows.h"
#undef N
#undef NARROW
#define N(name) name##_wide
#define NARROW 0
#include "posterior/posterior_rows.h"
#undef N
#undef NARROW

TARGET static void add_chances(const float *chances, int64_t depth, float *sums)
{
    for (int64_t x = 0; x < depth * PARTS; x++) ((floats *)sums)[x] += ((const floats *)chances)[x];
}

TARGET static float sum_chances(const float *chances, int64_t depth)
{
    floats sums[PARTS] = {0};
    for (int64_t k = 0; k < depth; k++)
        UNROLLED for (int part = 0; part < PARTS; part++) sums[part] += ((const floats *)chances)[k * PARTS + part];
    return (float)sum_lanes_narrow(sums).fraction;
}

/* Few slots hold a probability worth keeping. Vectors mark them, with a bit for each line in a word of their lane,
 * and only those are read one by one. */
TARGET static int64_t compress_chances(const float *chances, int64_t depth, int least, uint32_t *scratch,
                                       int32_t *columns, uint16_t *wholes)
{
    const ints bar = (ints)splat_floats(((float)least - 0.75f) / SL_CERTAIN); /* below all that rounds to `least` */
    ints marked_lanes[PARTS];
    UNROLLED for (int part = 0; part < PARTS; part++) {
        words any_mark = {0};
        for (int64_t first = 0; first < depth; first += 32) {
            words marks = {0};
            for (int64_t k = sl_min(depth, first + 32) - 1; k >= first; k--) /* floats are ordered as their bits */
                marks = marks + marks - (words)(((const ints *)chances)[k * PARTS + part] > bar);
            any_mark |= ((words *)scratch)[first / 32 * PARTS + part] = marks;
        }
        marked_lanes[part] = (any_mark != 0) & (1 << (lane_numbers() + part * FLOAT_LANES));
    }
    UNROLLED for (int half = SL_STRIPES / 2; half; half /= 2)
        UNROLLED for (int part = 0; part < PARTS; part++)
            if (part * FLOAT_LANES < half) marked_lanes[part] |= moved(marked_lanes, part, -half, splat_ints(0));

    int64_t count = 0;
    for (uint32_t lanes = (uint32_t)marked_lanes[0][0]; lanes; lanes &= lanes - 1) {
        const int l = __builtin_ctz(lanes);
        for (int64_t word = 0; 32 * word < depth; word++)
            for (uint32_t marks = scratch[word * SL_STRIPES + l]; marks; marks &= marks - 1) {
                const int64_t k = 32 * word + __builtin_ctz(marks);
                const int32_t whole = (int32_t)(chances[k * SL_STRIPES + l] * (float)SL_CERTAIN + 0.5f);
                columns[count] = (int32_t)(l * depth + k - 1);
                wholes[count] = (uint16_t)sl_min(whole, SL_CERTAIN);
                count += whole >= least;
            }
    }
    return count;
}

/* Each chance to the nearest multiple of 2^-16, in those units, less 1. That is the step of floats from 128 on. */
TARGET SL_INLINE words gains(floats chances) { return (words)(chances + 128.0f) - (words)splat_floats(128) - 1; }

/* Moves the bits up by one, and lets in a 1 where the comparison holds. */
TARGET SL_INLINE words with_flag(words bits, ints holds) { return bits + bits - (words)holds; }

/* One row of the greatest sum of gains along a path:
 *
 *     best(i, j) = max(best(i - 1, j - 1) + gain(i, j), best(i - 1, j), best(i, j - 1))
 *
 * A probability that rounds to 0 loses 1, so that pair is never taken. Since `best` never falls along a row, it is
 * the greater of the value above and the running maximum of the first term. It starts at 1, so that no term is
 * negative. */
TARGET static void extend_paths(const float *chances, int64_t depth, uint32_t *row, uint32_t *scratch,
                                uint32_t *row_moves)
{
    words *best = (words *)row, *paired = (words *)scratch, *moves = (words *)row_moves;
    ints peaks[PARTS], before[PARTS];
    UNROLLED for (int part = 0; part < PARTS; part++) {
        words diagonal = (words)moved((const ints *)best + (depth - 1) * PARTS, part, 1, splat_ints(1)), peak = {0};
        for (int64_t at = part; at < depth * PARTS; at += PARTS) {
            paired[at] = diagonal + gains(((const floats *)chances)[at]);
            peak = max_words(peak, paired[at]);
            diagonal = best[at];
        }
        peaks[part] = (ints)peak;
    }
    UNROLLED for (int s = 0; s < SCAN_STEPS; s++) {
        UNROLLED for (int part = 0; part < PARTS; part++) before[part] = moved(peaks, part, 1 << s, splat_ints(0));
        UNROLLED for (int part = 0; part < PARTS; part++)
            peaks[part] = (ints)max_words((words)peaks[part], (words)before[part]);
    }
    UNROLLED for (int part = 0; part < PARTS; part++) {
        words running = (words)moved(peaks, part, 1, splat_ints(0));
        for (int64_t first = 0; first < depth; first += SL_MOVES_PER_WORD) {
            words bits = {0}; /* the word's last line ends up in its lowest bits */
            for (int64_t k = first, end = sl_min(depth, first + SL_MOVES_PER_WORD); k < end; k++) {
                const words above = best[k * PARTS + part], pair = paired[k * PARTS + part];
                running = max_words(running, pair);
                const words here = best[k * PARTS + part] = max_words(running, above);
                bits = with_flag(with_flag(bits, here == pair), here == above);
            }
            moves[first / SL_MOVES_PER_WORD * PARTS + part] = bits;
        }
    }
}

SL_END_UNFUSED

static const struct sl_row_kernels row_kernels = {
    .narrow = {lay_out_narrow, start_narrow, backward_narrow, forward_narrow},
    .wide = {lay_out_wide, start_wide, backward_wide, forward_wide},
    .add = add_chances,
    .sum = sum_chances,
    .compress = compress_chances,
    .extend_paths = extend_paths,
};

static const struct sl_posterior_kernels posterior_kernels = {sl_posterior_bytes, sl_posterior_run, &row_kernels};
