/* Chooses the lanes and lays out the memory of band_kernel.h. */
#include "backend.h"

/* The best path in the space scores at least as much as the given one, and gains at most the ceiling after any
 * cell. So a cell further below the given score than that is on no best path, and may be raised to a floor just
 * under there. The slope only lifts cells, so the same floor serves on it. Lanes keep a step of room below the
 * floor for candidates, and three above the last cell. */
static int64_t range_of(const sl_member *member, int64_t *base)
{
    const sl_plan *plan = member->plan;
    const int64_t ceiling = sl_ceiling(plan, &member->pair);
    const int64_t lift = (member->pair.m + member->pair.n) * plan->gap[SL_INNER].piece[0].extend;
    *base = member->path.score - ceiling - 1 - plan->step;
    return ceiling + lift + 3 * plan->step - *base;
}

/* The narrowest lanes that hold the scheme, and the back end that has them. */
static const sl_backend *choose(const sl_backend *backend, const sl_member *member, int *width, int64_t *base)
{
    const int64_t range = range_of(member, base);
    *width = range <= UINT16_MAX ? 0 : range <= UINT32_MAX ? 1 : 2;
    if (backend->band[*width]) return backend;
    *width = SL_WIDTHS - 1;
    return &sl_scalar;
}

static void lay_out(const sl_backend *backend, const sl_band *job, int width, sl_arena *arena, sl_band_memory *out)
{
    const int64_t m = job->letters.m, lanes = sl_max(backend->vector_bytes >> (width + 1), 1);
    const size_t lane_bytes = (size_t)2 << width;
    out->line = (job->letters.n | (lanes - 1)) + 1;
    out->codes = sl_take(arena, (size_t)out->line + SL_ALIGNMENT);
    out->profile = sl_take(arena, (size_t)(out->letters.a_count * out->line) * lane_bytes);
    out->downs = sl_take(arena, (size_t)out->line * lane_bytes);
    out->starts = sl_take(arena, (size_t)(m + 1) * sizeof(int64_t));
    int64_t cells = 0;
    for (int64_t i = 0; i <= m; i++) {
        const int64_t first = (job->bounds[2 * i] & -lanes) - lanes;
        if (out->starts) out->starts[i] = cells - first;
        cells += (job->bounds[2 * sl_min(i + 1, m) + 1] | (lanes - 1)) + 1 - first;
    }
    out->cells = sl_take(arena, (size_t)cells * lane_bytes);
}

/* The schemes take turns in the same memory. Without any, this only returns the most that one needs. */
static int64_t each_member(const sl_backend *widest, const sl_band *job, void *memory, sl_poll poll)
{
    sl_band_memory buffers;
    sl_arena start = sl_arena_over(memory);
    sl_number_letters(&job->letters, &start, &buffers.letters);
    int64_t most = 0;
    for (int z = 0, width, laid_out = -1; z < job->count; z++, laid_out = width) {
        const sl_backend *backend = choose(widest, &job->members[z], &width, &buffers.base);
        sl_arena arena = start;
        if (width != laid_out) lay_out(backend, job, width, &arena, &buffers);
        most = sl_max(most, (int64_t)arena.used);
        if (memory && backend->band[width](job, &job->members[z], &buffers, poll)) return SL_STOPPED;
    }
    return most;
}

size_t sl_band_bytes(const sl_backend *backend, const sl_band *job)
{
    return (size_t)each_member(backend, job, NULL, NULL);
}

int sl_band_run(const sl_backend *backend, const sl_band *job, void *memory, sl_poll poll)
{
    return each_member(backend, job, memory, poll) == SL_STOPPED ? SL_STOPPED : SL_OK;
}
