/* Gyroflow's lens profiles. The section is called "fisheye_params" whatever the
 * model, and "lens_model" and "camera_model" are makes and modes. */
#include "lib/io/calibration/formats/formats.h"

static gboolean
recognize (const FidFields *fields)
{
  g_auto (FidFields) section = { 0 };

  return fid_field_enter (fid_fields_find (fields, "fisheyeparams", NULL),
      "cameramatrix", &section);
}

/* The share of the calibrated picture that this mode shows. */
static gboolean
apply_crop (const FidFields *fields, FidCamera *camera, GError **error)
{
  gdouble crop = 1;

  if (!fid_field_read_optional (
          fid_fields_find (fields, "crop", fid_value_is_set), 1, &crop, error))
    return FALSE;

  camera->fx /= crop;
  camera->fy /= crop;
  camera->skew /= crop;
  return TRUE;
}

static gboolean
read_camera (const FidFields *fields, FidCamera *camera, GString *notice,
    GError **error)
{
  g_auto (FidFields) section = { 0 };
  FidNumbers distortion = { 0 };

  /* Early versions kept a pinhole in a section of its own. */
  if (!fid_fields_find (fields, "useopencvstandard", fid_value_is_set).node ||
      !fid_field_enter (fid_fields_find (fields, "calibparams", NULL),
          "cameramatrix", &section)) {
    fid_fields_clear (&section);
    fid_field_open (fid_fields_find (fields, "fisheyeparams", NULL), &section);
    camera->model = FID_LENS_FISHEYE;
  }

  return fid_field_read_model (
             fid_fields_find (fields, "distortionmodel", NULL), &camera->model,
             error) &&
      fid_field_read_matrix (fid_fields_find (&section, "cameramatrix", NULL),
          camera, error) &&
      fid_field_read_numbers (
          fid_fields_find (&section, FID_DISTORTION_NAMES, NULL), &distortion,
          error) &&
      fid_numbers_to_distortion (&distortion, camera, error) &&
      apply_crop (fields, camera, error);
}

const FidCameraFormat fid_gyroflow_format = { recognize, read_camera };
