/* The way back of vote_kernel.h: at each node, candidates meet in the order h, v, d.
 *
 * A candidate is a vector of C for each scheme. A verdict is above 0 where the second of two loses less. */

/* The steps from `step` on, for lanes that the verdict leaves tied. The first candidate and the difference
 * follow the optima in memory.vectors. `f` is the first scheme's F at the node, and the next is `apart` on. */
TARGET static vec V(break_ties)(const V(ballot) * b, int step, vec verdict, vec votes, vec sum, const lane *f,
                                int64_t apart)
{
    const int count = b->count;
    const vec *optima = b->memory.vectors, *leader = optima + count, *difference = leader + count;
    const vec zero = V(splat)(0);
    vec own = zero, rival = zero, priority = zero;
    for (int z = count - 1; z >= 0; z--) {
        priority = either(difference[z], both(V(equal)(difference[z], zero), priority));
        if (!b->job->members[z].factor) continue;
        const vec loss = V(sub)(V(add)(optima[z], leader[z]), V(load)(f + z * apart));
        own = V(max_signed)(own, loss);
        rival = V(max_signed)(rival, V(sub)(loss, difference[z]));
    }
    const vec keys[SL_STEPS] = {votes, sum, V(sub)(own, rival), priority};
    for (; step < SL_STEPS; step++)
        verdict = either(verdict, both(V(equal)(verdict, zero), keys[b->job->steps[step]]));
    return verdict;
}

/* Leaves the better candidate in `leader`, itself if they are equal. Returns where the rival won. */
TARGET SL_INLINE vec V(meet)(const V(ballot) * b, const int count, const int all_weighted, const int *steps,
                             vec *leader, const vec *rival, vec *difference, const lane *f, int64_t apart)
{
    const vec zero = V(splat)(0);
    vec votes = zero, sum = zero, differ = zero;
    for (int z = 0; z < count; z++) {
        difference[z] = V(sub)(leader[z], rival[z]);
        votes = V(add)(votes, V(sign)(difference[z]));
        if (all_weighted || b->job->members[z].factor) sum = V(add)(sum, difference[z]);
        differ = either(differ, difference[z]);
    }
    const int both_quick = steps[1] <= SL_BY_SUM;
    vec verdict = steps[0] == SL_BY_VOTE ? votes : sum;
    if (both_quick) verdict = either(verdict, both(V(equal)(verdict, zero), either(votes, sum)));
    if (__builtin_expect(any(both(V(equal)(verdict, zero), differ)), 0)) {
        vec *saved = (vec *)b->memory.vectors + count;
        for (int z = 0; z < count; z++) saved[z] = leader[z], saved[count + z] = difference[z];
        verdict = V(break_ties)(b, 1 + both_quick, verdict, votes, sum, f, apart);
    }
    const vec won = V(greater)(verdict, zero);
    for (int z = 0; z < count; z++) leader[z] = V(sub)(leader[z], both(won, difference[z]));
    return won;
}

/* A cell of the last row or column, from which one kind of column leads on. */
SL_INLINE void V(end_cell)(const V(ballot) * b, int64_t i, int64_t j)
{
    const int move = i == b->m ? SL_INSERT : SL_DELETE;
    const int64_t left = b->m - i + b->n - j, stride = b->memory.stride;
    lane *cell = V(c_line)(b, 0, i + j, 0) + i;
    for (int z = 0; z < b->count; z++, cell += VOTE_LINES * stride) {
        const sl_member *member = &b->job->members[z];
        const sl_piece gap = member->plan->gap[move == SL_INSERT ? SL_A_END : SL_B_END].piece[0];
        const int64_t factor = sl_max(member->factor, 1), extended = left * gap.extend * factor;
        for (int kind = 0; kind < 3; kind++)
            cell[kind * stride] = (lane)(extended + (left ? gap.open * factor : 0));
        cell[move * stride] = (lane)extended;
    }
}

/* C on one anti-diagonal. The moves chosen, two bits per kind, replace the first scheme's F of pairs.
 * Returns the greatest C that it has read. `vectors` has room for VOTE_CANDIDATES candidates. */
TARGET SL_INLINE vec V(backward)(const V(ballot) * b, const int count, const int all_weighted, vec *vectors,
                                 int64_t d, vec greatest)
{
    const int64_t m = b->m, n = b->n, first = sl_max(d - n + 1, 0), last = sl_min(d, m - 1);
    if (first <= last) {
        const int64_t stride = b->memory.stride, next = VOTE_LINES * stride;
        const int stateless = b->stateless, steps[2] = {b->job->steps[0], b->job->steps[1]};
        vec *across = vectors, *across_opened = across + count, *down = across_opened + count;
        vec *down_opened = down + count, *diagonal = down_opened + count, *leader = diagonal + count;
        vec *difference = leader + count;
        const lane *costs = V(line)(b, 0, 0), *scores = V(run)(b, d + 2, 0, PAIR_SCORES) + 1;
        const lane *inserted = V(c_line)(b, 0, d + 1, stateless ? SL_PAIR : SL_INSERT);
        const lane *deleted = V(c_line)(b, 0, d + 1, stateless ? SL_PAIR : SL_DELETE) + 1;
        const lane *paired = V(c_line)(b, 0, d + 2, SL_PAIR) + 1;
        lane *own = V(c_line)(b, 0, d, 0), *f = V(run)(b, d, 0, 0);
        const int64_t size = V(run)(b, d, 0, 1) - f,
                      next_scores = V(run)(b, d + 2, 0, 4) - V(run)(b, d + 2, 0, 0);
        for (int64_t i = first; i <= last; i += LANES) {
            for (int z = 0; z < count; z++) {
                const lane *row = costs + z * next + i, *column = row + n - d;
                const vec h = V(load)(inserted + z * next + i), v = V(load)(deleted + z * next + i);
                const vec both_on = V(load)(paired + z * next + i);
                __builtin_prefetch(f + (4 * z + PAIR_SCORES) * size + i);
                greatest = V(max_signed)(greatest, V(max_signed)(both_on, V(max_signed)(h, v)));
                across[z] = V(add)(h, V(load)(row + ROW_EXTEND * stride));
                across_opened[z] = V(add)(across[z], V(load)(row + ROW_OPEN * stride));
                down[z] = V(add)(v, V(load)(column + COLUMN_EXTEND * stride));
                down_opened[z] = V(add)(down[z], V(load)(column + COLUMN_OPEN * stride));
                diagonal[z] = V(sub)(both_on, V(load)(scores + z * next_scores + i));
            }
            vec chosen = V(splat)(0);
#pragma GCC unroll 3
            for (int kind = 0; kind < 3; kind++) {
                if (kind && stateless) break;
                const lane *at = f + kind * size + i;
                const vec *rival = kind == SL_DELETE ? down : down_opened;
                for (int z = 0; z < count; z++) leader[z] = kind == SL_INSERT ? across[z] : across_opened[z];
                vec won = V(meet)(b, count, all_weighted, steps, leader, rival, difference, at, 4 * size);
                chosen = either(chosen, both(won, V(splat)((lane)(1 << 2 * kind))));
                won = V(meet)(b, count, all_weighted, steps, leader, diagonal, difference, at, 4 * size);
                chosen = either(chosen, both(won, V(splat)((lane)(2 << 2 * kind))));
                for (int z = 0; z < count; z++) V(store)(own + z * next + kind * stride + i, leader[z]);
            }
            V(store)(f + i, chosen);
        }
        for (int z = 0; z < count; z++)
            for (int kind = 0; kind < 3; kind++)
                V(store)(own + z * next + kind * stride + last + 1, V(splat)(0));
    }
    if (d >= m) V(end_cell)(b, m, d - m);
    if (d >= n) V(end_cell)(b, d - n, n);
    return greatest;
}
