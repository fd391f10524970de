/* The edit distance of one pair. See edits.h.
 *
 * A long pair is swept in strips, within a band for a guessed limit. A cell is live if D and the difference
 * in length that is still to be made up add up to at most the limit. That sum never falls along a path, so a
 * strip needs only the columns that live cells in the row above it lead to. Outside those D is taken to rise
 * by 1 a cell, which is the cost of a real alignment. So the result is never too low, and it is exact if it is
 * within the limit; otherwise the limit is raised. */
#include "edits/edits.h"
#include "runs.h"

/* Measured times, in nanoseconds: of a strip's column, and of preparing a letter. */
#define COLUMN_TIME 6.0
#define LETTER_TIME 2.0

/* A limit that ran out is scaled to all rows, with this margin, and within these factors. */
#define MARGIN 1.3
#define LEAST_GROWTH 2.0
#define MOST_GROWTH 32.0

/* Past this many words, a strip is as quick as a look at the starts of a pair. */
#define START_WORDS 8

/* A strip's column takes about as long as this many cells of a tile, by which polls are timed. */
#define CELLS_PER_COLUMN 64

sl_pair sl_trim_pair(sl_pair pair, int wide)
{
    const int shift = wide ? 2 : 0;
    const int64_t before = sl_run_after(pair.a, pair.b, sl_min(pair.m, pair.n) << shift) >> shift;
    const int64_t after = sl_run_before(pair.a + (pair.m << shift), pair.b + (pair.n << shift),
                                        (sl_min(pair.m, pair.n) - before) << shift) >> shift;
    return (sl_pair){pair.a + (before << shift), pair.b + (before << shift), pair.m - before - after,
                     pair.n - before - after};
}

static sl_pair longer_first(sl_pair pair)
{
    return pair.m >= pair.n ? pair : (sl_pair){pair.b, pair.a, pair.n, pair.m};
}

/* Myers's step on one word. `rises` and `falls` bring the horizontal difference of the row above in their highest
 * bit, and get those of this word's rows. */
SL_INLINE void step_word(uint64_t equal, uint64_t *up, uint64_t *down, uint64_t *rises, uint64_t *falls)
{
    const uint64_t rise = *rises >> 63, fall = *falls >> 63, vertical = equal | *down, start = equal | fall;
    const uint64_t horizontal = (((start & *up) + *up) ^ *up) | start;
    *rises = *down | ~(horizontal | *up), *falls = *up & horizontal;
    *up = *falls << 1 | fall | ~(vertical | *rises << 1 | rise);
    *down = (*rises << 1 | rise) & vertical;
}

/* Any alignment pairs the first rows of a with some start of b. Letters that merge can only lower the distance. */
SL_INLINE int starts_differ(sl_pair pair, int64_t limit, int64_t rows, const int words)
{
    uint64_t rows_of[32 * START_WORDS], up[START_WORDS], down[START_WORDS];
    memset(rows_of, 0, 32 * (size_t)words * sizeof *rows_of);
    for (int w = 0; w < words; w++) up[w] = UINT64_MAX, down[w] = 0;
    for (int64_t i = 0; i < rows; i++) rows_of[(pair.a[i] & 31) * words + i / 64] |= UINT64_C(1) << i % 64;
    for (int64_t j = 0, edits = rows, last = (rows - 1) % 64; j < sl_min(rows + limit, pair.n); j++) {
        uint64_t rises = UINT64_MAX, falls = 0;
        for (int w = 0; w < words; w++) step_word(rows_of[(pair.b[j] & 31) * words + w], &up[w], &down[w], &rises, &falls);
        if ((edits += (int64_t)(rises >> last & 1) - (int64_t)(falls >> last & 1)) <= limit) return 0;
    }
    return 1;
}

int sl_starts_differ(sl_pair pair, int64_t limit)
{
    const int64_t rows = 2 * limit + 8; /* random DNA has more than one edit in two rows */
    if (rows > sl_min(pair.m, START_WORDS * SL_WORD_ROWS)) return 0;
    return rows <= SL_WORD_ROWS ? starts_differ(pair, limit, rows, 1) : starts_differ(pair, limit, rows, (int)(rows + 63) / 64);
}

int64_t sl_word_edits(sl_pair pair)
{
    pair = longer_first(pair);
    if (pair.n == 0) return pair.m;
    uint64_t rows_of[256], up = UINT64_MAX, down = 0;
    for (int64_t i = 0; i < pair.m; i++) rows_of[pair.a[i]] = 0;
    for (int64_t j = 0; j < pair.n; j++) rows_of[pair.b[j]] = 0;
    for (int64_t j = 0; j < pair.n; j++) rows_of[pair.b[j]] |= UINT64_C(1) << j;
    int64_t edits = pair.n;
    for (int64_t i = 0; i < pair.m; i++) {
        uint64_t rises = UINT64_MAX, falls = 0;
        step_word(rows_of[pair.a[i]], &up, &down, &rises, &falls);
        edits += (int64_t)(rises >> (pair.n - 1) & 1) - (int64_t)(falls >> (pair.n - 1) & 1);
    }
    return edits;
}

typedef struct {
    const sl_backend *backend;
    sl_pair pair; /* the rows are the longer sequence */
    int wide;
    int64_t rows, lanes, lane_bytes; /* of a strip */
    int64_t filled;                  /* the columns that the planes have */
    uint32_t bits[SL_MAX_PLANES], codes[8 * SL_ALIGNMENT];
    sl_edit_strip strip;
} sweep;

static int64_t strip_rows(const sl_backend *backend) { return 8 * sl_max(backend->vector_bytes, SL_WORD); }

/* Notes the bits that are set in some code, and those that are clear in some. */
SL_INLINE void note_bits(const uint8_t *codes, int64_t length, const int wide, uint32_t *set, uint32_t *clear)
{
    uint8_t any = 0, all = UINT8_MAX;
    for (int64_t x = 0; !wide && x < length; x++) any |= codes[x], all &= codes[x];
    *set |= any, *clear |= (uint8_t)~all;
    for (int64_t x = 0; wide && x < length; x++) *set |= sl_code_at(codes, x, 1), *clear |= ~sl_code_at(codes, x, 1);
}

static size_t lay_out(sweep *s, const sl_backend *backend, sl_pair pair, int wide, void *memory)
{
    uint32_t set = 0, clear = 0;
    s->backend = backend, s->pair = pair = longer_first(pair), s->wide = wide, s->filled = 0;
    s->rows = strip_rows(backend);
    s->lane_bytes = backend->vector_bytes > 1 ? 4 : 8;
    s->lanes = s->rows / 8 / s->lane_bytes;
    note_bits(pair.a, pair.m, wide, &set, &clear);
    note_bits(pair.b, pair.n, wide, &set, &clear);
    s->strip = (sl_edit_strip){.bits = s->bits, .codes = s->codes, .stride = pair.n + 2 * s->lanes};
    for (uint32_t varying = set & clear; varying; varying &= varying - 1)
        s->bits[s->strip.planes++] = varying & -varying;

    sl_arena arena = sl_arena_over(memory);
    const int64_t line = s->strip.stride * s->lane_bytes;
    char *lines = sl_take(&arena, (size_t)((s->strip.planes + 2) * line));
    if (memory) {
        char *column_0 = lines + (pair.n + s->lanes) * s->lane_bytes;
        s->strip.rises = column_0, s->strip.falls = column_0 + line, s->strip.columns = column_0 + 2 * line;
    }
    return arena.used;
}

size_t sl_edits_bytes(const sl_backend *backend, sl_pair pair, int wide)
{
    sweep s;
    return lay_out(&s, backend, pair, wide, NULL);
}

/* Sets the entries of columns first + 1 .. last to all ones or all zeros. */
static void set_columns(const sweep *s, const void *line, int64_t first, int64_t last, int ones)
{
    if (last > first) memset((char *)line - last * s->lane_bytes, -ones, (size_t)((last - first) * s->lane_bytes));
}

/* The planes are filled only as far as a strip reads them, since a sweep may end early. */
SL_INLINE void fill_planes(sweep *s, const int wide)
{
    const uint8_t *b = s->pair.b;
    const int64_t first = s->filled, n = s->pair.n, last = sl_min(s->strip.last + s->lanes, n);
    for (int p = 0; p < s->strip.planes && first < last; p++) {
        void *line = (char *)s->strip.columns + p * s->strip.stride * s->lane_bytes;
        const uint32_t bit = s->bits[p];
        if (!first) set_columns(s, line, -s->lanes, 0, 0), set_columns(s, line, n, n + s->lanes, 0);
        if (s->lane_bytes == 4)
            for (int64_t j = first; j < last; j++) ((int32_t *)line)[-j - 1] = -((sl_code_at(b, j, wide) & bit) != 0);
        else
            for (int64_t j = first; j < last; j++) ((int64_t *)line)[-j - 1] = -((sl_code_at(b, j, wide) & bit) != 0);
    }
    s->filled = sl_max(first, last);
}

/* D(i, j) - D(i, j - 1) in the last row of the latest strip. */
static int64_t difference_at(const sweep *s, int64_t j)
{
    if (s->lane_bytes == 4) return (((int32_t *)s->strip.rises)[-j] < 0) - (((int32_t *)s->strip.falls)[-j] < 0);
    return (((int64_t *)s->strip.rises)[-j] < 0) - (((int64_t *)s->strip.falls)[-j] < 0);
}

static int is_live(const sweep *s, int64_t i, int64_t j, int64_t edits, int64_t limit)
{
    const int64_t more_b = (s->pair.n - j) - (s->pair.m - i);
    return edits + sl_max(more_b, -more_b) <= limit;
}

/* Sweeps the band of a limit. Sets `passed` to the rows that had a live cell, and if that is all of them,
 * `edits` to the distance. */
static int sweep_band(sweep *s, int64_t limit, sl_poll poll, int64_t *passed, int64_t *edits)
{
    const int64_t m = s->pair.m, n = s->pair.n;
    sl_edit_strip *strip = &s->strip;
    /* In row i, the live cells lie from column `first` to `last`, where D is `at_first` and `at_last`. */
    int64_t first = 0, last = 0, at_first = 0, at_last = 0, work = 0;
    strip->last = 0;
    for (int64_t i = 0; i < m;) {
        const int64_t rows = i ? s->rows : (m - 1) % s->rows + 1, known = strip->last;
        strip->filler = s->rows - rows;
        memset(s->codes, 0, (size_t)strip->filler * sizeof *s->codes);
        if (s->wide)
            memcpy(s->codes + strip->filler, s->pair.a + 4 * i, (size_t)rows * sizeof *s->codes);
        else
            for (int64_t row = 0; row < rows; row++) s->codes[strip->filler + row] = s->pair.a[i + row];

        /* Going out to diagonal k costs k - (last - i), and coming back k - (n - m). */
        const int64_t furthest_diagonal = (limit - at_last + (last - i) + (n - m)) / 2 + 1;
        strip->first = first;
        strip->last = sl_min(i + rows + furthest_diagonal, n);
        if (s->wide)
            fill_planes(s, 1);
        else
            fill_planes(s, 0);
        set_columns(s, strip->rises, known, strip->last + s->lanes, 1);
        set_columns(s, strip->falls, known, strip->last + s->lanes, 0);
        i += rows;
        at_first += rows;
        at_last = at_first + s->backend->edit_strip(strip);
        if (sl_interrupted(poll, &work, (strip->last - first + s->rows) * CELLS_PER_COLUMN)) return SL_STOPPED;

        for (last = strip->last; last >= first && !is_live(s, i, last, at_last, limit); last--)
            if (last > first) at_last -= difference_at(s, last);
        if (last < first) {
            *passed = i - 1;
            return SL_OK;
        }
        while (!is_live(s, i, first, at_first, limit)) at_first += difference_at(s, ++first);
    }
    *passed = m;
    *edits = at_last + n - last; /* a live cell in the last row makes the corner live too */
    return SL_OK;
}

int sl_edits_run(const sl_backend *backend, sl_pair pair, int wide, int64_t cut_off, void *memory, sl_poll poll,
                 int64_t *edits)
{
    sweep s;
    lay_out(&s, backend, pair, wide, memory);
    const int64_t m = s.pair.m, n = s.pair.n;
    /* A band much narrower than a strip would save nothing, nor would a failed one on few strips. */
    double slack = n <= 4 * s.rows ? (double)n : (double)s.rows / 2;
    *edits = m;
    for (int64_t passed = n ? 0 : m; passed < m;) {
        int64_t limit = m - n + (slack < (double)n ? (int64_t)slack : n);
        if (cut_off) limit = sl_min(limit, sl_max(cut_off - 1, m - n));
        if (sweep_band(&s, limit, poll, &passed, edits)) return SL_STOPPED;
        if (cut_off && limit >= cut_off - 1 && passed < m) return *edits = cut_off, SL_OK;
        const double growth = MARGIN * (double)m / (double)(passed + 1);
        slack *= growth < LEAST_GROWTH ? LEAST_GROWTH : growth > MOST_GROWTH ? MOST_GROWTH : growth;
    }
    return SL_OK;
}

double sl_edits_time(const sl_backend *backend, sl_pair pair, int64_t edits)
{
    pair = longer_first(pair);
    const int64_t rows = strip_rows(backend), strips = (pair.m + rows - 1) / rows;
    return COLUMN_TIME * (double)strips * (double)sl_min(rows + edits, pair.n) + LETTER_TIME * (double)(pair.m + pair.n);
}
