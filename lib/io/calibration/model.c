/* The names that tools give to lens models. */
#include "lib/io/calibration/private.h"

#include <string.h>

/* Patterns for a name in lower case, without punctuation. */
#define PINHOLE_MODELS \
  "^(lensmodel)?(pinhole|perspective|rectilinear|none|plumbbob|" \
  "rational(polynomial)?|radtan8?|radialtangential|(full)?opencv\\d*|" \
  "brown(conrady)?|(opencv)?standard)?$"
#define FISHEYE_MODELS \
  "^(opencv|pinhole)?(fisheye|equi(distant)?|kannalabrandt\\d?|kb4)$"
#define OTHER_MODELS \
  "^(lensmodel.*|omni.*|mei|ds|doublesphere|e?ucm|fov|scaramuzza)$"

static gboolean
matches (const gchar *pattern, const gchar *name)
{
  return g_regex_match_simple (pattern, name, 0, 0);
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

static gboolean
is_true (JsonNode *node)
{
  node = fid_single_value (node);
  return JSON_NODE_HOLDS_VALUE (node) && !fid_document_get_string (node) &&
      json_node_get_boolean (node);
}

/* Around a camera, a "type" or "model" may be that of anything. */
static gboolean
read_name (const FidFields *fields, gboolean is_around, FidLensModel *model,
    gboolean *is_named, GError **error)
{
  /* Under the keys that are not sure, a file may name the camera's make. */
  static const struct
  {
    const gchar *name;
    gboolean sure;
  } keys[] = { { "distortionmodel", TRUE }, { "distortiontype", TRUE },
    { "lensmodel", FALSE }, { "cameramodel", FALSE }, { "cameratype", FALSE },
    { "modeltype", FALSE }, { "model", FALSE }, { "type", FALSE } };

  *is_named = fid_fields_find (fields,
                  "fisheyemodel fisheye isfisheye usefisheye", is_true)
                  .node != NULL;
  *model = *is_named ? FID_LENS_FISHEYE : FID_LENS_PINHOLE;

  for (guint i = 0; i < G_N_ELEMENTS (keys); i++) {
    const gchar *value = fid_document_get_string (
        fid_single_value (fid_fields_find (fields, keys[i].name, NULL).node));
    g_autofree gchar *name = value ? fid_fields_fold_name (value) : NULL;

    if (!name)
      continue;
    if (matches (FISHEYE_MODELS, name)) {
      *model = FID_LENS_FISHEYE;
      *is_named = TRUE;
    } else if (matches (PINHOLE_MODELS, name)) {
      *is_named = TRUE;
    } else if (keys[i].sure || (!is_around && matches (OTHER_MODELS, name))) {
      return refuse (value, error);
    }
  }
  return TRUE;
}

gboolean
fid_fields_read_model (const FidFields *fields, const FidFields *section,
    FidLensModel *model, gboolean *is_named, GError **error)
{
  if (!read_name (fields, FALSE, model, is_named, error) ||
      (section && !*is_named &&
          !read_name (section, FALSE, model, is_named, error)))
    return FALSE;

  for (const FidFields *outer = fields->outer; outer && !*is_named;
       outer = outer->outer) {
    if (!read_name (outer, TRUE, model, is_named, error))
      return FALSE;
    /* Gyroflow names its usual model only by the camera's section. */
    if (!*is_named && fid_fields_find (outer, "fisheyeparams", NULL).node) {
      *model = FID_LENS_FISHEYE;
      *is_named = TRUE;
    }
  }
  return TRUE;
}
