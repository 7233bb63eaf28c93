/* The names that tools give to lens models. */
#include "lib/io/calibration/private.h"

#include <string.h>

/* Patterns for a name in lower case, without punctuation. Whatever their names,
 * librealsense projects with all three Brown-Conrady models forwards. */
#define PREFIX "^(?:lensmodel|(?:rs2?)?distortion)?"
#define PINHOLE_MODELS \
  PREFIX "(pinhole|perspective|rectilinear|none|plumbbob|" \
         "rational(polynomial)?|radtan8?|(pinhole)?radialtangential|" \
         "(full)?opencv\\d*|(inverse|modified)?brown(conrady)?|" \
         "(opencv)?standard)$"
#define FISHEYE_MODELS \
  PREFIX "(opencv|pinhole)?(fisheye|equi(distant)?|kannalabrandt\\d?|kb4)$"
#define OTHER_MODELS \
  PREFIX "(splined.*|cahvor.*|latlon|lonlat|stereographic|" \
         "omni(directional.*|radtan|none)?|mei|ds|doublesphere|e?ucm|" \
         "extendedunified|fov|ftheta|division.*|scaramuzza|" \
         ".*thinprismfisheye|fisheye62\\d?|equirectangular)$"

#define FISHEYE_FLAGS "fisheyemodel fisheye isfisheye usefisheye"

/* The values of rs2_distortion. */
static const gchar *const realsense_models[] = { "none",
  "modified_brown_conrady", "inverse_brown_conrady", "ftheta", "brown_conrady",
  "kannala_brandt4" };

static gboolean
matches (const gchar *pattern, const gchar *name)
{
  g_autofree gchar *folded = fid_fields_fold_name (name);

  return g_regex_match_simple (pattern, folded, G_REGEX_RAW, 0);
}

static gboolean
refuse (const gchar *name, GError **error)
{
  if (g_str_has_prefix (name, "LENSMODEL_"))
    return fid_fail (error, FID_ERROR_UNSUPPORTED,
        "the lens model %.80s cannot be used; convert the file with "
        "\"mrcal-convert-lensmodel LENSMODEL_OPENCV8\"",
        name);
  return fid_fail (error, FID_ERROR_UNSUPPORTED,
      "the lens model \"%.80s\" cannot be used; calibrate with a pinhole "
      "(radtan, plumb_bob) or an equidistant fisheye model, as \"fiducial "
      "calibrate\" does",
      name);
}

static const gchar *
get_name (JsonNode *node)
{
  const gchar *name = fid_document_get_string (fid_single_value (node));

  return name && *name ? name : NULL;
}

gboolean
fid_lens_model_is_named (JsonNode *node)
{
  const gchar *name = get_name (node);

  return name &&
      matches (PINHOLE_MODELS "|" FISHEYE_MODELS "|" OTHER_MODELS, name);
}

static gboolean
parse_name (const gchar *name, FidLensModel *model, GError **error)
{
  if (matches (FISHEYE_MODELS, name))
    *model = FID_LENS_FISHEYE;
  else if (matches (PINHOLE_MODELS, name))
    *model = FID_LENS_PINHOLE;
  else
    return refuse (name, error);
  return TRUE;
}

gboolean
fid_field_read_model (FidField field, FidLensModel *model, GError **error)
{
  return !get_name (field.node) ||
      parse_name (get_name (field.node), model, error);
}

static gboolean
is_true (JsonNode *node)
{
  node = fid_single_value (node);
  return JSON_NODE_HOLDS_VALUE (node) && !fid_document_get_string (node) &&
      json_node_get_boolean (node);
}

/* A RealSense's model may be given by its number. */
static const gchar *
find_name (const FidFields *fields, const gchar *key)
{
  JsonNode *node = fid_single_value (fid_fields_find (fields, key, NULL).node);
  gdouble number;

  if (g_str_has_suffix (key, "model") &&
      fid_fields_find (fields, "ppx", NULL).node &&
      fid_document_get_number (node, &number))
    for (guint i = 0; i < G_N_ELEMENTS (realsense_models); i++)
      if (number == i)
        return realsense_models[i];
  return get_name (node);
}

/* A fisheye is often called a pinhole too, under another key. */
static gboolean
read_name (const FidFields *fields, FidLensModel *model, gboolean *is_named,
    GError **error)
{
  /* Under the keys that are not sure, a file may name the camera's make. */
  static const struct
  {
    const gchar *name;
    gboolean sure;
  } keys[] = { { "distortionmodel", TRUE }, { "distortiontype", TRUE },
    { "lensmodel" }, { "cameramodel" }, { "cameratype" }, { "modeltype" },
    { "lenstype" }, { "projectiontype" }, { "projectionmodel" },
    { "distortion" }, { "model" }, { "type" } };

  if (fid_fields_find (fields, FISHEYE_FLAGS, is_true).node) {
    *model = FID_LENS_FISHEYE;
    *is_named = TRUE;
  }

  for (guint i = 0; i < G_N_ELEMENTS (keys); i++) {
    const gchar *name = find_name (fields, keys[i].name);
    FidLensModel named = FID_LENS_PINHOLE;

    if (!name)
      continue;
    if (parse_name (name, &named, NULL))
      *is_named = TRUE;
    else if (keys[i].sure || g_str_has_prefix (name, "LENSMODEL_") ||
        matches (OTHER_MODELS, name))
      return refuse (name, error);
    if (named == FID_LENS_FISHEYE)
      *model = named;
  }
  return TRUE;
}

gboolean
fid_fields_read_model (const FidFields *fields, const FidFields *section,
    FidLensModel *model, gboolean *is_named, GError **error)
{
  *model = FID_LENS_PINHOLE;
  *is_named = FALSE;
  if (!read_name (fields, model, is_named, error) ||
      (section && !read_name (section, model, is_named, error)))
    return FALSE;

  for (const FidFields *outer = fields->outer; outer && !*is_named;
       outer = outer->outer)
    if (!read_name (outer, model, is_named, error))
      return FALSE;
  return TRUE;
}
