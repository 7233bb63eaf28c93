/* The FIRST Tech Challenge's teamwebcamcalibrations.xml, with a Calibration for
 * each camera and size. Its coefficients are in OpenCV's order. */
#include "lib/io/calibration/formats/formats.h"

static gboolean
recognize (const FidFields *fields)
{
  return fid_fields_find (fields, "focallength", NULL).node &&
      fid_fields_find (fields, "principalpoint", NULL).node &&
      fid_fields_find (fields, "distortioncoefficients", NULL).node &&
      fid_fields_find (fields, "size", NULL).node;
}

static gboolean
read_camera (const FidFields *fields, FidCamera *camera, GString *notice,
    GError **error)
{
  FidNumbers distortion = { 0 };

  return fid_fields_read_pairs (fields, "focallength", "principalpoint", camera,
             error) &&
      fid_field_read_numbers (
          fid_fields_find (fields, "distortioncoefficients", NULL), &distortion,
          error) &&
      fid_numbers_to_distortion (&distortion, camera, error);
}

const FidCameraFormat fid_ftc_format = { recognize, read_camera, "size" };
