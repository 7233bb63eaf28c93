/* Picks the pixels that tell most about where a marker is. */
#pragma once

#include "lib/base/image.h"
#include "lib/detect/refine/kernel.h"
#include "lib/detect/refine/warp.h"

G_BEGIN_DECLS

typedef struct
{
  gdouble reach[2]; /* pixels to either side of the edges of equal u, and v */
  gint budget; /* about how many pixels to take */

  /* If set, it gets a run for each of the samples': two pixels before that run
   * and two after it, where the edge has levelled out. */
  FidFitSamples *plateaus;
} FidSampling;

/* Takes pixels on both sides of every edge of @model's pattern, or all of a
 * small marker's. FALSE if @warp folds or runs wild. */
gboolean fid_fit_sample (const FidImage *image, const FidWarp *warp,
    const FidFitModel *model, const FidSampling *sampling,
    FidFitSamples *samples);

/* Moves a run of samples from @from to @to. */
void fid_fit_move_run (FidFitSamples *samples, gint from, gint to);

/* Fills the last block with samples that lie far outside the margin. */
void fid_fit_pad_samples (FidFitSamples *samples);

G_END_DECLS
