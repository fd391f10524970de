/* Solves seeded pairs by every method on each back end that is built in, and compares the answers with those
 * of the full table on the scalar one. The arguments are the number of trials and the longest sequence. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "seqlattice.h"

enum { LETTERS = 6, METHODS = SL_BY_BIT_VECTORS + 1 };

static uint64_t state;

static int64_t draw(int64_t below)
{
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (int64_t)(state >> 33) % below;
}

static sl_gap one_piece(int64_t open, int64_t extend) { return (sl_gap){.count = 1, .piece = {{open, extend}}}; }

static void draw_plan(sl_plan *plan, int64_t *scores)
{
    enum { EDITS, UNIFORM, NUCLEOTIDE, ANY, KINDS };
    const int kind = (int)draw(KINDS), ends = kind == EDITS && draw(4) ? 0 : (int)draw(6);
    const int64_t size = draw(8) ? 1 : draw(2) ? 70 : 1000000007;
    const int64_t match = kind == EDITS ? 2 * draw(2) : draw(6), mismatch = match - 1 - (kind == EDITS ? 0 : draw(9));
    const int64_t open = kind == EDITS || !draw(4) ? 0 : draw(13), extend = kind == EDITS ? 1 - match / 2 : draw(5);
    for (int x = 0; x < LETTERS; x++)
        for (int y = 0; y < LETTERS; y++) {
            int64_t score = x == y ? match : mismatch;
            if (kind == NUCLEOTIDE && (x != y || x >= 4)) score = match - draw(12);
            if (kind == ANY) score = draw(7) - 4 + (x == y ? 6 : 0);
            scores[x * LETTERS + y] = score * size;
        }
    *plan = (sl_plan){.scores = scores, .letters = LETTERS, .local = !draw(8)};
    for (int place = 0; place < 5; place++) {
        sl_gap *gap = &plan->gap[place];
        *gap = one_piece(open * size, extend * size);
        if (kind == ANY && extend && open % 3 == 1)
            gap->piece[gap->count++] = (sl_piece){(open + 3 * extend) * size, 0};
        if (place == SL_INNER || plan->local) continue;
        if (ends == 2 || (ends == 3 && place <= SL_A_END)) *gap = one_piece(0, 0);
        if (ends == 4) *gap = one_piece(draw(open + 1) * size, draw(extend + 1) * size);
        if (ends == 5) *gap = one_piece(draw(13) * size, draw(5) * size);
    }
    plan->gap[SL_A_INNER] = plan->gap[SL_INNER];
    sl_plan_finish(plan);
}

/* A random sequence or a tandem repeat, and a copy with substitutions and gaps, some of them long. */
static sl_pair draw_pair(uint8_t *a, uint8_t *b, int64_t longest)
{
    const int64_t m = draw(draw(4) ? longest : 20), letters = 1 + draw(LETTERS), period = draw(2) ? m : 1 + draw(9);
    const int64_t rarity = 2 + draw(draw(2) ? 20 : 200);
    int64_t n = 0;
    for (int64_t i = 0; i < m; i++) a[i] = i < period || !draw(50) ? (uint8_t)draw(letters) : a[i - period];
    for (int64_t i = draw(4) ? 0 : draw(m / 2 + 1), end = m - (draw(4) ? 0 : draw(m / 2 + 1)); i < end && n < longest;) {
        int64_t length = draw(12) ? 1 + draw(3) : draw(longest / 3);
        if (draw(rarity))
            b[n++] = a[i++];
        else if (draw(2))
            b[n++] = (uint8_t)draw(LETTERS), i++;
        else if (draw(2))
            i += length;
        else
            while (length-- && n < longest) b[n++] = (uint8_t)draw(letters);
    }
    return draw(2) ? (sl_pair){a, b, m, n} : (sl_pair){b, a, n, m};
}

/* Returns the memory that holds the path, of just the size asked for, so that a sanitizer sees any excess. */
static void *solve(sl_solver *solver)
{
    void *memory = NULL;
    int status;
    for (size_t size = 0; (status = sl_solve(solver, memory, size, NULL)) == SL_NEEDS_MEMORY;) {
        free(memory);
        memory = malloc(size = solver->bytes);
    }
    if (status != SL_OK) abort();
    return memory;
}

static int same_path(const sl_path *x, const sl_path *y)
{
    return x->i == y->i && x->j == y->j && x->count == y->count &&
           !memcmp(x->runs, y->runs, (size_t)x->count * sizeof *x->runs);
}

/* A copy of just its size. In a wide one, each code becomes 32 bits, of which even the highest varies. */
static uint8_t *copy_codes(const uint8_t *codes, int64_t length, int wide)
{
    uint8_t *copy = malloc((size_t)length * (wide ? 4 : 1) + !length);
    for (int64_t x = 0; x < length; x++)
        if (wide)
            ((uint32_t *)copy)[x] = (uint32_t)codes[x] * 0x60000100u;
        else
            copy[x] = codes[x];
    return copy;
}

/* Tries each method, with and without the path. Counts those that answered, and returns how many were wrong. */
static int check(const sl_backend *backend, const sl_plan *plan, sl_pair pair, const sl_path *expected, int *used)
{
    int wrong = 0;
    for (int method = SL_ANY_METHOD; method < METHODS; method++) {
        const int trace = method != SL_BY_BIT_VECTORS && draw(4), wide = plan->uniform && plan->letters > 1 && !draw(4);
        sl_plan own = *plan;
        own.wide = wide;
        uint8_t *a = copy_codes(pair.a, pair.m, wide), *b = copy_codes(pair.b, pair.n, wide);
        sl_solver solver;
        sl_solver_start(&solver, backend, &own, (sl_pair){a, b, pair.m, pair.n}, trace);
        solver.method = method;
        if (method && draw(3)) solver.grain = method == SL_BY_BOUND ? 64 : 1 + draw(40);
        void *memory = solve(&solver);
        used[solver.method]++;
        if (solver.path.score != expected->score || (trace && !same_path(&solver.path, expected)))
            wrong += printf("method %d is wrong, with trace %d and wide %d\n", solver.method, trace, wide) > 0;
        free(memory), free(a), free(b);
    }
    return wrong;
}

/* Parts of the pair as a matrix of edit distances, against each of its entries on its own. */
static int check_matrix(const sl_backend *backend, const sl_plan *plan, sl_pair pair)
{
    enum { COUNT = 5 };
    sl_sequence parts[COUNT];
    int64_t places[COUNT], matrix[COUNT * COUNT], wrong = 0;
    const int64_t longest = draw(2) ? 16 : 100;
    for (int x = 0; x < COUNT; x++) {
        parts[x] = (sl_sequence){x % 2 ? pair.a : pair.b, sl_min(draw(longest + 1), x % 2 ? pair.m : pair.n)};
        places[x] = x;
    }
    const sl_edit_matrix job = {parts, places, LETTERS, 0, 0, COUNT, matrix, COUNT};
    void *memory = malloc(sl_edit_matrix_bytes(&job));
    sl_edit_matrix_run(backend, &job, memory, NULL);
    free(memory);
    for (int x = 0; x < COUNT * COUNT; x++) {
        const sl_sequence a = parts[x / COUNT], b = parts[x % COUNT];
        sl_solver solver;
        sl_solver_start(&solver, sl_backend_at(0), plan, (sl_pair){a.codes, b.codes, a.length, b.length}, 0);
        solver.method = SL_BY_TABLE;
        free(solve(&solver));
        wrong += 2 * (solver.path.score + matrix[x] * (plan->most - plan->least)) != (a.length + b.length) * plan->most;
    }
    return wrong && printf("a matrix of edit distances is wrong\n");
}

int main(int count, char **arguments)
{
    if (count < 3) return 2;
    const int trials = atoi(arguments[1]), longest = atoi(arguments[2]);
    uint8_t *a = malloc((size_t)longest), *b = malloc((size_t)longest);
    int used[METHODS] = {0}, wrong = 0;
    for (int trial = 0; trial < trials && !wrong; trial++) {
        int64_t scores[LETTERS * LETTERS];
        sl_plan plan;
        sl_solver full;
        state = (uint64_t)trial * 0x9e3779b97f4a7c15u + (uint64_t)longest;
        draw_plan(&plan, scores);
        const sl_pair pair = draw_pair(a, b, longest);
        sl_solver_start(&full, sl_backend_at(0), &plan, pair, 1);
        full.method = SL_BY_TABLE;
        void *memory = solve(&full);
        for (int index = 0; sl_backend_at(index) && !wrong; index++)
            if ((wrong = check(sl_backend_at(index), &plan, pair, &full.path, used) +
                         (plan.counts_edits && check_matrix(sl_backend_at(index), &plan, pair))))
                printf("%s disagrees in trial %d\n", sl_backend_name(sl_backend_at(index)), trial);
        free(memory);
    }
    free(a), free(b);
    for (int method = SL_BY_TABLE; method < METHODS; method++)
        if (!used[method]) wrong += printf("method %d was never used\n", method) > 0;
    for (int index = 1; sl_backend_at(index) && !wrong; index++) printf("%s agrees\n", sl_backend_name(sl_backend_at(index)));
    return wrong != 0;
}
