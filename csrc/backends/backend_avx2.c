/* The kernels, built for the avx2 back end. */
#include "backend.h"

#ifdef __x86_64__
#define BACKEND avx2
#include "simd/avx2.h"
#include "backends/kernels.h"
#endif
