/* Runs every kernel on each back end that is built in, against the scalar one, without Python.
 * This is how back ends are tested that the machine cannot run itself. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "rows/lattice.h"

enum { LETTERS = 20, LONGEST = 200, TARGETS = 70, MEMBERS = 9, WIDTH = 6, TRIALS = 120 };

static uint64_t state, digest;

static int64_t draw(int64_t below)
{
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (int64_t)(state >> 33) % below;
}

static void note(int64_t value) { digest = (digest ^ (uint64_t)value) * 1099511628211u; }

static void note_path(const sl_path *path)
{
    note(path->score), note(path->i), note(path->j);
    for (int64_t run = 0; run < path->count; run++) note(path->runs[run]);
}

static void draw_plan(sl_plan *plan, int64_t *scores, int64_t size, int local, int pieces)
{
    const int ends = (int)draw(3); /* like inner gaps, free, or any */
    const sl_piece inner = {draw(12) * size, (pieces - 1 + draw(3)) * size};
    const int64_t cap = 1 + draw(30);
    for (int x = 0; x < LETTERS * LETTERS; x++) scores[x] = (draw(7) - 4 + (x % (LETTERS + 1) ? 0 : 6)) * size;
    *plan = (sl_plan){.scores = scores, .letters = LETTERS, .local = local};
    for (int place = 0; place < 5; place++) {
        const sl_piece own = {ends == 2 ? draw(12) * size : 0, ends == 2 ? draw(3) * size : 0};
        plan->gap[place] = (sl_gap){.count = 1, .piece = {place && ends && !local ? own : inner}};
    }
    plan->gap[SL_A_INNER] = plan->gap[SL_INNER];
    for (int more = 1; more < pieces; more++) /* flatter pieces, wherever the cost is the inner one */
        for (int place = 0; place < SL_PLACES; place++) {
            sl_gap *gap = &plan->gap[place];
            if (memcmp(gap->piece, &inner, sizeof inner)) continue;
            gap->piece[gap->count++] = (sl_piece){inner.open + more * more * cap * size, inner.extend - more * size};
        }
    sl_plan_finish(plan);
}

static int64_t align(const sl_backend *backend, const sl_plan *plan, sl_pair pair, int64_t side)
{
    uint32_t runs[2 * LONGEST];
    sl_path path = {.runs = runs};
    sl_table table;
    void *memory = malloc(sl_table_plan(&table, backend, plan, pair, SL_KEEP_CHECKPOINTS, side));
    sl_table_fill(&table, memory, NULL);
    sl_table_trace(&table, &path, NULL);
    note_path(&path);
    free(memory);
    return path.score;
}

/* Returns how many pairs the lanes served; each of them must have the score of the tile kernel. */
static int scan(const sl_backend *backend, const sl_plan *plan, sl_pair pair)
{
    sl_sequence query = {pair.a, sl_min(pair.m, 40)}, targets[TARGETS];
    int64_t scores[TARGETS];
    int served = 0;
    for (int t = 0; t < TARGETS; t++) targets[t] = (sl_sequence){pair.b + t, 20 + t / 4};
    const sl_scan job = {plan, &query, targets, 1, TARGETS, scores};
    void *memory = malloc(sl_scan_bytes(backend, &job));
    sl_scan_run(backend, &job, memory, NULL);
    for (int t = 0; t < TARGETS; t++) {
        const sl_pair one = {query.codes, targets[t].codes, query.length, targets[t].length};
        const int64_t expected = align(backend, plan, one, 0);
        note(scores[t] != SL_NONE && scores[t] != expected);
        served += scores[t] == expected;
    }
    free(memory);
    return served;
}

/* The alignment, its rivals and the slack, by rows. Only the last is taken without a limit on gaps. */
static void by_rows(const sl_backend *backend, const sl_plan *plan, sl_pair pair)
{
    static double slack[(LONGEST + 1) * (LONGEST + 1)];
    int64_t partners[LONGEST], rivals[2 * LONGEST] = {0};
    const int tasks[] = {SL_FIND_PATH, SL_FIND_RIVALS, SL_FIND_SLACK};
    for (int64_t i = 0; i < pair.m; i++) partners[i] = i < pair.n ? i : -1;
    for (int t = 0; t < 3; t++) {
        sl_plan limited = *plan;
        for (int place = 0; place < SL_PLACES; place++) {
            const int inner = place == SL_INNER || place == SL_A_INNER || plan->local;
            limited.gap[place].limit = t < 2 && inner && pair.n % 3 ? 1 + pair.n % 20 : 0;
        }
        sl_lattice job = {tasks[t], &limited, pair, .partners = partners, rivals, rivals + LONGEST, slack};
        void *memory = malloc(sl_lattice_by_rows.bytes(backend, &job));
        sl_lattice_by_rows.run(backend, &job, memory, NULL);
        note_path(&job.path);
        free(memory);
    }
    for (int x = 0; x < 2 * LONGEST; x++) note(rivals[x]);
    for (int64_t x = 0; x < (pair.m + 1) * (pair.n + 1); x++) note((int64_t)slack[x]);
}

/* A plan with a profile and an array, or with vectors. */
static void by_position(const sl_backend *backend, sl_plan plan, sl_pair pair)
{
    static int32_t cells[LONGEST * LONGEST];
    int16_t vectors[2 * LONGEST * WIDTH];
    const sl_array array = {cells, 2};
    for (int64_t x = 0; x < pair.m * sl_max(pair.n, LETTERS); x++) cells[x] = (int32_t)draw(21) - 10;
    for (int x = 0; x < 2 * LONGEST * WIDTH; x++) vectors[x] = (int16_t)(draw(255) - 127);
    plan.by_position = 1;
    plan.positions = (sl_positions){.profile = cells, .arrays = &array, 1, .least = -30, 30};
    if (draw(2)) plan.positions = (sl_positions){.vectors = {vectors, vectors + LONGEST * WIDTH, WIDTH, 8, -30, 30, 1}, -30, 30};
    sl_plan_finish(&plan);
    by_rows(backend, &plan, pair);
}

static void panel(const sl_backend *backend, const sl_plan *plans, int count, sl_pair pair)
{
    static uint32_t runs[MEMBERS + 1][2 * LONGEST];
    sl_member members[MEMBERS];
    for (int z = 0; z < count; z++) members[z] = (sl_member){&plans[z], pair, 1 + draw(2), {.runs = runs[z]}};

    const int first = (int)draw(2);
    sl_vote vote = {
        members, count, pair, {first, 1 - first, SL_BY_MINIMAX, SL_BY_PRIORITY}, {.runs = runs[count]}};
    for (int width = -1, again = 1; again;) {
        width = sl_vote_width(backend, &vote, width + 1);
        void *memory = malloc(sl_vote_bytes(backend, &vote, width));
        again = sl_vote_run(backend, &vote, width, memory, NULL);
        free(memory);
    }
    note_path(&vote.path);

    int64_t bounds[2 * (LONGEST + 1)];
    for (int64_t i = 0; i <= pair.m; i++) {
        bounds[2 * i] = sl_max(i * pair.n / pair.m - 9, 0);
        bounds[2 * i + 1] = sl_min((i + 1) * pair.n / pair.m + 9, pair.n);
    }
    for (int z = 0; z < count; z++) {
        note(members[z].path.score);
        members[z].path.score = -(pair.m + pair.n) * plans[z].step; /* no path scores less */
    }
    const sl_band band = {members, count, pair, bounds};
    void *memory = malloc(sl_band_bytes(backend, &band));
    sl_band_run(backend, &band, memory, NULL);
    for (int z = 0; z < count; z++) note_path(&members[z].path);
    free(memory);
}

static int trial(const sl_backend *backend, int seed)
{
    static int64_t scores[MEMBERS][LETTERS * LETTERS];
    static sl_plan plans[MEMBERS];
    uint8_t a[LONGEST], b[LONGEST];
    state = digest = (uint64_t)seed;
    const int64_t size = (int64_t[]){1, 1, 10, 1000, 1}[seed % 5];
    const int pieces = seed % 3 ? 1 : seed % 9 ? 2 : 3;
    const int local = seed % 4 == 0, count = 1 + (int)draw(MEMBERS);
    for (int x = 0; x < LONGEST; x++) a[x] = (uint8_t)draw(LETTERS);
    for (int x = 0; x < LONGEST; x++) b[x] = draw(3) ? a[(x + x / 37 * 3) % LONGEST] : (uint8_t)draw(LETTERS);
    for (int z = 0; z < count; z++) draw_plan(&plans[z], scores[z], size, local, pieces);
    sl_pair pair = {a, b, 1 + draw(LONGEST), 0};
    pair.n = 1 + draw(LONGEST);
    align(backend, plans, pair, 0);
    align(backend, plans, pair, 64);
    pair.n = 1 + pair.n / 4;
    by_rows(backend, plans, (sl_pair){a, b, 1 + pair.m / 8, pair.n});
    by_position(backend, plans[0], (sl_pair){a, b, 1 + pair.m / 8, pair.n});
    if (!local && pieces == 1) panel(backend, plans, count, pair);
    return scan(backend, plans, pair);
}

int main(void)
{
    for (int index = 1; sl_backend_at(index); index++) {
        int served = 0;
        for (int seed = 0; seed < TRIALS; seed++) {
            trial(sl_backend_at(0), seed);
            const uint64_t expected = digest;
            served += trial(sl_backend_at(index), seed);
            if (digest == expected) continue;
            printf("%s differs from scalar in trial %d\n", sl_backend_name(sl_backend_at(index)), seed);
            return 1;
        }
        printf("%s %s\n", sl_backend_name(sl_backend_at(index)),
               served > TRIALS * TARGETS / 4 ? "agrees" : "idles");
    }
    return 0;
}
