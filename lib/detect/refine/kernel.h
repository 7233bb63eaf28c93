/* The inner loop of the refinement: compares pixels with a model of the
 * marker's picture, and sums up the normal equations. Free of GLib.
 *
 * Positions are in cells, about the marker's centre: u right, v down. */
#pragma once

#include "lib/base/simd.h"

#include <stdint.h>

/* Cells a side: the largest code, its border, and one ring of paper. */
#define FID_FIT_MAX_CELLS 12
#define FID_FIT_MAX_SAMPLES 3584
#define FID_FIT_RUN 4 /* samples from one line of pixels */
#define FID_FIT_BLOCK 16 /* samples come in whole blocks */

/* So many samples in a row are neighbours, whose errors may be correlated. */
#define FID_FIT_CLUSTER 48

/* The unknowns, in the order of the normal equations. */
enum
{
  /* A homography of the cell plane, as its difference from the identity. */
  FID_FIT_U_BY_U,
  FID_FIT_U_BY_V,
  FID_FIT_U,
  FID_FIT_V_BY_U,
  FID_FIT_V_BY_V,
  FID_FIT_V,
  FID_FIT_DEPTH_BY_U,
  FID_FIT_DEPTH_BY_V,
  /* The radial distortion of an unknown lens. */
  FID_FIT_BEND,
  /* The tone curve, a cubic in the blurred pattern x, from -1 to 1:
   * grey + contrast x + bow (1 - x^2) + halo x (1 - x^2). */
  FID_FIT_GREY,
  FID_FIT_CONTRAST,
  FID_FIT_BOW,
  FID_FIT_HALO,
  /* The relative change of the light from a cell to the next. */
  FID_FIT_LIGHT_BY_U,
  FID_FIT_LIGHT_BY_V,
  /* The logarithms of the blur's sigma in pixels, across each kind of edge. */
  FID_FIT_BLUR_U,
  FID_FIT_BLUR_V,
  /* The blur's correlation between u and v, from a slanted view or motion. */
  FID_FIT_SHEAR,
  /* How much smaller than they should be the cells were printed. Generators
   * that round a cell down to whole dots leave the rest to the right and bottom
   * of the border, which is often 2% of the marker. */
  FID_FIT_SLACK,
  /* The square of the exposure, in which a short blur's variance is linear. */
  FID_FIT_EXPOSURE,
  FID_FIT_UNKNOWNS,
};

/* In place of the homography and the bend, the geometry can be two cubics in u
 * and v, over half the marker's side: for u and then for v, the terms 1, u, v,
 * uu, uv, vv, uuu, uuv, uvv and vvv. The other unknowns follow them. */
#define FID_FIT_CUBIC_TERMS 10
#define FID_FIT_CUBIC_UNKNOWNS \
  (2 * FID_FIT_CUBIC_TERMS + FID_FIT_UNKNOWNS - FID_FIT_GREY)

typedef struct
{
  int count; /* a multiple of FID_FIT_BLOCK */
  _Alignas(64) float value[FID_FIT_MAX_SAMPLES];
  float u[FID_FIT_MAX_SAMPLES];
  float v[FID_FIT_MAX_SAMPLES];
  float pitch_u[FID_FIT_MAX_SAMPLES]; /* pixels between lines of equal u */
  float pitch_v[FID_FIT_MAX_SAMPLES];
  float bend_u[FID_FIT_MAX_SAMPLES]; /* the derivative of u by the bend */
  float bend_v[FID_FIT_MAX_SAMPLES];
} FidFitSamples;

typedef struct
{
  int cells; /* a side, with the border */
  /* For each cell, the ring of paper included, the 3x3 cells around it: bit
   * 3 row + column, and 1 is bright. Rows are FID_FIT_MAX_CELLS long. */
  int32_t around[FID_FIT_MAX_CELLS * FID_FIT_MAX_CELLS];

  /* How the samples have moved since they were taken. */
  float bend;
  float homography[9];

  /* Motion blur is the mean over so many instants; 0 for a marker at rest. */
  int instants;
  float flow[8]; /* a homography's rate, for a unit of the exposure */
  float squared_exposure;

  float grey, contrast, bow, halo;
  float light[2];
  float blur[2]; /* sigma, pixels */
  float shear;
  float slack;
  float margin; /* cells around the marker, past which samples fade out */
  float outlier; /* the length of a run's residuals whose weight is a quarter */
} FidFitModel;

typedef struct
{
  /* The lower triangle of [J r]^T W [J r], for the Jacobian J and the
   * residuals r. */
  float products[FID_FIT_UNKNOWNS + 1][FID_FIT_UNKNOWNS + 1];
  float coverage; /* the number of samples within the margin */
  float weight; /* the same, less the outliers */
} FidFitSums;

/* W^1/2 [J r], in an order of the kernel's own. */
typedef struct
{
  int count;
  _Alignas(64) float values[FID_FIT_MAX_SAMPLES * (FID_FIT_UNKNOWNS + 1)];
} FidFitRows;

/* What the model expects of each sample. */
typedef struct
{
  _Alignas(64) float pattern[FID_FIT_MAX_SAMPLES]; /* blurred, from -1 to 1 */
  float level[FID_FIT_MAX_SAMPLES];
  float inside[FID_FIT_MAX_SAMPLES]; /* 0 where it sees past the margin */
} FidFitPrediction;

/* What a step leaves of the weighted residuals. */
typedef struct
{
  float squares;
  /* The squares of the clusters' pulls on FID_FIT_U and FID_FIT_V. */
  float cluster_pull;
} FidFitScatter;

typedef struct
{
  void (*linearize) (const FidFitSamples *samples, const FidFitModel *model,
      FidFitRows *rows, FidFitSums *sums);
  FidFitScatter (
      *scatter) (const FidFitRows *rows, const float step[FID_FIT_UNKNOWNS]);
  /* As FidFitSums's products, for the cubics. */
  void (*expand) (const FidFitSamples *samples, const FidFitRows *rows,
      int cells, float products[][FID_FIT_CUBIC_UNKNOWNS + 1]);
  void (*predict) (const FidFitSamples *samples, const FidFitModel *model,
      FidFitPrediction *prediction);
} FidFitKernel;

/* One source, built for vectors of 4 floats (SSE2, NEON or none at all), of 8
 * and of 16. */
extern const FidFitKernel fid_fit_kernel_baseline, fid_fit_kernel_avx2,
    fid_fit_kernel_avx512;

static inline const FidFitKernel *
fid_fit_kernel (FidSimd simd)
{
#ifdef __x86_64__
  if (simd == FID_SIMD_AVX2)
    return __builtin_cpu_supports ("avx512f") ? &fid_fit_kernel_avx512
                                              : &fid_fit_kernel_avx2;
#endif
  return &fid_fit_kernel_baseline;
}
