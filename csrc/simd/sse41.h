/* The vocabulary of kernels.h for SSE4.1. */
#include <immintrin.h>

#define VECTOR_BYTES 16
#define TARGET __attribute__((target("sse4.1")))
#define MM(name) _mm_##name
#define SI(name) _mm_##name##_si128
#define UP _mm_slli_si128
#define table_half(bytes) _mm_loadu_si128((const __m128i *)(bytes))

typedef __m128i vec;

#include "x86.h"

OP vec greater16(vec x, vec y) { return _mm_cmpgt_epi16(x, y); }
OP vec greater32(vec x, vec y) { return _mm_cmpgt_epi32(x, y); }
OP uint64_t greater_bits32(vec x, vec y) { return (uint32_t)_mm_movemask_ps((__m128)greater32(x, y)); }
OP vec equal16(vec x, vec y) { return _mm_cmpeq_epi16(x, y); }
OP vec equal32(vec x, vec y) { return _mm_cmpeq_epi32(x, y); }
OP vec blend(vec mask, vec x, vec y) { return _mm_blendv_epi8(y, x, mask); }
OP vec slide_up16(vec v, vec w) { return _mm_alignr_epi8(v, w, 14); }
OP vec slide_up32(vec v, vec w) { return _mm_alignr_epi8(v, w, 12); }
OP vec slide_down16(vec v, vec w) { return _mm_alignr_epi8(w, v, 2); }
OP vec slide_down32(vec v, vec w) { return _mm_alignr_epi8(w, v, 4); }
OP vec splat_last16(vec v) { return part_ends16(v); }
OP vec splat_last32(vec v) { return part_ends32(v); }
OP vec sign16(vec v) { return _mm_sign_epi16(splat16(1), v); }
OP vec sign32(vec v) { return _mm_sign_epi32(splat32(1), v); }
OP vec widen16(vec v) { return _mm_cvtepi8_epi16(v); }
OP vec widen32(vec v) { return _mm_cvtepi8_epi32(v); }
OP int any(vec v) { return !_mm_testz_si128(v, v); }
OP vec shift16(vec v, uint16_t x) { return _mm_or_si128(UP(v, 2), _mm_cvtsi32_si128(x)); }
OP vec shift32(vec v, uint32_t x) { return _mm_or_si128(UP(v, 4), _mm_cvtsi32_si128((int)x)); }
OP vec scan16(vec v) { return scan_parts16(v); }
OP vec scan32(vec v) { return scan_parts32(v); }
OP vec reverse16(vec v) { return reverse_parts16(v); }
OP vec reverse32(vec v) { return reverse_parts32(v); }
OP vec lookup16(const uint8_t *table, vec codes) { return lookup_bytes(table, 64, byte_places16(codes)); }

OP vec lookup32(const uint8_t *table, vec codes)
{
    return lookup_bytes(table, 128, add32(_mm_mullo_epi32(codes, splat32(0x04040404)), splat32(0x03020100)));
}
