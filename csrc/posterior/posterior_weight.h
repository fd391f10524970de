/* Numbers that are never negative and that neither overflow nor underflow. The weight of an alignment is a
 * product over its columns, which leaves the range of a double after some hundreds of them. */
#ifndef SL_POSTERIOR_WEIGHT_H
#define SL_POSTERIOR_WEIGHT_H

#include <math.h>
#include <stdint.h>

#include "platform.h"

#define SL_WEIGHT_OP SL_INLINE sl_weight

/* fraction * 2^(SL_LEVEL_BITS * level). The fraction is 0, or at least 2^-256 and below 2^256. Levels are
 * so far apart that most operations meet only one, and then cost little more than a double's. */
typedef struct {
    double fraction;
    int64_t level;
} sl_weight;

#define SL_LEVEL_BITS 512
#define SL_ZERO ((sl_weight){0, 0})
#define SL_ONE ((sl_weight){1, 0})

/* The weight with a fraction that may be one level out of range. */
SL_WEIGHT_OP sl_weight_at(double fraction, int64_t level)
{
    if (__builtin_expect(fraction >= 0x1p256, 0)) return (sl_weight){fraction * 0x1p-512, level + 1};
    if (__builtin_expect(fraction >= 0x1p-256, 1)) return (sl_weight){fraction, level};
    return fraction > 0 ? (sl_weight){fraction * 0x1p512, level - 1} : SL_ZERO;
}

/* fraction * 2^exponent, for a fraction near 1. */
SL_WEIGHT_OP sl_weight_of(double fraction, int64_t exponent)
{
    return sl_weight_at(ldexp(fraction, (int)(exponent % SL_LEVEL_BITS)), exponent / SL_LEVEL_BITS);
}

/* e^score, to the precision of a float, which hides the last digit in which C libraries differ. */
static inline sl_weight sl_exp(double score)
{
    if (isinf(score)) return SL_ZERO;
    const double ln2 = 0.693147180559945309417, bits = floor(score / ln2);
    return sl_weight_of((float)exp(score - bits * ln2), (int64_t)bits);
}

SL_WEIGHT_OP sl_times(sl_weight x, sl_weight y) { return sl_weight_at(x.fraction * y.fraction, x.level + y.level); }
SL_WEIGHT_OP sl_scaled(sl_weight x, float factor) { return sl_weight_at(x.fraction * factor, x.level); }
SL_WEIGHT_OP sl_inverse(sl_weight x) { return sl_weight_at(1 / x.fraction, -x.level); }

SL_WEIGHT_OP sl_plus(sl_weight x, sl_weight y)
{
    if (__builtin_expect(x.level == y.level, 1)) return sl_weight_at(x.fraction + y.fraction, x.level);
    if (x.fraction == 0 || y.fraction == 0) return x.fraction == 0 ? y : x;
    const sl_weight high = x.level > y.level ? x : y, low = x.level > y.level ? y : x;
    if (high.level > low.level + 1) return high;
    return sl_weight_at(high.fraction + low.fraction * 0x1p-512, high.level);
}

SL_WEIGHT_OP sl_power(sl_weight base, int64_t count)
{
    sl_weight result = SL_ONE;
    for (; count; count >>= 1, base = sl_times(base, base))
        if (count & 1) result = sl_times(result, base);
    return result;
}

/* The weight as a double: 0 below 2^-256, and infinite from 2^256 on. */
static inline double sl_plain(sl_weight x) { return x.level == 0 ? x.fraction : x.level < 0 ? 0 : INFINITY; }

/* The natural logarithm. Its last digit may differ between C libraries. */
static inline double sl_log(sl_weight x) { return log(x.fraction) + (double)x.level * SL_LEVEL_BITS * log(2); }

#endif
