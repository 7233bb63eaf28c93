/* Reads one camera: its lens in one of the formats, and then what any of them
 * may add. */
#include "lib/camera/check.h"
#include "lib/io/calibration/formats/formats.h"

/* Those that give the usual keys another meaning come before the general one.
 */
static const FidCameraFormat *const formats[] = {
  &fid_matlab_format,
  &fid_gyroflow_format,
  &fid_boofcv_format,
  &fid_general_format,
  &fid_openicc_format,
  &fid_visp_format,
  &fid_ftc_format,
};

static const FidCameraFormat *
find_format (const FidFields *fields)
{
  for (guint i = 0; i < G_N_ELEMENTS (formats); i++)
    if (formats[i]->recognize (fields))
      return formats[i];
  return NULL;
}

gboolean
fid_fields_hold_camera (const FidFields *fields)
{
  return find_format (fields) != NULL;
}

const FidFields *
fid_fields_around (const FidFields *fields)
{
  return fields->outer && !fid_fields_hold_camera (fields->outer)
      ? fields->outer
      : NULL;
}

const gchar *
fid_fields_name_camera (const FidFields *fields)
{
  const gchar *key = find_format (fields)->name_key;

  return fid_document_get_string (
      fid_fields_find (fields, key ? key : "cameraname", NULL).node);
}

static gboolean
check_intrinsics (const FidCamera *camera, GError **error)
{
  if (!(camera->fx > 0 && camera->fy > 0))
    return fid_fail (error, FID_ERROR_INVALID,
        "the focal lengths are not positive, so the camera has not been "
        "calibrated");
  if (MAX (camera->fx, camera->fy) >
      FID_MAX_PIXEL_ASPECT * MIN (camera->fx, camera->fy))
    return fid_fail (error, FID_ERROR_INVALID,
        "the focal lengths, %.0f and %.0f, are too unlike; the order is fx, "
        "fy, cx, cy",
        camera->fx, camera->fy);
  if (!(fabs (camera->skew) < camera->fx))
    return fid_fail (error, FID_ERROR_INVALID,
        "the skew must be smaller than the focal length");
  return TRUE;
}

static gboolean
read_orientation (const FidFields *fields, FidCamera *camera, GError **error)
{
  FidField field = fid_fields_find (fields, "appliedorientation", NULL);

  return !field.node ||
      fid_orientation_parse (
          fid_document_get_string (fid_single_value (field.node)),
          &camera->orientation) ||
      fid_fail (error, FID_ERROR_INVALID,
          "\"%s\" must be rotate-0, rotate-90, rotate-180 or rotate-270, with "
          "flip- before it for a mirrored picture",
          field.key);
}

gboolean
fid_fields_read_camera (const FidFields *fields, FidCamera *camera,
    GString *notice, GError **error)
{
  *camera = (FidCamera){ 0 };
  return find_format (fields)->read (fields, camera, notice, error) &&
      check_intrinsics (camera, error) &&
      fid_fields_check_unread (fields, camera, notice, error) &&
      fid_fields_read_size (fields, camera, error) &&
      fid_fields_apply_window (fields, camera, error) &&
      fid_fields_read_shutter (fields, camera, notice, error) &&
      read_orientation (fields, camera, error) &&
      fid_camera_check (camera, error);
}
