/* The search by wavefronts, and its traceback. See wavefront.h.
 *
 * A small search keeps every wavefront. A large one keeps checkpoints, and the traceback computes again what
 * it reads: from the checkpoint before, only the diagonals that lead to the cell in question. That is a
 * triangle, whose area does not depend on the width of the search. */
#include <math.h>

#include "wavefront/window.h"
#include "table/trace.h"

/* Up to this many entries, which fit the second cache, all wavefronts are kept. */
#define KEPT_ENTRIES (INT64_C(1) << 17)

/* Triangles held at once: the search for a gap reads on both sides of a checkpoint, and then returns. */
#define TRIANGLES 3

/* A hasty search looks at its progress after each eighth of its slack, and allows for an unlucky start. */
#define HASTY_PARTS 8
#define HEAD_START 0.2

typedef struct {
    const sl_waves *waves;
    sl_window front; /* of all diagonals */
    int32_t *pairs;
    uint8_t *b_marked;

    int64_t interval; /* the steps between checkpoints, or 0 for none */
    int64_t margin;   /* a triangle serves this much more penalty than it was first asked for */
    int32_t *checkpoints;
    sl_window triangles[TRIANGLES];
    int64_t last_use[TRIANGLES], clock;
} search;

static int64_t width_of(const sl_waves *waves) { return waves->last - waves->first + 1; }

static int32_t *checkpoint(const search *s, int64_t penalty)
{
    const int64_t entries = sl_state_lines(&s->waves->penalties) * width_of(s->waves);
    return penalty < s->interval ? NULL : s->checkpoints + (penalty / s->interval - 1) * entries;
}

static size_t lay_out(search *s, const sl_waves *waves, void *memory)
{
    sl_solver *solver = waves->solver;
    const sl_penalties *p = &waves->penalties;
    const int64_t width = width_of(waves), lines = sl_state_lines(p), letters = solver->plan->letters;
    const int keeps_all = solver->trace && !solver->grain && width * waves->limit <= KEPT_ENTRIES;
    sl_arena arena = sl_arena_over(memory);
    s->waves = waves;
    s->interval = 0;
    s->pairs = p->uniform ? NULL : sl_take(&arena, (size_t)(letters * letters) * sizeof *s->pairs);
    s->b_marked = p->uniform ? NULL : sl_take(&arena, (size_t)solver->pair.n);
    if (solver->trace) solver->path.runs = sl_take(&arena, sl_path_bytes(&solver->pair));
    sl_window_lay_out(&s->front, waves, width, keeps_all ? waves->limit + 1 : 1, &arena);
    if (!solver->trace || keeps_all) return arena.used;

    /* Checkpoints shrink with the interval and triangles grow with it. The first interval makes the time for both
     * least, and the second their memory. */
    const double state = (double)(lines * width * sl_min(p->insert, p->delete));
    const double balanced = fmax(sqrt(state), cbrt(state * (double)waves->limit / (4 * TRIANGLES)));
    s->interval = solver->grain ? solver->grain : sl_max((int64_t)balanced, lines);
    s->margin = p->dearest + lines;
    const int64_t steps = s->interval + s->margin + sl_look_back(p);
    for (int t = 0; t < TRIANGLES; t++) {
        sl_window_lay_out(&s->triangles[t], waves, sl_min(steps / p->insert + steps / p->delete + 1, width),
                         s->interval, &arena);
        s->last_use[t] = s->clock = 0;
    }
    s->checkpoints = sl_take(&arena, (size_t)(waves->limit / s->interval * lines * width) * sizeof(int32_t));
    return arena.used;
}

size_t sl_waves_bytes(const sl_waves *waves)
{
    search s;
    return lay_out(&s, waves, NULL);
}

/* Tells a front the sequences and the penalties of their pairs. */
static void describe_pair(const search *s, sl_wave *wave)
{
    const sl_solver *solver = s->waves->solver;
    wave->a = solver->pair.a;
    wave->b = s->b_marked ? s->b_marked : solver->pair.b;
    wave->shift = solver->plan->wide ? 2 : 0;
    wave->pairs = s->pairs;
    wave->letters = solver->plan->letters;
    wave->mismatch = (int32_t)s->waves->penalties.cheapest;
}

static void tabulate_pairs(search *s)
{
    const sl_solver *solver = s->waves->solver;
    const sl_plan *plan = solver->plan;
    uint8_t *marked = s->b_marked;
    s->b_marked = NULL;
    for (int x = 0; x < solver->a_letters.count; x++)
        for (int y = 0; y < solver->b_letters.count; y++) {
            const uint8_t a = solver->a_letters.codes[x], b = solver->b_letters.codes[y];
            const int place = a * plan->letters + b;
            s->pairs[place] = (int32_t)sl_pair_penalty(s->waves, plan->scores[place]);
            if (a != b || !s->pairs[place]) continue;
            if (!s->b_marked) s->b_marked = memcpy(marked, solver->pair.b, (size_t)solver->pair.n);
            for (int64_t j = 0, n = solver->pair.n; j < n; j++) marked[j] |= marked[j] == b ? SL_MARK : 0;
        }
}

/* The share of the shorter sequence that the furthest diagonal has passed. */
static double progress(const sl_window *f)
{
    const sl_pair *pair = &f->waves->solver->pair;
    const int32_t *furthest = sl_window_line(f, f->next - 1);
    int64_t most = 0;
    for (int64_t k = sl_max(f->low, f->below + 1); k <= sl_min(f->high, f->above - 1); k++)
        most = sl_max(most, furthest[k - f->first] + sl_min(k, 0));
    return (double)most / (double)sl_min(pair->m, pair->n);
}

static int search_forward(search *s, sl_poll poll)
{
    const sl_waves *waves = s->waves;
    const sl_penalties *p = &waves->penalties;
    const sl_pair *pair = &waves->solver->pair;
    const int64_t slack = waves->limit - waves->floor, part = slack / HASTY_PARTS + 1;
    int64_t work = 0, look = waves->hasty ? waves->floor + 2 * part : INT64_MAX;
    int64_t save = s->interval ? s->interval : INT64_MAX;
    sl_window *f = &s->front;
    f->final = 1;
    f->goal = (sl_goal){pair->n - pair->m, waves->limit, p->end[SL_A_END].extend, p->end[SL_B_END].extend};
    sl_window_start(f, waves->first, waves->last, 0, NULL);
    while (f->next <= f->goal.limit) {
        if (f->next == save) {
            sl_window_save(f, checkpoint(s, save));
            save += s->interval;
        }
        if (f->next == look) {
            if (!f->found && (double)(look - waves->floor) > (double)slack * (progress(f) + HEAD_START)) break;
            look += part;
        }
        if (sl_window_advance(f, sl_min(save, look) - 1, poll, &work)) return SL_STOPPED;
    }
    return f->found ? SL_OK : SL_NOT_FOUND;
}

/* Turns the penalties at which diagonals arrived into D of the last row or column, by its own gap cost.
 * `step` leads from entry `x` to the corner's. */
static void add_end_gaps(int32_t *arrived, int64_t x, int64_t corner, int step, sl_piece gap)
{
    for (int64_t by_gap = SL_NEVER; x != corner; x += step) {
        by_gap = sl_min(by_gap, arrived[x] + gap.open) + gap.extend;
        arrived[x + step] = (int32_t)sl_min(arrived[x + step], by_gap);
    }
}

/* A front that holds furthest(penalty, k). */
static const sl_window *triangle_for(search *s, int64_t penalty, int64_t k)
{
    const sl_waves *waves = s->waves;
    const sl_penalties *p = &waves->penalties;
    int stalest = 0;
    for (int t = 0; t < TRIANGLES; t++) {
        const sl_window *f = &s->triangles[t];
        if (s->last_use[t] && penalty >= f->origin + sl_look_back(p) && penalty < f->next &&
            penalty + sl_goal_penalty(&f->goal, k) <= f->goal.limit) {
            s->last_use[t] = ++s->clock;
            return f;
        }
        if (s->last_use[t] < s->last_use[stalest]) stalest = t;
    }
    sl_window *f = &s->triangles[stalest];
    const int64_t start = penalty - penalty % s->interval;
    const int64_t steps = penalty + s->margin - start + sl_look_back(p);
    int64_t work = 0;
    s->last_use[stalest] = ++s->clock;
    describe_pair(s, &f->wave);
    f->final = 0;
    f->goal = (sl_goal){k, penalty + s->margin, p->insert, p->delete};
    sl_window_start(f, sl_max(k - steps / p->insert, waves->first), sl_min(k + steps / p->delete, waves->last),
                   start, checkpoint(s, start));
    sl_window_advance(f, start + s->interval - 1, NULL, &work);
    return f;
}

static inline int reaches(void *table, int64_t i, int64_t j, int64_t h)
{
    search *s = table;
    const sl_waves *waves = s->waves;
    const sl_penalties *p = &waves->penalties;
    const int64_t k = j - i, units = i * p->a_share + j * p->b_share - p->scale * h;
    if (units < 0 || k < waves->first || k > waves->last) return 0;
    const int64_t penalty = sl_divide(units, p->unit);
    if (i == waves->solver->pair.m || j == waves->solver->pair.n)
        return s->front.wave.arrived[k - waves->first] <= penalty;
    const sl_window *f = s->interval ? triangle_for(s, penalty, k) : &s->front;
    return sl_window_line(f, penalty)[k - f->first] >= i;
}

/* D never falls along a diagonal, so a free pair is always optimal, except beside a cheaper end gap. */
static inline int64_t matches(void *table, int64_t i, int64_t j)
{
    const search *s = table;
    const sl_wave *w = &s->front.wave;
    if (i == s->waves->solver->pair.m || j == s->waves->solver->pair.n) return 0;
    const int shift = w->shift;
    return sl_run_before(w->a + (i << shift), w->b + (j << shift), sl_min(i, j) << shift) >> shift;
}

int sl_waves_run(const sl_waves *waves, void *memory, sl_poll poll)
{
    sl_solver *solver = waves->solver;
    const sl_penalties *p = &waves->penalties;
    const int64_t m = solver->pair.m, n = solver->pair.n;
    search s;
    lay_out(&s, waves, memory);
    if (s.pairs) tabulate_pairs(&s);
    describe_pair(&s, &s.front.wave);
    const int status = search_forward(&s, poll);
    if (status != SL_OK) return status;
    const int64_t scaled = m * p->a_share + n * p->b_share - s.front.goal.limit * p->unit;
    solver->path.score = p->scale == 2 ? scaled / 2 : scaled;
    if (!solver->trace) return SL_OK;

    add_end_gaps(s.front.wave.arrived, 0, n - m - waves->first, 1, p->end[SL_A_END]);
    add_end_gaps(s.front.wave.arrived, width_of(waves) - 1, n - m - waves->first, -1, p->end[SL_B_END]);
    return sl_trace((sl_reader){reaches, matches}, &s, solver->plan, &solver->pair, m, n,
                    &solver->path, poll);
}
