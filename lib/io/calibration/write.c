#include "lib/io/calibration/write.h"

#include "lib/camera/intrinsics.h"
#include "lib/io/document/writer.h"
#include "lib/io/file.h"

#define FEWEST_COEFFICIENTS 4 /* that OpenCV takes */
#define EXACT "%.17g"
#define ROUGH "%.4g"

gboolean
fid_calibration_check_path (const gchar *path, GError **error)
{
  return fid_path_check_extension (path, "yaml yml json xml", error);
}

static FidWriter
start (const gchar *path, FidCalibrationFormat format)
{
  FidSyntax syntax = FID_SYNTAX_YAML;

  if (fid_path_has_extension (path, "json"))
    syntax = FID_SYNTAX_JSON;
  else if (fid_path_has_extension (path, "xml"))
    syntax = FID_SYNTAX_XML;
  return fid_writer_start (syntax, format == FID_CALIBRATION_FORMAT_OPENCV);
}

static void
add_sigmas (FidWriter *writer, FidLensModel model,
    const gdouble sigmas[FID_N_PARAMETERS])
{
  fid_writer_open (writer, "sigmas");
  for (guint i = 0; i < FID_N_PARAMETERS; i++)
    if (sigmas[i] > 0)
      fid_writer_add_number (writer, fid_calibration_parameter_name (model, i),
          ROUGH, sigmas[i]);
  fid_writer_close (writer, "sigmas");
}

static void
add_quality (FidWriter *writer, const FidCalibration *calibration)
{
  fid_writer_add_integer (writer, "views", calibration->n_views);
  fid_writer_add_number (writer, "avg_reprojection_error", ROUGH,
      calibration->error);
  fid_writer_add_number (writer, "coverage", ROUGH,
      calibration->coverage.share);
  add_sigmas (writer, calibration->camera.model, calibration->sigmas);
}

/* ROS describes the rectified picture too; this one keeps the camera matrix. */
static void
add_rectification (FidWriter *writer, const FidCamera *camera)
{
  const gdouble projection[] = { camera->fx, 0, camera->cx, 0, 0, camera->fy,
    camera->cy, 0, 0, 0, 1, 0 };
  FidMat3 identity = fid_mat3_identity ();

  fid_writer_add_matrix (writer, "rectification_matrix", 3, 3, identity.v);
  fid_writer_add_matrix (writer, "projection_matrix", 3, 4, projection);
}

const gchar *
fid_camera_ros_model_name (const FidCamera *camera)
{
  if (camera->model == FID_LENS_FISHEYE)
    return "equidistant";
  return camera->n_distortion > 5 ? "rational_polynomial" : "plumb_bob";
}

/* The axis also tells a reader that a lone exposure is in seconds. */
static void
add_shutter (FidWriter *writer, const FidShutter *shutter)
{
  if (shutter->has_readout)
    fid_writer_add_number (writer, "readout_time", EXACT, shutter->readout);
  if (shutter->has_readout || shutter->has_exposure)
    fid_writer_add_word (writer, "readout_axis",
        shutter->sideways ? "horizontal" : "vertical");
  if (shutter->has_exposure)
    fid_writer_add_number (writer, "exposure_time", EXACT, shutter->exposure);
}

static void
add_camera (FidWriter *writer, FidCalibrationFormat format,
    const FidCamera *camera)
{
  const gdouble matrix[] = { camera->fx, camera->skew, camera->cx, 0,
    camera->fy, camera->cy, 0, 0, 1 };

  fid_writer_add_integer (writer, "image_width", camera->width);
  fid_writer_add_integer (writer, "image_height", camera->height);
  if (camera->orientation != FID_ORIENTATION_STORED)
    fid_writer_add_word (writer, "applied_orientation",
        fid_orientation_name (camera->orientation));
  if (format == FID_CALIBRATION_FORMAT_ROS)
    fid_writer_add_word (writer, "camera_name", "camera");
  fid_writer_add_matrix (writer, "camera_matrix", 3, 3, matrix);
  fid_writer_add_word (writer, "distortion_model",
      fid_camera_ros_model_name (camera));
  fid_writer_add_matrix (writer, "distortion_coefficients", 1,
      MAX (camera->n_distortion, FEWEST_COEFFICIENTS), camera->distortion);
  add_shutter (writer, &camera->shutter);
}

gchar *
fid_calibration_to_text (const FidCalibration *calibration,
    FidCalibrationFormat format, const gchar *path)
{
  FidWriter writer = start (path, format);
  g_autofree gchar *warnings = fid_calibration_warnings (calibration);

  if (warnings) {
    g_autofree gchar *line = g_strdup_printf ("Warning: %s.", warnings);

    fid_writer_add_comment (&writer, line);
  }
  add_camera (&writer, format, &calibration->camera);

  if (format == FID_CALIBRATION_FORMAT_OPENCV)
    add_quality (&writer, calibration);
  else
    add_rectification (&writer, &calibration->camera);
  return fid_writer_finish (&writer);
}

gchar *
fid_camera_to_text (const FidCamera *camera, const gchar *path)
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
  FidWriter writer = start (path, FID_CALIBRATION_FORMAT_OPENCV);

  add_camera (&writer, FID_CALIBRATION_FORMAT_OPENCV, camera);
  if (focal > 0)
    add_sigmas (&writer, camera->model, sigmas);
  return fid_writer_finish (&writer);
}
