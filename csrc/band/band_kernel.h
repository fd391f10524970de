/* Gotoh's recurrence inside a space, with lanes along a row. Built once per lane width; see band.c.
 *
 * Lanes hold H(i, j) + (i + j) * extend - base. On that slope, as in tile_kernel.h, extending a gap is free:
 *
 *     entered(i, j)  = max(H(i - 1, j - 1) + score + 2 * extend, down(i, j))
 *     H(i, j)        = max(entered(i, j), the greatest entered(i, k) - open for k < j)
 *     down(i + 1, j) = max(down(i, j), H(i, j) - open)
 *
 * No value falls below `floor`, which also stands for every cell outside the space. A row is stored as whole
 * vectors, from one before its first cell to the last that the next row reads. The four borders have gap costs of
 * their own, and are filled cell by cell. */

typedef struct {
    lane *cells;
    const int64_t *bounds, *starts;
    int64_t base, slope, floor;
} V(band_table);

SL_INLINE int64_t V(band_at)(const V(band_table) * t, int64_t i, int64_t j)
{
    if (j < t->bounds[2 * i] || j > t->bounds[2 * i + 1]) return SL_NONE;
    return (int64_t)t->cells[t->starts[i] + j] + t->base - (i + j) * t->slope;
}

SL_INLINE int V(band_reaches)(void *table, int64_t i, int64_t j, int64_t h)
{
    return V(band_at)(table, i, j) >= h;
}

/* What a lane holds for the score h in a cell. */
SL_INLINE lane V(band_lane)(const V(band_table) * t, int64_t i, int64_t j, int64_t h)
{
    return (lane)sl_max(h + (i + j) * t->slope - t->base, t->floor);
}

/* For each letter of a, its scores on the slope by column. */
TARGET static void V(band_profile)(const sl_member *member, const sl_band_memory *memory)
{
    const sl_letters *letters = &memory->letters;
    const sl_plan *plan = member->plan;
    const int64_t line = memory->line, rise = 2 * plan->gap[SL_INNER].piece[0].extend;
    const int in_bytes = LANES > 1 && letters->b_count <= 32 && plan->least >= INT8_MIN && plan->most + rise <= INT8_MAX;
    const uint8_t *codes = memory->codes;
    memset(memory->codes, 0, (size_t)line + SL_ALIGNMENT);
    memcpy(memory->codes + 1, letters->b, (size_t)member->pair.n);
    for (int x = 0; x < letters->a_count; x++) {
        lane scores[256], *row = (lane *)memory->profile + x * line;
        uint8_t bytes[256];
        memset(bytes, 0, 32);
        for (int y = 0; y < letters->b_count; y++) {
            scores[y] = (lane)(sl_pair_score(plan, &member->pair, letters->a_seen[x], letters->b_seen[y]) + rise);
            bytes[y] = (uint8_t)scores[y];
        }
        if (in_bytes)
            for (int64_t j = 0; j < line; j += LANES) V(store)(row + j, V(widen)(lookup8(bytes, load8(codes + j))));
        else
            for (int64_t j = 0; j < line; j++) row[j] = scores[codes[j]];
        row[0] = 0; /* no pair enters column 0 */
    }
}

/* H from `entered`. `carry` is the best gap along the row that comes from earlier vectors. */
TARGET SL_INLINE vec V(band_cells)(vec entered, vec open, vec *carry)
{
    const vec opened = V(scan)(V(sub)(entered, open)), h = V(max)(V(max)(entered, *carry), opened);
    *carry = V(max)(*carry, V(splat_last)(opened));
    return h;
}

TARGET static int V(band)(const sl_band *job, sl_member *member, const sl_band_memory *memory, sl_poll poll)
{
    const sl_plan *plan = member->plan;
    const int64_t m = job->letters.m, n = job->letters.n, *bounds = job->bounds, *starts = memory->starts;
    const sl_piece inner = plan->gap[SL_INNER].piece[0];
    const sl_piece last_row = plan->gap[SL_A_END].piece[0], last_column = plan->gap[SL_B_END].piece[0];
    V(band_table) table = {memory->cells, bounds, starts, memory->base, inner.extend, plan->step};
    const vec floor = V(splat)((lane)table.floor), open = V(splat)((lane)inner.open);
    lane *downs = memory->downs, ramp[2 * LANES];
    for (int l = 0; l < 2 * LANES; l++) ramp[l] = l < LANES ? 0 : (lane)-1;
    V(band_profile)(member, memory);
    for (int64_t j = 0; j < memory->line; j += LANES) V(store)(downs + j, floor);

    lane *own = table.cells + starts[0];
    for (int64_t j = -LANES; j <= bounds[3]; j += LANES) V(store)(own + j, floor);
    for (int64_t j = 0; j <= bounds[1]; j++) {
        own[j] = V(band_lane)(&table, 0, j, -sl_gap_cost(&plan->gap[SL_A_START], j));
        downs[j] = (lane)sl_max((int64_t)own[j] - inner.open, table.floor);
    }

    int64_t work = 0, down_last = SL_NONE; /* the gap down column n, as a score */
    for (int64_t i = 1; i <= m; i++) {
        const int64_t first = bounds[2 * i], last = bounds[2 * i + 1], final = last & -LANES;
        const lane *scores = (lane *)memory->profile + memory->letters.a[i - 1] * memory->line, *above = own - 1;
        own = table.cells + starts[i];
        if (first == 0) downs[0] = V(band_lane)(&table, i, 0, -sl_gap_cost(&plan->gap[SL_B_START], i));
        if (last == n) {
            down_last = sl_max(down_last, V(band_at)(&table, i - 1, n) - last_column.open) - last_column.extend;
            downs[n] = V(band_lane)(&table, i, n, down_last);
        }
#define ENTERED(j) V(max)(V(add)(V(load)(above + (j)), V(load)(scores + (j))), V(load)(downs + (j)))
        if (i == m) {
            for (int64_t j = first & -LANES; j <= final; j += LANES) V(store)(own + j, ENTERED(j));
            for (int64_t j = first, right = SL_NONE; j <= n; j++) {
                const int64_t h = sl_max(V(band_at)(&table, m, j), right);
                own[j] = V(band_lane)(&table, m, j, h);
                right = sl_max(right, h - last_row.open) - last_row.extend;
            }
            break;
        }
        int64_t j = first & -LANES;
        vec carry = floor, entered = blend(V(load)(ramp + LANES - (first - j)), ENTERED(j), floor);
        V(store)(own + j - LANES, floor);
        for (; j < final; j += LANES) {
            const vec h = V(band_cells)(entered, open, &carry);
            V(store)(own + j, h);
            V(store)(downs + j, V(max)(V(load)(downs + j), V(sub)(h, open)));
            entered = ENTERED(j + LANES);
        }
#undef ENTERED
        const vec h = blend(V(load)(ramp + LANES - (last + 1 - j)), floor, V(band_cells)(entered, open, &carry));
        V(store)(own + j, h);
        V(store)(downs + j, V(max)(V(load)(downs + j), V(sub)(h, open)));
        for (j += LANES; j <= bounds[2 * i + 3]; j += LANES) V(store)(own + j, floor);
        if (sl_interrupted(poll, &work, 2 * (last - first + 64))) return SL_STOPPED;
    }
    member->path.score = V(band_at)(&table, m, n);
    return sl_trace((sl_reader){.reaches = V(band_reaches)}, &table, plan, &member->pair, m, n, &member->path, NULL);
}
