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
    const int64_t width = pass->width;
    const int letters = plan->letters;
    lane *codes = pass->profile_room, *space = codes + width;
    for (int64_t x = 0; x < width; x++) codes[x] = pass->scorer.residues[x] < 0 ? (lane)letters : pass->scorer.codes[x];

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

/* The scores of a[i]. Wide codes are too many for a profile, so each row compares its own with those of b. */
TARGET static const void *V(row_scores)(const sl_pass *pass, int64_t i)
{
    const sl_plan *plan = pass->plan;
    const int64_t width = pass->width;
    lane *restrict scores = pass->profile_room;
    if (plan->by_position) {
        const int32_t *row = score_row(&pass->scorer, i);
        const lane forbidden = (lane)pass->forbidden;
        if (BITS == 32 && !plan->positions.forbids) return row;
        for (int64_t x = 0; x < width; x++) scores[x] = row[x] == SL_FORBIDDEN ? forbidden : (lane)row[x];
        return scores;
    }
    if (!plan->wide) return pass->profile[pass->pair.a[i]];
    const uint32_t code = sl_code_at(pass->pair.a, i, 1), *codes = pass->scorer.codes;
    const int32_t *residues = pass->scorer.residues;
    const lane equal = (lane)plan->scores[0], unequal = (lane)plan->scores[1];
    for (int64_t x = 0; x < width; x++) scores[x] = (codes[x] == code ? equal : unequal) & -(lane)(residues[x] >= 0);
    return scores;
}

/* For a profile that fits bytes, b's codes as bytes lie after one plane of the room. */
TARGET SL_INLINE uint8_t *V(byte_codes)(const sl_pass *pass)
{
    return (uint8_t *)((lane *)pass->profile_room + pass->width) + SL_ALIGNMENT;
}

/* Goes back to before row 0. What never changes is made only the first time. */
TARGET static void V(start_pass)(sl_pass *pass)
{
    V(fill_lanes)((lane *)pass->state, pass->end, pass->none);
    pass->row = -1;
    if (pass->prepared) return;
    pass->prepared = 1;
    const sl_scorer *scorer = &pass->scorer;
    sl_scorer_start(scorer);
    if (!pass->plan->by_position && !pass->plan->wide) V(build_row_profile)(pass);
    uint8_t *codes = V(byte_codes)(pass);
    for (int64_t x = 0; pass->plan->positions.byte_rows && x < pass->width; x++)
        codes[x] = scorer->residues[x] < 0 ? 31 : (uint8_t)scorer->codes[x];
    V(fill_lanes)((lane *)pass->spare - pass->width, 2 * pass->width, pass->best_only ? 0 : pass->none);
}

/* Lane l is l * step. */
TARGET SL_INLINE vec V(multiples)(int64_t step)
{
    typedef lane lanes __attribute__((vector_size(sizeof(vec))));
    static const lane rising[32] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15,
                                    16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31};
    return (vec)((lanes)V(load)(rising) * (lane)step);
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
    const lane *in_block = V(plane)(pass, sl_start_plane(pass, columns, p, SL_IN_BLOCK));
    const lane *before = columns->limit ? V(plane)(pass, sl_start_plane(pass, columns, p, SL_IN_BLOCK_BEFORE)) : in_block;
    lane *delete = V(plane)(pass, pass->by_move[SL_DELETE]) + columns->first;
    const vec cost = V(splat)((lane)sl_column_slope(pass, columns->gap, p, pass->backwards).cost);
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
    const sl_piece piece = sl_row_piece(gap, p, sl_true_row(pass));
    const int64_t width = pass->width;
    const lane *pair = V(plane)(pass, pass->by_move[SL_PAIR]) - 1, *delete = V(plane)(pass, pass->by_move[SL_DELETE]) - 1;
    lane *insert = V(plane)(pass, pass->by_move[SL_INSERT]);
    const vec step = V(splat)((lane)(LANES * piece.extend)), first_column = V(splat)((lane)(piece.open + piece.extend));
    const vec first_ramp = V(multiples)(piece.extend);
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
    const vec lift = V(splat)((lane)sl_column_slope(pass, columns->gap, p, pass->backwards).lift);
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

/* The first half of a striped step: each cell's best score that does not end in an insertion. Returns the best start
 * of an insertion in each lane, less the extensions up to the lane's end. Row 0 enters with the score 0 in its corner. */
TARGET SL_INLINE vec V(pair_or_delete)(sl_pass *pass, const void *scores, int64_t cost, vec extend, const int in_bytes,
                                       const int local)
{
    lane *best = V(plane)(pass, pass->best);
    const lane *starts = V(plane)(pass, pass->columns->planes);
    const int64_t width = pass->width;
    const vec floor = V(splat)((lane)(local ? pass->zero : pass->none)), costs = V(splat)((lane)cost);
    vec diagonal = V(shift)(V(load)(best + width - LANES), (lane)(pass->row ? pass->none : pass->zero)), start = floor;
#pragma GCC unroll 2
    EACH_VECTOR(x, width) {
        const vec own = in_bytes ? V(widen)(load8((const uint8_t *)scores + x)) : V(load)((const lane *)scores + x);
        const vec deleted = V(sub)(V(load)(starts + x), costs);
        const vec h = V(max)(V(add)(diagonal, own), local ? V(max)(deleted, floor) : deleted);
        diagonal = V(load)(best + x);
        V(store)(best + x, h);
        start = V(max)(V(sub)(start, extend), h);
    }
    return start;
}

/* A row of `best` alone, in striped planes. An affine gap gains nothing by following one of its kind, so gaps may open
 * from the best score. One scan across the lanes finds the insertion that enters each. A column with a cost of its
 * own lends its start to the plane of the others. */
TARGET SL_INLINE void V(striped_row)(sl_pass *pass, const int local)
{
    const int64_t i = ++pass->row, width = pass->width;
    lane *best = V(plane)(pass, pass->best), *starts = V(plane)(pass, pass->columns->planes);
    const sl_slope down = sl_column_slope(pass, pass->columns->gap, 0, 0);
    const sl_piece right = sl_row_piece(pass->gap[sl_row_place(i, pass->pair.m)], 0, i);
    const vec extend = V(splat)((lane)right.extend), first_column = V(splat)((lane)(right.open + right.extend));
    int64_t own_lane[3], own_lift[3];
    for (int g = 1; g < pass->groups; g++) {
        const sl_slope own = sl_column_slope(pass, pass->columns[g].gap, 0, 0);
        own_lane[g] = sl_striped_lane(pass, pass->columns[g].first), own_lift[g] = own.lift;
        starts[own_lane[g]] = (lane)(*V(plane)(pass, pass->columns[g].planes) - own.cost + down.cost);
    }
    vec start;
    if (VECTOR_BYTES > 1 && pass->plan->positions.byte_rows && i) {
        uint8_t table[32], *scores = pass->profile_room;
        const uint8_t *codes = V(byte_codes)(pass);
        memcpy(table, pass->plan->positions.byte_rows + 32 * (i - 1), sizeof table);
        for (int64_t x = 0; x < width; x += VECTOR_BYTES) store8(scores + x, lookup8(table, load8(codes + x)));
        start = V(pair_or_delete)(pass, scores, down.cost, extend, 1, local);
    } else {
        start = V(pair_or_delete)(pass, i ? V(row_scores)(pass, i - 1) : pass->spare, down.cost, extend, 0, local);
    }
    const vec ramp = V(multiples)(pass->depth * right.extend), lift = V(splat)((lane)down.lift);
    lane *copy = pass->copy ? pass->copy : best;
    vec greatest = V(splat)(0);
    start = V(sub)(V(scan)(V(add)(V(shift)(start, (lane)pass->none), ramp)), ramp);
#pragma GCC unroll 2
    EACH_VECTOR(x, width) {
        const vec uninserted = V(load)(best + x), h = V(max)(uninserted, V(sub)(start, first_column));
        start = V(max)(V(sub)(start, extend), uninserted);
        if (local) greatest = V(max)(greatest, uninserted);
        V(store)(best + x, h);
        V(store)(copy + x, h);
        V(store)(starts + x, V(max)(V(load)(starts + x), V(add)(h, lift)));
    }
    for (int g = 1; g < pass->groups; g++) {
        lane *own = V(plane)(pass, pass->columns[g].planes);
        *own = (lane)sl_max((int64_t)*own, (int64_t)best[own_lane[g]] + own_lift[g]);
    }
    if (!local) return;
    const int64_t peak = V(greatest_lane)(greatest) - pass->zero;
    if (pass->peaks) pass->peaks[i] = peak;
    pass->score = sl_max(pass->score, peak);
}

TARGET static void V(step_striped)(sl_pass *pass) { pass->plan->local ? V(striped_row)(pass, 1) : V(striped_row)(pass, 0); }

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
    V(start_pass), V(step_pass), V(step_striped), V(row_scores), V(best_sum), V(best_pair), V(raise_to_sum), V(losses),
};

#undef EACH_VECTOR
