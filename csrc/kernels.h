/* Builds every kernel over the vocabulary of one header in simd/, and names the result sl_BACKEND.
 *
 * The vocabulary is the type `vec` of VECTOR_BYTES, the attribute TARGET, and these operations, each with
 * the lane width in bits appended. Lanes are unsigned and wrap around unless said otherwise.
 *
 *   load, store            at any address
 *   splat, add, sub, max
 *   shift(v, x)            each lane moves up by one, and x enters lane 0
 *   scan(v)                each lane becomes the greatest of itself and those below
 *   greater(x, y)          all ones where x > y as signed numbers, else 0
 *   select(mask, x, y)     x where the mask is all ones, else y
 *   max_signed
 *
 * and for 8 bits only:
 *
 *   add_signed, sub_signed  saturating
 *   lookup(table, codes)    table[code], for a table of 32 bytes
 */

#define PASTE_(x, y) x##y
#define PASTE(x, y) PASTE_(x, y)
#define QUOTE_(x) #x
#define QUOTE(x) QUOTE_(x)

/* In a kernel that is built once per BITS: V(add) is the operation, and `lane` the type of a lane. */
#define V(name) PASTE(name, BITS)
#define lane PASTE(PASTE(uint, BITS), _t)
#define LANES (VECTOR_BYTES > 1 ? VECTOR_BYTES * 8 / BITS : 1)

#if VECTOR_BYTES > 1
#define BITS 16
#include "tile_kernel.h"
#undef BITS
#define BITS 32
#include "tile_kernel.h"
#undef BITS
#define BY_WIDTH(kernel) {kernel##16, kernel##32, NULL}
#else
#define BITS 64
#include "tile_kernel.h"
#undef BITS
#define BY_WIDTH(kernel) {NULL, NULL, kernel##64}
#endif

const sl_backend PASTE(sl_, BACKEND) = {
    .name = QUOTE(BACKEND),
    .vector_bytes = VECTOR_BYTES,
    .tile = BY_WIDTH(tile),
};
