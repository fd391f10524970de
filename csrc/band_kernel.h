/* Gotoh's recurrence inside a space, with one scheme per lane. Built once per lane width; see band.c.
 *
 * Only the cells of the space are filled and stored. A lane holds H - base, and never falls below
 * `floor`, which also stands for every cell outside the space. */

typedef struct {
    const lane *cells; /* of one scheme */
    const int64_t *bounds, *starts;
    int64_t base;
} V(band_table);

SL_INLINE int64_t V(band_at)(const V(band_table) *t, int64_t i, int64_t j)
{
    if (j < t->bounds[2 * i] || j > t->bounds[2 * i + 1]) return SL_NONE;
    return (int64_t)t->cells[(t->starts[i] + j) * LANES] + t->base;
}

SL_INLINE int V(band_reaches)(void *table, int64_t i, int64_t j, int64_t h)
{
    return V(band_at)(table, i, j) >= h;
}

typedef struct {
    vec first, next; /* the cost of a gap's first column, and of each further one */
} V(gap_costs);

/* Fills one cell. `down` and `right` are the scores of the gaps that enter it, and become those that leave. */
TARGET SL_INLINE vec V(band_cell)(vec paired, vec floor, vec *down, vec *right, V(gap_costs) column,
                                  V(gap_costs) row)
{
    const vec not_inserted = V(max)(V(max)(paired, floor), *down), h = V(max)(not_inserted, *right);
    *right = V(max)(V(sub)(*right, row.next), V(sub)(not_inserted, row.first));
    *down = V(max)(V(sub)(*down, column.next), V(sub)(h, column.first));
    return h;
}

/* The job has at most LANES schemes. */
TARGET static int V(band)(const sl_band *job, sl_arena *arena, sl_poll poll)
{
    const int64_t m = job->letters.m, n = job->letters.n, *bounds = job->bounds;
    sl_band_memory memory;
    sl_band_lay_out(job, sizeof(vec), arena, &memory);
    const sl_letters *letters = &memory.letters;
    vec *scores = memory.scores, *downs = memory.downs, *cells = memory.cells;

    lane floors[LANES] = {0}, zeros[LANES] = {0}, costs[5][2][LANES] = {{{0}}};
    int64_t bases[LANES];
    memset(scores, 0, (size_t)(letters->a_count * letters->b_count) * sizeof(vec));
    for (int z = 0; z < job->count; z++) {
        const sl_member *member = &job->members[z];
        sl_band_range(member, &bases[z]);
        floors[z] = (lane)(2 * member->plan->step);
        zeros[z] = (lane)-bases[z];
        for (int place = 0; place < 5; place++) {
            costs[place][0][z] = (lane)sl_gap_cost(&member->plan->gap[place], 1);
            costs[place][1][z] = (lane)member->plan->gap[place].piece[0].extend;
        }
        lane *score = (lane *)memory.scores + z;
        for (int x = 0; x < letters->a_count; x++)
            for (int y = 0; y < letters->b_count; y++, score += LANES)
                *score =
                    (lane)sl_pair_score(member->plan, &member->pair, letters->a_seen[x], letters->b_seen[y]);
    }
    V(gap_costs) gaps[5];
    for (int place = 0; place < 5; place++)
        gaps[place] = (V(gap_costs)){V(load)(costs[place][0]), V(load)(costs[place][1])};
    const V(gap_costs) inner = gaps[SL_INNER];
    const vec floor = V(load)(floors);
    for (int64_t j = 0; j <= n; j++) downs[j] = floor;

    int64_t work = 0;
    for (int64_t i = 0; i <= m; i++) {
        const int64_t last = bounds[2 * i + 1];
        const V(gap_costs) row = gaps[i == 0 ? SL_A_START : i == m ? SL_A_END : SL_INNER];
        const vec *above = cells + memory.starts[i ? i - 1 : 0];
        const vec *row_scores = scores + (i ? letters->a[i - 1] : 0) * letters->b_count;
        const uint8_t *b = letters->b;
        /* Columns `from` to `to` have a cell of the space above and to the left. */
        const int64_t from = i ? bounds[2 * i - 2] + 1 : 1, to = i ? bounds[2 * i - 1] + 1 : 0;
        const int64_t stop = sl_min(to, last);
        vec *own = cells + memory.starts[i], right = floor;
        for (int64_t j = bounds[2 * i]; j <= last; j++) {
            if (j >= from)
#pragma GCC unroll 2
                for (; j < stop; j++) {
                    const vec paired = V(add)(above[j - 1], row_scores[b[j - 1]]);
                    vec down = downs[j];
                    own[j] = V(band_cell)(paired, floor, &down, &right, inner, row);
                    downs[j] = down;
                }
            vec paired = i || j ? floor : V(load)(zeros);
            if (from <= j && j <= to) paired = V(add)(above[j - 1], row_scores[b[j - 1]]);
            const V(gap_costs) column = gaps[j == 0 ? SL_B_START : j == n ? SL_B_END : SL_INNER];
            own[j] = V(band_cell)(paired, floor, downs + j, &right, column, row);
        }
        if (sl_interrupted(poll, &work, 8 * (last - bounds[2 * i] + 8))) return SL_STOPPED;
    }

    for (int z = 0; z < job->count; z++) {
        sl_member *member = &job->members[z];
        V(band_table) table = {(lane *)memory.cells + z, bounds, memory.starts, bases[z]};
        member->path.score = V(band_at)(&table, m, n);
        sl_trace((sl_reader){.reaches = V(band_reaches)}, &table, member->plan, &member->pair, m, n,
                 &member->path, NULL);
    }
    return SL_OK;
}
