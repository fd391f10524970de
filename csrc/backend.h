/* What each back end provides, and the jobs that its kernels take. */
#ifndef SL_BACKEND_H
#define SL_BACKEND_H

#include <string.h>

#include "seqlattice.h"

/* Every buffer starts on a boundary of the widest vector. */
#define SL_ALIGNMENT 64

static inline size_t sl_round_up(size_t size, size_t unit) { return (size + unit - 1) / unit * unit; }

/* x / y for y > 0. Small numbers are divided in 32 bits, which is several times quicker on many processors. */
static inline int64_t sl_divide(int64_t x, int64_t y) { return (x | y) >> 32 ? x / y : (uint32_t)x / (uint32_t)y; }

/* Hands out aligned buffers from the caller's memory; without memory it only adds up their sizes. */
typedef struct {
    char *memory;
    size_t used;
} sl_arena;

static inline sl_arena sl_arena_over(void *memory)
{
    size_t skipped = memory ? -(uintptr_t)memory % SL_ALIGNMENT : SL_ALIGNMENT;
    return (sl_arena){memory, skipped};
}

static inline void *sl_take(sl_arena *arena, size_t bytes)
{
    void *buffer = arena->memory ? arena->memory + arena->used : NULL;
    arena->used += sl_round_up(bytes, SL_ALIGNMENT);
    return buffer;
}

/* Adds `cells` to `*work`, and polls once they come to some milliseconds. */
static inline int sl_interrupted(sl_poll poll, int64_t *work, int64_t cells)
{
    if ((*work += cells) < INT64_C(1) << 25) return 0;
    *work = 0;
    return poll && poll();
}

/* The room for a path's runs. */
static inline size_t sl_path_bytes(const sl_pair *pair) { return (size_t)(pair->m + pair->n) * sizeof(uint32_t); }

static inline int sl_same_gap(const sl_gap *x, const sl_gap *y)
{
    return x->count == y->count && x->along == y->along &&
           !memcmp(x->piece, y->piece, (size_t)x->count * sizeof *x->piece);
}

/* A rectangle of the lattice in which all gaps are inner ones.
 *
 * An edge holds, for each cell along it, H and then one value per piece of the gap cost: the best score
 * of a gap that may go on across the edge, with its opening paid. A kernel replaces the edges above and
 * to the left by those at the bottom and the right. */
typedef struct {
    const sl_plan *plan;
    const uint8_t *a, *b;
    int64_t rows, columns;
    int64_t corner; /* H above and left of the first cell */
    int64_t *row_edge, *column_edge;
    int straight;    /* whether H is linear along each of the two edges that enter */
    int last;        /* whether nothing will read the edge at the right */
    int64_t base;    /* no value in the lanes is below it */
    void *scratch;   /* sl_tile_scratch bytes */
    sl_block *block; /* where H goes, or NULL */
    int64_t *peaks;  /* local: gets each column's greatest H, but for gaps that enter from above */
    int64_t peak;    /* local, if `peaks` is NULL: gets the greatest of them all */
} sl_tile;

/* One query and a group of targets, as scan_kernel.h takes them. Arrays of vectors have a lane per target. */
enum { SCAN_STRIP = 4, SCAN_PIECES = 2, SCAN_WIDTHS = 3 }; /* the widths are 8, 16 and 32 bits */
typedef struct {
    int64_t m;
    const uint16_t *rows;   /* for each row, where its letter's scores are in `profile` */
    int letters;            /* the query's distinct letters */
    const uint8_t *tables;  /* for each of those, 32 scores by the code in `columns` */
    const uint8_t *columns; /* a vector of codes for each column */
    const int64_t *top;     /* H along row 0, on the slope */
    uint8_t *profile;
    uint8_t *edge;   /* vectors for each row: H and each piece's gap state, left of the next strip */
    uint8_t *bottom; /* a vector for each column: H in the last row, from the column before its strip */
    int64_t reach, bias; /* in local mode, the bias stands for the score 0 */
    int pieces;
    sl_piece piece[SCAN_PIECES]; /* the steepest and the flattest */
    /* Under a general plan each row has a table of its own, and SCAN_COSTS gap costs from row 0 on. Each cost fills
     * 32 bits of lanes. Otherwise this is NULL. */
    const uint32_t *costs;
} sl_scan_group;
enum { SCAN_DOWN_OPEN, SCAN_RIGHT_OPEN, SCAN_DOWN_EXTEND, SCAN_RIGHT_EXTEND, SCAN_COSTS };

/* The jobs that wavefront.h and edits.h describe. */
struct sl_wave;
struct sl_edit_strip;
struct sl_edit_group;
struct sl_band_memory;

/* Lanes of 16, 32 and 64 bits. */
enum { SL_WIDTHS = 3 };

struct sl_backend {
    const char *name;
    const struct sl_posterior_kernels *posterior; /* see posterior.h */
    const struct sl_lattice_calls *lattice;       /* see lattice.h */
    const struct sl_site_kernels *sites;          /* see sites.h */
    int vector_bytes;
    /* By lane width; NULL where the back end has no such lanes. Only scalar has 64 bits. */
    void (*tile[SL_WIDTHS])(sl_tile *tile);
    const struct sl_pass_kernels *pass[SL_WIDTHS]; /* see rows.h */
    int (*vote[SL_WIDTHS])(sl_vote *job, void *memory, sl_poll poll);
    int (*band[SL_WIDTHS])(const sl_band *job, sl_member *member, const struct sl_band_memory *memory, sl_poll poll);
    void (*edit_scan[SL_WIDTHS])(const struct sl_edit_group *group, const sl_sequence *query, int64_t *distances);
    int (*encode)(const uint8_t *text, int64_t length, const uint8_t *table, uint8_t *codes);
    void (*wave_step)(struct sl_wave *wave, int64_t from, int64_t to);
    int64_t (*edit_strip)(const struct sl_edit_strip *strip);
    void (*scan_strip[SCAN_WIDTHS])(const sl_scan_group *job, int64_t first, int width);
    void (*scan_local[SCAN_WIDTHS])(const sl_scan_group *job, int64_t first);
};

extern const sl_backend sl_scalar, sl_sse41, sl_avx2, sl_avx512, sl_neon;

/* The most that an alignment of the pair, or of any parts of it, can score. */
int64_t sl_ceiling(const sl_plan *plan, const sl_pair *pair);

/* Each sequence of a pair with its own letters numbered from 0, and a vector of zeros after it. */
typedef struct {
    uint8_t *a, *b;
    int a_count, b_count;
    int64_t a_seen[256], b_seen[256]; /* a position of each letter, from 1 */
} sl_letters;

void sl_number_letters(const sl_pair *pair, sl_arena *arena, sl_letters *out);

/* What a vote kernel returns if a sum of losses might not have fitted its lanes. */
enum { SL_TOO_NARROW = 1 };

/* What the loops of a vote run over. */
typedef struct {
    int count;        /* of schemes */
    int pieces;       /* the most that any gap cost has; one with fewer repeats its last */
    int local;
    int stateless;    /* whether no gap has an opening cost, so that a node is just a cell */
    int all_weighted; /* whether no factor is 0 */
    int steps[SL_STEPS];
    int fixed; /* whether all of these are constants of the code */
} sl_vote_shape;

/* A scheme's vectors for one step of a strip: the score of the pair that enters each cell, and F by the kind of
 * node. With several pieces there follows, for each, how far its F of deletions and of insertions lags behind. */
enum { VOTE_SCORE, VOTE_PAIRED, VOTE_DELETED, VOTE_INSERTED, VOTE_LAGS };

static inline int sl_vote_planes(int pieces) { return VOTE_LAGS + (pieces > 1 ? 2 * pieces : 0); }

/* The vectors that the way back needs for each scheme: nine, and two for each piece. */
#define VOTE_VECTORS(pieces) (9 + 2 * (pieces))

/* The vote kernel's buffers; vote_kernel.h explains strips and steps. */
typedef struct {
    sl_vote_shape shape;
    int64_t strips, steps;
    int64_t edge_length; /* in lanes */
    sl_letters letters;
    uint8_t *columns;   /* by step: the letter of b in lane 0 */
    void *profile;      /* by strip, scheme and letter of b: a vector of scores. The last letter scores 0 */
    void *row_costs;    /* by scheme and piece: vectors of the opening and the extension along a strip's rows */
    void *column_costs; /* likewise down the columns, for each step that meets a border and once for the rest */
    void *edges;        /* by strip and scheme: H and each piece's deletions in the row above */
    void *table;        /* by step and scheme: the vectors above, for one strip */
    void *scores;       /* by step: those of one scheme, in the first pass */
    void *below;        /* by step and scheme: what the way back hands from one strip to the next */
    void *moves;        /* by strip and step: a vector of the moves that were chosen */
    void *optima, *differences, *vectors; /* by scheme */
} sl_vote_memory;

size_t sl_vote_lay_out(const sl_vote *job, size_t lane_bytes, size_t lanes, void *memory, sl_vote_memory *out);

/* The band kernel's buffers. */
typedef struct sl_band_memory {
    sl_letters letters;
    int64_t base;    /* no value in the lanes is below it */
    int64_t line;    /* the number of columns, rounded up to whole vectors */
    int64_t *starts; /* cell (i, j) is at starts[i] + j */
    uint8_t *codes;  /* by column, the letter of b */
    void *profile, *downs, *cells;
} sl_band_memory;

/* sl_table_plan for a table that skips the tiles which the bound rules out. */
size_t sl_table_plan_bounded(sl_table *table, const sl_backend *backend, const struct sl_bound *bound, int keep,
                             int64_t side);

size_t sl_tile_scratch(const sl_plan *plan, int64_t rows, int lane_bytes);
void sl_tile_run(const sl_backend *backend, sl_tile *tile);

#endif
