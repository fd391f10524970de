/* The walk and the chain of chain.h. */
#include "solver/chain.h"
#include "kmers.h"

/* Every SEED_STRIDE-th seed of a is indexed, and all of b's are looked up. Past LONG_SEQUENCE, short seeds
 * of DNA would often match by chance. */
#define SEED_STRIDE 6
#define SHORT_SEED 12
#define LONG_SEED 16
#define LONG_SEQUENCE 50000

/* An anchor is extended over mismatches until, at -MISMATCH for those and 1 for a match, it has lost DROP. */
#define MISMATCH 3
#define DROP 12

/* The anchors before one that are tried as its predecessor, beside the best so far. */
#define LOOK_BACK 24

/* The longest stretch between two anchors that is joined by a table. */
#define LONGEST_JOIN 8192

/* After a difference, a walk looks this many letters ahead and this many diagonals to either side. */
#define WALK_AHEAD 24
#define WALK_ASIDE 6

/* A walk may have lost this share more than its progress allows, since differences come in clusters. */
#define WALK_HEAD_START 0.3

/* Letters i .. i + length - 1 of a, paired with those from j on. */
typedef struct {
    int32_t i, j, length, before;
    int64_t score, chain; /* its own score, and the merit of the best chain that ends with it */
} anchor;

typedef struct {
    const sl_backend *backend;
    const sl_plan *plan;
    sl_pair pair;
    int equal_is_best; /* whether all pairs of equal letters score plan->most */
    int seed;
    sl_kmers index;
    void *index_memory;
    anchor *anchors;
    sl_plan *inner; /* the plan in global mode, with all gaps priced as inner ones */
    void *table_memory;
    int64_t cells; /* that tables may still fill */
    sl_poll poll;
    int64_t work;
} chain;

static size_t lay_out(chain *c, void *memory)
{
    const sl_pair largest = {NULL, NULL, sl_min(c->pair.m, LONGEST_JOIN), sl_min(c->pair.n, LONGEST_JOIN)};
    sl_table table;
    sl_arena arena = sl_arena_over(memory);
    c->seed = c->pair.m > LONG_SEQUENCE ? LONG_SEED : SHORT_SEED;
    c->index_memory = sl_take(&arena, sl_kmers_bytes(c->pair.m, SEED_STRIDE, c->pair.m / SEED_STRIDE));
    c->anchors = sl_take(&arena, (size_t)(c->pair.n / c->seed + 1) * sizeof *c->anchors);
    c->inner = sl_take(&arena, sizeof *c->inner);
    c->table_memory = sl_take(&arena, 0);
    /* One more letter each way, since a plan with its own end gaps would leave those out of its tiles. */
    return arena.used + sl_table_plan(&table, c->backend, c->plan, (sl_pair){NULL, NULL, largest.m + 1, largest.n + 1},
                                      SL_KEEP_SCORE, 0);
}

static chain start_chain(const sl_solver *solver, sl_poll poll)
{
    const sl_plan *plan = solver->plan;
    chain c = {solver->backend, plan, solver->pair, .equal_is_best = 1, .poll = poll};
    for (int x = 0; !plan->uniform && x < solver->a_letters.count; x++)
        c.equal_is_best &= plan->scores[solver->a_letters.codes[x] * (plan->letters + 1)] == plan->most;
    return c;
}

size_t sl_chain_bytes(const sl_solver *solver)
{
    chain c = start_chain(solver, NULL);
    return lay_out(&c, NULL);
}

static int index_seeds(chain *c)
{
    c->index = sl_kmers_start(c->pair.a, c->seed, SEED_STRIDE, c->pair.m / SEED_STRIDE, c->index_memory);
    sl_kmers index = c->index; /* a copy, whose fields the compiler can keep in registers */
    for (int64_t i = 0; i + c->seed <= c->pair.m; i += SEED_STRIDE) {
        sl_kmers_add(&index, i);
        if (sl_interrupted(c->poll, &c->work, 64)) return SL_STOPPED;
    }
    return SL_OK;
}

/* The first position of b from j on whose seed is indexed just once, and in `i` that of a; or -1. */
static int64_t next_seed(const chain *c, int64_t j, int64_t stop, int64_t *i)
{
    const sl_kmers index = c->index;
    for (; j < stop; j++) {
        const int64_t found = sl_kmers_unique(&index, c->pair.b + j);
        if (found >= 0) return *i = found, j;
    }
    return -1;
}

static int64_t diagonal_score(const chain *c, int64_t i, int64_t j, int64_t length)
{
    const uint8_t *a = c->pair.a + i, *b = c->pair.b + j;
    const int64_t *scores = c->plan->scores, letters = c->plan->letters;
    int64_t score = 0;
    for (int64_t x = 0; x < length;) {
        const int64_t end = sl_min(x + SL_WORD, length);
        if (c->equal_is_best && end == x + SL_WORD && sl_word_at(a + x) == sl_word_at(b + x))
            score += SL_WORD * c->plan->most, x = end;
        for (; x < end; x++) score += scores[a[x] * letters + b[x]];
    }
    return score;
}

static int64_t extended_length(const sl_pair *pair, int64_t i, int64_t j)
{
    const int64_t most = sl_min(pair->m - i, pair->n - j);
    int64_t best = 0;
    for (int64_t x = 0, lost = 0; x < most && lost < DROP; x++, lost += MISMATCH) {
        const int64_t run = sl_run_after(pair->a + i + x, pair->b + j + x, most - x);
        x += run;
        lost = sl_max(lost - run, 0);
        if (lost == 0) best = x;
    }
    return best;
}

/* The cost of the one gap that takes a path from diagonal k to diagonal `to`, with horizontal ones priced as
 * at place `across` and vertical ones as at `down`. */
static int64_t shift_cost(const chain *c, int64_t k, int64_t to, int across, int down)
{
    if (c->plan->local && across != SL_INNER) return 0;
    return to > k ? sl_gap_cost(&c->plan->gap[across], to - k) : sl_gap_cost(&c->plan->gap[down], k - to);
}

/* How many of an anchor's first pairs must go, for it to follow another. Anchors never overlap in b. */
static int64_t overlap(const anchor *before, const anchor *next)
{
    return sl_max((int64_t)before->i + before->length - next->i, 0);
}

/* What chains are ranked by. Letters between anchors are not scored yet, so an anchor counts for what it
 * scores above a stretch in which every other pair is a mismatch. */
static int64_t merit(const chain *c, int64_t score, int64_t length)
{
    return score - length * (c->plan->most + c->plan->least) / 2;
}

static void try_link(const chain *c, int64_t before, anchor *next)
{
    const anchor *p = &c->anchors[before];
    const int64_t cut = overlap(p, next);
    if (cut >= next->length) return;
    const int64_t score = p->chain + merit(c, next->score - cut * c->plan->most, next->length - cut) -
                          shift_cost(c, p->j - p->i, next->j - next->i, SL_INNER, SL_INNER);
    if (score > next->chain) next->chain = score, next->before = (int32_t)before;
}

/* Sets `last` to the last anchor of the best chain, or to -1. */
static int find_chain(chain *c, int64_t *last)
{
    const int64_t corner = c->pair.n - c->pair.m, end = c->pair.n - c->seed + 1;
    int64_t best = SL_NONE, count = 0, i = 0;
    *last = -1;
    for (int64_t j = 0; j < end;) {
        const int64_t stop = sl_min(j + (1 << 16), end), found = next_seed(c, j, stop, &i);
        if (sl_interrupted(c->poll, &c->work, 64 * ((found < 0 ? stop : found + LOOK_BACK) - j))) return SL_STOPPED;
        j = found < 0 ? stop : found;
        if (found < 0) continue;
        const int64_t length = extended_length(&c->pair, i, j), score = diagonal_score(c, i, j, length);
        anchor *next = &c->anchors[count];
        *next = (anchor){(int32_t)i, (int32_t)j, (int32_t)length, -1, score,
                         merit(c, score, length) - shift_cost(c, 0, j - i, SL_A_START, SL_B_START)};
        for (int64_t before = sl_max(count - LOOK_BACK, 0); before < count; before++) try_link(c, before, next);
        if (*last >= 0) try_link(c, *last, next);
        const int64_t total = next->chain - shift_cost(c, j - i, corner, SL_A_END, SL_B_END);
        if (total > best) best = total, *last = count;
        count++;
        j += length;
    }
    return SL_OK;
}

/* The best score from cell (i, j) over `rows` and `columns` with at most one gap, which is tried after each
 * number of pairs. */
static int64_t join_by_one_gap(const chain *c, int64_t i, int64_t j, int64_t rows, int64_t columns)
{
    const sl_plan *plan = c->plan;
    const sl_pair *pair = &c->pair;
    const int64_t pairs = sl_min(rows, columns), down = rows - pairs, across = columns - pairs;
    int64_t score = diagonal_score(c, i + down, j + across, pairs);
    if (rows == columns) return score;
    const int64_t inner = sl_gap_cost(&plan->gap[SL_INNER], down + across);
    for (int64_t x = 0, best = SL_NONE;; x++) {
        int64_t cost = inner;
        if (x == 0 || x == pairs)
            cost = down ? sl_gap_cost(sl_column_gap(plan, j + x, pair->n), down)
                        : sl_gap_cost(sl_row_gap(plan, i + x, pair->m), across);
        best = sl_max(best, score - cost);
        if (x == pairs) return best;
        score += sl_pair_score(plan, pair, i + x + 1, j + x + 1) -
                 sl_pair_score(plan, pair, i + down + x + 1, j + across + x + 1);
    }
}

/* The same between two anchors, by a table where more gaps could pay and there are cells to spare. */
static int join(chain *c, int64_t i, int64_t j, int64_t rows, int64_t columns, int64_t *score)
{
    const sl_gap *gap = &c->plan->gap[SL_INNER];
    const int64_t pairs = sl_min(rows, columns), longer = sl_max(rows, columns);
    const int64_t cells = (rows + SL_ALIGNMENT) * (columns + SL_ALIGNMENT);
    *score = join_by_one_gap(c, i, j, rows, columns);
    const int64_t lost = pairs * c->plan->most - sl_gap_cost(gap, longer - pairs) - *score;
    if (lost <= 2 * sl_gap_cost(gap, 1) + c->plan->most || longer > LONGEST_JOIN || cells > c->cells) return SL_OK;
    sl_table table;
    c->cells -= cells;
    sl_table_plan(&table, c->backend, c->inner, (sl_pair){c->pair.a + i, c->pair.b + j, rows, columns},
                  SL_KEEP_SCORE, 0);
    const int status = sl_table_fill(&table, c->table_memory, c->poll);
    *score = table.score;
    return status ? status : sl_interrupted(c->poll, &c->work, cells) ? SL_STOPPED : SL_OK;
}

int sl_chain_score(const sl_solver *solver, int64_t cells, void *memory, sl_poll poll, int64_t *score)
{
    const sl_plan *plan = solver->plan;
    const sl_pair *pair = &solver->pair;
    chain c = start_chain(solver, poll);
    int64_t last;
    c.cells = cells;
    lay_out(&c, memory);
    if (index_seeds(&c) || find_chain(&c, &last)) return SL_STOPPED;
    if (last < 0) {
        *score = plan->local ? 0 : join_by_one_gap(&c, 0, 0, pair->m, pair->n);
        return SL_OK;
    }
    *c.inner = *plan;
    c.inner->local = 0;
    for (int place = SL_A_START; place <= SL_B_END; place++) c.inner->gap[place] = plan->gap[SL_INNER];

    /* Each anchor keeps a pair, so the gaps of two joins never touch, and no join lies along a border. */
    const anchor *next = &c.anchors[last];
    int64_t i = (int64_t)next->i + next->length, j = (int64_t)next->j + next->length;
    *score = plan->local ? 0 : join_by_one_gap(&c, i, j, pair->m - i, pair->n - j);
    for (; next->before >= 0; next = &c.anchors[next->before]) {
        const anchor *before = &c.anchors[next->before];
        const int64_t cut = overlap(before, next);
        int64_t joined;
        i = (int64_t)before->i + before->length, j = (int64_t)before->j + before->length;
        if (join(&c, i, j, next->i + cut - i, next->j + cut - j, &joined)) return SL_STOPPED;
        *score += joined + next->score - diagonal_score(&c, next->i, next->j, cut);
    }
    *score += next->score + (plan->local ? 0 : join_by_one_gap(&c, 0, 0, next->i, next->j));
    return SL_OK;
}

/* Finds the rows and columns from cell (i, j) to the nearest word that matches, if there is one. */
static int find_word(const sl_pair *pair, int64_t i, int64_t j, int64_t *rows, int64_t *columns)
{
    const uint8_t *a = pair->a + i, *b = pair->b + j;
    const int64_t most = sl_min(sl_min(pair->m - i, pair->n - j) - SL_WORD, WALK_AHEAD);
    for (int64_t ahead = 1; ahead <= most; ahead++) {
        const uint64_t in_a = sl_word_at(a + ahead), in_b = sl_word_at(b + ahead);
        for (int64_t behind = ahead; behind >= sl_max(ahead - WALK_ASIDE, 0); behind--) {
            if (in_a == sl_word_at(b + behind)) return *rows = ahead, *columns = behind, 1;
            if (in_b == sl_word_at(a + behind)) return *rows = behind, *columns = ahead, 1;
        }
    }
    return 0;
}

int sl_walk_score(const sl_solver *solver, double most_loss, sl_poll poll, int64_t *score)
{
    chain c = start_chain(solver, poll);
    const int64_t m = c.pair.m, n = c.pair.n, most = c.plan->most;
    const double loss_per_letter = most_loss / (double)(m + n);
    int64_t i = 0, j = 0, total = 0, rows, columns;
    *score = SL_NONE;
    for (;;) { /* a matching word follows each join, so the gaps of two joins never touch */
        const int64_t run = sl_run_after(c.pair.a + i, c.pair.b + j, sl_min(m - i, n - j));
        total += c.equal_is_best ? run * most : diagonal_score(&c, i, j, run);
        i += run, j += run;
        if (!find_word(&c.pair, i, j, &rows, &columns)) break;
        total += join_by_one_gap(&c, i, j, rows, columns);
        i += rows, j += columns;
        const double loss = (double)((i + j) * most - 2 * total) / 2;
        if (loss > loss_per_letter * (double)(i + j) + WALK_HEAD_START * most_loss) return SL_OK;
        if (sl_interrupted(poll, &c.work, run + 1024)) return SL_STOPPED;
    }
    if (sl_min(m - i, n - j) <= WALK_AHEAD + SL_WORD) *score = total + join_by_one_gap(&c, i, j, m - i, n - j);
    return SL_OK;
}
