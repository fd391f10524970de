/* Many pairs with one target per lane: finds the narrowest lanes that serve, feeds them, reads them out.
 *
 * Functions that take `bytes`, the size of a lane, are inlined into a copy of the scan for each size. */
#include "backend.h"

#define NO_LETTER 31 /* the code of columns past a target's end */

/* Local lanes should hold this many times the best score of a pair, or unrelated sequences overflow them. */
#define LOCAL_ROOM 8

typedef struct {
    sl_scan_group lanes;
    const sl_backend *backend;
    const sl_plan *plan;
    int width;           /* lanes have 1 << width bytes */
    int count;           /* lanes in a vector */
    uint8_t letters[32]; /* the plan's code for each code in the columns */
    int letter_count;
    uint16_t *rows;
    uint8_t *tables, *columns;
    uint32_t *costs;
    int64_t *top;
    sl_poll poll;
    int64_t work;
} workspace;

SL_INLINE int64_t get(const uint8_t *lanes, int64_t index, const int bytes)
{
    return bytes == 1 ? lanes[index] : bytes == 2 ? ((const uint16_t *)lanes)[index] : ((const uint32_t *)lanes)[index];
}

SL_INLINE void put(uint8_t *lanes, int64_t index, int64_t value, const int bytes)
{
    if (bytes == 1) lanes[index] = (uint8_t)value;
    if (bytes == 2) ((uint16_t *)lanes)[index] = (uint16_t)value;
    if (bytes == 4) ((uint32_t *)lanes)[index] = (uint32_t)value;
}

/* Sets `count` lanes to the value. */
SL_INLINE void fill(uint8_t *lanes, int64_t count, int64_t value, const int bytes)
{
    if (count * bytes % 16) {
        for (int64_t x = 0; x < count; x++) put(lanes, x, value, bytes);
        return;
    }
    uint32_t part[4];
    for (int x = 0; x < 4; x++)
        part[x] = bytes == 1 ? (uint8_t)value * 0x01010101u : bytes == 2 ? (uint16_t)value * 0x10001u : (uint32_t)value;
    for (int64_t x = 0; x < count * bytes; x += 16) memcpy(lanes + x, part, 16);
}

/* What the slope adds to H after this many rows, and for each column. It is the steepest extension. */
static int64_t row_lift(const sl_plan *plan, int64_t i)
{
    return i * plan->gap[SL_INNER].piece->extend + sl_along_extension(&plan->gap[SL_INNER], i, i);
}

static int64_t column_lift(const sl_plan *plan)
{
    return plan->gap[SL_A_INNER].piece->extend + plan->gap[SL_A_INNER].dearest.extend;
}

/* Whether each piece of the inner cost is at least as dear as some piece of each end's, at every length. */
static int no_end_is_dearer(const sl_plan *plan)
{
    for (const sl_gap *end = plan->gap + SL_A_START; end <= plan->gap + SL_B_END; end++) {
        const sl_gap *inner = &plan->gap[end->deletes ? SL_INNER : SL_A_INNER];
        if (sl_same_gap(end, inner)) continue;
        for (const sl_piece *own = inner->piece; own < inner->piece + inner->count; own++) {
            const int64_t extend = own->extend + inner->cheapest.extend, first = own->open + inner->cheapest.open + extend;
            int matched = 0;
            for (const sl_piece *other = end->piece; other < end->piece + end->count; other++)
                matched |= other->extend <= extend && other->open + other->extend <= first;
            if (!matched || end->along) return 0;
        }
    }
    return 1;
}

/* Whether a general plan can have a table and gap costs for each row. Outside local mode, insertions must extend
 * at one price, or the cells of two rows could differ without bound. */
static int fits_by_row(const sl_plan *plan)
{
    const sl_positions *positions = &plan->positions;
    const sl_gap *insertion = &plan->gap[SL_A_INNER];
    return !positions->array_count && !positions->vectors.width && !positions->forbids && insertion->count == 1 &&
           plan->gap[SL_INNER].count == 1 && (plan->local || insertion->cheapest.extend == insertion->dearest.extend);
}

/* Whether lanes of this many bits hold the plan, and for how many rows at a time.
 *
 * Take cells P and Q, with Q at most r rows and r columns past P, and end gaps no dearer than inner ones.
 * Two gaps lead from P to Q, so H(Q) >= H(P) - 2 open, and a candidate is at most an opening or a score
 * below that. The best path to Q passes left of P or above it, one gap of the flattest piece away from P, and
 * then gains for at most r steps, so H(Q) <= H(P) + that piece's open + r * gain. */
static int fits(const sl_plan *plan, int bits, sl_scan_group *lanes)
{
    const sl_piece steep = lanes->piece[0], flat = lanes->piece[1];
    const int64_t top = (INT64_C(1) << bits) - 1;
    if (plan->local) {
        lanes->bias = bits == 8 ? 0x80 : 0;
        /* A wide lane may subtract an extension from an opening without saturating. */
        return plan->step <= top / (bits == 8 ? 2 : 4) && plan->most * LOCAL_ROOM <= top / (bits == 8 ? 1 : 2);
    }
    const int64_t gain = sl_max(plan->most + 2 * steep.extend, sl_max(2 * steep.extend - flat.extend, 1));
    const int64_t least = plan->least + (plan->general ? 0 : 2 * steep.extend);
    lanes->bias = 2 * steep.open + sl_max(flat.open, sl_min(-least, 2 * steep.open));
    lanes->reach = (top - lanes->bias - flat.open) / gain;
    return lanes->reach >= SCAN_STRIP;
}

/* Sets the lanes' width and their gap cost. Fails if none will serve. */
static int choose_lanes(workspace *w)
{
    const sl_gap *gap = &w->plan->gap[SL_INNER];
    if (gap->count > SCAN_PIECES || !no_end_is_dearer(w->plan) || (w->plan->general && !fits_by_row(w->plan))) return 0;
    w->lanes.pieces = gap->count;
    w->lanes.piece[0] = gap->piece[0];
    w->lanes.piece[1] = gap->piece[gap->count - 1];
    if (w->plan->general) { /* the dearest costs bound the range */
        const sl_gap *other = &w->plan->gap[SL_A_INNER];
        w->lanes.piece[0] = w->lanes.piece[1] =
            (sl_piece){sl_max(gap->piece->open + gap->dearest.open, other->piece->open + other->dearest.open),
                       sl_max(gap->piece->extend + gap->dearest.extend, column_lift(w->plan))};
    }
    for (w->width = 0; w->width < SCAN_WIDTHS && w->backend->scan_strip[w->width]; w->width++) {
        w->count = w->backend->vector_bytes >> w->width;
        if (fits(w->plan, 8 << w->width, &w->lanes)) return 1;
    }
    return 0;
}

static size_t lay_out(const sl_backend *backend, const sl_scan *job, void *memory, workspace *w)
{
    size_t m = 0, n = (size_t)job->targets[job->target_count - 1].length + SCAN_STRIP;
    const size_t vector = (size_t)backend->vector_bytes, letters = (size_t)job->plan->letters;
    const size_t pieces = (size_t)sl_min(job->plan->gap[SL_INNER].count, SCAN_PIECES);
    for (int64_t q = 0; q < job->query_count; q++) m = (size_t)sl_max((int64_t)m, job->queries[q].length);
    sl_arena arena = sl_arena_over(memory);
    w->lanes.rows = w->rows = sl_take(&arena, m * sizeof *w->rows);
    w->lanes.tables = w->tables = sl_take(&arena, (job->plan->general ? m : letters) * 32 * sizeof(uint32_t));
    w->lanes.costs = w->costs = job->plan->general ? sl_take(&arena, (m + 1) * SCAN_COSTS * sizeof *w->costs) : NULL;
    w->lanes.columns = w->columns = sl_take(&arena, n * vector);
    w->lanes.top = w->top = sl_take(&arena, n * sizeof *w->top);
    w->lanes.profile = sl_take(&arena, letters * SCAN_STRIP * vector);
    w->lanes.edge = sl_take(&arena, m * (pieces + 1) * vector);
    w->lanes.bottom = sl_take(&arena, n * vector);
    return arena.used;
}

size_t sl_scan_bytes(const sl_backend *backend, const sl_scan *job)
{
    workspace w;
    return lay_out(backend, job, NULL, &w);
}

/* Sets the targets side by side, with their letters numbered from 0. Fails past 31 distinct letters. */
SL_INLINE int load_targets(workspace *w, const sl_sequence *targets, int count, const int bytes)
{
    uint8_t code_of[256];
    const int renumber = w->plan->letters > NO_LETTER;
    const int64_t vector = w->count * bytes;
    memset(code_of, NO_LETTER, sizeof code_of);
    w->letter_count = renumber ? 0 : w->plan->letters;
    for (int code = 0; code < w->letter_count; code++) w->letters[code] = code_of[code] = (uint8_t)code;
    fill(w->columns, (targets[count - 1].length + SCAN_STRIP) * w->count, NO_LETTER, bytes);
    for (int l = 0; l < count; l++) {
        const uint8_t *code = targets[l].codes, *end = code + targets[l].length;
        for (const uint8_t *c = code; renumber && c < end; c++) {
            if (code_of[*c] != NO_LETTER) continue;
            if (w->letter_count == NO_LETTER) return 0;
            w->letters[w->letter_count] = *c;
            code_of[*c] = (uint8_t)w->letter_count++;
        }
        for (uint8_t *column = w->columns + l * bytes; code < end; code++, column += vector)
            put(column, 0, code_of[*code], bytes);
    }
    return 1;
}

/* The least score of a pair in the lanes. On the slope, one below two openings never counts, as two gaps beat it. */
static int64_t lowest_score(const workspace *w) { return w->plan->local ? w->plan->least : -2 * w->lanes.piece->open; }

/* Under a general plan: for each row of a query, its scores by the codes in the columns, and its gap costs. An opening
 * in local mode includes the first column. */
SL_INLINE void load_rows(workspace *w, const sl_sequence *query, const int bytes)
{
    const sl_plan *plan = w->plan;
    const sl_gap *down = &plan->gap[SL_INNER], *right = &plan->gap[SL_A_INNER];
    const int32_t *profile = plan->positions.profile;
    const int64_t m = w->lanes.m = query->length;
    w->lanes.letters = 0;
    memset(w->tables, 0, (size_t)(m * 32 * bytes));
    memset(w->costs, 0, (size_t)(m + 1) * SCAN_COSTS * sizeof *w->costs);
    for (int64_t i = 0; i <= m; i++) {
        const int64_t next = sl_min(i + 1, m); /* no deletion leaves the last row, so any cost serves there */
        int64_t costs[SCAN_COSTS] = {sl_gap_cost_at(down, next, 1), sl_gap_cost_at(right, i, 1),
                                     sl_extension_at(down, next, 1), sl_extension_at(right, i, 1)};
        const int64_t lift = plan->local ? 0 : costs[SCAN_DOWN_EXTEND] + costs[SCAN_RIGHT_EXTEND];
        if (!plan->local) costs[SCAN_DOWN_OPEN] -= costs[SCAN_DOWN_EXTEND], costs[SCAN_RIGHT_OPEN] -= costs[SCAN_RIGHT_EXTEND];
        for (int kind = 0; kind < SCAN_COSTS; kind++)
            fill((uint8_t *)&w->costs[i * SCAN_COSTS + kind], sl_min(4 / bytes, w->count), costs[kind], bytes);
        for (int code = 0; i < m && code < w->letter_count; code++) {
            const int64_t score = plan->scores[query->codes[i] * plan->letters + w->letters[code]] +
                                  (profile ? profile[i * plan->letters + w->letters[code]] : 0);
            put(w->tables + 32 * bytes * i, code, sl_max(score + lift, lowest_score(w)), bytes);
        }
    }
}

/* For each letter of a query, its scores by the codes in the columns. No column past a target's end gains. */
SL_INLINE void load_query(workspace *w, const sl_sequence *query, const int bytes)
{
    const sl_plan *plan = w->plan;
    const int64_t stride = SCAN_STRIP * w->count * bytes, length = query->length, letter_count = w->letter_count;
    const int64_t lift = plan->local ? 0 : 2 * plan->gap[SL_INNER].piece[0].extend;
    const int64_t floor = lowest_score(w);
    const uint8_t *codes = query->codes;
    uint16_t *rows = w->rows;
    uint8_t place_of[256];
    int count = 0;
    memset(place_of, UINT8_MAX, sizeof place_of);
    for (int64_t i = 0; i < length; i++) {
        const int letter = codes[i];
        if (place_of[letter] == UINT8_MAX) {
            const int64_t *scores = plan->scores + letter * plan->letters;
            uint8_t *table = w->tables + 32 * bytes * count;
            memset(table, 0, (size_t)(32 * bytes));
            for (int code = 0; code < letter_count; code++)
                put(table, code, sl_max(scores[w->letters[code]] + lift, floor), bytes);
            place_of[letter] = (uint8_t)count++;
        }
        rows[i] = (uint16_t)(place_of[letter] * stride);
    }
    w->lanes.letters = count;
    w->lanes.m = query->length;
}

/* H on the slope, `length` cells along row 0 or column 0. */
static int64_t border(const sl_plan *plan, int place, int64_t length)
{
    if (place == SL_A_START) return length * column_lift(plan) - sl_gap_cost_at(&plan->gap[place], 0, length);
    return row_lift(plan, length) - sl_gap_cost_at(&plan->gap[place], length, length);
}

/* The best score that ends with a b_end gap under one piece, once the edge is at the lane's last column, n. */
SL_INLINE int64_t best_down_edge(const workspace *w, sl_piece end, int l, int64_t n, const int bytes)
{
    const sl_scan_group *lanes = &w->lanes;
    const sl_gap *inner = &w->plan->gap[SL_INNER];
    const sl_piece *along = inner->along;
    const int64_t rise = end.extend - inner->piece->extend, step = (lanes->pieces + 1) * w->count;
    int64_t h = w->top[n], best = h, cell = l;
    for (int64_t i = 1; i <= lanes->m;)
        for (int64_t base = h - lanes->bias, stop = sl_min(i + lanes->reach - 1, lanes->m); i <= stop; i++) {
            h = base + get(lanes->edge, cell, bytes);
            best = sl_max(best, h + i * rise - (along ? along[i].extend : 0));
            cell += step;
        }
    return best - n * column_lift(w->plan) - end.open - lanes->m * end.extend;
}

/* The best score that reaches the lane's last cell through the last row, with an a_end gap under one piece or
 * without. Strips before column `narrow` were wide. */
SL_INLINE int64_t best_along_bottom(const workspace *w, sl_piece end, int l, int64_t n, int64_t narrow,
                                    const int bytes)
{
    const sl_scan_group *lanes = &w->lanes;
    const int apart = !sl_same_gap(&w->plan->gap[SL_A_END], &w->plan->gap[SL_A_INNER]);
    const int64_t slope = column_lift(w->plan), rise = end.extend - slope, count = w->count;
    int64_t h = border(w->plan, SL_B_START, lanes->m), best = h;
    int64_t first = 0;
    if (!apart) { /* only the last cell counts, so whole strips just add up */
        for (const int64_t stop = sl_min(narrow, n) - SCAN_STRIP; first <= stop; first += SCAN_STRIP)
            h += get(lanes->bottom, (first + SCAN_STRIP - 1) * count + l, bytes);
        h -= first / SCAN_STRIP * lanes->bias;
    }
    for (int64_t last; first < n; first = last) {
        const int64_t base = h - lanes->bias;
        last = sl_min(first + (first < narrow ? SCAN_STRIP : 1), n);
        for (int64_t j = first + 1; j <= last; j++) {
            h = base + get(lanes->bottom, (j - 1) * count + l, bytes);
            best = sl_max(best, h + j * rise);
        }
    }
    return sl_max(h - n * slope, apart ? best - end.open - n * end.extend : SL_NONE) - row_lift(w->plan, lanes->m);
}

/* A lane that came within one score of its top may have passed it, and gives no answer. */
SL_INLINE int scan_local_group(workspace *w, const sl_sequence *targets, int count, int64_t *scores, const int bytes)
{
    const sl_scan_group *lanes = &w->lanes;
    const int64_t trusted = bytes == 1 ? UINT8_MAX - 1 : (INT64_C(1) << (8 * bytes - 1)) - 1 - w->plan->most;
    memset(lanes->edge, (int)lanes->bias, (size_t)(lanes->m * (lanes->pieces + 1) * w->count * bytes));
    fill(lanes->bottom, w->count, lanes->bias, bytes);
    for (int64_t j = 0; j < targets[count - 1].length; j += SCAN_STRIP) {
        w->backend->scan_local[w->width](lanes, j);
        if (sl_interrupted(w->poll, &w->work, lanes->m * SCAN_STRIP * 8)) return SL_STOPPED;
    }
    for (int l = 0; l < count; l++) {
        const int64_t score = get(lanes->bottom, l, bytes) ^ lanes->bias;
        if (score <= trusted) scores[l] = score;
    }
    return SL_OK;
}

/* Sets the edge to column 0. Where that is level on the slope, as it usually is, rows are copied in bulk. */
SL_INLINE void start_edge(const workspace *w, const int bytes)
{
    const sl_scan_group *lanes = &w->lanes;
    const int64_t vector = w->count * bytes, row = (lanes->pieces + 1) * vector;
    const sl_gap *gap = &w->plan->gap[SL_B_START], *right = &w->plan->gap[SL_A_INNER];
    const int level = !w->plan->general && gap->count == 1 && gap->piece->extend == lanes->piece->extend;
    uint8_t *edge = lanes->edge;
    for (int64_t i = 1, h = 0; i <= lanes->m;) {
        const int64_t base = h - lanes->bias, stop = sl_min(i + lanes->reach, lanes->m + 1);
        for (const int64_t first = i; i < stop;) {
            const int64_t rows = level ? sl_min(i - first, stop - i) : 0;
            if (rows) {
                memcpy(edge, edge - rows * row, (size_t)(rows * row));
                edge += rows * row, i += rows;
                continue;
            }
            const int64_t opening = sl_along_opening(right, i, 0);
            h = border(w->plan, SL_B_START, i++);
            for (int p = -1; p < lanes->pieces; p++, edge += vector)
                fill(edge, w->count, h - base - (p < 0 ? 0 : right->piece[p].open + opening), bytes);
        }
    }
}

SL_INLINE int scan_group(workspace *w, const sl_sequence *targets, int count, int64_t *scores, const int bytes)
{
    const sl_scan_group *lanes = &w->lanes;
    const sl_gap *a_end = &w->plan->gap[SL_A_END], *b_end = &w->plan->gap[SL_B_END];
    const int64_t m = lanes->m, n = targets[count - 1].length;
    start_edge(w, bytes);
    /* A cheaper b_end gap needs the edge at each target's last column, so strips narrow from the first. */
    const int apart = !sl_same_gap(b_end, &w->plan->gap[SL_INNER]);
    const int64_t narrow = apart ? targets[0].length / SCAN_STRIP * SCAN_STRIP : n;
    int64_t j = 0;
    for (int l = 0; l < count;) {
        const int strip = j < narrow ? SCAN_STRIP : 1;
        w->backend->scan_strip[w->width](lanes, j, strip);
        for (j += strip; l < count && targets[l].length <= j; l++) {
            for (int p = 0; p < a_end->count; p++)
                scores[l] = sl_max(scores[l], best_along_bottom(w, a_end->piece[p], l, targets[l].length, narrow, bytes));
            for (int p = 0; apart && p < b_end->count; p++)
                scores[l] = sl_max(scores[l], best_down_edge(w, b_end->piece[p], l, j, bytes));
        }
        if (sl_interrupted(w->poll, &w->work, m * strip * 8)) return SL_STOPPED;
    }
    return SL_OK;
}

SL_INLINE int scan_groups(workspace *w, const sl_scan *job, const int bytes)
{
    int64_t start = 0, end = job->target_count;
    int is_loaded = 0; /* a single query stays in the tables, unless each group numbers its own letters */
    while (start < end && job->targets[start].length == 0) start++;
    while (end > start) { /* from the longest, which goes alone if it would leave most lanes idle */
        const int count = (int)sl_min(w->count, end - start);
        const sl_sequence *targets = job->targets + end - count;
        int64_t letters = 0;
        for (int l = 0; l < count; l++) letters += targets[l].length;
        if (3 * letters < targets[count - 1].length * w->count) {
            end--;
            continue;
        }
        end -= count;
        if (!load_targets(w, targets, count, bytes)) continue;
        for (int64_t q = 0; q < job->query_count; q++) {
            if (job->queries[q].length == 0) continue;
            if (!is_loaded) w->costs ? load_rows(w, &job->queries[q], bytes) : load_query(w, &job->queries[q], bytes);
            is_loaded = job->query_count == 1 && w->plan->letters <= NO_LETTER;
            int64_t *scores = job->scores + q * job->target_count + end;
            if (w->plan->local ? scan_local_group(w, targets, count, scores, bytes)
                               : scan_group(w, targets, count, scores, bytes))
                return SL_STOPPED;
        }
    }
    return SL_OK;
}

int sl_scan_run(const sl_backend *backend, const sl_scan *job, void *memory, sl_poll poll)
{
    workspace w = {.backend = backend, .plan = job->plan, .poll = poll};
    for (int64_t x = 0; x < job->query_count * job->target_count; x++) job->scores[x] = SL_NONE;
    if (!choose_lanes(&w)) return SL_OK;
    if (job->ungapped && job->plan->local) w.lanes.pieces = 0;
    lay_out(backend, job, memory, &w);
    for (int64_t j = 0; j < job->targets[job->target_count - 1].length + SCAN_STRIP; j++)
        w.top[j] = border(job->plan, SL_A_START, j);
    return w.width == 0 ? scan_groups(&w, job, 1) : w.width == 1 ? scan_groups(&w, job, 2) : scan_groups(&w, job, 4);
}
