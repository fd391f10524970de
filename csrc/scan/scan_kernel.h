/* One query against a group of targets, with one target in each lane. Built once per lane width; see kernels.h
 * and scan.c.
 *
 * The lattice is swept in strips of SCAN_STRIP columns, whose state stays in registers from row to row. Each
 * piece of the gap cost has its own states `down` and `right`. Under a general plan, `by_row`, each row looks its
 * scores up in a table of its own and has its own gap costs, of one piece. */

/* The scores of each of the query's letters against `width` columns from `first` on. */
TARGET SL_INLINE void V(score_columns)(const sl_scan_group *job, int64_t first, const int width, vec *codes)
{
    const uint8_t *tables = job->tables;
    uint8_t *profile = job->profile;
    for (int c = 0; c < width; c++) codes[c] = V(load)(job->columns + (first + c) * VECTOR_BYTES);
    for (int left = job->letters; left > 0; left--, tables += 32 * sizeof(lane), profile += SCAN_STRIP * VECTOR_BYTES) {
        vec scores[SCAN_STRIP];
        for (int c = 0; c < width; c++) scores[c] = V(lookup)(tables, codes[c]);
        for (int c = 0; c < width; c++) V(store)(profile + c * VECTOR_BYTES, scores[c]);
    }
}

#define SCORE(c) (by_row ? V(lookup)(scores, codes[c]) : V(load)(scores + (c) * VECTOR_BYTES))

/* The recurrence of tile_kernel.h, on its slope. Cells near each other differ little however long the
 * sequences are, so for `reach` rows at a time a lane holds H minus the H above and left of those rows,
 * plus `bias`. That takes 6 operations a cell, where plain differences (Suzuki and Kasahara) take 9. */
TARGET SL_INLINE void V(sweep_strip)(const sl_scan_group *job, int64_t first, const int width, const int pieces,
                                     const int by_row)
{
    const vec bias = V(splat)((lane)job->bias), rise = V(splat)((lane)(job->piece[0].extend - job->piece[1].extend));
    const uint8_t *profile = job->profile;
    const uint16_t *row = job->rows, *end = row + job->m;
    uint8_t *edge = job->edge;
    const uint8_t *table = job->tables;
    const uint32_t *costs = job->costs;
    vec open[SCAN_PIECES], codes[SCAN_STRIP], h[SCAN_STRIP], down[SCAN_PIECES][SCAN_STRIP];
    V(score_columns)(job, first, width, codes);
    for (int p = 0; p < pieces; p++) open[p] = by_row ? splat32(costs[SCAN_DOWN_OPEN]) : V(splat)((lane)job->piece[p].open);
    for (int c = 0; c < width; c++) {
        h[c] = V(splat)((lane)(job->bias + job->top[first + c + 1] - job->top[first]));
        for (int p = 0; p < pieces; p++) down[p][c] = V(sub)(h[c], open[p]);
    }
    while (row < end) {
        const vec rebase = V(sub)(h[width - 1], bias); /* the next strip measures from this one's last column */
        vec left = bias;
        for (const uint16_t *stop = row + sl_min(job->reach, end - row); row < stop; row++) {
            const uint8_t *scores = by_row ? table : profile + *row;
            if (by_row) table += 32 * sizeof(lane), costs += SCAN_COSTS, open[0] = splat32(costs[SCAN_DOWN_OPEN]);
            vec diagonal = left, right[SCAN_PIECES];
            left = V(load)(edge);
            for (int p = 0; p < pieces; p++) right[p] = V(load)(edge + (p + 1) * VECTOR_BYTES);
            for (int c = 0; c < width; c++) {
                vec best = V(add)(diagonal, SCORE(c));
                if (pieces > 1) down[1][c] = V(add)(down[1][c], rise), right[1] = V(add)(right[1], rise);
                for (int p = 0; p < pieces; p++) best = V(max)(best, down[p][c]);
                for (int p = pieces - 1; p >= 0; p--) best = V(max)(best, right[p]);
                diagonal = h[c];
                h[c] = best;
                for (int p = 0; p < pieces; p++) {
                    const vec opened = V(sub)(best, open[p]);
                    down[p][c] = V(max)(down[p][c], opened);
                    right[p] = V(max)(right[p], by_row ? V(sub)(best, splat32(costs[SCAN_RIGHT_OPEN])) : opened);
                }
            }
            V(store)(edge, V(sub)(h[width - 1], rebase));
            for (int p = 0; p < pieces; p++) V(store)(edge + (p + 1) * VECTOR_BYTES, V(sub)(right[p], rebase));
            edge += (pieces + 1) * VECTOR_BYTES;
        }
        const vec moved = V(sub)(left, bias);
        for (int c = 0; c < width; c++) {
            h[c] = V(sub)(h[c], moved);
            for (int p = 0; p < pieces; p++) down[p][c] = V(sub)(down[p][c], moved);
        }
    }
    for (int c = 0; c < width; c++) V(store)(job->bottom + (first + c) * VECTOR_BYTES, h[c]);
}

TARGET static void V(scan_strip)(const sl_scan_group *job, int64_t first, int width)
{
    if (job->costs)
        width == SCAN_STRIP ? V(sweep_strip)(job, first, SCAN_STRIP, 1, 1) : V(sweep_strip)(job, first, 1, 1, 1);
    else if (job->pieces == 1)
        width == SCAN_STRIP ? V(sweep_strip)(job, first, SCAN_STRIP, 1, 0) : V(sweep_strip)(job, first, 1, 1, 0);
    else
        width == SCAN_STRIP ? V(sweep_strip)(job, first, SCAN_STRIP, 2, 0) : V(sweep_strip)(job, first, 1, 2, 0);
}

/* Smith and Waterman's recurrence on signed lanes. The greatest H of each lane is kept in `bottom`.
 *
 * Lanes of 8 bits saturate, and -128 stands for the score 0 (Rognes). Wider ones hold the score itself, and
 * take one operation more to keep it from falling below 0. */
#if BITS == 8
#define PAIRED(diagonal, score) add_signed8(diagonal, score)
#define LESS(score, cost) sub_signed8(score, cost)
#else
#define PAIRED(diagonal, score) V(max_signed)(V(add)(diagonal, score), zero)
#define LESS(score, cost) V(sub)(score, cost)
#endif

TARGET SL_INLINE void V(sweep_local_strip)(const sl_scan_group *job, int64_t first, const int pieces, const int by_row)
{
    const uint8_t *table = job->tables;
    const uint32_t *costs = job->costs;
    const vec zero = V(splat)((lane)job->bias);
    const uint8_t *profile = job->profile;
    const uint16_t *end = job->rows + job->m;
    uint8_t *edge = job->edge;
    vec greatest = V(load)(job->bottom), left = zero;
    vec open[SCAN_PIECES], extend[SCAN_PIECES], codes[SCAN_STRIP], h[SCAN_STRIP], down[SCAN_PIECES][SCAN_STRIP];
    V(score_columns)(job, first, SCAN_STRIP, codes);
    for (int p = 0; p < pieces; p++) {
        open[p] = V(splat)((lane)(job->piece[p].open + job->piece[p].extend));
        extend[p] = V(splat)((lane)job->piece[p].extend);
        for (int c = 0; c < SCAN_STRIP; c++) down[p][c] = zero;
    }
    for (int c = 0; c < SCAN_STRIP; c++) h[c] = zero;
    for (const uint16_t *row = job->rows; row < end; row++, edge += (pieces + 1) * VECTOR_BYTES) {
        const uint8_t *scores = by_row ? table : profile + *row;
        if (by_row) {
            table += 32 * sizeof(lane), costs += SCAN_COSTS;
            open[0] = splat32(costs[SCAN_DOWN_OPEN]), extend[0] = splat32(costs[SCAN_DOWN_EXTEND]);
        }
        vec diagonal = left, right[SCAN_PIECES];
        left = V(load)(edge);
        for (int p = 0; p < pieces; p++) right[p] = V(load)(edge + (p + 1) * VECTOR_BYTES);
        for (int c = 0; c < SCAN_STRIP; c++) {
            vec best = PAIRED(diagonal, SCORE(c));
            for (int p = 0; p < pieces; p++) best = V(max_signed)(best, down[p][c]);
            for (int p = 0; p < pieces; p++) best = V(max_signed)(best, right[p]);
            diagonal = h[c];
            h[c] = best;
            greatest = V(max_signed)(greatest, best);
            for (int p = 0; p < pieces; p++) {
                const vec opened = LESS(best, open[p]);
                down[p][c] = V(max_signed)(LESS(down[p][c], extend[p]), opened);
                right[p] = V(max_signed)(LESS(right[p], by_row ? splat32(costs[SCAN_RIGHT_EXTEND]) : extend[p]),
                                         by_row ? LESS(best, splat32(costs[SCAN_RIGHT_OPEN])) : opened);
            }
        }
        V(store)(edge, h[SCAN_STRIP - 1]);
        for (int p = 0; p < pieces; p++) V(store)(edge + (p + 1) * VECTOR_BYTES, right[p]);
    }
    V(store)(job->bottom, greatest);
}

#undef PAIRED
#undef LESS
#undef SCORE

TARGET static void V(scan_local)(const sl_scan_group *job, int64_t first)
{
    if (!job->pieces)
        job->costs ? V(sweep_local_strip)(job, first, 0, 1) : V(sweep_local_strip)(job, first, 0, 0);
    else if (job->costs)
        V(sweep_local_strip)(job, first, 1, 1);
    else
        job->pieces == 1 ? V(sweep_local_strip)(job, first, 1, 0) : V(sweep_local_strip)(job, first, 2, 0);
}
