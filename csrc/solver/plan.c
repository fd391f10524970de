/* Derives from a plan's scores what the kernels need, and which methods can serve it. */
#include "wavefront/wavefront.h"

static void find_methods(sl_plan *plan)
{
    const int letters = plan->letters;
    const sl_piece gap = plan->gap[SL_INNER].piece[0];
    int free_letters = 0, least_pairs = 0;
    for (int x = 0; x < letters; x++) free_letters += plan->scores[x * letters + x] == plan->most;
    for (int x = 0; x < letters * letters; x++) least_pairs += plan->scores[x] == plan->least;
    plan->uniform = free_letters == letters && least_pairs == letters * (letters - 1);
    plan->ends_differ = 0;
    for (int place = SL_A_START; place <= SL_B_END; place++)
        plan->ends_differ |= !sl_same_gap(&plan->gap[place], &plan->gap[SL_INNER]);
    plan->has_wavefronts = !plan->local && plan->cheap_ends && plan->most + 2 * gap.extend > 0 &&
                           free_letters >= sl_min(letters, SL_BASES) && (plan->uniform || letters <= SL_MARK);
    plan->counts_edits = plan->has_wavefronts && plan->uniform && !plan->ends_differ && gap.open == 0 &&
                         2 * (plan->most - plan->least) == plan->most + 2 * gap.extend;
}

void sl_plan_finish(sl_plan *plan)
{
    const int letters = plan->letters;
    plan->least = plan->most = plan->scores[0];
    for (int x = 0; x < letters * letters; x++) {
        plan->least = sl_min(plan->least, plan->scores[x]);
        plan->most = sl_max(plan->most, plan->scores[x]);
    }
    plan->has_letter_scores = plan->least || plan->most;
    plan->least += plan->positions.least;
    plan->most += plan->positions.most;
    plan->step = sl_max(sl_max(-plan->least, plan->most), 1);
    const sl_gap *deletion = &plan->gap[SL_INNER], *insertion = &plan->gap[SL_A_INNER];
    plan->general = plan->by_position || !sl_same_gap(deletion, insertion) || deletion->limit != insertion->limit;
    for (const sl_gap *gap = plan->gap; gap < plan->gap + SL_PLACES; gap++) {
        plan->general |= gap->along != NULL;
        for (const sl_piece *piece = gap->piece; piece < gap->piece + gap->count; piece++)
            plan->step = sl_max(plan->step, piece->open + piece->extend + gap->dearest.open + gap->dearest.extend);
    }
    if (plan->general) return;

    const sl_piece gap = plan->gap[SL_INNER].piece[0];
    plan->cheap_ends = 1;
    for (const sl_gap *end = plan->gap; end < plan->gap + SL_PLACES; end++)
        plan->cheap_ends &= end->count == 1 && end->piece->extend <= gap.extend &&
                            sl_gap_cost(end, 1) <= gap.open + gap.extend;
    find_methods(plan);
    plan->in_bytes = letters < 32 && gap.open <= -INT8_MIN && plan->least + 2 * gap.extend >= INT8_MIN &&
                     plan->most + 2 * gap.extend <= INT8_MAX;
    for (int y = 0; plan->in_bytes && y < letters; y++) {
        memset(plan->byte_scores[y], (uint8_t)-gap.open, 32);
        for (int x = 0; x < letters; x++)
            plan->byte_scores[y][x] = (uint8_t)(plan->scores[x * letters + y] + 2 * gap.extend);
    }
}
