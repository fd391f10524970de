/* Runs the two passes of a posterior job, and hands each row of probabilities to the outputs that are wanted.
 *
 * The backward pass goes first and finds the weight of all alignments. The forward pass then meets its rows
 * in turn. If those would take much memory, only a checkpoint per block of rows is kept, and each block is
 * computed again when the forward pass reaches it. */
#include "posterior/posterior_passes.h"

SL_BEGIN_UNFUSED

/* Backward rows up to this size are all kept. Beyond it, computing them again costs no more than the trip
 * to main memory that it saves. */
#define ALL_ROWS_BYTES (4 << 20)

/* A member with a smaller share cannot change a probability as it is reported, and gets no forward pass. */
#define NEGLIGIBLE_SHARE 0x1p-32

/* A cell's work, in the units of sl_interrupted, when it is not in narrow lanes. */
#define SLOW_CELL 16

/* A job with its buffers. Rows of floats and of words are striped. */
typedef struct {
    const sl_posterior *job;
    const struct sl_row_kernels *kernels;
    sl_sums *sums; /* by member */
    int64_t depth, block, words_per_row;
    float *chances, *member_chances, *b_paired;
    uint32_t *best, *scratch, *moves;

    sl_poll poll;
    int64_t work;
    uint64_t callers_mode;
} workspace;

static const sl_passes *passes_for(const workspace *space, const sl_odds *odds)
{
    const sl_posterior *job = space->job;
    if (odds->touching && odds->inner[0].cap < sl_max(job->m, job->n)) return &sl_capped_passes;
    return job->wide || !odds->narrow_pairs ? &space->kernels->wide : &space->kernels->narrow;
}

/* All but the checkpoints and rows, whose number depends on the whole panel. */
static sl_sums lay_out_member(const workspace *space, const sl_odds_member *member, sl_arena *arena)
{
    const int64_t m = space->job->m, n = space->job->n;
    sl_sums sums = {member->odds, member->a, member->b, member->plan, m, n, space->depth};
    for (int place = SL_A_START; place <= SL_B_END; place++) {
        sl_end_gap *gap = &sums.ends[place];
        gap->last = sl_min(place <= SL_A_END ? n - 1 : m - 1, member->odds->ends[place].cap) + 1;
        gap->weights = sl_take(arena, (size_t)(gap->last + 1) * sizeof(sl_weight));
    }
    if (member->a_sites) {
        for (int p = 0; p < 2; p++) sums.a_sites[p] = member->a_sites + p * (m + 1), sums.b_sites[p] = member->b_sites + p * (n + 1);
    } else {
        sums.a_sites[0] = sums.a_sites[1] = sl_take(arena, (size_t)(m + 1) * sizeof(float));
        sums.b_sites[0] = sums.b_sites[1] = sl_take(arena, (size_t)(n + 1) * sizeof(float));
    }
    if (sums.plan) sums.scorer = sl_scorer_for(sums.plan, (sl_pair){sums.a, sums.b, m, n}, SL_STRIPES, sums.depth, 0, arena);
    sums.passes = passes_for(space, member->odds);
    sums.passes->lay_out(&sums, arena);
    sums.forward = sl_take(arena, sums.state_bytes);
    sums.backward = sl_take(arena, sums.state_bytes);
    return sums;
}

static size_t lay_out(const sl_backend *backend, const sl_posterior *job, void *memory, workspace *space)
{
    sl_arena arena = sl_arena_over(memory);
    *space = (workspace){.job = job, .kernels = backend->posterior->rows, .depth = sl_depth(job->n)};
    space->sums = sl_take(&arena, (size_t)job->count * sizeof(sl_sums));
    size_t state_bytes = 0, row_bytes = 0;
    for (int z = 0; z < job->count; z++) {
        const sl_sums sums = lay_out_member(space, &job->members[z], &arena);
        state_bytes += sums.state_bytes;
        row_bytes += sums.row_bytes;
        if (memory) space->sums[z] = sums;
    }

    /* block * row_bytes + m / block * state_bytes is least at this square root. */
    const int64_t least = (int64_t)sqrt((double)job->m * (double)state_bytes / (double)row_bytes) + 1;
    const int keep_all = (double)job->m * (double)row_bytes <= ALL_ROWS_BYTES;
    space->block = sl_min(job->m, job->block ? job->block : keep_all ? job->m : least);
    const size_t checkpoints = (size_t)((job->m - 1) / space->block), rows = (size_t)space->block;
    char *kept = sl_take(&arena, checkpoints * state_bytes + rows * row_bytes);
    for (int z = 0; memory && z < job->count; z++) {
        sl_sums *sums = &space->sums[z];
        sums->checkpoints = kept;
        sums->rows = kept + checkpoints * sums->state_bytes;
        kept = sums->rows + rows * sums->row_bytes;
    }

    const size_t row = (size_t)space->depth * SL_STRIPES * sizeof(float);
    space->chances = sl_take(&arena, row);
    space->scratch = sl_take(&arena, row);
    if (job->count > 1) space->member_chances = sl_take(&arena, row);
    if (job->b_paired) space->b_paired = sl_take(&arena, row);
    if (job->partners) {
        space->words_per_row = (space->depth + SL_MOVES_PER_WORD - 1) / SL_MOVES_PER_WORD * SL_STRIPES;
        space->best = sl_take(&arena, row);
        space->moves = sl_take(&arena, (size_t)(job->m * space->words_per_row) * sizeof(uint32_t));
    }
    return arena.used;
}

size_t sl_posterior_bytes(const sl_backend *backend, const sl_posterior *job)
{
    workspace space;
    return lay_out(backend, job, NULL, &space);
}

static void fill_end_gap(const sl_end_gap *table, const sl_gap_odds *gap, sl_weight corner)
{
    sl_weight weight = gap->open;
    table->weights[0] = corner;
    for (int64_t k = 1; k <= table->last; k++) {
        weight = k <= gap->cap ? sl_times(weight, gap->extend) : gap->limited ? SL_ZERO : weight;
        table->weights[k] = weight;
    }
}

static void fill_sites(const sl_odds *odds, const uint8_t *codes, int64_t length, float *sites)
{
    const float *factors = odds->sites;
    for (int64_t t = 0; t <= length; t++) {
        const int64_t first = t - SL_SITE_REACH;
        float product = 1;
        if (factors && first >= 0 && t + SL_SITE_REACH <= length) /* a fixed count, which the compiler unrolls */
            for (int d = 0; d < 2 * SL_SITE_REACH; d++) product *= factors[d * odds->letters + codes[first + d]];
        else if (factors)
            for (int64_t at = sl_max(first, 0); at < sl_min(t + SL_SITE_REACH, length); at++)
                product *= factors[(at - first) * odds->letters + codes[at]];
        sites[t] = product;
    }
}

static void fill_end_gap_by_plan(const sl_sums *sums, int place)
{
    const sl_gap *gap = &sums->plan->gap[place];
    for (int64_t k = 1; k <= sums->ends[place].last; k++) {
        const int64_t cost = sl_gap_cost_at(gap, place == SL_A_START ? 0 : place == SL_B_START ? k : sums->m, k);
        sums->ends[place].weights[k] = gap->limit && k > gap->limit ? SL_ZERO : sl_cost_weight(sums, cost);
    }
}

static void start_member(const sl_sums *sums)
{
    for (int place = SL_A_START; place <= SL_B_END; place++) {
        fill_end_gap(&sums->ends[place], &sums->odds->ends[place],
                     sums->odds->corner[place == SL_A_END || place == SL_B_END]);
        if (sums->plan && sums->odds->touching && !sums->plan->local) fill_end_gap_by_plan(sums, place);
    }
    if (sums->a_sites[0] == sums->a_sites[1]) { /* they are in the job's own memory */
        fill_sites(sums->odds, sums->a, sums->m, (float *)sums->a_sites[0]);
        fill_sites(sums->odds, sums->b, sums->n, (float *)sums->b_sites[0]);
    }
    if (sums->plan) sl_scorer_start(&sums->scorer);
    sums->passes->start(sums);
}

/* Counts one row of one member as work. The caller's poll runs under the caller's own float mode. */
static int interrupted(workspace *space, const sl_sums *sums)
{
    const int64_t cells = space->depth * SL_STRIPES * (sums->passes == &space->kernels->narrow ? 1 : SLOW_CELL);
    if ((space->work += cells) < INT64_C(1) << 25 || !space->poll) return 0;
    space->work = 0;
    sl_set_float_mode(space->callers_mode);
    const int stop = space->poll();
    sl_set_float_mode(SL_FLUSHING_MODE);
    return stop;
}

/* Takes one member backward through the block of rows from `first`, and keeps them. */
static int backward_block(workspace *space, const sl_sums *sums, int64_t first, sl_weight *total)
{
    for (int64_t i = sl_min(first + space->block, sums->m) - 1; i >= first; i--) {
        const int status = sums->passes->backward(sums, i, sums->rows + (size_t)(i - first) * sums->row_bytes, total);
        if (status != SL_OK) return status;
        if (interrupted(space, sums)) return SL_STOPPED;
    }
    return SL_OK;
}

/* The first block has none, because its rows are still there when the forward pass starts. */
static char *checkpoint(const workspace *space, const sl_sums *sums, int64_t first)
{
    return sums->checkpoints + (size_t)(first / space->block - 1) * sums->state_bytes;
}

static int backward_pass(workspace *space, sl_sums *sums, sl_odds_member *member)
{
    member->total = sums->odds->empty;
    for (int64_t first = (sums->m - 1) / space->block * space->block; first >= 0; first -= space->block) {
        if (first) memcpy(checkpoint(space, sums, first), sums->backward, sums->state_bytes);
        const int status = backward_block(space, sums, first, &member->total);
        if (status != SL_OK) return status;
    }
    if (!(member->total.fraction > 0 && member->total.fraction < INFINITY))
        return sums->passes == &space->kernels->narrow ? SL_TOO_NARROW : SL_NO_ALIGNMENT;
    sums->per_total = sl_inverse(member->total);
    member->total = sl_times(member->total, sl_power(sums->odds->each_residue, sums->m + sums->n));
    return SL_OK;
}

static void apply_shares(const workspace *space)
{
    const sl_posterior *job = space->job;
    sl_weight evidence = SL_ZERO;
    for (int z = 0; z < job->count; z++)
        evidence = sl_plus(evidence, sl_scaled(job->members[z].total, job->members[z].share));
    for (int z = 0; z < job->count; z++) {
        sl_weight share = sl_scaled(SL_ONE, job->members[z].share);
        if (job->by_evidence) share = sl_times(sl_times(share, job->members[z].total), sl_inverse(evidence));
        space->sums[z].per_total = sl_plain(share) < NEGLIGIBLE_SHARE ? SL_ZERO : sl_times(space->sums[z].per_total, share);
    }
}

static int is_left_out(const sl_sums *sums) { return sums->per_total.fraction == 0; }

/* A probability as it is reported: at most 1, and a multiple of 2^-24, below which lie only the floors. */
static float reported(float chance)
{
    const float raised = chance + 0.5f;
    return (raised < 1.5f ? raised : 1.5f) - 0.5f;
}

static void report_row(const float *striped, int64_t depth, int64_t n, float *plain)
{
    for (int64_t l = 0; l < SL_STRIPES; l++)
        for (int64_t k = l ? 0 : 1, end = sl_min(depth, n + 1 - l * depth); k < end; k++)
            plain[l * depth + k - 1] = striped[k * SL_STRIPES + l];
    for (int64_t j = 0; j < n; j++) plain[j] = reported(plain[j]);
}

static void read_chances(const workspace *space, int64_t i)
{
    const sl_posterior *job = space->job;
    const float *chances = space->chances;
    const int64_t depth = space->depth;
    if (job->dense) report_row(chances, depth, job->n, job->dense + i * job->n);
    if (job->partners)
        space->kernels->extend_paths(chances, depth, space->best, space->scratch, space->moves + i * space->words_per_row);
    if (job->a_paired) {
        job->a_paired[i] = reported(space->kernels->sum(chances, depth));
        space->kernels->add(chances, depth, space->b_paired);
    }
    if (job->asked) job->answers[i] = job->asked[i] < 0 ? 0 : reported(chances[sl_striped(job->asked[i] + 1, depth)]);
    if (job->sparse.starts) {
        const sl_sparse *sparse = &job->sparse;
        const int64_t at = sparse->starts[i];
        sparse->starts[i + 1] = at + space->kernels->compress(chances, depth, sparse->least, space->scratch,
                                                              sparse->columns + at, sparse->chances + at);
    }
}

/* The panel's probabilities are added in the order of its members. */
static int forward_block(workspace *space, int64_t first)
{
    for (int64_t i = first; i < sl_min(first + space->block, space->job->m); i++) {
        for (int z = 0, added = 0; z < space->job->count; z++) {
            const sl_sums *sums = &space->sums[z];
            if (is_left_out(sums)) continue;
            const char *row = sums->rows + (size_t)(i - first) * sums->row_bytes;
            const int status = sums->passes->forward(sums, i, row, added ? space->member_chances : space->chances);
            if (status != SL_OK) return status;
            if (added++) space->kernels->add(space->member_chances, space->depth, space->chances);
            if (interrupted(space, sums)) return SL_STOPPED;
        }
        read_chances(space, i);
    }
    return SL_OK;
}

static void trace_path(const workspace *space)
{
    const int64_t depth = space->depth;
    int64_t i = space->job->m - 1, j = space->job->n, line = j % depth, lane = j / depth;
    while (i >= 0 && j > 0) {
        const int64_t word = line / SL_MOVES_PER_WORD, later = sl_min(depth, (word + 1) * SL_MOVES_PER_WORD) - 1 - line;
        const uint32_t move = space->moves[i * space->words_per_row + word * SL_STRIPES + lane] >> 2 * later;
        if (move & (SL_PAIR_BIT | SL_UP_BIT)) space->job->partners[i--] = move & SL_PAIR_BIT ? (int32_t)j - 1 : -1;
        if (move & SL_PAIR_BIT || !(move & SL_UP_BIT)) {
            j--;
            if (line-- == 0) line = depth - 1, lane--;
        }
    }
    while (i >= 0) space->job->partners[i--] = -1;
}

/* Not inlined, so that no float operation moves across the change of mode. */
SL_APART int run(workspace *space)
{
    const sl_posterior *job = space->job;
    int status = SL_OK;
    for (int z = 0; z < job->count && status == SL_OK; z++) {
        start_member(&space->sums[z]);
        status = backward_pass(space, &space->sums[z], &job->members[z]);
    }
    if (status != SL_OK) return status;
    apply_shares(space);

    for (int64_t x = 0; job->partners && x < space->depth * SL_STRIPES; x++) space->best[x] = 1;
    if (job->b_paired) memset(space->b_paired, 0, (size_t)space->depth * SL_STRIPES * sizeof(float));
    if (job->sparse.starts) job->sparse.starts[0] = 0;
    for (int64_t first = 0; first < job->m && status == SL_OK; first += space->block) {
        for (int z = 0; first && z < job->count && status == SL_OK; z++) {
            const sl_sums *sums = &space->sums[z];
            if (is_left_out(sums)) continue;
            memcpy(sums->backward, checkpoint(space, sums, first), sums->state_bytes);
            status = backward_block(space, sums, first, NULL);
        }
        if (status == SL_OK) status = forward_block(space, first);
    }
    if (status != SL_OK) return status;
    if (job->partners) trace_path(space);
    if (job->b_paired) report_row(space->b_paired, space->depth, job->n, job->b_paired);
    return SL_OK;
}

int sl_posterior_run(const sl_backend *backend, const sl_posterior *job, void *memory, sl_poll poll)
{
    workspace space;
    lay_out(backend, job, memory, &space);
    space.poll = poll;
    space.callers_mode = sl_float_mode();
    sl_set_float_mode(SL_FLUSHING_MODE);
    const int status = run(&space);
    sl_set_float_mode(space.callers_mode);
    return status;
}

SL_END_UNFUSED
