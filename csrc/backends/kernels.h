/* Builds every kernel over the vocabulary of one header in simd/, and names the result sl_BACKEND.
 *
 * The vocabulary is the type `vec` of VECTOR_BYTES, the attribute TARGET, and these operations, each with
 * the lane width in bits appended. Lanes are unsigned and wrap around unless said otherwise.
 *
 *   load, store            at any address
 *   splat, add, sub, max
 *   shift(v, x)            each lane moves up by one, and x enters lane 0
 *   slide_up(v, w)         likewise, and the last lane of w enters
 *   slide_down(v, w)       each lane moves down by one, and lane 0 of w enters the last
 *   splat_last(v)          the last lane in all
 *   scan(v)                each lane becomes the greatest of itself and those below
 *   greater(x, y)          all ones where x > y as signed numbers, else 0
 *   equal(x, y)            likewise
 *   max_signed
 *   widen(v)               the first bytes of v, one to a lane, as signed numbers
 *   reverse(v)             the lanes in the opposite order
 *   lookup(table, codes)   table[code], for a table of 32 lanes; also for 8 bits, and never for 64
 *   sign(v)                -1, 0 or 1
 *   shift_down(v, bits)    the bits within each lane move down
 *
 * for any width, without a suffix:
 *
 *   both, either, differ   bitwise and, or, exclusive or
 *   unless(mask, v)        the bits of v that are not in the mask
 *   blend(mask, x, y)      x in the lanes where the mask is all ones, and y where it is 0
 *   any(v)                 whether a bit is set
 *
 * for 32 bits, which the scalar back end has too, and there also for 64 bits:
 *
 *   min_signed
 *   greater_bits(x, y)      an integer with bit l set if x > y in lane l, as signed numbers
 *   dot16(x, y)             in each lane of 32 bits, the sum of the products of its two signed halves
 *
 * for vectors of more than 16 bytes:
 *
 *   pick32(v, places)       in each lane, the lane of v that the lowest bits of `places` name
 *
 * and for 8 bits only:
 *
 *   add_signed, sub_signed  saturating
 */

#include "edits/edits.h"
#include "rows/rows.h"
#include "table/trace.h"

#define PASTE_(x, y) x##y
#define PASTE(x, y) PASTE_(x, y)
#define QUOTE_(x) #x
#define QUOTE(x) QUOTE_(x)

/* In a kernel that is built once per BITS: V(add) is the operation, and `lane` the type of a lane. */
#define V(name) PASTE(name, BITS)
#define lane PASTE(PASTE(uint, BITS), _t)
#define signed_lane PASTE(PASTE(int, BITS), _t)
#define LANES (VECTOR_BYTES > 1 ? VECTOR_BYTES * 8 / BITS : 1)

#include "positions/scorer_kernel.h"

#if VECTOR_BYTES > 1
#define BITS 16
#include "band/band_kernel.h"
#include "edits/edit_step.h"
#include "edits/edit_scan_kernel.h"
#include "scan/scan_kernel.h"
#include "table/tile_kernel.h"
#include "rows/rows_kernel.h"
#include "vote/vote_kernel.h"
#undef BITS
#define BITS 32
#include "band/band_kernel.h"
#include "edits/edit_step.h"
#include "edits/edit_kernel.h"
#include "edits/edit_scan_kernel.h"
#include "scan/scan_kernel.h"
#include "table/tile_kernel.h"
#include "rows/rows_kernel.h"
#include "vote/vote_kernel.h"
#undef BITS
#define BY_WIDTH(kernel) {kernel##16, kernel##32, NULL}
#define FROM_8_BITS(kernel) {kernel##8, kernel##16, kernel##32}
#else
#define BITS 64
#include "band/band_kernel.h"
#include "edits/edit_step.h"
#include "edits/edit_kernel.h"
#include "edits/edit_scan_kernel.h"
#include "table/tile_kernel.h"
#include "rows/rows_kernel.h"
#include "vote/vote_kernel.h"
#undef BITS
#define BY_WIDTH(kernel) {NULL, NULL, kernel##64}
#define FROM_8_BITS(kernel) {kernel##8, NULL, NULL}
#endif

#include "posterior/posterior_kernel.h"
#include "backends/encode_kernel.h"
#include "edits/site_kernel.h"
#include "wavefront/wavefront_kernel.h"
#define BITS 8
#include "scan/scan_kernel.h"
#undef BITS

const sl_backend PASTE(sl_, BACKEND) = {
    .name = QUOTE(BACKEND),
    .posterior = &posterior_kernels,
    .lattice = &sl_lattice_by_rows,
    .sites = &site_kernels,
    .vector_bytes = VECTOR_BYTES,
    .tile = BY_WIDTH(tile),
    .pass = BY_WIDTH(&pass_kernels),
    .vote = BY_WIDTH(vote),
    .band = BY_WIDTH(band),
    .encode = encode,
    .wave_step = wave_step,
    .edit_strip = edit_strip,
    .edit_scan = BY_WIDTH(edit_scan),
    .scan_strip = FROM_8_BITS(scan_strip),
    .scan_local = FROM_8_BITS(scan_local),
};
