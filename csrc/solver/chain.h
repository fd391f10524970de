/* Two ways to the score of some good alignment, in about linear time. They are heuristics, but each result is the
 * true score of an alignment, and only ever serves as a score to beat. A poor one costs time and cannot change
 * an answer. The solver's letters must be listed, unless its plan is uniform. */
#ifndef SL_CHAIN_H
#define SL_CHAIN_H

#include "backend.h"

/* Follows a pair from its start, and gets past each difference by the nearest word that matches. The score is
 * SL_NONE if there is none nearby, or if the alignment looks like losing more than `most_loss` by differences. */
int sl_walk_score(const sl_solver *solver, double most_loss, sl_poll poll, int64_t *score);

/* Finds stretches that match without gaps, chains them, and joins the links with at most `cells` cells of tables. */
size_t sl_chain_bytes(const sl_solver *solver);
int sl_chain_score(const sl_solver *solver, int64_t cells, void *memory, sl_poll poll, int64_t *score);

#endif
