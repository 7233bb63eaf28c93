/* A picture at half its size, a quarter, and so on. */
#pragma once

#include "lib/base/image.h"
#include "lib/detect/scratch.h"
#include "lib/detect/search-kernel.h"

G_BEGIN_DECLS

#define FID_PYRAMID_MAX_LEVELS 10

typedef struct
{
  FidImage levels[FID_PYRAMID_MAX_LEVELS]; /* the first is the frame itself */
  gint n_levels;
  gint n_built;
  FidScratch pixels, rows;
} FidPyramid;

/* Sets the levels' sizes. @pyramid starts as all zeros. */
void fid_pyramid_start (FidPyramid *pyramid, const FidImage *image);

/* Computes the pixels of the levels up to @level, where it has not yet. */
void fid_pyramid_build (FidPyramid *pyramid, const FidSearchKernels *kernels,
    gint level);

void fid_pyramid_clear (FidPyramid *pyramid);

G_END_DECLS
