/* Fits a model of the marker's whole picture to the pixels near its edges.
 * Blur, the tone curve and the light are unknowns beside the geometry, so they
 * do not bias it. Where that fit is poor, another leaves out what is covered.
 */
#include "lib/detect/refine/refine.h"

#include "lib/base/log.h"
#include "lib/detect/refine/stages.h"
#include "lib/math/matrix.h"

#include <string.h>

/* A fit within these needs no second look. Residuals are in units of the
 * contrast. */
#define CLEAN_RESIDUAL 0.1
#define CLEAN_INLIERS 0.85

/* A border that was cut is not where the code says. It shows by a poor fit,
 * which the inner edges alone better by this factor. */
#define TRIMMED_RESIDUAL 0.15
#define TRIMMED_GAIN 0.7
#define LEAST_TRIMMED_PITCH 4 /* pixels a cell */

#define LEAST_HIDDEN 0.02 /* of its area: less makes no marker partial */

/* What it takes to believe in a marker whose code cannot be read. */
#define MAX_COVERED 0.5 /* of its area within the picture */
#define MAX_FIRST_COVERED 0.7 /* before it is fitted */
#define MIN_EDGES 14
#define MAX_CORNER_SIGMA 0.25 /* cells */
#define MAX_SLIDE 1.5 /* cells from where its fit starts */

#define MATCH_STEP 0.33 /* cells */
#define MIN_CORRELATION 0.4

struct _FidRefiner
{
  FidFitStages stages;
  FidProbes probes;
  FidOcclusion occlusion;
};

/* What it takes to return to a fit. */
typedef struct
{
  FidWarp warp;
  FidFitModel model;
  gboolean masked;
  FidOcclusion occlusion;
  gdouble residual; /* infinite if it failed */
} Attempt;

FidRefiner *
fid_refiner_new (void)
{
  FidRefiner *refiner =
      g_aligned_alloc (1, sizeof (FidRefiner), G_ALIGNOF (FidRefiner));

  refiner->stages.fit.kernel = fid_fit_kernel (fid_simd_detect ());
  return refiner;
}

void
fid_refiner_free (FidRefiner *refiner)
{
  g_aligned_free (refiner);
}

static gdouble
residual_of (const FidMarkerFit *fit)
{
  return sqrt (fit->variance) / fit->model.contrast;
}

static gdouble
inliers_of (const FidMarkerFit *fit)
{
  return fit->sums.weight / fit->sums.coverage;
}

static gdouble
pitch_of (const FidMarkerFit *fit)
{
  return MIN (fit->pitch[0], fit->pitch[1]);
}

/* A calibration may not reach into the picture's corners. A marker there is
 * fitted as if there were none. @motion may be NULL. */
static gboolean
start (FidRefiner *self, const FidImage *image, const FidCamera *camera,
    const FidMarkerPattern *pattern, const FidMarkerMotion *motion,
    const FidVec2 corners[4])
{
  FidWarp *warp = &self->stages.fit.warp;
  gint width = image->width, height = image->height;

  self->stages.image = image;
  self->stages.pattern = *pattern;
  return (fid_warp_init (warp, camera, width, height, pattern->side, corners) ||
             fid_warp_init (warp, NULL, width, height, pattern->side,
                 corners)) &&
      (!motion || fid_warp_set_motion (warp, motion, corners));
}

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

  fid_probes_predict (&self->probes, &self->stages.fit);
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

static gboolean
fit_uncovered (FidRefiner *self)
{
  return guess_occlusion (self) &&
      self->occlusion.covered <
      MAX_FIRST_COVERED * self->occlusion.in_picture &&
      fit_masked (self);
}

/* The contour joins only after the code has placed the marker. */
static gboolean
fit_from_within (FidRefiner *self)
{
  if (!guess_occlusion (self))
    return FALSE;

  self->occlusion.excluded = (FidProbeMask){ self->probes.side };
  fid_occlusion_exclude_contour (&self->occlusion);
  return fid_fit_stages_run_coarse (&self->stages) &&
      fid_fit_stages_run_fine (&self->stages) && find_occlusion (self) &&
      fid_fit_stages_run_fine (&self->stages);
}

static void
keep (const FidRefiner *self, Attempt *attempt)
{
  const FidMarkerFit *fit = &self->stages.fit;

  *attempt = (Attempt){ fit->warp, fit->model, self->stages.occlusion != NULL,
    .residual = residual_of (fit) };
  if (attempt->masked)
    attempt->occlusion = self->occlusion;
}

/* TRUE if @fit_again betters the @best attempt by the factor @gain. */
static gboolean
try_again (FidRefiner *self, gboolean (*fit_again) (FidRefiner *), gdouble gain,
    Attempt *best)
{
  self->stages.fit.warp = best->warp;
  if (!fit_again (self) || self->occlusion.edges < MIN_EDGES ||
      !(residual_of (&self->stages.fit) < gain * best->residual))
    return FALSE;

  keep (self, best);
  return TRUE;
}

static gboolean
return_to (FidRefiner *self, const Attempt *attempt)
{
  FidMarkerFit *fit = &self->stages.fit;

  if (!isfinite (attempt->residual))
    return FALSE;

  fit->warp = attempt->warp;
  fid_fit_stages_begin (&self->stages);
  fit->model = attempt->model;
  self->occlusion = attempt->occlusion;
  self->stages.occlusion = attempt->masked ? &self->occlusion : NULL;
  return fid_fit_stages_run_fine (&self->stages);
}

static gboolean
fit_best (FidRefiner *self)
{
  FidMarkerFit *fit = &self->stages.fit;
  FidWarp rough = fit->warp;
  gboolean is_last = fit_whole (self);
  Attempt best;

  if (is_last && residual_of (fit) < CLEAN_RESIDUAL &&
      inliers_of (fit) > CLEAN_INLIERS)
    return TRUE;

  best = (Attempt){ rough, .residual = INFINITY };
  if (is_last)
    keep (self, &best);
  if (!is_last || !find_occlusion (self) || self->occlusion.any)
    is_last = try_again (self, fit_uncovered, 1, &best);
  if (best.residual > TRIMMED_RESIDUAL && pitch_of (fit) > LEAST_TRIMMED_PITCH)
    is_last = try_again (self, fit_from_within, TRIMMED_GAIN, &best);
  return is_last || return_to (self, &best);
}

static gboolean
finish (const FidRefiner *self, FidMarker *marker, FidRefinement *refinement)
{
  const FidMarkerFit *fit = &self->stages.fit;
  const FidOcclusion *occlusion = self->stages.occlusion;
  gdouble visible = occlusion ? occlusion->in_picture - occlusion->covered : 1;
  gdouble covariance[8 * 8];
  FidVec2 corners[4];

  fid_fit_get_corners (fit, corners, covariance);
  if (!fid_all_finite (covariance, G_N_ELEMENTS (covariance)))
    return FALSE;

  memcpy (marker->corners, corners, sizeof (corners));
  memcpy (marker->covariance, covariance, sizeof (covariance));
  marker->has_covariance = TRUE;
  marker->partial = visible < 1 - LEAST_HIDDEN;
  marker->visible = marker->partial ? visible : 0;

  *refinement = (FidRefinement){ .delay = fit->warp.motion.delay,
    .residual = residual_of (fit),
    .inliers = inliers_of (fit),
    .slack = fit->model.slack,
    .slack_sigma = fid_fit_get_slack_sigma (fit) };
  if (fit->warp.motion.exposure > 0)
    fid_fit_get_exposure (fit, &refinement->exposure,
        &refinement->exposure_sigma);
  return TRUE;
}

gboolean
fid_refiner_refine (FidRefiner *refiner, const FidImage *image,
    const FidCamera *camera, const FidMarkerPattern *pattern, FidMarker *marker)
{
  FidRefinement refinement;

  return fid_refiner_refine_moving (refiner, image, camera, pattern, NULL,
      marker, &refinement);
}

gboolean
fid_refiner_refine_moving (FidRefiner *refiner, const FidImage *image,
    const FidCamera *camera, const FidMarkerPattern *pattern,
    const FidMarkerMotion *motion, FidMarker *marker, FidRefinement *refinement)
{
  return start (refiner, image, camera, pattern, motion, marker->corners) &&
      (marker->partial ? fit_uncovered (refiner) : fit_best (refiner)) &&
      finish (refiner, marker, refinement);
}

static gboolean
is_present (const FidRefiner *self, const FidMarker *before,
    const FidMarker *after)
{
  const FidOcclusion *occlusion = &self->occlusion;
  gdouble pitch = pitch_of (&self->stages.fit), variance = 0;
  FidVec2 slide = { 0 };

  for (gint i = 0; i < 8; i++)
    variance += after->covariance[i * 8 + i] / 8;
  for (gint i = 0; i < 4; i++)
    slide = fid_vec2_add (slide,
        fid_vec2_sub (after->corners[i], before->corners[i]));

  if (occlusion->covered > MAX_COVERED * occlusion->in_picture)
    return FID_REFUSE ("marker %d is %.0f%% covered", after->id,
        100 * occlusion->covered / occlusion->in_picture);
  if (occlusion->edges < MIN_EDGES)
    return FID_REFUSE ("marker %d shows only %d edges", after->id,
        occlusion->edges);
  if (occlusion->contradicted)
    return FID_REFUSE ("marker %d's place shows another code", after->id);
  if (variance > fid_square (MAX_CORNER_SIGMA * pitch))
    return FID_REFUSE ("marker %d's corner sigma of %.1f px is too much",
        after->id, sqrt (variance));
  return fid_vec2_length (slide) / 4 < MAX_SLIDE * pitch ||
      FID_REFUSE ("marker %d's fit has slid away", after->id);
}

gboolean
fid_refiner_verify (FidRefiner *refiner, const FidImage *image,
    const FidCamera *camera, const FidMarkerPattern *pattern,
    const FidMarkerMotion *motion, FidMarker *marker, FidRefinement *refinement)
{
  FidMarker found = *marker;

  if (!start (refiner, image, camera, pattern, motion, marker->corners) ||
      !fit_uncovered (refiner) || !finish (refiner, &found, refinement))
    return FID_REFUSE ("marker %d does not fit its place", marker->id);
  if (!is_present (refiner, marker, &found))
    return FALSE;

  *marker = found;
  return TRUE;
}

gboolean
fid_refiner_locate (FidRefiner *refiner, const FidImage *image,
    const FidCamera *camera, const FidMarkerPattern *pattern,
    const FidMarkerMotion *motion, gdouble reach, FidVec2 corners[4])
{
  FidVec2 shift;

  if (!start (refiner, image, camera, pattern, motion, corners))
    return FALSE;

  fid_fit_stages_begin (&refiner->stages);
  if (!take_probes (refiner) ||
      fid_probes_match (&refiner->probes, image, reach,
          MATCH_STEP * pitch_of (&refiner->stages.fit),
          &shift) < MIN_CORRELATION)
    return FALSE;

  for (gint i = 0; i < 4; i++)
    corners[i] = fid_vec2_add (corners[i], shift);
  return TRUE;
}

gboolean
fid_refiner_measure (FidRefiner *refiner, FidControlPoints *points)
{
  return fid_fit_stages_take_fine_samples (&refiner->stages) &&
      fid_control_points_measure (points, &refiner->stages.fit);
}
