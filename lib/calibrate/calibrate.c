/* A robust fit shows which views and points are bad. The result is the least
 * squares fit of the others. */
#include "lib/calibrate/calibrate.h"

#include "lib/calibrate/bundle.h"
#include "lib/calibrate/initialisation.h"
#include "lib/calibrate/validation.h"
#include "lib/math/statistics.h"

#include <string.h>

#define ROUGH_TOLERANCE 1e-2
#define FINE_TOLERANCE 1e-9
#define MAX_ROUNDS 6

/* In median reprojection errors, each of which is 1.18 sigma of Gaussian noise.
 */
#define ROBUST_SCALE 3
#define BAD_POINT 5
#define BAD_VIEW 3
/* Pixels. However exact the others are, an error this small is no fault. */
#define HARMLESS_ERROR 0.3
#define MIN_SHARE_OF_POINTS 0.6

/* A shutter rolls if its readout is this clear, and this long; it is global if
 * the readout is clearly shorter. */
#define CLEAR_SIGMAS 4
#define LEAST_READOUT 0.002 /* seconds */
#define KNOWN_READOUT_SIGMA 0.001
#define MIN_MOVING_VIEWS 5

/* The one that is fitted. */
typedef enum
{
  READOUT_NONE,
  READOUT_ROWS,
  READOUT_COLUMNS,
} Readout;

const gchar *
fid_calibration_parameter_name (FidLensModel model, guint index)
{
  static const gchar *const names[FID_N_PARAMETERS] = { "fx", "fy", "cx", "cy",
    "skew", "k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6" };

  if (model == FID_LENS_FISHEYE && index >= FID_PARAMETER_DISTORTION + FID_P1)
    index += FID_K3 - FID_P1;
  return index < FID_N_PARAMETERS ? names[index] : NULL;
}

static gboolean
is_fitted (const FidCalibrateOptions *options, guint parameter)
{
  gint coefficient = (gint) parameter - FID_PARAMETER_DISTORTION;

  if (parameter == FID_PARAMETER_SKEW)
    return options->skew;
  if (coefficient <= FID_K2)
    return TRUE;
  if (options->model == FID_CALIBRATE_FISHEYE)
    return coefficient < 4 && options->k3;
  if (coefficient <= FID_P2)
    return options->tangential;
  if (coefficient == FID_K3)
    return options->k3;
  return options->model == FID_CALIBRATE_RATIONAL &&
      (coefficient < FID_K6 || options->k3);
}

/* Frees those of the first @n parameters that are to be fitted. */
static void
free_parameters (FidBundle *bundle, const FidCalibrateOptions *options, guint n)
{
  bundle->n_free = 0;
  for (guint i = 0; i < n; i++)
    if (is_fitted (options, i))
      bundle->free[bundle->n_free++] = i;
}

static FidView *
view_at (const FidBundle *bundle, guint index)
{
  return g_ptr_array_index (bundle->views, index);
}

static FidVec2
residual_of (const FidBundle *bundle, const FidView *view, guint index)
{
  FidVec2 residual = { INFINITY, INFINITY };

  fid_bundle_get_residual (bundle, &view->pose, fid_view_point (view, index),
      &residual);
  return residual;
}

static gdouble
median_error (const FidBundle *bundle, const FidView *view)
{
  g_autofree gdouble *distances = g_new (gdouble, view->points->len);

  for (guint i = 0; i < view->points->len; i++)
    distances[i] = fid_vec2_length (residual_of (bundle, view, i));
  return fid_median (distances, view->points->len);
}

/* Uses the points within @limit pixels, and says whether that changed any. */
static gboolean
sort_points (const FidBundle *bundle, FidView *view, gdouble limit)
{
  gboolean changed = FALSE;
  gdouble sum = 0;

  view->n_used = 0;
  for (guint i = 0; i < view->points->len; i++) {
    FidViewPoint *point = fid_view_point (view, i);
    FidVec2 residual = residual_of (bundle, view, i);
    gdouble distance = fid_vec2_length (residual);

    changed |= point->used != (distance < limit);
    point->used = distance < limit;
    point->residual = isfinite (distance) ? residual : fid_vec2 (0, 0);
    view->n_used += point->used;
    sum += point->used ? distance * distance : 0;
  }
  view->error = sqrt (sum / MAX (view->n_used, 1));
  return changed;
}

/* Gives each view the pose from its homography, unless it has a better one. A
 * better camera can free a view from the wrong one of two planar solutions. */
static void
initialise_poses (FidBundle *bundle)
{
  for (guint i = 0; i < bundle->views->len; i++) {
    FidView *view = view_at (bundle, i);
    FidRigid pose;
    gdouble distance;

    if (fid_initial_pose (&bundle->camera, view, &pose, &distance) &&
        (!view->used || distance < median_error (bundle, view))) {
      view->pose = pose;
      view->used = TRUE;
      sort_points (bundle, view, INFINITY);
    }
  }
}

static guint
count_used (const FidBundle *bundle)
{
  guint count = 0;

  for (guint i = 0; i < bundle->views->len; i++)
    count += view_at (bundle, i)->used;
  return count;
}

/* The median of the views' median errors. */
static gdouble
typical_error (const FidBundle *bundle)
{
  g_autofree gdouble *distances = g_new (gdouble, bundle->views->len);
  guint n = 0;

  for (guint i = 0; i < bundle->views->len; i++) {
    const FidView *view = view_at (bundle, i);

    if (view->used)
      distances[n++] = median_error (bundle, view);
  }
  return n > 0 ? fid_median (distances, n) : 0;
}

/* Narrows the loss for as long as the fit improves. */
static void
fit_robustly (FidBundle *bundle)
{
  gdouble last = INFINITY;

  for (guint round = 0; round < MAX_ROUNDS; round++) {
    bundle->robust_scale =
        MAX (ROBUST_SCALE * typical_error (bundle), HARMLESS_ERROR);
    if (bundle->robust_scale > 0.8 * last)
      break;
    last = bundle->robust_scale;
    fid_bundle_adjust (bundle, ROUGH_TOLERANCE);
  }
  bundle->robust_scale = 0;
}

/* A point may come back; a view may not, since its pose is no longer fitted. */
static gboolean
leave_out_bad (FidBundle *bundle)
{
  gdouble typical = typical_error (bundle);
  gboolean changed = FALSE;

  for (guint i = 0; i < bundle->views->len; i++) {
    FidView *view = view_at (bundle, i);

    if (!view->used)
      continue;

    gdouble distance = median_error (bundle, view);
    changed |= sort_points (bundle, view,
        MAX (BAD_POINT * MAX (typical, distance), HARMLESS_ERROR));
    if (distance > MAX (BAD_VIEW * typical, HARMLESS_ERROR) ||
        view->n_used < MAX (MIN_SHARE_OF_POINTS * view->points->len,
                           FID_VIEW_MIN_POINTS)) {
      sort_points (bundle, view, INFINITY);
      view->used = FALSE;
      changed = TRUE;
    }
  }
  return changed;
}

static void
fit (FidBundle *bundle, const FidCalibrateOptions *options, gboolean readout)
{
  /* Higher terms would take up the error of the initial values. */
  free_parameters (bundle, options, FID_PARAMETER_DISTORTION + FID_K2);
  fit_robustly (bundle);
  initialise_poses (bundle);

  free_parameters (bundle, options, FID_N_PARAMETERS);
  if (readout)
    bundle->free[bundle->n_free++] = FID_BUNDLE_READOUT;
  fit_robustly (bundle);
  leave_out_bad (bundle);
  for (guint round = 1;; round++) {
    fid_bundle_adjust (bundle, FINE_TOLERANCE);
    if (round == MAX_ROUNDS || !leave_out_bad (bundle))
      break;
  }
}

static void
summarize (const FidBundle *bundle, FidCalibration *calibration)
{
  gdouble sum = 0;

  *calibration = (FidCalibration){ .camera = bundle->camera,
    .coverage = fid_coverage_measure (bundle->views, bundle->camera.width,
        bundle->camera.height) };
  for (guint i = 0; i < bundle->views->len; i++) {
    const FidView *view = view_at (bundle, i);

    if (view->used) {
      calibration->n_views++;
      calibration->n_points += view->n_used;
      calibration->n_points_left_out += view->points->len - view->n_used;
      sum += view->n_used * fid_square (view->error);
    }
  }
  calibration->n_views_left_out = bundle->views->len - calibration->n_views;
  calibration->error = sqrt (sum / MAX (calibration->n_points, 1));
}

/* Fits @bundle's views afresh, from its camera. FALSE if they do not determine
 * it. */
static gboolean
solve (FidBundle bundle, const FidCalibrateOptions *options, Readout readout,
    FidCalibration *calibration)
{
  gdouble sigmas[FID_BUNDLE_N_PARAMETERS];

  bundle.camera.shutter.sideways = readout == READOUT_COLUMNS;
  for (guint i = 0; i < bundle.views->len; i++)
    *view_at (&bundle, i) =
        (FidView){ view_at (&bundle, i)->points, view_at (&bundle, i)->frame };
  initialise_poses (&bundle);

  gboolean enough = count_used (&bundle) >= FID_CALIBRATE_MIN_VIEWS;
  if (enough)
    fit (&bundle, options, readout != READOUT_NONE);
  summarize (&bundle, calibration);
  if (!enough || !fid_bundle_estimate_sigmas (&bundle, sigmas, NULL))
    return FALSE;

  memcpy (calibration->sigmas, sigmas, sizeof calibration->sigmas);
  calibration->readout_sigma = sigmas[FID_BUNDLE_READOUT];
  return TRUE;
}

static guint
count_moving (const FidBundle *bundle)
{
  guint count = 0;

  for (guint i = 0; i < bundle->views->len; i++) {
    const FidView *view = view_at (bundle, i);

    count += view->points->len > 0 &&
        fid_vec2_length (fid_view_point (view, 0)->velocity) > 0;
  }
  return count;
}

/* The readout in its sigmas; 0 unless the shutter clearly rolls. */
static gdouble
evidence_of_rolling (const FidCalibration *calibration)
{
  gdouble readout = fabs (calibration->camera.shutter.readout);
  gdouble sigma = calibration->readout_sigma;

  return sigma > 0 && readout > fmax (CLEAR_SIGMAS * sigma, LEAST_READOUT) &&
          readout < FID_SHUTTER_MAX_TIME
      ? readout / sigma
      : 0;
}

static gboolean
rules_out_rolling (const FidCalibration *calibration)
{
  return calibration->readout_sigma > 0 &&
      fabs (calibration->camera.shutter.readout) +
          CLEAR_SIGMAS * calibration->readout_sigma <
      2 * LEAST_READOUT;
}

/* A rough readout still mends the lens. It is not passed on, because whoever
 * reads the calibration takes it as exact, and would not learn a better one. */
static void
settle_readout (FidCalibration *calibration)
{
  if (calibration->readout_sigma < KNOWN_READOUT_SIGMA) {
    calibration->camera.shutter.has_readout = TRUE;
  } else {
    calibration->camera.shutter = (FidShutter){ 0 };
    calibration->readout_sigma = 0;
  }
}

/* A turned video is read by columns, so both ways are tried. The fit that
 * counts comes last, since each leaves its results in the views. */
static gboolean
solve_with_shutter (const FidBundle *start, const FidCalibrateOptions *options,
    FidCalibration *calibration)
{
  FidCalibration columns, rows;
  gboolean determined;

  solve (*start, options, READOUT_COLUMNS, &columns);
  solve (*start, options, READOUT_ROWS, &rows);
  if (evidence_of_rolling (&columns) > evidence_of_rolling (&rows)) {
    solve (*start, options, READOUT_COLUMNS, calibration);
  } else if (evidence_of_rolling (&rows) > 0) {
    *calibration = rows;
  } else {
    determined = solve (*start, options, READOUT_NONE, calibration);
    calibration->camera.shutter.has_readout =
        rules_out_rolling (&rows) && rules_out_rolling (&columns);
    return determined;
  }
  settle_readout (calibration);
  return TRUE;
}

gboolean
fid_calibrate (GPtrArray *views, gint width, gint height,
    const FidCalibrateOptions *options, FidCalibration *calibration,
    GError **error)
{
  static const guint n_coefficients[] = { [FID_CALIBRATE_PINHOLE] = 5,
    [FID_CALIBRATE_RATIONAL] = 8,
    [FID_CALIBRATE_FISHEYE] = 4 };
  FidLensModel lens = options->model == FID_CALIBRATE_FISHEYE
      ? FID_LENS_FISHEYE
      : FID_LENS_PINHOLE;
  FidBundle start = { .camera = fid_initial_camera (views, width, height, lens),
    .views = views };
  gboolean determined;

  start.camera.n_distortion = n_coefficients[options->model];
  determined = count_moving (&start) >= MIN_MOVING_VIEWS
      ? solve_with_shutter (&start, options, calibration)
      : solve (start, options, READOUT_NONE, calibration);
  return fid_calibration_accept (calibration, determined, error);
}
