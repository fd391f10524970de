/* Probabilities over all alignments of a pair, by the forward and backward sums.
 *
 * Each alignment has a weight: the product of the odds of its pairs and of its gaps. The probability of a pair of
 * residues is the weight of the alignments that have it, over the weight of all. Every back end does the same
 * floating-point operations in the same order, so all give the same bits.
 *
 * Callers reach the functions through sl_posterior_of(backend), and need not link to them. */
#ifndef SL_POSTERIOR_H
#define SL_POSTERIOR_H

#include "backend.h"
#include "posterior/posterior_weight.h"

/* A probability of 1, where probabilities are whole numbers. */
#define SL_CERTAIN 65535

/* Callers keep m * n within this. The shorter sequence then has under 2^16 letters, so that the sum of the
 * rounded probabilities along a path fits 32 bits. */
#define SL_POSTERIOR_MAX_CELLS INT64_C(4000000000)

/* Callers keep the weight of every alignment of any parts of a pair between 2^-this and 2^this. */
#define SL_POSTERIOR_MAX_BITS (1 << 27)

/* How many residues on each side of a gap's site bear on its odds. */
#define SL_SITE_REACH 3

/* What `run` returns if the model gives every alignment the weight 0. */
enum { SL_NO_ALIGNMENT = 2 };

/* A gap of length k weighs open * extend^k up to k = cap. A longer one weighs as much as one of length cap,
 * or 0 if `limited`. */
typedef struct {
    sl_weight open, extend;
    int64_t cap;
    int limited;
} sl_gap_odds;

/* A model: the odds of all that an alignment is made of. Fractions have no more digits than a float. */
typedef struct {
    const sl_weight *pairs;    /* letters x letters; a's code picks the row */
    const float *narrow_pairs; /* the same; NULL if any odds are too extreme for plain floats */
    int letters;

    /* If `touching`, a gap may directly follow one in the other row, as in a scoring scheme, and weighs
     * inner[0]. If not, it lies between two pairs and weighs the sum of both pieces, which have no cap. */
    int touching;
    sl_gap_odds inner[2];
    /* NULL, or 2 * SL_SITE_REACH x letters: an inner gap's weight is multiplied by an entry for each residue
     * around its site in the row that has the dashes. Only without `touching`. */
    const float *sites;

    sl_gap_odds ends[5]; /* by place, from SL_A_START */
    /* These two have one weight for the start of an alignment and one for its end. */
    sl_weight corner[2];   /* for a pair with no end gap beyond it */
    sl_weight anywhere[2]; /* for any pair, whatever lies beyond it */
    sl_weight empty;       /* for having no pair, besides what touching gaps give */
    /* A factor for each residue of both sequences, in every alignment. It changes the total and no chance. */
    sl_weight each_residue;
    double nats; /* what one unit of a member's `plan` is worth */
} sl_odds;

/* One model of a panel, with the pair in its codes. The shares of a panel add up to 1. */
typedef struct {
    const sl_odds *odds;
    const uint8_t *a, *b;
    /* NULL, or a general plan that scores the pairs. The model then has one letter, whose odds lie near 1 and multiply
     * those of every pair. If gaps touch, the plan's costs stand in place of the model's. The inner ones are then
     * affine, and the model's weigh 1. */
    const sl_plan *plan;
    /* NULL, or in place of the model's `sites`: for each piece, a factor for each of the length + 1 sites. */
    const float *a_sites, *b_sites;
    float share;
    sl_weight total; /* set by `run`: the weight of all alignments */
} sl_odds_member;

/* The pairs with a whole chance of at least `least`, row by row and by rising column. Those of a[i] are
 * entries starts[i] to starts[i + 1] - 1. The caller provides room for sl_sparse_room entries. */
typedef struct {
    int least;
    int64_t *starts;
    int32_t *columns;
    uint16_t *chances;
} sl_sparse;

/* A row's probabilities add up to at most 1, which bounds their number. `least` is at least 1. */
static inline int64_t sl_sparse_room(int64_t m, int64_t n, int least)
{
    return m * sl_min(n, 2 * SL_CERTAIN / (2 * least - 1) * 17 / 16 + 1) + 1;
}

/* One pair, neither sequence empty, and where to put what is wanted of it. Any output may be NULL.
 * Positions count from 0. */
typedef struct {
    sl_odds_member *members;
    int count;
    /* If set, each member's share is multiplied by its total, and the shares are scaled to add up to 1 again. So
     * the members that explain the pair best count most. */
    int by_evidence;
    int64_t m, n;
    int wide;      /* 0 at first; 1 after `run` has returned SL_TOO_NARROW */
    int64_t block; /* rows between checkpoints, or 0 for the best number */

    float *dense; /* m x n chances */
    /* The path with the greatest sum of probabilities, each rounded to 16 bits: for each residue of a, its partner in b
     * or -1. Read from the end, ties go to a pair, then to leaving a's residue unpaired. No pair's chance rounds
     * to 0. */
    int32_t *partners;
    float *a_paired, *b_paired; /* both or neither: the chance that each residue has a partner */
    const int32_t *asked;       /* for each residue of a, a position in b or -1, */
    float *answers;             /* and the chance of that pair, or 0 */
    sl_sparse sparse;           /* wanted if `starts` is set */
} sl_posterior;

struct sl_posterior_kernels {
    size_t (*bytes)(const sl_backend *backend, const sl_posterior *job);
    /* Returns SL_OK, SL_STOPPED, SL_NO_ALIGNMENT or SL_TOO_NARROW. After the last, set `wide`, ask for the
     * bytes again and repeat. The memory needs no clearing. */
    int (*run)(const sl_backend *backend, const sl_posterior *job, void *memory, sl_poll poll);
    const struct sl_row_kernels *rows; /* see posterior_passes.h */
};

static inline const struct sl_posterior_kernels *sl_posterior_of(const sl_backend *backend)
{
    return backend->posterior;
}

#endif
