/* One query against a group of targets, with one target in each 8-bit lane. See kernels.h and scan.c.
 *
 * The lattice is swept in strips of SCAN_STRIP columns, whose state stays in registers from row to row. */

/* The scores of each of the query's letters against `width` columns from `first` on. */
TARGET SL_INLINE void score_columns(const sl_lanes *job, int64_t first, const int width)
{
    const uint8_t *tables = job->tables;
    uint8_t *profile = job->profile;
    vec codes[SCAN_STRIP];
    for (int c = 0; c < width; c++) codes[c] = load8(job->columns + (first + c) * VECTOR_BYTES);
    for (int left = job->letters; left > 0; left--, tables += 32, profile += SCAN_STRIP * VECTOR_BYTES) {
        vec scores[SCAN_STRIP];
        for (int c = 0; c < width; c++) scores[c] = lookup8(tables, codes[c]);
        for (int c = 0; c < width; c++) store8(profile + c * VECTOR_BYTES, scores[c]);
    }
}

/* The recurrence of tile_kernel.h, on its slope. Cells near each other differ little however long the
 * sequences are, so for `reach` rows at a time a lane holds H minus the H above and left of those rows,
 * plus `bias`. That takes 6 operations a cell, where plain differences (Suzuki and Kasahara) take 9. */
TARGET SL_INLINE void sweep_strip(const sl_lanes *job, int64_t first, const int width)
{
    const vec open = splat8(job->open), bias = splat8(job->bias);
    const uint8_t *profile = job->profile;
    const uint16_t *row = job->rows, *end = row + job->m;
    uint8_t *edge = job->edge;
    vec h[SCAN_STRIP], down[SCAN_STRIP];
    score_columns(job, first, width);
    for (int c = 0; c < width; c++) {
        h[c] = splat8((uint8_t)(job->bias + job->top[first + c + 1] - job->top[first]));
        down[c] = sub8(h[c], open);
    }
    while (row < end) {
        const vec rebase = sub8(h[width - 1], bias); /* the next strip measures from this one's last column */
        vec left = bias;
        for (const uint16_t *stop = row + sl_min(job->reach, end - row); row < stop; row++) {
            const uint8_t *scores = profile + *row;
            vec diagonal = left, right = load8(edge + VECTOR_BYTES);
            left = load8(edge);
            for (int c = 0; c < width; c++) {
                const vec paired = add8(diagonal, load8(scores + c * VECTOR_BYTES));
                diagonal = h[c];
                h[c] = max8(max8(paired, down[c]), right);
                const vec opened = sub8(h[c], open);
                down[c] = max8(down[c], opened);
                right = max8(right, opened);
            }
            store8(edge, sub8(h[width - 1], rebase));
            store8(edge + VECTOR_BYTES, sub8(right, rebase));
            edge += 2 * VECTOR_BYTES;
        }
        const vec moved = sub8(left, bias);
        for (int c = 0; c < width; c++) {
            h[c] = sub8(h[c], moved);
            down[c] = sub8(down[c], moved);
        }
    }
    for (int c = 0; c < width; c++) store8(job->bottom + (first + c) * VECTOR_BYTES, h[c]);
}

TARGET static void scan_strip(const sl_lanes *job, int64_t first, int width)
{
    if (width == SCAN_STRIP)
        sweep_strip(job, first, SCAN_STRIP);
    else
        sweep_strip(job, first, 1);
}

/* Smith and Waterman's recurrence on saturating lanes, in which -128 stands for 0 (Rognes). The greatest
 * H of each lane is kept in `bottom`; 127 means that it did not fit. */
TARGET static void scan_local(const sl_lanes *job, int64_t first)
{
    const vec zero = splat8(0x80), extend = splat8(job->extend), open = splat8(job->open + job->extend);
    const uint8_t *profile = job->profile;
    const uint16_t *end = job->rows + job->m;
    vec greatest = load8(job->bottom);
    uint8_t *edge = job->edge;
    vec h[SCAN_STRIP], down[SCAN_STRIP], left = zero;
    score_columns(job, first, SCAN_STRIP);
    for (int c = 0; c < SCAN_STRIP; c++) h[c] = down[c] = zero;
    for (const uint16_t *row = job->rows; row < end; row++, edge += 2 * VECTOR_BYTES) {
        const uint8_t *scores = profile + *row;
        vec diagonal = left, right = load8(edge + VECTOR_BYTES);
        left = load8(edge);
        for (int c = 0; c < SCAN_STRIP; c++) {
            const vec paired = add_signed8(diagonal, load8(scores + c * VECTOR_BYTES));
            diagonal = h[c];
            h[c] = max_signed8(max_signed8(paired, down[c]), right);
            greatest = max_signed8(greatest, h[c]);
            const vec opened = sub_signed8(h[c], open);
            down[c] = max_signed8(sub_signed8(down[c], extend), opened);
            right = max_signed8(sub_signed8(right, extend), opened);
        }
        store8(edge, h[SCAN_STRIP - 1]);
        store8(edge + VECTOR_BYTES, right);
    }
    store8(job->bottom, greatest);
}
