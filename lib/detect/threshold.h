/* Which pixels are dark beside their surroundings. */
#pragma once

#include "lib/base/image.h"
#include "lib/detect/bitmap.h"
#include "lib/detect/search-kernel.h"

G_BEGIN_DECLS

typedef struct
{
  guint8 share; /* in 256ths of the way from the darkest to the brightest */
  guint8 min_contrast; /* grey levels; with less, nothing is dark */
  gboolean inverted; /* bright counts as dark */
} FidThreshold;

/* A pixel's surroundings are its own tile and the eight around it. So of a wide
 * dark area, only the rim is set. */
void fid_threshold_apply (const FidThreshold *threshold,
    const FidSearchKernels *kernels, const FidImage *image, FidScratch *scratch,
    FidBitmap *bitmap);

G_END_DECLS
