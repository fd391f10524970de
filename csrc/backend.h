/* What each back end provides, and the jobs that its kernels take. */
#ifndef SL_BACKEND_H
#define SL_BACKEND_H

#include <string.h>

#include "seqlattice.h"

#define SL_INLINE static inline __attribute__((always_inline))

/* Every buffer starts on a boundary of the widest vector. */
#define SL_ALIGNMENT 64

static inline size_t sl_round_up(size_t size, size_t unit) { return (size + unit - 1) / unit * unit; }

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
    int64_t base;    /* no value in the lanes is below it */
    void *scratch;   /* sl_tile_scratch bytes */
    sl_block *block; /* where H goes, or NULL */
    int64_t *peaks;  /* local: gets each column's greatest H, but for gaps that enter from above */
} sl_tile;

/* Lanes of 16, 32 and 64 bits. */
enum { SL_WIDTHS = 3 };

struct sl_backend {
    const char *name;
    int vector_bytes;
    /* By lane width; NULL where the back end has no such lanes. Only scalar has 64 bits. */
    void (*tile[SL_WIDTHS])(sl_tile *tile);
};

extern const sl_backend sl_scalar, sl_sse41, sl_avx2, sl_avx512, sl_neon;

size_t sl_tile_scratch(const sl_plan *plan, int64_t rows, int lane_bytes);
void sl_tile_run(const sl_backend *backend, sl_tile *tile);

#endif
