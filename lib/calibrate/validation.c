#include "lib/calibrate/validation.h"

#include "lib/base/error.h"

/* Parallel planes all say the same about the camera. The distortion then seems
 * to settle the rest, with small sigmas and wrong values. */
#define MIN_TILT_RANGE (10 * FID_DEGREE)
#define GOOD_TILT_RANGE (20 * FID_DEGREE)

/* Sigmas of the camera matrix, as shares of the focal length. */
#define MAX_UNCERTAINTY 0.05
#define GOOD_UNCERTAINTY 0.01

/* Errors, as shares of the picture's diagonal. */
#define MAX_ERROR 0.005
#define GOOD_ERROR 0.0008

#define GOOD_VIEWS 5
#define GOOD_COVERAGE 0.4
#define GOOD_SHARE_USED 0.8

#define WEAK_VIEWS_ADVICE "tilt the pattern more, and hold it nearer"
#define RESIDUAL_ADVICE \
  "check that the pattern is flat, still and as described, that zoom and " \
  "focus are fixed, and that the lens model suits the lens"

static gdouble
uncertainty (const FidCalibration *calibration)
{
  gdouble largest = 0;

  for (guint i = FID_PARAMETER_FX; i <= FID_PARAMETER_CY; i++)
    largest = MAX (largest, calibration->sigmas[i]);
  return largest / MIN (calibration->camera.fx, calibration->camera.fy);
}

static gdouble
relative_error (const FidCalibration *calibration)
{
  return calibration->error /
      hypot (calibration->camera.width, calibration->camera.height);
}

static gboolean
is_plausible (const FidCamera *camera)
{
  return camera->cx > 0 && camera->cx < camera->width && camera->cy > 0 &&
      camera->cy < camera->height;
}

static gchar *
advise (const FidCalibration *calibration)
{
  if (calibration->coverage.missing == 0)
    return g_strdup (WEAK_VIEWS_ADVICE);
  return fid_coverage_advise (calibration->coverage.missing);
}

gboolean
fid_calibration_accept (const FidCalibration *calibration, gboolean determined,
    GError **error)
{
  g_autofree gchar *advice = advise (calibration);

  if (calibration->n_views < FID_CALIBRATE_MIN_VIEWS)
    return fid_fail (error, FID_ERROR_INVALID,
        "%u different view%s of the pattern cannot determine the camera, which "
        "takes at least %d; %s",
        calibration->n_views, calibration->n_views == 1 ? "" : "s",
        FID_CALIBRATE_MIN_VIEWS, advice);
  if (relative_error (calibration) > MAX_ERROR)
    return fid_fail (error, FID_ERROR_INVALID,
        "no camera fits the views, the best missing by %.0f "
        "pixels; " RESIDUAL_ADVICE,
        calibration->error);
  if (calibration->coverage.tilt_range < MIN_TILT_RANGE)
    return fid_fail (error, FID_ERROR_INVALID,
        "the views cannot determine the camera, because the pattern's tilt "
        "varies by only %.1f degrees; %s",
        calibration->coverage.tilt_range / FID_DEGREE, advice);
  if (!determined || uncertainty (calibration) > MAX_UNCERTAINTY ||
      !is_plausible (&calibration->camera))
    return fid_fail (error, FID_ERROR_INVALID,
        "the views are too alike or too small to determine the focal length "
        "and the principal point; " WEAK_VIEWS_ADVICE);
  return TRUE;
}

/* Beyond the views, a polynomial can turn back short of the picture's corners.
 * A fisheye's picture often has nothing there. */
static gboolean
reaches_corners (const FidCamera *camera)
{
  for (gint i = 0; camera->model == FID_LENS_PINHOLE && i < 4; i++) {
    gint right = i % 2, bottom = i / 2;
    FidVec2 ray;

    if (!fid_camera_pixel_to_ray (camera,
            fid_vec2 (right * (camera->width - 1),
                bottom * (camera->height - 1)),
            &ray))
      return FALSE;
  }
  return TRUE;
}

static void
warn_of_views (const FidCalibration *calibration, GString *text)
{
  const FidCoverage *coverage = &calibration->coverage;

  if (calibration->n_views < GOOD_VIEWS)
    g_string_append_printf (text, "there are only %u views; ",
        calibration->n_views);
  if (coverage->tilt_range < GOOD_TILT_RANGE)
    g_string_append_printf (text,
        "the pattern's tilt varies by only %.1f degrees; ",
        coverage->tilt_range / FID_DEGREE);
  if (uncertainty (calibration) > GOOD_UNCERTAINTY)
    g_string_append_printf (text,
        "the camera matrix is uncertain by %.0f pixels; ",
        uncertainty (calibration) * calibration->camera.fx);
  if (coverage->share < GOOD_COVERAGE)
    g_string_append_printf (text,
        "the views cover only %.0f%% of the picture; ", 100 * coverage->share);
  if (!reaches_corners (&calibration->camera))
    g_string_append (text,
        "the lens model does not hold in the picture's corners; ");

  if (text->len > 0) {
    g_autofree gchar *advice = coverage->missing
        ? fid_coverage_advise (coverage->missing)
        : g_strdup ("show the pattern nearer, and right into the corners");

    g_string_append_printf (text, "to improve it, %s; ", advice);
  }
}

static gboolean
left_out_many (guint used, guint left_out)
{
  return used < GOOD_SHARE_USED * (used + left_out);
}

static void
warn_of_fit (const FidCalibration *calibration, GString *text)
{
  gsize before = text->len;

  if (relative_error (calibration) > GOOD_ERROR)
    g_string_append (text, "the reprojection error is large; ");
  if (left_out_many (calibration->n_views, calibration->n_views_left_out) ||
      left_out_many (calibration->n_points, calibration->n_points_left_out))
    g_string_append (text, "many views or points did not fit; ");
  if (text->len > before)
    g_string_append (text, RESIDUAL_ADVICE "; ");
}

gchar *
fid_calibration_warnings (const FidCalibration *calibration)
{
  g_autoptr (GString) text = g_string_new (NULL);

  warn_of_views (calibration, text);
  warn_of_fit (calibration, text);
  return text->len > 0 ? g_strndup (text->str, text->len - 2) : NULL;
}
