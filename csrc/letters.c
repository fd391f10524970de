/* Letters to codes, and what the kernels of panels need to know about a pair's letters. */
#include "backend.h"

int64_t sl_ceiling(const sl_plan *plan, const sl_pair *pair)
{
    int64_t best[256], total = 0;
    for (int x = 0; x < plan->letters; x++) best[x] = -1;
    for (int64_t i = 0; i < pair->m; i++) {
        const int x = pair->a[i];
        if (best[x] < 0) {
            best[x] = 0;
            for (int y = 0; y < plan->letters; y++)
                best[x] = sl_max(best[x], plan->scores[x * plan->letters + y]);
        }
        total += best[x];
    }
    return sl_min(total, pair->n * sl_max(plan->most, 0));
}

static int renumber(const uint8_t *letters, int64_t length, uint8_t *codes, int64_t *seen)
{
    uint8_t code_of[256];
    int count = 0;
    memset(code_of, UINT8_MAX, sizeof code_of);
    for (int64_t x = 0; x < length; x++) {
        if (code_of[letters[x]] == UINT8_MAX) {
            seen[count] = x + 1;
            code_of[letters[x]] = (uint8_t)count++;
        }
        if (codes) codes[x] = code_of[letters[x]];
    }
    if (codes) memset(codes + length, 0, SL_ALIGNMENT);
    return count;
}

void sl_number_letters(const sl_pair *pair, sl_arena *arena, sl_letters *out)
{
    out->a = sl_take(arena, (size_t)pair->m + SL_ALIGNMENT);
    out->b = sl_take(arena, (size_t)pair->n + SL_ALIGNMENT);
    out->a_count = renumber(pair->a, pair->m, out->a, out->a_seen);
    out->b_count = renumber(pair->b, pair->n, out->b, out->b_seen);
}

int sl_encode(const sl_backend *backend, const uint8_t *text, int64_t length, const uint8_t *table, uint8_t *codes)
{
    return (length < backend->vector_bytes ? &sl_scalar : backend)->encode(text, length, table, codes);
}
