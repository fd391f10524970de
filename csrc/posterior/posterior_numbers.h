/* The two kinds of number that posterior_rows.h is built over, with the same operations.
 *
 *   narrow   a float. A whole row shares one power of two.
 *   wide     a float and an exponent of its own in each lane. Several times slower, and never out of range.
 *
 * A line is SL_STRIPES lanes, held in PARTS vectors. */

#define PARTS (SL_STRIPES / FLOAT_LANES)

/* Unrolling a loop over parts or pieces keeps its vectors in registers. Sixteen scalar parts would not fit
 * them, and would take a minute to compile. */
#if VECTOR_BYTES > 1
#define UNROLLED _Pragma("GCC unroll 4")
#else
#define UNROLLED _Pragma("GCC unroll 1")
#endif
#define ROLLED _Pragma("GCC unroll 1")

/* One part of a line whose lanes have moved up by `count`, or down if that is negative. `fill` enters. */
TARGET SL_INLINE ints moved(const ints line[PARTS], int part, int count, ints fill)
{
    const int first = SL_STRIPES + part * FLOAT_LANES - count; /* kept positive, for the division */
    const int low = first / FLOAT_LANES - PARTS, high = low + 1;
    return picked(low >= 0 && low < PARTS ? line[low] : fill, high >= 0 && high < PARTS ? line[high] : fill,
                  lane_numbers() + first % FLOAT_LANES);
}

/* Narrow numbers. */

typedef floats number_narrow;

TARGET SL_INLINE floats splat_narrow(sl_weight x) { return splat_floats((float)sl_plain(x)); }
TARGET SL_INLINE floats of_floats_narrow(floats v) { return v; }
TARGET SL_INLINE floats plus_narrow(floats x, floats y) { return x + y; }
TARGET SL_INLINE floats times_narrow(floats x, floats y) { return x * y; }
TARGET SL_INLINE floats normal_narrow(floats x) { return x; }

TARGET SL_INLINE floats moved_narrow(const floats line[PARTS], int part, int count)
{
    return (floats)moved((const ints *)line, part, count, splat_ints(0));
}

/* x * y * scale^2. Both factors may be near the top of the range, so each takes half of the scale. */
TARGET SL_INLINE floats chance_narrow(floats x, floats y, floats scale) { return (x * scale) * (y * scale); }
TARGET SL_INLINE floats chance_scale_narrow(sl_weight x) { return splat_floats((float)sqrt(sl_plain(x))); }

SL_INLINE sl_weight get_narrow(const floats *line, int64_t l) { return (sl_weight){((const float *)line)[l], 0}; }
SL_INLINE void put_narrow(floats *line, int64_t l, sl_weight x) { ((float *)line)[l] = (float)sl_plain(x); }

/* The same as `put`, for a line that is read soon. A vector load would wait for a smaller store to finish. */
TARGET SL_INLINE void replace_narrow(floats *line, int64_t l, sl_weight x)
{
    ints *part = (ints *)line + (size_t)l / FLOAT_LANES;
    const ints here = lane_numbers() == (int32_t)((size_t)l % FLOAT_LANES);
    *part = (*part & ~here) | ((ints)splat_narrow(x) & here);
}

/* Wide numbers: fraction * 2^exponent. `normal` brings the fraction back to between 1 and 2, which is needed
 * only after some operations. */

typedef struct {
    floats fraction;
    ints exponent;
} number_wide;

enum {
    FLOAT_BIAS = 127,
    FRACTION_BITS = 23,
    /* The exponent that stands for 0. It is far below any true one, and the sum of three still fits. */
    ZERO_EXPONENT = -4 * SL_POSTERIOR_MAX_BITS,
    /* A term that is smaller than another by this many bits cannot change their sum. */
    NEGLIGIBLE_BITS = 80,
};

TARGET SL_INLINE floats power_of_two(ints exponent)
{
    return (floats)((max_ints(exponent, splat_ints(-NEGLIGIBLE_BITS)) + FLOAT_BIAS) << FRACTION_BITS);
}

TARGET SL_INLINE number_wide plus_wide(number_wide x, number_wide y)
{
    const ints top = max_ints(x.exponent, y.exponent);
    return (number_wide){x.fraction * power_of_two(x.exponent - top) + y.fraction * power_of_two(y.exponent - top),
                         top};
}

TARGET SL_INLINE number_wide times_wide(number_wide x, number_wide y)
{
    return (number_wide){x.fraction * y.fraction, x.exponent + y.exponent};
}

TARGET SL_INLINE number_wide normal_wide(number_wide x)
{
    const ints bits = (ints)x.fraction, exponent = x.exponent + (bits >> FRACTION_BITS) - FLOAT_BIAS;
    return (number_wide){(floats)((bits & ((1 << FRACTION_BITS) - 1)) | FLOAT_BIAS << FRACTION_BITS),
                         max_ints(exponent, splat_ints(ZERO_EXPONENT))};
}

TARGET SL_INLINE number_wide of_floats_wide(floats v)
{
    return normal_wide((number_wide){v, (v == 0) & ZERO_EXPONENT});
}

TARGET SL_INLINE number_wide moved_wide(const number_wide line[PARTS], int part, int count)
{
    ints fractions[PARTS], exponents[PARTS];
    UNROLLED for (int p = 0; p < PARTS; p++) fractions[p] = (ints)line[p].fraction, exponents[p] = line[p].exponent;
    return (number_wide){(floats)moved(fractions, part, count, (ints)splat_floats(1)),
                         moved(exponents, part, count, splat_ints(ZERO_EXPONENT))};
}

SL_APART float split_weight(sl_weight x, int32_t *exponent)
{
    int within;
    const float fraction = (float)frexp(x.fraction, &within);
    *exponent = fraction > 0 ? (int32_t)sl_max(x.level * SL_LEVEL_BITS + within - 1, ZERO_EXPONENT) : ZERO_EXPONENT;
    return fraction > 0 ? 2 * fraction : 1;
}

TARGET SL_INLINE number_wide splat_wide(sl_weight x)
{
    int32_t exponent;
    const float fraction = split_weight(x, &exponent);
    return (number_wide){splat_floats(fraction), splat_ints(exponent)};
}

TARGET SL_INLINE floats chance_wide(number_wide x, number_wide y, number_wide scale)
{
    const number_wide product = times_wide(times_wide(x, y), scale);
    return product.fraction * power_of_two(product.exponent);
}

TARGET SL_INLINE number_wide chance_scale_wide(sl_weight x) { return splat_wide(x); }

SL_APART sl_weight get_wide(const number_wide *line, int64_t l)
{
    const number_wide *part = line + l / FLOAT_LANES;
    const int32_t exponent = ((const int32_t *)&part->exponent)[l % FLOAT_LANES];
    if (exponent < ZERO_EXPONENT / 2) return SL_ZERO;
    return sl_weight_of(((const float *)&part->fraction)[l % FLOAT_LANES], exponent);
}

SL_INLINE void put_wide(number_wide *line, int64_t l, sl_weight x)
{
    number_wide *part = line + l / FLOAT_LANES;
    ((float *)&part->fraction)[l % FLOAT_LANES] = split_weight(x, (int32_t *)&part->exponent + l % FLOAT_LANES);
}

SL_INLINE void replace_wide(number_wide *line, int64_t l, sl_weight x) { put_wide(line, l, x); }
