/* Chooses the lanes and lays out the memory of vote_kernel.h. */
#include "backend.h"

int64_t sl_ceiling(const sl_plan *plan, const sl_pair *pair)
{
    int64_t best[256], total = 0;
    for (int x = 0; x < plan->letters; x++) best[x] = -1;
    for (int64_t i = 0; i < pair->m; i++) {
        const int x = pair->a[i];
        if (best[x] < 0) {
            best[x] = 0;
            for (int y = 0; y < plan->letters; y++) best[x] = sl_max(best[x], plan->scores[x * plan->letters + y]);
        }
        total += best[x];
    }
    return sl_min(total, pair->n * sl_max(plan->most, 0));
}

/* Scores of paths lie between -(m + n) * step and the ceiling, so each scheme's losses and differences are
 * within that range. Their sum over the panel is checked as the kernel runs. */
int sl_vote_width(const sl_backend *backend, const sl_vote *job, int least)
{
    int64_t range = 0;
    for (const sl_member *member = job->members; member < job->members + job->count; member++) {
        const int64_t floor = (member->pair.m + member->pair.n + 2) * member->plan->step;
        range = sl_max(range, (sl_ceiling(member->plan, &member->pair) + floor) * sl_max(member->factor, 1));
    }
    const int width = (int)sl_max(least, range <= INT16_MAX ? 0 : range <= INT32_MAX ? 1 : 2);
    return backend->vote[width] ? width : SL_WIDTHS - 1;
}

size_t sl_vote_lay_out(const sl_vote *job, int lane_bytes, int lanes, void *memory, sl_vote_memory *out)
{
    const int64_t m = job->members->pair.m, n = job->members->pair.n, count = job->count;
    /* Each cell, and a vector of room after each anti-diagonal. */
    const int64_t runs = (m + 1) * (n + 1) + (m + n + 1) * lanes;
    if ((double)runs * count > 1e15) return SIZE_MAX;
    out->stride = sl_max(m, n) + 2 * lanes + 2;
    out->table_size = 0;
    for (int z = 0; z < count; z++)
        out->table_size = sl_max(out->table_size, job->members[z].plan->letters * job->members[z].plan->letters);

    sl_arena arena = sl_arena_over(memory);
    out->starts = sl_take(&arena, (size_t)(m + n + 1) * sizeof(int64_t));
    out->lines = sl_take(&arena, (size_t)(count * VOTE_LINES * out->stride * lane_bytes));
    out->tables = sl_take(&arena, (size_t)(count * out->table_size * lane_bytes));
    out->codes = sl_take(&arena, (size_t)(count * (m + n)) * sizeof(uint16_t));
    out->candidates = sl_take(&arena, (size_t)count * VOTE_VECTORS * SL_ALIGNMENT);
    out->cells = sl_take(&arena, (size_t)(runs * 4 * count * lane_bytes));
    for (int64_t d = 0, start = 0; memory && d <= m + n; d++) {
        out->starts[d] = start;
        start += (sl_min(d, m) - sl_max(d - n, 0) + 1 + lanes) * 4 * count;
    }
    return arena.used;
}

size_t sl_vote_bytes(const sl_backend *backend, const sl_vote *job, int width)
{
    sl_vote_memory unused;
    const int bytes = 2 << width;
    return sl_vote_lay_out(job, bytes, bytes == 8 ? 1 : backend->vector_bytes / bytes, NULL, &unused);
}

int sl_vote_run(const sl_backend *backend, sl_vote *job, int width, void *memory, sl_poll poll)
{
    return (backend->vote[width] ? backend : &sl_scalar)->vote[width](job, memory, poll);
}
