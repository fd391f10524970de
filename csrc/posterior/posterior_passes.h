/* What posterior.c asks of the code that computes and reads rows.
 *
 * Rows are striped over SL_STRIPES lanes on every back end; a narrower one takes them in parts. Slot j of a
 * row stands for b's j-th residue, counting from 1, and slots 0 and n + 1 for the borders. A row is `depth`
 * lines of SL_STRIPES values, with slot j in lane j / depth of line j % depth. */
#ifndef SL_POSTERIOR_PASSES_H
#define SL_POSTERIOR_PASSES_H

#include "positions/scorer.h"
#include "posterior/posterior.h"

#define SL_STRIPES 16

/* The last move of the best path to each cell takes two bits, so a 32-bit lane holds those of 16 lines. */
enum { SL_UP_BIT = 1, SL_PAIR_BIT = 2, SL_MOVES_PER_WORD = 16 };

static inline int64_t sl_depth(int64_t n) { return (n + 2 + SL_STRIPES - 1) / SL_STRIPES; }
static inline int64_t sl_striped(int64_t slot, int64_t depth) { return slot % depth * SL_STRIPES + slot / depth; }

/* Puts a value for each of b's n residues into its slot of a row, and 0 into the other slots. */
static inline void sl_stripe(const float *values, int64_t n, int64_t depth, float *row)
{
    for (int64_t l = 0, j = -1; l < SL_STRIPES; l++)
        for (int64_t k = 0; k < depth; k++, j++) row[k * SL_STRIPES + l] = j >= 0 && j < n ? values[j] : 0;
}

/* The weight of an end gap by its length, with the model's `corner` for 0. It is constant from `last` on. */
typedef struct {
    sl_weight *weights;
    int64_t last;
} sl_end_gap;

static inline sl_weight sl_end_weight(const sl_end_gap *gap, int64_t length)
{
    return gap->weights[sl_min(length, gap->last)];
}

/* The sums for one member of a panel. */
typedef struct {
    const sl_odds *odds;
    const uint8_t *a, *b;
    const sl_plan *plan;
    int64_t m, n, depth;
    sl_end_gap ends[5];       /* by place */
    sl_scorer scorer;         /* with a plan */
    /* By piece, the factor of a gap that follows this many residues. */
    const float *a_sites[2], *b_sites[2];
    sl_weight per_total;      /* the member's share over the weight of all alignments; 0 if it is left out */

    const struct sl_passes *passes;
    void *tables;                  /* what `passes` derives from the pair */
    size_t state_bytes, row_bytes; /* multiples of SL_ALIGNMENT */
    char *forward, *backward;      /* the state of each pass, which may be copied */
    char *checkpoints, *rows;
} sl_sums;

/* The weight of a cost in the plan's units. */
static inline sl_weight sl_cost_weight(const sl_sums *sums, int64_t cost) { return sl_exp(-(double)cost * sums->odds->nats); }

/* One way to compute the sums. The backward pass is the forward one on both sequences reversed. */
typedef struct sl_passes {
    /* Takes `tables` from the arena, and sets the sizes of a state and of a row. */
    void (*lay_out)(sl_sums *sums, sl_arena *arena);
    /* Fills the tables, and puts both passes at their start. */
    void (*start)(const sl_sums *sums);
    /* Takes in a[i], for falling i. `row` gets the weight of all that starts with a[i] paired to each residue
     * of b. Unless NULL, `total` gains the whole alignments that this step completes. */
    int (*backward)(const sl_sums *sums, int64_t i, void *row, sl_weight *total);
    /* Takes in a[i], for rising i, and writes its probabilities, striped, given the row from `backward`. */
    int (*forward)(const sl_sums *sums, int64_t i, const void *row, float *chances);
} sl_passes;

/* For inner gaps with a cap. */
extern const sl_passes sl_capped_passes;

/* What each back end provides. The functions read one striped row of probabilities. */
struct sl_row_kernels {
    sl_passes narrow, wide;
    void (*add)(const float *chances, int64_t depth, float *sums);
    float (*sum)(const float *chances, int64_t depth);
    /* Returns how many entries it wrote. It may overwrite one more. */
    int64_t (*compress)(const float *chances, int64_t depth, int least, uint32_t *scratch, int32_t *columns,
                        uint16_t *wholes);
    void (*extend_paths)(const float *chances, int64_t depth, uint32_t *best, uint32_t *scratch, uint32_t *moves);
};

size_t sl_posterior_bytes(const sl_backend *backend, const sl_posterior *job);
int sl_posterior_run(const sl_backend *backend, const sl_posterior *job, void *memory, sl_poll poll);

#endif
