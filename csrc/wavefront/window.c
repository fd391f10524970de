/* Keeps the recent wavefronts and runs the kernel over the diagonals that matter. See window.h. */
#include "wavefront/window.h"

/* Entries in the widest vector. A line is whole vectors and then one more of SL_NO_ROW, which is what the
 * first and the last diagonal see as their neighbours. */
enum { PADDING = SL_ALIGNMENT / sizeof(int32_t) };

/* A diagonal's step takes about as long as this many cells of a tile, by which polls are timed. */
#define CELLS_PER_DIAGONAL 16

void sl_wave_extend(sl_wave *w, int64_t x, int64_t i)
{
    const int64_t k = w->first + x, end = w->ends[x];
    const int shift = w->shift;
    for (;; i++) {
        i += sl_run_after(w->a + (i << shift), w->b + ((i + k) << shift), (end - i) << shift) >> shift;
        if (i == end) break;
        const int32_t penalty = w->pairs ? sl_wave_penalty(w, w->a[i], w->b[i + k]) : w->mismatch;
        if (penalty) {
            w->furthest[x] = (int32_t)i;
            w->due[x] = w->penalty + penalty;
            return;
        }
    }
    w->furthest[x] = (int32_t)end;
    w->due[x] = SL_NEVER;
    w->arrived[x] = (int32_t)sl_min(w->arrived[x], w->penalty);
    w->arrivals[0] = sl_min(w->arrivals[0], x);
    w->arrivals[1] = sl_max(w->arrivals[1], x);
}

static void fill(int32_t *entries, int64_t count, int32_t value)
{
    for (int64_t x = 0; x < count; x += PADDING)
        for (int l = 0; l < PADDING; l++) entries[x + l] = value;
}

static int64_t stride_for(int64_t width) { return (int64_t)sl_round_up((size_t)width, PADDING) + PADDING; }

/* Lines that follow one vector of padding. */
static int32_t *take_lines(sl_arena *arena, int64_t lines, int64_t stride)
{
    int32_t *padding = sl_take(arena, (size_t)(lines * stride + PADDING) * sizeof(int32_t));
    if (padding) fill(padding, PADDING, SL_NO_ROW);
    return padding ? padding + PADDING : NULL;
}

void sl_window_lay_out(sl_window *f, const sl_waves *waves, int64_t width, int64_t steps, sl_arena *arena)
{
    const sl_penalties *p = &waves->penalties;
    const int64_t stride = stride_for(width);
    f->waves = waves;
    f->depth = sl_look_back(p) + steps;
    f->gaps = take_lines(arena, p->insert + p->delete + 3, stride);
    f->ends = take_lines(arena, 1, stride);
    f->wave.arrived = take_lines(arena, 1, stride);
    f->history = take_lines(arena, f->depth, stride);
}

void sl_window_start(sl_window *f, int64_t first, int64_t last, int64_t next, const int32_t *state)
{
    const sl_waves *waves = f->waves;
    const sl_pair *pair = &waves->solver->pair;
    const int64_t look_back = sl_look_back(&waves->penalties), lines = sl_state_lines(&waves->penalties);
    const int64_t width = last - first + 1, stride = f->stride = stride_for(width);
    f->wave.first = f->first = f->low = first;
    f->last = f->high = last;
    f->below = sl_min(last, -1);
    f->above = sl_max(first, 0);
    f->next = next;
    f->origin = next - look_back;
    f->found = 0;
    f->wave.ends = f->ends;
    f->wave.due = f->gaps + (lines - look_back - 1) * stride;
    fill(f->history, look_back * stride, SL_NO_ROW);
    fill(f->gaps, f->wave.due - f->gaps, SL_NO_ROW);
    fill(f->wave.due, stride, SL_NEVER);
    fill(f->wave.arrived, stride, SL_NEVER);
    fill(f->ends, stride, SL_NO_ROW);
    for (int64_t k = first; k <= last; k++) f->ends[k - first] = (int32_t)sl_min(pair->m, pair->n - k);
    for (int64_t line = 0; state && line < lines; line++) {
        int32_t *to = line < look_back ? f->history + line * stride : f->gaps + (line - look_back) * stride;
        const int32_t *from = state + line * (waves->last - waves->first + 1) + (first - waves->first);
        memcpy(to, from, (size_t)width * sizeof *to);
    }
}

void sl_window_save(const sl_window *f, int32_t *state)
{
    const int64_t look_back = sl_look_back(&f->waves->penalties), width = f->last - f->first + 1;
    for (int64_t line = 0; line < sl_state_lines(&f->waves->penalties); line++, state += width) {
        const int32_t *from = line < look_back ? sl_window_line(f, f->next - look_back + line)
                                               : f->gaps + (line - look_back) * f->stride;
        memcpy(state, from, (size_t)width * sizeof *state);
    }
}

static int64_t gap_penalty(sl_piece gap, int64_t length) { return length ? gap.open + length * gap.extend : 0; }

/* Diagonal k's first cell is reached by a start gap. */
static void start_diagonal(sl_window *f, int64_t k)
{
    const int64_t x = k - f->first, row = sl_max(-k, 0);
    if (f->wave.furthest[x] < row) sl_wave_extend(&f->wave, x, row);
}

/* Completes each path that arrived in this step with an end gap, and lowers the limit to the best. */
static void note_arrivals(sl_window *f)
{
    const sl_piece *end = f->waves->penalties.end;
    for (int64_t x = f->wave.arrivals[0]; x <= f->wave.arrivals[1]; x++) {
        const int64_t left = f->goal.diagonal - (f->first + x);
        const int64_t rest = left > 0 ? gap_penalty(end[SL_A_END], left) : gap_penalty(end[SL_B_END], -left);
        if (f->wave.arrived[x] + rest > f->goal.limit) continue;
        f->goal.limit = f->wave.arrived[x] + rest;
        f->found = 1;
    }
}

/* Lines that are used in turn. */
typedef struct {
    int32_t *start, *end;
    int64_t stride;
} ring;

static int32_t *line_after(const ring *lines, const int32_t *line)
{
    return line + lines->stride == lines->end ? lines->start : (int32_t *)line + lines->stride;
}

int sl_window_advance(sl_window *f, int64_t until, sl_poll poll, int64_t *work)
{
    const sl_penalties *p = &f->waves->penalties;
    const int64_t stride = f->stride;
    const ring history = {f->history, f->history + f->depth * stride, stride};
    const ring inserts = {f->gaps, f->gaps + (p->insert + 1) * stride, stride};
    const ring deletes = {inserts.end, inserts.end + (p->delete + 1) * stride, stride};
    sl_wave *w = &f->wave;
    int64_t s = f->next;
    w->previous = sl_window_line(f, s - 1);
    w->insert_from = sl_window_line(f, s - p->open - p->insert);
    w->delete_from = sl_window_line(f, s - p->open - p->delete);
    w->inserts = inserts.start + (uint32_t)s % (uint32_t)(p->insert + 1) * stride;
    w->deletes = deletes.start + (uint32_t)s % (uint32_t)(p->delete + 1) * stride;

    for (; s <= until && s <= f->goal.limit; f->next = ++s) {
        w->penalty = (int32_t)s;
        w->furthest = line_after(&history, w->previous);
        w->old_inserts = line_after(&inserts, w->inserts);
        w->old_deletes = line_after(&deletes, w->deletes);
        w->arrivals[0] = INT64_MAX, w->arrivals[1] = -1;
        if (s - f->origin < f->depth) fill(w->furthest, stride, SL_NO_ROW);

        while (f->low <= f->high && s + sl_goal_penalty(&f->goal, f->low) > f->goal.limit) f->low++;
        while (f->low <= f->high && s + sl_goal_penalty(&f->goal, f->high) > f->goal.limit) f->high--;
        const int64_t below = f->below, above = f->above;
        while (f->below >= f->first && gap_penalty(p->end[SL_B_START], -f->below) <= s) f->below--;
        while (f->above <= f->last && gap_penalty(p->end[SL_A_START], f->above) <= s) f->above++;
        const int64_t low = sl_max(f->low, f->below + 1), high = sl_min(f->high, f->above - 1);

        if (low <= high) f->waves->solver->backend->wave_step(w, low - f->first, high - f->first);
        for (int64_t k = sl_min(below, high); k >= low && k > f->below; k--) start_diagonal(f, k);
        for (int64_t k = sl_max(above, low); k <= high && k < f->above; k++) start_diagonal(f, k);
        if (f->final) note_arrivals(f);

        w->previous = w->furthest;
        w->insert_from = line_after(&history, w->insert_from);
        w->delete_from = line_after(&history, w->delete_from);
        w->inserts = (int32_t *)w->old_inserts;
        w->deletes = (int32_t *)w->old_deletes;
        if (sl_interrupted(poll, work, (sl_max(high - low, 0) + PADDING) * CELLS_PER_DIAGONAL)) return SL_STOPPED;
    }
    return SL_OK;
}
