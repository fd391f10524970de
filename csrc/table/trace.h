/* The traceback, from H alone.
 *
 * The tie rule: reading from the last column backwards, take a pair wherever an optimal alignment can,
 * else a deletion, else an insertion. A local alignment ends as soon as its prefix scores 0.
 *
 * A move enters a cell that scores h if H before the move is h less the move's score. H cannot be more
 * than that, so the traceback only ever asks whether H is at least some value, and the answer is yes only
 * on an optimal alignment. A method that knows H just along all optimal alignments, and claims no other
 * cell for one, therefore gives the alignment of the full table.
 *
 * The search for the length of a gap is short: had a gap passed through a cell, that cell would score at
 * least the extensions since then more. */
#ifndef SL_TRACE_H
#define SL_TRACE_H

#include "backend.h"

/* How to read a table of some kind. */
typedef struct {
    /* Whether H(i, j) >= h. */
    int (*reaches)(void *table, int64_t i, int64_t j, int64_t h);
    /* Optional: a number of pairs up to (i, j) that are known to be optimal and to score plan->most. */
    int64_t (*matches)(void *table, int64_t i, int64_t j);
} sl_reader;

/* Puts `length` moves before the path, whose `runs` points at its first run. */
static inline void sl_prepend(sl_path *path, int move, int64_t length)
{
    if (length == 0) return;
    if (path->count && (int)(*path->runs & 3) == move) {
        *path->runs += (uint32_t)length << 2;
    } else {
        *--path->runs = (uint32_t)length << 2 | (uint32_t)move;
        path->count++;
    }
}

/* Traces back from cell (i, j), whose H is path->score. */
SL_INLINE int sl_trace(const sl_reader read, void *table, const sl_plan *plan, const sl_pair *pair, int64_t i,
                       int64_t j, sl_path *path, sl_poll poll)
{
    int64_t h = path->score, work = 0;
    path->runs += pair->m + pair->n;
    path->count = 0;
    while (i > 0 && j > 0 && !(plan->local && h == 0)) {
        int64_t length = read.matches ? read.matches(table, i, j) : 0;
        if (length) {
            sl_prepend(path, SL_PAIR, length);
            i -= length, j -= length, h -= length * plan->most;
            continue;
        }
        const int64_t most = read.matches ? 1 : sl_min(sl_min(i, j), 1024);
        for (; length < most && !(plan->local && h == 0); length++) {
            const int64_t before = h - sl_pair_score(plan, pair, i, j);
            if (!read.reaches(table, i - 1, j - 1, before)) break;
            i--, j--, h = before;
        }
        sl_prepend(path, SL_PAIR, length);
        if (sl_interrupted(poll, &work, (length + 1) << 15)) return SL_STOPPED; /* steps recompute tiles */
        if (length == most || (plan->local && h == 0)) continue;

        /* The shortest deletion that a pair precedes; failing that, the longest. */
        const sl_gap *gap = sl_column_gap(plan, j, pair->n);
        length = 0;
        for (int64_t k = 1; k <= i && read.reaches(table, i - k, j, h + sl_extension_at(gap, i, k)); k++) {
            const int64_t above = h + sl_gap_cost_at(gap, i, k);
            if (!read.reaches(table, i - k, j, above)) continue;
            length = k;
            if (k < i && read.reaches(table, i - k - 1, j - 1, above - sl_pair_score(plan, pair, i - k, j))) break;
        }
        if (length) {
            sl_prepend(path, SL_DELETE, length);
            h += sl_gap_cost_at(gap, i, length);
            i -= length;
        } else {
            gap = sl_row_gap(plan, i, pair->m);
            length = 1;
            while (length < j && !read.reaches(table, i, j - length, h + sl_gap_cost_at(gap, i, length))) length++;
            sl_prepend(path, SL_INSERT, length);
            h += sl_gap_cost_at(gap, i, length);
            j -= length;
        }
    }
    if (!plan->local) {
        sl_prepend(path, SL_DELETE, i);
        sl_prepend(path, SL_INSERT, j);
        i = j = 0;
    }
    path->i = i;
    path->j = j;
    return SL_OK;
}

#endif
