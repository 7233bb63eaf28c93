/* A regular grid of pixels over a marker and its margin, each beside what the
 * model expects there. Unlike the fit's samples, they cover the cells' insides.
 */
#pragma once

#include "lib/base/image.h"
#include "lib/detect/refine/fit.h"

G_BEGIN_DECLS

#define FID_PROBES_PER_CELL 4
#define FID_PROBES_MARGIN 2 /* probes outside the corners */
#define FID_PROBES_MAX_SIDE \
  (FID_PROBES_PER_CELL * (FID_FIT_MAX_CELLS - 2) + 2 * FID_PROBES_MARGIN)

/* They are in rows, from the marker's top-left corner. */
typedef struct
{
  gint side;
  FidFitSamples samples; /* a value is negative outside the picture */
  FidFitPrediction prediction;
  gfloat pixels[FID_PROBES_MAX_SIDE * FID_PROBES_MAX_SIDE][2];
} FidProbes;

/* Takes them with @fit's warp. FALSE if that folds or runs wild. */
gboolean fid_probes_take (FidProbes *probes, const FidImage *image,
    FidMarkerFit *fit);

/* Sets a first tone curve, which holds although much of the marker is covered.
 * FALSE unless its bright cells look brighter than its dark ones. */
gboolean fid_probes_guess_tone (const FidProbes *probes, FidFitModel *model);

/* Template matching: finds the @shift, of up to @reach pixels and in steps of
 * @step, at which the picture correlates best with the prediction. Returns the
 * normalised cross-correlation there. */
gdouble fid_probes_match (const FidProbes *probes, const FidImage *image,
    gdouble reach, gdouble step, FidVec2 *shift);

G_END_DECLS
