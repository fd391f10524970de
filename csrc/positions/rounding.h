/* Floats to the whole numbers of scores by position. */
#ifndef SL_ROUNDING_H
#define SL_ROUNDING_H

#include "seqlattice.h"

/* Rounds each value times `scale` to the nearest whole number, and a half to the even one, and finds their extremes.
 * Returns whether all lie from -SL_MAX_BY_POSITION up to just below SL_MAX_BY_POSITION, which NaN does not. */
SL_ALSO_FOR_AVX2 static int sl_round_scores(const double *values, int64_t count, double scale, int32_t *out,
                                            int32_t extremes[2])
{
    /* Doubles of this size have no fraction, so the low bits of a sum hold the whole number that was added. */
    const double offset = 0x1.8p52 + SL_MAX_BY_POSITION;
    uint64_t differing = 0;
    int32_t least = 0, most = 0;
    for (int64_t k = 0; k < count; k++) {
        const union { double sum; uint64_t bits; } whole = {values[k] * scale + offset};
        differing |= whole.bits ^ UINT64_C(0x4338) << 48;
        out[k] = (int32_t)((uint32_t)whole.bits - SL_MAX_BY_POSITION);
        least = out[k] < least ? out[k] : least;
        most = out[k] > most ? out[k] : most;
    }
    extremes[0] = least, extremes[1] = most;
    return !(differing >> 31);
}

#endif
