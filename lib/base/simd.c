#include "lib/base/simd.h"

#include <stdlib.h>
#include <string.h>

FidSimd
fid_simd_detect (void)
{
  const char *wanted = getenv ("GST_FIDUCIAL_SIMD");

  if (wanted && strcmp (wanted, "none") == 0)
    return FID_SIMD_NONE;

#if defined(__x86_64__)
  if (__builtin_cpu_supports ("avx2") && __builtin_cpu_supports ("fma"))
    return FID_SIMD_AVX2;
  return FID_SIMD_NONE;
#elif defined(__aarch64__)
  return FID_SIMD_NEON;
#else
  return FID_SIMD_NONE;
#endif
}
