/* Fits a model of the marker's whole picture to the pixels near its edges, by
 * Gauss-Newton steps with robust weights. Blur, the tone curve and the light
 * are unknowns beside the geometry, so they do not bias it. */
#include "lib/detect/refine.h"

#include "lib/detect/dictionary.h"
#include "lib/detect/refine-sample.h"
#include "lib/math/homography.h"
#include "lib/math/matrix.h"

#include <string.h>

#define N FID_FIT_UNKNOWNS
#define N_GEOMETRIC (FID_FIT_BEND + 1)

#define COARSE_BUDGET 500
#define FINE_BUDGET 2000
#define MAX_COARSE_ROUNDS 4
#define COARSE_STEPS 6
#define FINE_STEPS 6
#define COARSE_SETTLED 0.2
#define FINE_SETTLED 0.03
#define COARSE_REACH 4.0
#define COARSE_REACH_CELLS 0.15
#define REACH_SIGMAS 2.4
#define MARGIN 0.5
#define START_BLUR 1.3
#define MIN_BLUR 0.3

#define OUTLIER_SIGMAS 5
#define MIN_OUTLIER 0.2

#define BEND_SIGMA 0.1
#define BOW_MEAN 0.2
#define BOW_SIGMA 0.3
#define HALO_SIGMA 0.2
#define LIGHT_SIGMA 0.02
#define BLUR_DAMPING 0.5
#define SHIFT_DAMPING 1.0

#define MAX_MISFIT 0.45
#define MIN_CONTRAST 2
#define MIN_SAMPLES 48

struct _FidRefiner
{
  FidFitSamples samples;
  FidFitKernel kernel;
};

typedef struct
{
  FidRefiner *refiner;
  const FidImage *image;
  gboolean inverted;
  guint16 rows[FID_FIT_MAX_CELLS + 2]; /* bright cells; two rings of paper */

  FidWarp warp; /* the one that the samples were taken with */
  FidMat3 moved; /* from the samples' positions to the better ones */
  FidFitModel model;
  gdouble pitch[2]; /* pixels a cell, at the centre */

  FidFitSums sums;
  gdouble variance; /* of a pixel's residual */
  gdouble factor[N * N]; /* Cholesky's, of the last normal equations */
} Fit;

FidRefiner *
fid_refiner_new (void)
{
  FidRefiner *refiner =
      g_aligned_alloc (1, sizeof (FidRefiner), G_ALIGNOF (FidRefiner));

  refiner->kernel = fid_fit_kernel (fid_simd_detect ());
  return refiner;
}

void
fid_refiner_free (FidRefiner *refiner)
{
  g_aligned_free (refiner);
}

static void
index_pattern (Fit *fit)
{
  for (gint row = 0; row < fit->model.cells + 2; row++)
    for (gint column = 0; column < fit->model.cells + 2; column++)
      fit->model.around[row * FID_FIT_MAX_CELLS + column] =
          (fit->rows[row] >> column & 7) |
          (fit->rows[row + 1] >> column & 7) << 3 |
          (fit->rows[row + 2] >> column & 7) << 6;
}

static void
set_pattern (Fit *fit, guint64 code, guint bits)
{
  guint square = ((1u << (bits + 2)) - 1) << 2;

  for (guint row = 0; row < bits + 6; row++) {
    guint white = row >= 2 && row < bits + 4 ? ~square : ~0u;

    if (row >= 3 && row < bits + 3)
      white |= (code >> (row - 3) * bits & ((1u << bits) - 1)) << 3;
    fit->rows[row] = fit->inverted ? ~white : white;
  }
  fit->model.cells = bits + 2;
  index_pattern (fit);
}

/* On a chequered board, other markers touch this one's corners. */
static void
add_neighbours (Fit *fit)
{
  const FidImage *image = fit->image;
  gint cells = fit->model.cells;

  for (gint i = 0; i < 4; i++) {
    FidVec2 position =
        fid_vec2_scale (fid_warp_corner (&fit->warp, i), 1 + 1.0 / cells);
    FidVec2 at = fid_warp_at (&fit->warp, position).pixel;
    gint row = position.y < 0 ? 0 : cells + 2;
    guint columns = position.x < 0 ? 3 : 3 << (cells + 2);
    gboolean bright;

    if (!(at.x > 0 && at.x < image->width - 1 && at.y > 0 &&
            at.y < image->height - 1))
      continue;
    bright =
        fid_image_at (image, lrint (at.x), lrint (at.y)) > fit->model.tone[0];
    if (bright == fit->inverted) {
      fit->rows[row] ^= columns;
      fit->rows[row + 1] ^= columns;
    }
  }
  index_pattern (fit);
}

static void
guess_tone (Fit *fit)
{
  const FidFitSamples *samples = &fit->refiner->samples;
  gint count = samples->count - FID_FIT_CLUSTER, sum = 0, squares = 0;
  gdouble mean, spread;

  for (gint i = 0; i < count; i++) {
    gint value = samples->value[i];

    sum += value;
    squares += value * value;
  }
  mean = (gdouble) sum / count;
  spread = sqrt (MAX ((gdouble) squares / count - mean * mean, 1));
  fit->model.tone[0] = mean;
  fit->model.tone[1] = 1.3 * spread;
  fit->model.tone[2] = BOW_MEAN * spread;
  fit->model.outlier = 4 * spread;
}

static gboolean
take_samples (Fit *fit, const FidSampling *sampling)
{
  FidFitSamples *samples = &fit->refiner->samples;

  return fid_fit_sample (fit->image, &fit->warp, &fit->model, sampling,
             samples) &&
      samples->count >= MIN_SAMPLES;
}

/* Adds the belief that unknown @i wants to change by @wanted +- @sigma. */
static void
add_prior (Fit *fit, gdouble *step, gint i, gdouble wanted, gdouble sigma)
{
  gdouble weight = fit->variance / (sigma * sigma);

  fit->factor[i * N + i] += weight;
  step[i] += weight * wanted;
}

static void
add_priors (Fit *fit, gdouble *step)
{
  const FidFitModel *model = &fit->model;
  gdouble contrast = model->tone[1];

  add_prior (fit, step, FID_FIT_BEND, -fit->warp.bend - model->bend,
      BEND_SIGMA);
  add_prior (fit, step, FID_FIT_BOW, BOW_MEAN * contrast - model->tone[2],
      BOW_SIGMA * contrast);
  add_prior (fit, step, FID_FIT_HALO, -model->tone[3], HALO_SIGMA * contrast);
  for (gint i = 0; i < 2; i++) {
    add_prior (fit, step, FID_FIT_LIGHT_BY_U + i, -model->light[i],
        LIGHT_SIGMA);
    add_prior (fit, step, FID_FIT_BLUR_U + i, 0, BLUR_DAMPING);
  }
}

static gboolean
solve (Fit *fit, gdouble step[N])
{
  const FidFitSums *sums = &fit->sums;

  for (gint i = 0; i < 9; i++)
    fit->model.homography[i] = fit->moved.v[i];
  fit->refiner->kernel (&fit->refiner->samples, &fit->model, &fit->sums);
  if (!(sums->weight > 2 * N))
    return FALSE;

  fit->variance = sums->products[N][N] / (sums->weight - N) + 1.0 / 12;
  for (gint i = 0; i < N; i++) {
    for (gint j = 0; j <= i; j++)
      fit->factor[i * N + j] = sums->products[i][j];
    step[i] = sums->products[N][i];
  }
  add_priors (fit, step);
  if (!fid_cholesky_factor (fit->factor, N))
    return FALSE;
  fid_cholesky_solve (fit->factor, N, step);
  return fid_all_finite (step, N);
}

/* The most, in pixels, that @change moves a corner across an edge. */
static gdouble
corner_shift (const Fit *fit, const FidMat3 *change)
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

/* Gives the corners' shift in pixels. */
static gdouble
apply (Fit *fit, const gdouble step[N])
{
  FidFitModel *model = &fit->model;
  FidMat3 change = fid_mat3_identity ();

  for (gint i = 0; i < 8; i++)
    change.v[i] += step[i];
  fit->moved = fid_mat3_multiply (change, fit->moved);
  model->bend += step[FID_FIT_BEND];

  for (gint i = 0; i < 4; i++)
    model->tone[i] += step[FID_FIT_GREY + i];
  for (gint i = 0; i < 2; i++) {
    model->light[i] += step[FID_FIT_LIGHT_BY_U + i];
    model->blur[i] *= expf (CLAMP (step[FID_FIT_BLUR_U + i], -0.7, 0.5));
    model->blur[i] = CLAMP (model->blur[i], MIN_BLUR, fit->pitch[i]);
  }
  model->outlier =
      MAX (OUTLIER_SIGMAS * sqrt (fit->variance), MIN_OUTLIER * model->tone[1]);
  return corner_shift (fit, &change);
}

/* Steps until the corners move by less than @settled pixels, and folds the
 * result into the warp. @shift is how far they went. */
static gboolean
descend (Fit *fit, gint max_steps, gdouble settled, gdouble *shift)
{
  FidMat3 back;

  fit->moved = fid_mat3_identity ();
  for (gint i = 0; i < max_steps; i++) {
    gdouble step[N], last;

    if (!solve (fit, step))
      return FALSE;
    last = apply (fit, step);
    if (!(fit->model.tone[1] > MIN_CONTRAST))
      return FALSE;
    if (last < settled)
      break;
  }
  if (!fid_mat3_invert (fit->moved, &back))
    return FALSE;

  fit->warp.homography = fid_mat3_multiply (fit->warp.homography, back);
  fit->warp.bend += fit->model.bend;
  fit->model.bend = 0;
  *shift = corner_shift (fit, &fit->moved);
  return TRUE;
}

/* Few pixels, from far enough to either side to hold the edges. */
static gboolean
fit_coarsely (Fit *fit)
{
  FidSampling sampling = { .budget = COARSE_BUDGET };

  for (gint i = 0; i < 2; i++) {
    sampling.reach[i] = MAX (COARSE_REACH, COARSE_REACH_CELLS * fit->pitch[i]);
    fit->model.blur[i] = MIN (START_BLUR * sampling.reach[i] / COARSE_REACH,
        0.45 * fit->pitch[i]);
  }
  for (gint round = 0; round < MAX_COARSE_ROUNDS; round++) {
    gdouble shift, reach = MIN (sampling.reach[0], sampling.reach[1]);

    if (!take_samples (fit, &sampling))
      return FALSE;
    if (round == 0)
      guess_tone (fit);
    if (!descend (fit, COARSE_STEPS, COARSE_SETTLED * reach / COARSE_REACH,
            &shift))
      return FALSE;
    if (shift < 0.7 * MIN (reach, MIN (fit->pitch[0], fit->pitch[1])))
      return TRUE;
    for (gint i = 0; i < 2; i++)
      sampling.reach[i] =
          MAX (sampling.reach[i], REACH_SIGMAS * fit->model.blur[i]);
  }
  return FALSE;
}

static gboolean
fit_finely (Fit *fit)
{
  FidSampling sampling = { .budget = FINE_BUDGET };
  gdouble shift;

  for (gint i = 0; i < 2; i++)
    sampling.reach[i] = REACH_SIGMAS * fit->model.blur[i];
  add_neighbours (fit);
  return take_samples (fit, &sampling) &&
      descend (fit, FINE_STEPS, FINE_SETTLED, &shift);
}

/* Compression, sharpening and bent paper make neighbouring pixels err together.
 * This is the variance that independent pixels would need to pull as hard. */
static gdouble
effective_variance (const Fit *fit)
{
  const FidFitSums *sums = &fit->sums;
  gdouble clustered = sums->cluster_pull /
      (sums->products[FID_FIT_U][FID_FIT_U] +
          sums->products[FID_FIT_V][FID_FIT_V]);

  return MAX (clustered, fit->variance);
}

/* The derivatives of a corner's pixel by the unknowns, as two rows. */
static void
corner_jacobian (FidVec2 position, const FidWarpPoint *point, gdouble *rows)
{
  for (gint axis = 0; axis < 2; axis++) {
    gdouble *row = rows + axis * N;
    gdouble by_u = axis ? point->by_u.y : point->by_u.x;
    gdouble by_v = axis ? point->by_v.y : point->by_v.x;
    gdouble outward = by_u * position.x + by_v * position.y;

    row[FID_FIT_U_BY_U] = -by_u * position.x;
    row[FID_FIT_U_BY_V] = -by_u * position.y;
    row[FID_FIT_U] = -by_u;
    row[FID_FIT_V_BY_U] = -by_v * position.x;
    row[FID_FIT_V_BY_V] = -by_v * position.y;
    row[FID_FIT_V] = -by_v;
    row[FID_FIT_DEPTH_BY_U] = outward * position.x;
    row[FID_FIT_DEPTH_BY_V] = outward * position.y;
    row[FID_FIT_BEND] = axis ? point->by_bend.y : point->by_bend.x;
  }
}

static void
find_corners (const Fit *fit, FidVec2 corners[4], gdouble covariance[8 * 8])
{
  gdouble jacobian[8 * N] = { 0 }, variance = effective_variance (fit);

  for (gint i = 0; i < 4; i++) {
    FidVec2 position = fid_warp_corner (&fit->warp, i);
    FidWarpPoint point = fid_warp_at (&fit->warp, position);

    corners[i] = point.pixel;
    corner_jacobian (position, &point, jacobian + 2 * i * N);
  }
  for (gint i = 0; i < 8; i++)
    fid_cholesky_whiten (fit->factor, N, jacobian + i * N);
  fid_matrix_multiply_transposed (jacobian, jacobian, 8, N, 8, covariance);
  for (gint i = 0; i < 8 * 8; i++)
    covariance[i] *= variance;
}

static gboolean
start (Fit *fit, const FidCamera *camera, const FidVec2 corners[4])
{
  FidWarpPoint centre;
  gdouble area;

  if (!fid_warp_init (&fit->warp, camera, fit->image->width, fit->image->height,
          fit->model.cells, corners))
    return FALSE;

  centre = fid_warp_at (&fit->warp, fid_vec2 (0, 0));
  area = fabs (fid_vec2_cross (centre.by_u, centre.by_v));
  fit->pitch[0] = area / fid_vec2_length (centre.by_v);
  fit->pitch[1] = area / fid_vec2_length (centre.by_u);
  fit->model.margin = MARGIN;
  return TRUE;
}

gboolean
fid_refiner_refine (FidRefiner *refiner, const FidImage *image,
    const FidCamera *camera, guint64 code, guint bits, gboolean inverted,
    FidMarker *marker)
{
  Fit fit = { .refiner = refiner, .image = image, .inverted = !!inverted };
  FidVec2 corners[4];
  gdouble covariance[8 * 8];

  g_return_val_if_fail (bits >= 1 && bits <= FID_DICTIONARY_MAX_BITS, FALSE);

  set_pattern (&fit, code, bits);
  if (!start (&fit, camera, marker->corners) || !fit_coarsely (&fit) ||
      !fit_finely (&fit))
    return FALSE;
  if (!(sqrt (fit.variance) < MAX_MISFIT * fit.model.tone[1]))
    return FALSE;

  find_corners (&fit, corners, covariance);
  if (!fid_all_finite (covariance, 8 * 8))
    return FALSE;

  memcpy (marker->corners, corners, sizeof (corners));
  memcpy (marker->covariance, covariance, sizeof (covariance));
  marker->has_covariance = TRUE;
  return TRUE;
}
