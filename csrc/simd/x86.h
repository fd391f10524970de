/* The operations that SSE4.1, AVX2 and AVX-512 spell alike but for a prefix, MM(name), and a suffix,
 * SI(name). The including header defines those and `table_half`, which repeats 16 bytes across a vector. */
#define OP TARGET SL_INLINE

#define X86_LANES(bits)                                                                                       \
    OP vec load##bits(const void *from) { return SI(loadu)((const vec *)from); }                              \
    OP void store##bits(void *to, vec v) { SI(storeu)((vec *)to, v); }                                        \
    OP vec splat##bits(uint##bits##_t x) { return MM(set1_epi##bits)((int##bits##_t)x); }                     \
    OP vec add##bits(vec x, vec y) { return MM(add_epi##bits)(x, y); }                                        \
    OP vec sub##bits(vec x, vec y) { return MM(sub_epi##bits)(x, y); }                                        \
    OP vec max##bits(vec x, vec y) { return MM(max_epu##bits)(x, y); }                                        \
    OP vec max_signed##bits(vec x, vec y) { return MM(max_epi##bits)(x, y); }

X86_LANES(8)
X86_LANES(16)
X86_LANES(32)

OP vec both(vec x, vec y) { return SI(and)(x, y); }
OP vec either(vec x, vec y) { return SI(or)(x, y); }
OP vec differ(vec x, vec y) { return SI(xor)(x, y); }
OP vec unless(vec mask, vec v) { return SI(andnot)(mask, v); }
OP vec min_signed32(vec x, vec y) { return MM(min_epi32)(x, y); }
OP vec shift_down16(vec v, int bits) { return MM(srli_epi16)(v, bits); }
OP vec shift_down32(vec v, int bits) { return MM(srli_epi32)(v, bits); }
OP vec dot16(vec x, vec y) { return MM(madd_epi16)(x, y); }
OP vec add_signed8(vec x, vec y) { return MM(adds_epi8)(x, y); }
OP vec sub_signed8(vec x, vec y) { return MM(subs_epi8)(x, y); }

/* A shuffle gives 0 where an index has its top bit set, so each half answers only for its own codes. */
OP vec lookup8(const uint8_t *table, vec codes)
{
    const vec low = MM(shuffle_epi8)(table_half(table), add8(codes, splat8(0x70)));
    return either(low, MM(shuffle_epi8)(table_half(table + 16), sub8(codes, splat8(16))));
}

/* table[place] for each byte, in a table of up to 128. */
OP vec lookup_bytes(const uint8_t *table, const int size, vec places)
{
    vec found = splat8(0);
    for (int at = 0; at < size; at += 16, places = sub8(places, splat8(16)))
        found = either(found, MM(shuffle_epi8)(table_half(table + at), MM(adds_epu8)(places, splat8(0x70))));
    return found;
}

/* The places of the two bytes of each code's entry. */
OP vec byte_places16(vec codes) { return add16(MM(mullo_epi16)(codes, splat16(0x0202)), splat16(0x0100)); }

/* `reverse` within each 16 bytes. */
OP vec reverse_parts32(vec v)
{
    static const uint8_t places[16] = {12, 13, 14, 15, 8, 9, 10, 11, 4, 5, 6, 7, 0, 1, 2, 3};
    return MM(shuffle_epi8)(v, table_half(places));
}

OP vec reverse_parts16(vec v)
{
    static const uint8_t places[16] = {14, 15, 12, 13, 10, 11, 8, 9, 6, 7, 4, 5, 2, 3, 0, 1};
    return MM(shuffle_epi8)(v, table_half(places));
}

/* `scan` within each 16 bytes, by UP(v, bytes), which shifts within them. */
OP vec scan_parts32(vec v)
{
    v = max32(v, UP(v, 4));
    return max32(v, UP(v, 8));
}

OP vec scan_parts16(vec v)
{
    v = max16(v, UP(v, 2));
    v = max16(v, UP(v, 4));
    return max16(v, UP(v, 8));
}

/* The last lane of each 16 bytes, repeated across them. */
OP vec part_ends16(vec v) { return MM(shuffle_epi8)(v, splat16(0x0f0e)); }
OP vec part_ends32(vec v) { return MM(shuffle_epi8)(v, splat32(0x0f0e0d0c)); }
