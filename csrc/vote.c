/* Chooses the lanes and lays out the memory of vote_kernel.h. */
#include "backend.h"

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

size_t sl_vote_lay_out(const sl_vote *job, size_t lane_bytes, size_t lanes, void *memory, sl_vote_memory *out)
{
    const int64_t m = job->letters.m, n = job->letters.n;
    const size_t count = (size_t)job->count, line = sl_round_up((size_t)sl_max(m, n) + 3 * lanes + 1, lanes);
    if ((double)(m + 64) * (double)(n + 64) * (double)count > 1e15) return SIZE_MAX;
    sl_arena arena = sl_arena_over(memory);
    sl_number_letters(&job->letters, 1, &arena, &out->letters);
    const size_t table = (size_t)(out->letters.a_count * out->letters.b_count);
    out->stride = (int64_t)line;
    out->lines = sl_take(&arena, count * VOTE_LINES * line * lane_bytes);
    out->tables = sl_take(&arena, sl_round_up(count, 4) * table * lane_bytes);
    if (memory) memset(out->lines, 0, (size_t)((char *)sl_take(&arena, 0) - (char *)out->lines));
    out->places = sl_take(&arena, line * sizeof(uint16_t));
    out->fours = sl_take(&arena, 5 * line * lane_bytes);
    out->vectors = sl_take(&arena, count * (3 + VOTE_CANDIDATES) * SL_ALIGNMENT);
    out->starts = sl_take(&arena, (size_t)(m + n + 2) * sizeof(int64_t));

    /* A run has a vector of room before row 1 or the last column, and one after its last cell. */
    size_t start = 0;
    for (int64_t d = 0; d <= m + n + 1; d++) {
        if (memory) out->starts[d] = (int64_t)start;
        start += sl_round_up((size_t)(sl_min(d, m) - sl_max(d - n, 1) + 1), lanes) + 2 * lanes;
    }
    out->cells = sl_take(&arena, start * 4 * count * lane_bytes);
    return arena.used;
}

size_t sl_vote_bytes(const sl_backend *backend, const sl_vote *job, int width)
{
    sl_vote_memory unused;
    const size_t bytes = (size_t)2 << width;
    return sl_vote_lay_out(job, bytes, bytes == 8 ? 1 : (size_t)backend->vector_bytes / bytes, NULL, &unused);
}

int sl_vote_run(const sl_backend *backend, sl_vote *job, int width, void *memory, sl_poll poll)
{
    return (backend->vote[width] ? backend : &sl_scalar)->vote[width](job, memory, poll);
}
