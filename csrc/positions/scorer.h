/* The scores of one residue of a with all residues of b, under any plan whose scores fit 32 bits.
 *
 * A row is a list of slots, one for each column of the lattice. They are striped over some lanes: column j, which
 * follows j residues of b, is in lane j / depth of vector j % depth. With one lane, the columns are in their order. */
#ifndef SL_SCORER_H
#define SL_SCORER_H

#include "backend.h"

/* Slots come in blocks that fill the widest vector. */
#define SL_SLOT_BLOCK 16

typedef struct {
    const sl_plan *plan;
    sl_pair pair;
    int64_t lanes, depth;
    int backwards;     /* whether b is read from its end */
    int64_t slots;     /* of the arrays below, which go by slot */
    int32_t *residues; /* a position in b from 0, or -1 for a slot without a residue */
    uint32_t *codes;
    int32_t *vectors; /* by block, pair of dimensions and slot: two numbers of b's vector */
    int32_t *row;     /* the scores that were asked for last, or SL_FORBIDDEN; 0 without a residue */
    int32_t *cells;   /* likewise, those of one array */
} sl_scorer;

static inline sl_scorer sl_scorer_for(const sl_plan *plan, sl_pair pair, int64_t lanes, int64_t depth, int backwards,
                                      sl_arena *arena)
{
    sl_scorer scorer = {plan, pair, lanes, depth, backwards, (int64_t)sl_round_up((size_t)(lanes * depth), SL_SLOT_BLOCK)};
    const size_t row = (size_t)scorer.slots * sizeof(int32_t);
    scorer.residues = sl_take(arena, row);
    scorer.codes = sl_take(arena, row);
    scorer.row = sl_take(arena, plan->by_position ? row : 0);
    scorer.cells = sl_take(arena, plan->positions.array_count ? row : 0);
    scorer.vectors = sl_take(arena, row * (size_t)plan->positions.vectors.width / 2);
    return scorer;
}

/* Lays out b's residues, codes and vectors. */
SL_APART void sl_scorer_start(const sl_scorer *scorer)
{
    const sl_vectors *vectors = &scorer->plan->positions.vectors;
    const int64_t n = scorer->pair.n, pairs = vectors->width / 2;
    const size_t row = (size_t)scorer->slots * sizeof(int32_t);
    memset(scorer->residues, -1, row);
    memset(scorer->codes, 0, row);
    memset(scorer->cells, 0, scorer->plan->positions.array_count ? row : 0);
    for (int64_t l = 0, j = 0; l < scorer->lanes; l++)
        for (int64_t slot = l; slot < scorer->lanes * scorer->depth && j <= n; slot += scorer->lanes, j++) {
            if (!j) continue;
            scorer->residues[slot] = (int32_t)(scorer->backwards ? n - j : j - 1);
            scorer->codes[slot] = sl_code_at(scorer->pair.b, scorer->residues[slot], scorer->plan->wide);
        }
    for (int64_t slot = 0; pairs && slot < scorer->slots; slot++) {
        const int64_t j = scorer->residues[slot], lane = slot % SL_SLOT_BLOCK;
        int32_t *out = scorer->vectors + (slot - lane) * pairs + lane;
        for (int64_t d = 0; d < pairs; d++) {
            out[d * SL_SLOT_BLOCK] = 0;
            if (j >= 0) memcpy(out + d * SL_SLOT_BLOCK, vectors->b + j * vectors->width + 2 * d, sizeof *out);
        }
    }
}

/* Puts row i of an array into `cells`. */
SL_APART void sl_stripe_array(const sl_scorer *scorer, const sl_array *array, int64_t i)
{
    const int64_t n = scorer->pair.n, lanes = scorer->lanes, depth = scorer->depth, way = scorer->backwards ? -1 : 1;
    const int32_t *from = array->cells + i * n;
    for (int64_t l = 0, j = scorer->backwards ? n - 1 : 0; l < lanes; l++) {
        int32_t *to = scorer->cells + l + (l ? 0 : lanes);
#pragma GCC unroll 8
        for (int64_t count = sl_min(depth, n + 1 - l * depth) - !l; count > 0; count--, to += lanes, j += way) *to = from[j];
    }
}

#endif
