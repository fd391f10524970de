/* The best alignment through each move or cell, from a forward and a backward pass of rows.h.
 *
 * The backward pass goes up the lattice once, and meets each row of the forward pass as it is read back. The best
 * alignment through a point inside a gap joins a forward start with a backward one. Their slopes add up to the
 * length of the whole line less that of the gap, so the same cost is taken off wherever the gap lies. */
#include "rows/rows.h"

typedef struct {
    sl_rows rows;
    sl_pass back;
    int64_t optimum;
} two_passes;

/* The forward rows keep their planes from `best` on, with or without those of insertions. */
static void start_passes(two_passes *both, const sl_backend *backend, const sl_lattice *job, int with_insertions,
                         sl_arena *arena, sl_poll poll)
{
    sl_pass *pass = &both->rows.pass;
    sl_pass_start(pass, backend, job, 0, arena);
    sl_pass_start(&both->back, backend, job, 1, arena);
    sl_rows_start(&both->rows, job, pass->best, with_insertions ? pass->rings : pass->along, arena, poll);
}

static int find_optimum(two_passes *both)
{
    const sl_pass *pass = &both->rows.pass;
    if (sl_rows_load(&both->rows, pass->pair.m)) return SL_STOPPED;
    const int64_t last = sl_lane(sl_kept(&both->rows, pass->pair.m, pass->best), pass->pair.n, pass->bytes);
    both->optimum = pass->plan->local ? pass->score : last - pass->zero;
    return SL_OK;
}

/* Loads forward row i, and takes the backward pass up by one row. */
static int meet(two_passes *both, int64_t i)
{
    return sl_rows_load(&both->rows, i) || sl_pass_step(&both->back, both->rows.poll, &both->rows.work);
}

static const char *back_lane(const two_passes *both, int64_t at) { return both->back.state + at * both->back.bytes; }

/* The backward starts for group g of the forward columns. The first column of one pass is the last of the other. */
static const char *back_starts(const two_passes *both, int g, int piece, int kind)
{
    const sl_columns *columns = &both->back.columns[g ? 3 - g : 0];
    return back_lane(both, sl_start_plane(&both->back, columns, piece, kind) + columns->last - columns->first);
}

static int64_t whole_column_cost(const sl_gap *gap, int p, int64_t m)
{
    return gap->piece[p].open + m * gap->piece[p].extend + sl_along_extension(gap, m, m);
}

/* The greatest sum, over the pieces and the columns of a group, of these kinds of starts of a deletion. */
static int64_t best_deletion(const two_passes *both, int64_t i, int g, int forward_kind, int backward_kind)
{
    const sl_pass *pass = &both->rows.pass;
    const sl_columns *columns = &pass->columns[g];
    int64_t best = 0;
    for (int p = 0; p < columns->gap->count; p++) {
        const char *forward = sl_kept(&both->rows, i, sl_start_plane(pass, columns, p, forward_kind));
        const char *backward = back_starts(both, g, p, backward_kind);
        const int64_t sum = g ? sl_lane(forward, 0, pass->bytes) + sl_lane(backward, 0, pass->bytes)
                              : pass->kernels->best_sum(forward, backward, columns->width);
        best = sl_max(best, sum - whole_column_cost(columns->gap, p, pass->pair.m));
    }
    return best;
}

/* Under a limit, a deletion may cross from one block into the next. `leaving` has the best that starts with each
 * residue and does, which deletes the rest of that block too. `entering` has the best that ends with each residue
 * and came from the block before, which deletes the block up to there. */
static void spread_over_blocks(int64_t *deleting, const int64_t *leaving, const int64_t *entering, int64_t m,
                               int64_t limit)
{
    for (int64_t first = 0; first < m; first += limit) {
        const int64_t end = sl_min(first + limit, m);
        for (int64_t i = first, best = 0; i < end; i++) {
            best = sl_max(best, leaving[i]);
            deleting[i] = sl_max(deleting[i], best);
        }
        for (int64_t i = end - 1, best = 0; i >= first; i--) {
            best = sl_max(best, entering[i]);
            deleting[i] = sl_max(deleting[i], best);
        }
    }
}

/* A sum of two lanes as a score, or SL_NONE. */
static int64_t score_of_sum(const sl_pass *pass, int64_t sum) { return sl_pass_score(pass, sum - pass->zero); }

int sl_find_rivals(const sl_backend *backend, sl_lattice *job, sl_arena *arena, sl_poll poll)
{
    const int64_t m = job->pair.m, n = job->pair.n;
    const size_t per_residue = (size_t)(m + 1) * sizeof(int64_t);
    two_passes both;
    sl_pass *pass = &both.rows.pass;
    start_passes(&both, backend, job, 0, arena, poll);
    void *by_column = sl_take(arena, (size_t)(pass->width * pass->bytes));
    int64_t *unpaired = sl_take(arena, per_residue); /* the best sum that deletes each residue, or leaves it out */
    int64_t *leaving[3], *entering[3];
    for (int g = 0; g < pass->groups; g++) {
        leaving[g] = sl_take(arena, pass->columns[g].limit ? per_residue : 0);
        entering[g] = sl_take(arena, pass->columns[g].limit ? per_residue : 0);
    }
    pass->peaks = job->plan->local ? sl_take(arena, per_residue) : NULL;
    if (!arena->memory) return SL_OK;
    memset(by_column, 0, (size_t)(pass->width * pass->bytes));
    if (find_optimum(&both)) return SL_STOPPED;

    for (int64_t i = m - 1; i >= 0; i--) { /* residue i lies between rows i and i + 1 */
        if (meet(&both, i)) return SL_STOPPED;
        char *best = sl_kept(&both.rows, i, pass->best);
        if (job->partners[i] >= 0) sl_set_lane(best, job->partners[i], pass->bytes, pass->none);
        job->a_rivals[i] = pass->kernels->best_pair(best - pass->bytes, pass->kernels->scores(pass, i),
                                                    back_lane(&both, both.back.best + n), pass->width, by_column);
        unpaired[i] = job->plan->local ? 2 * pass->zero + both.back.score : 0;
        for (int g = 0; g < pass->groups; g++) {
            unpaired[i] = sl_max(unpaired[i], best_deletion(&both, i, g, SL_IN_BLOCK, SL_IN_BLOCK));
            if (!pass->columns[g].limit) continue;
            leaving[g][i] = best_deletion(&both, i, g, SL_IN_ROW, SL_IN_BLOCK_BEFORE);
            entering[g][i] = best_deletion(&both, i, g, SL_IN_BLOCK_BEFORE, SL_IN_ROW);
        }
    }
    for (int g = 0; g < pass->groups; g++)
        if (pass->columns[g].limit) spread_over_blocks(unpaired, leaving[g], entering[g], m, pass->columns[g].limit);

    for (int64_t i = 0, ended = 0; i < m; i++) {
        if (pass->peaks) ended = sl_max(ended, 2 * pass->zero + pass->peaks[i]);
        const int64_t otherwise = job->partners[i] >= 0 ? sl_max(unpaired[i], ended) : 0;
        job->a_rivals[i] = score_of_sum(pass, sl_max(job->a_rivals[i], otherwise));
    }
    for (int64_t j = 0; j < n; j++) job->b_rivals[j] = score_of_sum(pass, sl_lane(by_column, j + 1, pass->bytes));
    job->path.score = both.optimum;
    return SL_OK;
}

/* Without limits two gaps that meet in a cell cost no less than the one that they make. So the best alignment through
 * a cell is its best prefix and suffix, unless it has a gap that runs on through the cell. */
int sl_find_slack(const sl_backend *backend, sl_lattice *job, sl_arena *arena, sl_poll poll)
{
    const int64_t m = job->pair.m, n = job->pair.n;
    two_passes both;
    const sl_pass *pass = &both.rows.pass;
    start_passes(&both, backend, job, 1, arena, poll);
    const int64_t width = pass->width, bytes = pass->bytes;
    char *through = sl_take(arena, (size_t)((width + pass->lanes) * bytes));
    if (!arena->memory) return SL_OK;
    if (find_optimum(&both)) return SL_STOPPED;

    const struct sl_pass_kernels *kernels = pass->kernels;
    for (int64_t i = m; i >= 0; i--) {
        if (meet(&both, i)) return SL_STOPPED;
        memset(through, 0, (size_t)((width + pass->lanes) * bytes));
        kernels->raise_to_sum(through, sl_kept(&both.rows, i, pass->best), back_lane(&both, both.back.best + n), width, 0);
        for (int g = 0; g < pass->groups; g++) {
            const sl_columns *columns = &pass->columns[g];
            for (int p = 0; p < columns->gap->count; p++)
                kernels->raise_to_sum(through + columns->first * bytes,
                                      sl_kept(&both.rows, i, sl_start_plane(pass, columns, p, SL_IN_BLOCK)),
                                      back_starts(&both, g, p, SL_IN_BLOCK), columns->width,
                                      whole_column_cost(columns->gap, p, m));
        }
        const sl_gap *gap = pass->gap[sl_row_place(i, m)];
        for (int p = 0; p < gap->count; p++) { /* the start of an insertion counts one column more, in each pass */
            const int64_t plane = p * (width + pass->lanes);
            const sl_piece piece = sl_row_piece(gap, p, i);
            kernels->raise_to_sum(through, sl_kept(&both.rows, i, pass->along + plane),
                                  back_lane(&both, both.back.along + plane + n), width,
                                  piece.open + (n + 2) * piece.extend);
        }
        kernels->losses(job->slack + i * (n + 1), through, n + 1, 2 * pass->zero + both.optimum);
    }
    return SL_OK;
}
