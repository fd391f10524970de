/* The kernels, built for the avx512 back end. */
#include "backend.h"

#if defined(__x86_64__) || defined(SL_EMULATE_AVX512)
#define BACKEND avx512
#include "simd/avx512.h"
#include "backends/kernels.h"
#endif
