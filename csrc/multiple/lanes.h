/* Vectors of eight 32-bit costs, for the exact multiple alignment.
 *
 * Its rows are too short to gain from wider vectors, so they use the compiler's own, which exist on every processor.
 * Where the loader can choose between versions of a function, SL_ALSO_FOR_AVX2 adds one. */
#ifndef SL_LANES_H
#define SL_LANES_H

#include <stddef.h>
#include <stdint.h>

enum { SL_LANES = 8, SL_NO_PATH = 1 << 30 };

typedef int32_t sl_scan_group __attribute__((vector_size(4 * SL_LANES), aligned(4), may_alias));
typedef uint32_t sl_unsigned_lanes __attribute__((vector_size(4 * SL_LANES), aligned(4), may_alias));

/* A row of a triple: the cells (i, j, first .. first + width - 1), stored state by state after `offset` others. */
typedef struct { uint32_t offset; uint16_t first, width; } sl_span;

#include "platform.h"

#define SL_UNROLLED _Pragma("GCC unroll 32")

#ifdef __clang__
#define SL_PICK(v, ...) __builtin_shufflevector(v, v, __VA_ARGS__)
#else
#define SL_PICK(v, ...) __builtin_shuffle(v, (sl_scan_group){__VA_ARGS__})
#endif

#define SL_SPLAT(value) SL_PICK(((sl_scan_group){value}), 0, 0, 0, 0, 0, 0, 0, 0)
#define SL_LANES_AT(pointer) (*(sl_scan_group *)(pointer))
#define SL_BLEND(mask, chosen, other) (((chosen) & (mask)) | ((other) & ~(mask)))

/* best = min(best, cost) in each lane. Left as a loop, it is compiled to one instruction. */
#define SL_LOWER(best, cost) do { \
        const sl_scan_group one = (best), other = (cost); \
        sl_scan_group lower; \
        _Pragma("GCC unroll 1") for (int lane = 0; lane < SL_LANES; lane++) \
            lower[lane] = other[lane] < one[lane] ? other[lane] : one[lane]; \
        best = lower; \
    } while (0)

#endif
