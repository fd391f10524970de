/* Wavefronts: the optimum of a similar pair, in time that grows with the square of its differences.
 * After Marco-Sola, Moure, Moreto and Espinosa, "Fast gap-affine pairwise alignment using the wavefront
 * algorithm", here for any matrix and for cheap end gaps.
 *
 * Penalties. Give each letter of a and of b a share of the best pair score, plan->most. A column's penalty
 * is the shares of its letters less its score, which is 0 for the best pairs and never negative. All paths
 * to a cell have the same letters, so the least penalty D(i, j) there belongs to the greatest score:
 *
 *     unit * D(i, j) = i * a_share + j * b_share - scale * H(i, j)
 *
 * Diagonals. Cell (i, j) lies on diagonal k = j - i, along which D never falls: cut the best path to
 * (i + 1, j + 1) where it passes row i or column j, and what remains to (i, j) is nothing, or a gap no
 * longer than one that was cut off. That needs start gaps that are no dearer than inner ones. So the cells
 * of a diagonal with D <= s are all those up to one row, furthest(s, k), and these rows are all we keep.
 *
 * End gaps. The wavefronts price the last row and column like inner ones. A cheaper end gap is added
 * afterwards, to the penalty at which each diagonal arrived at its last cell. */
#ifndef SL_WAVEFRONT_H
#define SL_WAVEFRONT_H

#include "backend.h"
#include "runs.h"

/* Wavefronts need most letters of a sequence to match themselves with the best score: at least the bases. */
#define SL_BASES 4

/* No row: it stays negative however many steps add 1 to it. And a penalty that is never reached. */
#define SL_NO_ROW (-(INT32_C(1) << 30))
#define SL_NEVER INT32_MAX
#define SL_MAX_PENALTY (INT64_C(1) << 29)

/* Unless a plan is uniform, wavefronts need its codes to be below this bit. */
enum { SL_MARK = 128 };

typedef struct {
    int64_t scale, unit, a_share, b_share;
    int64_t open, insert, delete; /* of an inner gap: its opening, and each column of either kind */
    sl_piece end[5];              /* of end gaps, by place */
    int64_t cheapest, dearest;    /* of the pairs of letters that have a penalty at all */
    int uniform;                  /* whether equal letters have none, and all others the same */
} sl_penalties;

/* One search for the best alignment whose penalty is at most `limit`. */
typedef struct {
    sl_solver *solver;
    sl_penalties penalties;
    int64_t floor, limit; /* `floor` pays for the difference in length, so no alignment has less */
    int64_t first, last;  /* the diagonals that such an alignment can touch */
    int hasty;            /* whether to give up once the limit looks too low */
} sl_waves;

/* Whether the plan allows wavefronts on this pair; if so, sets the penalties that do not depend on the
 * limit. The solver's letters must be listed, unless the plan is uniform. */
int sl_waves_start(sl_waves *waves, sl_solver *solver);

/* `slack` is limit - floor. These give the slack that admits an alignment of a known score, the time in
 * nanoseconds that a search takes, and the slack that a time allows. */
int64_t sl_waves_slack_for_score(const sl_waves *waves, int64_t score);
double sl_waves_time(const sl_waves *waves, int64_t slack);
int64_t sl_waves_slack_for_time(const sl_waves *waves, double time);

/* Sets the limit and the rest of the penalties. Returns 0 if the limit would not fit in 32 bits. */
int sl_waves_limit(sl_waves *waves, int64_t slack);

/* The penalty of a pair with this score. */
int64_t sl_pair_penalty(const sl_waves *waves, int64_t score);

size_t sl_waves_bytes(const sl_waves *waves);

/* Sets the solver's path and returns SL_OK, or SL_NOT_FOUND if no alignment is within the limit. */
int sl_waves_run(const sl_waves *waves, void *memory, sl_poll poll);

/* One step of wavefront_kernel.h. Arrays have an entry for each diagonal from `first` on. */
typedef struct sl_wave {
    /* The sequences, with 1 << shift bytes to a letter. In b, each letter that has a penalty against itself
     * has the bit SL_MARK added, so equal bytes are always free. */
    const uint8_t *a, *b;
    int shift;
    const int32_t *pairs; /* letters x letters penalties; NULL if they are uniform */
    int32_t letters, mismatch;

    int64_t first;
    const int32_t *ends; /* each diagonal's last row */
    int32_t *due;        /* the penalty at which it can take the pair that stopped it */
    int32_t *arrived;    /* the penalty at which it reached its last row */
    int64_t arrivals[2]; /* the first and last entry that did so in this step */

    int32_t penalty;
    int32_t *furthest, *inserts, *deletes; /* to be set */
    const int32_t *previous;               /* `furthest` of the step before, */
    const int32_t *insert_from, *delete_from; /* of the steps from which a gap opens, */
    const int32_t *old_inserts, *old_deletes; /* and the gaps that are extended */
} sl_wave;

/* The penalty of a byte of a with one of b, if `pairs` is set. */
static inline int32_t sl_wave_penalty(const sl_wave *wave, int x, int y)
{
    return wave->pairs[x * wave->letters + (y & ~SL_MARK)];
}

/* Moves entry x from row i past all free pairs, and notes what stops it. */
void sl_wave_extend(sl_wave *wave, int64_t x, int64_t i);

#endif
