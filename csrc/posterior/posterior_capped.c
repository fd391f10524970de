/* The forward and backward sums for inner gaps with a cap: restricted and limited ones. Scalar code.
 *
 * The recurrence is that of posterior_rows.h with touching gaps, but the gaps that end at a cell are a sum over
 * a sliding window of `cap` cells, and over all cells before the window if longer gaps are allowed. Subtracting
 * what leaves the window would cancel all precision. So the cells are cut into blocks of `cap`, and the window is
 * the end of one block and the start of the next (van Herk's method). */
#include "posterior/posterior_passes.h"

SL_BEGIN_UNFUSED

/* The cells of one row or column from which gaps open. A cell's weight is multiplied by `extend` for each
 * cell after it in its block. */
typedef struct {
    sl_weight recent; /* the sum of the current block so far */
    sl_weight all;    /* the plain sum of all cells so far */
    struct {
        sl_weight cells; /* one cell of the current block; further on, the last block's sum from this cell on */
        sl_weight all;   /* `all` just after that cell */
    } slots[];
} window;

/* A state is one of these for each column from 0 to n, each followed by the window of the gaps down it. */
typedef struct {
    sl_weight pair, down; /* `down` with its opening paid */
} column;

static size_t window_bytes(const sl_sums *sums, int64_t length)
{
    return sizeof(window) + (size_t)sl_min(sums->odds->inner[0].cap, length + 2) * 2 * sizeof(sl_weight);
}

static size_t column_bytes(const sl_sums *sums) { return sizeof(column) + window_bytes(sums, sums->m); }

/* The tables are extend^k for k up to the cap, and then the window of the gaps along a row. */
static size_t powers_bytes(const sl_sums *sums) { return (size_t)(sums->odds->inner[0].cap + 1) * sizeof(sl_weight); }

static void lay_out(sl_sums *sums, sl_arena *arena)
{
    sums->tables = sl_take(arena, powers_bytes(sums) + window_bytes(sums, sums->n));
    sums->state_bytes = sl_round_up((size_t)(sums->n + 1) * column_bytes(sums), SL_ALIGNMENT);
    sums->row_bytes = sl_round_up((size_t)sums->n * sizeof(sl_weight), SL_ALIGNMENT);
}

static void start(const sl_sums *sums)
{
    const sl_gap_odds *gap = &sums->odds->inner[0];
    sl_weight *powers = sums->tables;
    powers[0] = SL_ONE;
    for (int64_t k = 1; k <= gap->cap; k++) powers[k] = sl_times(powers[k - 1], gap->extend);
    memset(sums->forward, 0, sums->state_bytes);
    memset(sums->backward, 0, sums->state_bytes);
}

/* Adds a cell at place `at` of its block, and returns the weight of the gaps that end at the next cell. */
SL_INLINE sl_weight slide(window *cells, int64_t at, sl_weight cell, const sl_gap_odds *gap, const sl_weight *powers)
{
    const sl_weight beyond = cells->slots[at].all;
    cells->recent = at ? sl_plus(sl_times(cells->recent, gap->extend), cell) : cell;
    cells->slots[at].cells = cell;
    if (!gap->limited) cells->slots[at].all = cells->all = sl_plus(cells->all, cell);

    sl_weight within = cells->recent;
    if (at + 1 < gap->cap) {
        within = sl_plus(within, sl_times(cells->slots[at + 1].cells, powers[at + 1]));
    } else {
        for (int64_t q = at - 1; q > 0; q--)
            cells->slots[q].cells = sl_plus(sl_times(cells->slots[q].cells, powers[at - q]), cells->slots[q + 1].cells);
    }
    const sl_weight gaps = sl_times(within, gap->extend);
    return sl_times(gap->limited ? gaps : sl_plus(gaps, sl_times(beyond, powers[gap->cap])), gap->open);
}

/* Takes in a[i], with columns counted from the pass's own start. Going backward it writes `row`; going forward
 * it reads `row` and writes `chances`. Returns the old row's weight in column n, for an end gap to follow. */
SL_INLINE sl_weight advance(const sl_sums *sums, int64_t i, sl_weight *row, float *chances, const int backward)
{
    const sl_odds *odds = sums->odds;
    const sl_gap_odds *gap = &odds->inner[0];
    const sl_weight *pairs = odds->pairs + sums->a[i] * odds->letters;
    const int64_t n = sums->n, done = backward ? sums->m - 1 - i : i, place = done % gap->cap;
    const size_t stride = column_bytes(sums);
    char *state = backward ? sums->backward : sums->forward;
    window *along = memset((char *)sums->tables + powers_bytes(sums), 0, window_bytes(sums, n));

    ((column *)state)->down = sl_end_weight(&sums->ends[backward ? SL_B_END : SL_B_START], done);
    sl_weight right = SL_ZERO, new_pair = SL_ZERO;
    for (int64_t c = 0, at = 0;; c++, at = at + 1 < gap->cap ? at + 1 : 0) {
        column *here = (column *)(state + (size_t)c * stride);
        if (c && !done) right = sl_end_weight(&sums->ends[backward ? SL_A_END : SL_A_START], c);
        const sl_weight pair = here->pair, down = here->down, above_gap = sl_plus(pair, right);
        here->pair = new_pair;
        if (c == n) return above_gap;

        const int64_t j = backward ? n - 1 - c : c;
        const sl_weight diagonal = sl_plus(sl_plus(above_gap, down), odds->anywhere[backward]);
        new_pair = sl_times(diagonal, pairs[sums->b[j]]);
        if (backward)
            row[j] = new_pair;
        else
            chances[sl_striped(j + 1, sums->depth)] = (float)sl_plain(sl_times(sl_times(diagonal, row[j]), sums->per_total));
        if (c) here->down = slide((window *)(here + 1), place, above_gap, gap, sums->tables);
        if (done) right = slide(along, at, sl_plus(pair, down), gap, sums->tables);
    }
}

/* The alignments that start with a's first residue, after an end gap over b's first residues or none. */
static sl_weight from_top_row(const sl_sums *sums)
{
    const sl_end_gap *gap = &sums->ends[SL_A_START];
    sl_weight total = sl_times(sl_end_weight(&sums->ends[SL_B_END], sums->m), sl_end_weight(gap, sums->n));
    for (int64_t c = 1; c <= sums->n; c++) {
        const column *here = (const column *)(sums->backward + (size_t)c * column_bytes(sums));
        total = sl_plus(total, sl_times(sl_plus(here->pair, here->down), sl_end_weight(gap, sums->n - c)));
    }
    return total;
}

static int backward(const sl_sums *sums, int64_t i, void *row, sl_weight *total)
{
    const sl_weight after_gap = advance(sums, i, row, NULL, 1);
    if (!total) return SL_OK;
    *total = sl_plus(*total, sl_times(after_gap, sl_end_weight(&sums->ends[SL_B_START], i + 1)));
    for (int64_t j = 0; j < sums->n && sums->odds->anywhere[0].fraction > 0; j++)
        *total = sl_plus(*total, sl_times(((sl_weight *)row)[j], sums->odds->anywhere[0]));
    if (i == 0) *total = sl_plus(*total, from_top_row(sums));
    return SL_OK;
}

static int forward(const sl_sums *sums, int64_t i, const void *row, float *chances)
{
    memset(chances, 0, (size_t)sums->depth * SL_STRIPES * sizeof *chances);
    advance(sums, i, (sl_weight *)row, chances, 0);
    return SL_OK;
}

SL_END_UNFUSED

const sl_passes sl_capped_passes = {lay_out, start, backward, forward};
