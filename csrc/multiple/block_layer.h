/* One layer of the search by blocks: the inner loop of multiple/exact/_block_search.pyx, which explains it. */
#include "lanes.h"

enum { SL_BLOCK_AXES = 5, SL_BLOCK_MOVES = 1 << SL_BLOCK_AXES, SL_BLOCK_TRIPLES = 20 };

/* Above every key, even after a move is added to it. A block with this key ends each layer. */
#define SL_END_KEY (UINT64_C(1) << 62)

typedef struct {
    uint64_t key;                /* the positions on the axes, then b, as bit fields */
    int32_t costs[1 + SL_LANES]; /* of the cells 8b - 1 to 8b + 7 along the last sequence, or SL_NO_PATH */
} sl_block;

typedef struct {
    const sl_span *spans;
    ptrdiff_t spans_per_plane;
    const int32_t *suffix; /* may be read up to a vector before and after its entries */
} sl_triple;

typedef struct {
    int axes;                                 /* all sequences but the last */
    int shifts[SL_BLOCK_AXES + 1];            /* the fields of a key */
    uint64_t masks[SL_BLOCK_AXES + 1];
    uint64_t steps[SL_BLOCK_MOVES];           /* what each move adds to a key */
    const int32_t *const *matches[SL_BLOCK_AXES][SL_BLOCK_AXES + 1]; /* [x][y][i][j]: residues i of x and j of y, from 1 */
    sl_triple triples[SL_BLOCK_TRIPLES];      /* in lexicographic order */
    uint32_t share, root, allowance;          /* a cell stays if share * cost + the triples - root <= allowance */
    /* How far the layer has got. */
    const sl_block *sources[SL_BLOCK_MOVES];  /* by move, the next block of the layer that it comes from */
    uint64_t carry_key;                       /* the block that follows one whose last cell stayed, or SL_END_KEY */
    int32_t carry;                            /* the cost of that cell */
    int done;
} sl_block_layer;

/* Sets the cost of each cell to SL_NO_PATH unless its estimate is within the allowance.
 *
 * The sum may wrap around. That is exact for any cell that has to stay, as the true result is small there. */
SL_INLINE void sl_prune_block(const sl_block_layer *job, const int axes, const int32_t *at, sl_scan_group *costs)
{
    const sl_scan_group zero = {0}, lanes = {0, 1, 2, 3, 4, 5, 6, 7};
    const sl_triple *triple = job->triples;
    sl_scan_group stays = *costs < SL_NO_PATH / 2;
    sl_unsigned_lanes excess = (sl_unsigned_lanes)*costs * job->share;
    uint32_t common = -job->root;
    SL_UNROLLED for (int x = 0; x < axes; x++)
        SL_UNROLLED for (int y = x + 1; y < axes; y++)
            SL_UNROLLED for (int z = y + 1; z <= axes; z++, triple++) {
                const sl_span span = triple->spans[at[x] * triple->spans_per_plane + at[y]];
                const int32_t place = at[z] - span.first;
                if (place <= (z < axes ? -1 : -SL_LANES) || place >= span.width) {
                    *costs = zero + SL_NO_PATH;
                    return;
                }
                const int32_t *entry = triple->suffix + span.offset + place;
                if (z < axes) {
                    common += (uint32_t)*entry;
                } else {
                    stays &= (lanes >= -place) & (lanes < span.width - place);
                    excess += (sl_unsigned_lanes)SL_LANES_AT(entry);
                }
            }
    stays &= excess + common <= job->allowance;
    *costs = SL_BLEND(stays, *costs, SL_NO_PATH);
}

SL_INLINE ptrdiff_t sl_blocks_on_axes(sl_block_layer *job, const int axes, sl_block *out, ptrdiff_t tries)
{
    static const sl_block absent = {0, {SL_NO_PATH, SL_NO_PATH, SL_NO_PATH, SL_NO_PATH, SL_NO_PATH,
                                        SL_NO_PATH, SL_NO_PATH, SL_NO_PATH, SL_NO_PATH}};
    const sl_scan_group zero = {0};
    const int moves = 1 << axes;
    uint64_t reached[SL_BLOCK_MOVES], next = SL_END_KEY; /* the key that each move leads to next, and the least */
    ptrdiff_t count = 0;
    for (int move = 1; move < moves; move++) {
        reached[move] = job->sources[move]->key + job->steps[move];
        next = reached[move] < next ? reached[move] : next;
    }
    for (; tries > 0; tries--) {
        const uint64_t key = job->carry_key < next ? job->carry_key : next;
        if ((job->done = key == SL_END_KEY)) break;
        int32_t at[SL_BLOCK_AXES + 1];
        SL_UNROLLED for (int x = 0; x <= axes; x++) at[x] = (int32_t)(key >> job->shifts[x] & job->masks[x]);
        at[axes] *= SL_LANES;

        /* By move, the cost of the pairs among its axes, and of their pairs with the last sequence. */
        int32_t among[SL_BLOCK_MOVES], with_y[SL_BLOCK_MOVES / 2];
        sl_scan_group with_last[SL_BLOCK_MOVES], costs = zero + SL_NO_PATH;
        among[0] = with_y[0] = 0, with_last[0] = zero, next = SL_END_KEY;
        SL_UNROLLED for (int y = 0; y < axes; y++) {
            const sl_scan_group y_with_last = SL_LANES_AT(job->matches[y][axes][at[y]] + at[axes]);
            SL_UNROLLED for (int x = 0; x < y; x++)
                SL_UNROLLED for (int rest = 0; rest < 1 << x; rest++)
                    with_y[1 << x | rest] = with_y[rest] + job->matches[x][y][at[x]][at[y]];
            SL_UNROLLED for (int rest = 0; rest < 1 << y; rest++) {
                const int move = 1 << y | rest, leads_here = reached[move] == key;
                const sl_block *source = leads_here ? job->sources[move] : &absent;
                among[move] = among[rest] + with_y[rest];
                with_last[move] = with_last[rest] + y_with_last;
                sl_scan_group cheaper = SL_LANES_AT(source->costs + 1);
                SL_LOWER(cheaper, SL_LANES_AT(source->costs) + with_last[move]);
                SL_LOWER(costs, cheaper + among[move]);
                job->sources[move] += leads_here;
                reached[move] = job->sources[move]->key + job->steps[move];
                next = reached[move] < next ? reached[move] : next;
            }
        }
        /* The last sequence alone moves for nothing, which is a running minimum. */
        const int32_t carry = job->carry_key == key ? job->carry : SL_NO_PATH;
        SL_LOWER(costs, SL_PICK(costs, 0, 0, 2, 2, 4, 4, 6, 6));
        SL_LOWER(costs, SL_PICK(costs, 0, 1, 1, 1, 4, 5, 5, 5));
        SL_LOWER(costs, SL_PICK(costs, 0, 1, 2, 3, 3, 3, 3, 3));
        SL_LOWER(costs, SL_SPLAT(carry));
        sl_prune_block(job, axes, at, &costs);

        out[count].key = key, out[count].costs[0] = carry, SL_LANES_AT(out[count].costs + 1) = costs;
        job->carry = costs[SL_LANES - 1];
        job->carry_key = job->carry == SL_NO_PATH ? SL_END_KEY : key + 1;
        sl_scan_group any = costs != SL_NO_PATH;
        any |= SL_PICK(any, 4, 5, 6, 7, 0, 1, 2, 3);
        any |= SL_PICK(any, 2, 3, 0, 1, 6, 7, 4, 5);
        count += (any[0] | any[1] | (carry != SL_NO_PATH)) != 0;
    }
    return count;
}

/* Tries up to this many more blocks, in the order of their keys, writes those that stay, and returns their number.
 * A constant number of axes lets the compiler unroll the loops over moves and triples. */
SL_ALSO_FOR_AVX2 static ptrdiff_t sl_continue_layer(sl_block_layer *job, sl_block *out, ptrdiff_t tries)
{
    switch (job->axes) {
    case 3: return sl_blocks_on_axes(job, 3, out, tries);
    case 4: return sl_blocks_on_axes(job, 4, out, tries);
    default: return sl_blocks_on_axes(job, 5, out, tries);
    }
}
