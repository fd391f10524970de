/* A plan as the penalties of wavefront.h, and what a search within a limit will take. */
#include <math.h>

#include "wavefront/wavefront.h"

/* Each unit of a gap's first column is one more wavefront to keep. Beyond this many, penalties are so fine
 * that nearly all steps are empty. */
#define MAX_GAP_PENALTY 1024

/* Measured times, in nanoseconds: of a step; of the recurrence on a diagonal, which is bound by memory, and
 * what a vector of them adds to that; and of extending a diagonal, if penalties are uniform and if not. */
#define STEP_TIME 90.0
#define DIAGONAL_TIME 0.4
#define VECTOR_TIME 2.5
#define UNIFORM_EXTEND_TIME 2.7
#define EXTEND_TIME 5.5

/* Off the best path, a diagonal moves about this often while the penalty rises by one mismatch. */
#define MOVES_PER_MISMATCH 2.0

static int64_t gcd(int64_t x, int64_t y)
{
    while (y && x != 1) {
        const int64_t rest = x - sl_divide(x, y) * y;
        x = y, y = rest;
    }
    return x;
}

/* A difference of scores as a penalty, rounded down. */
static int64_t in_units(const sl_penalties *p, int64_t loss) { return sl_divide(loss * p->scale, p->unit); }

/* What an insertion and a deletion lose against the best pair. A pair that loses more is never taken. */
static int64_t two_gaps(const sl_plan *plan) { return plan->most + 2 * sl_gap_cost(&plan->gap[SL_INNER], 1); }

int64_t sl_pair_penalty(const sl_waves *waves, int64_t score)
{
    const sl_plan *plan = waves->solver->plan;
    const sl_penalties *p = &waves->penalties;
    const int64_t loss = plan->most - score;
    return loss > two_gaps(plan) ? in_units(p, two_gaps(plan)) + 1 : in_units(p, loss);
}

/* Takes one pair's loss against the best score into the unit and the extremes. */
static void note_loss(sl_penalties *p, const sl_plan *plan, int64_t loss)
{
    if (loss == 0 || loss == p->cheapest || loss == p->dearest) return;
    if (loss <= two_gaps(plan)) p->unit = gcd(p->unit, loss);
    p->cheapest = p->cheapest ? sl_min(p->cheapest, loss) : loss;
    p->dearest = sl_max(p->dearest, loss);
}

int sl_waves_start(sl_waves *waves, sl_solver *solver)
{
    const sl_plan *plan = solver->plan;
    const sl_piece inner = plan->gap[SL_INNER].piece[0];
    const int64_t both_ways = plan->most + 2 * inner.extend; /* one column of each kind of gap */
    sl_penalties *p = &waves->penalties;
    waves->solver = solver;
    waves->hasty = 0;
    *p = (sl_penalties){.scale = 1, .unit = gcd(both_ways, inner.open), .uniform = 1};
    for (int place = SL_A_START; plan->ends_differ && place <= SL_B_END; place++) {
        const sl_piece end = plan->gap[place].piece[0];
        p->unit = gcd(gcd(p->unit, end.open), inner.extend - end.extend);
    }
    if (plan->uniform) note_loss(p, plan, plan->most - plan->least);
    for (int x = 0; !plan->uniform && x < solver->a_letters.count; x++)
        for (int y = 0; y < solver->b_letters.count; y++) {
            const int a = solver->a_letters.codes[x], b = solver->b_letters.codes[y];
            const int64_t loss = plan->most - plan->scores[a * plan->letters + b];
            note_loss(p, plan, loss);
            p->uniform &= (loss == 0) == (a == b);
        }
    p->uniform &= p->cheapest == p->dearest;
    if (p->unit == both_ways) p->scale = 2; /* either kind of column must cost at least one unit */
    if (in_units(p, both_ways + inner.open) > MAX_GAP_PENALTY) return 0;

    p->open = in_units(p, inner.open);
    p->cheapest = sl_max(sl_pair_penalty(waves, plan->most - p->cheapest), 1);
    p->dearest = p->uniform ? p->cheapest : sl_pair_penalty(waves, plan->most - p->dearest);
    return 1;
}

/* The least that a column of a horizontal gap (from SL_A_START) or a vertical one (SL_B_START) costs. */
static int64_t least_extend(const sl_plan *plan, int start)
{
    return sl_min(plan->gap[start].piece[0].extend, plan->gap[start + 1].piece[0].extend);
}

/* The least that it costs to stray one diagonal further and come back, as a score. */
static int64_t detour(const sl_plan *plan)
{
    return plan->most + least_extend(plan, SL_A_START) + least_extend(plan, SL_B_START);
}

static int64_t length_difference(const sl_pair *pair) { return sl_max(pair->m - pair->n, pair->n - pair->m); }

int64_t sl_waves_slack_for_score(const sl_waves *waves, int64_t score)
{
    const sl_plan *plan = waves->solver->plan;
    const sl_pair *pair = &waves->solver->pair;
    const int64_t extend = least_extend(plan, pair->n > pair->m ? SL_A_START : SL_B_START);
    const int64_t ceiling = sl_min(pair->m, pair->n) * plan->most - length_difference(pair) * extend;
    return in_units(&waves->penalties, ceiling - score);
}

/* A search takes quadratic * slack^2 + linear * slack + constant. Each diagonal between the two corners is
 * stepped `slack` times, and those outside ever less often. */
typedef struct {
    double quadratic, linear, constant;
} search_time;

static search_time time_terms(const sl_waves *waves)
{
    const sl_solver *solver = waves->solver;
    const sl_penalties *p = &waves->penalties;
    const double moves = p->cheapest > MOVES_PER_MISMATCH ? MOVES_PER_MISMATCH / (double)p->cheapest : 1;
    const double lanes = (double)sl_max(solver->backend->vector_bytes / 4, 1);
    const double cell = DIAGONAL_TIME + VECTOR_TIME / lanes + (p->uniform ? UNIFORM_EXTEND_TIME : EXTEND_TIME) * moves;
    const double between = (double)length_difference(&solver->pair), stray = (double)detour(solver->plan);
    const double letters = (double)(solver->pair.m + solver->pair.n);
    if (stray == 0) return (search_time){0, cell * letters + STEP_TIME, STEP_TIME * letters};
    return (search_time){cell * (double)p->unit / (stray * (double)p->scale), cell * between + STEP_TIME,
                         STEP_TIME * between};
}

double sl_waves_time(const sl_waves *waves, int64_t slack)
{
    const search_time t = time_terms(waves);
    return (t.quadratic * (double)slack + t.linear) * (double)slack + t.constant;
}

int64_t sl_waves_slack_for_time(const sl_waves *waves, double time)
{
    const search_time t = time_terms(waves);
    if ((time -= t.constant) < 0) return -1;
    const double slack = 2 * time / (t.linear + sqrt(t.linear * t.linear + 4 * t.quadratic * time));
    return slack < (double)SL_MAX_PENALTY ? (int64_t)slack : SL_MAX_PENALTY;
}

int sl_waves_limit(sl_waves *waves, int64_t slack)
{
    const sl_plan *plan = waves->solver->plan;
    const sl_pair *pair = &waves->solver->pair;
    sl_penalties *p = &waves->penalties;
    const int64_t extend = plan->gap[SL_INNER].piece[0].extend, corner = pair->n - pair->m;
    const int64_t both_ways = in_units(p, plan->most + 2 * extend);

    /* The shares only divide `both_ways` between insertions and deletions, so any division is right in which
     * both cost something and no end gap gains. An even one keeps the wavefronts narrow. If the lengths
     * differ by much, the kind of gap that makes up for that gets the least, which saves steps. */
    int64_t discount[5] = {0};
    for (int place = SL_A_START; plan->ends_differ && place <= SL_B_END; place++)
        discount[place] = in_units(p, extend - plan->gap[place].piece[0].extend);
    const int64_t least = sl_max(sl_max(discount[SL_A_START], discount[SL_A_END]), 1);
    const int64_t most = both_ways - sl_max(sl_max(discount[SL_B_START], discount[SL_B_END]), 1);
    if (least > most) return 0;
    p->insert = sl_min(sl_max(both_ways / 2, least), most);
    if (length_difference(pair) * both_ways > slack) p->insert = corner > 0 ? least : most;
    p->delete = both_ways - p->insert;
    p->b_share = p->insert * p->unit - extend * p->scale;
    p->a_share = plan->most * p->scale - p->b_share;
    for (int place = SL_A_START; place <= SL_B_END; place++) {
        p->end[place].open = plan->ends_differ ? in_units(p, plan->gap[place].piece[0].open) : p->open;
        p->end[place].extend = (place < SL_B_START ? p->insert : p->delete) - discount[place];
    }

    const int64_t across = sl_min(p->end[SL_A_START].extend, p->end[SL_A_END].extend);
    const int64_t down = sl_min(p->end[SL_B_START].extend, p->end[SL_B_END].extend);
    const int64_t stray = across + down ? sl_divide(slack, across + down) : pair->m + pair->n;
    waves->floor = corner > 0 ? corner * across : -corner * down;
    waves->limit = waves->floor + slack;
    waves->first = sl_max(sl_min(corner, 0) - stray, -pair->m);
    waves->last = sl_min(sl_max(corner, 0) + stray, pair->n);
    return slack >= 0 && waves->limit <= SL_MAX_PENALTY;
}
