#include "lib/detect/refine/fit.h"

#include "lib/math/homography.h"
#include "lib/math/matrix.h"

#include <string.h>

#define N FID_FIT_UNKNOWNS
#define STILL_UNKNOWNS FID_FIT_EXPOSURE /* those before it */

#define MAX_STEPS 6
#define MIN_BLUR 0.3 /* pixels: the sigma of a pixel's own square */
#define MAX_BLUR_STEP 0.6 /* of its logarithm */
#define MIN_CONTRAST 2 /* grey levels */
#define CONTRAST_SPREADS 1.3 /* many samples lie between black and white */
#define ROUNDING_VARIANCE (1.0 / 12)

/* Where a run of pixels counts as an outlier: in sigmas of one pixel, but
 * within these multiples of the contrast. */
#define OUTLIER_SIGMAS 8
#define MIN_OUTLIER 0.2
#define MAX_OUTLIER 1.5
#define LEAST_OUTLIER_SIGMAS 3

/* What cameras are like, which matters where a marker has few pixels. Tones
 * are in units of the contrast. */
#define BEND_SIGMA 0.1
#define USUAL_BOW 0.2
#define BOW_SIGMA 0.3
#define HALO_SIGMA 0.2
#define LIGHT_SIGMA 0.02
#define SLACK_SIGMA 0.01
#define MAX_SLACK 0.05
#define SHEAR_SIGMA 0.3
#define BLUR_STEP_SIGMA 0.5
#define ASTIGMATISM_SIGMA 0.1 /* of the blur's logarithm, less the motion's */

#define EXPOSURE_UNIT 0.01 /* seconds; keeps the kernel's floats near 1 */
#define MIN_EXPOSURE 1e-4
#define MAX_EXPOSURE_STEP 3 /* a factor of its square */
#define INSTANT_SIGMAS 2.5 /* of the optics: the path of one instant */
#define SMEAR_ERROR \
  1.0 /* pixels: so much may be the shape of the optics' blur */
#define MAX_INSTANTS 12

/* The share of an unknown lens's distortion that one radial term misses. */
#define BEND_ERROR 0.06

/* In a smear of more cells than this, several edges overlap. An error of the
 * tone curve then moves them by a share of the excess. */
#define CLEAR_SMEAR 2.5
#define OVERLAP_ERROR 0.15

/* The flow of the marker's cells. */
static void
set_motion (FidFitModel *model, const FidMarkerMotion *motion)
{
  const FidMat3 *velocity = &motion->flow.velocity;
  const gdouble scales[3] = { 0.5 * model->cells, 0.5 * model->cells, 1 };

  for (gint i = 0; i < 8; i++)
    model->flow[i] = EXPOSURE_UNIT * scales[i / 3] / scales[i % 3] *
        (velocity->v[i] - (i % 4 ? 0 : velocity->v[8]));
  model->squared_exposure =
      fid_square (MAX (motion->exposure, MIN_EXPOSURE) / EXPOSURE_UNIT);
}

static gboolean
is_blurred (const FidMarkerFit *fit)
{
  return fit->warp.motion.exposure > 0;
}

void
fid_fit_get_smear (const FidMarkerFit *fit, gdouble smear[2])
{
  for (gsize i = 0; i < 2; i++) {
    const gfloat *f = &fit->model.flow[3 * i];

    smear[i] = sqrtf (fit->model.squared_exposure) * fit->pitch[i] *
        (fabsf (f[2]) + 0.5 * fit->model.cells * (fabsf (f[0]) + fabsf (f[1])));
  }
}

static gint
count_instants (const FidMarkerFit *fit)
{
  gdouble smear[2], count;

  fid_fit_get_smear (fit, smear);
  count = fmax (smear[0] / fit->model.blur[0], smear[1] / fit->model.blur[1]);
  return fmin (1 + count / INSTANT_SIGMAS, MAX_INSTANTS);
}

void
fid_fit_reset (FidMarkerFit *fit)
{
  FidWarpPoint centre = fid_warp_at (&fit->warp, fid_vec2 (0, 0));
  gdouble area = fabs (fid_vec2_cross (centre.by_u, centre.by_v));
  gdouble width = fid_vec2_length (centre.by_u);
  gdouble height = fid_vec2_length (centre.by_v);

  fit->pitch[0] = area / height;
  fit->pitch[1] = area / width;
  fit->slant = -fid_vec2_dot (centre.by_u, centre.by_v) / (width * height);
  fit->model = (FidFitModel){ .cells = fit->warp.cells, .shear = fit->slant };
  if (is_blurred (fit))
    set_motion (&fit->model, &fit->warp.motion);
  fid_fit_set_slack (fit, 0, SLACK_SIGMA);
}

void
fid_fit_set_slack (FidMarkerFit *fit, gdouble slack, gdouble sigma)
{
  fit->model.slack = fit->slack = slack;
  fit->slack_sigma = sigma;
}

void
fid_fit_set_photometry (FidMarkerFit *fit, const FidPhotometry *photometry)
{
  FidFitModel *model = &fit->model;

  model->grey = photometry->grey;
  model->contrast = photometry->contrast;
  model->bow = photometry->bow;
  model->halo = photometry->halo;
  memcpy (model->light, photometry->light, sizeof (model->light));
  memcpy (model->blur, photometry->blur, sizeof (model->blur));
  model->shear = photometry->shear;
  model->slack = photometry->slack;
  model->outlier = photometry->outlier;
}

FidPhotometry
fid_fit_get_photometry (const FidMarkerFit *fit)
{
  const FidFitModel *model = &fit->model;

  return (FidPhotometry){ model->grey, model->contrast, model->bow, model->halo,
    { model->light[0], model->light[1] }, { model->blur[0], model->blur[1] },
    model->shear, model->slack, model->outlier, fid_fit_get_residual (fit),
    fid_fit_get_inliers (fit) };
}

void
fid_fit_prepare_fresh (FidMarkerFit *fit)
{
  fit->model.bend = 0;
  for (gint i = 0; i < 9; i++)
    fit->model.homography[i] = i % 4 == 0;
}

void
fid_fit_predict (FidMarkerFit *fit, const FidFitSamples *samples,
    FidFitPrediction *prediction)
{
  fid_fit_prepare_fresh (fit);
  if (is_blurred (fit))
    fit->model.instants = count_instants (fit);
  fit->kernel->predict (samples, &fit->model, prediction);
}

void
fid_fit_set_contrast (FidFitModel *model, gdouble contrast)
{
  gdouble spread = contrast / CONTRAST_SPREADS;

  /* No sample is an outlier yet. */
  model->contrast = contrast;
  model->bow = USUAL_BOW * spread;
  model->halo = model->light[0] = model->light[1] = 0;
  model->outlier = 4 * spread;
}

void
fid_fit_guess_tone (FidMarkerFit *fit)
{
  /* The last block has padding. */
  gint count = fit->samples.count - FID_FIT_BLOCK, sum = 0, squares = 0;
  gdouble mean, spread;

  for (gint i = 0; i < count; i++) {
    gint value = fit->samples.value[i];

    sum += value;
    squares += value * value;
  }
  mean = (gdouble) sum / count;
  spread = sqrt (MAX ((gdouble) squares / count - mean * mean, 1));

  fit->model.grey = mean;
  fid_fit_set_contrast (&fit->model, CONTRAST_SPREADS * spread);
}

/* Adds the prior that unknown @i changes by @change +- @sigma. */
static void
add_prior (FidMarkerFit *fit, gint i, gdouble change, gdouble sigma)
{
  gdouble weight = fit->variance / (sigma * sigma);

  fit->factor[i * N + i] += weight;
  fit->step[i] += weight * change;
}

/* A short motion blur looks like that of the optics, but for its direction. */
static void
add_exposure_priors (FidMarkerFit *fit)
{
  const FidMarkerMotion *motion = &fit->warp.motion;
  gdouble exposure = motion->exposure / EXPOSURE_UNIT;
  gdouble sigma = motion->exposure_sigma / EXPOSURE_UNIT;
  gdouble astigmatism = logf (fit->model.blur[0] / fit->model.blur[1]);

  if (!is_blurred (fit)) {
    add_prior (fit, FID_FIT_EXPOSURE, 0, 1);
    return;
  }
  add_prior (fit, FID_FIT_EXPOSURE,
      exposure * exposure - fit->model.squared_exposure,
      sigma * (2 * exposure + sigma));
  add_prior (fit, FID_FIT_BLUR_U, -astigmatism, ASTIGMATISM_SIGMA);
  add_prior (fit, FID_FIT_BLUR_V, astigmatism, ASTIGMATISM_SIGMA);
  fit->factor[FID_FIT_BLUR_V * N + FID_FIT_BLUR_U] -=
      fit->variance / fid_square (ASTIGMATISM_SIGMA);
}

static void
add_priors (FidMarkerFit *fit)
{
  const FidFitModel *model = &fit->model;

  add_prior (fit, FID_FIT_BEND, -fit->warp.bend - model->bend, BEND_SIGMA);
  add_prior (fit, FID_FIT_BOW, USUAL_BOW * model->contrast - model->bow,
      BOW_SIGMA * model->contrast);
  add_prior (fit, FID_FIT_SLACK, fit->slack - model->slack, fit->slack_sigma);
  add_prior (fit, FID_FIT_HALO, -model->halo, HALO_SIGMA * model->contrast);
  add_prior (fit, FID_FIT_SHEAR, fit->slant - model->shear, SHEAR_SIGMA);
  for (gint i = 0; i < 2; i++) {
    add_prior (fit, FID_FIT_LIGHT_BY_U + i, -model->light[i], LIGHT_SIGMA);
    add_prior (fit, FID_FIT_BLUR_U + i, 0, BLUR_STEP_SIGMA);
  }
  add_exposure_priors (fit);
}

static gdouble
pixel_variance (const FidMarkerFit *fit, gdouble squares)
{
  return squares / (fit->sums.weight - STILL_UNKNOWNS) + ROUNDING_VARIANCE;
}

gboolean
fid_fit_linearize (FidMarkerFit *fit)
{
  if (is_blurred (fit))
    fit->model.instants = count_instants (fit);
  fit->kernel->linearize (&fit->samples, &fit->model, &fit->rows, &fit->sums);
  if (!(fit->sums.weight > 2 * STILL_UNKNOWNS))
    return FALSE;

  fit->variance = pixel_variance (fit, fit->sums.products[N][N]);
  memset (fit->factor, 0, sizeof (fit->factor));
  memset (fit->step, 0, sizeof (fit->step));
  add_priors (fit);
  return TRUE;
}

static gboolean
find_step (FidMarkerFit *fit)
{
  if (!fid_fit_linearize (fit))
    return FALSE;

  for (gint i = 0; i < N; i++) {
    for (gint j = 0; j <= i; j++)
      fit->factor[i * N + j] += fit->sums.products[i][j];
    fit->step[i] += fit->sums.products[N][i];
  }
  if (!fid_cholesky_factor (fit->factor, N))
    return FALSE;
  fid_cholesky_solve (fit->factor, N, fit->step);
  return fid_all_finite (fit->step, N);
}

static gdouble
outlier_length (gdouble sigma, gdouble contrast)
{
  gdouble length = CLAMP (OUTLIER_SIGMAS * sigma, MIN_OUTLIER * contrast,
      MAX_OUTLIER * contrast);

  /* A pattern that is out of place, or much sharper than was guessed, seems to
   * have little contrast. It must keep the pixels that will correct it. */
  return MAX (length, LEAST_OUTLIER_SIGMAS * sigma);
}

/* All of the step but its homography. */
static void
step_model (FidMarkerFit *fit)
{
  FidFitModel *model = &fit->model;
  const gdouble *step = fit->step;

  model->bend += step[FID_FIT_BEND];
  model->grey += step[FID_FIT_GREY];
  model->contrast += step[FID_FIT_CONTRAST];
  model->bow += step[FID_FIT_BOW];
  model->slack =
      CLAMP (model->slack + step[FID_FIT_SLACK], -MAX_SLACK, MAX_SLACK);
  model->halo += step[FID_FIT_HALO];
  model->shear = CLAMP (model->shear + step[FID_FIT_SHEAR], -1, 1);
  for (gint i = 0; i < 2; i++) {
    gdouble blur = model->blur[i] *
        exp (CLAMP (step[FID_FIT_BLUR_U + i], -MAX_BLUR_STEP, MAX_BLUR_STEP));

    model->blur[i] = CLAMP (blur, MIN_BLUR, fit->pitch[i]);
    model->light[i] += step[FID_FIT_LIGHT_BY_U + i];
  }
  if (is_blurred (fit))
    model->squared_exposure =
        CLAMP (model->squared_exposure + step[FID_FIT_EXPOSURE],
            MAX (model->squared_exposure / MAX_EXPOSURE_STEP,
                fid_square (MIN_EXPOSURE / EXPOSURE_UNIT)),
            model->squared_exposure * MAX_EXPOSURE_STEP + 1);
  model->outlier = outlier_length (sqrt (fit->variance), model->contrast);
}

/* The most, in pixels, that @change moves a corner across an edge. */
static gdouble
corner_shift (const FidMarkerFit *fit, const FidMat3 *change)
{
  gdouble most = 0;

  for (gint i = 0; i < 4; i++) {
    FidVec2 corner = fid_warp_corner (&fit->warp, i);
    FidVec2 shift =
        fid_vec2_sub (fid_homography_apply (change, corner), corner);

    most = MAX (most, fabs (shift.x) * fit->pitch[0]);
    most = MAX (most, fabs (shift.y) * fit->pitch[1]);
  }
  return most;
}

gboolean
fid_fit_descend (FidMarkerFit *fit, gdouble settled, gdouble *shift)
{
  FidMat3 moved = fid_mat3_identity (), back;

  fit->model.bend = 0;
  for (gint n = 0; n < MAX_STEPS; n++) {
    FidMat3 change = fid_mat3_identity ();

    for (gint i = 0; i < 9; i++)
      fit->model.homography[i] = moved.v[i];
    if (!find_step (fit))
      return FALSE;

    step_model (fit);
    if (!(fit->model.contrast > MIN_CONTRAST))
      return FALSE;
    for (gint i = 0; i <= FID_FIT_DEPTH_BY_V; i++)
      change.v[i] += fit->step[i];
    moved = fid_mat3_multiply (change, moved);
    if (corner_shift (fit, &change) < settled)
      break;
  }
  fid_warp_bend (&fit->warp, fit->model.bend);
  if (!fid_mat3_invert (moved, &back) || !fid_warp_correct (&fit->warp, back))
    return FALSE;

  *shift = corner_shift (fit, &moved);
  return TRUE;
}

/* Compression, sharpening and bent paper make neighbouring pixels err together.
 */
gdouble
fid_fit_get_effective_variance (const FidMarkerFit *fit)
{
  const FidFitSums *sums = &fit->sums;
  gdouble information = sums->products[FID_FIT_U][FID_FIT_U] +
      sums->products[FID_FIT_V][FID_FIT_V];
  FidFitScatter left;
  gfloat step[N];

  for (gint i = 0; i < N; i++)
    step[i] = fit->step[i];
  left = fit->kernel->scatter (&fit->rows, step);
  return MAX (left.cluster_pull / information,
      pixel_variance (fit, left.squares));
}

void
fid_fit_get_exposure (const FidMarkerFit *fit, gdouble *exposure,
    gdouble *sigma)
{
  /* It is the last unknown, so its pivot is all its information. */
  gdouble spread =
      sqrt (fid_fit_get_effective_variance (fit)) / fit->factor[N * N - 1];
  gdouble square = fit->model.squared_exposure, smear[2];

  fid_fit_get_smear (fit, smear);
  spread = hypot (spread,
      square * fid_square (SMEAR_ERROR / fmax (smear[0], smear[1])));
  *exposure = EXPOSURE_UNIT * sqrt (square);
  *sigma = EXPOSURE_UNIT * sqrt (square + spread) - *exposure;
}

gdouble
fid_fit_get_slack_sigma (const FidMarkerFit *fit)
{
  gdouble row[N] = { [FID_FIT_SLACK] = 1 }, squares = 0;

  fid_cholesky_whiten (fit->factor, N, row);
  for (gint i = 0; i < N; i++)
    squares += row[i] * row[i];
  return sqrt (squares * fit->variance);
}

/* The derivatives of one coordinate of a corner's pixel by the unknowns. These
 * move the samples over the pattern, and so the pattern the opposite way. */
static void
set_corner_row (gdouble *row, FidVec2 position, gdouble by_u, gdouble by_v,
    gdouble by_bend)
{
  gdouble outward = by_u * position.x + by_v * position.y;

  row[FID_FIT_U_BY_U] = -by_u * position.x;
  row[FID_FIT_U_BY_V] = -by_u * position.y;
  row[FID_FIT_U] = -by_u;
  row[FID_FIT_V_BY_U] = -by_v * position.x;
  row[FID_FIT_V_BY_V] = -by_v * position.y;
  row[FID_FIT_V] = -by_v;
  row[FID_FIT_DEPTH_BY_U] = outward * position.x;
  row[FID_FIT_DEPTH_BY_V] = outward * position.y;
  row[FID_FIT_BEND] = by_bend;
}

static gdouble
overlap_of (const FidMarkerFit *fit)
{
  gdouble smear[2];

  fid_fit_get_smear (fit, smear);
  return fmax (fmax (smear[0] - CLEAR_SMEAR * fit->pitch[0],
                   smear[1] - CLEAR_SMEAR * fit->pitch[1]),
      0);
}

void
fid_fit_get_corners (const FidMarkerFit *fit, FidVec2 corners[4],
    gdouble covariance[8 * 8])
{
  gdouble rows[8][N] = { { 0 } }, unmodelled[4];
  gdouble variance = fid_fit_get_effective_variance (fit);
  gdouble overlap_error = OVERLAP_ERROR * overlap_of (fit);

  for (gsize i = 0; i < 4; i++) {
    FidVec2 position = fid_warp_corner (&fit->warp, i);
    FidWarpPoint p = fid_warp_at (&fit->warp, position);

    corners[i] = p.pixel;
    set_corner_row (rows[2 * i], position, p.by_u.x, p.by_v.x, p.by_bend.x);
    set_corner_row (rows[2 * i + 1], position, p.by_u.y, p.by_v.y, p.by_bend.y);
    unmodelled[i] = fid_square (overlap_error) +
        fid_square (BEND_ERROR * fit->warp.bend * fid_vec2_length (p.by_bend));
  }
  for (gint i = 0; i < 8; i++)
    fid_cholesky_whiten (fit->factor, N, rows[i]);

  fid_matrix_multiply_transposed ((const gdouble *) rows,
      (const gdouble *) rows, 8, N, 8, covariance);
  for (gint i = 0; i < 8 * 8; i++)
    covariance[i] *= variance;
  for (gint i = 0; i < 8; i++)
    covariance[i * 8 + i] += unmodelled[i / 2];
}
