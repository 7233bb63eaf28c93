/* Which pixels are dark beside their surroundings. */
#pragma once

#include "lib/base/image.h"
#include "lib/detect/candidates/bitmap.h"
#include "lib/detect/candidates/kernel.h"

G_BEGIN_DECLS

typedef struct
{
  FidThreshold threshold;
  FidBitmap bitmap;
  gboolean
      takes_solid; /* a marker may have all its pattern outside its border */
} FidLayer;

/* A pixel's surroundings are its own tile and the eight around it. So of a wide
 * dark area, only the rim is set. This fills the rows from @first, a multiple
 * of FID_TILE, up to @end, in bitmaps that have the size of @image.
 * While the pixels are in the cache, it also halves them into @half, if given.
 */
void fid_layers_fill (FidLayer *layers, guint n_layers, const FidImage *image,
    const FidImage *half, gint first, gint end, const FidSearchKernels *kernels,
    FidScratch *scratch);

G_END_DECLS
