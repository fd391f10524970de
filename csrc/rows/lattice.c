/* The tasks on one forward pass of rows.h: the score, the alignment and whole tables, all obeying limits. */
#include "rows/rows.h"
#include "table/trace.h"

static int find_score(const sl_backend *backend, sl_lattice *job, sl_arena *arena, sl_poll poll)
{
    sl_pass pass;
    sl_pass_start(&pass, backend, job, 0, arena);
    if (!arena->memory) return SL_OK;
    for (int64_t work = 0; pass.row < job->pair.m;)
        if (sl_pass_step(&pass, poll, &work)) return SL_STOPPED;
    const int64_t n = job->pair.n;
    const int64_t last = sl_lane(pass.state, pass.best + (pass.best_only ? sl_striped_lane(&pass, n) : n), pass.bytes);
    job->path.score = job->plan->local ? pass.score : sl_pass_score(&pass, last);
    return SL_OK;
}

/* The best score of each cell of the row that ends in one of the moves, a bit for each. */
SL_INLINE void copy_row(const sl_pass *pass, int moves, int64_t *out, const int bytes)
{
    const char *planes[3];
    for (int move = 0; move < 3; move++) /* a move that is not wanted repeats one that is */
        planes[move] = pass->state + pass->by_move[moves >> move & 1 ? move : __builtin_ctz((unsigned)moves)] * bytes;
    const int64_t n = pass->pair.n, zero = pass->zero, least = pass->least;
    for (int64_t j = 0; j <= n; j++) {
        const int64_t gaps = sl_max(sl_lane(planes[SL_DELETE], j, bytes), sl_lane(planes[SL_INSERT], j, bytes));
        const int64_t score = sl_max(sl_lane(planes[SL_PAIR], j, bytes), gaps) - zero;
        out[j] = score < least ? SL_NONE : score;
    }
}

static int fill_tables(const sl_backend *backend, sl_lattice *job, sl_arena *arena, sl_poll poll)
{
    const int64_t m = job->pair.m, n = job->pair.n;
    sl_pass pass;
    sl_pass_start(&pass, backend, job, job->backwards, arena);
    for (int64_t i = 0, work = 0; arena->memory && i <= m; i++) {
        if (sl_pass_step(&pass, poll, &work)) return SL_STOPPED;
        for (int t = 0; t < job->table_count; t++) {
            int64_t *out = job->tables + (t * (m + 1) + i) * (n + 1);
            if (pass.bytes == 2) copy_row(&pass, job->moves[t], out, 2);
            if (pass.bytes == 4) copy_row(&pass, job->moves[t], out, 4);
            if (pass.bytes == 8) copy_row(&pass, job->moves[t], out, 8);
        }
    }
    return SL_OK;
}

/* The lane of a move in a row that is loaded. */
static int64_t by_move(const sl_rows *rows, int move, int64_t i, int64_t j)
{
    return sl_lane(sl_kept(rows, i, rows->pass.by_move[move]), j, rows->pass.bytes);
}

/* The length of the deletion that enters (i, j) with `value`: the shortest that a pair precedes, or else the longest.
 * A longer one would pass through the cell above as a deletion that scores at least the extensions since more. */
static int64_t deletion_length(sl_rows *rows, const sl_gap *gap, int64_t i, int64_t j, int64_t value)
{
    int64_t length = 0;
    for (int64_t k = 1; k <= (gap->limit ? sl_min(gap->limit, i) : i); k++) {
        if (sl_rows_load(rows, i - k)) return SL_STOPPED;
        const int64_t before = value + sl_gap_cost_at(gap, i, k);
        if (by_move(rows, SL_PAIR, i - k, j) == before) return k;
        if (by_move(rows, SL_INSERT, i - k, j) == before) length = k;
        if (by_move(rows, SL_DELETE, i - k, j) < value + sl_extension_at(gap, i, k)) break;
    }
    return length;
}

/* The length of the shortest insertion that does. */
static int64_t insertion_length(const sl_rows *rows, const sl_gap *gap, int64_t i, int64_t j, int64_t value)
{
    int64_t k = 1;
    while (sl_max(by_move(rows, SL_PAIR, i, j - k), by_move(rows, SL_DELETE, i, j - k)) !=
           value + sl_gap_cost_at(gap, i, k))
        k++;
    return k;
}

/* H(i, j) of striped rows. Once they are interrupted every cell scores enough, which ends the trace soon. */
SL_INLINE int64_t best_at(sl_rows *rows, int64_t i, int64_t j)
{
    const sl_pass *pass = &rows->pass;
    if ((uint64_t)(i - rows->strip * rows->height) >= (uint64_t)rows->height && !rows->stopped)
        rows->stopped = sl_rows_load(rows, i);
    if (rows->stopped) return SL_MAX_TOTAL;
    return sl_lane(sl_kept(rows, i, pass->best), sl_striped_lane(pass, j), pass->bytes) - pass->zero;
}

SL_INLINE int reaches(void *rows, int64_t i, int64_t j, int64_t h) { return best_at(rows, i, j) >= h; }

/* A local alignment ends in the first column that has the best score, and there in the first row. */
static int trace_best(sl_rows *rows, sl_lattice *job)
{
    const int local = job->plan->local;
    int64_t i = job->pair.m, j = job->pair.n;
    const int64_t score = job->path.score = local ? rows->pass.score : best_at(rows, i, j);
    if (local && !score) i = j = 0;
    for (int64_t row = i; local && row > 0; row--)
        for (int64_t column = 1; rows->pass.peaks[row] == score && column <= j; column++)
            if (reaches(rows, row, column, score)) i = row, j = column;
    sl_trace((sl_reader){reaches, NULL}, rows, job->plan, &job->pair, i, j, &job->path, NULL);
    return rows->stopped;
}

/* The tie rule of trace.h. Under a limit a gap may not follow one of its kind, so H alone would not tell the moves. */
static int find_path(const sl_backend *backend, sl_lattice *job, sl_arena *arena, sl_poll poll)
{
    const int64_t m = job->pair.m, n = job->pair.n;
    const int local = job->plan->local;
    sl_path *path = &job->path;
    sl_rows rows;
    const sl_pass *pass = &rows.pass;
    sl_pass_start(&rows.pass, backend, job, 0, arena);
    const int64_t first = pass->best_only ? pass->best : pass->by_move[SL_PAIR];
    sl_rows_start(&rows, job, first, pass->best_only ? pass->columns->planes : pass->best, arena, poll);
    path->runs = sl_take(arena, sl_path_bytes(&job->pair));
    if (local && pass->best_only) rows.pass.peaks = sl_take(arena, (size_t)(m + 1) * sizeof *pass->peaks);
    if (!arena->memory) return SL_OK;
    if (sl_rows_load(&rows, m)) return SL_STOPPED;

    if (pass->best_only) return trace_best(&rows, job);
    int64_t i = local ? pass->end_i : m, j = local ? pass->end_j : n;
    path->runs += m + n;
    path->count = 0;
    for (int last = SL_PAIR;;) {
        if (sl_rows_load(&rows, i)) return SL_STOPPED;
        int move = SL_PAIR;
        int64_t value = by_move(&rows, SL_PAIR, i, j), length = 1;
        for (int gap = SL_DELETE; gap <= SL_INSERT; gap++)
            if (gap != last && by_move(&rows, gap, i, j) > value) move = gap, value = by_move(&rows, gap, i, j);
        if (!path->count && (path->score = sl_pass_score(pass, value)) == SL_NONE) break;
        if (move == SL_PAIR && (local ? value == pass->zero : i + j == 0)) break;
        if (move == SL_DELETE)
            length = deletion_length(&rows, pass->gap[sl_column_place(j, n)], i, j, value);
        if (move == SL_INSERT) length = insertion_length(&rows, pass->gap[sl_row_place(i, m)], i, j, value);
        if (length == SL_STOPPED) return SL_STOPPED;
        sl_prepend(path, last = move, length);
        i -= length * (move != SL_INSERT);
        j -= length * (move != SL_DELETE);
    }
    path->i = i;
    path->j = j;
    return SL_OK;
}

static int run_task(const sl_backend *backend, sl_lattice *job, sl_arena *arena, sl_poll poll)
{
    switch (job->task) {
    case SL_FIND_SCORE: return find_score(backend, job, arena, poll);
    case SL_FIND_PATH: return find_path(backend, job, arena, poll);
    case SL_FILL_TABLES: return fill_tables(backend, job, arena, poll);
    case SL_FIND_RIVALS: return sl_find_rivals(backend, job, arena, poll);
    default: return sl_find_slack(backend, job, arena, poll);
    }
}

static size_t lattice_bytes(const sl_backend *backend, sl_lattice *job)
{
    sl_arena arena = sl_arena_over(NULL);
    run_task(backend, job, &arena, NULL);
    return arena.used;
}

static int lattice_run(const sl_backend *backend, sl_lattice *job, void *memory, sl_poll poll)
{
    sl_arena arena = sl_arena_over(memory);
    return run_task(backend, job, &arena, poll);
}

const sl_lattice_calls sl_lattice_by_rows = {lattice_bytes, lattice_run};
