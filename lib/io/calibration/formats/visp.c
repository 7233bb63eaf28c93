/* ViSP's vpCameraParameters. In JSON they are one object. In XML a camera has a
 * "model" for each projection that was fitted, each with its own px and py. */
#include "lib/io/calibration/formats/formats.h"

#include <string.h>

/* As lib/io/document names repeated elements. */
#define MODELS "model3 model2 model"

static gboolean
is_projection (const FidFields *fields)
{
  return fid_fields_find (fields, "px", NULL).node &&
      fid_fields_find (fields, "u0", NULL).node;
}

static gboolean
holds_projection (JsonNode *node)
{
  g_auto (FidFields) inner = { 0 };

  return fid_field_open ((FidField){ NULL, node }, &inner) &&
      is_projection (&inner);
}

static gboolean
holds_distortion (JsonNode *node)
{
  g_auto (FidFields) inner = { 0 };

  return holds_projection (node) &&
      fid_field_enter ((FidField){ NULL, node }, "kud k1", &inner);
}

static gboolean
recognize (const FidFields *fields)
{
  return is_projection (fields) ||
      fid_fields_find (fields, "model", holds_projection).node;
}

static gboolean
read_kannala_brandt (const FidFields *fields, FidNumbers *distortion,
    GError **error)
{
  return fid_fields_read_coefficients (fields, FID_LENS_FISHEYE, distortion,
             error) &&
      fid_field_read_numbers (fid_fields_find (fields, "distcoeffs", NULL),
          distortion, error);
}

/* kud is OpenCV's k1. kdu was fitted to undo it, and adds nothing. */
static gboolean
read_radial (const FidFields *fields, FidNumbers *distortion, GError **error)
{
  FidField forward = fid_fields_find (fields, "kud", NULL);
  FidField backward = fid_fields_find (fields, "kdu", fid_value_is_set);

  distortion->count = forward.node ? 4 : 0;
  if (!fid_field_read_optional (forward, 1, &distortion->values[FID_K1], error))
    return FALSE;
  if (backward.node && distortion->values[FID_K1] == 0)
    return fid_fail (error, FID_ERROR_UNSUPPORTED,
        "\"%s\" is the inverse of the distortion; \"kud\" is needed too",
        backward.key);
  return forward.node || fid_fields_check_no_distortion (fields, error);
}

static gboolean
read_projection (const FidFields *fields, FidCamera *camera, GError **error)
{
  const gchar *type = fid_document_get_string (
      fid_fields_find (fields, "type model", NULL).node);
  g_autofree gchar *name = fid_fields_fold_name (type ? type : "");
  FidNumbers distortion = { 0 };

  if (strstr (name, "kannalabrandt"))
    camera->model = FID_LENS_FISHEYE;
  return fid_fields_read_required (fields, "px", 1, &camera->fx, error) &&
      fid_fields_read_required (fields, "py", 1, &camera->fy, error) &&
      fid_fields_read_required (fields, "u0", 1, &camera->cx, error) &&
      fid_fields_read_required (fields, "v0", 1, &camera->cy, error) &&
      (camera->model == FID_LENS_FISHEYE
              ? read_kannala_brandt (fields, &distortion, error)
              : read_radial (fields, &distortion, error)) &&
      fid_numbers_to_distortion (&distortion, camera, error);
}

static gboolean
read_camera (const FidFields *fields, FidCamera *camera, GString *notice,
    GError **error)
{
  FidField best = fid_fields_find (fields, MODELS, holds_distortion);
  g_auto (FidFields) model = { 0 };

  if (!best.node)
    best = fid_fields_find (fields, MODELS, holds_projection);
  if (!fid_field_open (best, &model))
    return read_projection (fields, camera, error);
  return read_projection (&model, camera, error) &&
      fid_fields_check_unread (&model, camera, notice, error);
}

const FidCameraFormat fid_visp_format = { recognize, read_camera, "name" };
