/* Many pairs with one target per 8-bit lane: decides where lanes can serve, feeds them, reads them out. */
#include "backend.h"

#define NO_LETTER 31 /* the code of columns past a target's end */

typedef struct {
    sl_lanes lanes;
    int width;              /* lanes in a vector */
    uint8_t letters[32];    /* the plan's code for each code in the columns */
    int letter_count;
    uint16_t *rows;
    uint8_t *tables, *columns;
    int64_t *top;
} workspace;

/* The score of a pair on the slope. Below two openings it never counts, since two gaps then beat it. */
static int64_t sloped(const sl_plan *plan, int64_t score)
{
    const sl_piece gap = plan->gap[SL_INNER].piece[0];
    return sl_max(score + 2 * gap.extend, -2 * gap.open);
}

/* Whether 8 bits hold the plan, and for how many rows at a time.
 *
 * Take cells P and Q, with Q at most r rows and r columns past P, and end gaps no dearer than inner ones.
 * Two gaps lead from P to Q, so H(Q) >= H(P) - 2 open, and a candidate is at most an opening or a score
 * below that. The best path to Q passes left of P or above it, one gap away from P, and then gains for at
 * most r steps, so H(Q) <= H(P) + open + r * gain. */
static int fits(const sl_plan *plan, sl_lanes *lanes)
{
    const sl_piece gap = plan->gap[SL_INNER].piece[0];
    if (!plan->cheap_ends) return 0;
    lanes->open = (uint8_t)gap.open;
    lanes->extend = (uint8_t)gap.extend;
    if (plan->local) return plan->step <= INT8_MAX;
    const int64_t bias = 2 * gap.open + sl_max(gap.open, -sloped(plan, plan->least));
    const int64_t gain = sl_max(sloped(plan, plan->most), sl_max(gap.extend, 1));
    lanes->bias = (uint8_t)bias;
    lanes->reach = (UINT8_MAX - bias - gap.open) / gain;
    return lanes->reach >= SCAN_STRIP;
}

static size_t lay_out(const sl_backend *backend, const sl_scan *job, void *memory, workspace *w)
{
    size_t m = 0, n = (size_t)job->targets[job->target_count - 1].length + SCAN_STRIP;
    const size_t width = (size_t)backend->vector_bytes, letters = (size_t)job->plan->letters;
    for (int64_t q = 0; q < job->query_count; q++) m = (size_t)sl_max((int64_t)m, job->queries[q].length);
    sl_arena arena = sl_arena_over(memory);
    w->width = (int)width;
    w->lanes.rows = w->rows = sl_take(&arena, m * sizeof *w->rows);
    w->lanes.tables = w->tables = sl_take(&arena, letters * 32);
    w->lanes.columns = w->columns = sl_take(&arena, n * width);
    w->lanes.top = w->top = sl_take(&arena, n * sizeof *w->top);
    w->lanes.profile = sl_take(&arena, letters * SCAN_STRIP * width);
    w->lanes.edge = sl_take(&arena, m * 2 * width);
    w->lanes.bottom = sl_take(&arena, n * width);
    return arena.used;
}

size_t sl_scan_bytes(const sl_backend *backend, const sl_scan *job)
{
    workspace w;
    return lay_out(backend, job, NULL, &w);
}

/* Sets the targets side by side, with their letters numbered from 0. Fails past 31 distinct letters. */
static int load_targets(workspace *w, const sl_plan *plan, const sl_sequence *targets, int count)
{
    uint8_t code_of[256];
    const int renumber = plan->letters > NO_LETTER;
    const int64_t width = w->width;
    memset(code_of, NO_LETTER, sizeof code_of);
    w->letter_count = renumber ? 0 : plan->letters;
    for (int code = 0; code < w->letter_count; code++) w->letters[code] = code_of[code] = (uint8_t)code;
    memset(w->columns, NO_LETTER, (size_t)((targets[count - 1].length + SCAN_STRIP) * width));
    for (int l = 0; l < count; l++) {
        const uint8_t *code = targets[l].codes, *end = code + targets[l].length;
        for (const uint8_t *c = code; renumber && c < end; c++) {
            if (code_of[*c] != NO_LETTER) continue;
            if (w->letter_count == NO_LETTER) return 0;
            w->letters[w->letter_count] = *c;
            code_of[*c] = (uint8_t)w->letter_count++;
        }
        for (uint8_t *column = w->columns + l; code < end; code++, column += width) *column = code_of[*code];
    }
    return 1;
}

static void load_query(workspace *w, const sl_plan *plan, const sl_sequence *query)
{
    uint8_t place_of[256];
    int count = 0;
    memset(place_of, UINT8_MAX, sizeof place_of);
    for (int64_t i = 0; i < query->length; i++) {
        const int letter = query->codes[i];
        if (place_of[letter] == UINT8_MAX) {
            uint8_t *table = w->tables + 32 * count;
            memset(table, plan->local ? 0x80 : 0, 32);
            for (int code = 0; code < w->letter_count; code++) {
                const int64_t score = plan->scores[letter * plan->letters + w->letters[code]];
                table[code] = (uint8_t)(plan->local ? score : sloped(plan, score));
            }
            place_of[letter] = (uint8_t)count++;
        }
        w->rows[i] = (uint16_t)(place_of[letter] * SCAN_STRIP * w->width);
    }
    w->lanes.letters = count;
    w->lanes.m = query->length;
}

/* H on the slope, `length` cells along row 0 or column 0. */
static int64_t border(const sl_plan *plan, int place, int64_t length)
{
    return length * plan->gap[SL_INNER].piece[0].extend - sl_gap_cost(&plan->gap[place], length);
}

static void fill_vector(uint8_t *vector, int64_t value, int width)
{
    if (width == 1)
        *vector = (uint8_t)value;
    else
        for (int x = 0; x < width; x += 16) memset(vector + x, (uint8_t)value, 16);
}

/* The best score that ends with a b_end gap, once the edge is at the lane's last column, n. */
static int64_t best_down_edge(const workspace *w, const sl_plan *plan, int l, int64_t n)
{
    const sl_lanes *lanes = &w->lanes;
    const sl_piece end = plan->gap[SL_B_END].piece[0];
    const int64_t rise = end.extend - lanes->extend, step = 2 * w->width;
    const uint8_t *cell = lanes->edge + l;
    int64_t h = w->top[n], best = h;
    for (int64_t i = 1; i <= lanes->m;)
        for (int64_t base = h - lanes->bias, stop = sl_min(i + lanes->reach - 1, lanes->m); i <= stop; i++) {
            h = base + *cell;
            best = sl_max(best, h + i * rise);
            cell += step;
        }
    return best - n * lanes->extend - end.open - lanes->m * end.extend;
}

/* The best score that reaches the lane's last cell through the last row. Strips before column `narrow`
 * were wide. */
static int64_t best_along_bottom(const workspace *w, const sl_plan *plan, int l, int64_t n, int64_t narrow)
{
    const sl_lanes *lanes = &w->lanes;
    const sl_piece end = plan->gap[SL_A_END].piece[0];
    const int apart = !sl_same_gap(&plan->gap[SL_A_END], &plan->gap[SL_INNER]);
    const int64_t rise = end.extend - lanes->extend, width = w->width;
    const uint8_t *bottom = lanes->bottom + l;
    int64_t h = border(plan, SL_B_START, lanes->m), best = h;
    int64_t first = 0;
    if (!apart) { /* only the last cell counts, so whole strips just add up */
        for (const int64_t stop = sl_min(narrow, n) - SCAN_STRIP; first <= stop; first += SCAN_STRIP)
            h += bottom[(first + SCAN_STRIP - 1) * width];
        h -= first / SCAN_STRIP * lanes->bias;
    }
    for (int64_t last; first < n; first = last) {
        const int64_t base = h - lanes->bias;
        last = sl_min(first + (first < narrow ? SCAN_STRIP : 1), n);
        for (int64_t j = first + 1; j <= last; j++) {
            h = base + bottom[(j - 1) * width];
            best = sl_max(best, h + j * rise);
        }
    }
    return sl_max(h - n * lanes->extend, best - end.open - n * end.extend) - lanes->m * lanes->extend;
}

static int scan_group(const sl_backend *backend, workspace *w, const sl_plan *plan, const sl_sequence *targets,
                      int count, int64_t *scores, sl_poll poll, int64_t *work)
{
    const sl_lanes *lanes = &w->lanes;
    const int64_t m = lanes->m, n = targets[count - 1].length;
    const int width = w->width;
    if (plan->local) {
        memset(lanes->edge, 0x80, (size_t)(m * 2 * width));
        memset(lanes->bottom, 0x80, (size_t)width);
        for (int64_t j = 0; j < n; j += SCAN_STRIP) {
            backend->scan_local(lanes, j);
            if (sl_interrupted(poll, work, m * SCAN_STRIP * 8)) return SL_STOPPED;
        }
        for (int l = 0; l < count; l++)
            if (lanes->bottom[l] != INT8_MAX) scores[l] = lanes->bottom[l] ^ 0x80;
        return SL_OK;
    }

    for (int64_t i = 1, h = 0; i <= m;)
        for (int64_t base = h - lanes->bias, stop = sl_min(i + lanes->reach - 1, m); i <= stop; i++) {
            h = border(plan, SL_B_START, i);
            fill_vector(lanes->edge + (2 * i - 2) * width, h - base, width);
            fill_vector(lanes->edge + (2 * i - 1) * width, h - base - lanes->open, width);
        }
    /* A cheaper b_end gap needs the edge at each target's last column, so strips narrow from the first. */
    const int apart = !sl_same_gap(&plan->gap[SL_B_END], &plan->gap[SL_INNER]);
    const int64_t narrow = apart ? targets[0].length / SCAN_STRIP * SCAN_STRIP : n;
    for (int64_t j = 0, l = 0; l < count;) {
        const int strip = j < narrow ? SCAN_STRIP : 1;
        backend->scan_strip(lanes, j, strip);
        for (j += strip; l < count && targets[l].length <= j; l++) {
            scores[l] = best_along_bottom(w, plan, (int)l, targets[l].length, narrow);
            if (apart) scores[l] = sl_max(scores[l], best_down_edge(w, plan, (int)l, j));
        }
        if (sl_interrupted(poll, work, m * strip * 8)) return SL_STOPPED;
    }
    return SL_OK;
}

int sl_scan_run(const sl_backend *backend, const sl_scan *job, void *memory, sl_poll poll)
{
    const sl_plan *plan = job->plan;
    workspace w;
    int64_t work = 0, start = 0, end = job->target_count;
    for (int64_t x = 0; x < job->query_count * job->target_count; x++) job->scores[x] = SL_NONE;
    if (!fits(plan, &w.lanes)) return SL_OK;
    lay_out(backend, job, memory, &w);
    for (int64_t j = 0; j < job->targets[end - 1].length + SCAN_STRIP; j++)
        w.top[j] = border(plan, SL_A_START, j);
    while (start < end && job->targets[start].length == 0) start++;

    while (end > start) { /* from the longest, which goes alone if it would leave most lanes idle */
        const int count = (int)sl_min(w.width, end - start);
        const sl_sequence *targets = job->targets + end - count;
        int64_t letters = 0;
        for (int l = 0; l < count; l++) letters += targets[l].length;
        if (3 * letters < targets[count - 1].length * w.width) {
            end--;
            continue;
        }
        end -= count;
        if (!load_targets(&w, plan, targets, count)) continue;
        for (int64_t q = 0; q < job->query_count; q++) {
            if (job->queries[q].length == 0) continue;
            load_query(&w, plan, &job->queries[q]);
            int64_t *scores = job->scores + q * job->target_count + end;
            if (scan_group(backend, &w, plan, targets, count, scores, poll, &work)) return SL_STOPPED;
        }
    }
    return SL_OK;
}
