/* One strip of the edit distance, with the words of a column across the lanes. See edits.h and kernels.h.
 * It is built once, for 32-bit lanes or the scalar back end's one word.
 *
 * A word needs the horizontal difference that leaves the word above it. So lane l works l columns behind
 * lane 0, and takes that difference from what the lane before it found one step earlier. */

/* The plane of one bit for the strip's rows. */
TARGET SL_INLINE vec row_plane(const uint32_t *codes, uint32_t bit)
{
    enum { PER_VECTOR = VECTOR_BYTES > 1 ? VECTOR_BYTES / 4 : 1 };
    lane words[LANES];
    for (int l = 0; l < LANES; l++) {
        uint64_t word = 0;
        for (int row = 0; row < BITS; row += PER_VECTOR) {
            const vec negated = sub32(splat32(0), both(load32(codes), splat32(bit)));
            word |= greater_bits32(splat32(0), negated) << row;
            codes += PER_VECTOR;
        }
        words[l] = (lane)word;
    }
    return V(load)(words);
}

/* Steps with lane 0 from column `from` to `to`. Only rows in `real` can match. */
TARGET SL_INLINE void sweep_columns(const sl_edit_strip *strip, const vec *rows, const int planes, vec real,
                                    V(edit_column) *c, int64_t from, int64_t to)
{
    const lane *columns = strip->columns;
    const int64_t stride = strip->stride;
    lane *rises = strip->rises, *falls = strip->falls;
    for (int64_t j = from; j <= to; j++) {
        vec unequal = V(splat)(0);
        for (int p = 0; p < planes; p++) unequal = either(unequal, differ(rows[p], V(load)(columns + p * stride - j)));
        V(next_column)(c, unless(unequal, real), V(shift_down)(V(shift)(c->rises, rises[-j]), BITS - 1),
                       V(shift_down)(V(shift)(c->falls, falls[-j]), BITS - 1));
        V(store)(rises - j, c->rises); /* each column's entry is last written by the last lane */
        V(store)(falls - j, c->falls);
    }
}

/* Returns how much D grows along the last row. */
TARGET static int64_t edit_strip(const sl_edit_strip *strip)
{
    vec rows[SL_MAX_PLANES], started = V(splat)(0);
    lane words[LANES];
    for (int p = 0; p < strip->planes; p++) rows[p] = row_plane(strip->codes, strip->bits[p]);
    for (int l = 0; l < LANES; l++) {
        const int64_t filler = sl_max(strip->filler - l * BITS, 0);
        words[l] = filler < BITS ? (lane)((lane)-1 << filler) : 0;
    }
    /* Down the first column D rises by 1 in each real row. A filler row repeats the row above it. */
    const vec real = V(load)(words);
    V(edit_column) c = {real, started, started, started};
    const int64_t all_started = strip->first + LANES, end = strip->last + LANES - 1;
    for (int64_t j = strip->first + 1; j < all_started; j++) { /* lanes yet to start stay as they were */
        started = V(shift)(started, (lane)-1);
        sweep_columns(strip, rows, strip->planes, real, &c, j, j);
        c.up = either(both(started, c.up), unless(started, real));
        c.down = both(started, c.down);
    }
    if (strip->planes == 2) /* with a constant count the planes stay in registers */
        sweep_columns(strip, rows, 2, real, &c, all_started, end);
    else if (strip->planes == 4)
        sweep_columns(strip, rows, 4, real, &c, all_started, end);
    else
        sweep_columns(strip, rows, strip->planes, real, &c, all_started, end);

    const lane *rises = strip->rises, *falls = strip->falls;
    signed_lane growth = 0;
    for (int64_t x = -strip->last; x < -strip->first; x++)
        growth += (signed_lane)(rises[x] >> (BITS - 1)) - (signed_lane)(falls[x] >> (BITS - 1));
    return growth;
}
