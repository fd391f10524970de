/* The vocabulary of kernels.h for AVX2. */
#include <immintrin.h>

#define VECTOR_BYTES 32
#define TARGET __attribute__((target("avx2")))
#define MM(name) _mm256_##name
#define SI(name) _mm256_##name##_si256
#define UP _mm256_slli_si256
#define table_half(bytes) _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)(bytes)))

typedef __m256i vec;

#include "x86.h"

/* The low half of v in the high half, and `low` below it. */
OP vec raise_half(vec v, vec low) { return _mm256_inserti128_si256(low, _mm256_castsi256_si128(v), 1); }

OP vec greater16(vec x, vec y) { return _mm256_cmpgt_epi16(x, y); }
OP vec greater32(vec x, vec y) { return _mm256_cmpgt_epi32(x, y); }
OP uint64_t greater_bits32(vec x, vec y) { return (uint32_t)_mm256_movemask_ps((__m256)greater32(x, y)); }
OP vec equal16(vec x, vec y) { return _mm256_cmpeq_epi16(x, y); }
OP vec equal32(vec x, vec y) { return _mm256_cmpeq_epi32(x, y); }
OP vec blend(vec mask, vec x, vec y) { return _mm256_blendv_epi8(y, x, mask); }
OP vec slide_up16(vec v, vec w) { return _mm256_alignr_epi8(v, _mm256_permute2x128_si256(w, v, 0x21), 14); }
OP vec slide_up32(vec v, vec w) { return _mm256_alignr_epi8(v, _mm256_permute2x128_si256(w, v, 0x21), 12); }
OP vec slide_down16(vec v, vec w) { return _mm256_alignr_epi8(_mm256_permute2x128_si256(v, w, 0x21), v, 2); }
OP vec slide_down32(vec v, vec w) { return _mm256_alignr_epi8(_mm256_permute2x128_si256(v, w, 0x21), v, 4); }
OP vec sign16(vec v) { return _mm256_sign_epi16(splat16(1), v); }
OP vec sign32(vec v) { return _mm256_sign_epi32(splat32(1), v); }
OP vec widen16(vec v) { return _mm256_cvtepi8_epi16(_mm256_castsi256_si128(v)); }
OP vec widen32(vec v) { return _mm256_cvtepi8_epi32(_mm256_castsi256_si128(v)); }
OP vec pick32(vec v, vec places) { return _mm256_permutevar8x32_epi32(v, places); }
OP int any(vec v) { return !_mm256_testz_si256(v, v); }
OP vec shift16(vec v, uint16_t x) { return _mm256_alignr_epi8(v, raise_half(v, splat16(x)), 14); }
OP vec shift32(vec v, uint32_t x) { return _mm256_alignr_epi8(v, raise_half(v, splat32(x)), 12); }
OP vec splat_last16(vec v) { return _mm256_permute4x64_epi64(part_ends16(v), 0xff); }
OP vec splat_last32(vec v) { return _mm256_permutevar8x32_epi32(v, splat32(7)); }
OP vec reverse16(vec v) { return _mm256_permute4x64_epi64(reverse_parts16(v), 0x4e); }
OP vec reverse32(vec v) { return _mm256_permutevar8x32_epi32(v, _mm256_setr_epi32(7, 6, 5, 4, 3, 2, 1, 0)); }
OP vec lookup16(const uint8_t *table, vec codes) { return lookup_bytes(table, 64, byte_places16(codes)); }

/* Each quarter of the table answers by the three low bits of a code, and the next two choose among them. */
OP vec lookup32(const uint8_t *table, vec codes)
{
    const __m256 odd = (__m256)_mm256_slli_epi32(codes, 28), upper = (__m256)_mm256_slli_epi32(codes, 27);
    __m256 found[4];
    for (int q = 0; q < 4; q++) found[q] = (__m256)_mm256_permutevar8x32_epi32(load32(table + 32 * q), codes);
    return (vec)_mm256_blendv_ps(_mm256_blendv_ps(found[0], found[1], odd), _mm256_blendv_ps(found[2], found[3], odd),
                                 upper);
}

OP vec scan16(vec v)
{
    v = scan_parts16(v);
    return max16(v, raise_half(part_ends16(v), splat16(0)));
}

OP vec scan32(vec v)
{
    v = scan_parts32(v);
    return max32(v, raise_half(part_ends32(v), splat32(0)));
}
