/* Reads one camera from its fields. Names are in lower case, without
 * punctuation. A "sure" name can mean nothing else, so a bad value under it is
 * an error; the others count only where the value fits. */
#include "lib/io/calibration/private.h"

#include <string.h>

#define SURE_MATRIX_NAMES \
  "cameramatrix intrinsicmatrix intrinsicsmatrix calibrationmatrix cammatrix " \
  "cameramtx cammtx cammat cameramat camerak kmatrix mtx"
#define OTHER_MATRIX_NAMES "k cameraintrinsics intrinsics intrinsic matrix m cm"
/* Kalibr's and mrcal's list, which begins fx, fy, cx, cy. */
#define LIST_NAMES "intrinsics cameraintrinsics"

#define SURE_DISTORTION_NAMES \
  "distortioncoefficients distortioncoefficient distortioncoeffs " \
  "distortioncoeff distortioncoefs distortioncoef " \
  "distcoeffs distcoeff distcoefs distcoef distcoefficients " \
  "distortionparameters distortionparams " \
  "distortionmatrix distortionvector cameradistortion distortion distortions " \
  "dist kc"
#define OTHER_DISTORTION_NAMES "d coeffs coefficients"
#define STRANGE_DISTORTION_PATTERN "dist(?!ance)|^radial|^tangential|^d\\d$"

/* Pixels further from square than this are numbers in the wrong order. */
#define MAX_PIXEL_ASPECT 5
/* Real lenses stay well below this, in p1 and p2. */
#define MAX_LIKELY_TANGENTIAL 0.02

static gboolean
is_matrix (const gdouble *m)
{
  return fabs (m[3]) + fabs (m[6]) + fabs (m[7]) + fabs (m[8] - 1) < 1e-6;
}

gboolean
fid_numbers_begin_with_matrix (const FidNumbers *numbers)
{
  return numbers->count >= 9 && is_matrix (numbers->values);
}

static guint
count_numbers (JsonNode *node)
{
  FidNumbers numbers = { 0 };

  return fid_numbers_append (&numbers, node) ? numbers.count : 0;
}

static gboolean
is_camera_matrix (JsonNode *node)
{
  FidNumbers numbers = { 0 };
  FidMat3 k;

  if (!fid_numbers_append (&numbers, node) || numbers.count != 9)
    return FALSE;
  memcpy (k.v, numbers.values, sizeof k.v);
  /* The identity is more likely a rotation. */
  return k.v[0] != 1 &&
      (is_matrix (k.v) || is_matrix (fid_mat3_transpose (k).v));
}

static gboolean
is_not_one_number (JsonNode *node)
{
  return count_numbers (node) != 1;
}

static gboolean
is_list (JsonNode *node)
{
  return !JSON_NODE_HOLDS_VALUE (node) && is_not_one_number (node);
}

/* Makes @inner the fields of @field, and gives it; NULL if that is no object.
 */
static const FidFields *
open_section (FidField field, FidFields *inner)
{
  if (!field.node || !JSON_NODE_HOLDS_OBJECT (field.node))
    return NULL;
  fid_fields_init (inner, json_node_get_object (field.node), NULL);
  return inner;
}

/* The same, and whether it has one of @names. */
static gboolean
enter (FidField field, const gchar *names, FidFields *inner)
{
  return open_section (field, inner) &&
      fid_fields_find (inner, names, NULL).node;
}

static gboolean
has_named_intrinsics (JsonNode *node)
{
  g_auto (FidFields) inner = { 0 };

  return enter ((FidField){ NULL, node }, "fx", &inner);
}

static gboolean
read_numbers (FidField field, FidNumbers *numbers, GError **error)
{
  numbers->count = 0;
  if (!fid_numbers_append (numbers, field.node))
    return fid_fail (error, FID_ERROR_INVALID,
        "\"%s\" holds something other than finite numbers", field.key);
  return TRUE;
}

/* Leaves @values alone if there is no such field. */
static gboolean
read_optional (FidField field, guint count, gdouble *values, GError **error)
{
  FidNumbers numbers;

  if (!field.node)
    return TRUE;
  if (!read_numbers (field, &numbers, error))
    return FALSE;
  if (numbers.count != count)
    return fid_fail (error, FID_ERROR_INVALID,
        "\"%s\" holds %u numbers instead of %u", field.key, numbers.count,
        count);
  memcpy (values, numbers.values, count * sizeof *values);
  return TRUE;
}

static gboolean
read_required (const FidFields *fields, const gchar *names, guint count,
    gdouble *values, GError **error)
{
  FidField field = fid_fields_find (fields, names, NULL);

  if (!field.node)
    return fid_fail (error, FID_ERROR_INVALID, "\"%.*s\" is missing",
        (gint) strcspn (names, " "), names);
  return read_optional (field, count, values, error);
}

static gboolean
read_matrix (FidField field, FidCamera *camera, GError **error)
{
  FidMat3 k = { 0 };

  if (!read_optional (field, 9, k.v, error))
    return FALSE;
  if (!is_matrix (k.v))
    k = fid_mat3_transpose (k);
  if (!is_matrix (k.v))
    return fid_fail (error, FID_ERROR_INVALID,
        "\"%s\" is not a camera matrix, which reads fx, skew, cx, 0, fy, cy, "
        "0, 0, 1",
        field.key);

  camera->fx = k.m[0][0];
  camera->skew = k.m[0][1];
  camera->cx = k.m[0][2];
  camera->fy = k.m[1][1];
  camera->cy = k.m[1][2];
  return TRUE;
}

static gboolean
read_named_intrinsics (const FidFields *fields, FidCamera *camera,
    GError **error)
{
  return read_required (fields, "fx", 1, &camera->fx, error) &&
      read_required (fields, "fy", 1, &camera->fy, error) &&
      read_required (fields, "cx ppx u0", 1, &camera->cx, error) &&
      read_required (fields, "cy ppy v0", 1, &camera->cy, error) &&
      read_optional (fid_fields_find (fields, "skew", NULL), 1, &camera->skew,
          error);
}

static gboolean
read_bouguet (const FidFields *fields, FidCamera *camera, GError **error)
{
  gdouble focal[2] = { 0 }, centre[2] = { 0 }, alpha = 0;

  if (!read_required (fields, "fc", 2, focal, error) ||
      !read_required (fields, "cc", 2, centre, error) ||
      !read_optional (fid_fields_find (fields, "alphac", NULL), 1, &alpha,
          error))
    return FALSE;

  camera->fx = focal[0];
  camera->fy = focal[1];
  camera->cx = centre[0];
  camera->cy = centre[1];
  camera->skew = alpha * focal[0];
  return TRUE;
}

/* What follows the first four numbers is the @distortion. */
static gboolean
read_list (FidField field, FidCamera *camera, FidNumbers *distortion,
    GError **error)
{
  FidNumbers list;

  if (!read_numbers (field, &list, error))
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
          numbers.values[1] * MAX_PIXEL_ASPECT > numbers.values[0]);
}

gboolean
fid_fields_hold_camera (const FidFields *fields)
{
  return fid_fields_find (fields, SURE_MATRIX_NAMES " fx", NULL).node ||
      fid_fields_find (fields, OTHER_MATRIX_NAMES, is_camera_matrix).node ||
      fid_fields_find (fields, LIST_NAMES, is_intrinsics_list).node ||
      (fid_fields_find (fields, LIST_NAMES, has_named_intrinsics).node &&
          fid_fields_find (fields, SURE_DISTORTION_NAMES, NULL).node) ||
      fid_fields_find (fields, "fc", is_list).node;
}

static gboolean
read_intrinsics (const FidFields *fields, FidCamera *camera,
    FidNumbers *distortion, GError **error)
{
  FidField sure = fid_fields_find (fields, SURE_MATRIX_NAMES, NULL);
  FidField list = fid_fields_find (fields, LIST_NAMES, is_intrinsics_list);
  FidField other =
      fid_fields_find (fields, OTHER_MATRIX_NAMES, is_camera_matrix);
  g_auto (FidFields) inner = { 0 };

  if (enter (sure.node ? sure : fid_fields_find (fields, LIST_NAMES, NULL),
          "fx", &inner))
    return read_named_intrinsics (&inner, camera, error);
  if (sure.node)
    return read_matrix (sure, camera, error);
  if (list.node)
    return read_list (list, camera, distortion, error);
  if (other.node)
    return read_matrix (other, camera, error);
  if (fid_fields_find (fields, "fx", NULL).node)
    return read_named_intrinsics (fields, camera, error);
  return read_bouguet (fields, camera, error);
}

static gboolean
check_intrinsics (const FidCamera *camera, GError **error)
{
  if (!(camera->fx > 0 && camera->fy > 0))
    return fid_fail (error, FID_ERROR_INVALID,
        "the focal lengths are not positive, so the camera has not been "
        "calibrated");
  if (MAX (camera->fx, camera->fy) >
      MAX_PIXEL_ASPECT * MIN (camera->fx, camera->fy))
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
read_named_distortion (const FidFields *fields, FidLensModel model,
    FidNumbers *distortion, GError **error)
{
  static const gchar *const pinhole[] = { "k1", "k2", "p1", "p2", "k3", "k4",
    "k5", "k6", "s1", "s2", "s3", "s4", "taux", "tauy", NULL };
  static const gchar *const fisheye[] = { "k1", "k2", "k3", "k4", NULL };
  const gchar *const *names = model == FID_LENS_FISHEYE ? fisheye : pinhole;

  for (guint i = 0; names[i]; i++) {
    FidField field = fid_fields_find (fields, names[i], NULL);

    if (!read_optional (field, 1, &distortion->values[i], error))
      return FALSE;
    if (field.node)
      distortion->count = i < 4 ? 4 : i < 5 ? 5 : i < 8 ? 8 : i < 12 ? 12 : 14;
  }
  return TRUE;
}

static gboolean
is_strange_distortion (const GRegex *names, const gchar *name, JsonNode *node)
{
  /* A lone number is a coefficient only if its name ends in its index. */
  return g_regex_match (names, name, 0, NULL) &&
      count_numbers (node) >
      (g_ascii_isdigit (name[strlen (name) - 1]) ? 0 : 1);
}

/* Taking such a field for no distortion would be a silent error. */
static gboolean
check_no_strange_distortion (const FidFields *fields, GError **error)
{
  g_autoptr (GRegex) names =
      g_regex_new (STRANGE_DISTORTION_PATTERN, 0, 0, NULL);
  GHashTableIter iter;
  gpointer name, key;

  g_hash_table_iter_init (&iter, fields->keys);
  while (g_hash_table_iter_next (&iter, &name, &key))
    if (is_strange_distortion (names, name,
            json_object_get_member (fields->object, key)))
      return fid_fail (error, FID_ERROR_UNSUPPORTED,
          "\"%.60s\" is not a known form of distortion; give k1, k2, p1, p2, "
          "k3 as \"distortion_coefficients\"",
          (gchar *) key);
  return TRUE;
}

/* The camera's own field, or else one in a section around it, unless that
 * section has a camera too. */
static FidField
find_distortion (const FidFields *fields)
{
  FidField field =
      fid_fields_find (fields, SURE_DISTORTION_NAMES, is_not_one_number);

  if (!field.node)
    field = fid_fields_find (fields, OTHER_DISTORTION_NAMES, is_list);
  if (field.node || fid_fields_find (fields, "k1", NULL).node)
    return field;

  for (const FidFields *outer = fields->outer;
       outer && !field.node && !fid_fields_hold_camera (outer);
       outer = outer->outer)
    field = fid_fields_find (outer, SURE_DISTORTION_NAMES, is_list);
  return field;
}

static gboolean
read_distortion_field (FidField field, FidLensModel model,
    FidNumbers *distortion, GError **error)
{
  g_auto (FidFields) inner = { 0 };

  if (enter (field, "k1", &inner))
    return read_named_distortion (&inner, model, distortion, error);

  FidField list = inner.keys
      ? fid_fields_find (&inner,
            OTHER_DISTORTION_NAMES " " SURE_DISTORTION_NAMES, is_list)
      : field;
  return read_numbers (list.node ? list : field, distortion, error);
}

static gboolean
read_loose_distortion (const FidFields *fields, FidLensModel model,
    FidNumbers *distortion, GString *notice, GError **error)
{
  g_auto (FidFields) inner = { 0 };

  if (fid_fields_find (fields, "k1", NULL).node)
    return read_named_distortion (fields, model, distortion, error);
  if (enter (fid_fields_find (fields, SURE_MATRIX_NAMES, NULL), "k1", &inner))
    return read_named_distortion (&inner, model, distortion, error);

  if (fid_fields_find (fields, SURE_MATRIX_NAMES " k", NULL).node)
    g_string_append (notice,
        "it gives no distortion coefficients, so the lens is taken to have no "
        "distortion\n");
  return check_no_strange_distortion (fields, error);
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

static gboolean
set_distortion (FidCamera *camera, const FidNumbers *distortion, GError **error)
{
  guint n = distortion->count;

  if (camera->model == FID_LENS_FISHEYE) {
    /* Some ROS drivers always write five. */
    if (n == 0 || (n == 5 && distortion->values[4] == 0))
      n = 4;
    if (n != 4)
      return fid_fail (error, FID_ERROR_INVALID,
          "a fisheye has 4 distortion coefficients, not %u", n);
  } else if (n != 0 && n != 4 && n != 5 && n != 8 && n != 12 && n != 14) {
    return fid_fail (error, FID_ERROR_INVALID,
        "a lens has 4, 5, 8, 12 or 14 distortion coefficients, not %u", n);
  }
  camera->n_distortion = n;
  memcpy (camera->distortion, distortion->values, sizeof (gdouble) * n);
  return TRUE;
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

gboolean
fid_fields_read_camera (const FidFields *fields, FidCamera *camera,
    GString *notice, GError **error)
{
  FidField field = find_distortion (fields);
  g_auto (FidFields) section = { 0 };
  FidNumbers distortion = { 0 };
  gboolean model_is_named;

  *camera = (FidCamera){ 0 };
  if (!fid_fields_read_model (fields, open_section (field, &section),
          &camera->model, &model_is_named, error) ||
      !read_intrinsics (fields, camera, &distortion, error) ||
      !check_intrinsics (camera, error) ||
      !read_distortion (fields, field, camera->model, &distortion, notice,
          error) ||
      !set_distortion (camera, &distortion, error))
    return FALSE;

  if (!model_is_named)
    note_likely_fisheye (camera, notice);
  return fid_fields_read_size (fields, camera, error) &&
      fid_fields_read_shutter (fields, camera, notice, error);
}
