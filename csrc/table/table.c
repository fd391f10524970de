/* The lattice of one pair, cut into tiles.
 *
 * A small lattice is one tile and is kept. Of a large one only the edges between tiles are kept, as
 * checkpoints, and a tile is computed again when a cell of it is read. Readers cannot tell the two
 * apart, so the alignment is the same.
 *
 * With a bound (bound.h), a tile is skipped unless a good enough alignment can enter it. */
#include <math.h>

#include "table/bound.h"
#include "table/trace.h"

#define ONE_TILE_CELLS (INT64_C(1) << 22)
#define LONGEST_SIDE (INT64_C(1) << 15) /* keeps sl_block's division exact */
#define SCORE_SIDE 2048
#define SLOTS 6 /* tiles held at once: the four around a corner, and two that a gap reaches into */

static int lane_bytes(const sl_table *t)
{
    return t->backend->tile[0] ? t->word : 8;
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

/* The values of a checkpoint: a tile's corner, the edge above it, and the edge to its left. */
static int64_t checkpoint_values(const sl_table *t)
{
    return 1 + (sl_min(t->side, t->columns) + sl_min(t->side, t->rows)) * t->planes;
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
    t->corners = sl_take(&arena, (size_t)(t->down + t->across) * sizeof(int64_t));
    t->places = t->bound ? sl_take(&arena, (size_t)(t->down * t->band) * sizeof *t->places) : NULL;
    t->checkpoints = NULL;
    if (t->slots && t->slots < t->down * t->across)
        t->checkpoints = sl_take(&arena, (size_t)(t->down * t->band * checkpoint_values(t) * t->word));
    t->current = t->blocks = sl_take(&arena, (size_t)t->slots * sizeof(sl_block));
    const size_t column_bytes = sl_round_up(rows * (size_t)lane_bytes(t), SL_ALIGNMENT) + SL_ALIGNMENT;
    if (!memory) return arena.used + (size_t)t->slots * (columns + 1) * column_bytes;
    for (int64_t slot = 0; slot < t->slots; slot++)
        t->blocks[slot] = (sl_block){.cells = sl_take(&arena, (columns + 1) * column_bytes)};
    return arena.used;
}

static size_t plan_table(sl_table *t, const sl_backend *backend, const sl_plan *plan, sl_pair pair, int keep,
                         int64_t side, const sl_bound *bound)
{
    const sl_gap *gap = plan->gap;
    const int ends_apart = !sl_same_gap(&gap[SL_A_END], gap) || !sl_same_gap(&gap[SL_B_END], gap);
    *t = (sl_table){.backend = backend, .plan = plan, .pair = pair, .keep = keep, .planes = gap->count + 1};
    t->bound = bound;
    t->rows = sl_max(pair.m - ends_apart, 0);
    t->columns = sl_max(pair.n - ends_apart, 0);
    /* Scores stay within +-(m + n) * step, and tile.c's range within seven times that. */
    t->word = plan->step <= (INT64_C(1) << 29) / (pair.m + pair.n + SL_ALIGNMENT) ? 4 : 8;
    t->side = side ? side : choose_side(t);
    t->down = (t->rows + t->side - 1) / t->side;
    t->across = (t->columns + t->side - 1) / t->side;
    t->band = bound ? sl_min((bound->known.last - bound->known.first) / t->side + 4, t->across) : t->across;
    t->slots = keep == SL_KEEP_SCORE ? 0 : t->down * t->across;
    if (keep == SL_KEEP_CHECKPOINTS) t->slots = sl_min(t->slots, SLOTS);
    return lay_out(t, NULL);
}

size_t sl_table_plan(sl_table *t, const sl_backend *backend, const sl_plan *plan, sl_pair pair, int keep,
                     int64_t side)
{
    return plan_table(t, backend, plan, pair, keep, side, NULL);
}

size_t sl_table_plan_bounded(sl_table *t, const sl_backend *backend, const sl_bound *bound, int keep, int64_t side)
{
    return plan_table(t, backend, bound->plan, bound->pair, keep, side, bound);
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

/* The first tile in a row of tiles that touches the bound's diagonals, be it only with its corner. */
static int64_t first_across(const sl_table *t, int64_t down)
{
    return t->bound ? sl_max((down * t->side + t->bound->known.first - 1) / t->side, 0) : 0;
}

/* The number of a tile's checkpoint; -1 if the tile was skipped. */
static int64_t place_of(const sl_table *t, int64_t down, int64_t across)
{
    if (!t->bound) return down * t->across + across;
    const int64_t index = across - first_across(t, down);
    return index >= 0 && index < t->band ? t->places[down * t->band + index] : -1;
}

/* Copies values to the checkpoints from value `first` on, or back. */
static void copy_values(const sl_table *t, int64_t first, int64_t *values, int64_t count, int saving)
{
    int64_t *wide = (int64_t *)t->checkpoints + (t->word == 8 ? first : 0);
    int32_t *narrow = (int32_t *)t->checkpoints + first;
    if (t->word == 8)
        memcpy(saving ? wide : values, saving ? values : wide, (size_t)count * sizeof *values);
    else if (saving)
        for (int64_t x = 0; x < count; x++) narrow[x] = (int32_t)values[x];
    else
        for (int64_t x = 0; x < count; x++) values[x] = narrow[x];
}

static void copy_checkpoint(const sl_table *t, int64_t place, sl_tile *tile, int saving)
{
    const int64_t first = place * checkpoint_values(t), left = first + 1 + sl_min(t->side, t->columns) * t->planes;
    copy_values(t, first, &tile->corner, 1, saving);
    copy_values(t, first + 1, tile->row_edge, tile->columns * t->planes, saving);
    copy_values(t, left, tile->column_edge, tile->rows * t->planes, saving);
}

/* The tile below and right of cell (i0, j0), cut off after row i and column j. */
static sl_tile tile_at(const sl_table *t, int64_t i0, int64_t j0, int64_t i, int64_t j, sl_block *block)
{
    const int64_t code_bytes = t->plan->wide ? sizeof(uint32_t) : 1;
    const sl_tile tile = {
        .plan = t->plan,
        .a = t->pair.a + i0 * code_bytes,
        .b = t->pair.b + j0 * code_bytes,
        .rows = sl_min(t->side, sl_min(t->rows, i) - i0),
        .columns = sl_min(t->side, sl_min(t->columns, j) - j0),
        .row_edge = t->row_edge + j0 * t->planes,
        .column_edge = t->column_edge + i0 * t->planes,
        .straight = i0 + j0 == 0 && t->plan->gap[SL_A_START].count + t->plan->gap[SL_B_START].count == 2,
        .last = j0 + t->side >= t->columns && t->columns == t->pair.n,
        .scratch = t->scratch,
        .block = block,
        .peaks = t->keep == SL_KEEP_SCORE ? NULL : t->tile_peaks,
    };
    if (block) *block = (sl_block){block->cells, i0, j0, tile.rows, tile.columns, .last_use = t->clock};
    return tile;
}

/* Makes the tile of cell (i, j) current, as far as row `last_i` and column `last_j`. NULL if it was skipped. */
static const sl_block *load_part(sl_table *t, int64_t i, int64_t j, int64_t last_i, int64_t last_j)
{
    const int64_t down = (i - 1) / t->side, across = (j - 1) / t->side, place = place_of(t, down, across);
    if (place < 0) return NULL;
    if (!t->checkpoints) return t->current = &t->blocks[down * t->across + across];

    sl_block *stalest = t->blocks;
    t->clock++;
    for (sl_block *block = t->blocks; block < t->blocks + t->slots; block++) {
        if (sl_block_has(block, i, j)) {
            block->last_use = t->clock;
            return t->current = block;
        }
        if (block->last_use < stalest->last_use) stalest = block;
    }
    sl_tile tile = tile_at(t, down * t->side, across * t->side, last_i, last_j, stalest);
    tile.last = 1;
    copy_checkpoint(t, place, &tile, 0);
    sl_tile_run(t->backend, &tile);
    t->recomputed++;
    return t->current = stalest;
}

static const sl_block *load_block(sl_table *t, int64_t i, int64_t j)
{
    return load_part(t, i, j, t->rows, t->columns);
}

/* Keeps the best score of a local table, its first column, and the first row of the tile that has it. */
static void note_peaks(sl_table *t, const sl_tile *tile, int64_t i0, int64_t j0)
{
    if (!tile->peaks) t->score = sl_max(t->score, tile->peak);
    for (int64_t j = j0 + 1; tile->peaks && j <= j0 + tile->columns; j++) {
        const int64_t peak = tile->peaks[j - j0 - 1];
        t->peaks[j] = sl_max(t->peaks[j], peak);
        if (peak > t->score || (peak == t->score && j < t->end_j)) {
            t->score = peak;
            t->end_i = i0 + 1;
            t->end_j = j;
        }
    }
}

/* Whether a good enough alignment can enter the tile. If so, what skipped tiles would have handed to it is
 * replaced by values that lead to no such alignment. */
static int admit_tile(const sl_table *t, int64_t down, int64_t across, sl_tile *tile)
{
    const sl_bound *bound = t->bound;
    const int64_t i0 = down * t->side, j0 = across * t->side;
    const int has_corner = !down || !across || place_of(t, down - 1, across - 1) >= 0;
    const int has_top = !down || place_of(t, down - 1, across) >= 0;
    const int has_left = !across || place_of(t, down, across - 1) >= 0;
    if (j0 - i0 - tile->rows > bound->known.last) return 0;
    if (!(t->plan->local && sl_is_live(bound, i0, j0, 0)) && !(has_corner && sl_is_live(bound, i0, j0, tile->corner)) &&
        !(has_left && sl_edge_is_live(bound, i0, j0, SL_DELETE, tile->column_edge, tile->rows)) &&
        !(has_top && sl_edge_is_live(bound, i0, j0, SL_INSERT, tile->row_edge, tile->columns)))
        return 0;
    if (!has_corner) tile->corner = sl_dead_value(bound, i0, j0);
    if (!has_top) sl_dead_edge(bound, i0, j0, SL_INSERT, tile->row_edge, tile->columns);
    if (!has_left) sl_dead_edge(bound, i0, j0, SL_DELETE, tile->column_edge, tile->rows);
    return 1;
}

/* Completes the edges before the last row and column, where their tiles were skipped. */
static void close_edges(const sl_table *t)
{
    for (int64_t across = 0, j0 = 0; across < t->across; across++, j0 += t->side)
        if (place_of(t, t->down - 1, across) < 0)
            sl_dead_edge(t->bound, t->rows, j0, SL_INSERT, t->row_edge + j0 * t->planes,
                         sl_min(t->side, t->columns - j0));
    for (int64_t down = 0, i0 = 0; down < t->down; down++, i0 += t->side)
        if (place_of(t, down, t->across - 1) < 0)
            sl_dead_edge(t->bound, i0, t->columns, SL_DELETE, t->column_edge + i0 * t->planes,
                         sl_min(t->side, t->rows - i0));
}

static int fill_tiles(sl_table *t, sl_poll poll)
{
    int64_t work = 0;
    for (int64_t down = 0, i0 = 0; down < t->down; down++, i0 += t->side) {
        const int64_t first = first_across(t, down), end = sl_min(first + t->band, t->across);
        for (int64_t x = 0; t->bound && x < t->band; x++) t->places[down * t->band + x] = -1;
        for (int64_t across = first, j0 = first * t->side; across < end; across++, j0 += t->side) {
            sl_block *block = t->slots && !t->checkpoints ? &t->blocks[down * t->across + across] : NULL;
            int64_t *corner = &t->corners[across - down + t->down];
            sl_tile tile = tile_at(t, i0, j0, t->rows, t->columns, block);
            tile.corner = !down ? t->top[j0] : !across ? t->left[i0] : *corner;
            if (t->bound) {
                if (!admit_tile(t, down, across, &tile)) {
                    if (block) block->rows = 0;
                    continue;
                }
                t->places[down * t->band + across - first] = (int32_t)t->filled;
            }
            if (t->checkpoints) copy_checkpoint(t, t->filled, &tile, 1);
            sl_tile_run(t->backend, &tile);
            t->filled++;
            *corner = tile.row_edge[(tile.columns - 1) * t->planes];
            if (t->plan->local) note_peaks(t, &tile, i0, j0);
            if (sl_interrupted(poll, &work, tile.rows * tile.columns)) return SL_STOPPED;
        }
    }
    return SL_OK;
}

int sl_table_fill(sl_table *t, void *memory, sl_poll poll)
{
    const int64_t m = t->pair.m, n = t->pair.n;
    lay_out(t, memory);
    t->load = load_block;
    if (t->plan->local && t->keep != SL_KEEP_SCORE) memset(t->peaks, 0, (size_t)(n + 1) * sizeof *t->peaks);
    start_border(t, SL_A_START, m == 0, n, t->top, t->row_edge);
    start_border(t, SL_B_START, n == 0, m, t->left, t->column_edge);
    if (fill_tiles(t, poll)) return SL_STOPPED;

    if (t->plan->local) {
        while (t->slots && sl_table_at(t, t->end_i, t->end_j) != t->score) t->end_i++;
        return SL_OK;
    }
    if (t->bound && t->rows < m && t->down && t->across) close_edges(t);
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

/* The traceback moves only up and left, and reads at most one cell ahead of where it goes on from. So it
 * needs a tile no further than the row and the column after the first cell that it reads there. */
SL_INLINE int table_reaches(void *table, int64_t i, int64_t j, int64_t h)
{
    sl_table *t = table;
    const sl_block *block = t->current;
    if (i == 0 || j == 0 || i > t->rows || j > t->columns) return sl_table_at(t, i, j) >= h;
    if (!sl_block_has(block, i, j)) block = load_part(t, i, j, i + 1, j + 1);
    return block && sl_block_at(block, i, j) >= h;
}

/* The usual table is one tile of 16-bit lanes. A copy of its layout can stay in registers. */
typedef struct {
    sl_table *table;
    sl_block block;
} one_tile;

SL_INLINE int one_tile_reaches(void *table, int64_t i, int64_t j, int64_t h)
{
    const one_tile *t = table;
    return (sl_block_has(&t->block, i, j) ? sl_block_at(&t->block, i, j) : sl_table_at(t->table, i, j)) >= h;
}

int sl_table_trace(sl_table *t, sl_path *path, sl_poll poll)
{
    path->score = t->score;
    if (t->slots == 1 && t->blocks->bytes == 2) {
        const sl_pair pair = t->pair;
        one_tile copy = {t, *t->blocks};
        copy.block.bytes = 2;
        copy.block.i0 = copy.block.j0 = 0;
        return sl_trace((sl_reader){.reaches = one_tile_reaches}, &copy, t->plan, &pair, t->end_i, t->end_j, path,
                        NULL);
    }
    return sl_trace((sl_reader){.reaches = table_reaches}, t, t->plan, &t->pair, t->end_i, t->end_j, path,
                    t->checkpoints ? poll : NULL);
}
