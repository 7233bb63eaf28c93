/* A fit to all edges is right for most markers. Where it is poor, others leave
 * out what is covered, level the light, or start from the code alone. */
#include "lib/detect/refine/attempts.h"

/* Residuals are in units of the contrast. Real cameras leave 0.05 to 0.15. */
#define CLEAN_RESIDUAL 0.08 /* needs no second look */
#define CLEAN_INLIERS 0.85
#define TRIMMED_RESIDUAL 0.06 /* may come from a border that was cut */
#define POOR_RESIDUAL 0.2 /* its model is not to be believed */

/* By so much a fit may be worse than an earlier one, if nothing has changed. */
#define SAME_RESIDUAL 1.1
#define SAME_INLIERS 0.02

#define LEAST_PITCH 2 /* pixels a cell, to tell one edge from the next */
#define LEAST_TRIM 0.06 /* cells */
#define CLEAR_GAIN 0.7 /* by which another kind of fit must be better */

#define MAX_FIRST_COVERED 0.7 /* of its area, before it is fitted */

/* What it takes to return to a fit. */
typedef struct
{
  FidWarp warp;
  FidFitModel model;
  gboolean masked, levelled;
  gdouble residual, sigma; /* of a corner; infinite if it failed */
  FidOcclusion occlusion;
} Attempt;

static gboolean
take_probes (FidRefiner *self)
{
  return fid_probes_take (&self->probes, self->stages.image, &self->stages.fit);
}

static void
compare_probes (FidRefiner *self)
{
  fid_occlusion_find (&self->occlusion, &self->probes, &self->stages.fit,
      &self->stages.pattern);
}

static gboolean
find_occlusion (FidRefiner *self)
{
  if (!take_probes (self))
    return FALSE;
  compare_probes (self);
  return TRUE;
}

/* From the warp alone: a fit to all pixels has the wrong tones. */
static gboolean
guess_occlusion (FidRefiner *self)
{
  fid_fit_stages_begin (&self->stages);
  if (!take_probes (self) ||
      !fid_probes_guess_tone (&self->probes, &self->stages.fit.model))
    return FALSE;

  fid_fit_predict (&self->stages.fit, &self->probes.samples,
      &self->probes.prediction);
  compare_probes (self);
  self->stages.occlusion = &self->occlusion;
  return TRUE;
}

static gboolean
fit_whole (FidRefiner *self)
{
  fid_fit_stages_begin (&self->stages);
  return fid_fit_stages_run_coarse (&self->stages) &&
      fid_fit_stages_run_fine (&self->stages);
}

/* Each fit tells better what is covered, and each mask gives a better fit. */
static gboolean
fit_masked (FidRefiner *self)
{
  FidFitStages *stages = &self->stages;

  return fid_fit_stages_run_coarse (stages) && find_occlusion (self) &&
      fid_fit_stages_run_fine (stages) && find_occlusion (self) &&
      fid_fit_stages_run_fine (stages);
}

gboolean
fid_refiner_fit_uncovered (FidRefiner *self)
{
  return guess_occlusion (self) &&
      self->occlusion.covered <
      MAX_FIRST_COVERED * self->occlusion.in_picture &&
      fit_masked (self);
}

static gdouble
distance_between (const FidWarp *a, const FidWarp *b)
{
  gdouble most = 0;

  for (gint i = 0; i < 4; i++)
    most = fmax (most,
        fid_vec2_distance (fid_warp_at (a, fid_warp_corner (a, i)).pixel,
            fid_warp_at (b, fid_warp_corner (b, i)).pixel));
  return most;
}

/* A border may have been cut, so the contour joins only after the code has
 * placed the marker. FALSE at once if that makes no difference. */
static gboolean
fit_from_within (FidRefiner *self)
{
  FidWarp before = self->stages.fit.warp;

  fid_fit_stages_begin (&self->stages);
  fid_occlusion_exclude_contour (&self->occlusion, before.cells);
  self->stages.occlusion = &self->occlusion;
  return fid_fit_stages_run_coarse (&self->stages) &&
      distance_between (&before, &self->stages.fit.warp) >
      LEAST_TRIM * fid_fit_get_pitch (&self->stages.fit) &&
      fid_fit_stages_run_fine (&self->stages) && find_occlusion (self) &&
      fid_fit_stages_run_fine (&self->stages);
}

/* Its plateaus are found by the last fit, so it takes two. */
static gboolean
fit_levelled (FidRefiner *self)
{
  FidFitStages *stages = &self->stages;

  if (!guess_occlusion (self))
    return FALSE;

  stages->occlusion = NULL;
  stages->levelling = &self->levelling;
  return fid_fit_stages_run_coarse (stages) &&
      fid_fit_stages_run_fine (stages) && fid_fit_stages_run_fine (stages);
}

static void
keep (const FidRefiner *self, Attempt *attempt)
{
  const FidFitStages *stages = &self->stages;
  gdouble covariance[8 * 8];
  FidVec2 corners[4];

  fid_fit_get_corners (&stages->fit, corners, covariance);
  *attempt = (Attempt){ stages->fit.warp, stages->fit.model,
    stages->occlusion != NULL, stages->levelling != NULL,
    fid_fit_get_residual (&stages->fit), fid_corner_sigma (covariance) };
  if (attempt->masked)
    attempt->occlusion = self->occlusion;
}

/* Fits in another way, from where the @best attempt has ended. */
static gboolean
try_again (FidRefiner *self, gboolean (*fit_again) (FidRefiner *),
    const Attempt *best, Attempt *next)
{
  self->stages.fit.warp = best->warp;
  if (!fit_again (self) ||
      fid_fit_get_residual (&self->stages.fit) > POOR_RESIDUAL ||
      (self->stages.occlusion && self->occlusion.edges < FID_LEAST_EDGES))
    return FALSE;

  keep (self, next);
  return TRUE;
}

static gboolean
return_to (FidRefiner *self, const Attempt *attempt)
{
  FidFitStages *stages = &self->stages;

  if (!isfinite (attempt->residual))
    return FALSE;

  stages->fit.warp = attempt->warp;
  fid_fit_stages_begin (stages);
  stages->fit.model = attempt->model;
  self->occlusion = attempt->occlusion;
  stages->occlusion = attempt->masked ? &self->occlusion : NULL;
  stages->levelling = attempt->levelled ? &self->levelling : NULL;
  return fid_fit_stages_run_fine (stages);
}

/* Each returns whether its attempt is now the best. */
static gboolean
try_uncovered (FidRefiner *self, Attempt *best)
{
  Attempt next;

  if (!try_again (self, fid_refiner_fit_uncovered, best, &next) ||
      !(next.residual < best->residual))
    return FALSE;
  *best = next;
  return TRUE;
}

static gboolean
try_levelled (FidRefiner *self, Attempt *best)
{
  Attempt next;

  if (!try_again (self, fit_levelled, best, &next) ||
      !(next.sigma < CLEAR_GAIN * best->sigma) ||
      (best->masked && !fid_levelling_saw_all (&self->levelling)))
    return FALSE;
  *best = next;
  return TRUE;
}

static gboolean
try_from_within (FidRefiner *self, const Attempt *best)
{
  Attempt next;

  return try_again (self, fit_from_within, best, &next) &&
      next.residual < CLEAR_GAIN * best->residual && next.sigma < best->sigma;
}

static gboolean
is_as_good (const FidMarkerFit *fit, gdouble residual, gdouble inliers)
{
  return fid_fit_get_residual (fit) < fmax (CLEAN_RESIDUAL, residual) &&
      fid_fit_get_inliers (fit) > fmin (CLEAN_INLIERS, inliers);
}

gboolean
fid_refiner_fit_best (FidRefiner *self)
{
  FidMarkerFit *fit = &self->stages.fit;
  FidWarp rough = fit->warp;
  gboolean is_last = fit_whole (self), covered = TRUE, uneven = TRUE;
  Attempt best;

  if (is_last && is_as_good (fit, CLEAN_RESIDUAL, CLEAN_INLIERS))
    return TRUE;

  best = (Attempt){ rough, .residual = INFINITY, .sigma = INFINITY };
  if (is_last)
    keep (self, &best);
  if (best.residual < POOR_RESIDUAL && find_occlusion (self)) {
    covered = self->occlusion.any;
    uneven = self->occlusion.uneven;
  }

  if (covered)
    is_last = try_uncovered (self, &best);
  if (uneven && fid_fit_get_pitch (fit) > LEAST_PITCH)
    is_last = try_levelled (self, &best);
  if (best.residual > TRIMMED_RESIDUAL && fid_fit_get_pitch (fit) > LEAST_PITCH)
    is_last = try_from_within (self, &best);
  return is_last || return_to (self, &best);
}

gboolean
fid_refiner_fit_as_before (FidRefiner *self, const FidPhotometry *photometry,
    gboolean placed)
{
  FidFitStages *stages = &self->stages;

  fid_fit_stages_begin (stages);
  fid_fit_set_photometry (&stages->fit, photometry);
  if (placed)
    fid_fit_stages_skip_coarse (stages);
  else if (!fid_fit_stages_run_coarse (stages))
    return FALSE;

  /* A residual is that before the last step, which may have been the cure. */
  for (gint i = 0; i < 2 && fid_fit_stages_run_fine (stages); i++)
    if (is_as_good (&stages->fit, SAME_RESIDUAL * photometry->residual,
            photometry->inliers - SAME_INLIERS))
      return TRUE;
  return FALSE;
}
