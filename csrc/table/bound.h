/* A bound, for any matrix and gap costs, by which a table skips tiles (after Ukkonen, "Algorithms for
 * approximate string matching").
 *
 * Let a letter be worth the most that it scores with any letter of the other sequence, and at least 0. From
 * cell (i, j) on, an alignment gains at most the worth of the rest of a, less the least extension for each
 * letter by which the rest of b is longer. The same holds with a and b swapped, and rest(i, j) is the lesser
 * of the two. No move scores more than `rest` falls by it, so H + rest never rises along a path.
 *
 * Some alignment is known to reach a score. A cell is live if H + rest is at least that, so all cells of all
 * optimal alignments are. A tile is filled if a live cell lies on the edges that enter it; by induction that
 * includes each tile that an optimal alignment enters, and H is exact along that alignment.
 *
 * Where a filled tile borders on a skipped one, the edge gets dead values: too low to be live, or no higher
 * than the true H. What follows from those is dead in the same way, so the traceback never takes it. */
#ifndef SL_BOUND_H
#define SL_BOUND_H

#include "backend.h"

typedef struct sl_bound {
    const sl_plan *plan;
    sl_pair pair;
    sl_known known;
    int64_t insert, delete;   /* the least that a column of either kind of gap costs, anywhere */
    int64_t *a_rest, *b_rest; /* the worth of each suffix */
} sl_bound;

/* The diagonals that an alignment with at least this score can touch. */
sl_known sl_know_score(const sl_solver *solver, int64_t score);

/* Takes the bound's memory from the arena, and fills it if the arena has any. */
void sl_bound_start(sl_bound *bound, const sl_solver *solver, sl_arena *arena);

static inline int64_t sl_rest(const sl_bound *bound, int64_t i, int64_t j)
{
    const int64_t more_b = (bound->pair.n - j) - (bound->pair.m - i);
    return sl_min(bound->a_rest[i] - sl_max(more_b, 0) * bound->insert,
                  bound->b_rest[j] - sl_max(-more_b, 0) * bound->delete);
}

static inline int sl_is_live(const sl_bound *bound, int64_t i, int64_t j, int64_t h)
{
    return h + sl_rest(bound, i, j) >= bound->known.score;
}

/* The greatest dead value lies near its live neighbours, which keeps lanes narrow. It is held to the range of
 * true values, from which the width of checkpoints follows. */
static inline int64_t sl_dead_value(const sl_bound *bound, int64_t i, int64_t j)
{
    const int64_t most = (i + j) * bound->plan->step, least = bound->plan->local ? 0 : -most;
    return sl_max(sl_min(bound->known.score - 1 - sl_rest(bound, i, j), most), least);
}

/* These take an edge as sl_tile has it: the `length` cells after (i, j), in the direction of a move. */
int sl_edge_is_live(const sl_bound *bound, int64_t i, int64_t j, int move, const int64_t *edge, int64_t length);
void sl_dead_edge(const sl_bound *bound, int64_t i, int64_t j, int move, int64_t *edge, int64_t length);

#endif
