/* The kernels, built for the neon back end. */
#include "backend.h"

#ifdef __aarch64__
#define BACKEND neon
#include "simd/neon.h"
#include "backends/kernels.h"
#endif
