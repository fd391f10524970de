/* Runs one tile on the narrowest lanes that provably hold it. */
#include "backend.h"

size_t sl_tile_scratch(const sl_plan *plan, int64_t rows, int lane_bytes)
{
    const size_t padded = sl_round_up((size_t)rows, SL_ALIGNMENT) + SL_ALIGNMENT;
    const size_t codes = 1 + (plan->wide ? sizeof(uint32_t) : 0);
    return padded * (codes + (size_t)(lane_bytes * (1 + plan->gap[SL_INNER].count + plan->letters)));
}

/* Widens a range to hold H along an edge, and what a path from there can gain in a tile so deep. A straight
 * edge is judged by its two ends, as if each had the whole tile ahead. */
SL_INLINE void widen(const int64_t *edge, int planes, int64_t length, int64_t depth, int64_t slope,
                     int64_t gain, int straight, int64_t *low, int64_t *high)
{
    for (int64_t k = 1; k <= length; k += straight ? sl_max(length - 1, 1) : 1) {
        const int64_t h = edge[planes * (k - 1)] + k * slope;
        *low = sl_min(*low, h);
        *high = sl_max(*high, h + sl_min(depth, straight ? length : length - k) * gain);
    }
}

/* Sets the tile's base and returns how far above it a lane can get. In terms of tile_kernel.h's slope:
 *
 * Below: a cell is one opening from an edge, a filler row one more, and a candidate adds an opening or a
 * score to that. Above: steep gaps gain nothing, so a path gains at most the best score for each diagonal step
 * that is left from where it enters the tile or, in local mode, starts. Only the gaps of flatter pieces
 * add their rise to that, at most once for each row and column. */
static int64_t span(sl_tile *tile)
{
    const sl_plan *plan = tile->plan;
    const int pieces = plan->gap[SL_INNER].count;
    const sl_piece gap = plan->gap[SL_INNER].piece[0], flattest = plan->gap[SL_INNER].piece[pieces - 1];
    const int64_t rows = tile->rows, columns = tile->columns;
    const int64_t gain = sl_max(plan->most + 2 * gap.extend, 0);
    int64_t low = tile->corner, high = low + sl_min(rows, columns) * gain;
    widen(tile->row_edge, pieces + 1, columns, rows, gap.extend, gain, tile->straight, &low, &high);
    widen(tile->column_edge, pieces + 1, rows, columns, gap.extend, gain, tile->straight, &low, &high);
    if (plan->local) {
        const int64_t last_zero = (rows + SL_ALIGNMENT + columns) * gap.extend;
        low = sl_min(low, 0);
        high = sl_max(high, last_zero + sl_min(rows, columns) * sl_max(plan->most, 0));
    }
    tile->base = low - 2 * gap.open - flattest.open + sl_min(plan->least + 2 * gap.extend, 0);
    return high + (rows + SL_ALIGNMENT + columns) * (gap.extend - flattest.extend) - tile->base;
}

void sl_tile_run(const sl_backend *backend, sl_tile *tile)
{
    const int64_t range = span(tile);
    const int width = !backend->tile[0] || range > UINT32_MAX ? 2 : range > UINT16_MAX;
    (backend->tile[width] ? backend : &sl_scalar)->tile[width](tile);
    sl_block *block = tile->block;
    if (block) {
        block->bytes = 2 << width;
        block->lanes = block->bytes == 8 ? 1 : backend->vector_bytes / block->bytes;
        block->depth = (tile->rows + block->lanes - 1) / block->lanes;
        block->inverse = (UINT64_C(1) << 40) / (uint64_t)block->depth + 1;
        block->base = tile->base;
        block->slope = tile->plan->gap[SL_INNER].piece[0].extend;
    }
}
