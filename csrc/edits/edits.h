/* The edit distance by bit vectors: Myers, "A fast bit-vector algorithm for approximate string matching
 * based on dynamic programming".
 *
 * Neighbouring cells of the distance table D differ by -1, 0 or 1. Two words, `up` and `down`, mark the rows
 * of one column where D is more and less than in the row above, and a few operations give the next column. */
#ifndef SL_EDITS_H
#define SL_EDITS_H

#include "backend.h"

/* The score under a plan that counts edits. Doubled, each letter is worth plan->most, and each edit loses
 * twice what a mismatch does. */
static inline int64_t sl_score_of_edits(const sl_plan *plan, int64_t letters, int64_t edits)
{
    return letters * (plan->most / 2) - edits * (plan->most - plan->least);
}

/* The distance of a pair of bytes whose shorter sequence fits a word. */
enum { SL_WORD_ROWS = 64 };
int64_t sl_word_edits(sl_pair pair);

/* Whether the starts of two texts show that they are more than `limit` edits apart, in either case. It reads no
 * more than three letters for each edit, and gives up for a limit of some hundreds. */
int sl_starts_differ(sl_pair pair, int64_t limit);

/* The pair without the letters that its sequences share at either end, which changes no distance. */
sl_pair sl_trim_pair(sl_pair pair, int wide);

/* The distance of any pair, and about how many nanoseconds it takes if that is `edits`. With a `cut_off` other
 * than 0, a greater distance may be given as that. */
size_t sl_edits_bytes(const sl_backend *backend, sl_pair pair, int wide);
int sl_edits_run(const sl_backend *backend, sl_pair pair, int wide, int64_t cut_off, void *memory, sl_poll poll,
                 int64_t *edits);
double sl_edits_time(const sl_backend *backend, sl_pair pair, int64_t edits);

/* A strip of as many rows as a vector has bits, for edit_kernel.h.
 *
 * A plane holds one bit of every letter, and two letters are equal if no plane tells them apart; so any
 * number of distinct letters needs no table. Arrays over columns have lanes as entries and run backwards:
 * column j is entry -j. They have room for a vector before the first column and after the last. */
enum { SL_MAX_PLANES = 32 };

typedef struct sl_edit_strip {
    int planes;
    const uint32_t *bits;  /* each plane's bit */
    const uint32_t *codes; /* of the rows */
    int64_t filler;        /* how many of the first rows only fill the vector */
    const void *columns;   /* for each plane, all ones where the column's letter has the bit, */
    int64_t stride;        /* and the entries from one plane to the next */
    int64_t first, last;   /* columns first + 1 .. last are computed */
    /* The highest bit says whether D is more, or less, than in the column before. These come for the row
     * above the strip, and are replaced for its last row. */
    void *rises, *falls;
} sl_edit_strip;

/* A group of targets, one in each lane, for edit_scan_kernel.h. */
typedef struct sl_edit_group {
    int64_t words;
    const void *rows; /* for each letter, `words` vectors that mark where each target has it */
    const void *real; /* `words` vectors that mark where each target has any letter */
    void *carries;    /* room for two vectors for each letter of a query */
    /* If set, codes are wide, and this gives the letter of each: 0 for all that no target has. */
    const uint32_t *letter_of;
} sl_edit_group;

#endif
