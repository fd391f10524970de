/* The kernels, built for the scalar back end. */
#include "backend.h"

#define BACKEND scalar
#include "simd/scalar.h"
#include "backends/kernels.h"
