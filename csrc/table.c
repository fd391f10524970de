/* The lattice of one pair, cut into tiles.
 *
 * A small lattice is one tile and is kept. Of a large one only the edges between tiles are kept, as
 * checkpoints, and a tile is computed again when a cell of it is read. Readers cannot tell the two
 * apart, so the alignment is the same. */
#include <math.h>

#include "backend.h"
#include "trace.h"

#define ONE_TILE_CELLS (INT64_C(1) << 22)
#define LONGEST_SIDE (INT64_C(1) << 15) /* keeps sl_block's division exact */
#define SCORE_SIDE 2048
#define SLOTS 6 /* tiles held at once: the four around a corner, and two that a gap reaches into */

static int lane_bytes(const sl_table *t)
{
    return t->backend->tile[0] && t->planes == 2 ? t->word : 8;
}

static int64_t choose_side(const sl_table *t)
{
    const int64_t cells = t->rows * t->columns;
    if (t->keep != SL_KEEP_CHECKPOINTS) return SCORE_SIDE;
    if (cells <= ONE_TILE_CELLS) return LONGEST_SIDE;
    /* Checkpoints shrink with the side and tiles grow with its square; this makes their sum least. */
    const double side = cbrt((double)cells * t->planes * t->word / (SLOTS * lane_bytes(t)));
    return sl_min(sl_max((int64_t)side / 64 * 64, 512), LONGEST_SIDE);
}

static size_t lay_out(sl_table *t, void *memory)
{
    const size_t m = (size_t)t->pair.m, n = (size_t)t->pair.n, planes = (size_t)t->planes;
    const size_t rows = (size_t)sl_min(t->side, t->rows), columns = (size_t)sl_min(t->side, t->columns);
    sl_arena arena = sl_arena_over(memory);
    t->top = sl_take(&arena, (n + 1) * sizeof(int64_t));
    t->left = sl_take(&arena, (m + 1) * sizeof(int64_t));
    t->bottom = sl_take(&arena, (n + 1) * sizeof(int64_t));
    t->right = sl_take(&arena, (m + 1) * sizeof(int64_t));
    t->peaks = sl_take(&arena, (n + 1) * sizeof(int64_t));
    t->tile_peaks = sl_take(&arena, columns * sizeof(int64_t));
    t->row_edge = sl_take(&arena, n * planes * sizeof(int64_t));
    t->column_edge = sl_take(&arena, m * planes * sizeof(int64_t));
    t->scratch = sl_take(&arena, sl_tile_scratch(t->plan, (int64_t)rows, lane_bytes(t)));
    t->row_marks = t->column_marks = NULL;
    if (t->slots && t->slots < t->down * t->across) {
        t->row_marks = sl_take(&arena, (size_t)t->down * n * planes * (size_t)t->word);
        t->column_marks = sl_take(&arena, (size_t)t->across * m * planes * (size_t)t->word);
    }
    t->current = t->blocks = sl_take(&arena, (size_t)t->slots * sizeof(sl_block));
    const size_t column_bytes = sl_round_up(rows * (size_t)lane_bytes(t), SL_ALIGNMENT) + SL_ALIGNMENT;
    if (!memory) return arena.used + (size_t)t->slots * (columns + 1) * column_bytes;
    for (int64_t slot = 0; slot < t->slots; slot++)
        t->blocks[slot] = (sl_block){.cells = sl_take(&arena, (columns + 1) * column_bytes)};
    return arena.used;
}

size_t sl_table_plan(sl_table *t, const sl_backend *backend, const sl_plan *plan, sl_pair pair, int keep,
                     int64_t side)
{
    const sl_gap *gap = plan->gap;
    const int ends_apart = !sl_same_gap(&gap[SL_A_END], gap) || !sl_same_gap(&gap[SL_B_END], gap);
    *t = (sl_table){.backend = backend, .plan = plan, .pair = pair, .keep = keep, .planes = gap->count + 1};
    t->rows = sl_max(pair.m - ends_apart, 0);
    t->columns = sl_max(pair.n - ends_apart, 0);
    /* Scores stay within +-(m + n) * step, and tile.c's range within six times that. */
    t->word = plan->step <= (INT64_C(1) << 29) / (pair.m + pair.n + SL_ALIGNMENT) ? 4 : 8;
    t->side = side ? side : choose_side(t);
    t->down = (t->rows + t->side - 1) / t->side;
    t->across = (t->columns + t->side - 1) / t->side;
    t->slots = keep == SL_KEEP_SCORE ? 0 : t->down * t->across;
    if (keep == SL_KEEP_CHECKPOINTS) t->slots = sl_min(t->slots, SLOTS);
    return lay_out(t, NULL);
}

/* H along row 0 or column 0, and the edge that starts there. With no other sequence (`alone`), the one
 * gap is at both ends and the cheaper of them prices it. */
static void start_border(const sl_table *t, int place, int alone, int64_t length, int64_t *border,
                         int64_t *edge)
{
    const sl_gap *inner = &t->plan->gap[SL_INNER], *start = &t->plan->gap[place];
    const int pieces = inner->count, local = t->plan->local;
    border[0] = 0;
    if (pieces == 1 && start->count == 1 && !alone) { /* the usual case, as a loop that vectorizes */
        const int64_t open = inner->piece[0].open, extend = local ? 0 : start->piece[0].extend;
        for (int64_t k = 0, h = local ? 0 : -start->piece[0].open; k < length; k++) {
            edge[2 * k] = border[k + 1] = h -= extend;
            edge[2 * k + 1] = h - open;
        }
        return;
    }
    for (int64_t k = 1; k <= length; k++) {
        int64_t h = local ? 0 : -sl_gap_cost(start, k);
        if (alone) h = sl_max(h, -sl_gap_cost(start + 1, k));
        *edge++ = border[k] = h;
        for (int p = 0; p < pieces; p++) *edge++ = h - inner->piece[p].open;
    }
}

/* H along the last row (`along_b`) or the last column, from the edge just before it, short of the corner.
 * Returns the best score of an end gap that reaches the corner. */
static int64_t end_border(const sl_table *t, int along_b)
{
    const sl_plan *plan = t->plan;
    const sl_gap *inner = &plan->gap[SL_INNER], *end = &plan->gap[along_b ? SL_A_END : SL_B_END];
    const int64_t m = t->pair.m, n = t->pair.n, length = along_b ? n : m;
    const int64_t *edge = along_b ? t->row_edge : t->column_edge;
    const int64_t *start = along_b ? t->left + m : t->top + n;
    int64_t *border = along_b ? t->bottom : t->right;
    int64_t gaps[SL_MAX_PIECES], diagonal = start[-1], h = border[0] = start[0];
    for (int p = 0; p < end->count; p++) gaps[p] = SL_NONE;
    for (int64_t k = 1;; k++, edge += t->planes) {
        int64_t by_gap = SL_NONE;
        for (int p = 0; p < end->count; p++) {
            gaps[p] = sl_max(gaps[p], h - end->piece[p].open) - end->piece[p].extend;
            by_gap = sl_max(by_gap, gaps[p]);
        }
        h = sl_max(by_gap, diagonal + sl_pair_score(plan, &t->pair, along_b ? m : k, along_b ? k : n));
        if (k == length) return h;
        for (int p = 0; p < inner->count; p++) h = sl_max(h, edge[p + 1] - inner->piece[p].extend);
        border[k] = h;
        diagonal = edge[0];
    }
}

static void save(const sl_table *t, void *marks, int64_t cell, const int64_t *edge, int64_t cells)
{
    const int64_t first = cell * t->planes, count = cells * t->planes;
    if (t->word == 8)
        memcpy((int64_t *)marks + first, edge, (size_t)count * sizeof *edge);
    else
        for (int64_t x = 0; x < count; x++) ((int32_t *)marks)[first + x] = (int32_t)edge[x];
}

static void restore(const sl_table *t, const void *marks, int64_t cell, int64_t *edge, int64_t cells)
{
    const int64_t first = cell * t->planes, count = cells * t->planes;
    if (t->word == 8)
        memcpy(edge, (const int64_t *)marks + first, (size_t)count * sizeof *edge);
    else
        for (int64_t x = 0; x < count; x++) edge[x] = ((const int32_t *)marks)[first + x];
}

static sl_tile tile_at(const sl_table *t, int64_t i0, int64_t j0, sl_block *block)
{
    const sl_tile tile = {
        .plan = t->plan,
        .a = t->pair.a + i0,
        .b = t->pair.b + j0,
        .rows = sl_min(t->side, t->rows - i0),
        .columns = sl_min(t->side, t->columns - j0),
        .row_edge = t->row_edge + j0 * t->planes,
        .column_edge = t->column_edge + i0 * t->planes,
        .straight = i0 + j0 == 0 && t->plan->gap[SL_A_START].count + t->plan->gap[SL_B_START].count == 2,
        .last = j0 + t->side >= t->columns && t->columns == t->pair.n,
        .scratch = t->scratch,
        .block = block,
        .peaks = t->tile_peaks,
    };
    if (block) *block = (sl_block){block->cells, i0, j0, tile.rows, tile.columns, .last_use = t->clock};
    return tile;
}

static const sl_block *load_block(sl_table *t, int64_t i, int64_t j)
{
    const int64_t down = (i - 1) / t->side, across = (j - 1) / t->side;
    const int64_t i0 = down * t->side, j0 = across * t->side;
    if (!t->row_marks) return t->current = &t->blocks[down * t->across + across];

    sl_block *stalest = t->blocks;
    t->clock++;
    for (sl_block *block = t->blocks; block < t->blocks + t->slots; block++) {
        if (block->rows && block->i0 == i0 && block->j0 == j0) {
            block->last_use = t->clock;
            return t->current = block;
        }
        if (block->last_use < stalest->last_use) stalest = block;
    }
    sl_tile tile = tile_at(t, i0, j0, stalest);
    int64_t corner[SL_MAX_PIECES + 1] = {t->left[i0]};
    if (j0) restore(t, t->row_marks, down * t->columns + j0 - 1, corner, 1);
    tile.corner = corner[0];
    restore(t, t->row_marks, down * t->columns + j0, tile.row_edge, tile.columns);
    restore(t, t->column_marks, across * t->rows + i0, tile.column_edge, tile.rows);
    sl_tile_run(t->backend, &tile);
    t->recomputed++;
    return t->current = stalest;
}

/* Keeps the best score of a local table, its first column, and the first row of the tile that has it. */
static void note_peaks(sl_table *t, const sl_tile *tile, int64_t i0, int64_t j0)
{
    for (int64_t j = j0 + 1; j <= j0 + tile->columns; j++) {
        const int64_t peak = tile->peaks[j - j0 - 1];
        t->peaks[j] = sl_max(t->peaks[j], peak);
        if (peak > t->score || (peak == t->score && j < t->end_j)) {
            t->score = peak;
            t->end_i = i0 + 1;
            t->end_j = j;
        }
    }
}

int sl_table_fill(sl_table *t, void *memory, sl_poll poll)
{
    const int64_t m = t->pair.m, n = t->pair.n;
    int64_t work = 0;
    lay_out(t, memory);
    t->load = load_block;
    if (t->plan->local) memset(t->peaks, 0, (size_t)(n + 1) * sizeof *t->peaks);
    start_border(t, SL_A_START, m == 0, n, t->top, t->row_edge);
    start_border(t, SL_B_START, n == 0, m, t->left, t->column_edge);

    for (int64_t down = 0, i0 = 0; down < t->down; down++, i0 += t->side) {
        int64_t corner = t->left[i0];
        for (int64_t across = 0, j0 = 0; across < t->across; across++, j0 += t->side) {
            sl_block *block = t->slots && !t->row_marks ? &t->blocks[down * t->across + across] : NULL;
            sl_tile tile = tile_at(t, i0, j0, block);
            if (t->row_marks) {
                save(t, t->row_marks, down * t->columns + j0, tile.row_edge, tile.columns);
                save(t, t->column_marks, across * t->rows + i0, tile.column_edge, tile.rows);
            }
            tile.corner = corner;
            corner = tile.row_edge[(tile.columns - 1) * t->planes];
            sl_tile_run(t->backend, &tile);
            if (t->plan->local) note_peaks(t, &tile, i0, j0);
            if (sl_interrupted(poll, &work, tile.rows * tile.columns)) return SL_STOPPED;
        }
    }

    if (t->plan->local) {
        while (t->slots && sl_table_at(t, t->end_i, t->end_j) != t->score) t->end_i++;
        return SL_OK;
    }
    t->end_i = m;
    t->end_j = n;
    if (m == 0 || n == 0)
        t->score = t->left[m] + t->top[n];
    else if (t->rows == m)
        t->score = t->row_edge[(n - 1) * t->planes];
    else
        t->score = t->bottom[n] = t->right[m] = sl_max(end_border(t, 1), end_border(t, 0));
    return SL_OK;
}

SL_INLINE int64_t read_table(void *table, int64_t i, int64_t j) { return sl_table_at(table, i, j); }

/* The usual table is one tile of 16-bit lanes. A copy of its layout can stay in registers. */
typedef struct {
    sl_table *table;
    sl_block block;
} one_tile;

SL_INLINE int64_t read_one_tile(void *table, int64_t i, int64_t j)
{
    const one_tile *t = table;
    return sl_block_has(&t->block, i, j) ? sl_block_at(&t->block, i, j) : sl_table_at(t->table, i, j);
}

int sl_table_trace(sl_table *t, sl_path *path, sl_poll poll)
{
    if (t->slots == 1 && t->blocks->bytes == 2) {
        const sl_pair pair = t->pair;
        one_tile copy = {t, *t->blocks};
        copy.block.bytes = 2;
        copy.block.i0 = copy.block.j0 = 0;
        return sl_trace(read_one_tile, &copy, t->plan, &pair, t->end_i, t->end_j, path, NULL);
    }
    return sl_trace(read_table, t, t->plan, &t->pair, t->end_i, t->end_j, path, t->row_marks ? poll : NULL);
}
