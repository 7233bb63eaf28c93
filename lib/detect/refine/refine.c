/* Fits a model of the marker's whole picture to the pixels near its edges.
 * Blur, the tone curve and the light are unknowns beside the geometry, so they
 * do not bias it. A coarse fit to few pixels finds the edges, and a fine one to
 * many then places them. */
#include "lib/detect/refine/refine.h"

#include "lib/detect/refine/fit.h"
#include "lib/detect/refine/sample.h"
#include "lib/math/matrix.h"

#include <string.h>

#define COARSE_BUDGET 400 /* pixels */
#define FINE_BUDGET 3000
#define MIN_SAMPLES 48
#define MAX_COARSE_ROUNDS 4

/* How far to either side of an edge pixels are taken. */
#define COARSE_REACH 4.0 /* pixels */
#define COARSE_REACH_CELLS 0.15 /* if that is more */
#define REACH_SIGMAS 2.0 /* of the blur, once that is known */
#define MARGIN 0.5 /* cells: boards leave little paper around a marker */

/* A wide blur lets the first steps feel edges that are still far off. */
#define START_BLUR 0.33 /* of the reach */
#define START_BLUR_CELLS 0.45 /* if that is less */

#define COARSE_SETTLED 0.05 /* of the reach */
#define COARSE_HELD 0.7 /* of the reach: a longer shift needs new samples */
#define FINE_SETTLED 0.15 /* pixels */

#define MAX_RESIDUAL 0.45 /* rms, in units of the contrast */
#define MIN_INLIERS 0.55 /* the mean weight */

/* The bright cells of a marker with two rings around it, as a bit a column. */
typedef guint16 Cells[FID_FIT_MAX_CELLS + 2];

struct _FidRefiner
{
  FidMarkerFit fit;
};

FidRefiner *
fid_refiner_new (void)
{
  FidRefiner *refiner =
      g_aligned_alloc (1, sizeof (FidRefiner), G_ALIGNOF (FidRefiner));

  refiner->fit.kernel = fid_fit_kernel (fid_simd_detect ());
  return refiner;
}

void
fid_refiner_free (FidRefiner *refiner)
{
  g_aligned_free (refiner);
}

static void
draw_marker (Cells cells, const FidMarkerPattern *pattern)
{
  gint skipped = FID_LAYOUT_MAX_RINGS - 2;

  for (gint row = 0; row < pattern->side + 4; row++)
    cells[row] = pattern->bright.rows[row + skipped] >> skipped;
}

/* On a chequered board, other markers touch this one's corners. */
static void
draw_neighbours (Cells cells, const FidMarkerFit *fit, const FidImage *image)
{
  gint side = fit->warp.cells;

  for (gint i = 0; i < 4; i++) {
    FidVec2 position =
        fid_vec2_scale (fid_warp_corner (&fit->warp, i), 1 + 1.0 / side);
    FidVec2 at = fid_warp_at (&fit->warp, position).pixel;
    gint top = position.y < 0 ? 0 : side + 2;
    guint columns = position.x < 0 ? 3 : 3 << (side + 2);
    gboolean bright;

    if (!(at.x > 0 && at.x < image->width - 1 && at.y > 0 &&
            at.y < image->height - 1))
      continue;

    bright = fid_image_at (image, lrint (at.x), lrint (at.y)) > fit->model.grey;
    for (gint row = top; row < top + 2; row++)
      cells[row] = bright ? cells[row] | columns : cells[row] & ~columns;
  }
}

static void
set_pattern (FidFitModel *model, const Cells cells)
{
  for (gint row = 0; row < model->cells + 2; row++)
    for (gint column = 0; column < model->cells + 2; column++)
      model->around[row * FID_FIT_MAX_CELLS + column] =
          (cells[row] >> column & 7) | (cells[row + 1] >> column & 7) << 3 |
          (cells[row + 2] >> column & 7) << 6;
}

static gboolean
take_samples (FidMarkerFit *fit, const FidImage *image,
    const FidSampling *sampling)
{
  return fid_fit_sample (image, &fit->warp, &fit->model, sampling,
             &fit->samples) &&
      fit->samples.count >= MIN_SAMPLES;
}

/* How far the blur spreads the edges of equal u, or v, to either side. */
static gdouble
blur_reach (const FidMarkerFit *fit, gint axis)
{
  gdouble smear[2];

  fid_fit_get_smear (fit, smear);
  return sqrt (fid_square (REACH_SIGMAS * fit->model.blur[axis]) +
      fid_square (smear[axis] / 2));
}

static gboolean
fit_coarsely (FidMarkerFit *fit, const FidImage *image)
{
  FidSampling sampling = { .budget = COARSE_BUDGET };

  for (gint i = 0; i < 2; i++) {
    sampling.reach[i] = MAX (COARSE_REACH, COARSE_REACH_CELLS * fit->pitch[i]);
    fit->model.blur[i] =
        MIN (START_BLUR * sampling.reach[i], START_BLUR_CELLS * fit->pitch[i]);
    sampling.reach[i] = fmax (sampling.reach[i], blur_reach (fit, i));
  }

  for (gint round = 0; round < MAX_COARSE_ROUNDS; round++) {
    gdouble reach = MIN (sampling.reach[0], sampling.reach[1]), shift;

    if (!take_samples (fit, image, &sampling))
      return FALSE;
    if (round == 0)
      fid_fit_guess_tone (fit);
    if (!fid_fit_descend (fit, COARSE_SETTLED * reach, &shift))
      return FALSE;
    if (shift < COARSE_HELD * MIN (reach, MIN (fit->pitch[0], fit->pitch[1])))
      return TRUE;

    for (gint i = 0; i < 2; i++)
      sampling.reach[i] = fmax (sampling.reach[i], blur_reach (fit, i));
  }
  return FALSE;
}

static gboolean
take_fine_samples (FidMarkerFit *fit, const FidImage *image)
{
  FidSampling sampling = { .budget = FINE_BUDGET };

  for (gint i = 0; i < 2; i++)
    sampling.reach[i] = blur_reach (fit, i);
  return take_samples (fit, image, &sampling);
}

static gboolean
fit_finely (FidMarkerFit *fit, const FidImage *image)
{
  gdouble shift;

  return take_fine_samples (fit, image) &&
      fid_fit_descend (fit, FINE_SETTLED, &shift);
}

static gboolean
is_plausible (const FidMarkerFit *fit)
{
  return sqrt (fit->variance) < MAX_RESIDUAL * fit->model.contrast &&
      fit->sums.weight > MIN_INLIERS * fit->sums.coverage;
}

/* A calibration may not reach into the picture's corners. A marker there is
 * fitted as if there were none. */
static gboolean
start (FidMarkerFit *fit, const FidImage *image, const FidCamera *camera,
    gint side, const FidVec2 corners[4])
{
  return fid_warp_init (&fit->warp, camera, image->width, image->height, side,
             corners) ||
      fid_warp_init (&fit->warp, NULL, image->width, image->height, side,
          corners);
}

static gboolean
refine (FidMarkerFit *fit, const FidImage *image,
    const FidMarkerPattern *pattern, FidMarker *marker)
{
  Cells cells = { 0 };
  FidVec2 corners[4];
  gdouble covariance[8 * 8];

  fid_fit_reset (fit);
  fit->model.margin = MARGIN;
  draw_marker (cells, pattern);
  set_pattern (&fit->model, cells);
  if (!fit_coarsely (fit, image))
    return FALSE;

  draw_neighbours (cells, fit, image);
  set_pattern (&fit->model, cells);
  if (!fit_finely (fit, image) || !is_plausible (fit))
    return FALSE;

  fid_fit_get_corners (fit, corners, covariance);
  if (!fid_all_finite (covariance, G_N_ELEMENTS (covariance)))
    return FALSE;

  memcpy (marker->corners, corners, sizeof (corners));
  memcpy (marker->covariance, covariance, sizeof (covariance));
  marker->has_covariance = TRUE;
  return TRUE;
}

gboolean
fid_refiner_refine (FidRefiner *refiner, const FidImage *image,
    const FidCamera *camera, const FidMarkerPattern *pattern, FidMarker *marker)
{
  return start (&refiner->fit, image, camera, pattern->side, marker->corners) &&
      refine (&refiner->fit, image, pattern, marker);
}

gboolean
fid_refiner_refine_moving (FidRefiner *refiner, const FidImage *image,
    const FidCamera *camera, const FidMarkerPattern *pattern,
    const FidMarkerMotion *motion, FidMarker *marker, FidRefinement *refinement)
{
  FidMarkerFit *fit = &refiner->fit;

  if (!start (fit, image, camera, pattern->side, marker->corners) ||
      !fid_warp_set_motion (&fit->warp, motion, marker->corners) ||
      !refine (fit, image, pattern, marker))
    return FALSE;

  *refinement = (FidRefinement){
    .delay = fit->warp.motion.delay,
    .residual = sqrt (fit->variance) / fit->model.contrast,
    .inliers = fit->sums.weight / fit->sums.coverage,
  };
  if (motion->exposure > 0)
    fid_fit_get_exposure (fit, &refinement->exposure,
        &refinement->exposure_sigma);
  return TRUE;
}

gboolean
fid_refiner_measure (FidRefiner *refiner, const FidImage *image,
    FidControlPoints *points)
{
  return take_fine_samples (&refiner->fit, image) &&
      fid_control_points_measure (points, &refiner->fit);
}
