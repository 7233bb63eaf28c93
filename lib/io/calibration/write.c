#include "lib/io/calibration/write.h"

#include "lib/camera/intrinsics.h"

#include <string.h>

#define OPENCV_HEADER "%YAML:1.0\n---\n"
#define NUMBERS_A_LINE 3
#define FEWEST_COEFFICIENTS 4 /* that OpenCV takes */

/* Some YAML readers take a number with no point for an integer, or for text. */
static void
append_number (GString *text, const gchar *format, gdouble value)
{
  gchar digits[G_ASCII_DTOSTR_BUF_SIZE];
  gsize mantissa =
      strcspn (g_ascii_formatd (digits, sizeof digits, format, value), "e");

  g_string_append_printf (text, "%.*s%s%s", (gint) mantissa, digits,
      strchr (digits, '.') ? "" : ".0", digits + mantissa);
}

static void
append_matrix (GString *text, FidCalibrationFormat format, const gchar *name,
    guint rows, guint columns, const gdouble *values)
{
  gboolean opencv = format == FID_CALIBRATION_FORMAT_OPENCV;
  guint a_line = rows > 1 ? columns : NUMBERS_A_LINE;

  g_string_append_printf (text, "%s:%s\n  rows: %u\n  cols: %u\n%s  data: [ ",
      name, opencv ? " !!opencv-matrix" : "", rows, columns,
      opencv ? "  dt: d\n" : "");
  for (guint i = 0; i < rows * columns; i++) {
    if (i > 0)
      g_string_append (text, i % a_line == 0 ? ",\n    " : ", ");
    append_number (text, "%.17g", values[i]);
  }
  g_string_append (text, " ]\n");
}

static void
append_figure (GString *text, const gchar *indent, const gchar *name,
    gdouble value)
{
  g_string_append_printf (text, "%s%s: ", indent, name);
  append_number (text, "%.4g", value);
  g_string_append_c (text, '\n');
}

static void
append_sigmas (GString *text, FidLensModel model,
    const gdouble sigmas[FID_N_PARAMETERS])
{
  g_string_append (text, "sigmas:\n");
  for (guint i = 0; i < FID_N_PARAMETERS; i++)
    if (sigmas[i] > 0)
      append_figure (text, "  ", fid_calibration_parameter_name (model, i),
          sigmas[i]);
}

static void
append_quality (GString *text, const FidCalibration *calibration)
{
  g_string_append_printf (text, "views: %u\n", calibration->n_views);
  append_figure (text, "", "avg_reprojection_error", calibration->error);
  append_figure (text, "", "coverage", calibration->coverage.share);
  append_sigmas (text, calibration->camera.model, calibration->sigmas);
}

/* ROS describes the rectified picture too; this one keeps the camera matrix. */
static void
append_rectification (GString *text, const FidCamera *camera)
{
  const gdouble projection[] = { camera->fx, 0, camera->cx, 0, 0, camera->fy,
    camera->cy, 0, 0, 0, 1, 0 };
  FidMat3 identity = fid_mat3_identity ();

  append_matrix (text, FID_CALIBRATION_FORMAT_ROS, "rectification_matrix", 3, 3,
      identity.v);
  append_matrix (text, FID_CALIBRATION_FORMAT_ROS, "projection_matrix", 3, 4,
      projection);
}

static const gchar *
ros_model_name (const FidCamera *camera)
{
  if (camera->model == FID_LENS_FISHEYE)
    return "equidistant";
  return camera->n_distortion > 5 ? "rational_polynomial" : "plumb_bob";
}

static void
append_time (GString *text, const gchar *name, gdouble seconds)
{
  g_string_append_printf (text, "%s: ", name);
  append_number (text, "%.17g", seconds);
  g_string_append_c (text, '\n');
}

/* The axis also tells a reader that a lone exposure is in seconds. */
static void
append_shutter (GString *text, const FidShutter *shutter)
{
  if (shutter->has_readout)
    append_time (text, "readout_time", shutter->readout);
  if (shutter->has_readout || shutter->has_exposure)
    g_string_append_printf (text, "readout_axis: %s\n",
        shutter->sideways ? "horizontal" : "vertical");
  if (shutter->has_exposure)
    append_time (text, "exposure_time", shutter->exposure);
}

static void
append_camera (GString *text, FidCalibrationFormat format,
    const FidCamera *camera)
{
  const gdouble matrix[] = { camera->fx, camera->skew, camera->cx, 0,
    camera->fy, camera->cy, 0, 0, 1 };

  g_string_append_printf (text, "image_width: %d\nimage_height: %d\n%s",
      camera->width, camera->height,
      format == FID_CALIBRATION_FORMAT_ROS ? "camera_name: camera\n" : "");
  append_matrix (text, format, "camera_matrix", 3, 3, matrix);
  g_string_append_printf (text, "distortion_model: %s\n",
      ros_model_name (camera));
  append_matrix (text, format, "distortion_coefficients", 1,
      MAX (camera->n_distortion, FEWEST_COEFFICIENTS), camera->distortion);
  append_shutter (text, &camera->shutter);
}

gchar *
fid_calibration_to_yaml (const FidCalibration *calibration,
    FidCalibrationFormat format)
{
  gboolean opencv = format == FID_CALIBRATION_FORMAT_OPENCV;
  GString *text = g_string_new (opencv ? OPENCV_HEADER : "");
  g_autofree gchar *warnings = fid_calibration_warnings (calibration);

  if (warnings)
    g_string_append_printf (text, "# Warning: %s.\n", warnings);
  append_camera (text, format, &calibration->camera);

  if (opencv)
    append_quality (text, calibration);
  else
    append_rectification (text, &calibration->camera);
  return g_string_free (text, FALSE);
}

gchar *
fid_camera_to_yaml (const FidCamera *camera)
{
  gdouble focal = fid_intrinsics_sigma (camera, FID_INTRINSIC_FOCAL);
  const gdouble sigmas[FID_N_PARAMETERS] = {
    [FID_PARAMETER_FX] = camera->fx * focal,
    [FID_PARAMETER_FY] = camera->fy * focal,
    [FID_PARAMETER_CX] =
        camera->width * fid_intrinsics_sigma (camera, FID_INTRINSIC_CX),
    [FID_PARAMETER_CY] =
        camera->height * fid_intrinsics_sigma (camera, FID_INTRINSIC_CY),
    [FID_PARAMETER_DISTORTION + FID_K1] =
        fid_intrinsics_sigma (camera, FID_INTRINSIC_K1),
    [FID_PARAMETER_DISTORTION + FID_K2] =
        fid_intrinsics_sigma (camera, FID_INTRINSIC_K2),
  };
  GString *text = g_string_new (OPENCV_HEADER);

  append_camera (text, FID_CALIBRATION_FORMAT_OPENCV, camera);
  if (focal > 0)
    append_sigmas (text, camera->model, sigmas);
  return g_string_free (text, FALSE);
}
