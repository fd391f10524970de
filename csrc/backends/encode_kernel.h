/* sl_encode for a text of at least one vector. See kernels.h. */

TARGET static int encode(const uint8_t *text, int64_t length, const uint8_t *table, uint8_t *codes)
{
    const vec last_letter = splat8('z' - 'a'), last_code = splat8(UINT8_MAX - 1);
    vec most_letter = last_letter, most_code = last_code;
    for (int64_t next = 0; next < length; next += VECTOR_BYTES) {
        const int64_t x = sl_min(next, length - VECTOR_BYTES); /* the last vector overlaps the one before */
        const vec letters = sub8(either(load8(text + x), splat8('a' - 'A')), splat8('a'));
        const vec found = lookup8(table + 'a', both(letters, splat8(31)));
        store8(codes + x, found);
        most_letter = max8(most_letter, letters);
        most_code = max8(most_code, found);
    }
    return !any(either(differ(most_letter, last_letter), differ(most_code, last_code)));
}
