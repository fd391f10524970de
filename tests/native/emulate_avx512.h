/* AVX-512's intrinsics in portable C, from SIMDe. */
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#include <string.h>

/* Those that SIMDe 0.7 lacks, by their definitions. */
#undef _mm512_alignr_epi8
#undef _mm512_alignr_epi64
#undef _mm512_bslli_epi128
#undef _mm512_cmpeq_epi16_mask
#undef _mm512_cmpgt_epi16_mask
#undef _mm512_cvtepi8_epi32
#undef _mm512_madd_epi16

/* In each part of `size` bytes: `high` above `low`, moved down by `count` bytes. */
static inline __m512i join_and_shift(__m512i high, __m512i low, int size, int count)
{
    char joined[128];
    for (int at = 0; at < 64; at += size) {
        memcpy(joined, (char *)&low + at, (size_t)size);
        memcpy(joined + size, (char *)&high + at, (size_t)size);
        memcpy((char *)&low + at, joined + count, (size_t)size);
    }
    return low;
}

static inline __m512i bytes_to_32_bits(__m128i bytes)
{
    int8_t narrow[16];
    int32_t wide[16];
    memcpy(narrow, &bytes, sizeof narrow);
    for (int x = 0; x < 16; x++) wide[x] = narrow[x];
    return _mm512_loadu_si512(wide);
}

#define _mm512_alignr_epi8(high, low, count) join_and_shift(high, low, 16, count)
#define _mm512_alignr_epi64(high, low, count) join_and_shift(high, low, 64, 8 * (count))
#define _mm512_bslli_epi128(v, count) join_and_shift(v, _mm512_setzero_si512(), 16, 16 - (count))
#define _mm512_cmpeq_epi16_mask(x, y) (_mm512_cmpge_epi16_mask(x, y) & _mm512_cmpge_epi16_mask(y, x))
#define _mm512_cmpgt_epi16_mask(x, y) (~_mm512_cmpge_epi16_mask(y, x))
#define _mm512_cvtepi8_epi32 bytes_to_32_bits
#define _mm512_madd_epi16 simde_mm512_madd_epi16
