/* The general kernel: whole lattices, row by row. It alone obeys limits on the length of gaps, and takes every
 * kind of score and gap cost by position. See rows.h. */
#ifndef SL_LATTICE_H
#define SL_LATTICE_H

#include "backend.h"

enum { SL_FIND_SCORE, SL_FIND_PATH, SL_FILL_TABLES, SL_FIND_RIVALS, SL_FIND_SLACK };

typedef struct {
    int task;
    const sl_plan *plan;
    sl_pair pair;
    int64_t height, checkpoints; /* tests set the rows of a strip, else 0, and then the number of checkpoints */

    /* A score is SL_NONE where no alignment has one. The runs lie in the job's memory. */
    sl_path path;

    /* SL_FILL_TABLES: each gets the best score of every cell that ends in one of its `moves`, a bit for each.
     * With `backwards`, both sequences are read from their ends. */
    int64_t *tables;
    int table_count, backwards;
    const uint8_t *moves;

    /* SL_FIND_RIVALS: given the residue of b that each of a is paired with, or -1, the best score of an alignment
     * that lacks that pair, or else that pairs the residue. For b, of one that pairs it, if it has no partner.
     * The path gets only the optimal score. */
    const int64_t *partners;
    int64_t *a_rivals, *b_rivals;

    double *slack; /* SL_FIND_SLACK, without limits: the least loss of an alignment through each cell */
} sl_lattice;

/* The code is linked into the engine alone, so other modules reach it through a back end. */
typedef struct sl_lattice_calls {
    size_t (*bytes)(const sl_backend *backend, sl_lattice *job);
    int (*run)(const sl_backend *backend, sl_lattice *job, void *memory, sl_poll poll);
} sl_lattice_calls;

extern const sl_lattice_calls sl_lattice_by_rows;

static inline const sl_lattice_calls *sl_lattice_of(const sl_backend *backend) { return backend->lattice; }

#endif
