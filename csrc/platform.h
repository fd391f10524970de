/* What depends on the compiler or the operating system. What depends on the instruction set is in simd/.
 *
 * The kernels use the vector types, attributes and built-in functions of GNU C, so they need GCC or Clang. On
 * Windows that is MinGW-w64, where `long` has 32 bits: the core uses only types of a stated width. */
#ifndef SL_PLATFORM_H
#define SL_PLATFORM_H

#ifndef __GNUC__
#error "seqlattice needs GCC or Clang; on Windows, the GCC of MinGW-w64"
#endif

#include <stddef.h>
#include <stdint.h>

#define SL_INLINE static inline __attribute__((always_inline))

/* For a function whose registers should not be shared with its callers', or whose code should not be repeated. */
#define SL_APART static __attribute__((noinline, unused))

/* Builds a function twice, and lets the loader choose. Only glibc's can. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__has_attribute)
#if __has_attribute(target_clones)
#define SL_ALSO_FOR_AVX2 __attribute__((target_clones("avx2", "default")))
#endif
#endif
#ifndef SL_ALSO_FOR_AVX2
#define SL_ALSO_FOR_AVX2
#endif

__extension__ typedef __int128 sl_int128;

/* The number of the lowest and of the highest bit that is set. Some bit must be. */
static inline int sl_lowest_bit(uint64_t bits) { return __builtin_ctzll(bits); }
static inline int sl_highest_bit(uint64_t bits) { return 63 - __builtin_clzll(bits); }
static inline int sl_count_bits(uint64_t bits) { return __builtin_popcountll(bits); }

/* Code between these two rounds each product before adding it, whatever the compiler's flags. Only some
 * processors can fuse the two operations, and their results would differ from the others'. */
#ifdef __clang__
#define SL_BEGIN_UNFUSED _Pragma("STDC FP_CONTRACT OFF")
#define SL_END_UNFUSED
#else
#define SL_BEGIN_UNFUSED _Pragma("GCC push_options") _Pragma("GCC optimize(\"fp-contract=off\")")
#define SL_END_UNFUSED _Pragma("GCC pop_options")
#endif

/* Floats below the normal range are very slow on some processors, so the sums of probabilities flush them to 0.
 * They are too small to change any output, here or on a processor that keeps them. */
#if defined(__x86_64__)
static inline uint64_t sl_float_mode(void) { return __builtin_ia32_stmxcsr(); }
static inline void sl_set_float_mode(uint64_t mode) { __builtin_ia32_ldmxcsr((unsigned)mode); }
#define SL_FLUSHING_MODE 0x9fc0 /* flush results and inputs, round to nearest, raise nothing */
#elif defined(__aarch64__)
static inline uint64_t sl_float_mode(void)
{
    uint64_t mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode) : : "memory");
    return mode;
}
static inline void sl_set_float_mode(uint64_t mode) { __asm__ volatile("msr fpcr, %0" : : "r"(mode) : "memory"); }
#define SL_FLUSHING_MODE (1 << 24)
#else
static inline uint64_t sl_float_mode(void) { return 0; }
static inline void sl_set_float_mode(uint64_t mode) { (void)mode; }
#define SL_FLUSHING_MODE 0
#endif

/* Stores a pointer and gives the one that was there, in one step for all threads. */
static inline void *sl_exchange(void **place, void *value) { return __atomic_exchange_n(place, value, __ATOMIC_ACQ_REL); }

/* A table is written just once, so taking its memory page by page costs as much as filling it. */
#ifdef __linux__
#include <sys/mman.h>
#endif
static inline void sl_ask_for_huge_pages(void *memory, size_t size)
{
#ifdef MADV_HUGEPAGE
    const size_t skipped = -(uintptr_t)memory % 4096;
    if (size >= 4 << 20) madvise((char *)memory + skipped, size - skipped, MADV_HUGEPAGE);
#else
    (void)memory, (void)size;
#endif
}

#endif
