/* The C core's interface. There is no Python here: callers own all memory, and nothing prints or exits.
 *
 * The lattice has a row for each prefix of a (i = 0..m) and a column for each prefix of b (j = 0..n).
 * H(i, j) is the best score of the two prefixes. */
#ifndef SEQLATTICE_H
#define SEQLATTICE_H

#include <stddef.h>
#include <stdint.h>

#include "platform.h"

/* Callers keep every score within +-SL_MAX_TOTAL, so SL_NONE loses to any of them and survives sums. */
#define SL_MAX_TOTAL (INT64_C(1) << 58)
#define SL_NONE (-(INT64_C(1) << 61))
#define SL_MAX_PIECES 16

/* Scores by position have 32 bits. Callers keep their sum within +-SL_MAX_BY_POSITION, and SL_FORBIDDEN stands
 * for a pair that no alignment may have. */
#define SL_MAX_BY_POSITION (1 << 30)
#define SL_FORBIDDEN INT32_MIN

enum { SL_PAIR, SL_DELETE, SL_INSERT }; /* moves: diagonal, down, right */
/* The places of a gap, named for the row that has its dashes. SL_INNER is an inner deletion, and SL_A_INNER an
 * inner insertion. Only in a general plan can those two differ. */
enum { SL_INNER, SL_A_START, SL_A_END, SL_B_START, SL_B_END, SL_A_INNER, SL_PLACES };
enum { SL_OK = 0, SL_STOPPED = -1, SL_NEEDS_MEMORY = 2, SL_NOT_FOUND = 3 };

/* Called between pieces of long work, which ends with SL_STOPPED if it returns anything but 0. */
typedef int (*sl_poll)(void);

typedef struct {
    int64_t open, extend;
} sl_piece;

/* A gap of length k costs the least open + k * extend of its pieces, which run from steep to flat.
 * `limit` is the longest gap allowed, or 0 for any. Only lattice.h obeys it. */
typedef struct {
    int count;
    int64_t limit;
    sl_piece piece[SL_MAX_PIECES];
    /* NULL, or a further cost for each row of the lattice. An insertion pays the opening and the extension of its
     * row. A deletion pays the opening of the row where it starts, and its `extend` is a running sum over a. */
    const sl_piece *along;
    int deletes;
    sl_piece cheapest, dearest; /* the extremes of those further costs for one position; 0 without any */
} sl_gap;

/* An m x n array of scores, and what it is multiplied by. */
typedef struct {
    const int32_t *cells;
    int32_t factor;
} sl_array;

/* Each residue has `width` numbers, an even count. Their dot product, which fits 32 bits, is shifted down by
 * `shift` bits, clamped to the range from `least` to `most`, and multiplied by `factor`. */
typedef struct {
    const int16_t *a, *b;
    int width, shift;
    int32_t least, most, factor;
} sl_vectors;

/* What a pair scores by the positions of its residues, besides the score of their letters. Any part may be absent. */
typedef struct {
    const int32_t *profile;    /* m x letters, by a's position and b's code */
    const uint8_t *byte_rows;  /* m x 32 signed bytes, padded with 0, if the profile is all there is and fits them */
    const sl_array *arrays;
    int array_count;
    sl_vectors vectors;
    int64_t least, most; /* bounds on the sum of these parts */
    int forbids;         /* whether any pair is SL_FORBIDDEN */
} sl_positions;

/* One scoring problem in whole numbers. */
typedef struct {
    const int64_t *scores; /* letters x letters; a's code picks the row */
    int letters;
    int local;
    /* Wide codes have 32 bits, are below UINT32_MAX, and are only compared: equal ones score as letter 0 does
     * with itself, and all others as it does with letter 1. Tables, the solver and lattice.h take them. */
    int wide;
    sl_gap gap[SL_PLACES];
    int by_position; /* whether `positions` applies */
    sl_positions positions;

    /* sl_plan_finish derives the rest. */
    /* Whether scores or gap costs go by position, or insertions cost other than deletions. Such a plan is served by
     * lattice.h, to which the solver turns, and by scans and probabilities. It suits no other kernel. */
    int general;
    int has_letter_scores; /* whether any of `scores` is not 0 */
    int64_t least, most;   /* no pair that is allowed scores less, or more */
    int64_t step;        /* no column of an alignment changes the score by more */
    int cheap_ends;      /* whether all costs have one piece, and no end gap is dearer than an inner one */
    int ends_differ;     /* whether any end gap is priced unlike an inner one */
    int uniform;         /* whether equal codes score `most`, and all others `least`, which is less */
    int has_wavefronts;  /* whether wavefront.h applies, and enough letters match themselves with `most` */
    int counts_edits;    /* whether the best alignments are those with the fewest edits, as in edits.h */
    int in_bytes;        /* whether `byte_scores` holds, for each letter of b, what tile_kernel.h looks up */
    uint8_t byte_scores[32][32];
} sl_plan;

void sl_plan_finish(sl_plan *plan);

typedef struct {
    const uint8_t *a, *b;
    int64_t m, n;
} sl_pair;

/* An alignment from cell (i, j) on, as `count` runs of length << 2 | move. The caller provides room
 * for m + n runs at `runs`; they are written backwards, and `runs` is left pointing at the first. */
typedef struct {
    int64_t score, i, j, count;
    uint32_t *runs;
} sl_path;

static inline int64_t sl_max(int64_t x, int64_t y) { return x > y ? x : y; }
static inline int64_t sl_min(int64_t x, int64_t y) { return x < y ? x : y; }

/* The cost of a gap without what goes by position. */
static inline int64_t sl_gap_cost(const sl_gap *gap, int64_t length)
{
    int64_t cost = gap->piece[0].open + length * gap->piece[0].extend;
    for (int p = 1; p < gap->count; p++)
        cost = sl_min(cost, gap->piece[p].open + length * gap->piece[p].extend);
    return length ? cost : 0;
}

/* What goes by position, for a gap of this length that ends in row i: its opening, and its extensions. */
static inline int64_t sl_along_opening(const sl_gap *gap, int64_t i, int64_t length)
{
    return gap->along ? gap->along[gap->deletes ? i - length : i].open : 0;
}

static inline int64_t sl_along_extension(const sl_gap *gap, int64_t i, int64_t length)
{
    if (!gap->along) return 0;
    return gap->deletes ? gap->along[i].extend - gap->along[i - length].extend : length * gap->along[i].extend;
}

/* The whole cost of such a gap. */
static inline int64_t sl_gap_cost_at(const sl_gap *gap, int64_t i, int64_t length)
{
    const int64_t cost = sl_gap_cost(gap, length);
    return gap->along && length ? cost + sl_along_opening(gap, i, length) + sl_along_extension(gap, i, length) : cost;
}

/* The least that this many columns up to row i add to the cost of a gap that began before them. */
static inline int64_t sl_extension_at(const sl_gap *gap, int64_t i, int64_t length)
{
    return length * gap->piece[gap->count - 1].extend + sl_along_extension(gap, i, length);
}

/* The cost of a place for a pair. A row of dashes only lies at both ends, and costs what the cheaper end that
 * allows it charges. */
static inline const sl_gap *sl_gap_for(const sl_plan *plan, const sl_pair *pair, int place)
{
    const int in_a = place == SL_A_START || place == SL_A_END, in_b = place == SL_B_START || place == SL_B_END;
    if (!(in_a && pair->m == 0) && !(in_b && pair->n == 0)) return &plan->gap[place];
    const sl_gap *start = &plan->gap[in_a ? SL_A_START : SL_B_START], *end = start + 1;
    const int64_t length = pair->m + pair->n;
    if (end->limit && end->limit < length) return start;
    if (start->limit && start->limit < length) return end;
    return sl_gap_cost_at(end, pair->m, length) < sl_gap_cost_at(start, pair->m, length) ? end : start;
}

/* The place of gaps along row i, and along column j; and their costs. */
static inline int sl_row_place(int64_t i, int64_t m) { return i == 0 ? SL_A_START : i == m ? SL_A_END : SL_A_INNER; }

static inline int sl_column_place(int64_t j, int64_t n) { return j == 0 ? SL_B_START : j == n ? SL_B_END : SL_INNER; }

static inline const sl_gap *sl_row_gap(const sl_plan *plan, int64_t i, int64_t m)
{
    return &plan->gap[sl_row_place(i, m)];
}

static inline const sl_gap *sl_column_gap(const sl_plan *plan, int64_t j, int64_t n)
{
    return &plan->gap[sl_column_place(j, n)];
}

/* Code x of a sequence, from 0. */
static inline uint32_t sl_code_at(const uint8_t *codes, int64_t x, int wide)
{
    return wide ? ((const uint32_t *)codes)[x] : codes[x];
}

/* `score` with what residues x of a and y of b, from 0, score by position; SL_NONE if their pair is forbidden. */
SL_APART int64_t sl_add_positions(const sl_plan *plan, const sl_pair *pair, int64_t x, int64_t y, int64_t score)
{
    const sl_positions *positions = &plan->positions;
    const sl_vectors *vectors = &positions->vectors;
    if (positions->profile) {
        const int32_t own = positions->profile[x * plan->letters + pair->b[y]];
        if (own == SL_FORBIDDEN) return SL_NONE;
        score += own;
    }
    for (const sl_array *array = positions->arrays; array < positions->arrays + positions->array_count; array++) {
        if (array->cells[x * pair->n + y] == SL_FORBIDDEN) return SL_NONE;
        score += (int64_t)array->cells[x * pair->n + y] * array->factor;
    }
    int32_t product = 0;
    for (int d = 0; d < vectors->width; d++)
        product += vectors->a[x * vectors->width + d] * vectors->b[y * vectors->width + d];
    return score + sl_min(sl_max(product >> vectors->shift, vectors->least), vectors->most) * vectors->factor;
}

/* The score of the pair that enters cell (i, j). */
static inline int64_t sl_pair_score(const sl_plan *plan, const sl_pair *pair, int64_t i, int64_t j)
{
    const int64_t score = plan->wide ? plan->scores[sl_code_at(pair->a, i - 1, 1) != sl_code_at(pair->b, j - 1, 1)]
                                     : plan->scores[pair->a[i - 1] * plan->letters + pair->b[j - 1]];
    return __builtin_expect(plan->by_position, 0) ? sl_add_positions(plan, pair, i - 1, j - 1, score) : score;
}

/* Back ends: the kernels as built for one instruction set. */

typedef struct sl_backend sl_backend;

/* The back ends that this processor runs, from scalar to the widest, then NULL. */
const sl_backend *sl_backend_at(int index);
const char *sl_backend_name(const sl_backend *backend);

/* Turns text into codes by a table of 256 in which case does not count. It serves the letters A to Z, and
 * returns 0 if the text has anything else, or a letter whose code is 255. */
int sl_encode(const sl_backend *backend, const uint8_t *text, int64_t length, const uint8_t *table, uint8_t *codes);

/* Tables: H of one pair, filled tile by tile. */

/* What a table keeps: the score only; H in little memory, recomputed tile by tile on demand; all of H. */
enum { SL_KEEP_SCORE, SL_KEEP_CHECKPOINTS, SL_KEEP_ALL };

/* H of one tile as a kernel left it. Each column is `depth` vectors, in which row r is lane r / depth of
 * vector r % depth, and then one vector that holds a floor for each lane. A stored value is
 * H - base + (rows + columns into the tile) * slope. */
typedef struct {
    void *cells;
    int64_t i0, j0, rows, columns; /* it covers rows i0 + 1 .. i0 + rows, and likewise columns */
    int64_t base, slope;
    int64_t depth, lanes;
    uint64_t inverse; /* r * inverse >> 40 is r / depth */
    int bytes;        /* of a lane */
    int64_t last_use;
} sl_block;

/* What is known of a pair before its table is filled: a score that some alignment reaches, and the diagonals
 * j - i outside which none does. See bound.h. */
typedef struct {
    int64_t score, first, last;
} sl_known;

typedef struct sl_table {
    const sl_backend *backend;
    const sl_plan *plan;
    sl_pair pair;
    int keep;
    int64_t score, end_i, end_j; /* the optimum, and the cell where the tie rule ends it */

    int64_t rows, columns;               /* those that tiles cover: all but 0 and, if priced apart, the last */
    int64_t *top, *left, *bottom, *right; /* H along the four borders */
    int64_t *peaks;                       /* local: the greatest H of each column */
    int64_t side, down, across;          /* the size of a tile, and the number of tiles each way */
    int planes, word;                    /* values per cell of an edge; bytes per value of a checkpoint */
    int64_t *row_edge, *column_edge, *tile_peaks;
    int64_t *corners;                    /* for each diagonal of tiles, H above and left of the next one */
    void *checkpoints, *scratch;
    const struct sl_bound *bound;        /* if set, tiles are skipped; only the traceback may read it then */
    int64_t band;                        /* the most tiles in one row that the bound admits */
    int32_t *places;                     /* for each of those, the number of its checkpoint, or -1 if skipped */
    int64_t filled;                      /* how many tiles were not skipped */
    sl_block *blocks, *current;
    int64_t slots, clock;
    int64_t recomputed; /* how often a tile was computed again */
    /* Makes the tile of a cell current. It is a pointer so that readers need not link to the kernels. */
    const sl_block *(*load)(struct sl_table *table, int64_t i, int64_t j);
} sl_table;

/* Lays out a table and returns the bytes that it needs. `side` is the size of a tile, a multiple of 64,
 * or 0 for the best one. */
size_t sl_table_plan(sl_table *table, const sl_backend *backend, const sl_plan *plan, sl_pair pair, int keep,
                     int64_t side);
int sl_table_fill(sl_table *table, void *memory, sl_poll poll);
int sl_table_trace(sl_table *table, sl_path *path, sl_poll poll);

static inline int sl_block_has(const sl_block *block, int64_t i, int64_t j)
{
    return (uint64_t)(i - block->i0 - 1) < (uint64_t)block->rows &&
           (uint64_t)(j - block->j0 - 1) < (uint64_t)block->columns;
}

static inline int64_t sl_block_at(const sl_block *block, int64_t i, int64_t j)
{
    int64_t row = i - block->i0 - 1, column = j - block->j0;
    int64_t lane = (int64_t)((uint64_t)row * block->inverse >> 40);
    int64_t first = column * (block->depth + 1) * block->lanes + lane;
    int64_t cell = first + (row - lane * block->depth) * block->lanes;
    int64_t floor = first + block->depth * block->lanes;
    int64_t value;
    if (block->bytes == 2)
        value = sl_max(((uint16_t *)block->cells)[cell], ((uint16_t *)block->cells)[floor]);
    else if (block->bytes == 4)
        value = sl_max(((uint32_t *)block->cells)[cell], ((uint32_t *)block->cells)[floor]);
    else
        value = sl_max(((int64_t *)block->cells)[cell], ((int64_t *)block->cells)[floor]);
    return value + block->base - (row + 1 + column) * block->slope;
}

/* H(i, j) of a filled table that keeps more than the score. One thread at a time. */
static inline int64_t sl_table_at(sl_table *table, int64_t i, int64_t j)
{
    if (i == 0) return table->top[j];
    if (j == 0) return table->left[i];
    if (i > table->rows) return table->bottom[j];
    if (j > table->columns) return table->right[i];
    const sl_block *block = table->current;
    return sl_block_at(sl_block_has(block, i, j) ? block : table->load(table, i, j), i, j);
}

/* Solving one pair: the score, or the alignment that the tie rule picks, by the method that looks quickest.
 * All methods give the same answer. They ignore limits on the length of gaps, unless the plan is general. Then
 * the score is SL_NONE if no alignment has one. */

enum { SL_ANY_METHOD, SL_BY_TABLE, SL_BY_BOUND, SL_BY_WAVEFRONTS, SL_BY_BIT_VECTORS, SL_BY_ROWS };

/* The distinct codes of a sequence. */
typedef struct {
    int count;
    uint8_t codes[256];
} sl_letter_list;

typedef struct {
    const sl_backend *backend;
    const sl_plan *plan;
    sl_pair pair;
    int trace; /* whether to find the alignment, or only its score */

    /* sl_solver_start sets these to 0, and the caller may then change them. */
    int method;     /* Tests force a method, if it applies. Afterwards, the one that gave the answer. */
    int64_t cut_off; /* 0, or under unit costs the edits from which on the score is only known to be that low */
    int64_t grain;  /* Tests set the size of a tile and the steps between the checkpoints of wavefronts. */

    sl_path path;   /* the answer; its runs lie in the memory that was given last */
    size_t bytes;   /* the memory that is asked for */

    int stage;
    int64_t slack;
    sl_known known;
    sl_letter_list a_letters, b_letters;
} sl_solver;

void sl_solver_start(sl_solver *solver, const sl_backend *backend, const sl_plan *plan, sl_pair pair, int trace);

/* How much memory a method takes depends on what those before it found. So if `size` is too little, this
 * returns SL_NEEDS_MEMORY, and goes on when it is called again with solver->bytes of any new memory. */
int sl_solve(sl_solver *solver, void *memory, size_t size, sl_poll poll);

/* Scans: the scores of many pairs, with lanes across targets. */

typedef struct {
    const uint8_t *codes;
    int64_t length;
} sl_sequence;

typedef struct {
    const sl_plan *plan;
    const sl_sequence *queries, *targets; /* targets by rising length */
    int64_t query_count, target_count;
    int64_t *scores; /* queries x targets; SL_NONE where 8-bit lanes cannot serve or would not pay */
    int ungapped;    /* in local mode, whether to allow no gap at all, which takes a third of the time */
} sl_scan;

size_t sl_scan_bytes(const sl_backend *backend, const sl_scan *job);
int sl_scan_run(const sl_backend *backend, const sl_scan *job, void *memory, sl_poll poll);

/* The edit distances among sequences, with lanes across them. */

typedef struct {
    const sl_sequence *sequences; /* of codes below `letters`; those that need the same lanes should be together */
    const int64_t *places;        /* the row and the column of each in the matrix */
    int letters, wide;            /* wide codes have 32 bits */
    int64_t first, end; /* each of these is compared with itself and with all before it */
    int64_t *matrix, stride;
} sl_edit_matrix;

size_t sl_edit_matrix_bytes(const sl_edit_matrix *job);
int sl_edit_matrix_run(const sl_backend *backend, const sl_edit_matrix *job, void *memory, sl_poll poll);

/* One scheme of a panel, with the pair in its codes. */
typedef struct {
    const sl_plan *plan;
    sl_pair pair;
    int64_t factor; /* its weight, on the panel's scale */
    sl_path path;
} sl_member;

/* Votes: the winner by the FWA algorithm of Tseng, Yang, Peng and Tseng. Neither sequence is empty. */

enum { SL_BY_VOTE, SL_BY_SUM, SL_BY_MINIMAX, SL_BY_PRIORITY, SL_STEPS };

typedef struct {
    sl_member *members; /* each path's score becomes that scheme's optimum */
    int count;
    sl_pair letters;     /* the pair in codes that are equal only where every scheme's are */
    int steps[SL_STEPS]; /* the comparing function */
    sl_path path;        /* the winner; its score is not set */
} sl_vote;

/* Lanes are 2 << width bytes. Try the width that sl_vote_width gives from 0 on; while sl_vote_run returns
 * more than 0, try the next that it gives. */
int sl_vote_width(const sl_backend *backend, const sl_vote *job, int least);
size_t sl_vote_bytes(const sl_backend *backend, const sl_vote *job, int width);
int sl_vote_run(const sl_backend *backend, sl_vote *job, int width, void *memory, sl_poll poll);

/* Bands: the best alignment under each scheme within a space. Gap costs have one piece, the mode is not local,
 * and neither sequence is empty. */

typedef struct {
    sl_member *members; /* each path's score is that of some path in the space, and is replaced */
    int count;
    sl_pair letters;       /* as for a vote */
    const int64_t *bounds; /* the first and last column of each row: both rise, and rows overlap or touch */
} sl_band;

size_t sl_band_bytes(const sl_backend *backend, const sl_band *job);
int sl_band_run(const sl_backend *backend, const sl_band *job, void *memory, sl_poll poll);

#endif
