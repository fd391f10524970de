/* The edit distances among many sequences: loads them into lanes by groups, and stores what the kernel finds. */
#include "edits/edits.h"

/* The most lanes that a kernel has, and the queries whose distances are stored together. */
enum { MOST_LANES = SL_ALIGNMENT / 2, QUERIES = 32 };

typedef struct {
    void *rows, *real, *carries;
    uint32_t *letter_of; /* see sl_edit_group; all 0 between groups */
} workspace;

static int64_t longest_of(const sl_sequence *sequences, int64_t count)
{
    int64_t longest = 0;
    for (int64_t x = 0; x < count; x++) longest = sl_max(longest, sequences[x].length);
    return longest;
}

static size_t lay_out(const sl_edit_matrix *job, void *memory, workspace *w)
{
    const size_t longest = (size_t)longest_of(job->sequences, job->end), words = longest / 32 + 1;
    sl_arena arena = sl_arena_over(memory);
    const int64_t letters = job->wide ? sl_min(job->letters, MOST_LANES * (int64_t)longest) + 1 : job->letters;
    w->rows = sl_take(&arena, (size_t)letters * words * SL_ALIGNMENT);
    w->letter_of = job->wide ? sl_take(&arena, (size_t)job->letters * sizeof *w->letter_of) : NULL;
    if (w->letter_of) memset(w->letter_of, 0, (size_t)job->letters * sizeof *w->letter_of);
    w->real = sl_take(&arena, words * SL_ALIGNMENT);
    w->carries = sl_take(&arena, longest * 2 * SL_ALIGNMENT);
    return arena.used;
}

size_t sl_edit_matrix_bytes(const sl_edit_matrix *job)
{
    workspace w;
    return lay_out(job, NULL, &w);
}

static void set_bit(void *lanes, int64_t lane, int width, int bit)
{
    if (width == 0)
        ((uint16_t *)lanes)[lane] |= (uint16_t)(1u << bit);
    else if (width == 1)
        ((uint32_t *)lanes)[lane] |= UINT32_C(1) << bit;
    else
        ((uint64_t *)lanes)[lane] |= UINT64_C(1) << bit;
}

/* Gives the wide codes of some targets letters from 1 up, or else takes them back. Returns how many there are. */
static int assign_letters(uint32_t *letter_of, const sl_sequence *targets, int64_t count, int gives)
{
    int letters = 1;
    for (const sl_sequence *target = targets; target < targets + count; target++)
        for (int64_t i = 0; i < target->length; i++) {
            uint32_t *letter = &letter_of[sl_code_at(target->codes, i, 1)];
            *letter = !gives ? 0 : *letter ? *letter : (uint32_t)letters++;
        }
    return letters;
}

/* Lanes have 16 << width bits. */
static sl_edit_group load_group(const workspace *w, int letters, const sl_sequence *targets, int64_t count,
                                int64_t lanes, int width)
{
    const int shift = 4 + width;
    const int64_t words = (sl_max(longest_of(targets, count) - 1, 0) >> shift) + 1, line = words * lanes << (width + 1);
    if (w->letter_of) letters = assign_letters(w->letter_of, targets, count, 1);
    memset(w->rows, 0, (size_t)(letters * line));
    memset(w->real, 0, (size_t)line);
    for (int64_t l = 0; l < count; l++)
        for (int64_t i = 0; i < targets[l].length; i++) {
            const int64_t lane = (i >> shift) * lanes + l;
            const int bit = (int)(i & ((1 << shift) - 1));
            const int64_t letter = w->letter_of ? w->letter_of[sl_code_at(targets[l].codes, i, 1)] : targets[l].codes[i];
            set_bit(w->rows, letter * words * lanes + lane, width, bit);
            set_bit(w->real, lane, width, bit);
        }
    return (sl_edit_group){words, w->rows, w->real, w->carries, w->letter_of};
}

/* Stores the distances of some queries to a group in both halves of the matrix, row by row. */
static void store_distances(const sl_edit_matrix *job, int64_t found[][MOST_LANES], const int64_t *queries,
                            int64_t query_count, const int64_t *targets, int64_t target_count)
{
    for (int64_t q = 0; q < query_count; q++) {
        int64_t *row = job->matrix + queries[q] * job->stride;
        for (int64_t t = 0; t < target_count; t++) row[targets[t]] = found[q][t];
    }
    for (int64_t t = 0; t < target_count; t++) {
        int64_t *row = job->matrix + targets[t] * job->stride;
        for (int64_t q = 0; q < query_count; q++) row[queries[q]] = found[q][t];
    }
}

/* Storing distances misses the cache and would take longer than finding them, so the two are overlapped. This
 * asks for a query's entries in its own row, and for its share of those in the rows of the targets. */
static void prefetch_entries(const sl_edit_matrix *job, int64_t query, int64_t first, int64_t count)
{
    enum { EVERY = 4 }; /* entries: neighbours in a group are seldom adjacent in the matrix */
    const int64_t place = job->places[query], *targets = job->places + first;
    for (int64_t t = 0; t < count; t += EVERY) {
        __builtin_prefetch(job->matrix + place * job->stride + targets[sl_min(t + EVERY, count) - 1], 1);
        __builtin_prefetch(job->matrix + targets[sl_min(t + query % EVERY, count - 1)] * job->stride + place, 1);
    }
}

int sl_edit_matrix_run(const sl_backend *backend, const sl_edit_matrix *job, void *memory, sl_poll poll)
{
    workspace w;
    int64_t work = 0, found[QUERIES][MOST_LANES];
    lay_out(job, memory, &w);
    for (int64_t first = job->first, count; first < job->end; first += count) {
        const int64_t narrow_end = sl_min(first + backend->vector_bytes / 2, job->end);
        const int width = !backend->edit_scan[0] ? 2 : longest_of(job->sequences, narrow_end) > 16;
        const int64_t lanes = width == 2 ? 1 : backend->vector_bytes >> (width + 1);
        count = sl_min(lanes, job->end - first);
        const sl_edit_group group = load_group(&w, job->letters, job->sequences + first, count, lanes, width);
        /* From the last query, so that threads do not all wait for the same new page of the matrix. */
        for (int64_t start = (first + count - 1) / QUERIES * QUERIES; start >= 0; start -= QUERIES) {
            const int64_t queries = sl_min(QUERIES, first + count - start);
            for (int64_t q = 0; q < queries; q++) {
                const sl_sequence *query = &job->sequences[start + q];
                prefetch_entries(job, start + q, first, count);
                backend->edit_scan[width](&group, query, found[q]);
                if (sl_interrupted(poll, &work, (query->length + 1) * group.words * SL_ALIGNMENT)) return SL_STOPPED;
            }
            store_distances(job, found, job->places + start, queries, job->places + first, count);
        }
        if (job->wide) assign_letters(w.letter_of, job->sequences + first, count, 0);
    }
    return SL_OK;
}
