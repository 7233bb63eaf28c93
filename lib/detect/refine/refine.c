/* Fits a model of the marker's whole picture to the pixels near its edges.
 * Blur, the tone curve and the light are unknowns beside the geometry, so they
 * do not bias it. */
#include "lib/detect/refine/refine.h"

#include "lib/base/log.h"
#include "lib/detect/quad.h"
#include "lib/detect/refine/attempts.h"
#include "lib/math/matrix.h"

#include <string.h>

#define LEVELLED_ERROR 2 /* in its sigmas: light also varies across an edge */
#define WILD_SIGMA 1.0 /* cells, of the corners of a fit that has run away */

#define MOSTLY_VISIBLE 0.8
#define EDGE_SLACK 2 /* pixels that a whole marker may stick out */
#define LEAST_HIDDEN 0.02 /* of its area: less makes no marker partial */

/* What it takes to believe in a marker whose code cannot be read. */
#define MAX_COVERED 0.5 /* of its area within the picture */
#define MAX_CORNER_SIGMA 0.25 /* cells */
#define MAX_SLIDE 1.5 /* cells from where its fit starts */

#define SMALL_MISS 0.25 /* pixels, that need no coarse stage */

#define MATCH_STEP 0.33 /* cells */
#define MIN_CORRELATION 0.4

/* Pixels for the fine fits of a frame, and for each of them. */
#define FRAME_BUDGET 12000
#define LEAST_FINE_BUDGET 1200
#define MOST_FINE_BUDGET 3000

FidRefiner *
fid_refiner_new (void)
{
  FidRefiner *refiner =
      g_aligned_alloc (1, sizeof (FidRefiner), G_ALIGNOF (FidRefiner));

  refiner->stages.fit.kernel = fid_fit_kernel (fid_simd_detect ());
  fid_refiner_set_share (refiner, 1);
  return refiner;
}

void
fid_refiner_set_share (FidRefiner *refiner, guint n_markers)
{
  refiner->stages.fine_budget = CLAMP (FRAME_BUDGET / MAX (n_markers, 1),
      LEAST_FINE_BUDGET, MOST_FINE_BUDGET);
}

void
fid_refiner_free (FidRefiner *refiner)
{
  g_aligned_free (refiner);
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

static gdouble
visible_share (const FidFitStages *stages)
{
  if (stages->occlusion)
    return stages->occlusion->in_picture - stages->occlusion->covered;
  return stages->levelling && !fid_levelling_saw_all (stages->levelling)
      ? stages->levelling->visible
      : 1;
}

static gboolean
finish (const FidRefiner *self, FidMarker *marker, FidRefinement *refinement)
{
  const FidMarkerFit *fit = &self->stages.fit;
  gdouble visible = visible_share (&self->stages);
  gdouble covariance[8 * 8];
  FidVec2 corners[4];

  fid_fit_get_corners (fit, corners, covariance);
  if (!fid_all_finite (covariance, G_N_ELEMENTS (covariance)) ||
      fid_corner_sigma (covariance) > WILD_SIGMA * fid_fit_get_pitch (fit))
    return FALSE;

  for (gint i = 0; i < 8 * 8 && self->stages.levelling; i++)
    covariance[i] *= fid_square (LEVELLED_ERROR);
  memcpy (marker->corners, corners, sizeof (corners));
  memcpy (marker->covariance, covariance, sizeof (covariance));
  marker->has_covariance = TRUE;
  marker->partial = visible < 1 - LEAST_HIDDEN;
  marker->visible = marker->partial ? visible : 0;

  *refinement = (FidRefinement){ .delay = fit->warp.motion.delay,
    .residual = fid_fit_get_residual (fit),
    .inliers = fid_fit_get_inliers (fit),
    .slack = fit->model.slack,
    .slack_sigma = fid_fit_get_slack_sigma (fit) };
  if (fit->warp.motion.exposure > 0)
    fid_fit_get_exposure (fit, &refinement->exposure,
        &refinement->exposure_sigma);
  return TRUE;
}

/* A little may have seemed hidden only to a fit that lacked the motion. */
static gboolean
is_much_hidden (const FidMarker *marker, const FidImage *image)
{
  FidQuad quad = fid_quad_from_corners (marker->corners);

  return (marker->partial && marker->visible < MOSTLY_VISIBLE) ||
      !fid_quad_is_within (&quad, image->width, image->height, -EDGE_SLACK);
}

gboolean
fid_refiner_refine (FidRefiner *refiner, const FidImage *image,
    const FidCamera *camera, const FidMarkerPattern *pattern,
    const FidMarkerMotion *motion, FidMarker *marker, FidRefinement *refinement)
{
  return start (refiner, image, camera, pattern, motion, marker->corners) &&
      (is_much_hidden (marker, image) ? fid_refiner_fit_uncovered (refiner)
                                      : fid_refiner_fit_best (refiner)) &&
      finish (refiner, marker, refinement);
}

gboolean
fid_refiner_refine_again (FidRefiner *refiner, const FidImage *image,
    const FidCamera *camera, const FidMarkerPattern *pattern,
    const FidMarkerMotion *motion, FidPhotometry *photometry, FidMarker *marker,
    FidRefinement *refinement)
{
  const FidFitStages *stages = &refiner->stages;
  FidPhotometry before = *photometry;
  FidQuad rough = fid_quad_from_corners (marker->corners);
  gboolean same = before.contrast > 0 && !is_much_hidden (marker, image) &&
      start (refiner, image, camera, pattern, motion, marker->corners) &&
      fid_refiner_fit_as_before (refiner, &before, before.miss < SMALL_MISS) &&
      finish (refiner, marker, refinement);

  *photometry = (FidPhotometry){ 0 };
  if (!same &&
      !fid_refiner_refine (refiner, image, camera, pattern, motion, marker,
          refinement))
    return FALSE;
  if (stages->occlusion || stages->levelling)
    return TRUE;

  *photometry = fid_fit_get_photometry (&stages->fit);
  if (same) {
    photometry->residual = before.residual;
    photometry->inliers = before.inliers;
  }
  for (gint i = 0; i < 4; i++)
    photometry->miss = fmax (photometry->miss,
        fid_vec2_distance (rough.corners[i], marker->corners[i]));
  return TRUE;
}

static gboolean
is_present (const FidRefiner *self, const FidMarker *before,
    const FidMarker *after)
{
  const FidOcclusion *occlusion = &self->occlusion;
  gdouble pitch = fid_fit_get_pitch (&self->stages.fit);
  gdouble sigma = fid_corner_sigma (after->covariance);
  FidVec2 slide = { 0 };

  for (gint i = 0; i < 4; i++)
    slide = fid_vec2_add (slide,
        fid_vec2_sub (after->corners[i], before->corners[i]));

  if (occlusion->covered > MAX_COVERED * occlusion->in_picture)
    return FID_REFUSE ("marker %d is %.0f%% covered", after->id,
        100 * occlusion->covered / occlusion->in_picture);
  if (occlusion->edges < FID_LEAST_EDGES)
    return FID_REFUSE ("marker %d shows only %d edges", after->id,
        occlusion->edges);
  if (occlusion->contradicted)
    return FID_REFUSE ("marker %d's place shows another code", after->id);
  if (sigma > MAX_CORNER_SIGMA * pitch)
    return FID_REFUSE ("marker %d's corner sigma of %.1f px is too much",
        after->id, sigma);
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
      !fid_refiner_fit_uncovered (refiner) ||
      !finish (refiner, &found, refinement))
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
  if (!fid_probes_take (&refiner->probes, image, &refiner->stages.fit) ||
      fid_probes_match (&refiner->probes, image, reach,
          MATCH_STEP * fid_fit_get_pitch (&refiner->stages.fit),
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
