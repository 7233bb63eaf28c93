/* The size of the pictures that a calibration is for, and the part of the
 * sensor that they show. */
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

  node = fid_single_value (node);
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
fail_not_whole (FidField field, GError **error)
{
  return fid_fail (error, FID_ERROR_INVALID,
      "\"%s\": the width and the height must be whole numbers of pixels",
      field.key);
}

gboolean
fid_field_set_size (FidField field, gdouble width, gdouble height,
    FidCamera *camera, GError **error)
{
  if (!is_side (width) || !is_side (height))
    return fail_not_whole (field, error);

  if (width > 0 && height > 0) {
    camera->width = (gint) width;
    camera->height = (gint) height;
  }
  return TRUE;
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
        return fail_not_whole (width, error);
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

static gboolean
fail_without_size (FidField field, GError **error)
{
  return fid_fail (error, FID_ERROR_INVALID,
      "\"%s\" changes the picture's size, so its width and height are needed "
      "too",
      field.key);
}

/* ROS's region is in the pixels of the calibration, before any binning, and
 * zeros mean all of them. The roi of OpenCV's getOptimalNewCameraMatrix() has
 * no offsets, and is about the undistorted picture. */
static gboolean
apply_region (FidField field, FidCamera *camera, GError **error)
{
  g_auto (FidFields) region = { 0 };
  gdouble x = 0, y = 0, width = 0, height = 0;

  if (!fid_field_enter (field, "xoffset offsetx", &region))
    return TRUE;
  if (!fid_fields_read_required (&region, "xoffset offsetx", 1, &x, error) ||
      !fid_fields_read_required (&region, "yoffset offsety", 1, &y, error) ||
      !fid_fields_read_required (&region, "width", 1, &width, error) ||
      !fid_fields_read_required (&region, "height", 1, &height, error)) {
    g_prefix_error (error, "in \"%s\", ", field.key);
    return FALSE;
  }
  if (x == 0 && y == 0 && width == 0 && height == 0)
    return TRUE;
  if (camera->width == 0)
    return fail_without_size (field, error);
  if (!(is_side (x) && is_side (y) && is_side (width) && is_side (height) &&
          width * height > 0 && x + width <= camera->width &&
          y + height <= camera->height))
    return fid_fail (error, FID_ERROR_INVALID,
        "\"%s\" must be whole pixels within the calibration's %dx%d", field.key,
        camera->width, camera->height);

  camera->cx -= x;
  camera->cy -= y;
  camera->width = (gint) width;
  camera->height = (gint) height;
  return TRUE;
}

/* Fields that give how many of the calibration's pixels make one of the
 * picture's: ROS's binning, and Gyroflow's stretch of anamorphic video. */
typedef struct
{
  const gchar *across, *down;
  gdouble (*to_whole) (gdouble side);
} Scaling;

static const Scaling scalings[] = {
  { "binningx", "binningy", floor },
  { "inputhorizontalstretch", "inputverticalstretch", round },
};

static gboolean
apply_scaling (const FidFields *fields, const Scaling *scaling,
    FidCamera *camera, GError **error)
{
  FidField across = fid_fields_find (fields, scaling->across, fid_value_is_set);
  FidField down = fid_fields_find (fields, scaling->down, fid_value_is_set);
  FidVec2 factor = { 1, 1 };

  if (!fid_field_read_optional (across, 1, &factor.x, error) ||
      !fid_field_read_optional (down, 1, &factor.y, error))
    return FALSE;
  if (factor.x == 1 && factor.y == 1)
    return TRUE;

  FidField field = factor.x != 1 ? across : down;
  gdouble width = scaling->to_whole (camera->width / factor.x);
  gdouble height = scaling->to_whole (camera->height / factor.y);

  if (camera->width == 0)
    return fail_without_size (field, error);
  if (!(is_side (width) && is_side (height) && width * height > 0))
    return fid_fail (error, FID_ERROR_INVALID,
        "\"%s\" gives a picture of %gx%g pixels", field.key, width, height);

  camera->width = (gint) width;
  camera->height = (gint) height;
  camera->fx /= factor.x;
  camera->skew /= factor.x;
  camera->fy /= factor.y;
  camera->cx = (camera->cx + 0.5) / factor.x - 0.5;
  camera->cy = (camera->cy + 0.5) / factor.y - 0.5;
  return TRUE;
}

gboolean
fid_fields_apply_window (const FidFields *fields, FidCamera *camera,
    GError **error)
{
  for (; fields; fields = fid_fields_around (fields)) {
    if (!apply_region (fid_fields_find (fields, "roi", NULL), camera, error))
      return FALSE;
    for (guint i = 0; i < G_N_ELEMENTS (scalings); i++)
      if (!apply_scaling (fields, &scalings[i], camera, error))
        return FALSE;
  }
  return TRUE;
}
