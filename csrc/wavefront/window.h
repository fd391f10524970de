/* The recent wavefronts over a window of diagonals, and how they are stepped. See wavefront.h. */
#ifndef SL_WINDOW_H
#define SL_WINDOW_H

#include "wavefront/wavefront.h"

/* Only what can lie on a path to a goal is computed: diagonal k is stepped from the penalty of the start gap
 * that leads to it, for as long as s + (the least penalty from k to the goal's diagonal) <= limit.
 *
 * Every stored row is truly reached, so a value that is left over from an earlier step does no harm. And
 * each state of a path that reaches the goal within the limit follows from states that are stepped, so by
 * induction `furthest` is at least that path's row. */
typedef struct {
    int64_t diagonal, limit;
    int64_t insert, delete; /* the least penalty for each diagonal below the goal's, and above it */
} sl_goal;

static inline int64_t sl_goal_penalty(const sl_goal *goal, int64_t k)
{
    return k < goal->diagonal ? (goal->diagonal - k) * goal->insert : (k - goal->diagonal) * goal->delete;
}

typedef struct {
    const sl_waves *waves;
    sl_wave wave;
    sl_goal goal;
    int final;                      /* whether the goal is the last cell, and its limit falls to the best */
    int found;                      /* whether an alignment has that limit */
    int64_t first, last, stride;    /* the window, and the entries from one line to the next */
    int64_t origin, depth;          /* `furthest` of penalty s is line (s - origin) % depth of `history` */
    int64_t next;                   /* the penalty of the next step */
    int64_t low, high, below, above; /* the diagonals that can reach the goal; the next two to start */
    int32_t *history, *gaps, *ends; /* `gaps` has the lines of inserts, those of deletes, and `due` */
} sl_window;

/* How many steps back a gap opens. */
static inline int64_t sl_look_back(const sl_penalties *p) { return p->open + sl_max(p->insert, p->delete); }

/* The lines that hold all that later steps need. */
static inline int64_t sl_state_lines(const sl_penalties *p) { return sl_look_back(p) + p->insert + p->delete + 3; }

/* Takes the memory for up to `width` diagonals, which keeps `furthest` of the last `steps` steps. */
void sl_window_lay_out(sl_window *front, const sl_waves *waves, int64_t width, int64_t steps, sl_arena *arena);

/* Prepares for step `next` on diagonals first .. last. `state` is what sl_window_save wrote just before that
 * step for all diagonals of the search, or NULL for step 0. */
void sl_window_start(sl_window *front, int64_t first, int64_t last, int64_t next, const int32_t *state);
void sl_window_save(const sl_window *front, int32_t *state);

/* Takes the steps up to penalty `until`, or to the goal's limit. */
int sl_window_advance(sl_window *front, int64_t until, sl_poll poll, int64_t *work);

/* `furthest` of a step that is still kept. */
static inline int32_t *sl_window_line(const sl_window *front, int64_t s)
{
    const int64_t line = s - front->origin;
    return front->history + (line < front->depth ? line : (uint32_t)line % (uint32_t)front->depth) * front->stride;
}

#endif
