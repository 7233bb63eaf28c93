/* Takes uneven light out of a fit's samples: a shadow's edge, a spot of glare,
 * or a ground that is darker than the marker's paper. */
#pragma once

#include "lib/detect/refine/fit.h"

G_BEGIN_DECLS

typedef struct
{
  FidFitSamples plateaus; /* as in a FidSampling */
  FidFitPrediction prediction;
  gdouble visible; /* the share of the expected edges that were there */
} FidLevelling;

/* Gives each run of @fit's samples the gain and the offset that bring its
 * plateaus to the model's tones. Drops those that show no edge. */
void fid_levelling_apply (FidLevelling *levelling, FidMarkerFit *fit);

/* Whether none of the marker seems to be covered. */
gboolean fid_levelling_saw_all (const FidLevelling *levelling);

G_END_DECLS
