/* Gauss-Newton steps of a marker's model toward the sampled pixels. */
#pragma once

#include "lib/detect/refine/kernel.h"
#include "lib/detect/refine/photometry.h"
#include "lib/detect/refine/warp.h"

G_BEGIN_DECLS

typedef struct
{
  const FidFitKernel *kernel;
  FidWarp warp;
  FidFitModel model;
  gdouble pitch[2]; /* pixels between lines of equal u, and v, at the centre */
  gdouble slant; /* the cosine between those lines' normals */

  gdouble slack, slack_sigma; /* its prior */

  /* Of the last step. */
  FidFitSums sums;
  gdouble variance; /* of a pixel's residual, before it */
  gdouble factor[FID_FIT_UNKNOWNS * FID_FIT_UNKNOWNS]; /* Cholesky's */
  gdouble step[FID_FIT_UNKNOWNS];

  FidFitSamples samples; /* taken with the warp */
  FidFitRows rows;
} FidMarkerFit;

/* Sets the geometry from the warp, and forgets the last marker's picture. */
void fid_fit_reset (FidMarkerFit *fit);

/* Replaces the usual prior of the slack. */
void fid_fit_set_slack (FidMarkerFit *fit, gdouble slack, gdouble sigma);

void fid_fit_set_photometry (FidMarkerFit *fit,
    const FidPhotometry *photometry);
FidPhotometry fid_fit_get_photometry (const FidMarkerFit *fit);

/* A first tone curve, from the samples. */
void fid_fit_guess_tone (FidMarkerFit *fit);

/* A first tone curve of that @contrast, but for its grey. */
void fid_fit_set_contrast (FidFitModel *model, gdouble contrast);

/* Readies the model for samples that were just taken. */
void fid_fit_prepare_fresh (FidMarkerFit *fit);

/* What the model expects of other @samples that were just taken. */
void fid_fit_predict (FidMarkerFit *fit, const FidFitSamples *samples,
    FidFitPrediction *prediction);

/* Steps until the corners move by less than @settled pixels, and corrects the
 * warp, after which the samples are stale. @shift is how far the corners went.
 * FALSE if the pixels do not determine the model. */
gboolean fid_fit_descend (FidMarkerFit *fit, gdouble settled, gdouble *shift);

/* The rms residual of the last step, in units of the contrast. */
static inline gdouble
fid_fit_get_residual (const FidMarkerFit *fit)
{
  return sqrt (fit->variance) / fit->model.contrast;
}

/* The mean weight of its samples. */
static inline gdouble
fid_fit_get_inliers (const FidMarkerFit *fit)
{
  return fit->sums.weight / fit->sums.coverage;
}

/* The lesser of the two. */
static inline gdouble
fid_fit_get_pitch (const FidMarkerFit *fit)
{
  return MIN (fit->pitch[0], fit->pitch[1]);
}

/* The rms of the sigmas in a covariance of four corners. */
static inline gdouble
fid_corner_sigma (const gdouble covariance[8 * 8])
{
  gdouble variance = 0;

  for (gint i = 0; i < 8; i++)
    variance += covariance[i * 8 + i] / 8;
  return sqrt (variance);
}

/* How far the marker moves across its edges of equal u, and v, in one exposure,
 * in pixels: the most of its corners. */
void fid_fit_get_smear (const FidMarkerFit *fit, gdouble smear[2]);

/* The exposure and its sigma, in seconds. */
void fid_fit_get_exposure (const FidMarkerFit *fit, gdouble *exposure,
    gdouble *sigma);

gdouble fid_fit_get_slack_sigma (const FidMarkerFit *fit);

/* Sets the sums and the rows from the samples, and the factor and the step to
 * the normal equations of the priors alone. */
gboolean fid_fit_linearize (FidMarkerFit *fit);

/* The variance that independent pixels would need to pull as hard as those of
 * the last step. */
gdouble fid_fit_get_effective_variance (const FidMarkerFit *fit);

void fid_fit_get_corners (const FidMarkerFit *fit, FidVec2 corners[4],
    gdouble covariance[8 * 8]);

G_END_DECLS
