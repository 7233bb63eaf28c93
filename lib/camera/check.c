#include "lib/camera/check.h"

#include "lib/base/error.h"
#include "lib/math/matrix.h"

/* Ratios of the size that the principal point implies to the frames'. A lens is
 * seldom off centre by a tenth of the picture, and the usual video modes differ
 * by the larger ratio on both axes. */
#define DOUBTFUL_RATIO 1.22
#define WRONG_RATIO 1.4

#define N FID_N_INTRINSICS

/* What rounding to a few digits may take from a variance. */
#define ROUNDING_SHARE 0.01
#define ROUNDING 1e-9

#define invalid(error, ...) fid_fail (error, FID_ERROR_INVALID, __VA_ARGS__)

static gboolean
check_lens (const FidCamera *camera, GError **error)
{
  if (camera->width < 0 || camera->height < 0)
    return invalid (error, "the picture's size is negative");
  if ((guint) camera->orientation >= FID_N_ORIENTATIONS)
    return invalid (error, "the picture's orientation is unknown");
  if (!(camera->fx > 0 && camera->fy > 0))
    return invalid (error, "\"fx\" and \"fy\" must be positive");
  if (!isfinite (
          camera->fx + camera->fy + camera->cx + camera->cy + camera->skew))
    return invalid (error, "the camera matrix must be finite");
  if (camera->model != FID_LENS_PINHOLE && camera->model != FID_LENS_FISHEYE)
    return invalid (error, "\"model\" is unknown");
  if (camera->n_distortion > FID_CAMERA_MAX_DISTORTION ||
      !fid_all_finite (camera->distortion, FID_CAMERA_MAX_DISTORTION))
    return invalid (error, "\"distortion\" must be up to %d finite numbers",
        FID_CAMERA_MAX_DISTORTION);
  return TRUE;
}

static gboolean
check_time (const gchar *name, gdouble time, gdouble least, GError **error)
{
  return (time >= least && time <= FID_SHUTTER_MAX_TIME) ||
      invalid (error, "\"%s\" must be a number of seconds from %g to %g", name,
          least, FID_SHUTTER_MAX_TIME);
}

/* It is singular wherever a value is given, so it is widened to be factored. */
static gboolean
check_covariance (const gdouble covariance[N * N], GError **error)
{
  gdouble wider[N * N];
  gboolean symmetric = fid_all_finite (covariance, N * N);

  for (gint i = 0; i < N; i++) {
    gdouble variance = covariance[i * (N + 1)];

    if (variance < 0)
      return invalid (error, "\"covariance\" has a negative variance");
    wider[i * (N + 1)] = variance * (1 + ROUNDING_SHARE) + ROUNDING;
    for (gint j = 0; j < i; j++) {
      wider[i * N + j] = covariance[i * N + j];
      symmetric &= fabs (covariance[i * N + j] - covariance[j * N + i]) <=
          ROUNDING_SHARE * sqrt (wider[i * (N + 1)] * wider[j * (N + 1)]);
    }
  }
  return (symmetric && fid_cholesky_factor (wider, N)) ||
      invalid (error,
          "\"covariance\" must be symmetric and positive semidefinite");
}

gboolean
fid_camera_check (const FidCamera *camera, GError **error)
{
  const FidShutter *shutter = &camera->shutter;

  return check_lens (camera, error) &&
      check_time ("readout", shutter->readout, -FID_SHUTTER_MAX_TIME, error) &&
      check_time ("exposure", shutter->exposure, 0, error) &&
      check_covariance (camera->covariance, error);
}

FidSizeCheck
fid_camera_check_size (const FidCamera *calibration, gint width, gint height)
{
  gdouble across = log ((2 * calibration->cx + 1) / width);
  gdouble down = log ((2 * calibration->cy + 1) / height);

  if (calibration->width > 0 && calibration->height > 0)
    return FID_SIZE_PLAUSIBLE;
  if (across * down > 0 &&
      fmin (fabs (across), fabs (down)) > log (WRONG_RATIO))
    return FID_SIZE_WRONG;
  return fmax (fabs (across), fabs (down)) > log (DOUBTFUL_RATIO)
      ? FID_SIZE_DOUBTFUL
      : FID_SIZE_PLAUSIBLE;
}

gboolean
fid_camera_get_other_model (const FidCamera *camera, FidLensModel *model)
{
  *model =
      camera->model == FID_LENS_PINHOLE ? FID_LENS_FISHEYE : FID_LENS_PINHOLE;
  return camera->n_distortion == 4;
}

const gchar *
fid_lens_model_get_remedy (FidLensModel model)
{
  return model == FID_LENS_FISHEYE
      ? "The markers show that the calibration is of a fisheye lens. Add "
        "\"distortion_model: equidistant\" to it"
      : "The markers show that the calibration is of a pinhole lens. Give it "
        "\"distortion_model: plumb_bob\"";
}
