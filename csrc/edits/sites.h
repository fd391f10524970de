/* A filter for the places where a pattern ends in a text with few edits. It never misses one.
 *
 * It runs the bit vectors of edits.h with a piece of the text in each lane, and a first row of zeros, so that a
 * match may start anywhere. Two things make it quick, and can only add places. Letters count as equal if the three
 * low bits of their codes are, which still tells A, C, G, T and N apart in ASCII of either case. And only the end of
 * a long pattern is used: as many rows as unrelated text needs to pass the limit. */
#ifndef SL_SITES_H
#define SL_SITES_H

#include "backend.h"

/* Places are marked in blocks of SL_SITE_BLOCK letters. A lane's columns are a multiple of SL_SITE_STEP. */
enum { SL_SITE_CLASSES = 8, SL_SITE_BLOCK = 16, SL_SITE_STEP = 64 };

/* Lane l reads `columns` letters from l * piece on. The pieces overlap by what a match needs before its end. */
typedef struct {
    int64_t piece, columns; /* both are multiples of SL_SITE_BLOCK */
    void *letters;          /* aligned room for all lanes' letters, with the columns rounded up to a step */
} sl_site_tile;

typedef struct {
    int64_t words, rows, limit;
    /* For each word and class, twice over, the rows that the class matches. The first bits of the first word only
     * fill it up, and match all. */
    const uint32_t *masks;
} sl_site_filter;

typedef struct sl_site_kernels {
    int lanes;
    int (*only_letters)(const uint8_t *text, int64_t length);
    void (*transpose)(const uint8_t *text, const sl_site_tile *tile);
    /* Sets bit `first` + x of `marks` if block x of the tile's text may hold an end. `state` is aligned room for
     * two words of each lane for each of the filter's. */
    void (*mark)(const sl_site_tile *tile, const sl_site_filter *filter, void *state, int64_t first, uint64_t *marks);
} sl_site_kernels;

static inline const sl_site_kernels *sl_sites_of(const sl_backend *backend) { return backend->sites; }

#endif
