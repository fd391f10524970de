/* One tile under an affine gap cost, with lanes along a. Built once per lane width; see kernels.h.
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
 * Rows that only fill the last lanes score -open, with which they never raise the gap that leaves the
 * tile at the bottom. */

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

TARGET SL_INLINE void V(fill_tile)(sl_tile *tile, const int local, const int any_order)
{
    const int64_t rows = tile->rows, columns = tile->columns, base = tile->base;
    const int64_t depth = (rows + LANES - 1) / LANES, size = depth * LANES;
    const sl_piece gap = tile->plan->gap[SL_INNER].piece[0];
    const int64_t slope = gap.extend;
    const uint8_t *b = tile->b;

    sl_arena arena = sl_arena_over(tile->scratch);
    uint8_t *codes = sl_take(&arena, (size_t)size + SL_ALIGNMENT);
    lane *rights = sl_take(&arena, (size_t)size * sizeof(lane));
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

    for (int64_t l = 0, i = 1; l < LANES; l++)
        for (int64_t x = l; x < size; x += LANES, i++) {
            const int64_t *edge = tile->column_edge + 2 * (sl_min(i, rows) - 1);
            const int64_t lift = sl_min(i, rows) * slope - base;
            column[x] = (lane)(edge[0] + lift - (i > rows ? gap.open : 0));
            rights[x] = (lane)(i > rows ? 0 : edge[1] + lift);
        }

    const int64_t last_lane = (rows - 1) / depth, last_row = (rows - 1) % depth * LANES + last_lane;
    const vec open = V(splat)((lane)gap.open), rise = V(splat)((lane)slope);
    vec floors = V(splat)(0), first_zero = floors;
    if (local) { /* where the score 0 lies on the slope, for the first row of each lane */
        lane zeros[LANES];
        for (int64_t l = 0; l < LANES; l++) zeros[l] = (lane)((l * depth + 1) * slope - base);
        first_zero = V(load)(zeros);
    }

    int64_t *edge = tile->row_edge, lift = -base;
    lane above_left = (lane)(tile->corner + lift);
    for (int64_t j = 1; j <= columns; j++, edge += 2) {
        const lane *scores = wide ? V(compare_column)(tile, j - 1, size, wide, space, space + size) : profile[b[j - 1]];
        const lane *before = column;
        column += stride;
        lift += slope;
        vec diagonal = V(shift)(V(max)(V(load)(before + size - LANES), floors), above_left);
        vec down = V(splat)(0), greatest = down;
        vec zero = first_zero = V(add)(first_zero, rise);
#pragma GCC unroll 2
        for (int64_t x = 0; x < size; x += LANES) {
            const vec left = V(max)(V(load)(before + x), floors);
            vec right = V(load)(rights + x);
            if (any_order) right = V(max)(right, V(sub)(left, open));
            vec h = V(max)(V(add)(diagonal, V(load)(scores + x)), right);
            if (local) {
                h = V(max)(h, zero);
                greatest = V(max)(greatest, V(sub)(h, zero));
                zero = V(add)(zero, rise);
            }
            const vec opened = V(sub)(h, open);
            V(store)(rights + x, any_order ? right : V(max)(right, opened));
            V(store)(column + x, V(max)(h, down));
            down = V(max)(down, opened);
            diagonal = left;
        }
        floors = V(scan)(V(shift)(down, (lane)(edge[1] + lift)));
        V(store)(column + size, floors);

        above_left = (lane)(edge[0] + lift);
        const int64_t drop = lift + rows * slope;
        edge[0] = sl_max((int64_t)column[last_row], (int64_t)column[size + last_lane]) - drop;
        edge[1] = (int64_t)V(last_lane)(V(max)(floors, down)) - drop;
        if (local) tile->peaks[j - 1] = (int64_t)V(last_lane)(V(scan)(greatest));
    }

    if (tile->last) return;
    edge = tile->column_edge;
    for (int64_t l = 0, i = 1; i <= rows; l++)
        for (int64_t x = l; x < size && i <= rows; x += LANES, i++, edge += 2) {
            const int64_t h = sl_max((int64_t)column[x], (int64_t)column[size + l]), drop = lift + i * slope;
            edge[0] = h - drop;
            edge[1] = sl_max((int64_t)rights[x], h - gap.open) - drop;
        }
}

TARGET static void V(tile)(sl_tile *tile)
{
    if (tile->plan->local)
        V(fill_tile)(tile, 1, 0);
    else if (tile->plan->cheap_ends)
        V(fill_tile)(tile, 0, 0);
    else
        V(fill_tile)(tile, 0, 1);
}
