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

/* Both start from the warp of the stages' fit, and leave their result there. */
gboolean fid_refiner_fit_best (FidRefiner *self);
gboolean fid_refiner_fit_uncovered (FidRefiner *self);

G_END_DECLS
