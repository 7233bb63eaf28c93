/* The JSON of OpenICC, the Open IMU and Camera Calibrator. Its models are those
 * of the Theia library, whose pinhole and fisheye are OpenCV's. */
#include "lib/io/calibration/formats/formats.h"

#include "lib/base/error.h"

static gboolean
recognize (const FidFields *fields)
{
  g_auto (FidFields) intrinsics = { 0 };

  return fid_fields_find (fields, "intrinsictype", NULL).node &&
      fid_field_enter (fid_fields_find (fields, "intrinsics", NULL),
          "focallength", &intrinsics);
}

static gboolean
read_pinhole (const FidFields *fields, FidCamera *camera, GError **error)
{
  gdouble aspect = 1;

  if (!fid_fields_read_required (fields, "focallength", 1, &camera->fx,
          error) ||
      !fid_fields_read_required (fields, "principalptx", 1, &camera->cx,
          error) ||
      !fid_fields_read_required (fields, "principalpty", 1, &camera->cy,
          error) ||
      !fid_field_read_optional (fid_fields_find (fields, "aspectratio", NULL),
          1, &aspect, error) ||
      !fid_field_read_optional (fid_fields_find (fields, "skew", NULL), 1,
          &camera->skew, error))
    return FALSE;

  camera->fy = aspect * camera->fx;
  return TRUE;
}

static gboolean
refuse_terms (const FidFields *fields, const gchar *const *names,
    const gchar *const *used, GError **error)
{
  for (; *names; names++) {
    FidField field = fid_fields_find (fields, *names, NULL);
    gdouble value = 0;

    if (!fid_field_read_optional (field, 1, &value, error))
      return FALSE;
    if (value != 0 && !g_strv_contains (used, *names))
      return fid_fail (error, FID_ERROR_INVALID,
          "\"%s\" is no part of the model that \"intrinsic_type\" names",
          field.key);
  }
  return TRUE;
}

static gboolean
read_distortion (const FidFields *fields, FidCamera *camera, GError **error)
{
  static const gchar *const pinhole[] = { "radialdistortion1",
    "radialdistortion2", "tangentialdistortion1", "tangentialdistortion2",
    "radialdistortion3", NULL };
  static const gchar *const fisheye[] = { "radialdistortion1",
    "radialdistortion2", "radialdistortion3", "radialdistortion4", NULL };
  const gchar *const *names =
      camera->model == FID_LENS_FISHEYE ? fisheye : pinhole;

  if (!refuse_terms (fields, names == fisheye ? pinhole : fisheye, names,
          error))
    return FALSE;
  for (; *names; names++)
    if (!fid_field_read_optional (fid_fields_find (fields, *names, NULL), 1,
            &camera->distortion[camera->n_distortion++], error))
      return FALSE;
  return TRUE;
}

static gboolean
read_camera (const FidFields *fields, FidCamera *camera, GString *notice,
    GError **error)
{
  g_auto (FidFields) intrinsics = { 0 };

  fid_field_open (fid_fields_find (fields, "intrinsics", NULL), &intrinsics);
  return fid_field_read_model (fid_fields_find (fields, "intrinsictype", NULL),
             &camera->model, error) &&
      read_pinhole (&intrinsics, camera, error) &&
      read_distortion (&intrinsics, camera, error);
}

const FidCameraFormat fid_openicc_format = { recognize, read_camera };
