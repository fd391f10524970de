/* The FWA algorithm. Built once per lane width; see kernels.h and vote.c.
 *
 * A node is a cell and the kind of column that entered it. For each scheme, F(node) is the best score of
 * reaching it, and R(node) is the score of the path that the votes chose from there to the end. The losing
 * scores along that path add up to optimum - F - R. Candidates for one node share F, so only the minimax step
 * needs it. Without openings a node is just a cell, and F is H, as in the paper.
 *
 * Votes are not transitive, so no cell can be computed before its neighbours, and lanes run along an
 * anti-diagonal. The lattice is cut into strips of LANES rows. At step t of a strip, lane l has the cell in the
 * strip's row l and in column t - l. A first pass keeps only the edges between strips. The way back then fills
 * F again for one strip at a time, which stays in the cache, and votes on it.
 *
 * Lanes are signed here. Those outside the lattice compute nothing that is used. */

typedef struct {
    const sl_vote *job;
    sl_vote_memory memory;
    int64_t m, n;
    int64_t first_row, first_column; /* the cell that a local winner's first pair enters; row 0 if it is empty */
    lane numbers[LANES];             /* 0, 1, 2, ... */
    lane ramp[2 * LANES];            /* LANES zeros, and then all ones */
} V(ballot);

typedef struct {
    vec open, extend;
} V(piece_costs);

/* All ones in the lanes from `first` on, which may be any number. */
TARGET SL_INLINE vec V(lanes_from)(const V(ballot) * b, int64_t first)
{
    return V(load)(b->ramp + LANES - sl_min(sl_max(first, 0), LANES));
}

TARGET SL_INLINE vec V(lanes_before)(const V(ballot) * b, int64_t end)
{
    return V(equal)(V(lanes_from)(b, end), V(splat)(0));
}

/* Each scheme's costs of inner gaps, but of those at `start_place` in lane `start` and `end_place` in lane `end`. */
TARGET SL_APART void V(set_costs)(const V(ballot) * b, V(piece_costs) * costs, int start_place, int64_t start,
                                int end_place, int64_t end)
{
    const int places[3] = {SL_INNER, start_place, end_place};
    const vec masks[3] = {V(lanes_from)(b, 0), differ(V(lanes_from)(b, start), V(lanes_from)(b, start + 1)),
                          differ(V(lanes_from)(b, end), V(lanes_from)(b, end + 1))};
    for (const sl_member *member = b->job->members; member < b->job->members + b->job->count; member++)
        for (int p = 0; p < b->memory.shape.pieces; p++) {
            const int64_t factor = sl_max(member->factor, 1);
            vec open = V(splat)(0), extend = open;
            for (int x = 0; x < 3; x++) {
                const sl_gap *gap = &member->plan->gap[places[x]];
                const sl_piece piece = gap->piece[sl_min(p, gap->count - 1)];
                open = blend(masks[x], V(splat)((lane)(piece.open * factor)), open);
                extend = blend(masks[x], V(splat)((lane)(piece.extend * factor)), extend);
            }
            *costs++ = (V(piece_costs)){open, extend};
        }
}

/* The steps at which no lane is in the first or the last column share one entry. */
SL_INLINE V(piece_costs) * V(column_costs)(const V(ballot) * b, const sl_vote_shape shape, int64_t t)
{
    const int64_t entry = t < LANES ? t : t < b->n ? LANES : LANES + 1 + t - sl_max(b->n, LANES);
    return (V(piece_costs) *)b->memory.column_costs + entry * shape.count * shape.pieces;
}

TARGET static void V(prepare)(V(ballot) * b)
{
    const sl_vote_memory *memory = &b->memory;
    const int letters = memory->letters.b_count, count = b->job->count;
    for (int l = 0; l < LANES; l++) b->numbers[l] = (lane)l, b->ramp[LANES + l] = (lane)-1;
    memset(memory->columns, letters, (size_t)(memory->steps + LANES));
    memcpy(memory->columns + 1, memory->letters.b, (size_t)b->n);
    for (int64_t t = 0; t < memory->steps; t = t == LANES ? sl_max(b->n, t + 1) : t + 1)
        V(set_costs)(b, V(column_costs)(b, memory->shape, t), SL_B_START, t, SL_B_END, t - b->n);
    memset(memory->edges, 0, (size_t)((memory->strips + 1) * count * memory->edge_length) * sizeof(lane));
    memset(memory->below, 0, (size_t)(count * memory->edge_length) * sizeof(lane));
    memset(memory->optima, 0, (size_t)count * sizeof(vec));
    memset(memory->profile, 0, (size_t)(memory->strips * count * (letters + 1)) * sizeof(vec));
    for (int z = 0; z < count; z++) {
        const sl_member *member = &b->job->members[z];
        const int64_t factor = sl_max(member->factor, 1);
        const lane *first_seen[256] = {0}; /* the scores of a letter of a are worked out once */
        for (int64_t i = 1; i <= b->m; i++) {
            lane *scores = (lane *)memory->profile + (i / LANES * count + z) * (letters + 1) * LANES + i % LANES;
            const lane *seen = first_seen[memory->letters.a[i - 1]];
            if (seen)
                for (int y = 0; y < letters; y++) scores[y * LANES] = seen[y * LANES];
            else
                for (int y = 0; y < letters; y++)
                    scores[y * LANES] =
                        (lane)(sl_pair_score(member->plan, &member->pair, i, memory->letters.b_seen[y]) * factor);
            first_seen[memory->letters.a[i - 1]] = scores;
        }
    }
}

/* One scheme's scores of the pairs on one strip. Lane l needs the profile's vector of l steps ago. So the vectors
 * pass through delays of 1, 2, 4, ... steps, each of which acts on the lanes that have that bit in their number. */
TARGET SL_APART void V(look_up)(const V(ballot) * b, int64_t strip, int z, vec *score, int64_t stride)
{
    enum { ROUND = (LANES + 1) / 2 }; /* after so many steps, each delay is back at its first slot */
    const vec *profile = (vec *)b->memory.profile + (strip * b->job->count + z) * (b->memory.letters.b_count + 1);
    const uint8_t *letter = b->memory.columns, *const end = letter + b->memory.steps;
    vec has_bit[LANES], delayed[LANES];
#pragma GCC unroll 32
    for (int l = 0; l < LANES; l++) {
        delayed[l] = V(splat)(0);
        has_bit[l] = V(greater)(both(V(load)(b->numbers), V(splat)((lane)l)), V(splat)(0));
    }
    for (; letter < end; letter += ROUND)
#pragma GCC unroll 16
        for (int t = 0; t < ROUND; t++, score += stride) {
            vec scores = profile[letter[t]];
#pragma GCC unroll 5
            for (int power = 0; power < __builtin_ctz(LANES); power++) {
                const int bit = 1 << power;
                const vec earlier = delayed[bit + t % bit];
                delayed[bit + t % bit] = scores;
                scores = blend(has_bit[bit], earlier, scores);
            }
            *score = scores;
        }
}

/* One scheme's F on one strip, by Gotoh's recurrence for each piece of the gap cost. It goes into the table if
 * `keep` is set. Otherwise the edge below is written, and the optimum if the strip has it.
 *
 * Edges run from the last step to the first. A whole vector is stored so that its last lane lands in place, and
 * later steps write over the rest. */
TARGET SL_INLINE void V(forward)(const V(ballot) * b, const sl_vote_shape shape, int64_t strip, int z, const int keep)
{
    const sl_vote_memory *memory = &b->memory;
    const sl_member *member = &b->job->members[z];
    const int pieces = shape.pieces, planes = sl_vote_planes(pieces);
    const int64_t n = b->n, steps = memory->steps, last_row = b->m - strip * LANES;
    lane *edge = (lane *)memory->edges + (strip * shape.count + z + 1) * memory->edge_length - LANES;
    lane *edge_below = edge + shape.count * memory->edge_length;
    edge -= (LANES - 1) * (1 + pieces);
    const vec *scores = memory->scores, zero = V(splat)(0);
    const vec none = V(splat)((lane)(-(b->m + n + 2) * member->plan->step * sl_max(member->factor, 1)));
    vec *cell = (vec *)memory->table + z * planes, *optimum = (vec *)memory->optima + z;
    vec h = zero, diagonal = zero, best = zero, down[SL_MAX_PIECES], right[SL_MAX_PIECES];
    V(piece_costs) row[SL_MAX_PIECES], column[SL_MAX_PIECES];
    lane lanes[LANES];
    for (int p = 0; p < pieces; p++) {
        down[p] = right[p] = zero;
        row[p] = ((V(piece_costs) *)memory->row_costs)[z * pieces + p];
    }

    /* The steps up to `end` share their costs. They are at a border if a lane is in row 0 or in column 0. */
    for (int64_t t = 0; t < steps;) {
        const int64_t end = t < LANES || t >= n ? t + 1 : n;
        const int at_border = strip == 0 || t < LANES;
        for (int p = 0; p < pieces; p++) column[p] = V(column_costs)(b, shape, t)[z * pieces + p];
        for (; t < end; t++, cell += shape.count * planes, edge -= 1 + pieces, edge_below -= 1 + pieces) {
            const vec score = keep ? cell[VOTE_SCORE] : scores[t];
            const vec above = V(slide_up)(h, V(load)(edge));
            vec paired = V(add)(diagonal, score);
            diagonal = above;
            for (int p = 0; p < pieces; p++) {
                down[p] = V(slide_up)(down[p], V(load)(edge - 1 - p));
                down[p] = V(sub)(V(max_signed)(down[p], V(sub)(above, column[p].open)), column[p].extend);
                right[p] = V(sub)(V(max_signed)(right[p], V(sub)(h, row[p].open)), row[p].extend);
            }
            if (__builtin_expect(at_border, 0)) {
                const vec first_row = V(lanes_before)(b, strip == 0), first_column = V(lanes_from)(b, t);
                paired = unless(both(first_row, first_column), blend(either(first_row, first_column), none, paired));
                for (int p = 0; p < pieces; p++) {
                    down[p] = blend(first_row, none, down[p]);
                    right[p] = blend(first_column, none, right[p]);
                }
            }
            vec deleted = down[0], inserted = right[0];
            for (int p = 1; p < pieces; p++)
                deleted = V(max_signed)(deleted, down[p]), inserted = V(max_signed)(inserted, right[p]);
            h = V(max_signed)(V(max_signed)(paired, inserted), deleted);
            if (shape.local) {
                h = unless(V(lanes_from)(b, t), V(max_signed)(h, zero));
                best = V(max_signed)(best, h); /* pairs outside the lattice score 0, so they cannot raise it */
            }
            if (keep) {
                cell[VOTE_PAIRED] = shape.stateless ? h : paired;
                cell[VOTE_DELETED] = deleted, cell[VOTE_INSERTED] = inserted;
                for (int p = 0; pieces > 1 && p < pieces; p++) {
                    cell[VOTE_LAGS + p] = V(sub)(down[p], deleted);
                    cell[VOTE_LAGS + pieces + p] = V(sub)(right[p], inserted);
                }
            } else {
                V(store)(edge_below, h);
                for (int p = 0; p < pieces; p++) V(store)(edge_below - 1 - p, down[p]);
            }
        }
        if (!keep && !shape.local && last_row < LANES && t == n + last_row + 1) {
            V(store)(lanes, h);
            *optimum = V(splat)(lanes[last_row]);
        }
    }
    if (!keep && shape.local) *optimum = V(splat_last)(V(scan)(V(max)(best, *optimum)));
}

TARGET SL_APART void V(forward_strip)(const V(ballot) * b, int64_t strip, int keep)
{
    const sl_vote_shape shape = b->memory.shape, usual = {.count = shape.count, .pieces = 1};
    const int planes = sl_vote_planes(shape.pieces);
    V(set_costs)(b, b->memory.row_costs, SL_A_START, -strip * LANES, SL_A_END, b->m - strip * LANES);
    for (int z = 0; z < shape.count; z++) {
        vec *scores = keep ? (vec *)b->memory.table + z * planes + VOTE_SCORE : b->memory.scores;
        V(look_up)(b, strip, z, scores, keep ? shape.count * planes : 1);
        if (shape.pieces > 1 || shape.local || (shape.stateless && keep))
            V(forward)(b, shape, strip, z, keep);
        else if (keep)
            V(forward)(b, usual, strip, z, 1);
        else
            V(forward)(b, usual, strip, z, 0);
    }
}

#include "vote/vote_rounds.h"

/* Follows the chosen moves, and writes runs forwards. A local path starts with the pair after its first cell. */
static void V(follow)(const V(ballot) * b, sl_path *path)
{
    const sl_vote_shape shape = b->memory.shape;
    path->count = 0;
    for (int64_t i = path->i, j = path->j, move = SL_PAIR; i < b->m || j < b->n;) {
        const int64_t before = move, step = i / LANES * b->memory.steps + j + i % LANES;
        const lane moves = ((lane *)b->memory.moves)[step * LANES + i % LANES];
        const int64_t won = shape.local && !path->count ? 4 : moves >> (shape.stateless ? 0 : 3 * before) & 7;
        if (shape.local && !won) break;
        move = won & 4 ? SL_PAIR : won & 2 ? SL_DELETE : SL_INSERT;
        if (move != before || !path->count) path->runs[path->count++] = (uint32_t)move;
        path->runs[path->count - 1] += 4;
        i += move != SL_INSERT;
        j += move != SL_DELETE;
    }
}

TARGET static int V(vote)(sl_vote *job, void *memory, sl_poll poll)
{
    V(ballot) b = {job, .m = job->letters.m, .n = job->letters.n};
    sl_vote_lay_out(job, sizeof(lane), LANES, memory, &b.memory);
    const int64_t strip_work = 8 * job->count * b.memory.shape.pieces * b.memory.steps * sl_max(LANES, 4);
    int64_t work = 0, room = (signed_lane)((lane)-1 >> 1);
    V(prepare)(&b);
    for (int64_t strip = 0; strip < b.memory.strips; strip++) {
        V(forward_strip)(&b, strip, 0);
        if (sl_interrupted(poll, &work, strip_work)) return SL_STOPPED;
    }
    for (int z = 0; z < job->count; z++) {
        sl_member *member = &job->members[z];
        member->path.score = ((signed_lane *)b.memory.optima)[z * LANES] / sl_max(member->factor, 1);
        room -= (sl_ceiling(member->plan, &member->pair) + (CHECK_PERIOD + 4) * member->plan->step) * member->factor;
    }

    vec deepest = V(splat)(0);
    job->path.i = job->path.j = job->path.count = 0;
    memset(b.memory.vectors, 0, (size_t)job->count * sizeof(vec));
    for (int64_t strip = b.memory.strips - 1; strip >= 0; strip--) {
        V(forward_strip)(&b, strip, 1);
        deepest = V(max_signed)(deepest, V(backward_strip)(&b, strip));
        if (sl_interrupted(poll, &work, strip_work)) return SL_STOPPED;
    }
    /* Each R was at most the ceiling, and within some steps of those checked. So sums of differences fitted if
     * this holds. The widest lanes need no check. */
    if (BITS < 64 && any(V(greater)(deepest, V(splat)((lane)(room < 0 ? -1 : room / job->count)))))
        return SL_TOO_NARROW;
    if (b.memory.shape.local) {
        if (!b.first_row) return SL_OK;
        job->path.i = b.first_row - 1, job->path.j = b.first_column - 1;
    }
    V(follow)(&b, &job->path);
    return SL_OK;
}
