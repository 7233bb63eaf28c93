/* The size of the pictures that a calibration is for. */
#include "lib/io/calibration/private.h"

#define MAX_SIDE 1000000

/* Either two fields, or one with both numbers. Where a name is not sure, it may
 * be the chessboard's size, and counts only if it holds the principal point. */
static const struct
{
  const gchar *width, *height;
  gboolean sure;
} spellings[] = {
  { "imagewidth imgwidth framewidth", "imageheight imgheight frameheight",
      TRUE },
  { "imagersize imagesize imgsize framesize resolution cameraresolution size "
    "dim calibdimension",
      NULL, FALSE },
  { "width camerawidth nx w", "height cameraheight ny h", FALSE },
};

/* Numbers, {"width": 640, "height": 480} or "640x480". */
static gboolean
append_pair (FidNumbers *sides, JsonNode *node)
{
  g_auto (FidFields) inner = { 0 };

  if (fid_document_get_string (node)) {
    g_autofree gchar *text =
        g_strdelimit (json_node_dup_string (node), "xX", ' ');
    g_autoptr (JsonNode) numbers = fid_document_scalar_new (text);

    return fid_numbers_append (sides, numbers);
  }
  if (JSON_NODE_HOLDS_OBJECT (node)) {
    fid_fields_init (&inner, json_node_get_object (node), NULL);
    JsonNode *width = fid_fields_find (&inner, "width w", NULL).node;
    JsonNode *height = fid_fields_find (&inner, "height h", NULL).node;

    if (width && height)
      return fid_numbers_append (sides, width) &&
          fid_numbers_append (sides, height);
  }
  return fid_numbers_append (sides, node);
}

static gboolean
is_side (gdouble value)
{
  return value >= 0 && value <= MAX_SIDE && value == floor (value);
}

static gboolean
read_sides (FidField width, FidField height, FidNumbers *sides)
{
  return append_pair (sides, width.node) &&
      (!height.node || fid_numbers_append (sides, height.node)) &&
      sides->count == 2 && is_side (sides->values[0]) &&
      is_side (sides->values[1]);
}

/* PhotonVision's form, which can mean nothing else. */
static gboolean
is_resolution_object (FidField field)
{
  return g_ascii_strcasecmp (field.key, "resolution") == 0 &&
      JSON_NODE_HOLDS_OBJECT (field.node) &&
      json_object_has_member (json_node_get_object (field.node), "width");
}

static gboolean
read_own_size (const FidFields *fields, FidCamera *camera, GError **error)
{
  for (guint i = 0; camera->width == 0 && i < G_N_ELEMENTS (spellings); i++) {
    FidField width = fid_fields_find (fields, spellings[i].width, NULL);
    FidField height = fid_fields_find (fields,
        spellings[i].height ? spellings[i].height : "", NULL);
    FidNumbers sides = { 0 };
    const gdouble *size = sides.values;

    if (!width.node)
      continue;
    if (!read_sides (width, height, &sides)) {
      if (spellings[i].sure || is_resolution_object (width))
        return fid_fail (error, FID_ERROR_INVALID,
            "\"%s\": the width and the height must be whole numbers of pixels",
            width.key);
    } else if (size[0] > 0 && size[1] > 0 &&
        (spellings[i].sure || (size[0] > camera->cx && size[1] > camera->cy))) {
      camera->width = (gint) size[0];
      camera->height = (gint) size[1];
    }
  }
  return TRUE;
}

/* The cameras of a rig often share one size. */
gboolean
fid_fields_read_size (const FidFields *fields, FidCamera *camera,
    GError **error)
{
  for (; fields; fields = fields->outer)
    if (!read_own_size (fields, camera, error))
      return FALSE;
  return TRUE;
}
