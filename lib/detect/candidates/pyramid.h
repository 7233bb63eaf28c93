/* A picture at half its size, a quarter, and so on. */
#pragma once

#include "lib/base/image.h"
#include "lib/base/scratch.h"
#include "lib/detect/candidates/kernel.h"

G_BEGIN_DECLS

#define FID_PYRAMID_MAX_LEVELS 10

typedef struct
{
  FidImage levels[FID_PYRAMID_MAX_LEVELS]; /* the first is the frame itself */
  gint n_levels;
  gint n_built; /* its user counts this up */
  FidScratch pixels;
} FidPyramid;

/* Sets the levels' sizes. @pyramid starts as all zeros. */
void fid_pyramid_start (FidPyramid *pyramid, const FidImage *image);

/* Computes the rows from @first up to @end of the first level not yet built. */
void fid_pyramid_fill (const FidPyramid *pyramid, gint first, gint end,
    const FidSearchKernels *kernels, FidScratch *scratch);

void fid_pyramid_clear (FidPyramid *pyramid);

G_END_DECLS
