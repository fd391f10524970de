/* The recurrence for every gap model, limits included, one row at a time and with lanes along b.
 *
 * Three scores are kept per cell, for the best alignment of the prefixes that ends in each move:
 *
 *     pair(i, j)   = best(i - 1, j - 1) + score(a[i], b[j]), or 0 where an alignment may start
 *     delete(i, j) = max over lengths k of max(pair, insert)(i - k, j) - cost(k)
 *     insert(i, j) = max over lengths k of max(pair, delete)(i, j - k) - cost(k)
 *
 * A gap never follows one in the same row, so that two cannot join to pass a limit. Under one affine piece of the
 * cost, a gap that starts at position s is worth the score there plus s * extend, its `start`, wherever it ends.
 * So the best gap is a running maximum of starts or, under a limit, the maximum of a sliding window.
 *
 * Where costs go by position, the extensions are summed along a, and a start also pays the opening of its row.
 *
 * Down the columns, rows are cut into blocks as long as the limit. A window is then a prefix of its own block and a
 * suffix of the one before (van Herk, "A fast algorithm for local minimum and maximum filters"). */
#ifndef SL_ROWS_H
#define SL_ROWS_H

#include "positions/scorer.h"
#include "rows/lattice.h"

/* A plane has a lane for each column, in their order, after one vector of `none`. Planes are named by where
 * column 0 is, in lanes from the start of a pass's state. */

/* Columns whose deletions cost the same: all of them, or just the first or the last. */
typedef struct {
    const sl_gap *gap;
    int64_t first, last, width; /* the width is in lanes, and fills whole vectors */
    int64_t limit;              /* 0 if none can bind */
    int64_t phase;              /* the place of row 0 in its block */
    int64_t planes;             /* the first of those that sl_start_plane finds */
    int64_t ring;               /* for each piece, `limit` rows: starts of this block, then suffixes of the last */
} sl_columns;

/* For each piece: the best start in the current block; with a limit also this row's start, and the best start of
 * the block before that still reaches the next row. */
enum { SL_IN_BLOCK, SL_IN_ROW, SL_IN_BLOCK_BEFORE };

/* The state that a pass has after one row. */
typedef struct sl_pass {
    const struct sl_pass_kernels *kernels;
    const sl_plan *plan;
    sl_pair pair;
    int backwards;                /* both sequences are read from their ends */
    const sl_gap *gap[SL_PLACES]; /* by place, as the pass meets them */
    /* If gaps are affine and only `best` will be read, a faster step serves. Its planes are striped (Farrar): column j
     * is in lane j / depth of vector j % depth, where `depth` vectors make a plane. */
    int best_only;
    int64_t depth;
    void *copy; /* optional: that step also writes `best` here */

    /* A lane holds zero + score. No alignment scores less than `least`; whatever stems from `none` does. */
    int64_t none, zero, least;
    int64_t forbidden; /* the score of a forbidden pair, which takes any lane to `none` or below */
    int bytes;
    int64_t lanes, width; /* of a vector, and of a plane */

    int groups; /* 1, or 3 if the columns at the ends have costs of their own */
    sl_columns columns[3];

    /* In this order. A checkpoint is all from `best` on. */
    int64_t by_move[3], best;
    int64_t along; /* for each piece, the best start of an insertion left of each cell */
    int64_t rings, end;
    char *state;

    void *spare;              /* a plane, after a whole width of `none` */
    int prepared;             /* whether these have been made: */
    void *profile_room;       /* planes for b's codes and each letter of a, or for b's codes and one row's scores */
    const void *profile[256]; /* the scores of each letter of a along a row */
    sl_scorer scorer;         /* says which residue of b each lane has, and gives scores by position */

    int64_t row;
    int64_t score, end_i, end_j; /* local: the best score so far, and the cell where the tie rule ends it */
    int64_t *peaks;              /* local, optional: gets each row's best score */
} sl_pass;

/* In these, `forward` is a plane and `backward` points at the lane of a backward pass that belongs to the same
 * cell as the first of `forward`. The next cells follow it downwards. */
struct sl_pass_kernels {
    void (*start)(sl_pass *pass);
    void (*step)(sl_pass *pass), (*step_striped)(sl_pass *pass);
    /* The scores of residue i of a, from 0, along the row; 0 outside b. */
    const void *(*scores)(const sl_pass *pass, int64_t i);
    /* The greatest sum of two lanes. */
    int64_t (*best_sum)(const void *forward, const void *backward, int64_t width);
    /* The same with the scores added, which also raises the lanes of `by_column`. */
    int64_t (*best_pair)(const void *forward, const void *scores, const void *backward, int64_t width,
                         void *by_column);
    /* Raises each lane of `out` to the sum less a cost. */
    void (*raise_to_sum)(void *out, const void *forward, const void *backward, int64_t width, int64_t cost);
    /* How far each lane lies below `top`. */
    void (*losses)(double *out, const void *plane, int64_t count, int64_t top);
};

/* Where column j is in a striped plane. */
static inline int64_t sl_striped_lane(const sl_pass *pass, int64_t j)
{
    const int64_t l = sl_divide(j, pass->depth);
    return (j - l * pass->depth) * pass->lanes + l;
}

/* The pass's row, counted from the start of a. */
static inline int64_t sl_true_row(const sl_pass *pass) { return pass->backwards ? pass->pair.m - pass->row : pass->row; }

/* One piece of the cost of insertions along row i. */
static inline sl_piece sl_row_piece(const sl_gap *gap, int p, int64_t i)
{
    const sl_piece piece = gap->piece[p], own = gap->along ? gap->along[i] : (sl_piece){0, 0};
    return (sl_piece){piece.open + own.open, piece.extend + own.extend};
}

/* Under one piece, what a deletion that starts in the pass's row adds to the score there to get its `start`, and
 * what one that ends there takes off. The opening by position is that of the row nearer to the start of a. */
typedef struct {
    int64_t lift, cost;
} sl_slope;

SL_INLINE sl_slope sl_column_slope(const sl_pass *pass, const sl_gap *gap, int p, int backwards)
{
    const int64_t m = pass->pair.m, height = pass->row * gap->piece[p].extend;
    if (!gap->along) return (sl_slope){height, height + gap->piece[p].open};
    const sl_piece own = gap->along[backwards ? m - pass->row : pass->row];
    const int64_t summed = height + (backwards ? gap->along[m].extend - own.extend : own.extend);
    return (sl_slope){summed - own.open * !backwards, summed + gap->piece[p].open + own.open * backwards};
}

static inline int sl_planes_per_piece(const sl_columns *columns) { return columns->limit ? 3 : 1; }

static inline int64_t sl_start_plane(const sl_pass *pass, const sl_columns *columns, int piece, int kind)
{
    return columns->planes + (piece * sl_planes_per_piece(columns) + kind) * (columns->width + pass->lanes);
}

static inline int64_t sl_lane(const void *lanes, int64_t index, int bytes)
{
    if (bytes == 2) return ((const uint16_t *)lanes)[index];
    return bytes == 4 ? ((const uint32_t *)lanes)[index] : ((const int64_t *)lanes)[index];
}

static inline void sl_set_lane(void *lanes, int64_t index, int bytes, int64_t value)
{
    if (bytes == 2) ((uint16_t *)lanes)[index] = (uint16_t)value;
    if (bytes == 4) ((uint32_t *)lanes)[index] = (uint32_t)value;
    if (bytes == 8) ((int64_t *)lanes)[index] = value;
}

/* Takes a pass's memory from the arena and, if that has any, sets the pass before row 0. The blocks of a
 * backward pass are those of a forward one. */
void sl_pass_start(sl_pass *pass, const sl_backend *backend, const sl_lattice *job, int backwards, sl_arena *arena);

/* Computes the next row. */
static inline int sl_pass_step(sl_pass *pass, sl_poll poll, int64_t *work)
{
    (pass->best_only ? pass->kernels->step_striped : pass->kernels->step)(pass);
    return sl_interrupted(poll, work, pass->width * pass->bytes + 256) ? SL_STOPPED : SL_OK;
}

/* The rows of a forward pass, to be read from the last to the first.
 *
 * One strip of rows is held at a time, and the others are computed again from checkpoints. If there is no room
 * for one before each strip, they are placed by Griewank's binomial rule ("Achieving logarithmic growth of temporal
 * and spatial complexity in reverse automatic differentiation"). */
typedef struct {
    sl_pass pass;
    int64_t from, to; /* the lanes of the state that are kept of each row */
    int64_t height;   /* of a strip */
    int64_t strip;    /* the one that is held, or -1 */
    char *rows;
    int64_t slots, saved; /* checkpoints: how many fit, and how many there are */
    int64_t *saved_strips;
    char *checkpoints;
    sl_poll poll;
    int64_t work;
    int stopped; /* for a reader that cannot return a status */
} sl_rows;

/* Its pass must have been started. Rows keep the planes from `first` up to, but not including, `end`. */
void sl_rows_start(sl_rows *rows, const sl_lattice *job, int64_t first, int64_t end, sl_arena *arena, sl_poll poll);

/* Makes row i readable by sl_kept. */
int sl_rows_load(sl_rows *rows, int64_t i);

static inline char *sl_kept(const sl_rows *rows, int64_t i, int64_t plane)
{
    const int64_t row = i - rows->strip * rows->height;
    return rows->rows + (row * (rows->to - rows->from) + plane - rows->from) * rows->pass.bytes;
}

/* A lane as a score, or SL_NONE. */
static inline int64_t sl_pass_score(const sl_pass *pass, int64_t value)
{
    return value - pass->zero < pass->least ? SL_NONE : value - pass->zero;
}

/* The tasks of margins.c. Like the others, they only take their memory if the arena has none. */
int sl_find_rivals(const sl_backend *backend, sl_lattice *job, sl_arena *arena, sl_poll poll);
int sl_find_slack(const sl_backend *backend, sl_lattice *job, sl_arena *arena, sl_poll poll);

#endif
