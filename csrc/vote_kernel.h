/* The FWA algorithm, with lanes along anti-diagonals. Built once per lane width; see kernels.h and vote.c.
 *
 * A node is a cell and the kind of column that entered it. For each scheme, F(node) is the best score of
 * reaching it, and C(node) is minus the score of the path that the votes chose from there to the end. The
 * losing scores along that path add up to optimum - F + C. Candidates for one node share F, so only the
 * minimax step needs it. Without openings a node is just a cell, and F is H, as in the paper.
 *
 * Lanes are signed here. Those past the end of an anti-diagonal compute nothing of use, and are cleared.
 * Every array is laid out so that the loop which writes it stores whole, aligned vectors. */

#ifndef RING_LINE
/* A scheme's lines: costs along a row by i, costs down a column by n - j, and a ring of the last three
 * anti-diagonals, which holds H on the way forward and C by kind on the way back. */
enum { ROW_OPEN, ROW_EXTEND, COLUMN_OPEN, COLUMN_EXTEND, RING };
#define RING_LINE(diagonal, kind) (RING + (diagonal) % 3 * 3 + (kind))
/* A scheme's runs on each anti-diagonal are F by kind, and then the scores of pairs. */
enum { PAIR_SCORES = 3 };
#endif

typedef struct {
    const sl_vote *job;
    sl_vote_memory memory;
    int64_t m, n;
    int count, stateless, all_weighted;
} V(ballot);

SL_INLINE lane *V(line)(const V(ballot) * b, int z, int64_t which)
{
    return (lane *)b->memory.lines + (z * VOTE_LINES + which) * b->memory.stride + LANES;
}

/* These three are indexed by i. */
SL_INLINE lane *V(h_line)(const V(ballot) * b, int z, int64_t d)
{
    return V(line)(b, z, RING_LINE(d, 0)) - sl_max(d - b->n, 1);
}

SL_INLINE lane *V(c_line)(const V(ballot) * b, int z, int64_t d, int kind)
{
    return V(line)(b, z, RING_LINE(d, kind)) - sl_max(d - b->n + 1, 0);
}

SL_INLINE lane *V(run)(const V(ballot) * b, int64_t d, int z, int which)
{
    const int64_t *start = b->memory.starts + d;
    return (lane *)b->memory.cells + start[0] * 4 * b->count + (start[1] - start[0]) * (z * 4 + which) -
           sl_max(d - b->n, 1) + LANES;
}

TARGET static void V(prepare_scheme)(const V(ballot) * b, int z)
{
    const sl_member *member = &b->job->members[z];
    const sl_plan *plan = member->plan;
    const sl_letters *letters = &b->memory.letters;
    const int64_t factor = sl_max(member->factor, 1), m = b->m, n = b->n;
    lane *score = (lane *)b->memory.tables + z / 4 * 4 * letters->a_count * letters->b_count + z % 4;
    for (int x = 0; x < letters->a_count; x++)
        for (int y = 0; y < letters->b_count; y++, score += 4)
            *score =
                (lane)(sl_pair_score(plan, &member->pair, letters->a_seen[x], letters->b_seen[y]) * factor);
    for (int64_t i = 0; i <= m; i++) {
        V(line)(b, z, ROW_OPEN)[i] = (lane)(sl_row_gap(plan, i, m)->piece[0].open * factor);
        V(line)(b, z, ROW_EXTEND)[i] = (lane)(sl_row_gap(plan, i, m)->piece[0].extend * factor);
    }
    for (int64_t j = 0; j <= n; j++) {
        V(line)(b, z, COLUMN_OPEN)[n - j] = (lane)(sl_column_gap(plan, j, n)->piece[0].open * factor);
        V(line)(b, z, COLUMN_EXTEND)[n - j] = (lane)(sl_column_gap(plan, j, n)->piece[0].extend * factor);
    }
}

/* The scores of the pairs on an anti-diagonal, looked up for four schemes at a time. */
TARGET static void V(look_up)(const V(ballot) * b, int64_t d, int64_t first, int64_t cells)
{
    const sl_letters *letters = &b->memory.letters;
    const int64_t size = (int64_t)sl_round_up((size_t)cells, LANES);
    const uint8_t *rows = letters->a + first - 1, *columns = letters->b + b->n - d + first;
    const uint16_t row_length = (uint16_t)letters->b_count;
    uint16_t *restrict places = b->memory.places;
    lane *restrict fours = b->memory.fours;
    for (int64_t x = 0; x < size; x++) places[x] = (uint16_t)(rows[x] * row_length + columns[x]);
    for (int z = 0; z < b->count; z += 4) {
        const lane *table = (lane *)b->memory.tables + z * letters->a_count * letters->b_count;
#pragma GCC unroll 4
        for (int64_t x = 0; x < size; x++) memcpy(fours + 4 * x, table + 4 * places[x], 4 * sizeof(lane));
        lane *to[4];
        for (int y = 0; y < 4; y++)
            to[y] = z + y < b->count ? V(run)(b, d, z + y, PAIR_SCORES) + first : fours + 4 * size;
        for (int64_t x = 0; x < size; x += LANES) {
            lane apart[4][LANES];
            for (int l = 0; l < LANES; l++)
                for (int y = 0; y < 4; y++) apart[y][l] = fours[4 * (x + l) + y];
            for (int y = 0; y < 4; y++) V(store)(to[y] + x, V(load)(apart[y]));
        }
    }
}

/* A cell of row 0 or column 0. No other kind of column enters it; those get an F that opens a gap. */
SL_INLINE void V(start_cell)(const V(ballot) * b, int z, int64_t i, int64_t j)
{
    const sl_member *member = &b->job->members[z];
    const sl_gap *gap = &member->plan->gap[i ? SL_B_START : SL_A_START];
    const lane h = (lane)(-sl_gap_cost(gap, i + j) * sl_max(member->factor, 1));
    V(h_line)(b, z, i + j)[i] = V(run)(b, i + j, z, SL_PAIR)[i] = h;
    V(run)(b, i + j, z, SL_INSERT)[i] = j ? h : (lane)(h - V(line)(b, z, ROW_OPEN)[i]);
    V(run)(b, i + j, z, SL_DELETE)[i] = i ? h : (lane)(h - V(line)(b, z, COLUMN_OPEN)[b->n - j]);
}

/* F on one anti-diagonal, by Gotoh's recurrence. */
TARGET static void V(forward)(const V(ballot) * b, int64_t d)
{
    const int64_t m = b->m, n = b->n, first = sl_max(d - n, 1), last = sl_min(d - 1, m);
    const int64_t stride = b->memory.stride;
    const int stateless = b->stateless;
    if (first <= last) V(look_up)(b, d, first, last - first + 1);
    for (int z = 0; z < b->count; z++) {
        if (first <= last) {
            const lane *h1 = V(h_line)(b, z, d - 1), *h2 = V(h_line)(b, z, d - 2), *costs = V(line)(b, z, 0);
            const lane *right1 = V(run)(b, d - 1, z, SL_INSERT), *down1 = V(run)(b, d - 1, z, SL_DELETE);
            lane *h0 = V(h_line)(b, z, d), *own = V(run)(b, d, z, 0);
            const int64_t size = V(run)(b, d, z, 1) - own, ahead = 4 * b->count * size;
            for (int64_t i = first; i <= last; i += LANES) {
                const lane *row = costs + i, *column = row + n - d;
                for (int run = 0; run < 4; run++) __builtin_prefetch(own + ahead + run * size + i, 1);
                vec right = V(sub)(V(load)(h1 + i), V(load)(row + ROW_OPEN * stride));
                vec down = V(sub)(V(load)(h1 + i - 1), V(load)(column + COLUMN_OPEN * stride));
                right = V(sub)(V(max_signed)(right, V(load)(right1 + i)), V(load)(row + ROW_EXTEND * stride));
                down = V(max_signed)(down, V(load)(down1 + i - 1));
                down = V(sub)(down, V(load)(column + COLUMN_EXTEND * stride));
                const vec paired = V(add)(V(load)(h2 + i - 1), V(load)(own + PAIR_SCORES * size + i));
                const vec h = V(max_signed)(paired, V(max_signed)(right, down));
                V(store)(h0 + i, h);
                V(store)(own + SL_PAIR * size + i, stateless ? h : paired);
                V(store)(own + SL_DELETE * size + i, down);
                V(store)(own + SL_INSERT * size + i, right);
            }
        }
        if (d <= n) V(start_cell)(b, z, 0, d);
        if (d <= m) V(start_cell)(b, z, d, 0);
    }
}

#include "vote_rounds.h"

/* Follows the chosen moves from the first cell, writing runs forwards. */
static void V(follow)(const V(ballot) * b, sl_path *path)
{
    path->i = path->j = path->count = 0;
    for (int64_t i = 0, j = 0, move = SL_PAIR; i < b->m || j < b->n;) {
        const int64_t before = move;
        if (i == b->m || j == b->n) {
            move = i == b->m ? SL_INSERT : SL_DELETE;
        } else {
            const int64_t bits = (int64_t)(V(run)(b, i + j, 0, SL_PAIR)[i] >> (b->stateless ? 0 : 2 * before));
            move = bits & 2 ? SL_PAIR : bits & 1 ? SL_DELETE : SL_INSERT;
        }
        if (move != before || !path->count) path->runs[path->count++] = (uint32_t)move;
        path->runs[path->count - 1] += 4;
        i += move != SL_INSERT;
        j += move != SL_DELETE;
    }
}

TARGET static int V(vote)(sl_vote *job, void *memory, sl_poll poll)
{
    V(ballot) b = {job, .m = job->letters.m, .n = job->letters.n, job->count, 1, 1};
    const int64_t m = b.m, n = b.n, diagonal_work = 8 * b.count * (sl_min(m, n) + 64);
    int64_t work = 0, room = (signed_lane)((lane)-1 >> 1);
    sl_vote_lay_out(job, sizeof(lane), LANES, memory, &b.memory);
    for (int z = 0; z < b.count; z++) {
        const sl_member *member = &job->members[z];
        for (int place = 0; place < 5; place++) b.stateless &= member->plan->gap[place].piece[0].open == 0;
        b.all_weighted &= member->factor != 0;
        room -= (sl_ceiling(member->plan, &member->pair) + 2 * member->plan->step) * member->factor;
        V(prepare_scheme)(&b, z);
    }

    for (int64_t d = 0; d <= m + n; d++) {
        V(forward)(&b, d);
        if (sl_interrupted(poll, &work, diagonal_work)) return SL_STOPPED;
    }
    vec *vectors = b.memory.vectors;
    for (int z = 0; z < b.count; z++) {
        const lane optimum = V(h_line)(&b, z, m + n)[m];
        job->members[z].path.score = (signed_lane)optimum / sl_max(job->members[z].factor, 1);
        vectors[z] = V(splat)(optimum);
        memset(V(line)(&b, z, RING) - LANES, 0, (size_t)(9 * b.memory.stride) * sizeof(lane));
    }

    vec greatest = V(splat)(0);
    for (int64_t d = m + n; d >= 0; d--) {
        vec few[4 * VOTE_CANDIDATES]; /* for the usual panels, loops of fixed length over registers */
        if (BITS == 16 && b.count == 4 && b.all_weighted)
            greatest = V(backward)(&b, 4, 1, few, d, greatest);
        else if (BITS == 16 && b.count == 3 && b.all_weighted)
            greatest = V(backward)(&b, 3, 1, few, d, greatest);
        else
            greatest = V(backward)(&b, b.count, b.all_weighted, vectors + 3 * b.count, d, greatest);
        if (sl_interrupted(poll, &work, diagonal_work)) return SL_STOPPED;
    }
    /* Each C lay between -ceiling and `greatest`, so the sums of differences fitted if this holds. */
    if (any(V(greater)(greatest, V(splat)((lane)sl_max(room / b.count, -1))))) return SL_TOO_NARROW;
    V(follow)(&b, &job->path);
    return SL_OK;
}
