/* The vocabulary of kernels.h for NEON on 64-bit ARM. */
#include <arm_neon.h>

#define VECTOR_BYTES 16
#define TARGET

typedef uint8x16_t vec;

#define U8(v) (v)
#define U16(v) vreinterpretq_u16_u8(v)
#define U32(v) vreinterpretq_u32_u8(v)
#define S(bits, v) vreinterpretq_s##bits##_u8(v)

#define NEON_LANES(bits)                                                                                       \
    SL_INLINE vec load##bits(const void *from) { return vld1q_u8(from); }                                      \
    SL_INLINE void store##bits(void *to, vec v) { vst1q_u8(to, v); }                                           \
    SL_INLINE vec splat##bits(uint##bits##_t x) { return (vec)vdupq_n_u##bits(x); }                            \
    SL_INLINE vec add##bits(vec x, vec y) { return (vec)vaddq_u##bits(U##bits(x), U##bits(y)); }               \
    SL_INLINE vec sub##bits(vec x, vec y) { return (vec)vsubq_u##bits(U##bits(x), U##bits(y)); }               \
    SL_INLINE vec max##bits(vec x, vec y) { return (vec)vmaxq_u##bits(U##bits(x), U##bits(y)); }               \
    SL_INLINE vec max_signed##bits(vec x, vec y) { return (vec)vmaxq_s##bits(S(bits, x), S(bits, y)); }        \
    SL_INLINE vec greater##bits(vec x, vec y) { return (vec)vcgtq_s##bits(S(bits, x), S(bits, y)); }           \
    SL_INLINE vec sign##bits(vec v)                                                                            \
    {                                                                                                          \
        return sub##bits((vec)vcltzq_s##bits(S(bits, v)), (vec)vcgtzq_s##bits(S(bits, v)));                    \
    }                                                                                                          \
    SL_INLINE vec slide_up##bits(vec v, vec w) { return vextq_u8(w, v, 16 - bits / 8); }                       \
    SL_INLINE vec slide_down##bits(vec v, vec w) { return vextq_u8(v, w, bits / 8); }                          \
    SL_INLINE vec splat_last##bits(vec v) { return (vec)vdupq_laneq_u##bits(U##bits(v), 128 / bits - 1); }     \
    SL_INLINE vec equal##bits(vec x, vec y) { return (vec)vceqq_u##bits(U##bits(x), U##bits(y)); }             \
    SL_INLINE vec shift##bits(vec v, uint##bits##_t x) { return vextq_u8(splat##bits(x), v, 16 - bits / 8); }

NEON_LANES(8)
NEON_LANES(16)
NEON_LANES(32)

SL_INLINE vec both(vec x, vec y) { return vandq_u8(x, y); }
SL_INLINE vec either(vec x, vec y) { return vorrq_u8(x, y); }
SL_INLINE vec differ(vec x, vec y) { return veorq_u8(x, y); }
SL_INLINE vec unless(vec mask, vec v) { return vbicq_u8(v, mask); }
SL_INLINE vec blend(vec mask, vec x, vec y) { return vbslq_u8(mask, x, y); }
SL_INLINE int any(vec v) { return vmaxvq_u32(U32(v)) != 0; }

SL_INLINE vec min_signed32(vec x, vec y) { return (vec)vminq_s32(S(32, x), S(32, y)); }
SL_INLINE vec shift_down16(vec v, int bits) { return (vec)vshlq_u16(U16(v), vdupq_n_s16((int16_t)-bits)); }
SL_INLINE vec shift_down32(vec v, int bits) { return (vec)vshlq_u32(U32(v), vdupq_n_s32(-bits)); }

SL_INLINE uint64_t greater_bits32(vec x, vec y)
{
    return vaddvq_u32(vandq_u32(U32(greater32(x, y)), (uint32x4_t){1, 2, 4, 8}));
}

#define UP(v, bytes) vextq_u8(splat8(0), v, 16 - (bytes))

SL_INLINE vec dot16(vec x, vec y)
{
    const int32x4_t low = vmull_s16(vget_low_s16(S(16, x)), vget_low_s16(S(16, y)));
    return (vec)vpaddq_s32(low, vmull_high_s16(S(16, x), S(16, y)));
}
SL_INLINE vec widen16(vec v) { return (vec)vmovl_s8(vget_low_s8(S(8, v))); }
SL_INLINE vec widen32(vec v) { return (vec)vmovl_s16(vget_low_s16(S(16, widen16(v)))); }

SL_INLINE vec scan16(vec v)
{
    v = max16(v, UP(v, 2));
    v = max16(v, UP(v, 4));
    return max16(v, UP(v, 8));
}

SL_INLINE vec scan32(vec v)
{
    v = max32(v, UP(v, 4));
    return max32(v, UP(v, 8));
}

SL_INLINE vec add_signed8(vec x, vec y) { return (vec)vqaddq_s8(S(8, x), S(8, y)); }
SL_INLINE vec sub_signed8(vec x, vec y) { return (vec)vqsubq_s8(S(8, x), S(8, y)); }

SL_INLINE vec lookup8(const uint8_t *table, vec codes)
{
    return vqtbl2q_u8((uint8x16x2_t){{vld1q_u8(table), vld1q_u8(table + 16)}}, codes);
}

SL_INLINE vec lookup16(const uint8_t *table, vec codes)
{
    return vqtbl4q_u8(vld1q_u8_x4(table), (vec)vmlaq_n_u16(vdupq_n_u16(0x0100), U16(codes), 0x0202));
}

SL_INLINE vec lookup32(const uint8_t *table, vec codes)
{
    const vec places = (vec)vmlaq_n_u32(vdupq_n_u32(0x03020100), U32(codes), 0x04040404);
    return vqtbx4q_u8(vqtbl4q_u8(vld1q_u8_x4(table), places), vld1q_u8_x4(table + 64), sub8(places, splat8(64)));
}

SL_INLINE vec reverse16(vec v) { return (vec)vrev64q_u16(U16(vextq_u8(v, v, 8))); }
SL_INLINE vec reverse32(vec v) { return (vec)vrev64q_u32(U32(vextq_u8(v, v, 8))); }
