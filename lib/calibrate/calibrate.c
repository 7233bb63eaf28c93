/* A robust fit shows which views and points are bad. The result is the least
 * squares fit of the others. */
#include "lib/calibrate/calibrate.h"

#include "lib/calibrate/bundle.h"
#include "lib/calibrate/initialisation.h"
#include "lib/calibrate/validation.h"
#include "lib/math/statistics.h"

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

/* Uses the points within @limit pixels, and says whether that changed any. */
static gboolean
sort_points (const FidBundle *bundle, FidView *view, gdouble limit)
{
  gboolean changed = FALSE;
  gdouble sum = 0;

  view->n_used = 0;
  for (guint i = 0; i < view->points->len; i++) {
    FidViewPoint *point = fid_view_point (view, i);
    FidVec2 residual = fid_view_residual (point, &bundle->camera, &view->pose);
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
        (!view->used ||
            distance <
                fid_view_median_error (view, &bundle->camera, &view->pose))) {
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
      distances[n++] =
          fid_view_median_error (view, &bundle->camera, &view->pose);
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

    gdouble distance =
        fid_view_median_error (view, &bundle->camera, &view->pose);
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
fit (FidBundle *bundle, const FidCalibrateOptions *options)
{
  /* Higher terms would take up the error of the initial values. */
  free_parameters (bundle, options, FID_PARAMETER_DISTORTION + FID_K2);
  fit_robustly (bundle);
  initialise_poses (bundle);

  free_parameters (bundle, options, FID_N_PARAMETERS);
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
  FidBundle bundle = { .camera =
                           fid_initial_camera (views, width, height, lens),
    .views = views };

  bundle.camera.n_distortion = n_coefficients[options->model];
  for (guint i = 0; i < views->len; i++)
    *view_at (&bundle, i) =
        (FidView){ view_at (&bundle, i)->points, view_at (&bundle, i)->frame };
  initialise_poses (&bundle);

  gboolean enough = count_used (&bundle) >= FID_CALIBRATE_MIN_VIEWS;
  if (enough)
    fit (&bundle, options);
  summarize (&bundle, calibration);
  return fid_calibration_accept (calibration,
      enough && fid_bundle_estimate_sigmas (&bundle, calibration->sigmas),
      error);
}
