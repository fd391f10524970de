/* Chooses how to solve one pair. The choice rests on estimated times, and never changes the answer.
 *
 * 1. Some good alignment is found in linear time (chain.h): by a walk along the pair or, where that loses its
 *    way, by a chain of matches. The optimum scores at least as much. Wide codes get such a score from
 *    their edit distance.
 * 2. That score tells how long wavefronts, and a table that skips tiles, take to finish for certain.
 * 3. The quicker of those runs, unless the full table is quicker still.
 *
 * Under unit costs the score alone comes from bit vectors, unless a hasty search by wavefronts finds it first. */
#include <math.h>

#include "table/bound.h"
#include "solver/chain.h"
#include "edits/edits.h"
#include "rows/lattice.h"
#include "table/trace.h"
#include "wavefront/wavefront.h"

/* The solver is at one of these stages, and returns to it once it has the memory that the stage asked for. */
enum { START, FIRST_WAVES, WALK, CHAIN, SECOND_WAVES, SURE_WAVES, BOUNDED_TABLE, FULL_TABLE, BIT_VECTORS };

/* What a stage returns, besides a status, if it has set the stage that follows. */
enum { GO_ON = SL_NOT_FOUND + 1 };

/* Measured times, in nanoseconds. */
#define LANE_TIME 0.09       /* a cell in a 16-bit lane, */
#define VECTOR_TIME 1.5      /* and what a vector of them adds to that */
#define SCALAR_TIME 2.5      /* a cell on its own, for each piece of the gap cost */
#define TILE_EDGE_TIME 24.0  /* each row and column of a tile */
#define CHAIN_TIME 3.0       /* each letter of the pair */
#define TRACED_TABLE 1.5     /* a table that is kept or recomputed, over one that is not */

/* The share of the full table's time that may go into joining a chain, and into a second try of wavefronts. */
#define SPARE_SHARE (1.0 / 16)

/* Shorter sequences than the first take a table hardly longer than setting up anything else, and those shorter
 * than the second, or with fewer cells than the third, leave too few tiles to skip. */
#define LEAST_WALKED 64
#define LEAST_BOUNDED 800
#define LEAST_BOUNDED_CELLS 4000000

/* The estimates are rough, so a shortcut must promise to take at most this share of the full table's time.
 * Wavefronts may take only a share of any table's: on some processors their branches cost much more. */
#define WORTH_SHARE 0.8
#define WAVES_SHARE 0.6

/* A chain is looked for after a walk only if wavefronts would take this many times longer than the chain. */
#define WAVES_PER_CHAIN 32

/* Bit vectors on a pair with fewer cells than this are too brief to poll, or to estimate with care. */
#define SMALL_CELLS (INT64_C(1) << 18)

/* The sides of skipped tiles. They widen the band by this many sides, and their edges cost time. */
#define SIDES_IN_BAND 1.5
#define LEAST_SIDE 128
#define MOST_SIDE 2048

/* The most memory that is spent to save time, where a method with less is at hand. */
#define AMPLE_BYTES ((size_t)512 << 20)

typedef struct {
    sl_solver *solver;
    void *memory;
    size_t size;
    sl_poll poll;
} attempt;

void sl_solver_start(sl_solver *s, const sl_backend *backend, const sl_plan *plan, sl_pair pair, int trace)
{
    s->backend = backend, s->plan = plan, s->pair = pair, s->trace = trace;
    s->method = 0;
    s->cut_off = s->grain = s->slack = s->path.i = s->path.j = 0;
    s->known = (sl_known){SL_NONE, -pair.m, pair.n};
    s->stage = START;
    s->a_letters.count = s->b_letters.count = 0;
}

static int lacks_memory(const attempt *at, size_t bytes) { return (at->solver->bytes = bytes) > at->size; }

static int go_to(sl_solver *s, int stage)
{
    s->stage = stage;
    return GO_ON;
}

/* The list may have letters that do not occur. That is so for plain bases, whose codes are the first four. */
static void list_letters(const uint8_t *codes, int64_t length, int letters, sl_letter_list *list)
{
    if (list->count) return;
    uint8_t seen[256] = {0}, bits = 0;
    for (int64_t x = 0; x < length; x++) bits |= codes[x];
    if (bits < SL_BASES)
        memset(seen, 1, SL_BASES);
    else
        for (int64_t x = 0; x < length; x++) seen[codes[x]] = 1;
    int count = 0;
    for (int code = 0; code < letters; code++) {
        list->codes[count] = (uint8_t)code;
        count += seen[code];
    }
    list->count = count;
}

static void list_both_letters(sl_solver *s)
{
    if (s->plan->wide) s->a_letters = s->b_letters = (sl_letter_list){2, {0, 1}};
    list_letters(s->pair.a, s->pair.m, s->plan->letters, &s->a_letters);
    list_letters(s->pair.b, s->pair.n, s->plan->letters, &s->b_letters);
}

static int start_waves(sl_solver *s, sl_waves *waves)
{
    if (!s->plan->has_wavefronts || (s->plan->wide && !s->plan->uniform)) return 0;
    if (!s->plan->uniform) list_both_letters(s);
    return sl_waves_start(waves, s);
}

/* Times. */

static double cell_time(const sl_solver *s)
{
    const int pieces = s->plan->gap[SL_INNER].count;
    const int bytes = s->backend->vector_bytes;
    return pieces * (bytes > 1 ? LANE_TIME + 2 * VECTOR_TIME / bytes : SCALAR_TIME);
}

static double table_time(const sl_solver *s)
{
    const double m = (double)s->pair.m, n = (double)s->pair.n;
    return m * n * cell_time(s) * (s->trace ? TRACED_TABLE : 1) + (m + n) * TILE_EDGE_TIME;
}

/* How far live cells lie from the best path, at most. */
static double stray_of(const sl_solver *s) { return (double)(s->known.last - sl_max(s->pair.n - s->pair.m, 0)); }

/* Tiles widen the band, by one more side if they are computed again. Their edges take a share of
 * the time that falls with the side. This side makes the sum of both least. */
static int64_t bounded_side(const sl_solver *s)
{
    if (s->grain) return (int64_t)sl_round_up((size_t)s->grain, SL_ALIGNMENT);
    const double side = sqrt(stray_of(s) * 2 * TILE_EDGE_TIME / cell_time(s) / (SIDES_IN_BAND + s->trace));
    return sl_min(sl_max((int64_t)side / 64 * 64, LEAST_SIDE), MOST_SIDE);
}

static double bounded_time(const sl_solver *s)
{
    const double m = (double)s->pair.m, n = (double)s->pair.n, side = (double)bounded_side(s);
    const double cells = fmin(fmax(m, n) * (stray_of(s) + SIDES_IN_BAND * side), m * n) + s->trace * fmin(m, n) * side;
    return cells * (cell_time(s) + 2 * TILE_EDGE_TIME / side) + (m + n) * TILE_EDGE_TIME;
}

/* Stages. */

static int by_bit_vectors(const sl_solver *s)
{
    return s->plan->counts_edits && !s->trace && (!s->method || s->method == SL_BY_BIT_VECTORS);
}

static int found_edits(sl_solver *s, int64_t edits)
{
    s->method = SL_BY_BIT_VECTORS;
    s->path.score = sl_score_of_edits(s->plan, s->pair.m + s->pair.n, edits);
    return SL_OK;
}

/* The stage if no quick search has succeeded. */
static int without_luck(const sl_solver *s)
{
    const int64_t m = s->pair.m, n = s->pair.n;
    return sl_min(m, n) >= LEAST_BOUNDED && m * n >= LEAST_BOUNDED_CELLS ? CHAIN : FULL_TABLE;
}

static int start(sl_solver *s)
{
    if (by_bit_vectors(s)) {
        const sl_pair rest = sl_trim_pair(s->pair, s->plan->wide);
        if (sl_min(rest.m, rest.n) == 0) return found_edits(s, rest.m + rest.n);
        if (!s->plan->wide && sl_min(rest.m, rest.n) <= SL_WORD_ROWS && rest.m + rest.n < SMALL_CELLS)
            return found_edits(s, sl_word_edits(rest));
    }
    if (s->pair.m == 0 || s->pair.n == 0) return go_to(s, FULL_TABLE);
    const int first = s->plan->wide ? CHAIN : WALK;
    if (s->method == SL_BY_BOUND || s->method == SL_BY_WAVEFRONTS) return go_to(s, first);
    if (s->method) return go_to(s, by_bit_vectors(s) ? BIT_VECTORS : FULL_TABLE);
    if (by_bit_vectors(s)) return go_to(s, FIRST_WAVES);
    return go_to(s, sl_min(s->pair.m, s->pair.n) >= LEAST_WALKED ? first : FULL_TABLE);
}

static int keep_of(const sl_solver *s) { return s->trace ? SL_KEEP_CHECKPOINTS : SL_KEEP_SCORE; }

/* Much memory goes only into a search that is sure to succeed, and only if the full table would take more. */
static int takes_too_much(const sl_solver *s, const sl_waves *waves, size_t bytes)
{
    sl_table table;
    if (bytes <= AMPLE_BYTES + sl_path_bytes(&s->pair)) return 0;
    return waves->hasty || bytes > sl_table_plan(&table, s->backend, s->plan, s->pair, keep_of(s), 0);
}

/* Searches within a slack, and goes on to stage `otherwise` if that does not succeed. */
static int try_waves(const attempt *at, sl_waves *waves, int64_t slack, int otherwise)
{
    sl_solver *s = at->solver;
    if (!sl_waves_limit(waves, slack)) return go_to(s, otherwise);
    const size_t bytes = sl_waves_bytes(waves);
    if (takes_too_much(s, waves, bytes)) return go_to(s, otherwise);
    if (lacks_memory(at, bytes)) return SL_NEEDS_MEMORY;
    const int status = sl_waves_run(waves, at->memory, at->poll);
    if (status == SL_OK) s->method = SL_BY_WAVEFRONTS;
    return status == SL_NOT_FOUND ? go_to(s, otherwise) : status;
}

/* Wavefronts try their luck before bit vectors. */
static int first_waves(const attempt *at)
{
    sl_solver *s = at->solver;
    sl_waves waves;
    const int rounds = s->pair.m * s->pair.n < SMALL_CELLS ? 1 : 4;
    if (!start_waves(s, &waves)) return go_to(s, BIT_VECTORS);
    double time = 0;
    /* Bit vectors slow down with the edits too, so the point where both take as long is found in rounds. */
    for (int round = 0; round < rounds; round++)
        time = sl_edits_time(s->backend, s->pair, round ? sl_waves_slack_for_time(&waves, time) : 0);
    waves.hasty = 1;
    int64_t slack = sl_waves_slack_for_time(&waves, time);
    if (s->cut_off) {
        const int64_t least = sl_score_of_edits(s->plan, s->pair.m + s->pair.n, s->cut_off);
        slack = sl_min(slack, sl_waves_slack_for_score(&waves, least));
    }
    return try_waves(at, &waves, slack, BIT_VECTORS);
}

/* Whether the known score beats any alignment with gaps, so that the one without is the only optimum. With equal
 * lengths, gaps come in both directions and take the place of a pair. The plan has wavefronts. */
static int needs_no_gap(const sl_solver *s)
{
    const sl_gap *gap = s->plan->gap; /* end gaps are the cheapest */
    if (s->pair.m != s->pair.n || s->plan->most < 0) return 0;
    const int64_t across = sl_min(sl_gap_cost(gap + SL_A_START, 1), sl_gap_cost(gap + SL_A_END, 1));
    const int64_t down = sl_min(sl_gap_cost(gap + SL_B_START, 1), sl_gap_cost(gap + SL_B_END, 1));
    return s->known.score > (s->pair.m - 1) * s->plan->most - across - down;
}

static int found_no_gap(const attempt *at)
{
    sl_solver *s = at->solver;
    if (lacks_memory(at, 2 * SL_ALIGNMENT)) return SL_NEEDS_MEMORY;
    sl_arena arena = sl_arena_over(at->memory);
    s->path = (sl_path){.score = s->known.score, .runs = (uint32_t *)sl_take(&arena, sizeof(uint32_t)) + 1};
    sl_prepend(&s->path, SL_PAIR, s->pair.m);
    s->method = SL_BY_WAVEFRONTS; /* on one diagonal */
    return SL_OK;
}

static int walk(const attempt *at)
{
    sl_solver *s = at->solver;
    sl_waves waves;
    const int next = s->method ? CHAIN : without_luck(s);
    if (!start_waves(s, &waves)) return go_to(s, next);
    const double most_time = WAVES_SHARE * WORTH_SHARE * table_time(s);
    const int64_t slack = s->method ? SL_MAX_PENALTY : sl_waves_slack_for_time(&waves, most_time);
    const double most_loss = (double)slack * (double)waves.penalties.unit / (double)waves.penalties.scale;
    if (sl_walk_score(s, most_loss, at->poll, &s->known.score)) return SL_STOPPED;
    if (s->known.score == SL_NONE || s->method) return go_to(s, next);
    if (needs_no_gap(s)) return found_no_gap(at);

    s->slack = sl_waves_slack_for_score(&waves, s->known.score);
    const double chain_time = CHAIN_TIME * (double)(s->pair.m + s->pair.n);
    if (s->slack > slack || (next == CHAIN && sl_waves_time(&waves, s->slack) > WAVES_PER_CHAIN * chain_time))
        return go_to(s, next);
    s->stage = SURE_WAVES;
    return try_waves(at, &waves, s->slack, next);
}

/* A score that the alignment with the fewest edits reaches. Doubled, each code is worth the score of a match,
 * and an edit loses at most what a mismatch or the first column of a gap does. */
static int score_from_edits(const attempt *at, int64_t *score)
{
    const sl_solver *s = at->solver;
    const sl_plan *plan = s->plan;
    const sl_pair rest = sl_trim_pair(s->pair, 1);
    const int64_t codes = s->pair.m + s->pair.n, match = plan->scores[0];
    int64_t edits, loss = sl_max(2 * (match - plan->scores[1]), 0);
    if (lacks_memory(at, sl_edits_bytes(s->backend, rest, 1))) return SL_NEEDS_MEMORY;
    if (sl_edits_run(s->backend, rest, 1, 0, at->memory, at->poll, &edits)) return SL_STOPPED;
    for (int place = SL_INNER; place <= SL_B_END; place++) loss = sl_max(loss, match + 2 * sl_gap_cost(&plan->gap[place], 1));
    *score = sl_max((codes * match - edits * loss) / 2, plan->local ? 0 : -codes * plan->step);
    return SL_OK;
}

static int score_from_chain(const attempt *at, int64_t *score)
{
    sl_solver *s = at->solver;
    if (lacks_memory(at, sl_chain_bytes(s))) return SL_NEEDS_MEMORY;
    return sl_chain_score(s, (int64_t)(SPARE_SHARE * (double)(s->pair.m * s->pair.n)), at->memory, at->poll, score);
}

static int chain(const attempt *at)
{
    sl_solver *s = at->solver;
    int64_t score;
    list_both_letters(s);
    const int status = s->plan->wide ? score_from_edits(at, &score) : score_from_chain(at, &score);
    if (status != SL_OK) return status;
    score = sl_max(score, s->known.score);
    s->known = sl_know_score(s, score);

    sl_waves waves;
    const double other = WAVES_SHARE * fmin(bounded_time(s), WORTH_SHARE * table_time(s));
    if (s->method == SL_BY_BOUND || !start_waves(s, &waves)) return go_to(s, BOUNDED_TABLE);
    s->slack = sl_waves_slack_for_score(&waves, score);
    if (s->method || sl_waves_time(&waves, s->slack) < other) return go_to(s, SURE_WAVES);

    /* Repeats can hide a good alignment from the chain. Then the wavefronts get a longer try. */
    const int chain_is_poor = 4 * stray_of(s) > (double)sl_min(s->pair.m, s->pair.n);
    s->slack = sl_waves_slack_for_time(&waves, other * SPARE_SHARE);
    return go_to(s, chain_is_poor ? SECOND_WAVES : BOUNDED_TABLE);
}

static int later_waves(const attempt *at)
{
    sl_waves waves;
    start_waves(at->solver, &waves);
    waves.hasty = at->solver->stage == SECOND_WAVES;
    return try_waves(at, &waves, at->solver->slack, BOUNDED_TABLE);
}

static int run_table(const attempt *at, sl_table *table, size_t bytes, sl_arena *arena)
{
    sl_solver *s = at->solver;
    s->path.runs = sl_take(arena, s->trace ? sl_path_bytes(&s->pair) : 0);
    if (sl_table_fill(table, sl_take(arena, bytes), at->poll)) return SL_STOPPED;
    s->path.score = table->score;
    s->method = table->bound ? SL_BY_BOUND : SL_BY_TABLE;
    return s->trace ? sl_table_trace(table, &s->path, at->poll) : SL_OK;
}

/* The path's bytes, and those that aligning it and the table may skip. */
static size_t path_room(const sl_solver *s) { return (s->trace ? sl_path_bytes(&s->pair) : 0) + 2 * SL_ALIGNMENT; }

static int bounded_table(const attempt *at)
{
    sl_solver *s = at->solver;
    const int keep = keep_of(s);
    if (!s->method && bounded_time(s) > WORTH_SHARE * table_time(s)) return go_to(s, FULL_TABLE);
    sl_table table;
    sl_bound bound;
    sl_arena arena = sl_arena_over(NULL);
    sl_bound_start(&bound, s, &arena);
    /* Larger tiles have fewer checkpoints. */
    int64_t side = bounded_side(s);
    size_t bytes = sl_table_plan_bounded(&table, s->backend, &bound, keep, side);
    while (bytes > AMPLE_BYTES && sl_table_plan_bounded(&table, s->backend, &bound, keep, 2 * side) < bytes - bytes / 8)
        bytes = sl_table_plan_bounded(&table, s->backend, &bound, keep, side *= 2);
    sl_table_plan_bounded(&table, s->backend, &bound, keep, side);
    if (lacks_memory(at, arena.used + path_room(s) + bytes)) return SL_NEEDS_MEMORY;
    arena = sl_arena_over(at->memory);
    sl_bound_start(&bound, s, &arena);
    return run_table(at, &table, bytes, &arena);
}

static int full_table(const attempt *at)
{
    sl_solver *s = at->solver;
    sl_table table;
    const size_t bytes = sl_table_plan(&table, s->backend, s->plan, s->pair, keep_of(s), 0);
    if (lacks_memory(at, path_room(s) + bytes)) return SL_NEEDS_MEMORY;
    sl_arena arena = sl_arena_over(at->memory);
    return run_table(at, &table, bytes, &arena);
}

static int bit_vectors(const attempt *at)
{
    sl_solver *s = at->solver;
    const sl_pair rest = sl_trim_pair(s->pair, s->plan->wide);
    int64_t edits;
    if (lacks_memory(at, sl_edits_bytes(s->backend, rest, s->plan->wide))) return SL_NEEDS_MEMORY;
    if (sl_edits_run(s->backend, rest, s->plan->wide, s->cut_off, at->memory, at->poll, &edits)) return SL_STOPPED;
    return found_edits(s, edits);
}

static int by_rows(const attempt *at)
{
    sl_solver *s = at->solver;
    sl_lattice job = {.task = s->trace ? SL_FIND_PATH : SL_FIND_SCORE, .plan = s->plan, .pair = s->pair};
    job.height = s->grain;
    if (lacks_memory(at, sl_lattice_by_rows.bytes(s->backend, &job))) return SL_NEEDS_MEMORY;
    const int status = sl_lattice_by_rows.run(s->backend, &job, at->memory, at->poll);
    s->path = job.path;
    s->method = SL_BY_ROWS;
    return status;
}

int sl_solve(sl_solver *s, void *memory, size_t size, sl_poll poll)
{
    const attempt at = {s, memory, size, poll};
    if (s->plan->general) return by_rows(&at);
    int status = GO_ON;
    while (status == GO_ON) {
        switch (s->stage) {
        case START: status = start(s); break;
        case WALK: status = walk(&at); break;
        case FIRST_WAVES: status = first_waves(&at); break;
        case CHAIN: status = chain(&at); break;
        case SECOND_WAVES:
        case SURE_WAVES: status = later_waves(&at); break;
        case BOUNDED_TABLE: status = bounded_table(&at); break;
        case FULL_TABLE: status = full_table(&at); break;
        case BIT_VECTORS: status = bit_vectors(&at); break;
        }
    }
    return status;
}
