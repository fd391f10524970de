/* The loops over one row of rows.h. Built once per lane width; see kernels.h. rows.c proves that all values fit. */

#define EACH_VECTOR(x, width) for (int64_t x = 0; x < (width); x += LANES)

TARGET SL_INLINE lane *V(plane)(const sl_pass *pass, int64_t at) { return (lane *)pass->state + at; }

TARGET SL_INLINE void V(fill_lanes)(lane *lanes, int64_t count, int64_t value)
{
    const vec v = V(splat)((lane)value);
    EACH_VECTOR(x, count) V(store)(lanes + x, v);
}

TARGET SL_INLINE int64_t V(greatest_lane)(vec v) { return (int64_t)V(last_lane)(V(scan)(v)); }

TARGET SL_INLINE void V(build_row_profile)(sl_pass *pass)
{
    const sl_plan *plan = pass->plan;
    const int64_t n = pass->pair.n, width = pass->width;
    const int letters = plan->letters;
    lane *codes = pass->profile_room, *space = codes + width;
    V(fill_lanes)(codes, width, letters);
    if (pass->backwards)
        for (int64_t j = 1; j <= n; j++) codes[j] = pass->pair.b[n - j];
    else
        for (int64_t j = 1; j <= n; j++) codes[j] = pass->pair.b[j - 1];

    memset(pass->profile, 0, (size_t)letters * sizeof *pass->profile);
    for (int64_t i = 0; i < pass->pair.m; i++) {
        const int letter = pass->pair.a[i];
        if (pass->profile[letter]) continue;
        lane scores[256];
        V(fill_lanes)(scores, 32, 0);
        for (int code = 0; code < letters; code++) scores[code] = (lane)plan->scores[letter * letters + code];
        scores[letters] = 0;
#if BITS < 64
        if (letters < 32)
            EACH_VECTOR(x, width) V(store)(space + x, V(lookup)((const uint8_t *)scores, V(load)(codes + x)));
        else
#endif
            for (int64_t x = 0; x < width; x++) space[x] = scores[codes[x]];
        pass->profile[letter] = space;
        space += width;
    }
}

/* Wide codes are too many for a profile, so each row compares its own with those of b. */
TARGET static const void *V(row_scores)(const sl_pass *pass, int64_t i)
{
    if (!pass->plan->wide) return pass->profile[pass->pair.a[i]];
    const int64_t n = pass->pair.n;
    const uint32_t code = sl_code_at(pass->pair.a, i, 1), *b = (const uint32_t *)pass->pair.b;
    const lane equal = (lane)pass->plan->scores[0], unequal = (lane)pass->plan->scores[1];
    lane *restrict scores = pass->profile_room;
    if (pass->backwards)
        for (int64_t j = 1; j <= n; j++) scores[j] = b[n - j] == code ? equal : unequal;
    else
        for (int64_t j = 1; j <= n; j++) scores[j] = b[j - 1] == code ? equal : unequal;
    return scores;
}

/* Goes back to before row 0. What never changes is made only the first time. */
TARGET static void V(start_pass)(sl_pass *pass)
{
    V(fill_lanes)((lane *)pass->state, pass->end, pass->none);
    pass->row = -1;
    if (pass->prepared) return;
    pass->prepared = 1;
    if (pass->plan->wide)
        V(fill_lanes)(pass->profile_room, pass->width, 0);
    else
        V(build_row_profile)(pass);
    V(fill_lanes)((lane *)pass->spare - pass->width, 2 * pass->width, pass->none);
    for (int place = SL_INNER; place <= SL_A_END; place++)
        for (int p = 0; p < pass->gap[place]->count; p++)
            V(store)((lane *)pass->ramps + (place * SL_MAX_PIECES + p) * LANES,
                     V(ramp)(0, pass->gap[place]->piece[p].extend));
}

/* In local mode an alignment may start anywhere, and else only in the corner. */
TARGET SL_INLINE void V(find_pairs)(sl_pass *pass)
{
    const int64_t i = pass->row, width = pass->width, floor = pass->plan->local ? pass->zero : pass->none;
    lane *pair = V(plane)(pass, pass->by_move[SL_PAIR]);
    if (i == 0) {
        V(fill_lanes)(pair, width, floor);
        pair[0] = (lane)pass->zero;
        return;
    }
    const lane *scores = V(row_scores)(pass, pass->backwards ? pass->pair.m - i : i - 1);
    const lane *diagonal = V(plane)(pass, pass->best) - 1;
    const vec floors = V(splat)((lane)floor);
    EACH_VECTOR(x, width) V(store)(pair + x, V(max)(V(add)(V(load)(diagonal + x), V(load)(scores + x)), floors));
}

/* The tie rule ends a local alignment in the first column that has the best score, and there in the first row.
 * Lanes past the last column only repeat the scores of earlier rows. */
TARGET SL_INLINE void V(note_local_end)(sl_pass *pass)
{
    const lane *pair = V(plane)(pass, pass->by_move[SL_PAIR]);
    vec greatest = V(splat)(0);
    EACH_VECTOR(x, pass->width) greatest = V(max)(greatest, V(load)(pair + x));
    const int64_t peak = V(greatest_lane)(greatest), score = peak - pass->zero;
    if (pass->peaks) pass->peaks[pass->row] = score;
    if (score < pass->score) return;
    int64_t j = 0;
    while (!any(V(equal)(V(load)(pair + j), V(splat)((lane)peak)))) j += LANES;
    while ((int64_t)pair[j] != peak) j++;
    if (score > pass->score || j < pass->end_j) pass->score = score, pass->end_i = pass->row, pass->end_j = j;
}

/* The deletions of one piece that end in this row. The `first` such call sets the plane, and later ones raise it. */
TARGET SL_INLINE void V(find_deletions)(sl_pass *pass, const sl_columns *columns, int p, const int first)
{
    const sl_piece piece = columns->gap->piece[p];
    const lane *in_block = V(plane)(pass, sl_start_plane(pass, columns, p, SL_IN_BLOCK));
    const lane *before = columns->limit ? V(plane)(pass, sl_start_plane(pass, columns, p, SL_IN_BLOCK_BEFORE)) : in_block;
    lane *delete = V(plane)(pass, pass->by_move[SL_DELETE]) + columns->first;
    const vec cost = V(splat)((lane)(piece.open + pass->row * piece.extend));
    const int64_t width = columns->width;
    EACH_VECTOR(x, width) {
        const vec found = V(sub)(V(max)(V(load)(in_block + x), V(load)(before + x)), cost);
        V(store)(delete + x, first ? found : V(max)(found, V(load)(delete + x)));
    }
}

/* Replaces each lane by the greatest of the `limit` lanes that end with it. Every round joins four windows, and
 * goes from right to left so that it reads no lane that it has written. */
TARGET SL_INLINE void V(slide_window)(lane *starts, int64_t width, int64_t limit)
{
    for (int64_t size = 1; size < limit; size = sl_min(4 * size, limit)) {
        const lane *second = starts - sl_min(size, limit - size), *third = starts - sl_min(2 * size, limit - size);
        const lane *fourth = starts - sl_min(3 * size, limit - size);
        for (int64_t x = width - LANES; x >= 0; x -= LANES)
            V(store)(starts + x, V(max)(V(max)(V(load)(starts + x), V(load)(second + x)),
                                        V(max)(V(load)(third + x), V(load)(fourth + x))));
    }
}

/* The insertions of one piece, likewise. Lane j is about the start at j - 1, which counts as j * extend. */
TARGET SL_INLINE void V(find_insertions)(sl_pass *pass, int place, int p, const int first)
{
    const sl_gap *gap = pass->gap[place];
    const sl_piece piece = gap->piece[p];
    const int64_t width = pass->width;
    const lane *pair = V(plane)(pass, pass->by_move[SL_PAIR]) - 1, *delete = V(plane)(pass, pass->by_move[SL_DELETE]) - 1;
    lane *insert = V(plane)(pass, pass->by_move[SL_INSERT]);
    const vec step = V(splat)((lane)(LANES * piece.extend)), first_column = V(splat)((lane)(piece.open + piece.extend));
    const vec first_ramp = V(load)((const lane *)pass->ramps + (place * SL_MAX_PIECES + p) * LANES);
    vec ramp = first_ramp;
    if (gap->limit && gap->limit < pass->pair.n) {
        lane *starts = pass->spare;
        EACH_VECTOR(x, width) {
            V(store)(starts + x, V(add)(V(max)(V(load)(pair + x), V(load)(delete + x)), ramp));
            ramp = V(add)(ramp, step);
        }
        V(slide_window)(starts, width, gap->limit);
        vec cost = V(add)(first_ramp, first_column);
        EACH_VECTOR(x, width) {
            const vec found = V(sub)(V(load)(starts + x), cost);
            V(store)(insert + x, first ? found : V(max)(found, V(load)(insert + x)));
            cost = V(add)(cost, step);
        }
        return;
    }
    lane *along = V(plane)(pass, pass->along + p * (width + LANES));
    vec earlier = V(splat)(0); /* the best start in the vectors before */
    EACH_VECTOR(x, width) {
        const vec own = V(scan)(V(add)(V(max)(V(load)(pair + x), V(load)(delete + x)), ramp));
        const vec start = V(max)(own, earlier), found = V(sub)(start, V(add)(ramp, first_column));
        V(store)(along + x, start);
        V(store)(insert + x, first ? found : V(max)(found, V(load)(insert + x)));
        earlier = V(max)(earlier, V(splat_last)(own));
        ramp = V(add)(ramp, step);
    }
}

/* Lets deletions of one piece start in this row, after the scores in `from`. */
TARGET SL_INLINE void V(open_deletions)(sl_pass *pass, const sl_columns *columns, int p, const lane *from)
{
    const int64_t width = columns->width, limit = columns->limit;
    const vec lift = V(splat)((lane)(pass->row * columns->gap->piece[p].extend));
    lane *in_block = V(plane)(pass, sl_start_plane(pass, columns, p, SL_IN_BLOCK));
    if (!limit) {
        EACH_VECTOR(x, width) V(store)(in_block + x, V(max)(V(load)(in_block + x), V(add)(V(load)(from + x), lift)));
        return;
    }
    const int64_t place = (uint32_t)(pass->row + columns->phase) % (uint32_t)limit;
    lane *in_row = V(plane)(pass, sl_start_plane(pass, columns, p, SL_IN_ROW));
    lane *before = V(plane)(pass, sl_start_plane(pass, columns, p, SL_IN_BLOCK_BEFORE));
    lane *ring = V(plane)(pass, columns->ring + p * limit * width), *own = ring + place * width;
    const lane *nothing = (const lane *)pass->spare - pass->width;
    const lane *earlier = place ? in_block : nothing, *suffix = place + 1 < limit ? own + width : nothing;
    EACH_VECTOR(x, width) {
        const vec start = V(add)(V(load)(from + x), lift);
        V(store)(own + x, start);
        V(store)(in_row + x, start);
        V(store)(in_block + x, V(max)(V(load)(earlier + x), start));
        V(store)(before + x, V(load)(suffix + x));
    }
    if (place + 1 < limit) return;
    for (lane *row = own - width; row > ring; row -= width) /* the block is whole: keep its suffixes */
        EACH_VECTOR(x, width) V(store)(row + x, V(max)(V(load)(row + x), V(load)(row + width + x)));
}

TARGET static void V(step_pass)(sl_pass *pass)
{
    const int place = sl_row_place(++pass->row, pass->pair.m);
    V(find_pairs)(pass);
    if (pass->plan->local) V(note_local_end)(pass);
    V(find_deletions)(pass, pass->columns, 0, 1);
    for (int g = 0; g < pass->groups; g++)
        for (int p = !g; p < pass->columns[g].gap->count; p++) V(find_deletions)(pass, &pass->columns[g], p, 0);
    V(find_insertions)(pass, place, 0, 1);
    for (int p = 1; p < pass->gap[place]->count; p++) V(find_insertions)(pass, place, p, 0);

    const lane *pair = V(plane)(pass, pass->by_move[SL_PAIR]), *delete = V(plane)(pass, pass->by_move[SL_DELETE]);
    const lane *insert = V(plane)(pass, pass->by_move[SL_INSERT]);
    lane *best = V(plane)(pass, pass->best), *from = pass->spare;
    const int64_t width = pass->width;
    EACH_VECTOR(x, width) {
        const vec undeleted = V(max)(V(load)(pair + x), V(load)(insert + x));
        V(store)(from + x, undeleted);
        V(store)(best + x, V(max)(undeleted, V(load)(delete + x)));
    }
    /* A column with a cost of its own takes its score away from the others. */
    lane alone[3][LANES];
    for (int g = 1; g < pass->groups; g++)
        V(store)(alone[g], V(shift)(V(splat)((lane)pass->none), from[pass->columns[g].first]));
    for (int g = 1; g < pass->groups; g++) from[pass->columns[g].first] = (lane)pass->none;
    for (int g = 0; g < pass->groups; g++)
        for (int p = 0; p < pass->columns[g].gap->count; p++)
            V(open_deletions)(pass, &pass->columns[g], p, g ? alone[g] : from);
}

/* The sums of the vector at x. Lanes past the last column meet the `none` before the backward plane. */
TARGET SL_INLINE vec V(both_ways)(const void *forward, const void *backward, int64_t x)
{
    return V(add)(V(load)((const lane *)forward + x), V(reverse)(V(load)((const lane *)backward - x - (LANES - 1))));
}

TARGET static int64_t V(best_sum)(const void *forward, const void *backward, int64_t width)
{
    vec best = V(splat)(0);
    EACH_VECTOR(x, width) best = V(max)(best, V(both_ways)(forward, backward, x));
    return V(greatest_lane)(best);
}

TARGET static int64_t V(best_pair)(const void *forward, const void *scores, const void *backward, int64_t width,
                                   void *by_column)
{
    vec best = V(splat)(0);
    EACH_VECTOR(x, width) {
        const vec through = V(add)(V(both_ways)(forward, backward, x), V(load)((const lane *)scores + x));
        V(store)((lane *)by_column + x, V(max)(V(load)((lane *)by_column + x), through));
        best = V(max)(best, through);
    }
    return V(greatest_lane)(best);
}

TARGET static void V(raise_to_sum)(void *out, const void *forward, const void *backward, int64_t width, int64_t cost)
{
    EACH_VECTOR(x, width) {
        const vec through = V(sub)(V(both_ways)(forward, backward, x), V(splat)((lane)cost));
        V(store)((lane *)out + x, V(max)(V(load)((lane *)out + x), through));
    }
}

TARGET static void V(losses)(double *out, const void *plane, int64_t count, int64_t top)
{
    for (int64_t j = 0; j < count; j++) out[j] = (double)(signed_lane)((lane)top - ((const lane *)plane)[j]);
}

static const struct sl_pass_kernels V(pass_kernels) = {
    V(start_pass), V(step_pass), V(row_scores), V(best_sum), V(best_pair), V(raise_to_sum), V(losses),
};

#undef EACH_VECTOR
