/* The vocabulary of kernels.h in plain C, with one lane. Sums are 64 bits wide, which holds any score. */
#define VECTOR_BYTES 1
#define TARGET

typedef uint64_t vec;

SL_INLINE vec both(vec x, vec y) { return x & y; }
SL_INLINE vec either(vec x, vec y) { return x | y; }
SL_INLINE vec differ(vec x, vec y) { return x ^ y; }
SL_INLINE vec unless(vec mask, vec v) { return ~mask & v; }
SL_INLINE vec blend(vec mask, vec x, vec y) { return mask ? x : y; }
SL_INLINE int any(vec v) { return v != 0; }

SL_INLINE vec load64(const void *from) { return *(const uint64_t *)from; }
SL_INLINE void store64(void *to, vec v) { *(uint64_t *)to = v; }
SL_INLINE vec splat64(uint64_t x) { return x; }
SL_INLINE vec add64(vec x, vec y) { return x + y; }
SL_INLINE vec sub64(vec x, vec y) { return x - y; }
SL_INLINE vec max64(vec x, vec y) { return x > y ? x : y; }
SL_INLINE vec max_signed64(vec x, vec y) { return (int64_t)x > (int64_t)y ? x : y; }
SL_INLINE vec greater64(vec x, vec y) { return -(vec)((int64_t)x > (int64_t)y); }
SL_INLINE vec sign64(vec v) { return (vec)(((int64_t)v > 0) - ((int64_t)v < 0)); }
SL_INLINE vec slide_up64(vec v, vec w) { return (void)v, w; }
SL_INLINE vec slide_down64(vec v, vec w) { return (void)v, w; }
SL_INLINE vec splat_last64(vec v) { return v; }
SL_INLINE vec equal64(vec x, vec y) { return -(vec)(x == y); }
SL_INLINE vec shift64(vec v, uint64_t x) { return (void)v, x; }
SL_INLINE vec widen64(vec v) { return (vec)(int8_t)v; }
SL_INLINE vec reverse64(vec v) { return v; }
SL_INLINE vec scan64(vec v) { return v; }
SL_INLINE vec shift_down64(vec v, int bits) { return v >> bits; }

SL_INLINE vec load32(const void *from) { return *(const uint32_t *)from; }
SL_INLINE void store32(void *to, vec v) { *(uint32_t *)to = (uint32_t)v; }
SL_INLINE vec splat32(uint32_t x) { return x; }
SL_INLINE vec add32(vec x, vec y) { return (uint32_t)(x + y); }
SL_INLINE vec sub32(vec x, vec y) { return (uint32_t)(x - y); }
SL_INLINE vec max_signed32(vec x, vec y) { return (int32_t)x > (int32_t)y ? x : y; }
SL_INLINE vec min_signed32(vec x, vec y) { return (int32_t)x < (int32_t)y ? x : y; }
SL_INLINE vec greater32(vec x, vec y) { return -(uint32_t)((int32_t)x > (int32_t)y); }
SL_INLINE vec dot16(vec x, vec y)
{
    return (uint32_t)((int16_t)x * (int16_t)y) + (uint32_t)((int16_t)(x >> 16) * (int16_t)(y >> 16));
}
SL_INLINE uint64_t greater_bits32(vec x, vec y) { return (int32_t)x > (int32_t)y; }

SL_INLINE vec load8(const void *from) { return *(const uint8_t *)from; }
SL_INLINE void store8(void *to, vec v) { *(uint8_t *)to = (uint8_t)v; }
SL_INLINE vec splat8(uint8_t x) { return x; }
SL_INLINE vec add8(vec x, vec y) { return (uint8_t)(x + y); }
SL_INLINE vec sub8(vec x, vec y) { return (uint8_t)(x - y); }
SL_INLINE vec max8(vec x, vec y) { return max64(x, y); }
SL_INLINE vec max_signed8(vec x, vec y) { return (int8_t)x > (int8_t)y ? x : y; }
SL_INLINE vec saturate8(int x) { return (uint8_t)sl_min(sl_max(x, INT8_MIN), INT8_MAX); }
SL_INLINE vec add_signed8(vec x, vec y) { return saturate8((int8_t)x + (int8_t)y); }
SL_INLINE vec sub_signed8(vec x, vec y) { return saturate8((int8_t)x - (int8_t)y); }
SL_INLINE vec lookup8(const uint8_t *table, vec codes) { return table[codes]; }
