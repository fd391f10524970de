/* The traceback, from H alone.
 *
 * The tie rule: reading from the last column backwards, take a pair wherever an optimal alignment can,
 * else a deletion, else an insertion. A local alignment ends as soon as its prefix scores 0.
 *
 * A gap of length k enters a cell if H there is H(k cells back) - cost(k). The search for k is short: had
 * a gap passed through a cell, that cell would score at least the extensions since then more. */
#ifndef SL_TRACE_H
#define SL_TRACE_H

#include "backend.h"

/* Reads H(i, j) from a table of any kind; SL_NONE where the table has no such cell. */
typedef int64_t (*sl_reader)(void *table, int64_t i, int64_t j);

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

/* Traces back from cell (i, j). */
SL_INLINE int sl_trace(sl_reader at, void *table, const sl_plan *plan, const sl_pair *pair, int64_t i,
                       int64_t j, sl_path *path, sl_poll poll)
{
    int64_t h = path->score = at(table, i, j), work = 0;
    path->runs += pair->m + pair->n;
    path->count = 0;
    while (i > 0 && j > 0 && !(plan->local && h == 0)) {
        const int64_t most = sl_min(sl_min(i, j), 1024);
        int64_t length = 0;
        for (; length < most && !(plan->local && h == 0); length++) {
            const int64_t before = h - sl_pair_score(plan, pair, i, j);
            if (at(table, i - 1, j - 1) != before) break;
            i--, j--, h = before;
        }
        sl_prepend(path, SL_PAIR, length);
        if (sl_interrupted(poll, &work, (length + 1) << 15)) return SL_STOPPED; /* steps recompute tiles */
        if (length == most || (plan->local && h == 0)) continue;

        /* The shortest deletion that a pair precedes; failing that, the longest. */
        const sl_gap *gap = sl_column_gap(plan, j, pair->n);
        length = 0;
        for (int64_t k = 1; k <= i; k++) {
            const int64_t above = at(table, i - k, j);
            if (above < h + k * gap->piece[gap->count - 1].extend) break;
            if (above - sl_gap_cost(gap, k) != h) continue;
            length = k;
            if (k < i && at(table, i - k - 1, j - 1) + sl_pair_score(plan, pair, i - k, j) == above) break;
        }
        if (length) {
            sl_prepend(path, SL_DELETE, length);
            i -= length;
        } else {
            gap = sl_row_gap(plan, i, pair->m);
            for (length = 1; length < j && at(table, i, j - length) - sl_gap_cost(gap, length) != h;) length++;
            sl_prepend(path, SL_INSERT, length);
            j -= length;
        }
        h += sl_gap_cost(gap, length);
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
