/* Runs posterior jobs on each back end that is built in, and compares their bits with the scalar one's. */
#include <stdio.h>
#include <stdlib.h>

#include "posterior/posterior.h"

enum { LETTERS = 20, LONGEST = 70, WIDTH = 6, TRIALS = 32 };

typedef struct {
    float dense[LONGEST * LONGEST], a_paired[LONGEST], b_paired[LONGEST];
    int32_t partners[LONGEST], columns[LONGEST * LONGEST + 1];
    uint16_t chances[LONGEST * LONGEST + 1];
    int64_t starts[LONGEST + 1];
    sl_weight total;
} outputs;

static uint64_t state;

static int draw(int below)
{
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (int)(state >> 33) % below;
}

static sl_weight thousandths(int count) { return (sl_weight){(float)count / 1000, 0}; }

static void trial(const sl_backend *backend, int seed, outputs *out)
{
    sl_weight pairs[LETTERS * LETTERS];
    float narrow[LETTERS * LETTERS], sites[2 * SL_SITE_REACH * LETTERS];
    uint8_t a[LONGEST], b[LONGEST];
    state = (uint64_t)seed;
    for (int x = 0; x < LETTERS * LETTERS; x++) {
        pairs[x] = thousandths(200 + draw(1000) + (x % (LETTERS + 1) ? 0 : 5000));
        narrow[x] = (float)pairs[x].fraction;
    }
    for (int x = 0; x < 2 * SL_SITE_REACH * LETTERS; x++) sites[x] = (float)(800 + draw(400)) / 1000;
    for (int x = 0; x < LONGEST; x++) a[x] = (uint8_t)draw(LETTERS);
    for (int x = 0; x < LONGEST; x++) b[x] = draw(3) ? a[(x + x / 17 * 3) % LONGEST] : (uint8_t)draw(LETTERS);

    static const int64_t no_scores[LETTERS * LETTERS];
    int16_t vectors[2][LONGEST * WIDTH];
    for (int x = 0; x < LONGEST * WIDTH; x++) vectors[0][x] = (int16_t)(draw(65) - 32), vectors[1][x] = vectors[0][x] + draw(9);
    sl_plan plan = {no_scores, LETTERS, .by_position = 1};
    plan.positions = (sl_positions){.vectors = {vectors[0], vectors[1], WIDTH, 4, -90, 90, 1}, -90, 90};
    for (int place = 0; place < SL_PLACES; place++) plan.gap[place].count = 1;
    sl_plan_finish(&plan);

    const int touching = seed & 1;
    const sl_gap_odds steep = {thousandths(30), thousandths(400), LONGEST};
    const sl_gap_odds flat = {thousandths(4), thousandths(900), LONGEST};
    const sl_odds odds = {
        pairs, narrow, LETTERS, touching, {steep, flat}, touching ? NULL : sites, {flat, flat, steep, flat, steep},
        .corner = {SL_ONE, SL_ONE}, .anywhere = {thousandths(seed & 2 ? 100 : 0), thousandths(seed & 2 ? 50 : 0)},
        .each_residue = SL_ONE, .nats = 0.02};
    sl_odds_member member = {&odds, a, b, seed & 16 ? &plan : NULL, .share = 1};
    const int m = 1 + draw(LONGEST), n = 1 + draw(LONGEST);
    const sl_posterior job = {
        &member, 1, .m = m, .n = n, .wide = seed & 4, .block = seed & 8, .dense = out->dense,
        .partners = out->partners, .a_paired = out->a_paired, .b_paired = out->b_paired,
        .sparse = {300, out->starts, out->columns, out->chances}};
    memset(out, 0, sizeof *out);
    void *memory = malloc(sl_posterior_of(backend)->bytes(backend, &job));
    if (sl_posterior_of(backend)->run(backend, &job, memory, NULL) != SL_OK) exit(2);
    out->total = member.total;
    free(memory);
}

int main(void)
{
    static outputs expected, found;
    for (int index = 1; sl_backend_at(index); index++) {
        int64_t likely = 0;
        for (int seed = 0; seed < TRIALS; seed++) {
            trial(sl_backend_at(0), seed, &expected);
            trial(sl_backend_at(index), seed, &found);
            for (int x = 0; x < LONGEST * LONGEST; x++) likely += found.dense[x] > 0.5;
            if (!memcmp(&expected, &found, sizeof found)) continue;
            printf("%s differs from scalar in trial %d\n", sl_backend_name(sl_backend_at(index)), seed);
            return 1;
        }
        printf("%s %s\n", sl_backend_name(sl_backend_at(index)), likely > 5 * TRIALS ? "agrees" : "idles");
    }
    return 0;
}
