/* The ways to fit a marker, and the choice between them. For refine.c. */
#pragma once

#include "lib/detect/refine/refine.h"
#include "lib/detect/refine/stages.h"

G_BEGIN_DECLS

#define FID_LEAST_EDGES 14 /* of a cell's length, to place a marker by */

struct _FidRefiner
{
  FidFitStages stages;
  FidProbes probes;
  FidOcclusion occlusion;
  FidLevelling levelling;
};

/* All start from the warp of the stages' fit, and leave their result there. */
gboolean fid_refiner_fit_best (FidRefiner *self);
gboolean fid_refiner_fit_uncovered (FidRefiner *self);

/* FALSE unless the marker still fits as well as it did when it looked so.
 * If it is @placed, the warp is right to a fraction of a pixel. */
gboolean fid_refiner_fit_as_before (FidRefiner *self,
    const FidPhotometry *photometry, gboolean placed);

G_END_DECLS
