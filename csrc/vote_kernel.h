/* The FWA algorithm, with lanes along anti-diagonals. Built once per lane width; see kernels.h and vote.c.
 *
 * A node is a cell and the kind of column that entered it. For each scheme, F(node) is the best score of
 * reaching it, and C(node) is minus the score of the path that the votes chose from there to the end. The
 * losing scores along that path add up to optimum - F + C. Candidates for one node share F, so only the
 * minimax step needs it. Without openings a node is just a cell, and F is H, as in the paper.
 *
 * Lanes are signed here. Those past the end of an anti-diagonal compute nothing of use, and are cleared. */

#ifndef SL_VOTE_KERNEL_NAMES
#define SL_VOTE_KERNEL_NAMES
/* A scheme's lines. Costs along a row are indexed by i, costs down a column by n - j, the rest by i. */
enum { ROW_OPEN, ROW_EXTEND, COLUMN_OPEN, COLUMN_EXTEND, RING };
/* The ring holds the last three anti-diagonals of C by kind, and before that of H. */
#define RING_LINE(diagonal, kind) (RING + (diagonal) % 3 * 3 + (kind))
/* A scheme's vectors. */
enum { ACROSS, ACROSS_OPENED, DOWN, DOWN_OPENED, DIAGONAL, LEADER, DIFFERENCE, OPTIMUM };
#endif

typedef struct {
    const sl_vote *job;
    sl_vote_memory memory;
    int64_t m, n;
    int count, stateless, all_weighted;
} V(ballot);

/* The line of a scheme; index -1 is valid. */
SL_INLINE lane *V(line)(const V(ballot) * b, int z, int64_t which)
{
    return (lane *)b->memory.lines + (z * VOTE_LINES + which) * b->memory.stride + 1;
}

/* Run `which` of a scheme on an anti-diagonal, indexed by i: F by kind, or 3 for the pair scores. */
SL_INLINE lane *V(run)(const V(ballot) * b, int64_t diagonal, int z, int which)
{
    const int64_t first = sl_max(diagonal - b->n, 0), size = sl_min(diagonal, b->m) - first + 1 + LANES;
    return (lane *)b->memory.cells + b->memory.starts[diagonal] + (z * 4 + which) * size - first;
}

TARGET static void V(prepare_scheme)(const V(ballot) * b, int z)
{
    const sl_member *member = &b->job->members[z];
    const sl_plan *plan = member->plan;
    const int64_t factor = sl_max(member->factor, 1), m = b->m, n = b->n;
    lane *table = (lane *)b->memory.tables + z * b->memory.table_size;
    uint16_t *codes = b->memory.codes + z * (m + n);
    for (int x = 0; x < plan->letters * plan->letters; x++) table[x] = (lane)(plan->scores[x] * factor);
    for (int64_t i = 0; i < m; i++) codes[i] = (uint16_t)(member->pair.a[i] * plan->letters);
    for (int64_t j = 0; j < n; j++) codes[m + j] = member->pair.b[n - 1 - j];
    for (int64_t i = 0; i <= m; i++) {
        V(line)(b, z, ROW_OPEN)[i] = (lane)(sl_row_gap(plan, i, m)->piece[0].open * factor);
        V(line)(b, z, ROW_EXTEND)[i] = (lane)(sl_row_gap(plan, i, m)->piece[0].extend * factor);
    }
    for (int64_t j = 0; j <= n; j++) {
        V(line)(b, z, COLUMN_OPEN)[n - j] = (lane)(sl_column_gap(plan, j, n)->piece[0].open * factor);
        V(line)(b, z, COLUMN_EXTEND)[n - j] = (lane)(sl_column_gap(plan, j, n)->piece[0].extend * factor);
    }
}

/* A cell of row 0 or column 0. No other kind of column enters it; those get an F that opens a gap. */
SL_INLINE void V(start_cell)(const V(ballot) * b, int z, int64_t i, int64_t j)
{
    const sl_member *member = &b->job->members[z];
    const sl_gap *gap = &member->plan->gap[i ? SL_B_START : SL_A_START];
    const lane h = (lane)(-sl_gap_cost(gap, i + j) * sl_max(member->factor, 1));
    V(line)(b, z, RING_LINE(i + j, 0))[i] = V(run)(b, i + j, z, SL_PAIR)[i] = h;
    V(run)(b, i + j, z, SL_INSERT)[i] = j ? h : (lane)(h - V(line)(b, z, ROW_OPEN)[i]);
    V(run)(b, i + j, z, SL_DELETE)[i] = i ? h : (lane)(h - V(line)(b, z, COLUMN_OPEN)[b->n - j]);
}

/* F of one scheme on one anti-diagonal, by Gotoh's recurrence. */
TARGET static void V(forward)(const V(ballot) * b, int z, int64_t d)
{
    const int64_t m = b->m, n = b->n, first = sl_max(d - n, 1), last = sl_min(d - 1, m);
    if (first <= last) {
        const lane *restrict table = (lane *)b->memory.tables + z * b->memory.table_size;
        const uint16_t *rows = b->memory.codes + z * (m + n), *columns = rows + m;
        lane *restrict scores = V(run)(b, d, z, 3);
#pragma GCC unroll 4
        for (int64_t i = first; i <= last; i++) scores[i] = table[rows[i - 1] + columns[n - d + i]];

        const lane *h1 = V(line)(b, z, RING_LINE(d - 1, 0)), *h2 = V(line)(b, z, RING_LINE(d - 2, 0));
        const lane *right1 = V(run)(b, d - 1, z, SL_INSERT), *down1 = V(run)(b, d - 1, z, SL_DELETE);
        const lane *costs = V(line)(b, z, 0);
        lane *h0 = V(line)(b, z, RING_LINE(d, 0)), *paired0 = V(run)(b, d, z, SL_PAIR);
        lane *right0 = V(run)(b, d, z, SL_INSERT), *down0 = V(run)(b, d, z, SL_DELETE);
        const int64_t stride = b->memory.stride;
        const int stateless = b->stateless;
        for (int64_t i = first; i <= last; i += LANES) {
            const lane *row = costs + i, *column = costs + n - d + i;
            vec right = V(sub)(V(load)(h1 + i), V(load)(row + ROW_OPEN * stride));
            vec down = V(sub)(V(load)(h1 + i - 1), V(load)(column + COLUMN_OPEN * stride));
            right = V(sub)(V(max_signed)(right, V(load)(right1 + i)), V(load)(row + ROW_EXTEND * stride));
            down = V(sub)(V(max_signed)(down, V(load)(down1 + i - 1)), V(load)(column + COLUMN_EXTEND * stride));
            const vec paired = V(add)(V(load)(h2 + i - 1), V(load)(scores + i));
            const vec h = V(max_signed)(paired, V(max_signed)(right, down));
            V(store)(h0 + i, h);
            V(store)(paired0 + i, stateless ? h : paired);
            V(store)(right0 + i, right);
            V(store)(down0 + i, down);
        }
    }
    if (d <= n) V(start_cell)(b, z, 0, d);
    if (d <= m) V(start_cell)(b, z, d, 0);
}

/* The minimax or priority step: above 0 where the rival, the leader minus the difference, has less. */
TARGET static vec V(late_step)(const V(ballot) * b, int step, int leader, int64_t d, int64_t i, int kind)
{
    vec key = V(splat)(0), own = key, rival = key;
    for (int z = b->count - 1; z >= 0; z--) {
        const vec *vectors = (vec *)b->memory.candidates + z * VOTE_VECTORS;
        const vec difference = vectors[DIFFERENCE];
        if (step == SL_BY_PRIORITY) {
            key = either(difference, both(V(equal)(difference, V(splat)(0)), key));
        } else if (b->job->members[z].factor) {
            const vec loss = V(sub)(V(add)(vectors[OPTIMUM], vectors[leader]), V(load)(V(run)(b, d, z, kind) + i));
            own = V(max_signed)(own, loss);
            rival = V(max_signed)(rival, V(sub)(loss, difference));
            key = V(sub)(own, rival);
        }
    }
    return key;
}

/* Puts the better of two candidates in LEADER, the first if they are equal. Returns where the second won. */
TARGET SL_INLINE vec V(meet)(const V(ballot) * b, vec *vectors, const int count, int leader, int rival, int64_t d,
                             int64_t i, int kind)
{
    const vec zero = V(splat)(0), one = V(splat)(1), minus_one = V(splat)((lane)-1);
    vec votes = zero, sum = zero, differ = zero;
    for (int z = 0; z < count; z++) {
        vec *own = vectors + z * VOTE_VECTORS;
        const vec difference = own[DIFFERENCE] = V(sub)(own[leader], own[rival]);
        votes = V(add)(votes, V(min_signed)(V(max_signed)(difference, minus_one), one));
        sum = V(add)(sum, difference);
        differ = either(differ, difference);
    }
    for (int z = 0; !b->all_weighted && z < count; z++)
        if (!b->job->members[z].factor) sum = V(sub)(sum, vectors[z * VOTE_VECTORS + DIFFERENCE]);

    const int *steps = b->job->steps;
    vec verdict = steps[0] == SL_BY_VOTE ? votes : sum;
    for (int s = 1; s < SL_STEPS; s++) {
        const vec tied = V(equal)(verdict, zero);
        if (steps[s] <= SL_BY_SUM)
            verdict = either(verdict, both(tied, steps[s] == SL_BY_VOTE ? votes : sum));
        else if (any(both(tied, differ)))
            verdict = either(verdict, both(tied, V(late_step)(b, steps[s], leader, d, i, kind)));
        else
            break;
    }
    const vec won = V(greater)(verdict, zero);
    for (int z = 0; z < count; z++) {
        vec *own = vectors + z * VOTE_VECTORS;
        own[LEADER] = V(sub)(own[leader], both(won, own[DIFFERENCE]));
    }
    return won;
}

/* A cell of the last row or column, from which one kind of column leads on. */
SL_INLINE void V(end_cell)(const V(ballot) * b, int64_t i, int64_t j)
{
    const int move = i == b->m ? SL_INSERT : SL_DELETE;
    const int64_t left = b->m - i + b->n - j;
    for (int z = 0; z < b->count; z++) {
        const sl_member *member = &b->job->members[z];
        const sl_piece gap = member->plan->gap[move == SL_INSERT ? SL_A_END : SL_B_END].piece[0];
        for (int kind = 0; kind < 3; kind++) {
            const int64_t cost = left * gap.extend + (left && kind != move ? gap.open : 0);
            V(line)(b, z, RING_LINE(i + j, kind))[i] = (lane)(cost * sl_max(member->factor, 1));
        }
    }
}

/* C on one anti-diagonal. The moves chosen, two bits per kind, replace the first scheme's F of pairs.
 * Returns the greatest C that it read. */
TARGET SL_INLINE vec V(backward)(const V(ballot) * b, const int count, int64_t d, vec greatest)
{
    const int64_t m = b->m, n = b->n, first = sl_max(d - n + 1, 0), last = sl_min(d, m - 1);
    const int64_t stride = b->memory.stride, scheme_lines = VOTE_LINES * stride;
    const int stateless = b->stateless;
    vec *vectors = b->memory.candidates;
    if (first <= last) {
        lane *lines = V(line)(b, 0, 0), *moves = V(run)(b, d, 0, SL_PAIR);
        const lane *scores = V(run)(b, d + 2, 0, 3) + 1;
        const int64_t scheme_runs = V(run)(b, d + 2, 0, 1) - V(run)(b, d + 2, 0, 0);
        const int64_t by_insert = RING_LINE(d + 1, stateless ? SL_PAIR : SL_INSERT) * stride;
        const int64_t by_delete = RING_LINE(d + 1, stateless ? SL_PAIR : SL_DELETE) * stride + 1;
        const int64_t by_pair = RING_LINE(d + 2, SL_PAIR) * stride + 1, own_line = RING_LINE(d, 0) * stride;
        for (int64_t i = first; i <= last; i += LANES) {
            for (int z = 0; z < count; z++) {
                const lane *row = lines + z * scheme_lines + i, *column = row + n - d;
                const vec across = V(load)(row + by_insert), down = V(load)(row + by_delete);
                const vec diagonal = V(load)(row + by_pair);
                vec *own = vectors + z * VOTE_VECTORS;
                greatest = V(max_signed)(greatest, V(max_signed)(diagonal, V(max_signed)(across, down)));
                own[ACROSS] = V(add)(across, V(load)(row + ROW_EXTEND * stride));
                own[ACROSS_OPENED] = V(add)(own[ACROSS], V(load)(row + ROW_OPEN * stride));
                own[DOWN] = V(add)(down, V(load)(column + COLUMN_EXTEND * stride));
                own[DOWN_OPENED] = V(add)(own[DOWN], V(load)(column + COLUMN_OPEN * stride));
                own[DIAGONAL] = V(sub)(diagonal, V(load)(scores + z * 4 * scheme_runs + i));
            }
            vec chosen = V(splat)(0);
            for (int kind = 0; kind < (stateless ? 1 : 3); kind++) { /* candidates meet in the order h, v, d */
                const int across = kind == SL_INSERT ? ACROSS : ACROSS_OPENED;
                const int down = kind == SL_DELETE ? DOWN : DOWN_OPENED;
                const vec deleted = V(meet)(b, vectors, count, across, down, d, i, kind);
                const vec paired = V(meet)(b, vectors, count, LEADER, DIAGONAL, d, i, kind);
                chosen = either(chosen, both(deleted, V(splat)((lane)(1 << 2 * kind))));
                chosen = either(chosen, both(paired, V(splat)((lane)(2 << 2 * kind))));
                lane *to = lines + own_line + kind * stride + i;
                for (int z = 0; z < count; z++) V(store)(to + z * scheme_lines, vectors[z * VOTE_VECTORS + LEADER]);
            }
            V(store)(moves + i, chosen);
        }
        for (int z = 0; z < count; z++)
            for (int kind = 0; kind < 3; kind++)
                V(store)(V(line)(b, z, RING_LINE(d, kind)) + last + 1, V(splat)(0));
    }
    if (d >= m) V(end_cell)(b, m, d - m);
    if (d >= n) V(end_cell)(b, d - n, n);
    return greatest;
}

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
    V(ballot) b = {job, .m = job->members->pair.m, .n = job->members->pair.n, job->count, 1, 1};
    const int64_t m = b.m, n = b.n;
    int64_t work = 0, room = (signed_lane)((lane)-1 >> 1);
    sl_vote_lay_out(job, sizeof(lane), LANES, memory, &b.memory);
    memset(b.memory.lines, 0, (size_t)(b.count * VOTE_LINES * b.memory.stride) * sizeof(lane));
    for (int z = 0; z < b.count; z++) {
        const sl_member *member = &job->members[z];
        for (int place = 0; place < 5; place++) b.stateless &= member->plan->gap[place].piece[0].open == 0;
        b.all_weighted &= member->factor != 0;
        room -= (sl_ceiling(member->plan, &member->pair) + 2 * member->plan->step) * member->factor;
    }

    for (int z = 0; z < b.count; z++) {
        V(prepare_scheme)(&b, z);
        for (int64_t d = 0; d <= m + n; d++) {
            V(forward)(&b, z, d);
            if (sl_interrupted(poll, &work, 4 * sl_min(m, n) + 256)) return SL_STOPPED;
        }
        const lane optimum = V(line)(&b, z, RING_LINE(m + n, 0))[m];
        job->members[z].path.score = (signed_lane)optimum / sl_max(job->members[z].factor, 1);
        ((vec *)b.memory.candidates)[z * VOTE_VECTORS + OPTIMUM] = V(splat)(optimum);
        memset(V(line)(&b, z, RING) - 1, 0, (size_t)(9 * b.memory.stride) * sizeof(lane));
    }

    vec greatest = V(splat)(0);
    for (int64_t d = m + n; d >= 0; d--) {
        /* The usual panel gets loops of fixed length. */
        greatest = b.count == 4 ? V(backward)(&b, 4, d, greatest) : V(backward)(&b, b.count, d, greatest);
        if (sl_interrupted(poll, &work, 8 * b.count * sl_min(m, n) + 256)) return SL_STOPPED;
    }
    /* Each C lay between -ceiling and `greatest`, so the sums of differences fitted if this holds. */
    if (any(V(greater)(greatest, V(splat)((lane)sl_max(room / b.count, -1))))) return SL_TOO_NARROW;
    V(follow)(&b, &job->path);
    return SL_OK;
}
