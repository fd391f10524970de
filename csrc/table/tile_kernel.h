/* One tile, with lanes along a. Built once per lane width; see kernels.h.
 *
 * Lanes hold H(i, j) + (i + j) * extend - base. On that slope, extending a gap is free:
 *
 *     right(i, j) = max(right(i, j - 1), H(i, j - 1) - open)
 *     down(i, j)  = max(down(i - 1, j), H(i - 1, j) - open)
 *     H(i, j)     = max(H(i - 1, j - 1) + score + 2 * extend, right(i, j), down(i, j))
 *
 * Rows are striped (Farrar): each lane owns `depth` consecutive rows. Since `down` is a plain running
 * maximum, what it brings into a lane from the lanes above is one floor for all of that lane's rows. One
 * scan per column finds the floors, and the next column applies them as it reads, so no row is visited
 * twice. tile.c proves that all values fit the lanes.
 *
 * An insertion right after a deletion scores no better than the two in the other order, unless that moves
 * one of them into a dearer end gap. Only then (`any_order`) must a gap to the right open from `down`.
 *
 * A cost of several pieces has a `right`, a `down` and a floor for each. The slope is that of the steepest
 * piece, so the states of a flatter one gain the difference, its `rise`, at every step. Their floors differ
 * from row to row, and are applied at once in a second pass over the column.
 *
 * Rows that only fill the last lanes score -open, with which they never raise the gap that leaves the
 * tile at the bottom. Flatter pieces could, so then that gap is noted in the last true row. */

/* For each letter of b, its scores down the striped rows. */
TARGET static void V(build_profile)(const sl_tile *tile, int64_t depth, uint8_t *codes, lane *space,
                                    const lane **profile)
{
    const sl_plan *plan = tile->plan;
    const sl_piece gap = plan->gap[SL_INNER].piece[0];
    const int64_t size = depth * LANES;
    const int letters = plan->letters;

    memset(codes, letters, (size_t)size + SL_ALIGNMENT);
    for (int64_t first = 0, l = 0; first < tile->rows; first += depth, l++)
        for (int64_t k = 0, count = sl_min(depth, tile->rows - first); k < count; k++)
            codes[k * LANES + l] = tile->a[first + k];

    memset(profile, 0, (size_t)letters * sizeof *profile);
    for (int64_t j = 0; j < tile->columns; j++) {
        const int letter = tile->b[j];
        if (profile[letter]) continue;
        if (VECTOR_BYTES > 1 && plan->in_bytes) {
            const uint8_t *table = plan->byte_scores[letter];
            for (int64_t x = 0; x < size; x += LANES)
                V(store)(space + x, V(widen)(lookup8(table, load8(codes + x))));
        } else {
            lane scores[256];
            for (int code = 0; code < letters; code++)
                scores[code] = (lane)(plan->scores[code * letters + letter] + 2 * gap.extend);
            scores[letters] = (lane)-gap.open;
            for (int64_t x = 0; x < size; x++) space[x] = scores[codes[x]];
        }
        profile[letter] = space;
        space += size;
    }
}

/* Wide codes are too many for a profile. This stripes those of the rows, with what each scores if unequal. */
TARGET static void V(stripe_wide_codes)(const sl_tile *tile, int64_t depth, uint32_t *codes, lane *unequal)
{
    const sl_piece gap = tile->plan->gap[SL_INNER].piece[0];
    for (int64_t l = 0, i = 0; l < LANES; l++)
        for (int64_t x = l; x < depth * LANES; x += LANES, i++) {
            codes[x] = i < tile->rows ? sl_code_at(tile->a, i, 1) : UINT32_MAX;
            unequal[x] = (lane)(i < tile->rows ? tile->plan->scores[1] + 2 * gap.extend : -gap.open);
        }
}

/* The scores of column j, from 0, by comparing its code with each row's. */
TARGET SL_INLINE lane *V(compare_column)(const sl_tile *tile, int64_t j, int64_t size, const uint32_t *codes,
                                         const lane *unequal, lane *restrict scores)
{
    const lane gain = (lane)(tile->plan->scores[0] - tile->plan->scores[1]);
    const uint32_t code = sl_code_at(tile->b, j, 1);
    for (int64_t x = 0; x < size; x++) scores[x] = unequal[x] + (codes[x] == code ? gain : 0);
    return scores;
}

TARGET SL_INLINE lane V(last_lane)(vec v)
{
    lane lanes[LANES];
    V(store)(lanes, v);
    return lanes[LANES - 1];
}

/* A column whose rows are striped, from the edge at its left. `rights` has a run of `size` for each piece. */
TARGET SL_INLINE void V(read_left_edge)(const sl_tile *tile, const int pieces, int64_t size, lane *column,
                                        lane *rights)
{
    const sl_piece *piece = tile->plan->gap[SL_INNER].piece;
    const int64_t rows = tile->rows, base = tile->base, open = piece->open, slope = piece->extend;
    const int64_t *edge = tile->column_edge;
    int64_t lift = -base;
    for (int64_t l = 0, i = 1; l < LANES; l++)
        for (int64_t x = l; x < size; x += LANES, i++) {
            if (i > rows) {
                column[x] = (lane)(edge[-pieces - 1] + lift - open);
                for (int p = 0; p < pieces; p++) rights[p * size + x] = 0;
                continue;
            }
            lift += slope;
            column[x] = (lane)(*edge++ + lift);
            for (int p = 0; p < pieces; p++)
                rights[p * size + x] = (lane)(*edge++ + lift + (p ? slope - piece[p].extend : 0));
        }
}

/* The other way, for the last column. */
TARGET SL_INLINE void V(write_right_edge)(const sl_tile *tile, const int pieces, int64_t size,
                                          const lane *column, const lane *rights)
{
    const sl_piece *piece = tile->plan->gap[SL_INNER].piece;
    const int64_t rows = tile->rows, slope = piece->extend;
    int64_t *edge = tile->column_edge, drop = tile->columns * slope - tile->base;
    for (int64_t l = 0, i = 1; i <= rows; l++)
        for (int64_t x = l; x < size && i <= rows; x += LANES, i++) {
            const int64_t h = sl_max((int64_t)column[x], (int64_t)column[size + l]);
            drop += slope;
            *edge++ = h - drop;
            for (int p = 0; p < pieces; p++) {
                const int64_t right = (int64_t)rights[p * size + x] - (p ? slope - piece[p].extend : 0);
                *edge++ = sl_max(right, h - piece[p].open) - drop;
            }
        }
}

/* Lane l is first + l * step. */
TARGET SL_INLINE vec V(ramp)(int64_t first, int64_t step)
{
    lane lanes[LANES];
    for (int64_t l = 0; l < LANES; l++) lanes[l] = (lane)(first + l * step);
    return V(load)(lanes);
}

TARGET SL_INLINE void V(fill_tile)(sl_tile *tile, const int pieces, const int local, const int any_order)
{
    const int64_t rows = tile->rows, columns = tile->columns, base = tile->base;
    const int64_t depth = (rows + LANES - 1) / LANES, size = depth * LANES;
    const sl_piece *piece = tile->plan->gap[SL_INNER].piece;
    const int64_t slope = piece->extend;
    const uint8_t *b = tile->b;

    sl_arena arena = sl_arena_over(tile->scratch);
    uint8_t *codes = sl_take(&arena, (size_t)size + SL_ALIGNMENT);
    lane *rights = sl_take(&arena, (size_t)(pieces * size) * sizeof(lane));
    lane *column = sl_take(&arena, (size_t)(size + LANES) * sizeof(lane));
    uint32_t *wide = tile->plan->wide ? sl_take(&arena, (size_t)size * sizeof *wide) : NULL;
    lane *space = sl_take(&arena, 0);
    const lane *profile[256];
    if (wide)
        V(stripe_wide_codes)(tile, depth, wide, space);
    else
        V(build_profile)(tile, depth, codes, space, profile);

    int64_t stride = 0; /* a column overwrites the one before, unless H is kept */
    if (tile->block) {
        column = tile->block->cells;
        stride = size + LANES;
    }
    V(read_left_edge)(tile, pieces, size, column, rights);

    vec open[SL_MAX_PIECES], rise[SL_MAX_PIECES], rise_to_last_lane[SL_MAX_PIECES];
    lane leaving[SL_MAX_PIECES][LANES]; /* several pieces: `down` in the vector of the last true row */
    for (int p = 0; p < pieces; p++) {
        const int64_t each = slope - piece[p].extend;
        open[p] = V(splat)((lane)piece[p].open);
        rise[p] = V(splat)((lane)each);
        V(store)(leaving[p], V(splat)(0));
        if (p) rise_to_last_lane[p] = V(ramp)((size - depth) * each, -depth * each);
    }
    const int64_t last_lane = (rows - 1) / depth, last_vector = (rows - 1) % depth * LANES;
    const vec step = V(splat)((lane)slope);
    vec floors = V(splat)(0), greatest = floors;
    /* Where the score 0 lies on the slope, for the first row of each lane. */
    vec first_zero = local ? V(ramp)(slope - base, depth * slope) : floors;

    int64_t *edge = tile->row_edge, lift = -base;
    lane above_left = (lane)(tile->corner + lift);
    for (int64_t j = 1; j <= columns; j++, edge += pieces + 1) {
        const lane *scores = wide ? V(compare_column)(tile, j - 1, size, wide, space, space + size) : profile[b[j - 1]];
        const lane *before = column;
        column += stride;
        lift += slope;
        vec diagonal = V(shift)(V(max)(V(load)(before + size - LANES), floors), above_left);
        vec down[SL_MAX_PIECES];
        for (int p = 0; p < pieces; p++) down[p] = V(splat)(0);
        vec zero = first_zero = V(add)(first_zero, step);
#pragma GCC unroll 2
        for (int64_t x = 0; x < size; x += LANES) {
            const vec left = V(max)(V(load)(before + x), floors);
            vec h = V(add)(diagonal, V(load)(scores + x)), right[SL_MAX_PIECES];
            for (int p = 0; p < pieces; p++) {
                right[p] = V(load)(rights + p * size + x);
                if (any_order) right[p] = V(max)(right[p], V(sub)(left, p ? V(sub)(open[p], rise[p]) : open[p]));
                h = V(max)(h, right[p]);
            }
            if (local) {
                h = V(max)(h, zero);
                greatest = V(max)(greatest, V(sub)(h, zero));
                zero = V(add)(zero, step);
            }
            vec best = h;
            for (int p = 0; p < pieces; p++) {
                const vec opened = V(sub)(h, open[p]);
                best = V(max)(best, down[p]);
                down[p] = V(max)(down[p], opened);
                if (!any_order) right[p] = V(max)(right[p], opened);
                if (pieces > 1 && x == last_vector) V(store)(leaving[p], down[p]);
                if (p) down[p] = V(add)(down[p], rise[p]), right[p] = V(add)(right[p], rise[p]);
                V(store)(rights + p * size + x, right[p]);
            }
            V(store)(column + x, best);
            diagonal = left;
        }
        floors = V(scan)(V(shift)(down[0], (lane)(edge[1] + lift)));
        V(store)(column + size, floors);

        const int64_t drop = lift + rows * slope;
        for (int p = 1; p < pieces; p++) {
            const vec entering = V(shift)(down[p], (lane)(edge[p + 1] + lift + slope - piece[p].extend));
            vec floor = V(sub)(V(scan)(V(add)(entering, rise_to_last_lane[p])), rise_to_last_lane[p]);
            for (int64_t x = 0; x < size; x += LANES, floor = V(add)(floor, rise[p])) {
                V(store)(column + x, V(max)(V(load)(column + x), floor));
                if (x == last_vector) V(store)(leaving[p], V(max)(V(load)(leaving[p]), floor));
            }
        }
        above_left = (lane)(edge[0] + lift);
        edge[0] = sl_max((int64_t)column[last_vector + last_lane], (int64_t)column[size + last_lane]) - drop;
        if (pieces == 1) {
            edge[1] = (int64_t)V(last_lane)(V(max)(floors, down[0])) - drop;
        } else {
            V(store)(leaving[0], V(max)(V(load)(leaving[0]), floors));
            for (int p = 0; p < pieces; p++)
                edge[p + 1] = sl_max((int64_t)leaving[p][last_lane] - drop, edge[0] - piece[p].open);
        }
        if (local && tile->peaks) {
            tile->peaks[j - 1] = (int64_t)V(last_lane)(V(scan)(greatest));
            greatest = V(splat)(0);
        }
    }
    if (local) tile->peak = (int64_t)V(last_lane)(V(scan)(greatest));
    if (!tile->last) V(write_right_edge)(tile, pieces, size, column, rights);
}

/* The usual cases get a copy of their own, in which the states stay in registers. */
TARGET static void V(tile)(sl_tile *tile)
{
    const sl_plan *plan = tile->plan;
    const int pieces = plan->gap[SL_INNER].count;
    if (pieces == 1 && plan->local)
        V(fill_tile)(tile, 1, 1, 0);
    else if (plan->cheap_ends)
        V(fill_tile)(tile, 1, 0, 0);
    else if (pieces == 1)
        V(fill_tile)(tile, 1, 0, 1);
    else if (pieces == 2 && plan->local)
        V(fill_tile)(tile, 2, 1, 0);
    else if (pieces == 2)
        V(fill_tile)(tile, 2, 0, 1);
    else
        V(fill_tile)(tile, pieces, plan->local, 1);
}
