/* Reads one record's JSON. Unknown fields are ignored, and null means absent.
 */
#include "lib/base/error.h"
#include "lib/camera/check.h"
#include "lib/io/document/document.h"
#include "lib/io/records/fields.h"
#include "lib/io/records/text.h"
#include "lib/model/chessboard-corner.h"
#include "lib/model/marker.h"
#include "lib/model/motion.h"
#include "lib/model/pose.h"

#include <string.h>

/* Nothing that we measure comes near it, and its square is still finite. */
#define MAX_MAGNITUDE 1e100
#define MAX_SECONDS 9e9 /* as nanoseconds in 63 bits */
#define MAX_SIDE (1 << 20)
#define MAX_FRAME 9e15 /* exact in a double */

#define invalid(error, ...) fid_fail (error, FID_ERROR_INVALID, __VA_ARGS__)

static JsonNode *
member (JsonObject *object, const gchar *name)
{
  JsonNode *node = json_object_get_member (object, name);

  return node && !JSON_NODE_HOLDS_NULL (node) ? node : NULL;
}

static JsonArray *
as_list (JsonNode *node)
{
  return JSON_NODE_HOLDS_ARRAY (node) ? json_node_get_array (node) : NULL;
}

static gboolean
read_whole (JsonNode *node, gdouble most, guint64 *whole)
{
  gdouble number;

  if (!fid_document_get_number (node, &number) || number < 0 || number > most ||
      number != floor (number))
    return FALSE;
  *whole = number;
  return TRUE;
}

/* Nested lists are flattened, so a matrix may come row by row. */
static gboolean
collect_numbers (JsonNode *node, gdouble *numbers, guint most, guint *count)
{
  JsonArray *list = as_list (node);

  if (!list)
    return *count < most && fid_document_get_number (node, &numbers[*count]) &&
        fabs (numbers[(*count)++]) < MAX_MAGNITUDE;

  for (guint i = 0; i < json_array_get_length (list); i++)
    if (!collect_numbers (json_array_get_element (list, i), numbers, most,
            count))
      return FALSE;
  return TRUE;
}

static gboolean
read_numbers (JsonNode *node, const FidRecordField *field, gdouble *numbers,
    GError **error)
{
  guint wanted = fid_field_n_numbers (field), count = 0;

  if (collect_numbers (node, numbers, wanted, &count) && count == wanted)
    return TRUE;
  if (field->type == FID_FIELD_POINTS)
    return invalid (error, "must be 4 points of %u numbers", field->count);
  if (wanted == 1)
    return invalid (error, "must be a number");
  return invalid (error, "must be a list of %u numbers", wanted);
}

/* Digits lost to rounding are made up for; an exact one keeps its bits. */
static gboolean
check_quaternion (FidQuat *q, GError **error)
{
  gdouble excess =
      fabs (sqrt (q->w * q->w + q->x * q->x + q->y * q->y + q->z * q->z) - 1);

  if (excess > 0.02)
    return invalid (error, "must have a length of 1");
  if (excess > 1e-12)
    *q = fid_quat_normalize (*q);
  return TRUE;
}

static gboolean
read_name (JsonNode *node, gchar name[FID_NAME_SIZE], GError **error)
{
  const gchar *text = fid_document_get_string (node);
  guint64 id;

  /* Tables turn the name "7" into a number. */
  if (!text && read_whole (node, G_MAXINT, &id)) {
    g_snprintf (name, FID_NAME_SIZE, "%d", (gint) id);
    return TRUE;
  }
  if (!text || !*text || !g_utf8_validate (text, -1, NULL) ||
      g_strlcpy (name, text, FID_NAME_SIZE) >= FID_NAME_SIZE)
    return invalid (error, "must be a name of 1 to %d bytes",
        FID_NAME_SIZE - 1);
  return TRUE;
}

static gboolean
read_choice (JsonNode *node, const gchar *const *choices, guint *choice,
    GError **error)
{
  g_autofree gchar *all = NULL;

  for (*choice = 0; choices[*choice]; ++*choice)
    if (g_strcmp0 (fid_document_get_string (node), choices[*choice]) == 0)
      return TRUE;

  all = g_strjoinv (", ", (gchar **) choices);
  return invalid (error, "must be one of: %s", all);
}

static gboolean
read_focal_sigma (JsonNode *node, FidCamera *camera, GError **error)
{
  gdouble sigma;

  if (!fid_document_get_number (node, &sigma) || sigma < 0 ||
      sigma >= MAX_MAGNITUDE)
    return invalid (error, "must be a number of pixels from 0");
  camera->covariance[FID_INTRINSIC_FOCAL * (FID_N_INTRINSICS + 1)] =
      fid_square (sigma / camera->fx);
  return TRUE;
}

static gboolean
read_value (JsonNode *node, const FidRecordField *field, gpointer value,
    GError **error)
{
  FidCamera *camera = value;
  guint64 whole;

  switch (field->type) {
    case FID_FIELD_COUNT:
      if (!read_whole (node, G_MAXINT, &whole))
        return invalid (error, "must be a whole number from 0");
      *(guint *) value = whole;
      return TRUE;
    case FID_FIELD_FLAG:
      if (json_node_get_value_type (node) != G_TYPE_BOOLEAN)
        return invalid (error, "must be true or false");
      *(gboolean *) value = json_node_get_boolean (node);
      return TRUE;
    case FID_FIELD_NAME:
      return read_name (node, value, error);
    case FID_FIELD_CHOICE:
      return read_choice (node, field->choices, value, error);
    case FID_FIELD_QUATERNION:
      return read_numbers (node, field, value, error) &&
          check_quaternion (value, error);
    case FID_FIELD_DISTORTION:
      return collect_numbers (node, camera->distortion,
                 FID_CAMERA_MAX_DISTORTION, &camera->n_distortion) ||
          invalid (error, "must be a list of up to %d numbers",
              FID_CAMERA_MAX_DISTORTION);
    case FID_FIELD_FOCAL_SIGMA:
      return read_focal_sigma (node, camera, error);
    default:
      return read_numbers (node, field, value, error);
  }
}

/* Reads the fields that are @required, or the others. */
static gboolean
read_fields (JsonNode *node, const FidRecordField *fields, gboolean required,
    gpointer part, GError **error)
{
  if (!JSON_NODE_HOLDS_OBJECT (node))
    return invalid (error, "must be an object");

  for (const FidRecordField *field = fields; field->name; field++) {
    JsonNode *value = member (json_node_get_object (node), field->name);

    if (field->required != required || (!value && !required))
      continue;
    if (!value)
      return invalid (error, "\"%s\" is missing", field->name);
    if (!read_value (value, field, G_STRUCT_MEMBER_P (part, field->offset),
            error)) {
      g_prefix_error (error, "\"%s\" ", field->name);
      return FALSE;
    }
    if (field->flag_offset)
      G_STRUCT_MEMBER (gboolean, part, field->flag_offset) = TRUE;
  }
  return TRUE;
}

/* Gives the optional fields their defaults, once the required ones are read. */
typedef void (*FillFunc) (gpointer part);

static void
fill_marker (gpointer part)
{
  ((FidMarker *) part)->confidence = 1;
}

static void
fill_pose (gpointer part)
{
  FidPose *pose = part;

  fid_pose_set_rigid (pose, &pose->rigid);
  pose->alternative = pose->rigid;
  pose->calibrated = TRUE;
}

static void
fill_motion (gpointer part)
{
  FidMotion *motion = part;

  motion->state = FID_MOTION_TRACKING;
  motion->rigid.rotation = fid_quat_identity ();
}

static void
fill_camera (gpointer part)
{
  ((FidRecord *) part)->calibrated = TRUE;
}

static gboolean
read_part (JsonNode *node, const FidRecordField *fields, FillFunc fill,
    gpointer part, GError **error)
{
  if (!read_fields (node, fields, TRUE, part, error))
    return FALSE;
  if (fill)
    fill (part);
  return read_fields (node, fields, FALSE, part, error);
}

static gboolean
read_list (JsonObject *root, const gchar *name, const FidRecordField *fields,
    FillFunc fill, gsize size, GArray **list, GError **error)
{
  JsonNode *node = member (root, name);

  if (!node)
    return TRUE;
  if (!as_list (node))
    return invalid (error, "\"%s\" must be a list", name);

  *list = g_array_new (FALSE, TRUE, size);
  for (guint i = 0; i < json_array_get_length (as_list (node)); i++) {
    g_array_set_size (*list, i + 1);
    if (!read_part (json_array_get_element (as_list (node), i), fields, fill,
            (*list)->data + i * size, error)) {
      g_prefix_error (error, "%s[%u]: ", name, i);
      return FALSE;
    }
  }
  return TRUE;
}

static gboolean
read_time (JsonObject *root, const gchar *name, guint64 *time, GError **error)
{
  gdouble seconds;

  *time = FID_RECORD_NONE;
  if (!member (root, name))
    return TRUE;
  if (!fid_document_get_number (member (root, name), &seconds) || seconds < 0 ||
      seconds > MAX_SECONDS)
    return invalid (error, "\"%s\" must be a number of seconds from 0 to 9e9",
        name);

  *time = (guint64) seconds * 1000000000 + llround (fmod (seconds, 1) * 1e9);
  return TRUE;
}

static gboolean
read_frame (JsonObject *root, FidRecord *record, GError **error)
{
  guint64 width = 0, height = 0;

  record->frame = FID_RECORD_NONE;
  if (member (root, "frame") &&
      !read_whole (member (root, "frame"), MAX_FRAME, &record->frame))
    return invalid (error, "\"frame\" must be a whole number from 0");

  if ((member (root, "width") || member (root, "height")) &&
      !(read_whole (member (root, "width"), MAX_SIDE, &width) &&
          read_whole (member (root, "height"), MAX_SIDE, &height) && width &&
          height))
    return invalid (error,
        "\"width\" and \"height\" must be whole numbers from 1 to %d",
        MAX_SIDE);
  record->width = width;
  record->height = height;

  if (!json_object_has_member (root, "time"))
    return invalid (error, "\"time\" is missing");
  record->has_real_time = member (root, "real_time") != NULL;
  return read_time (root, "time", &record->time, error) &&
      read_time (root, "real_time", &record->real_time, error) &&
      read_time (root, "capture_time", &record->capture_time, error);
}

static gboolean
read_camera (JsonNode *node, FidRecord *record, GError **error)
{
  /* Other loggers put a camera's name under that key. */
  if (!node || !JSON_NODE_HOLDS_OBJECT (node) ||
      !member (json_node_get_object (node), "fx") || !record->width)
    return TRUE;

  if (!read_part (node, fid_camera_fields, fill_camera, record, error) ||
      !fid_camera_check (&record->camera, error)) {
    g_prefix_error (error, "camera: ");
    return FALSE;
  }
  if (record->given_focal < 0)
    return invalid (error, "camera: \"given_focal\" must not be negative");

  record->camera.width = record->width;
  record->camera.height = record->height;
  record->has_camera = TRUE;
  return TRUE;
}

static gboolean
read_record (JsonObject *root, FidRecord *record, GError **error)
{
  if (!read_frame (root, record, error) ||
      !read_camera (member (root, "camera"), record, error) ||
      !read_list (root, "markers", fid_marker_fields, fill_marker,
          sizeof (FidMarker), &record->markers, error) ||
      !read_list (root, "chessboard_corners", fid_chessboard_corner_fields,
          NULL, sizeof (FidChessboardCorner), &record->chessboard_corners,
          error) ||
      !read_list (root, "poses", fid_pose_fields, fill_pose, sizeof (FidPose),
          &record->poses, error) ||
      !read_list (root, "motions", fid_motion_fields, fill_motion,
          sizeof (FidMotion), &record->motions, error) ||
      !read_list (root, "truth", fid_motion_fields, fill_motion,
          sizeof (FidMotion), &record->truth, error))
    return FALSE;

  if (!record->markers && !record->poses)
    return invalid (error, "a record needs \"markers\" or \"poses\"");
  if (record->markers && record->markers->len > 0 && !record->width)
    return invalid (error,
        "markers need the picture's \"width\" and \"height\"");
  return TRUE;
}

/* Python writes NaN and Infinity bare, which JSON-GLib refuses. As strings they
 * do no harm in unknown fields, and are no number in ours. */
static gchar *
quote_not_finite (const gchar *text)
{
  if (!strstr (text, "NaN") && !strstr (text, "Infinity"))
    return NULL;

  g_autoptr (GRegex) bare =
      g_regex_new ("\"(?:[^\"\\\\]++|\\\\.)*+\"(*SKIP)(*FAIL)|NaN|-?Infinity",
          G_REGEX_RAW, 0, NULL);
  return g_regex_replace (bare, text, -1, 0, "\"\\0\"", 0, NULL);
}

gboolean
fid_record_parse (const gchar *text, FidRecord *record, GError **error)
{
  g_autoptr (JsonParser) parser = json_parser_new ();
  g_autoptr (GError) syntax = NULL;
  g_autofree gchar *quoted = quote_not_finite (text);
  JsonNode *root;

  *record = (FidRecord){ 0 };
  if (!json_parser_load_from_data (parser, quoted ? quoted : text, -1,
          &syntax)) {
    /* Its message starts with a place that is not the stream's. */
    const gchar *cause = strstr (syntax->message, ": ");

    return invalid (error, "not valid JSON: %s",
        cause ? cause + 2 : syntax->message);
  }

  root = json_parser_get_root (parser);
  if (!root || !JSON_NODE_HOLDS_OBJECT (root))
    return invalid (error, "a record must be a JSON object");
  return read_record (json_node_get_object (root), record, error);
}
