/* The cameraParameters and cameraIntrinsics of MATLAB's Computer Vision
 * Toolbox, as jsonencode() or disp() gives them. The first pixel is (1, 1), and
 * sizes are rows by columns. Other tools use the same words with OpenCV's
 * conventions, so here the spelling counts. */
#include "lib/io/calibration/formats/formats.h"

static gboolean
has (const FidFields *fields, const gchar *key)
{
  return !*fields->prefix && !*fields->suffix &&
      json_object_has_member (fields->object, key);
}

/* A cameraIntrinsicsKB. */
static gboolean
is_kannala_brandt (const FidFields *fields)
{
  return has (fields, "DistortionCoefficients") &&
      has (fields, "FocalLength") && has (fields, "PrincipalPoint") &&
      has (fields, "ImageSize") &&
      !fid_fields_find (fields, "cameramatrix", NULL).node &&
      fid_numbers_count (json_object_get_member (fields->object,
          "DistortionCoefficients")) == 4;
}

static gboolean
recognize (const FidFields *fields)
{
  return has (fields, "MappingCoefficients") || is_kannala_brandt (fields) ||
      (has (fields, "RadialDistortion") &&
          (has (fields, "K") || has (fields, "IntrinsicMatrix") ||
              has (fields, "FocalLength")));
}

/* disp() shows a matrix only as "[3x3 double]". */
static gboolean
read_intrinsics (const FidFields *fields, FidCamera *camera, GError **error)
{
  FidField matrix = fid_fields_find (fields, "k intrinsicmatrix",
      has (fields, "FocalLength") ? fid_numbers_are_camera_matrix : NULL);

  if (matrix.node)
    return fid_field_read_matrix (matrix, camera, error);
  return fid_fields_read_pairs (fields, "focallength", "principalpoint", camera,
             error) &&
      fid_field_read_optional (fid_fields_find (fields, "skew", NULL), 1,
          &camera->skew, error);
}

static gboolean
read_distortion (const FidFields *fields, FidCamera *camera, GError **error)
{
  FidField field =
      fid_fields_find (fields, "radialdistortion distortioncoefficients", NULL);
  FidNumbers terms = { 0 };
  gdouble tangential[2] = { 0 };

  if (!fid_field_read_numbers (field, &terms, error) ||
      !fid_field_read_optional (
          fid_fields_find (fields, "tangentialdistortion", NULL), 2, tangential,
          error))
    return FALSE;

  if (!has (fields, "RadialDistortion"))
    camera->model = FID_LENS_FISHEYE;
  else if (terms.count == 2 || terms.count == 3 || terms.count == 6)
    terms = fid_numbers_interleave (&terms, tangential);
  else
    return fid_fail (error, FID_ERROR_INVALID,
        "\"RadialDistortion\" holds %u numbers instead of 2, 3 or 6",
        terms.count);
  return fid_numbers_to_distortion (&terms, camera, error);
}

static gboolean
read_size (const FidFields *fields, FidCamera *camera, GError **error)
{
  gdouble sides[2] = { 0 };
  FidField field = fid_fields_find (fields, "imagesize", fid_value_is_set);

  return fid_field_read_optional (field, 2, sides, error) &&
      fid_field_set_size (field, sides[1], sides[0], camera, error);
}

static gboolean
read_camera (const FidFields *fields, FidCamera *camera, GString *notice,
    GError **error)
{
  if (has (fields, "MappingCoefficients"))
    return fid_fail (error, FID_ERROR_UNSUPPORTED,
        "MATLAB's fisheye model, Scaramuzza's, cannot be used; calibrate with "
        "\"fiducial calibrate --model fisheye\"");
  if (!read_intrinsics (fields, camera, error))
    return FALSE;

  camera->cx -= 1;
  camera->cy -= 1;
  return read_distortion (fields, camera, error) &&
      read_size (fields, camera, error);
}

const FidCameraFormat fid_matlab_format = { recognize, read_camera };
