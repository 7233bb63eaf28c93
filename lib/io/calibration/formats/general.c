/* A camera under the usual keys, as OpenCV, ROS, Kalibr, mrcal and people's own
 * scripts write it. A "sure" name can mean nothing else, so a bad value under
 * it is an error; the others count only where the value fits. */
#include "lib/io/calibration/formats/formats.h"

#include <string.h>

#define OTHER_MATRIX_NAMES "k cameraintrinsics intrinsics intrinsic matrix m cm"
/* Kalibr's and mrcal's list, which begins fx, fy, cx, cy. */
#define LIST_NAMES "intrinsics cameraintrinsics"

#define OTHER_DISTORTION_NAMES "d coeffs coefficients"

/* Real lenses stay well below this, in p1 and p2. */
#define MAX_LIKELY_TANGENTIAL 0.02

static gboolean
is_not_one_number (JsonNode *node)
{
  return fid_numbers_count (node) != 1;
}

/* RealSense's tools give the model's name as the "Distortion". */
static gboolean
may_be_coefficients (JsonNode *node)
{
  return is_not_one_number (node) && !fid_lens_model_is_named (node);
}

static gboolean
is_list (JsonNode *node)
{
  return JSON_NODE_HOLDS_VALUE (node) ? fid_numbers_count (node) > 1
                                      : is_not_one_number (node);
}

static gboolean
has_named_intrinsics (JsonNode *node)
{
  g_auto (FidFields) inner = { 0 };

  return fid_field_enter ((FidField){ NULL, node }, "fx", &inner);
}

gboolean
fid_fields_read_pinhole (const FidFields *fields, FidCamera *camera,
    GError **error)
{
  return fid_fields_read_required (fields, "fx", 1, &camera->fx, error) &&
      fid_fields_read_required (fields, "fy", 1, &camera->fy, error) &&
      fid_fields_read_required (fields, "cx ppx u0", 1, &camera->cx, error) &&
      fid_fields_read_required (fields, "cy ppy v0", 1, &camera->cy, error) &&
      fid_field_read_optional (fid_fields_find (fields, "skew", NULL), 1,
          &camera->skew, error);
}

gboolean
fid_fields_read_pairs (const FidFields *fields, const gchar *focal,
    const gchar *centre, FidCamera *camera, GError **error)
{
  gdouble lengths[2] = { 0 }, point[2] = { 0 };

  if (!fid_fields_read_required (fields, focal, 2, lengths, error) ||
      !fid_fields_read_required (fields, centre, 2, point, error))
    return FALSE;

  camera->fx = lengths[0];
  camera->fy = lengths[1];
  camera->cx = point[0];
  camera->cy = point[1];
  return TRUE;
}

static gboolean
read_bouguet (const FidFields *fields, FidCamera *camera, GError **error)
{
  gdouble alpha = 0;

  if (!fid_fields_read_pairs (fields, "fc", "cc", camera, error) ||
      !fid_field_read_optional (fid_fields_find (fields, "alphac", NULL), 1,
          &alpha, error))
    return FALSE;

  camera->skew = alpha * camera->fx;
  return TRUE;
}

/* What follows the first four numbers is the @distortion. */
static gboolean
read_list (FidField field, FidCamera *camera, FidNumbers *distortion,
    GError **error)
{
  FidNumbers list;

  if (!fid_field_read_numbers (field, &list, error))
    return FALSE;

  camera->fx = list.values[0];
  camera->fy = list.values[1];
  camera->cx = list.values[2];
  camera->cy = list.values[3];
  distortion->count = list.count - 4;
  memcpy (distortion->values, list.values + 4,
      sizeof (gdouble) * MIN (distortion->count, FID_CAMERA_MAX_DISTORTION));
  return TRUE;
}

static gboolean
is_intrinsics_list (JsonNode *node)
{
  FidNumbers numbers = { 0 };

  /* A matrix has a skew near 0 where the list has fy. */
  return fid_numbers_append (&numbers, node) && numbers.count >= 4 &&
      (numbers.count != 9 ||
          numbers.values[1] * FID_MAX_PIXEL_ASPECT > numbers.values[0]);
}

static gboolean
recognize (const FidFields *fields)
{
  return fid_fields_find (fields, FID_MATRIX_NAMES " fx", NULL).node ||
      fid_fields_find (fields, OTHER_MATRIX_NAMES,
          fid_numbers_are_camera_matrix)
          .node ||
      fid_fields_find (fields, LIST_NAMES, is_intrinsics_list).node ||
      (fid_fields_find (fields, LIST_NAMES, has_named_intrinsics).node &&
          fid_fields_find (fields, FID_DISTORTION_NAMES, NULL).node) ||
      fid_fields_find (fields, "fc", is_list).node;
}

static gboolean
read_intrinsics (const FidFields *fields, FidCamera *camera,
    FidNumbers *distortion, GError **error)
{
  FidField sure = fid_fields_find (fields, FID_MATRIX_NAMES, NULL);
  FidField list = fid_fields_find (fields, LIST_NAMES, is_intrinsics_list);
  FidField other = fid_fields_find (fields, OTHER_MATRIX_NAMES,
      fid_numbers_are_camera_matrix);
  g_auto (FidFields) inner = { 0 };

  if (fid_field_enter (sure.node ? sure
                                 : fid_fields_find (fields, LIST_NAMES, NULL),
          "fx", &inner))
    return fid_fields_read_pinhole (&inner, camera, error);
  if (sure.node)
    return fid_field_read_matrix (sure, camera, error);
  if (list.node)
    return read_list (list, camera, distortion, error);
  if (other.node)
    return fid_field_read_matrix (other, camera, error);
  if (fid_fields_find (fields, "fx", NULL).node)
    return fid_fields_read_pinhole (fields, camera, error);
  return read_bouguet (fields, camera, error);
}

gboolean
fid_fields_read_coefficients (const FidFields *fields, FidLensModel model,
    FidNumbers *distortion, GError **error)
{
  static const gchar *const pinhole[] = { "k1", "k2", "p1", "p2", "k3", "k4",
    "k5", "k6", "s1", "s2", "s3", "s4", "taux", "tauy", NULL };
  static const gchar *const fisheye[] = { "k1", "k2", "k3", "k4", NULL };
  const gchar *const *names = model == FID_LENS_FISHEYE ? fisheye : pinhole;

  for (guint i = 0; names[i]; i++) {
    FidField field = fid_fields_find (fields, names[i], NULL);

    if (!fid_field_read_optional (field, 1, &distortion->values[i], error))
      return FALSE;
    if (field.node)
      distortion->count = i < 4 ? 4 : i < 5 ? 5 : i < 8 ? 8 : i < 12 ? 12 : 14;
  }
  return TRUE;
}

/* The camera's own field, or else one in a section around it, unless that
 * section has a camera too. */
static FidField
find_distortion (const FidFields *fields)
{
  FidField field =
      fid_fields_find (fields, FID_DISTORTION_NAMES, may_be_coefficients);

  if (!field.node)
    field = fid_fields_find (fields, OTHER_DISTORTION_NAMES, is_list);
  if (field.node || fid_fields_find (fields, "k1", NULL).node)
    return field;

  for (const FidFields *outer = fid_fields_around (fields);
       outer && !field.node; outer = fid_fields_around (outer))
    field = fid_fields_find (outer, FID_DISTORTION_NAMES, is_list);
  return field;
}

static gboolean
read_distortion_field (FidField field, FidLensModel model,
    FidNumbers *distortion, GError **error)
{
  g_auto (FidFields) inner = { 0 };

  if (fid_field_enter (field, "k1", &inner))
    return fid_fields_read_coefficients (&inner, model, distortion, error);

  FidField list = inner.keys
      ? fid_fields_find (&inner,
            OTHER_DISTORTION_NAMES " " FID_DISTORTION_NAMES, is_list)
      : field;
  return fid_field_read_numbers (list.node ? list : field, distortion, error);
}

static gboolean
read_loose_distortion (const FidFields *fields, FidLensModel model,
    FidNumbers *distortion, GString *notice, GError **error)
{
  g_auto (FidFields) inner = { 0 };

  if (fid_fields_find (fields, "k1", NULL).node)
    return fid_fields_read_coefficients (fields, model, distortion, error);
  if (fid_field_enter (fid_fields_find (fields, FID_MATRIX_NAMES, NULL), "k1",
          &inner))
    return fid_fields_read_coefficients (&inner, model, distortion, error);

  if (fid_fields_find (fields, FID_MATRIX_NAMES " k", NULL).node)
    g_string_append (notice,
        "it gives no distortion coefficients, so the lens is taken to have no "
        "distortion\n");
  return fid_fields_check_no_distortion (fields, error);
}

/* @distortion may hold what followed the intrinsics in their list. */
static gboolean
read_distortion (const FidFields *fields, FidField field, FidLensModel model,
    FidNumbers *distortion, GString *notice, GError **error)
{
  if (field.node)
    return read_distortion_field (field, model, distortion, error);
  return distortion->count > 0 ||
      read_loose_distortion (fields, model, distortion, notice, error);
}

/* OpenCV's fisheye module writes K and D, and nothing that names its model. */
static void
note_likely_fisheye (const FidCamera *camera, GString *notice)
{
  if (camera->n_distortion == 4 &&
      hypot (camera->distortion[FID_P1], camera->distortion[FID_P2]) >
          MAX_LIKELY_TANGENTIAL)
    g_string_append (notice,
        "its four coefficients are read as k1, k2, p1, p2 but look like a "
        "fisheye's; "
        "if they are, add the field distortion_model with the value "
        "equidistant\n");
}

static gboolean
read_camera (const FidFields *fields, FidCamera *camera, GString *notice,
    GError **error)
{
  FidField field = find_distortion (fields);
  g_auto (FidFields) section = { 0 };
  FidNumbers distortion = { 0 };
  gboolean model_is_named;

  if (!fid_fields_read_model (fields, fid_field_open (field, &section),
          &camera->model, &model_is_named, error) ||
      !read_intrinsics (fields, camera, &distortion, error) ||
      !read_distortion (fields, field, camera->model, &distortion, notice,
          error) ||
      !fid_numbers_to_distortion (&distortion, camera, error))
    return FALSE;

  if (!model_is_named)
    note_likely_fisheye (camera, notice);
  return TRUE;
}

const FidCameraFormat fid_general_format = { recognize, read_camera };
