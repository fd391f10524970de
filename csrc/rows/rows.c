/* The passes of rows.h: their lanes and memory, and rows kept for reading backwards. */
#include "rows/rows.h"

#include <math.h>

/* Rows of this size stay in the cache, so that computing them twice is quicker than keeping more. */
#define CACHED_BYTES (INT64_C(2) << 20)

/* The most memory that goes into a strip, and into checkpoints, just to save time. */
#define AMPLE_BYTES (INT64_C(128) << 20)

/* This many checkpoints spare most of the repeats. They are kept as long as they fit in this many bytes. */
#define FEW_CHECKPOINTS 3
#define FEW_CHECKPOINTS_BYTES (INT64_C(1) << 30)

/* Sets the range of the lanes, and chooses the narrowest that hold it, for the sum of two passes if they will meet.
 *
 * No alignment of any parts gains more than `gain`. Without limits, two gaps reach any cell, and two more and a
 * move make an alignment through it; with limits, each column may cost a step. What stems from `none` gains no more
 * either, and so stays below `least`. A start is at most `slope` above its score, and the same room lies below
 * `none` for what is subtracted before the next maximum, as does the room for a forbidden pair. */
static void choose_lanes(sl_pass *pass, const sl_backend *backend, int will_meet)
{
    const sl_plan *plan = pass->plan;
    const int64_t m = pass->pair.m, n = pass->pair.n;
    int64_t extend = 0, limited = 0;
    for (int place = 0; place < SL_PLACES; place++) {
        extend = sl_max(extend, pass->gap[place]->piece[0].extend + pass->gap[place]->dearest.extend);
        limited |= pass->gap[place]->limit;
    }
    const int64_t gain = sl_min(m, n) * sl_max(plan->most, 0);
    const int64_t slope = (sl_max(m, n) + SL_ALIGNMENT) * extend + plan->step;
    pass->least = -(limited ? (m + n) * plan->step : (m + n) * extend + 5 * plan->step);
    pass->forbidden = plan->positions.forbids ? pass->least - 2 * gain - 1 : 0;
    pass->none = slope - pass->forbidden;
    pass->zero = pass->none + gain + 1 - pass->least;

    const int64_t range = (1 + will_meet) * (pass->zero + slope) + gain;
    const int width = !backend->pass[0] || range > UINT32_MAX ? 2 : range > UINT16_MAX;
    pass->kernels = (backend->pass[width] ? backend : &sl_scalar)->pass[width];
    pass->bytes = 2 << width;
    pass->lanes = width == 2 ? 1 : backend->vector_bytes / pass->bytes;
    pass->width = (int64_t)sl_round_up((size_t)n + 1, (size_t)pass->lanes);
    pass->depth = pass->width / pass->lanes;
}

static void group_columns(sl_pass *pass)
{
    const int64_t m = pass->pair.m, n = pass->pair.n;
    pass->columns[0] = (sl_columns){pass->gap[SL_INNER], 0, n, pass->width};
    pass->columns[1] = (sl_columns){pass->gap[SL_B_START], 0, 0, pass->lanes};
    pass->columns[2] = (sl_columns){pass->gap[SL_B_END], n, n, pass->lanes};
    pass->groups = 1;
    for (sl_columns *each = pass->columns; each < pass->columns + 3; each++) {
        each->limit = each->gap->limit < m ? each->gap->limit : 0;
        each->phase = pass->backwards && each->limit ? (each->limit - m % each->limit) % each->limit : 0;
        if (each->limit != pass->columns->limit || !sl_same_gap(each->gap, pass->columns->gap)) pass->groups = 3;
    }
}

/* The first of `count` new planes. */
static int64_t add_planes(sl_pass *pass, int64_t count, int64_t width)
{
    const int64_t first = pass->end + pass->lanes;
    pass->end += count * (pass->lanes + width);
    return first;
}

static int64_t count_letters(const sl_pair *pair)
{
    uint8_t seen[256] = {0};
    int64_t count = 0;
    for (int64_t i = 0; i < pair->m; i++) seen[pair->a[i]] = 1;
    for (int code = 0; code < 256; code++) count += seen[code];
    return count;
}

void sl_pass_start(sl_pass *pass, const sl_backend *backend, const sl_lattice *job, int backwards, sl_arena *arena)
{
    static const int opposite[SL_PLACES] = {SL_INNER, SL_A_END, SL_A_START, SL_B_END, SL_B_START, SL_A_INNER};
    *pass = (sl_pass){.plan = job->plan, .pair = job->pair, .backwards = backwards};
    pass->best_only = job->plan->general && (job->task == SL_FIND_SCORE || job->task == SL_FIND_PATH);
    for (int place = 0; place < SL_PLACES; place++) {
        pass->gap[place] = sl_gap_for(job->plan, &job->pair, backwards ? opposite[place] : place);
        pass->best_only &= pass->gap[place]->count == 1 && !pass->gap[place]->limit;
    }
    choose_lanes(pass, backend, job->task == SL_FIND_RIVALS || job->task == SL_FIND_SLACK);
    group_columns(pass);

    const int64_t width = pass->width;
    const sl_columns *groups_end = pass->columns + pass->groups;
    for (int move = 0; move < 3; move++) pass->by_move[move] = add_planes(pass, 1, width);
    pass->best = add_planes(pass, 1, width);
    for (sl_columns *each = pass->columns; each < groups_end; each++)
        each->planes = add_planes(pass, each->gap->count * sl_planes_per_piece(each), each->width);
    const int64_t at_ends = sl_max(pass->gap[SL_A_START]->count, pass->gap[SL_A_END]->count);
    pass->along = add_planes(pass, sl_max(pass->gap[SL_A_INNER]->count, at_ends), width);
    pass->rings = add_planes(pass, 1, 0);
    for (sl_columns *each = pass->columns; each < groups_end; each++) {
        each->ring = pass->end;
        /* No memory holds 2^52 lanes, and with no more than that the sizes cannot overflow. */
        pass->end += each->gap->count * sl_min(each->limit * each->width, INT64_C(1) << 52);
    }

    const size_t bytes = (size_t)pass->bytes, plane = (size_t)width * bytes;
    pass->state = sl_take(arena, (size_t)pass->end * bytes);
    char *spare = sl_take(arena, 2 * plane);
    const int by_row = job->plan->wide || job->plan->by_position;
    pass->profile_room = sl_take(arena, (size_t)(1 + (by_row ? 1 : count_letters(&job->pair))) * plane + 2 * SL_ALIGNMENT);
    const int64_t stripes = pass->best_only ? pass->lanes : 1;
    pass->scorer = sl_scorer_for(job->plan, job->pair, stripes, width / stripes, backwards, arena);
    if (!arena->memory) return;
    pass->spare = spare + plane;
    pass->kernels->start(pass);
}

static int64_t checkpoint_bytes(const sl_pass *pass) { return (pass->end - pass->best) * pass->bytes; }

void sl_rows_start(sl_rows *rows, const sl_lattice *job, int64_t first, int64_t end, sl_arena *arena, sl_poll poll)
{
    const sl_pass *pass = &rows->pass;
    rows->from = first - pass->lanes, rows->to = end - pass->lanes;
    rows->strip = -1;
    rows->saved = rows->work = rows->stopped = 0;
    rows->poll = poll;

    /* Checkpoints shrink with the height of a strip and the strip grows with it; the root makes their sum least. */
    const int64_t count = job->pair.m + 1, row = (rows->to - rows->from) * pass->bytes, state = checkpoint_bytes(pass);
    const int64_t balanced = (int64_t)sqrt((double)count * (double)state / (double)row);
    rows->height = sl_max(sl_min(sl_max(balanced, CACHED_BYTES / row), AMPLE_BYTES / row), 1);
    rows->slots = sl_max(AMPLE_BYTES / state, sl_min(FEW_CHECKPOINTS, FEW_CHECKPOINTS_BYTES / state));
    if (job->height) rows->height = job->height, rows->slots = job->checkpoints;
    rows->height = sl_min(rows->height, count);
    rows->slots = sl_min(rows->slots, sl_max((count - 1) / rows->height - 1, 0));

    rows->rows = sl_take(arena, (size_t)(rows->height * row));
    rows->saved_strips = sl_take(arena, (size_t)rows->slots * sizeof *rows->saved_strips);
    rows->checkpoints = sl_take(arena, (size_t)(rows->slots * state));
}

/* How many of `count` strips to pass before the next checkpoint. With c checkpoints and r repeats,
 * (c + r choose r) strips can be read backwards. This takes the least r that will do, and leaves as many strips to
 * the `spare` checkpoints as they can serve. */
static int64_t strips_to_pass(int64_t count, int64_t spare)
{
    double with_this = 1, without = 1;
    for (int64_t repeats = 1; spare && with_this < (double)count; repeats++) {
        with_this = with_this * (double)(spare + 1 + repeats) / (double)repeats;
        without = without * (double)(spare + repeats) / (double)repeats;
    }
    return sl_max(count - (int64_t)without, 1);
}

int sl_rows_load(sl_rows *rows, int64_t i)
{
    if (rows->strip >= 0 && (uint64_t)(i - rows->strip * rows->height) < (uint64_t)rows->height) return SL_OK;
    sl_pass *pass = &rows->pass;
    const int64_t strip = i / rows->height;
    const size_t size = (size_t)checkpoint_bytes(pass);
    char *state = pass->state + pass->best * pass->bytes;

    while (rows->saved && rows->saved_strips[rows->saved - 1] > strip) rows->saved--;
    int64_t at = rows->saved ? rows->saved_strips[rows->saved - 1] : 0;
    if (rows->saved)
        memcpy(state, rows->checkpoints + (size_t)(rows->saved - 1) * size, size);
    else if (pass->row >= 0)
        pass->kernels->start(pass);
    pass->row = at * rows->height - 1;

    while (at < strip) {
        at += strips_to_pass(strip - at + 1, rows->slots - rows->saved);
        while (pass->row + 1 < at * rows->height)
            if (sl_pass_step(pass, rows->poll, &rows->work)) return SL_STOPPED;
        if (at == strip) break;
        memcpy(rows->checkpoints + (size_t)rows->saved * size, state, size);
        rows->saved_strips[rows->saved++] = at;
    }
    rows->strip = strip;
    while (pass->row < sl_min((strip + 1) * rows->height - 1, pass->pair.m)) {
        pass->copy = sl_kept(rows, pass->row + 1, pass->best);
        if (sl_pass_step(pass, rows->poll, &rows->work)) return SL_STOPPED;
        if (pass->best_only) continue;
        memcpy(sl_kept(rows, pass->row, rows->from), pass->state + rows->from * pass->bytes,
               (size_t)((rows->to - rows->from) * pass->bytes));
    }
    pass->copy = NULL;
    return SL_OK;
}
