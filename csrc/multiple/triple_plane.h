/* One plane of the table of three sequences a, b and c: the inner loops of `TripleTable` in
 * multiple/exact/_bounds.pyx, which has the recurrence. Bits 0, 1 and 2 of a move say which sequences advance.
 *
 * Every array may be read, and written back unchanged, up to a vector past the cells in use. */
#include "lanes.h"

enum { SL_TRIPLE_STATES = 13, SL_PREFETCH_CELLS = 256 };

typedef struct {
    /* What all planes share. */
    int states, stored;
    ptrdiff_t b_length, c_length;
    ptrdiff_t row_size;                         /* of one state in a plane */
    int32_t costs[8][SL_TRIPLE_STATES][8];      /* by a bit for each sequence that is at an end, state and move */
    uint8_t after[SL_TRIPLE_STATES][8];         /* the state that a move leads to */
    uint8_t fill_order[SL_TRIPLE_STATES];       /* first the states that a move of c alone keeps */
    const int32_t *const *b_with_c;             /* the matches of each residue of b */
    int32_t *suffix;
    /* The plane of one residue of a. */
    int a_at_end, is_last;
    const int32_t *a_with_b, *a_with_c;
    const sl_span *spans;                       /* by j */
    int32_t *here;                              /* by j, state and z */
    const int32_t *below;                       /* the plane of the next residue */
} sl_triple_plane;

/* Fills the cells from (j, first) to (j, last) in one state. They all have these costs. */
SL_INLINE void sl_fill_cells(const sl_triple_plane *job, const int states, int state, ptrdiff_t j, ptrdiff_t first,
                             ptrdiff_t last, const int32_t *costs, int32_t *stored, int lowers_stored)
{
    const sl_scan_group zero = {0}, lanes = {0, 1, 2, 3, 4, 5, 6, 7};
    const int32_t *onward[8], *a_with_c = job->a_with_c, *b_with_c = job->b_with_c[j];
    int32_t *cells = job->here + (j * states + state) * job->row_size;
    int32_t cost[8];
    SL_UNROLLED for (int move = 1; move < 8; move++) {
        const ptrdiff_t row = (j + (move >> 1 & 1)) * states + (states > 1 ? job->after[state][move] : 0);
        onward[move] = (move & 1 ? job->below : job->here) + row * job->row_size + (move >> 2);
        cost[move] = costs[move] + ((move & 3) == 3 ? job->a_with_b[j] : 0);
    }
    /* If the move of c alone keeps the state, it reads the cells being filled. With `slope` added it is a running
     * minimum, which takes three shuffles. */
    const int reads_itself = states == 1 || job->after[state][4] == state;
    const sl_scan_group slope = (lanes - SL_LANES) * cost[4];
    ptrdiff_t z = first + ((last - first) & -SL_LANES);
    sl_scan_group wanted = lanes <= SL_SPLAT((int32_t)(last - z)), above = SL_SPLAT(cells[z + SL_LANES]);
    for (; z >= first; z -= SL_LANES, wanted = ~zero) {
        const sl_scan_group ac = SL_LANES_AT(a_with_c + z), bc = SL_LANES_AT(b_with_c + z), old = SL_LANES_AT(cells + z);
        sl_scan_group best = zero + SL_NO_PATH;
        SL_UNROLLED for (int move = 1; move < 8; move++)
            if (move != 4 || !reads_itself)
                SL_LOWER(best, SL_LANES_AT(onward[move] + z) + cost[move] + ((move & 5) == 5 ? ac : zero) +
                                   ((move & 6) == 6 ? bc : zero));
        if (reads_itself) {
            best = SL_BLEND(wanted, best, old) + slope;
            SL_LOWER(best, SL_PICK(best, 1, 1, 3, 3, 5, 5, 7, 7));
            SL_LOWER(best, SL_PICK(best, 2, 2, 2, 3, 6, 6, 6, 7));
            SL_LOWER(best, SL_PICK(best, 4, 4, 4, 4, 4, 5, 6, 7));
            SL_LOWER(best, SL_PICK(above, 0, 0, 0, 0, 0, 0, 0, 0));
            above = best -= slope;
        }
        SL_LANES_AT(cells + z) = SL_BLEND(wanted, best, old);
        if (states > 1 || last >= job->c_length - 1 || !last) { /* else the stored cells after these are yet to be filled */
            const sl_scan_group kept = SL_LANES_AT(stored + z - first);
            if (lowers_stored) SL_LOWER(best, kept);
            best = SL_BLEND(wanted, best, kept);
        }
        SL_LANES_AT(stored + z - first) = best;
        __builtin_prefetch(stored + z - first + SL_PREFETCH_CELLS, 1);
    }
}

SL_INLINE void sl_fill_rows(const sl_triple_plane *job, const int states, ptrdiff_t first_j, ptrdiff_t last_j)
{
    const int stored_states = states > 1 ? job->stored : 1;
    for (ptrdiff_t j = last_j; j >= first_j; j--) {
        const sl_span span = job->spans[j];
        __builtin_prefetch(job->spans + j - (job->b_length + 2)); /* for the next plane */
        /* The two ends of c have costs of their own. */
        for (ptrdiff_t first, last = span.first + span.width - 1; last >= span.first; last = first - 1) {
            const int c_at_end = last == 0 || last == job->c_length;
            const int ends = job->a_at_end | (j == 0 || j == job->b_length) << 1 | c_at_end << 2;
            first = c_at_end ? last : span.first ? span.first : 1;
            for (int index = 0; index < states; index++) {
                const int state = states > 1 ? job->fill_order[index] : 0;
                int32_t *stored = job->suffix + (ptrdiff_t)span.offset * stored_states + (first - span.first) +
                                  (stored_states > 1 ? state * span.width : 0);
                if (job->is_last && j == job->b_length && last == job->c_length)
                    *stored = job->here[(j * states + state) * job->row_size + last] = 0;
                else
                    sl_fill_cells(job, states, state, j, first, last, job->costs[ends][state], stored,
                                  stored_states < states && index);
            }
        }
    }
}

SL_ALSO_FOR_AVX2 static void sl_fill_plane(const sl_triple_plane *job, ptrdiff_t first_j, ptrdiff_t last_j)
{
    if (job->states == 1) sl_fill_rows(job, 1, first_j, last_j);
    else sl_fill_rows(job, SL_TRIPLE_STATES, first_j, last_j);
}

/* Sets the cells of the plane back to SL_NO_PATH. */
SL_ALSO_FOR_AVX2 static void sl_clear_plane(const sl_triple_plane *job, ptrdiff_t first_j, ptrdiff_t last_j)
{
    const sl_scan_group zero = {0};
    const ptrdiff_t states = job->states, row_size = job->row_size;
    for (ptrdiff_t j = first_j; j <= last_j; j++) {
        const sl_span span = job->spans[j];
        int32_t *cells = job->here + j * states * row_size + span.first;
        for (ptrdiff_t state = 0; state < states; state++, cells += row_size)
            for (ptrdiff_t z = 0; z < span.width; z += SL_LANES) SL_LANES_AT(cells + z) = zero + SL_NO_PATH;
    }
}
