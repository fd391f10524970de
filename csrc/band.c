/* Chooses the lanes and lays out the memory of band_kernel.h. */
#include "backend.h"

/* The best path in the space scores at least as much as the given one, and gains at most the ceiling
 * after any cell. So a cell further below the given score than that is on no best path, and may be raised
 * to a floor just under there. Lanes keep two steps of room below the floor for candidates. */
int64_t sl_band_range(const sl_member *member, int64_t *base)
{
    const int64_t ceiling = sl_ceiling(member->plan, &member->pair);
    *base = member->path.score - ceiling - 1 - 2 * member->plan->step;
    return ceiling + member->plan->step - *base;
}

void sl_band_lay_out(const sl_band *job, size_t vector_bytes, sl_arena *arena, sl_band_memory *out)
{
    const int64_t m = job->letters.m, n = job->letters.n;
    sl_number_letters(&job->letters, 0, arena, &out->letters);
    out->scores = sl_take(arena, (size_t)(out->letters.a_count * out->letters.b_count) * vector_bytes);
    out->downs = sl_take(arena, (size_t)(n + 1) * vector_bytes);
    out->starts = sl_take(arena, (size_t)(m + 1) * sizeof(int64_t));
    int64_t cells = 0;
    for (int64_t i = 0; i <= m; i++) {
        if (out->starts) out->starts[i] = cells - job->bounds[2 * i];
        cells += job->bounds[2 * i + 1] - job->bounds[2 * i] + 1;
    }
    out->cells = sl_take(arena, (size_t)cells * vector_bytes);
}

/* The narrowest lanes that hold every scheme, and the narrowest vectors, up to the back end's, that hold
 * all the lanes: idle ones would only cost memory. */
static const sl_backend *choose(const sl_backend *widest, const sl_band *job, int *width)
{
    int64_t range = 0, base;
    for (int z = 0; z < job->count; z++) range = sl_max(range, sl_band_range(&job->members[z], &base));
    *width = range <= UINT16_MAX ? 0 : range <= UINT32_MAX ? 1 : 2;
    if (!widest->band[*width] || *width == 2) {
        *width = 2;
        return &sl_scalar;
    }
    for (int index = 1;; index++) {
        const sl_backend *backend = sl_backend_at(index);
        if (backend == widest || backend->vector_bytes >= job->count * (2 << *width)) return backend;
    }
}

size_t sl_band_bytes(const sl_backend *backend, const sl_band *job)
{
    int width;
    sl_band_memory unused;
    sl_arena arena = sl_arena_over(NULL);
    sl_band_lay_out(job, (size_t)sl_max(choose(backend, job, &width)->vector_bytes, 8), &arena, &unused);
    return arena.used;
}

int sl_band_run(const sl_backend *backend, const sl_band *job, void *memory, sl_poll poll)
{
    int width;
    backend = choose(backend, job, &width);
    const int lanes = (int)sl_max(backend->vector_bytes / (2 << width), 1);
    for (int first = 0; first < job->count; first += lanes) {
        const sl_band part = {job->members + first, (int)sl_min(lanes, job->count - first), job->letters,
                              job->bounds};
        sl_arena arena = sl_arena_over(memory);
        if (backend->band[width](&part, &arena, poll)) return SL_STOPPED;
    }
    return SL_OK;
}
