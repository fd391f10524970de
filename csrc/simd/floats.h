/* Lanes of floats and of 32-bit words for any back end, in the vector extensions of GCC and Clang. C's
 * operators work on them lane by lane, a comparison gives all ones or 0, and a cast keeps the bits. */
#ifndef FLOAT_LANES
#define FLOAT_LANES (VECTOR_BYTES > 1 ? VECTOR_BYTES / 4 : 1)

typedef float floats __attribute__((vector_size(4 * FLOAT_LANES), may_alias));
typedef int32_t ints __attribute__((vector_size(4 * FLOAT_LANES), may_alias));
typedef uint32_t words __attribute__((vector_size(4 * FLOAT_LANES), may_alias));

TARGET SL_INLINE floats splat_floats(float x) { return x - (floats){0}; }
TARGET SL_INLINE ints splat_ints(int32_t x) { return x - (ints){0}; }

#if VECTOR_BYTES > 1
TARGET SL_INLINE ints as_ints(vec v) { return (ints)v; }
TARGET SL_INLINE ints max_ints(ints x, ints y) { return (ints)max_signed32((vec)x, (vec)y); }
TARGET SL_INLINE words max_words(words x, words y) { return (words)max32((vec)x, (vec)y); }
#else
SL_INLINE ints as_ints(vec v) { return (ints){(int32_t)v}; }
SL_INLINE ints max_ints(ints x, ints y) { return x[0] > y[0] ? x : y; }
SL_INLINE words max_words(words x, words y) { return x[0] > y[0] ? x : y; }
#endif

/* 0, 1, 2 and so on. */
TARGET SL_INLINE ints lane_numbers(void)
{
    static const int32_t rising[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    ints numbers;
    memcpy(&numbers, rising, sizeof numbers);
    return numbers;
}

/* For each of `places`, that lane of `low` followed by `high`. */
TARGET SL_INLINE ints picked(ints low, ints high, ints places)
{
#if defined(__clang__) || VECTOR_BYTES == 1
    ints lanes = {0};
    for (int l = 0; l < FLOAT_LANES; l++)
        lanes[l] = places[l] < FLOAT_LANES ? low[places[l]] : high[places[l] - FLOAT_LANES];
    return lanes;
#else
    return __builtin_shuffle(low, high, places);
#endif
}
#endif
