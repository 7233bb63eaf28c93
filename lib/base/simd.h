/* Which kernels this processor can run. Free of GLib, as the kernels are, so
 * that their tests cross-compile. */
#pragma once

typedef enum
{
  FID_SIMD_NONE,
  FID_SIMD_AVX2, /* with FMA */
  FID_SIMD_NEON,
} FidSimd;

/* FID_SIMD_NONE where the environment has GST_FIDUCIAL_SIMD=none. */
FidSimd fid_simd_detect (void);
