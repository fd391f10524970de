/* The edit distances of one query to a group of targets, with a target in each lane. Built once per lane width.
 * See edits.h and kernels.h.
 *
 * A target's letters are the rows, in as many words as it needs, and the query's letters are the columns. Rows
 * past a target's end do not affect those above them. In the last column D starts at the query's length, and
 * the vertical differences lead from there to the distance. */

/* The number of bits that are set in each byte of v. */
TARGET SL_INLINE vec V(count_bits)(vec v)
{
    const vec ones = V(splat)((lane)0x5555555555555555), twos = V(splat)((lane)0x3333333333333333);
    v = V(sub)(v, both(V(shift_down)(v, 1), ones));
    v = V(add)(both(v, twos), both(V(shift_down)(v, 2), twos));
    return both(V(add)(v, V(shift_down)(v, 4)), V(splat)((lane)0x0f0f0f0f0f0f0f0f));
}

/* The number of rows in `real` where D rises, plus the number of all rows but those where it falls. */
TARGET SL_INLINE vec V(count_rises)(const V(edit_column) *c, vec real)
{
    vec sum = V(add)(V(count_bits)(both(c->up, real)), V(count_bits)(unless(both(c->down, real), V(splat)((lane)-1))));
    for (int bits = BITS / 2; bits >= 8; bits /= 2) sum = V(add)(sum, V(shift_down)(sum, bits));
    return both(sum, V(splat)(UINT8_MAX));
}

/* `count` words from `word` on, which advance together: each needs the differences that leave the one above. */
TARGET SL_INLINE vec V(sweep_words)(const sl_edit_group *group, const sl_sequence *query, int64_t word, const int count)
{
    const int64_t words = group->words, stride = words * LANES;
    const lane *rows = (const lane *)group->rows + word * LANES;
    const int first = word == 0, last = word + count == words;
    const uint32_t *letter_of = group->letter_of;
    lane *carries = group->carries;
    V(edit_column) c[2];
    for (int w = 0; w < count; w++) c[w] = (V(edit_column)){V(splat)((lane)-1), V(splat)(0)};
    for (int64_t j = 0; j < query->length; j++, carries += 2 * LANES) {
        vec rise = first ? V(splat)(1) : V(load)(carries), fall = first ? V(splat)(0) : V(load)(carries + LANES);
        const int64_t letter = letter_of ? letter_of[sl_code_at(query->codes, j, 1)] : query->codes[j];
        for (int w = 0; w < count; w++) {
            V(next_column)(&c[w], V(load)(rows + letter * stride + w * LANES), rise, fall);
            rise = V(shift_down)(c[w].rises, BITS - 1);
            fall = V(shift_down)(c[w].falls, BITS - 1);
        }
        if (!last) V(store)(carries, rise), V(store)(carries + LANES, fall);
    }
    vec sum = V(splat)(0);
    for (int w = 0; w < count; w++)
        sum = V(add)(sum, V(count_rises)(&c[w], V(load)((const lane *)group->real + (word + w) * LANES)));
    return sum;
}

TARGET static void V(edit_scan)(const sl_edit_group *group, const sl_sequence *query, int64_t *distances)
{
    vec sum = V(splat)((lane)(query->length - group->words * BITS));
    if (group->words == 1) {
        const sl_edit_group one_word = {1, group->rows, group->real, group->carries, group->letter_of};
        sum = V(add)(sum, V(sweep_words)(&one_word, query, 0, 1));
    } else {
        int64_t word = 0;
        for (; word + 2 <= group->words; word += 2) sum = V(add)(sum, V(sweep_words)(group, query, word, 2));
        if (word < group->words) sum = V(add)(sum, V(sweep_words)(group, query, word, 1));
    }
    lane lanes[LANES];
    V(store)(lanes, sum);
    for (int l = 0; l < LANES; l++) distances[l] = (int64_t)lanes[l];
}
