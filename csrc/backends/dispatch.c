/* Which back ends this processor can run. */
#include "backend.h"

const sl_backend *sl_backend_at(int index)
{
    const sl_backend *usable[4] = {&sl_scalar};
    int count = 1;
#if defined(SL_EMULATE_AVX512)
    usable[count++] = &sl_avx512;
#elif defined(__x86_64__)
    if (__builtin_cpu_supports("sse4.1")) usable[count++] = &sl_sse41;
    if (__builtin_cpu_supports("avx2")) usable[count++] = &sl_avx2;
    if (__builtin_cpu_supports("avx512bw")) usable[count++] = &sl_avx512;
#elif defined(__aarch64__)
    usable[count++] = &sl_neon;
#endif
    return index < count ? usable[index] : NULL;
}

const char *sl_backend_name(const sl_backend *backend) { return backend->name; }
