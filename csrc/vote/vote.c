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

static sl_vote_shape shape_of(const sl_vote *job)
{
    sl_vote_shape shape = {job->count, 1, job->members->plan->local, 1, 1, {0}, 0};
    memcpy(shape.steps, job->steps, sizeof shape.steps);
    for (const sl_member *member = job->members; member < job->members + job->count; member++) {
        shape.all_weighted &= member->factor != 0;
        for (const sl_gap *gap = member->plan->gap; gap < member->plan->gap + 5; gap++) {
            shape.pieces = (int)sl_max(shape.pieces, gap->count);
            shape.stateless &= gap->piece[gap->count - 1].open == 0;
        }
    }
    return shape;
}

size_t sl_vote_lay_out(const sl_vote *job, size_t lane_bytes, size_t lanes, void *memory, sl_vote_memory *out)
{
    const size_t m = (size_t)job->letters.m, n = (size_t)job->letters.n, count = (size_t)job->count;
    if ((double)(m + 64) * (double)(n + 64) * (double)count > 1e15) return SIZE_MAX;
    out->shape = shape_of(job);
    const size_t pieces = (size_t)out->shape.pieces, vector = lanes * lane_bytes, costs = count * pieces * 2 * vector;
    const size_t strips = m / lanes + 1, steps = n + lanes + 1;
    /* Edges are read up to `lanes` steps past either end, and by whole vectors. */
    const size_t edge_length = (steps + lanes) * (1 + pieces) + lanes;
    out->strips = (int64_t)strips, out->steps = (int64_t)steps, out->edge_length = (int64_t)edge_length;

    sl_arena arena = sl_arena_over(memory);
    sl_number_letters(&job->letters, &arena, &out->letters);
    out->columns = sl_take(&arena, steps + lanes);
    out->profile = sl_take(&arena, strips * count * (size_t)(out->letters.b_count + 1) * vector);
    out->row_costs = sl_take(&arena, costs);
    out->column_costs = sl_take(&arena, (2 * lanes + 2) * costs);
    out->edges = sl_take(&arena, (strips + 1) * count * edge_length * lane_bytes);
    out->table = sl_take(&arena, (steps + lanes) * count * (size_t)sl_vote_planes(out->shape.pieces) * vector);
    out->scores = sl_take(&arena, (steps + lanes) * vector);
    out->below = sl_take(&arena, count * edge_length * lane_bytes);
    out->moves = sl_take(&arena, strips * steps * vector);
    out->optima = sl_take(&arena, count * vector);
    out->differences = sl_take(&arena, count * vector);
    out->vectors = sl_take(&arena, count * VOTE_VECTORS(pieces) * vector);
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
