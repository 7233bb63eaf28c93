/* Boards in JSON, YAML or XML: our own, ArUco's marker maps and WPILib's field
 * layouts. Each keeps the frame that its file is in. */
#include "lib/io/board/private.h"

#include "lib/model/dictionary.h"
#include "lib/opencv/dictionaries.h"

#include <string.h>

#define INCH 0.0254
#define WPILIB_DICTIONARY "apriltag_36h11"
#define WPILIB_SIZE (6.5 * INCH)
#define ARUCO_IN_PIXELS 0
#define ARUCO_IN_METRES 1

/* What an entry of a file's list of markers is read with. */
typedef struct
{
  FidBoard *board;
  gdouble size; /* where entries have none */
  /* OpenCV draws AprilTags upside down, and our corners follow OpenCV. */
  gboolean half_turn;
} Parser;

typedef gboolean (
    *EntryReader) (const Parser *parser, JsonNode *entry, GError **error);

/* In any letter case. NULL if it is absent or null, or @node is no object. */
static JsonNode *
member (JsonNode *node, const gchar *name)
{
  JsonObjectIter members;
  const gchar *key;
  JsonNode *value;

  if (!node || !JSON_NODE_HOLDS_OBJECT (node))
    return NULL;

  json_object_iter_init (&members, json_node_get_object (node));
  while (json_object_iter_next (&members, &key, &value))
    if (g_ascii_strcasecmp (key, name) == 0 && !JSON_NODE_HOLDS_NULL (value))
      return value;
  return NULL;
}

static gboolean
get_number (JsonNode *node, const gchar *name, gdouble *number, GError **error)
{
  JsonNode *value = member (node, name);

  return fid_document_get_number (value, number) ||
      fid_fail (error, FID_ERROR_INVALID, "\"%s\" is %s", name,
          value ? "not a finite number" : "missing");
}

/* The members whose names are the letters of @names. */
static gboolean
get_components (JsonNode *node, const gchar *names, gdouble *values,
    GError **error)
{
  for (gint i = 0; names[i]; i++)
    if (!get_number (node, (gchar[]){ names[i], '\0' }, &values[i], error))
      return FALSE;
  return TRUE;
}

/* Passes a member that is present to @set. A name may be written as a number.
 */
static gboolean
read_text (FidBoard *board, JsonNode *node, const gchar *name,
    gboolean (*set) (FidBoard *, const gchar *, GError **), GError **error)
{
  JsonNode *value = member (node, name);
  const gchar *text = fid_document_get_string (value);
  gchar digits[G_ASCII_DTOSTR_BUF_SIZE];
  gdouble number;

  if (!value)
    return TRUE;
  if (!text && fid_document_get_number (value, &number))
    text = g_ascii_formatd (digits, sizeof (digits), "%.15g", number);
  if (!text)
    return fid_fail (error, FID_ERROR_INVALID, "\"%s\" is not text", name);
  return set (board, text, error);
}

static JsonArray *
get_array (JsonNode *node, guint length)
{
  JsonArray *array =
      node && JSON_NODE_HOLDS_ARRAY (node) ? json_node_get_array (node) : NULL;

  return array && json_array_get_length (array) == length ? array : NULL;
}

static gboolean
get_corners (JsonNode *entry, FidVec3 corners[4], GError **error)
{
  JsonArray *list = get_array (member (entry, "corners"), 4);

  for (gint i = 0; i < 4; i++) {
    JsonArray *point =
        list ? get_array (json_array_get_element (list, i), 3) : NULL;

    for (gint j = 0; j < 3; j++)
      if (!point ||
          !fid_document_get_number (json_array_get_element (point, j),
              &corners[i].v[j]))
        return fid_fail (error, FID_ERROR_INVALID,
            "\"corners\" must be four lists of three finite numbers");
  }
  return TRUE;
}

static gboolean
read_corners_entry (const Parser *parser, JsonNode *entry, GError **error)
{
  FidVec3 given[4], corners[4];
  gdouble id;

  if (!get_number (entry, "id", &id, error) ||
      !get_corners (entry, given, error))
    return FALSE;

  for (gint i = 0; i < 4; i++)
    corners[i] = given[parser->half_turn ? (i + 2) % 4 : i];
  return fid_board_add_checked (parser->board, id, corners, error);
}

static gboolean
read_own_entry (const Parser *parser, JsonNode *entry, GError **error)
{
  FidRigid place = { fid_quat_identity () };
  gdouble id, size, z;

  if (member (entry, "corners"))
    return read_corners_entry (parser, entry, error);
  if (member (entry, "z") && !(get_number (entry, "z", &z, NULL) && z == 0))
    return fid_fail (error, FID_ERROR_INVALID,
        "a marker has no \"z\"; place one that is off the plane by its "
        "\"corners\"");

  return get_number (entry, "id", &id, error) &&
      get_number (entry, "size", &size, error) &&
      get_components (entry, "xy", place.translation.v, error) &&
      fid_board_place_checked (parser->board, id, size, &place, error);
}

static gboolean
read_wpilib_entry (const Parser *parser, JsonNode *entry, GError **error)
{
  /* A tag's x points out of it and its z up, so its y is to the viewer's right.
   * OpenCV draws it upside down. */
  FidQuat marker_to_tag = fid_quat_from_matrix (fid_mat3_from_columns (
      fid_vec3 (0, -1, 0), fid_vec3 (0, 0, -1), fid_vec3 (1, 0, 0)));
  JsonNode *pose = member (entry, "pose");
  FidRigid place;
  FidQuat turn;
  gdouble id;

  if (!get_number (entry, "ID", &id, error))
    return FALSE;
  if (!get_components (member (pose, "translation"), "xyz", place.translation.v,
          error) ||
      !get_components (member (member (pose, "rotation"), "quaternion"), "WXYZ",
          turn.v, error)) {
    g_prefix_error (error, "in its pose, ");
    return FALSE;
  }
  if (!isnormal (hypot (hypot (turn.w, turn.x), hypot (turn.y, turn.z))))
    return fid_fail (error, FID_ERROR_INVALID, "its quaternion is zero");

  place.rotation = fid_quat_multiply (fid_quat_normalize (turn), marker_to_tag);
  return fid_board_place_checked (parser->board, id, parser->size, &place,
      error);
}

static gboolean
read_entries (const Parser *parser, JsonNode *root, const gchar *name,
    EntryReader read, GError **error)
{
  JsonNode *list = member (root, name);
  JsonArray *entries;

  if (!JSON_NODE_HOLDS_ARRAY (list))
    return fid_fail (error, FID_ERROR_INVALID, "\"%s\" is not a list", name);

  entries = json_node_get_array (list);
  for (guint i = 0; i < json_array_get_length (entries); i++) {
    if (!read (parser, json_array_get_element (entries, i), error)) {
      g_prefix_error (error, "%s[%u]: ", name, i);
      return FALSE;
    }
  }
  return TRUE;
}

static gboolean
is_in_white_square (const FidCharuco *charuco, const FidBoardMarker *marker)
{
  FidVec3 origin = fid_charuco_corner (charuco, 0, 0);
  FidVec3 centre = fid_vec3_scale (
      fid_vec3_add (marker->corners[0], marker->corners[2]), 0.5);
  gdouble column = (centre.x - origin.x) / charuco->square;
  gdouble row = (origin.y - centre.y) / charuco->square;

  return column > 0 && column < charuco->columns && row > 0 &&
      row < charuco->rows &&
      !fid_charuco_is_black (charuco, (gint) column, (gint) row);
}

static gboolean
read_charuco (FidBoard *board, JsonNode *node, GError **error)
{
  const gchar *layout = fid_document_get_string (member (node, "layout"));
  FidCharuco *charuco = &board->charuco;
  gdouble columns, rows;

  if (!get_number (node, "columns", &columns, error) ||
      !get_number (node, "rows", &rows, error) ||
      !get_number (node, "square", &charuco->square, error))
    return FALSE;

  charuco->columns = (gint) CLAMP (columns, 0, G_MAXINT);
  charuco->rows = (gint) CLAMP (rows, 0, G_MAXINT);
  if (!fid_charuco_check (charuco, 0, error) ||
      (layout && !fid_charuco_parse_layout (layout, charuco, error)))
    return FALSE;

  for (guint i = 0; i < board->markers->len; i++) {
    const FidBoardMarker *marker =
        &g_array_index (board->markers, FidBoardMarker, i);

    if (!is_in_white_square (charuco, marker))
      return fid_fail (error, FID_ERROR_INVALID,
          "id %d is not in one of its white squares", marker->id);
  }
  return TRUE;
}

static gboolean
read_own (FidBoard *board, JsonNode *root, GError **error)
{
  Parser parser = { board };
  JsonNode *charuco = member (root, "charuco");

  if (!read_text (board, root, "name", fid_board_set_name, error) ||
      !read_text (board, root, "dictionary", fid_board_set_dictionary, error) ||
      !read_entries (&parser, root, "markers", read_own_entry, error))
    return FALSE;

  if (charuco && !read_charuco (board, charuco, error)) {
    g_prefix_error (error, "charuco: ");
    return FALSE;
  }
  return TRUE;
}

/* ArUco 1 names no dictionary, for it had only one. Those that OpenCV lacks can
 * only come from a dictionary file, whose name is the user's: any will do. */
static void
name_aruco_dictionary (Parser *parser, const gchar *name)
{
  gchar *dictionary = parser->board->dictionary;
  g_autofree gchar *lower = g_ascii_strdown (name ? name : "aruco", -1);

  parser->half_turn = g_str_has_prefix (lower, "tag");
  if (g_str_equal (lower, "aruco"))
    g_strlcpy (dictionary, "aruco_original", FID_NAME_SIZE);
  else if (parser->half_turn)
    g_snprintf (dictionary, FID_NAME_SIZE, "apriltag_%s", lower + 3);
  else
    g_strlcpy (dictionary, lower, FID_NAME_SIZE);

  if (!fid_dictionary_lookup (dictionary, NULL))
    *dictionary = '\0';
}

static gboolean
scale_pixels (FidBoard *board, FidBoardOptions *options, GError **error)
{
  gdouble size = FID_DEFAULT_MARKER_SIZE;

  board->unscaled = !g_hash_table_contains (options, "size");
  if (!fid_board_take_length (options, "size", &size, error) ||
      !fid_check_length (size, "the size", error))
    return FALSE;

  fid_board_scale_to (board, size);
  return TRUE;
}

static gboolean
read_aruco (FidBoard *board, JsonNode *root, FidBoardOptions *options,
    GError **error)
{
  Parser parser = { board };
  gdouble unit, count;

  name_aruco_dictionary (&parser,
      fid_document_get_string (member (root, "aruco_bc_dict")));
  if (!get_number (root, "aruco_bc_mInfoType", &unit, error) ||
      !read_entries (&parser, root, "aruco_bc_markers", read_corners_entry,
          error))
    return FALSE;

  if (get_number (root, "aruco_bc_nmarkers", &count, NULL) &&
      count != board->markers->len)
    return fid_fail (error, FID_ERROR_INVALID,
        "aruco_bc_nmarkers is %.0f, but %u markers are listed", count,
        board->markers->len);
  if (unit != ARUCO_IN_PIXELS && unit != ARUCO_IN_METRES)
    return fid_fail (error, FID_ERROR_INVALID,
        "aruco_bc_mInfoType must be 0 (pixels) or 1 (metres)");

  return unit == ARUCO_IN_METRES || board->markers->len == 0 ||
      scale_pixels (board, options, error);
}

static gboolean
read_wpilib (FidBoard *board, JsonNode *root, const gchar *list,
    FidBoardOptions *options, GError **error)
{
  Parser parser = { board, WPILIB_SIZE };

  g_strlcpy (board->dictionary, WPILIB_DICTIONARY, FID_NAME_SIZE);
  /* A title that is too long for a name is no reason to refuse the field. */
  read_text (board, root, "name", fid_board_set_name, NULL);
  return fid_board_take_length (options, "size", &parser.size, error) &&
      fid_check_length (parser.size, "the size", error) &&
      read_entries (&parser, root, list, read_wpilib_entry, error);
}

gboolean
fid_board_read_tree (FidBoard *board, JsonNode *root, FidBoardOptions *options,
    GError **error)
{
  if (member (root, "aruco_bc_markers"))
    return read_aruco (board, root, options, error);
  if (member (root, "markers"))
    return read_own (board, root, error);
  if (member (root, "field-tags"))
    return read_wpilib (board, root, "field-tags", options, error);
  if (member (root, "tags"))
    return read_wpilib (board, root, "tags", options, error);

  if (member (root, "markersize"))
    return fid_fail (error, FID_ERROR_UNSUPPORTED,
        "it is a dictionary and not a board; give it to arucodetect as "
        "dictionary-file");
  return fid_fail (error, FID_ERROR_UNSUPPORTED,
      "it is no board: it has no \"markers\", no \"aruco_bc_markers\" (ArUco), "
      "no \"tags\" (WPILib) and no lines of \"id length x y\" (Clover)");
}
