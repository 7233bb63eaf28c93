/* BoofCV's YAML: a "pinhole" section, and the distortion beside it. The first
 * pixel's centre is (0.5, 0.5). */
#include "lib/io/calibration/formats/formats.h"

static gboolean
recognize (const FidFields *fields)
{
  g_auto (FidFields) pinhole = { 0 };

  return fid_fields_find (fields, "model", NULL).node &&
      fid_field_enter (fid_fields_find (fields, "pinhole", NULL), "fx",
          &pinhole);
}

static gboolean
fail_too_many (FidField field, guint most, GError **error)
{
  return fid_fail (error, FID_ERROR_UNSUPPORTED,
      "\"%s\" has more than the %u terms that can be used; calibrate with "
      "fewer",
      field.key, most);
}

/* Further radial terms are higher powers, and not OpenCV's denominator. */
static gboolean
read_brown (const FidFields *fields, FidNumbers *distortion, GError **error)
{
  g_auto (FidFields) section = { 0 };
  FidNumbers radial = { 0 };
  gdouble tangential[2] = { 0 };

  if (!fid_field_open (fid_fields_find (fields, "radialtangential", NULL),
          &section))
    return fid_fields_check_no_distortion (fields, error);

  FidField field = fid_fields_find (&section, "radial", NULL);
  if (!fid_field_read_numbers (field, &radial, error) ||
      !fid_field_read_optional (fid_fields_find (&section, "t1", NULL), 1,
          &tangential[0], error) ||
      !fid_field_read_optional (fid_fields_find (&section, "t2", NULL), 1,
          &tangential[1], error))
    return FALSE;
  if (!fid_numbers_end_at (&radial, 3))
    return fail_too_many (field, 3, error);

  radial.count = MIN (radial.count, 3);
  *distortion = fid_numbers_interleave (&radial, tangential);
  return TRUE;
}

/* The radius is s0 theta + s1 theta^3 + ..., where ours has s0 = 1. */
static gboolean
read_kannala_brandt (const FidFields *fields, FidCamera *camera,
    FidNumbers *distortion, GError **error)
{
  FidField field = fid_fields_find (fields, "symmetric", NULL);
  FidField other = fid_fields_find (fields, "radial tangent", fid_value_is_set);
  FidNumbers symmetric = { 0 };
  const gdouble *s = symmetric.values;

  if (other.node)
    return fid_fail (error, FID_ERROR_UNSUPPORTED,
        "\"%s\" is an asymmetric distortion, which cannot be used; calibrate "
        "with the symmetric terms alone",
        other.key);
  if (!fid_field_read_numbers (field, &symmetric, error))
    return FALSE;
  if (!(s[0] > 0))
    return fid_fail (error, FID_ERROR_INVALID,
        "\"symmetric\" must begin with a positive number");
  if (!fid_numbers_end_at (&symmetric, 5))
    return fail_too_many (field, 5, error);

  camera->fx *= s[0];
  camera->fy *= s[0];
  camera->skew *= s[0];
  *distortion =
      (FidNumbers){ 4, { s[1] / s[0], s[2] / s[0], s[3] / s[0], s[4] / s[0] } };
  return TRUE;
}

static gboolean
read_camera (const FidFields *fields, FidCamera *camera, GString *notice,
    GError **error)
{
  g_auto (FidFields) pinhole = { 0 };
  FidNumbers distortion = { 0 };

  fid_field_open (fid_fields_find (fields, "pinhole", NULL), &pinhole);
  if (!fid_field_read_model (fid_fields_find (fields, "model", NULL),
          &camera->model, error) ||
      !fid_fields_read_pinhole (&pinhole, camera, error) ||
      !(camera->model == FID_LENS_FISHEYE
              ? read_kannala_brandt (fields, camera, &distortion, error)
              : read_brown (fields, &distortion, error)))
    return FALSE;

  camera->cx -= 0.5;
  camera->cy -= 0.5;
  return fid_numbers_to_distortion (&distortion, camera, error) &&
      fid_fields_read_size (&pinhole, camera, error);
}

const FidCameraFormat fid_boofcv_format = { recognize, read_camera };
