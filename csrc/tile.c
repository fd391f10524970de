/* Runs one tile on the narrowest lanes that provably hold it. */
#include "backend.h"

void sl_plan_finish(sl_plan *plan)
{
    const int letters = plan->letters;
    plan->least = plan->most = plan->scores[0];
    for (int x = 0; x < letters * letters; x++) {
        plan->least = sl_min(plan->least, plan->scores[x]);
        plan->most = sl_max(plan->most, plan->scores[x]);
    }
    plan->step = sl_max(sl_max(-plan->least, plan->most), 1);
    for (const sl_gap *gap = plan->gap; gap < plan->gap + 5; gap++)
        for (int p = 0; p < gap->count; p++)
            plan->step = sl_max(plan->step, gap->piece[p].open + gap->piece[p].extend);

    const sl_piece gap = plan->gap[SL_INNER].piece[0];
    plan->cheap_ends = 1;
    for (const sl_gap *end = plan->gap; end < plan->gap + 5; end++)
        plan->cheap_ends &= end->count == 1 && end->piece->extend <= gap.extend &&
                            sl_gap_cost(end, 1) <= gap.open + gap.extend;
    sl_find_methods(plan);
    plan->in_bytes = letters < 32 && gap.open <= -INT8_MIN && plan->least + 2 * gap.extend >= INT8_MIN &&
                     plan->most + 2 * gap.extend <= INT8_MAX;
    for (int y = 0; plan->in_bytes && y < letters; y++) {
        memset(plan->byte_scores[y], (uint8_t)-gap.open, 32);
        for (int x = 0; x < letters; x++)
            plan->byte_scores[y][x] = (uint8_t)(plan->scores[x * letters + y] + 2 * gap.extend);
    }
}

size_t sl_tile_scratch(const sl_plan *plan, int64_t rows, int lane_bytes)
{
    const size_t padded = sl_round_up((size_t)rows, SL_ALIGNMENT) + SL_ALIGNMENT;
    return padded * (1 + (plan->wide ? sizeof(uint32_t) : 0) + (size_t)lane_bytes * (2 + (size_t)plan->letters));
}

/* Widens a range to hold H along an edge, and what a path from there can gain in a tile so deep. A straight
 * edge is judged by its two ends, as if each had the whole tile ahead. */
SL_INLINE void widen(const int64_t *edge, int64_t length, int64_t depth, int64_t slope, int64_t gain,
                     int straight, int64_t *low, int64_t *high)
{
    for (int64_t k = 1; k <= length; k += straight ? sl_max(length - 1, 1) : 1) {
        const int64_t h = edge[2 * (k - 1)] + k * slope;
        *low = sl_min(*low, h);
        *high = sl_max(*high, h + sl_min(depth, straight ? length : length - k) * gain);
    }
}

/* Sets the tile's base and returns how far above it a lane can get. In terms of tile_kernel.h's slope:
 *
 * Below: a cell is one opening from an edge, a filler row one more, and a candidate adds an opening or a
 * score to that. Above: gaps gain nothing, so a path gains at most the best score for each diagonal step
 * that is left from where it enters the tile or, in local mode, starts. */
static int64_t span(sl_tile *tile)
{
    const sl_plan *plan = tile->plan;
    const sl_piece gap = plan->gap[SL_INNER].piece[0];
    const int64_t rows = tile->rows, columns = tile->columns;
    const int64_t gain = sl_max(plan->most + 2 * gap.extend, 0);
    int64_t low = tile->corner, high = low + sl_min(rows, columns) * gain;
    widen(tile->row_edge, columns, rows, gap.extend, gain, tile->straight, &low, &high);
    widen(tile->column_edge, rows, columns, gap.extend, gain, tile->straight, &low, &high);
    if (plan->local) {
        const int64_t last_zero = (rows + SL_ALIGNMENT + columns) * gap.extend;
        low = sl_min(low, 0);
        high = sl_max(high, last_zero + sl_min(rows, columns) * sl_max(plan->most, 0));
    }
    tile->base = low - 3 * gap.open + sl_min(plan->least + 2 * gap.extend, 0);
    return high - tile->base;
}

/* A gap cost of several pieces has no one slope: Gotoh's recurrence with two gap states per piece. */
static void fill_by_pieces(sl_tile *tile)
{
    const sl_plan *plan = tile->plan;
    const sl_gap gap = plan->gap[SL_INNER];
    const int64_t planes = gap.count + 1, least = plan->local ? 0 : SL_NONE;
    const sl_pair pair = {tile->a, tile->b, tile->rows, tile->columns};
    const sl_plan scoring = {.scores = plan->scores, .letters = plan->letters, .wide = plan->wide}; /* in registers */
    int64_t above_left = tile->corner;
    for (int64_t j = 1; j <= tile->columns; j++) {
        int64_t *above = tile->row_edge + (j - 1) * planes, *left = tile->column_edge;
        int64_t *cells = tile->block ? (int64_t *)tile->block->cells + j * (tile->rows + 1) : NULL;
        int64_t diagonal = above_left, h = 0, greatest = 0, down[SL_MAX_PIECES];
        above_left = above[0];
        memcpy(down, above + 1, (size_t)gap.count * sizeof *down);
        for (int64_t i = 0; i < tile->rows; i++, left += planes) {
            h = sl_max(diagonal + sl_pair_score(&scoring, &pair, i + 1, j), least);
            for (int p = 0; p < gap.count; p++)
                h = sl_max(h, sl_max(left[p + 1], down[p]) - gap.piece[p].extend);
            for (int p = 0; p < gap.count; p++) {
                const int64_t opened = h - gap.piece[p].open;
                left[p + 1] = sl_max(left[p + 1] - gap.piece[p].extend, opened);
                down[p] = sl_max(down[p] - gap.piece[p].extend, opened);
            }
            diagonal = left[0];
            left[0] = h;
            greatest = sl_max(greatest, h);
            if (cells) cells[i] = h;
        }
        if (cells) cells[tile->rows] = SL_NONE;
        above[0] = h;
        memcpy(above + 1, down, (size_t)gap.count * sizeof *down);
        tile->peaks[j - 1] = greatest;
    }
}

void sl_tile_run(const sl_backend *backend, sl_tile *tile)
{
    const sl_gap *gap = &tile->plan->gap[SL_INNER];
    int width = SL_WIDTHS - 1;
    if (gap->count == 1) {
        const int64_t range = span(tile);
        if (backend->tile[0]) width = range <= UINT16_MAX ? 0 : range <= UINT32_MAX ? 1 : 2;
        (backend->tile[width] ? backend : &sl_scalar)->tile[width](tile);
    } else {
        tile->base = 0;
        fill_by_pieces(tile);
    }
    sl_block *block = tile->block;
    if (block) {
        block->bytes = 2 << width;
        block->lanes = block->bytes == 8 ? 1 : backend->vector_bytes / block->bytes;
        block->depth = (tile->rows + block->lanes - 1) / block->lanes;
        block->inverse = (UINT64_C(1) << 40) / (uint64_t)block->depth + 1;
        block->base = tile->base;
        block->slope = gap->count == 1 ? gap->piece[0].extend : 0;
    }
}
