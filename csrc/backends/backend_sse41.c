/* The kernels, built for the sse41 back end. */
#include "backend.h"

#ifdef __x86_64__
#define BACKEND sse41
#include "simd/sse41.h"
#include "backends/kernels.h"
#endif
