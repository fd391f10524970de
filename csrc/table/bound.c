/* The bound of bound.h. */
#include "table/bound.h"

/* The least extension of an inner gap, or of the two end gaps from `start` on. A local alignment has its
 * ends for free. */
static int64_t least_extend(const sl_plan *plan, int start)
{
    const sl_gap *gaps[] = {&plan->gap[SL_INNER], &plan->gap[start], &plan->gap[start + 1]};
    int64_t least = plan->local ? 0 : INT64_MAX;
    for (int g = 0; g < 3; g++) least = sl_min(least, gaps[g]->piece[gaps[g]->count - 1].extend);
    return least;
}

/* Every wide code is worth as much as letter 0. */
static void find_worth(const sl_solver *solver, int64_t *a_worth, int64_t *b_worth)
{
    const sl_plan *plan = solver->plan;
    memset(a_worth, 0, (size_t)plan->letters * sizeof *a_worth);
    memset(b_worth, 0, (size_t)plan->letters * sizeof *b_worth);
    for (int x = 0; x < solver->a_letters.count; x++)
        for (int y = 0; y < solver->b_letters.count; y++) {
            const int a = solver->a_letters.codes[x], b = solver->b_letters.codes[y];
            a_worth[a] = sl_max(a_worth[a], plan->scores[a * plan->letters + b]);
            b_worth[b] = sl_max(b_worth[b], plan->scores[a * plan->letters + b]);
        }
}

/* The most letters of a sequence that can stay unpaired, if each then costs `cost`, and the worth of the
 * paired ones less those costs must be at least `needed`. The least valuable ones go first. */
static int64_t most_unpaired(const uint8_t *codes, int64_t length, int wide, const sl_letter_list *letters,
                             const int64_t *worth, int64_t cost, int64_t needed)
{
    int64_t counts[256] = {0}, spare = -needed, unpaired = 0;
    for (int64_t x = 0; x < length; x++) counts[wide ? 0 : codes[x]]++;
    for (int x = 0; x < letters->count; x++) spare += counts[letters->codes[x]] * worth[letters->codes[x]];
    while (unpaired < length) {
        int least = -1;
        for (int x = 0; x < letters->count; x++) {
            const int code = letters->codes[x];
            if (counts[code] && (least < 0 || worth[code] < worth[least])) least = code;
        }
        const int64_t each = worth[least] + cost;
        if (counts[least] * each > spare) return unpaired + spare / each;
        spare -= counts[least] * each;
        unpaired += counts[least];
        counts[least] = 0;
    }
    return length;
}

/* A path that strays d diagonals beyond those of the two corners leaves d letters of the shorter sequence
 * unpaired, and of the longer one d more than the difference in length. */
sl_known sl_know_score(const sl_solver *solver, int64_t score)
{
    const sl_pair *pair = &solver->pair;
    const int64_t insert = least_extend(solver->plan, SL_A_START), delete = least_extend(solver->plan, SL_B_START);
    const int64_t corner = pair->n - pair->m, needed = score + (corner > 0 ? corner * insert : -corner * delete);
    int64_t a_worth[256], b_worth[256];
    find_worth(solver, a_worth, b_worth);
    const int wide = solver->plan->wide;
    const int64_t stray =
        corner > 0 ? most_unpaired(pair->a, pair->m, wide, &solver->a_letters, a_worth, insert + delete, needed)
                   : most_unpaired(pair->b, pair->n, wide, &solver->b_letters, b_worth, insert + delete, needed);
    return (sl_known){score, sl_min(corner, 0) - stray, sl_max(corner, 0) + stray};
}

static void sum_suffixes(const uint8_t *codes, int64_t length, int wide, const int64_t *worth, int64_t *sums)
{
    int64_t sum = sums[length] = 0;
    for (int64_t x = length - 1; x >= 0; x--) sums[x] = sum += worth[wide ? 0 : codes[x]];
}

void sl_bound_start(sl_bound *bound, const sl_solver *solver, sl_arena *arena)
{
    const sl_plan *plan = solver->plan;
    const sl_pair *pair = &solver->pair;
    *bound = (sl_bound){plan, *pair, solver->known, least_extend(plan, SL_A_START), least_extend(plan, SL_B_START)};
    bound->a_rest = sl_take(arena, (size_t)(pair->m + 1) * sizeof(int64_t));
    bound->b_rest = sl_take(arena, (size_t)(pair->n + 1) * sizeof(int64_t));
    if (!arena->memory) return;
    int64_t a_worth[256], b_worth[256];
    find_worth(solver, a_worth, b_worth);
    sum_suffixes(pair->a, pair->m, plan->wide, a_worth, bound->a_rest);
    sum_suffixes(pair->b, pair->n, plan->wide, b_worth, bound->b_rest);
}

int sl_edge_is_live(const sl_bound *bound, int64_t i, int64_t j, int move, const int64_t *edge, int64_t length)
{
    const int planes = bound->plan->gap[SL_INNER].count + 1, down = move == SL_DELETE;
    for (int64_t k = 1; k <= length; k++, edge += planes)
        if (sl_is_live(bound, i + k * down, j + k * !down, *edge)) return 1;
    return 0;
}

void sl_dead_edge(const sl_bound *bound, int64_t i, int64_t j, int move, int64_t *edge, int64_t length)
{
    const sl_gap *gap = &bound->plan->gap[SL_INNER];
    const int down = move == SL_DELETE;
    for (int64_t k = 1; k <= length; k++) {
        const int64_t h = *edge++ = sl_dead_value(bound, i + k * down, j + k * !down);
        for (int p = 0; p < gap->count; p++) *edge++ = h - gap->piece[p].open;
    }
}
