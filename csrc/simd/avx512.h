/* The vocabulary of kernels.h for AVX-512 (F and BW). */
#ifdef SL_EMULATE_AVX512 /* for tests on processors without it */
#include "emulate_avx512.h"
#define TARGET
#else
#include <immintrin.h>
#define TARGET __attribute__((target("avx512f,avx512bw")))
#endif

#define VECTOR_BYTES 64
#define MM(name) _mm512_##name
#define SI(name) _mm512_##name##_si512
#define UP _mm512_bslli_epi128
#define table_half(bytes) _mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)(bytes)))

typedef __m512i vec;

#include "x86.h"

/* v moved up by `count` parts of 16 bytes, with those of `low` entering. */
#define raise_parts(v, low, count) _mm512_alignr_epi64(v, low, 8 - 2 * (count))

OP vec greater16(vec x, vec y) { return _mm512_movm_epi16(_mm512_cmpgt_epi16_mask(x, y)); }
OP vec greater32(vec x, vec y) { return _mm512_maskz_set1_epi32(_mm512_cmpgt_epi32_mask(x, y), -1); }
OP uint64_t greater_bits32(vec x, vec y) { return _mm512_cmpgt_epi32_mask(x, y); }
OP vec equal16(vec x, vec y) { return _mm512_movm_epi16(_mm512_cmpeq_epi16_mask(x, y)); }
OP vec equal32(vec x, vec y) { return _mm512_maskz_set1_epi32(_mm512_cmpeq_epi32_mask(x, y), -1); }
OP vec blend(vec mask, vec x, vec y) { return _mm512_ternarylogic_epi32(mask, x, y, 0xca); }
OP vec slide_up16(vec v, vec w) { return _mm512_alignr_epi8(v, raise_parts(v, w, 1), 14); }
OP vec slide_up32(vec v, vec w) { return _mm512_alignr_epi8(v, raise_parts(v, w, 1), 12); }
OP vec slide_down16(vec v, vec w) { return _mm512_alignr_epi8(raise_parts(w, v, 3), v, 2); }
OP vec slide_down32(vec v, vec w) { return _mm512_alignr_epi8(raise_parts(w, v, 3), v, 4); }
OP vec sign16(vec v) { return _mm512_min_epi16(max_signed16(v, splat16(UINT16_MAX)), splat16(1)); }
OP vec sign32(vec v) { return _mm512_min_epi32(max_signed32(v, splat32(UINT32_MAX)), splat32(1)); }
OP vec widen16(vec v) { return _mm512_cvtepi8_epi16(_mm512_castsi512_si256(v)); }
OP vec widen32(vec v) { return _mm512_cvtepi8_epi32(_mm512_castsi512_si128(v)); }
OP vec pick32(vec v, vec places) { return _mm512_permutexvar_epi32(places, v); }
OP int any(vec v) { return _mm512_test_epi32_mask(v, v) != 0; }
OP vec shift16(vec v, uint16_t x) { return _mm512_alignr_epi8(v, raise_parts(v, splat16(x), 1), 14); }
OP vec shift32(vec v, uint32_t x) { return _mm512_alignr_epi8(v, raise_parts(v, splat32(x), 1), 12); }
OP vec splat_last32(vec v) { return _mm512_permutexvar_epi32(splat32(15), v); }
OP vec splat_last16(vec v) { return splat_last32(part_ends16(v)); }
OP vec swap_parts(vec v) { return _mm512_permutexvar_epi64(_mm512_set_epi64(1, 0, 3, 2, 5, 4, 7, 6), v); }
OP vec reverse16(vec v) { return swap_parts(reverse_parts16(v)); }
OP vec reverse32(vec v) { return swap_parts(reverse_parts32(v)); }
OP vec lookup16(const uint8_t *table, vec codes) { return _mm512_permutexvar_epi16(codes, load16(table)); }

OP vec lookup32(const uint8_t *table, vec codes)
{
    return _mm512_permutex2var_epi32(load32(table), codes, load32(table + 64));
}

#define AVX512_SCAN(bits)                                                                                     \
    OP vec scan##bits(vec v)                                                                                  \
    {                                                                                                         \
        v = scan_parts##bits(v);                                                                              \
        vec below = raise_parts(part_ends##bits(v), splat32(0), 1);                                           \
        below = max##bits(below, raise_parts(below, splat32(0), 1));                                          \
        return max##bits(max##bits(v, below), raise_parts(below, splat32(0), 2));                             \
    }

AVX512_SCAN(16)
AVX512_SCAN(32)
