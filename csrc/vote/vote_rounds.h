/* The way back of vote_kernel.h. At each node the candidates meet in the order h, v, d. In local mode, stopping
 * comes before them.
 *
 * A candidate is a vector of R for each scheme. Inside a gap whose cost has several pieces, R is kept for each
 * piece, and a candidate that goes on with the gap counts as the best F + R of a piece, less the node's F. */

#ifndef CHECK_PERIOD
/* Every this many anti-diagonals, R is checked against the lanes' range. It falls by at most a step on each. */
#define CHECK_PERIOD 8

/* A loop over the schemes. If their number is a constant, it is unrolled early enough to keep arrays in registers. */
#define EACH_SCHEME(z)                                                                                             \
    for (int first_ = 0, group_ = shape.fixed ? shape.count : 1; first_ < shape.count; first_ += group_)           \
        _Pragma("GCC unroll 4") for (int z = first_; z < first_ + group_; z++)

/* Makes the compiler read arrays again from memory. It would otherwise copy their values to the stack, for lack of
 * registers, and those stores take as long as the votes. */
#define FORGET_MEMORY() __asm__("" ::: "memory")

#define USUAL_SHAPE(schemes)                                                                                       \
    (sl_vote_shape){.count = schemes, .fixed = 1, .pieces = 1, .all_weighted = 1,                                  \
                    .steps = {SL_BY_VOTE, SL_BY_SUM, SL_BY_MINIMAX, SL_BY_PRIORITY}}
#endif

/* The verdict, with the later steps applied to its ties. A verdict is above 0 where the rival loses less.
 * `difference` is rival - leader. `f` is the first scheme's F at the node, or NULL for 0. */
TARGET SL_INLINE vec V(break_ties)(const V(ballot) * b, const sl_vote_shape shape, vec verdict, vec votes, vec sum,
                                   const vec *leader, const vec *difference, const vec *f)
{
    const vec *optima = b->memory.optima, zero = V(splat)(0);
    vec leader_worst = zero, rival_worst = zero, priority = zero;
    EACH_SCHEME(z) {
        priority = either(priority, both(V(equal)(priority, zero), difference[z]));
        if (!shape.all_weighted && !b->job->members[z].factor) continue;
        const vec lossless = f ? V(sub)(optima[z], f[z * sl_vote_planes(shape.pieces)]) : optima[z];
        const vec loss = V(sub)(lossless, leader[z]);
        leader_worst = V(max_signed)(leader_worst, loss);
        rival_worst = V(max_signed)(rival_worst, V(sub)(loss, difference[z]));
    }
    const vec keys[SL_STEPS] = {votes, sum, V(sub)(leader_worst, rival_worst), priority};
#pragma GCC unroll 3
    for (int step = 1; step < SL_STEPS; step++)
        if (step > 1 || shape.steps[1] > SL_BY_SUM)
            verdict = either(verdict, both(V(equal)(verdict, zero), keys[shape.steps[step]]));
    return verdict;
}

/* Puts the better candidate into `winner`, the leader if they are equal, and returns where that is the rival.
 * The verdict must pass `bar`, which is 0 but in the lanes whose outcome is given. */
TARGET SL_INLINE vec V(meet_inline)(const V(ballot) * b, const sl_vote_shape shape, const vec *leader,
                                    const vec *rival, vec *winner, const vec *f, vec bar)
{
    const vec zero = V(splat)(0);
    vec votes = zero, sum = zero, unequal = zero, in_registers[4];
    vec *difference = shape.fixed ? in_registers : b->memory.differences;
    FORGET_MEMORY();
    EACH_SCHEME(z) {
        difference[z] = V(sub)(rival[z], leader[z]);
        votes = V(add)(votes, V(sign)(difference[z]));
        if (shape.all_weighted || b->job->members[z].factor) sum = V(add)(sum, difference[z]);
        if (z || !shape.fixed) unequal = either(unequal, difference[z]); /* one scheme alone cannot tie a vote */
    }
    vec verdict = shape.steps[0] == SL_BY_VOTE ? votes : sum;
    if (shape.steps[1] == SL_BY_SUM) verdict = V(add)(V(add)(votes, votes), V(sign)(sum));
    if (shape.steps[1] == SL_BY_VOTE) verdict = either(sum, both(V(equal)(sum, zero), votes));
    if (__builtin_expect(any(both(V(equal)(verdict, zero), unequal)), 0))
        verdict = V(break_ties)(b, shape, verdict, votes, sum, leader, difference, f);
    const vec won = V(greater)(verdict, bar);
    EACH_SCHEME(z) winner[z] = V(add)(leader[z], both(won, difference[z]));
    return won;
}

TARGET SL_APART vec V(meet)(const V(ballot) * b, const vec *leader, const vec *rival, vec *winner, const vec *f,
                            vec bar)
{
    sl_vote_shape shape = b->memory.shape;
    shape.fixed = 0;
    return V(meet_inline)(b, shape, leader, rival, winner, f, bar);
}

/* Local mode: the leaders of a strip's rows meet the leader of all rows below, from the bottom up. A row's leader
 * starts with the pair at its step in `steps`, or is empty if that is 0. */
TARGET SL_APART void V(choose_start)(V(ballot) * b, int64_t strip, const vec *row_leaders, vec steps)
{
    const int count = b->job->count;
    vec *leader = b->memory.vectors, *rival = leader + count;
    lane lanes[LANES];
    for (int64_t l = sl_min(LANES - 1, b->m - strip * LANES); l >= (strip == 0); l--) {
        for (int z = 0; z < count; z++) V(store)(lanes, row_leaders[z]), rival[z] = V(splat)(lanes[l]);
        if (!any(V(meet)(b, leader, rival, leader, NULL, V(splat)(0)))) continue;
        V(store)(lanes, steps);
        b->first_row = lanes[l] ? strip * LANES + l : 0, b->first_column = (int64_t)lanes[l] - l;
    }
}

/* The candidate that goes on with a gap, from R and the lag of F by piece. */
TARGET SL_APART void V(best_piece)(const sl_vote_shape *shape, const vec *rest, const vec *lags, vec *best)
{
    for (int z = 0; z < shape->count; z++, rest += shape->pieces, lags += sl_vote_planes(shape->pieces)) {
        best[z] = V(add)(rest[0], lags[0]);
        for (int p = 1; p < shape->pieces; p++) best[z] = V(max_signed)(best[z], V(add)(rest[p], lags[p]));
    }
}

/* R on one strip. For each kind of node, three bits of a move say which of h, v and d won their meetings.
 * Returns the greatest -R that was checked.
 *
 * `below` runs from the last step to the first. It gets lane 0 of what is slid down, by whole vectors whose other
 * lanes are written over, and still has the strip below from LANES steps ahead on. */
TARGET SL_INLINE vec V(backward)(V(ballot) * b, const sl_vote_shape shape, int64_t strip)
{
    const int count = shape.count, pieces = shape.pieces, planes = sl_vote_planes(pieces);
    const int64_t n = b->n, last_row = b->m - strip * LANES, handed = count * (1 + pieces);
    const vec zero = V(splat)(0), never = V(splat)((lane)-1 >> 1), always = V(splat)((lane)~((lane)-1 >> 1));
    vec in_registers[4], *vectors = (vec *)b->memory.vectors + count; /* after that of choose_start */
    vec *leader = shape.fixed ? in_registers : vectors, *going_on = vectors + count, *stop = going_on + count;
    vec *row_leaders = stop + count;
    /* The candidates: h and v if they open a gap, h and v inside a gap by piece, and d for this step and the next. */
    vec *across_opened = row_leaders + count, *down_opened = across_opened + count, *across = down_opened + count;
    vec *down = across + count * pieces, *diagonal = down + count * pieces, *next_diagonal = diagonal + count;
    memset(vectors, 0, (size_t)(count * (VOTE_VECTORS(pieces) - 1)) * sizeof(vec));
    vec deepest = zero, start_steps = zero;

    const V(piece_costs) *row = b->memory.row_costs;
    lane *below = b->memory.below;
    vec *moves = (vec *)b->memory.moves + strip * b->memory.steps;
    const vec *cell = (vec *)b->memory.table + b->memory.steps * count * planes;
    for (int64_t t = b->memory.steps - 1; t >= 0; t--, below += handed) {
        const V(piece_costs) *column = V(column_costs)(b, shape, t);
        cell -= count * planes;
        EACH_SCHEME(z) {
            vec h = always, v = always;
            for (int p = 0, x = z * pieces; p < pieces; p++, x++) {
                const vec h_on = V(sub)(across[x], row[x].extend), v_on = V(sub)(down[x], column[x].extend);
                h = p ? V(max_signed)(h, V(sub)(h_on, row[x].open)) : V(sub)(h_on, row[x].open);
                v = p ? V(max_signed)(v, V(sub)(v_on, column[x].open)) : V(sub)(v_on, column[x].open);
                across[x] = h_on, down[x] = v_on;
            }
            across_opened[z] = h, down_opened[z] = v;
        }

        /* From the last row only h leads on, and from the last column only v. A local path stops at either. */
        const int at_border = last_row < LANES || t >= n;
        vec bar = zero, down_bar = zero, chosen = zero;
        if (__builtin_expect(at_border, 0)) {
            const vec in_last_row = V(lanes_from)(b, last_row), in_last_column = V(lanes_before)(b, t - n + 1);
            bar = both(either(in_last_row, in_last_column), never);
            down_bar = shape.local ? bar : blend(in_last_row, never, both(in_last_column, always));
        }
#pragma GCC unroll 3
        for (int kind = SL_INSERT; kind >= SL_PAIR; kind--) {
            if (shape.stateless && kind != SL_PAIR) continue;
            vec *own = kind == SL_INSERT ? across : down;
            const int by_piece = pieces > 1 && kind != SL_PAIR;
            if (by_piece)
                V(best_piece)(&b->memory.shape, own, cell + VOTE_LAGS + (kind == SL_INSERT) * pieces, going_on);
            const vec *f = cell + VOTE_PAIRED + kind, *inside = by_piece ? going_on : own;
            const vec *h = kind == SL_INSERT ? inside : across_opened, *v = kind == SL_DELETE ? inside : down_opened;
            vec *winner = by_piece || kind == SL_PAIR ? leader : own;
#define MEET(...) (shape.fixed ? V(meet_inline)(b, shape, __VA_ARGS__) : V(meet)(b, __VA_ARGS__))
            const vec h_won = shape.local ? V(meet)(b, stop, h, leader, f, bar) : V(equal)(zero, zero);
            const vec v_won = MEET(shape.local ? leader : h, v, leader, f, down_bar);
            const vec d_won = MEET(leader, diagonal, winner, f, bar);
#undef MEET
            if (shape.local) chosen = either(chosen, both(h_won, V(splat)((lane)(1 << 3 * kind))));
            chosen = either(chosen, both(v_won, V(splat)((lane)(2 << 3 * kind))));
            chosen = either(chosen, both(d_won, V(splat)((lane)(4 << 3 * kind))));
            if (!by_piece) continue;
            const vec goes_on = unless(d_won, kind == SL_DELETE ? v_won : unless(v_won, h_won));
            for (int z = 0; z < count; z++)
                for (int p = 0; p < pieces; p++, own++) *own = blend(goes_on, *own, leader[z]);
        }
        moves[t] = chosen;
        FORGET_MEMORY();
        if (shape.stateless) EACH_SCHEME(z) across[z] = down[z] = leader[z];
        if (__builtin_expect(at_border, 0)) { /* R is 0 in the last cell, and outside the lattice */
            const vec ended = either(both(V(lanes_from)(b, last_row), V(lanes_before)(b, t - n + 1)),
                                     either(V(lanes_from)(b, last_row + 1), V(lanes_before)(b, t - n)));
            EACH_SCHEME(z) leader[z] = unless(ended, leader[z]);
            for (int x = 0; x < 2 * count * pieces; x++) across[x] = unless(ended, across[x]);
        }

        EACH_SCHEME(z) {
            lane *out = below + z * (1 + pieces);
            const lane *in = out + LANES * handed;
            leader[z] = V(add)(leader[z], cell[z * planes + VOTE_SCORE]);
            diagonal[z] = V(slide_down)(leader[z], V(load)(in)); /* for the step after the next */
            V(store)(out, leader[z]);
            for (int p = 0; p < pieces; p++) {
                const vec deleted = down[z * pieces + p];
                down[z * pieces + p] = V(slide_down)(deleted, V(load)(in + 1 + p));
                V(store)(out + 1 + p, deleted);
            }
        }
        vec *const swapped = diagonal;
        diagonal = next_diagonal, next_diagonal = swapped;
        if (shape.local) { /* the path that starts with this cell's pair meets the leader of its row */
            const vec outside = either(V(lanes_from)(b, t), V(lanes_before)(b, t - n));
            const vec won = V(meet)(b, row_leaders, leader, row_leaders, NULL, both(outside, never));
            start_steps = blend(won, V(splat)((lane)t), start_steps);
        }
        if ((uint64_t)(strip * LANES + t) % CHECK_PERIOD == 0)
            for (int x = 0; x < 2 * count * (pieces + 1); x++)
                deepest = V(max_signed)(deepest, V(sub)(zero, across[x]));
    }
    if (shape.local) V(choose_start)(b, strip, row_leaders, start_steps);
    return deepest;
}

/* The usual panels and steps get code of their own, whose loops have a fixed length. */
TARGET SL_APART vec V(backward_strip)(V(ballot) * b, int64_t strip)
{
    sl_vote_shape shape = b->memory.shape;
    const int in_order = shape.steps[0] == SL_BY_VOTE && shape.steps[1] == SL_BY_SUM && shape.steps[2] == SL_BY_MINIMAX;
    shape.fixed = 0;
    if (shape.pieces > 1 || shape.local) return V(backward)(b, shape, strip);
    if (BITS == 16 && shape.all_weighted && !shape.stateless && in_order) {
        if (shape.count == 4) return V(backward)(b, USUAL_SHAPE(4), strip);
        if (shape.count == 3) return V(backward)(b, USUAL_SHAPE(3), strip);
    }
    shape.pieces = 1, shape.local = 0;
    return V(backward)(b, shape, strip);
}
