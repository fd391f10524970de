/* The forward and backward sums, a row at a time. Built once per kind of number; see posterior_numbers.h.
 *
 * pair(i, j) is the weight of all alignments of two prefixes that end in a pair. down(i, j) and right(i, j),
 * one of each per piece, are those that end in an inner gap, before its opening is paid:
 *
 *     pair(i + 1, j + 1) = (pair + opened down + opened right + anywhere)(i, j) * odds(a[i], b[j])
 *     down(i + 1, j)     = down(i, j) * extend + pair(i, j)     and, if gaps touch, + opened right(i, j)
 *     right(i, j + 1)    = right(i, j) * extend + pair(i, j)    and, if gaps touch, + opened down(i, j)
 *
 * Under a plan, each row has its own weights for gaps. Going forward, `down` then pays its opening and first column
 * as it starts. Going backward, it pays those as it ends, where it has reached the row that they belong to.
 *
 * Row 0 and the border slot hold the weights of the end gaps. `right` is not stored. While a row is written,
 * each lane sums what it passes on to the next; a scan across the lanes turns those sums into the `right` that
 * enters each lane; and the step that reads the row runs the recurrence from there.
 *
 * Narrow numbers cannot hold a row's whole range, and a cell far below the row's sum may yet lie on the
 * likeliest alignments. So each cell gains NARROW_FLOOR, which is more than underflow can take, and both
 * passes give upper bounds. What the floors of a row add to the total is at most the floor times the other
 * pass's sum for that row. Unless that is negligible in every row, the result is SL_TOO_NARROW. */

#define number N(number)

/* One slot of each lane. */
typedef struct {
    number pair[PARTS], down[2][PARTS];
} N(cells);

typedef struct {
    sl_weight unit, per_unit; /* the weight that a stored 1 stands for, and its inverse */
    number anywhere;           /* the model's, in that unit, and the floor */
    number entering[2][PARTS]; /* `right` at each lane's first slot */
    N(cells) lines[];
} N(state);

typedef struct {
    sl_weight unit, sum;
    number pair[][PARTS]; /* under a plan, the row's odds follow */
} N(row);

/* A power of `extend` as two factors: a narrow number cannot hold the whole of one that still matters. */
typedef struct {
    number half[2];
} N(decay);

typedef struct {
    number extend[2], open[2];                           /* `open` with the gap's first column */
    N(decay) along_lane[2], across_lanes[2][SCAN_STEPS]; /* over depth - 1 slots; over 1, 2, 4 and 8 lanes */
    struct {
        int64_t line, lane;
        sl_weight to_lane_end; /* extend, once for each later slot of the lane */
    } border[2];               /* by direction */
    int64_t extension;         /* under a plan, the cost of extending `right` that the decays stand for */
    /* Lines: the openings of `down` by direction, line and piece; the odds by a's letter and line; b's codes. */
    number lines[][PARTS];
} N(tables);

TARGET SL_INLINE number *N(openings)(const sl_sums *sums, int backward)
{
    return ((N(tables) *)sums->tables)->lines[2 * backward * sums->depth];
}

TARGET SL_INLINE number *N(profile)(const sl_sums *sums, int letter)
{
    return ((N(tables) *)sums->tables)->lines[(4 + letter) * sums->depth];
}

static void N(lay_out)(sl_sums *sums, sl_arena *arena)
{
    const size_t depth = (size_t)sums->depth, row = depth * PARTS * sizeof(number);
    sums->tables = sl_take(arena, sizeof(N(tables)) + (4 + (size_t)sums->odds->letters + 1) * row);
    sums->state_bytes = sl_round_up(sizeof(N(state)) + depth * sizeof(N(cells)), SL_ALIGNMENT);
    sums->row_bytes = sl_round_up(sizeof(N(row)) + (sums->plan ? 2 : 1) * row, SL_ALIGNMENT);
}

TARGET static N(decay) N(decay_over)(sl_weight extend, int64_t slots)
{
    const sl_weight half = sl_power(extend, slots / 2);
    return (N(decay)){{N(splat)(half), N(splat)(slots % 2 ? sl_times(half, extend) : half)}};
}

TARGET SL_INLINE number N(decayed)(number x, const N(decay) *decay)
{
    return N(times)(N(times)(x, decay->half[0]), decay->half[1]);
}

/* For each letter of a, its odds along the striped slots; 0 at the borders and beyond. */
TARGET static void N(build_profile)(const sl_sums *sums)
{
    const int letters = sums->odds->letters;
    const int64_t depth = sums->depth;
    int32_t *codes = (int32_t *)N(profile)(sums, letters); /* b's, by slot */
    ROLLED for (int64_t l = 0, j = -1; l < SL_STRIPES; l++)
        for (int64_t k = 0; k < depth; k++, j++) codes[k * SL_STRIPES + l] = j >= 0 && j < sums->n ? sums->b[j] : letters;

    uint8_t present[256] = {0};
    for (int64_t i = 0; i < sums->m; i++) present[sums->a[i]] = 1;
    for (int letter = 0; letter < letters; letter++)
        if (present[letter]) N(look_up)(sums->odds, letter, (const ints *)codes, depth * PARTS, N(profile)(sums, letter));
}

/* The weight of opening `down` at each slot. Without touching gaps, the border's weight is kept in the first
 * piece of `down`, where no gap can open from it, so that piece has an opening of 1 there. */
TARGET static void N(build_openings)(const sl_sums *sums, int backward)
{
    const N(tables) *tables = sums->tables;
    const int64_t depth = sums->depth;
    number *openings = N(openings)(sums, backward);
    floats *sites = (floats *)N(profile)(sums, sums->odds->letters); /* free until the profile is built */
    ROLLED for (int p = 0; p < 2; p++) {
        if (!p || sums->b_sites[1] != sums->b_sites[0]) sl_stripe(sums->b_sites[p] + !backward, sums->n, depth, (float *)sites);
        for (int64_t k = 0; k < depth; k++)
            ROLLED for (int part = 0; part < PARTS; part++)
                openings[(2 * k + p) * PARTS + part] =
                    N(normal)(N(times)(N(of_floats)(sites[k * PARTS + part]), tables->open[p]));
    }
    if (!sums->odds->touching)
        N(put)(openings + 2 * tables->border[backward].line * PARTS, tables->border[backward].lane, SL_ONE);
}

TARGET static void N(clear_down)(N(state) *state, int64_t depth)
{
    const number zero = N(splat)(SL_ZERO);
    for (int64_t k = 0; k < depth; k++)
        for (int part = 0; part < PARTS; part++) state->lines[k].down[0][part] = state->lines[k].down[1][part] = zero;
}

TARGET static void N(set_unit)(const sl_sums *sums, N(state) *state, sl_weight per_unit)
{
    state->per_unit = per_unit;
    state->unit = sl_inverse(per_unit);
    state->anywhere = N(splat)(sl_times(sums->odds->anywhere[(char *)state == sums->backward], per_unit));
    if (NARROW) state->anywhere = N(plus)(state->anywhere, N(splat)((sl_weight){NARROW_FLOOR, 0}));
}

/* Row 0: `pair` holds the weights of the end gap along it. */
TARGET static void N(start_pass)(const sl_sums *sums, N(state) *state, int backward)
{
    const sl_end_gap *gap = &sums->ends[backward ? SL_A_END : SL_A_START];
    N(set_unit)(sums, state, (sl_weight){NARROW ? NARROW_START : 1, 0});
    for (int part = 0; part < PARTS; part++) state->entering[0][part] = state->entering[1][part] = N(splat)(SL_ZERO);
    N(clear_down)(state, sums->depth);
    /* Most slots have the weight of the longest gap. */
    const number longest = N(splat)(sl_times(gap->weights[gap->last], state->per_unit));
    for (int64_t k = 0; k < sums->depth; k++)
        ROLLED for (int part = 0; part < PARTS; part++) state->lines[k].pair[part] = longest;
    ROLLED for (int64_t l = 0, j = 0; l < SL_STRIPES; l++)
        for (int64_t k = 0; k < sums->depth; k++, j++) {
            const int64_t length = backward ? sums->n + 1 - j : j;
            if (length >= gap->last && length <= sums->n) continue;
            const int inside = length >= 0 && length <= sums->n;
            N(put)(state->lines[k].pair, l, inside ? sl_times(gap->weights[length], state->per_unit) : SL_ZERO);
        }
}

/* The powers of `extend` over which `right` runs under one piece. */
TARGET static void N(set_decays)(const sl_sums *sums, int p, sl_weight extend)
{
    N(tables) *tables = sums->tables;
    const int64_t depth = sums->depth;
    tables->along_lane[p] = N(decay_over)(extend, depth - 1);
    ROLLED for (int s = 0; s < SCAN_STEPS; s++) tables->across_lanes[p][s] = N(decay_over)(extend, depth << s);
    if (p) return;
    ROLLED for (int backward = 0; backward < 2; backward++)
        tables->border[backward].to_lane_end = sl_power(extend, backward ? (sums->n + 1) % depth : depth - 1);
}

TARGET static void N(start)(const sl_sums *sums)
{
    N(tables) *tables = sums->tables;
    const int64_t depth = sums->depth;
    ROLLED for (int p = 0; p < 2; p++) {
        const sl_gap_odds *gap = &sums->odds->inner[p];
        tables->open[p] = N(splat)(sl_times(gap->open, gap->extend));
        tables->extend[p] = N(splat)(gap->extend);
        N(set_decays)(sums, p, gap->extend);
    }
    tables->extension = 0;
    ROLLED for (int backward = 0; backward < 2; backward++) {
        const int64_t slot = backward ? sums->n + 1 : 0, line = slot % depth;
        tables->border[backward].line = line;
        tables->border[backward].lane = slot / depth;
        N(build_openings)(sums, backward);
        N(start_pass)(sums, (N(state) *)(backward ? sums->backward : sums->forward), backward);
    }
    if (!sums->plan) N(build_profile)(sums);
}

/* What stays the same along one row. */
typedef struct {
    N(cells) *lines;
    const number *openings, *odds;
    number *pairs;  /* the backward row: written by that pass, read by the forward one */
    floats *chances;
    number extend[2], open_right[2], anywhere, chance_scale;
    /* If gaps touch: the factors of `right` in the old row and in the new, and of the first column of `down` there. */
    number extend_right[2], first_down[2];
} N(step);

enum { N(OLD), N(NEW) };

/* The weights of gaps that a plan gives the step over a[i]. */
TARGET static void N(weigh_gaps)(const sl_sums *sums, int64_t i, N(step) *step, int backward)
{
    N(tables) *tables = sums->tables;
    const sl_gap *down = &sums->plan->gap[SL_INNER], *right = &sums->plan->gap[SL_A_INNER];
    const int64_t old_row = i + backward, new_row = i + !backward, below = sl_min(old_row + 1, sums->m);
    const int64_t extension = sl_extension_at(right, new_row, 1);
    step->extend[0] = N(splat)(sl_cost_weight(sums, sl_extension_at(down, below, 1)));
    step->first_down[N(OLD)] = N(splat)(sl_cost_weight(sums, sl_gap_cost_at(down, below, 1)));
    step->first_down[N(NEW)] = N(splat)(sl_cost_weight(sums, sl_gap_cost_at(down, i + 1, 1)));
    step->extend_right[N(OLD)] = N(splat)(sl_cost_weight(sums, sl_extension_at(right, old_row, 1)));
    step->extend_right[N(NEW)] = N(splat)(sl_cost_weight(sums, extension));
    const number opening = N(splat)(sl_cost_weight(sums, sl_gap_cost_at(right, old_row, 1)));
    step->open_right[0] = N(normal)(N(times)(step->open_right[0], opening));
    if (extension != tables->extension) N(set_decays)(sums, 0, sl_cost_weight(sums, tables->extension = extension));
}

/* Under a plan, the odds of a[i] along the row. */
TARGET static void N(weigh_pairs)(const sl_sums *sums, int64_t i, number *odds)
{
    const ints *scores = (const ints *)score_row(&sums->scorer, i), *residues = (const ints *)sums->scorer.residues;
    const float bits_per_unit = (float)(sums->odds->nats / 0.693147180559945309417), factor = (float)sums->odds->pairs->fraction;
    for (int64_t x = 0, count = sums->depth * PARTS; x < count; x++)
        odds[x] = N(of_wide)(odds_of_scores(scores[x], residues[x], bits_per_unit, factor));
}

/* Reads line k of the old row, and moves `down` to the new row and `right` to the next slot. Returns the
 * weight that goes on diagonally. */
TARGET SL_INLINE number N(leave_slot)(const N(step) *step, int64_t k, int part, number right[2], const int backward,
                                      const int touching)
{
    N(cells) *cells = &step->lines[k];
    const number pair = cells->pair[part];
    number gaps[2] = {0}, opened_down = {0}, opened_right = {0};
    UNROLLED for (int p = 0; p < PIECES(touching); p++) {
        const number down = cells->down[p][part];
        opened_down = N(times)(down, step->openings[(2 * k + p) * PARTS + part]);
        if (touching && backward) opened_down = N(times)(opened_down, step->first_down[N(OLD)]);
        opened_right = N(times)(right[p], step->open_right[p]);
        gaps[p] = N(plus)(opened_down, opened_right);
        number starting = touching ? N(plus)(pair, opened_right) : pair;
        if (touching && !backward) starting = N(times)(starting, step->first_down[N(OLD)]);
        cells->down[p][part] = N(normal)(N(plus)(N(times)(down, step->extend[p]), starting));
        right[p] = N(times)(right[p], touching ? step->extend_right[N(OLD)] : step->extend[p]);
        right[p] = N(normal)(N(plus)(right[p], touching ? N(plus)(pair, opened_down) : pair));
    }
    return N(plus)(N(plus)(pair, step->anywhere), touching ? gaps[0] : N(plus)(gaps[0], gaps[1]));
}

/* Writes `pair` in line k of the new row, and adds it to `sum`. Returns what `right` may open from there. */
TARGET SL_INLINE number N(enter_slot)(const N(step) *step, int64_t k, int part, number diagonal, number *sum,
                                      const int backward, const int touching)
{
    const int64_t at = k * PARTS + part;
    const number pair = N(normal)(N(times)(diagonal, step->odds[at]));
    step->lines[k].pair[part] = pair;
    if (backward)
        step->pairs[at] = pair;
    else
        step->chances[at] = N(chance)(diagonal, step->pairs[at], step->chance_scale);
    if (NARROW || backward) *sum = N(plus)(*sum, pair);
    if (!touching) return pair;
    const number opened = N(times)(step->lines[k].down[0][part], step->openings[2 * k * PARTS + part]);
    return N(plus)(pair, backward ? N(times)(opened, step->first_down[N(NEW)]) : opened);
}

/* Replaces the row by the next. Gives, for each lane, the `right` that it passes on and the sum of `pair`.
 * A lane's first slot comes last, because its diagonal neighbour ends the lane before. */
TARGET SL_INLINE void N(next_row)(const sl_sums *sums, const N(state) *state, const N(step) *step,
                                  number passed[2][PARTS], number sum[PARTS], const int backward, const int touching)
{
    const N(tables) *tables = sums->tables;
    const int64_t first = backward ? sums->depth - 1 : 0, end = backward ? -1 : sums->depth;
    const int way = backward ? -1 : 1;
    const number zero = N(of_floats)(splat_floats(0));
    number last[PARTS];
    ROLLED for (int part = 0; part < PARTS; part++) {
        number right[2] = {state->entering[0][part], state->entering[1][part]}, onward[2] = {zero, zero};
        number diagonal = N(leave_slot)(step, first, part, right, backward, touching), lane_sum = zero;
        for (int64_t k = first + way; k != end; k += way) {
            const number next = N(leave_slot)(step, k, part, right, backward, touching);
            const number source = N(enter_slot)(step, k, part, diagonal, &lane_sum, backward, touching);
            UNROLLED for (int p = 0; p < PIECES(touching); p++)
                onward[p] = N(normal)(
                    N(plus)(N(times)(onward[p], touching ? step->extend_right[N(NEW)] : step->extend[p]), source));
            diagonal = next;
        }
        last[part] = diagonal, sum[part] = lane_sum, passed[0][part] = onward[0], passed[1][part] = onward[1];
    }
    UNROLLED for (int part = 0; part < PARTS; part++) {
        const number source =
            N(enter_slot)(step, first, part, N(moved)(last, part, way), &sum[part], backward, touching);
        UNROLLED for (int p = 0; p < PIECES(touching); p++)
            passed[p][part] = N(plus)(passed[p][part], N(decayed)(source, &tables->along_lane[p]));
    }
}

/* Turns what each lane passes on by itself into what enters each lane from all before it. */
TARGET SL_INLINE void N(scan_lanes)(number passed[PARTS], const N(decay) across[SCAN_STEPS], int way,
                                    number entering[PARTS])
{
    UNROLLED for (int s = 0; s < SCAN_STEPS; s++) {
        number far[PARTS];
        UNROLLED for (int part = 0; part < PARTS; part++) far[part] = N(moved)(passed, part, way * (1 << s));
        UNROLLED for (int part = 0; part < PARTS; part++)
            passed[part] = N(plus)(passed[part], N(decayed)(far[part], &across[s]));
    }
    UNROLLED for (int part = 0; part < PARTS; part++) entering[part] = N(normal)(N(moved)(passed, part, way));
}

/* The sum of a line's lanes, by halves. */
TARGET SL_INLINE sl_weight N(sum_lanes)(number line[PARTS])
{
    UNROLLED for (int half = SL_STRIPES / 2; half; half /= 2)
        UNROLLED for (int part = 0; part < PARTS; part++)
            if (part * FLOAT_LANES < half) line[part] = N(plus)(line[part], N(moved)(line, part, -half));
    return N(get)(line, 0);
}

/* Changes the unit by a power of two, so that a row's sum is back within bounds. */
TARGET static int N(rescale)(const sl_sums *sums, N(state) *state, double sum)
{
    if (!(sum >= 1 && sum < INFINITY)) return SL_TOO_NARROW;
    const sl_weight change = {(sum > NARROW_HIGH ? NARROW_AFTER_RISE : NARROW_START) / power_of_two_below(sum), 0};
    const number factor = N(splat)(change);
    number *values = state->entering[0];
    for (int x = 0; x < 2 * PARTS; x++) values[x] = N(times)(values[x], factor);
    values = state->lines[0].pair;
    for (int64_t x = 0; x < 3 * PARTS * sums->depth; x++) values[x] = N(times)(values[x], factor);
    N(set_unit)(sums, state, sl_times(state->per_unit, change));
    return SL_OK;
}

/* Takes in a[i]. `sum` gets the sum of the new row's `pair`, in the unit from before the call. */
TARGET SL_INLINE void N(advance)(const sl_sums *sums, N(state) *state, int64_t i, N(step) *step, sl_weight *sum,
                                 const int backward, const int touching)
{
    const N(tables) *tables = sums->tables;
    const int64_t done = backward ? sums->m - 1 - i : i;
    step->lines = state->lines;
    step->openings = N(openings)(sums, backward);
    step->odds = sums->plan ? step->pairs + sums->depth * PARTS : N(profile)(sums, sums->a[i]);
    step->anywhere = state->anywhere;
    UNROLLED for (int p = 0; p < PIECES(touching); p++) {
        const float site = done ? sums->a_sites[p][i + backward] : 0; /* row 0 has no inner gap */
        step->extend[p] = tables->extend[p];
        step->open_right[p] = N(normal)(N(times)(tables->open[p], N(of_floats)(splat_floats(site))));
    }
    if (touching) {
        step->extend_right[N(OLD)] = step->extend_right[N(NEW)] = tables->extend[0];
        step->first_down[N(OLD)] = step->first_down[N(NEW)] = N(of_floats)(splat_floats(1));
    }
    if (touching && sums->plan) { /* on a copy, so that the step can stay in registers */
        N(step) weighed = *step;
        N(weigh_gaps)(sums, i, &weighed, backward);
        *step = weighed;
    }

    number passed[2][PARTS], lane_sums[PARTS];
    N(next_row)(sums, state, step, passed, lane_sums, backward, touching);

    const sl_end_gap *gap = &sums->ends[backward ? SL_B_END : SL_B_START];
    const sl_weight border = sl_times(sl_end_weight(gap, done + 1), state->per_unit);
    const int64_t border_lane = tables->border[backward].lane;
    N(cells) *cells = &state->lines[tables->border[backward].line];
    if (touching) {
        const sl_weight onward = sl_times(border, tables->border[backward].to_lane_end);
        N(replace)(passed[0], border_lane, sl_plus(N(get)(passed[0], border_lane), onward));
    } else if (!done) {
        N(clear_down)(state, sums->depth); /* no inner gap follows the end gap in row 0 */
    }
    N(replace)(touching ? cells->pair : cells->down[0], border_lane, border);
    UNROLLED for (int p = 0; p < PIECES(touching); p++)
        N(scan_lanes)(passed[p], tables->across_lanes[p], backward ? -1 : 1, state->entering[p]);
    *sum = N(sum_lanes)(lane_sums);
}

TARGET SL_INLINE int N(keep_in_range)(const sl_sums *sums, N(state) *state, sl_weight sum)
{
    if (!NARROW || (sum.fraction >= NARROW_LOW && sum.fraction <= NARROW_HIGH)) return SL_OK;
    return N(rescale)(sums, state, sum.fraction);
}

/* The alignments that start with a's first residue, after an end gap over b's first residues or none. */
TARGET static sl_weight N(from_top_row)(const sl_sums *sums)
{
    const N(state) *state = (const N(state) *)sums->backward;
    const int touching = sums->odds->touching;
    const sl_weight open = touching && sums->plan ? sl_cost_weight(sums, sl_gap_cost_at(sums->plan->gap + SL_INNER, 1, 1))
                                                  : sl_times(sums->odds->inner[0].open, sums->odds->inner[0].extend);
    sl_weight total = SL_ZERO;
    ROLLED for (int64_t l = 0, j = 0; l < SL_STRIPES; l++)
        for (int64_t k = 0; k < sums->depth && j <= sums->n + touching; k++, j++) {
            if (!j) continue;
            sl_weight rest = N(get)(state->lines[k].pair, l);
            if (touching && j <= sums->n)
                rest = sl_plus(rest, sl_times(N(get)(state->lines[k].down[0], l), open));
            total = sl_plus(total, sl_times(rest, sl_end_weight(&sums->ends[SL_A_START], j - 1)));
        }
    return sl_times(total, state->unit);
}

TARGET static int N(backward)(const sl_sums *sums, int64_t i, void *memory, sl_weight *total)
{
    N(state) *state = (N(state) *)sums->backward;
    N(row) *row = memory;
    N(step) step;
    step.pairs = row->pair[0];
    row->unit = state->unit;
    if (sums->plan) N(weigh_pairs)(sums, i, row->pair[sums->depth]);
    if (sums->odds->touching)
        N(advance)(sums, state, i, &step, &row->sum, 1, 1);
    else
        N(advance)(sums, state, i, &step, &row->sum, 1, 0);

    /* A gap down b's first slot is an end gap, not an inner one. With `down` cleared there after each step,
     * it now holds just what that end gap may follow in the old row. */
    number *first_down = state->lines[sums->depth > 1].down[0];
    const sl_weight after_gap = N(get)(first_down, sums->depth == 1);
    N(replace)(first_down, sums->depth == 1, SL_ZERO);
    if (total) {
        const sl_weight gained = sl_plus(sl_times(after_gap, sl_end_weight(&sums->ends[SL_B_START], i + 1)),
                                         sl_times(row->sum, sums->odds->anywhere[0]));
        *total = sl_plus(*total, sl_times(gained, state->unit));
        if (i == 0) *total = sl_plus(*total, N(from_top_row)(sums));
    }
    return N(keep_in_range)(sums, state, row->sum);
}

TARGET static int N(forward)(const sl_sums *sums, int64_t i, const void *memory, float *chances)
{
    N(state) *state = (N(state) *)sums->forward;
    const N(row) *row = memory;
    const sl_weight scale = sl_times(sl_times(state->unit, row->unit), sums->per_total);
    sl_weight sum;
    N(step) step;
    step.pairs = (number *)row->pair[0];
    step.chances = (floats *)chances;
    step.chance_scale = N(chance_scale)(scale);
    if (sums->odds->touching)
        N(advance)(sums, state, i, &step, &sum, 0, 1);
    else
        N(advance)(sums, state, i, &step, &sum, 0, 0);
    if (NARROW && !((sum.fraction + row->sum.fraction) * sl_plain(scale) <= NARROW_ERROR / NARROW_FLOOR))
        return SL_TOO_NARROW;
    return N(keep_in_range)(sums, state, sum);
}

#undef number
